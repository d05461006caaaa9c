"""Emissions, bridges and budgets after an update or a rebasing."""

import json
import shutil

import pandas as pd
import pytest
from countries import calibrated, notes_of
from fuel_economy import TABLES, fuel_economy
from support import official, solve, succeed, write_scenario

import modis
from modis.io_managers.project.snapshot import Snapshot
from modis.pipelines.rebase import apply, plan
from modis.pipelines.update import plan_move

FILES = ("norway/emissions/AEA_Questionnaire_2023.xlsx", "bridges/cpa-coicop/DK.csv", "bridges/14156.xlsx")


def add(folder):
    succeed("add", *map(official, FILES), "--project", folder)
    return folder


def megatonnes(folder):
    model = calibrated(folder)
    emitters = model.calibration.emitters
    return pd.Series(emitters.tonnes[0] / 1e6, emitters.codes), notes_of(model)[0]


def rebased(folder):
    """To a year in which every volume is 10% up, and every price 20%. Its tables do not state their unit."""
    (folder / "accounts/2021").mkdir()
    at_old_prices = [(name, "_at_previous_prices", 1.1) for name in ("supply", "use")]
    for name, suffix, scale in [(name, "", 1.32) for name in ("supply", "use", "sectors")] + at_old_prices:
        header, *rows = (line.split(",") for line in TABLES[name].splitlines())
        frame = pd.DataFrame(rows, columns=[name.removesuffix("s") + suffix, *header[1:]])
        scaled = frame.set_index(frame.columns[0]).astype(float) * scale
        scaled.to_csv(folder / f"accounts/2021/{name}{suffix}.csv")
    apply(snapshot := Snapshot(folder), plan(snapshot, 2021))
    return folder


def test_a_carbon_price_that_has_been_paid_is_not_levied_again(tmp_path):
    folder = fuel_economy(tmp_path)
    write_scenario(
        folder,
        "reference",
        "price_level,*,level,1,1.1",
        "carbon_price,*,level,500,550,800",
        "carbon_price,WORKS,level,0",
    )
    write_scenario(folder, "more", "carbon_price,*,add,,100")
    query = modis.Project(rebased(folder)).solve({"same": "variable,item,change"}, parent="more", views=["assumptions"])
    prices = (
        query["assumptions"].query("variable == 'carbon_price'").pivot(index="item", columns="year", values="value")
    )
    assert prices[2022].to_dict() == pytest.approx({"BUS": 100, "WORKS": 100, "households": 100})
    assert prices[2023].to_dict() == pytest.approx({"BUS": 250, "WORKS": 0, "households": 250})


def test_a_revision_replaces_a_file_in_a_later_folder(countries, tmp_path):
    folder = shutil.copytree(countries.updated("NO"), tmp_path / "norway")
    for name, years, tonnes in (("first.csv", [2022, 2023], 40), ("revised.csv", [2019, 2023], 70)):
        lines = [f"A,GHG,B,THS_T,NO,{year},{tonnes}000" for year in years]
        (tmp_path / name).write_text("\n".join(["freq,airpol,nace_r2,unit,geo,TIME_PERIOD,OBS_VALUE", *lines]))
        succeed("add", tmp_path / name, "--project", folder)
        assert megatonnes(folder)[0]["VB"] == tonnes
    assert [*folder.glob("accounts/2023/superseded/*/first.csv")]


def test_a_rebasing_keeps_the_projected_intensity_on_the_volumes_that_came(tmp_path):
    folder = fuel_economy(tmp_path)
    write_scenario(folder, "reference", "emission_intensity,BUS,growth,-25")
    write_scenario(
        folder, "tax", "carbon_price,BUS,level,,500", "emissions,*,target_percent,,,-5", "abatement,BUS,instrument,,,1"
    )
    rebased(folder)
    tonnes, origins = megatonnes(folder)
    assert (tonnes * 1e6).tolist() == pytest.approx([8250, 5500, 33000])
    assert origins["emissions"][1].startswith("carried forward")
    assert "carbon_price,BUS,level,500" in (folder / "scenarios/tax.csv").read_text()


def test_a_rebasing_takes_the_new_year_from_a_file_that_has_it(norway, tmp_path):
    folder = add(shutil.copytree(norway, tmp_path / "norway"))
    succeed("add", *official("norway").glob("iot_1[568]*_2020.xlsx"), "--project", folder)
    apply(snapshot := Snapshot(folder), plan(snapshot, 2020))
    tonnes, origins = megatonnes(folder)
    assert tonnes.drop("households").sum() == pytest.approx(60.146, abs=5e-4)
    assert [origins[name][1][:15] for name in ("purpose_bridge", "household_budgets")] == ["carried forward"] * 2
    views = solve(folder, "carbon_price,*,level,500")
    assert len(views["consumption_by_purpose"]) == 13 * 5  # the bridge has no purpose for purchases abroad
    assert (views["winners_and_losers"].change.xs(("cost_of_basket", 2021), level=("item", "year")) > 0).sum() == 4


def test_an_update_moves_the_latest_year_whenever_the_files_were_added(countries, tmp_path):
    first = add(shutil.copytree(countries.published("NO"), tmp_path / "first"))
    apply(snapshot := Snapshot(first), plan_move(snapshot, 2023))
    (tonnes, origins), (later, _) = (
        megatonnes(first),
        megatonnes(add(shutil.copytree(countries.updated("NO"), tmp_path / "later"))),
    )
    pd.testing.assert_series_equal(tonnes, later)
    assert origins["emissions"] == ("estimated", "preliminary: those of 2021, moved by each emitter's volume")
    assert origins["purpose_bridge"][0] == origins["household_budgets"][0] == "estimated"


def test_an_update_to_a_year_that_the_file_has_takes_its_figures(countries, tmp_path):
    folder = add(shutil.copytree(countries.published("NO"), tmp_path / "norway"))
    apply(snapshot := Snapshot(folder), plan_move(snapshot, 2021))
    assert megatonnes(folder)[0].drop("households").sum() == pytest.approx(59.643, abs=5e-4)


def test_an_update_follows_volumes_and_not_prices(tmp_path):
    """The whole economy grows by 10%, and its prices by 20%."""
    folder = fuel_economy(tmp_path)
    (folder / "series").mkdir()
    (folder / "series/own.csv").write_text("series,unit,2020,2021\ngdp,million,240,316.8\ngdp_growth,,,10\n")
    apply(snapshot := Snapshot(folder), plan_move(snapshot, 2021))
    assert (megatonnes(folder)[0] * 1e6).tolist() == pytest.approx([11000, 5500, 33000])


def test_the_stage_runs_only_while_there_are_emission_accounts(tmp_path):
    folder = fuel_economy(tmp_path, emissions=None)
    project, table = modis.Project(folder), folder / "accounts/2020/emissions.csv"

    def run():
        computed = {each["stage"] for each in json.loads(succeed("run", "--json", "--project", folder))["computed"]}
        return "emissions" in computed, len(project.sql("FROM emissions WHERE gas = 'ghg' AND emitter = 'BUS'"))

    assert run() == (False, 0)
    table.write_text("emitter,gas,tonnes\nBUS,ghg,5\n")
    assert run() == (True, 5)
    table.unlink()
    assert run() == (False, 0)
    assert succeed("status", "--project", folder) == "Everything is up to date.\n"
