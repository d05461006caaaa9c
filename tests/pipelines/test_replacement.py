"""Published tables that replace a preliminary year keep what a rebasing keeps."""

import shutil

import pytest
from countries import calibrated
from fuel_economy import TABLES, fuel_economy
from support import ROOT, assert_same, command, refusal, solve, succeed, write_scenario

import modis
from modis.io_managers.project.snapshot import MARKER, Snapshot
from modis.model.history.supplements import Carried
from modis.model.series.units import Basis
from modis.pipelines.rebase import apply, plan
from modis.pipelines.update import plan_move

pytestmark = pytest.mark.usefixtures("quick")
CASE = sorted((ROOT / "tests/cases/tables-after-update/tables").iterdir())
SERIES = "series,unit,last_observed,2020,2021,2022\ngdp,million,2022,240,264,290.4\ngdp_growth,,2022,,10,10\n"
HEADER = "freq,airpol,nace_r2,unit,geo,TIME_PERIOD,OBS_VALUE\n"


def move(folder, year):
    apply(snapshot := Snapshot(folder), plan_move(snapshot, year))
    return folder


def preliminary(folder, *years, **changed):
    """The buses' emissions per ride fall by a quarter in 2021, and the economy grows by 10% a year."""
    fuel_economy(folder, **changed)
    (folder / "series").mkdir()
    (folder / "series/own.csv").write_text(SERIES)
    if changed.get("emissions", True):
        write_scenario(folder, "reference", "emission_intensity,BUS,growth,-25")
    for year in years:
        move(folder, year)
    return folder


def example(folder):
    """Its other scenarios are emptied, which saves the time of solving for their targets."""
    succeed("init", folder, "--example", "fictional")
    for path in set(folder.glob("scenarios/*")) - {folder / "scenarios/reference.csv"}:
        path.write_text("variable,item,change\n")
    return folder


def copy_tables(folder, year, scale, rename=("", "")):
    (folder / f"accounts/{year}").mkdir(exist_ok=True)
    for name in ("supply", "use", "sectors"):
        header, *rows = (line.split(",") for line in TABLES[name].replace(*rename).splitlines())
        lines = [header, *([code, *(str(scale * float(cell)) for cell in cells)] for code, *cells in rows)]
        (folder / f"accounts/{year}/{name}.csv").write_text("\n".join(map(",".join, lines)))


def tonnes(folder, year):
    emitted = solve(folder, first=year + 1)["emissions"].reset_index().query("gas == 'ghg' and year == @year")
    return dict(zip(emitted.emitter, emitted.tonnes, strict=True))


def carried(folder, year):
    files = Snapshot(folder).files(f"accounts/{year}/carried")
    return {name: data for name, data in files.items() if not name.endswith(MARKER)}


def test_the_example_gets_what_a_rebasing_carries(tmp_path):
    updated, rebased = move(example(tmp_path / "updated"), 2026), example(tmp_path / "rebased")
    assert "what a rebasing from 2025 carries" in succeed("add", *CASE, "--project", updated)
    succeed("add", *CASE, "--project", rebased)
    apply(snapshot := Snapshot(rebased), plan(snapshot, 2026))

    assert carried(updated, 2026) == carried(rebased, 2026)
    kept = ("emissions", "purpose_bridge", "household_budgets", "investment_by_sector")
    assert {f"accounts/2026/carried/{name}.csv" for name in kept} <= carried(updated, 2026).keys()


def test_tables_that_are_copied_in_count_before_any_run_and_can_be_taken_away(tmp_path):
    folder = preliminary(tmp_path, 2021)
    before, files = solve(folder, first=2022), carried(folder, 2021)
    copy_tables(folder, 2021, 1.2)
    expected = {"BUS": 0.75 * 1.1 * 10000, "WORKS": 1.1 * 5000, "households": 1.1 * 30000}
    assert tonnes(folder, 2021) == pytest.approx(expected)
    assert carried(folder, 2021) == files

    succeed("run", "--project", folder)
    assert succeed("status", "--project", folder) == "Everything is up to date.\n"
    assert calibrated(folder).calibration.emitters.tonnes[0] == pytest.approx([*expected.values()])
    (folder / "accounts/2021/use.csv").unlink()
    (folder / "accounts/2021/sectors.csv").unlink()
    assert_same(solve(folder, first=2022), before)


def test_revised_tables_are_carried_to_anew(tmp_path):
    folder = preliminary(
        tmp_path / "project", 2021, transfers="kind,wage_earners,self_employed,pensioners\npensions,0,0,24"
    )
    for scale in (1.2, 1.3):
        copy_tables(tmp_path / "project", 2021, scale)
        succeed("add", folder / "accounts/2021/use.csv", "--year", 2021, "--project", folder)
        assert f"pensions,0,0,{24 * scale:g}" in (folder / "accounts/2021/carried/transfers.csv").read_text()


def test_later_rebasings_and_updates_go_on_from_there(tmp_path):
    folder = preliminary(tmp_path, 2021, 2022)
    copy_tables(folder, 2021, 1.2)
    copy_tables(folder, 2022, 1.3)
    copy_tables(folder, 2023, 1.4)
    apply(snapshot := Snapshot(folder), plan(snapshot, 2023))
    assert tonnes(folder, 2023) == pytest.approx({"BUS": 0.75 * 12100, "WORKS": 6050, "households": 36300})


def test_emissions_that_came_for_a_year_between_are_kept(tmp_path):
    folder = preliminary(tmp_path, 2022, emissions=None)
    (folder / "accounts/2021").mkdir()
    (folder / "accounts/2021/emissions.csv").write_text(TABLES["emissions"])
    copy_tables(folder, 2022, 1.3)
    assert tonnes(folder, 2022) == pytest.approx({"BUS": 11000, "WORKS": 5500, "households": 33000})


def test_a_file_of_several_years_gives_the_year_its_own_emissions(tmp_path):
    folder = preliminary(tmp_path / "project", 2021, emissions=None, nace="sector,nace\nBUS,H49\nWORKS,C25")

    def add(*thousands):
        lines = (f"A,GHG,H49,THS_T,NO,{year},{figure}\n" for year, figure in enumerate(thousands, 2020))
        (tmp_path / "air.csv").write_text(HEADER + "".join(lines))
        succeed("add", tmp_path / "air.csv", "--project", folder)

    add(10, 7)
    copy_tables(folder, 2021, 1.2)
    assert tonnes(folder, 2021)["BUS"] == pytest.approx(7000)
    shutil.copy(folder / "accounts/2020/nace.csv", folder / "accounts/2021")
    add(10, 8)
    assert tonnes(folder, 2021)["BUS"] == pytest.approx(8000)


def test_tables_with_other_codes_need_a_concordance_and_convert_the_scenarios(tmp_path):
    folder = preliminary(tmp_path, 2021)
    write_scenario(folder, "tax", "carbon_price,BUS,level,500", first=2022)
    succeed("run", "--project", folder)
    copy_tables(folder, 2021, 1.2, ("BUS", "COACH"))
    assert "the sector BUS is not in the new accounts" in refusal("run", "--project", folder)

    (folder / "accounts/2021/codes.csv").write_text("old_sector,new_sector\nBUS,COACH\n")
    finished = command("run", "--project", folder)
    assert (finished.status, "archive/2021-preliminary" in finished.err) == (0, True)
    assert tonnes(folder, 2021)["COACH"] == pytest.approx(0.75 * 11000)
    assert "carbon_price,COACH,level,500" in (folder / "scenarios/tax.csv").read_text()
    assert "BUS" in (folder / "archive/2021-preliminary/scenarios/tax.csv").read_text()
    again = modis.Project(folder / "rounds/preliminary-2021/inputs").solve({"again": "variable,item,change"}, "tax")
    assert again["national_accounts"].current_value[0] == pytest.approx(264)


def test_without_the_archive_the_way_out_is_named(tmp_path):
    folder = preliminary(tmp_path, 2021)
    shutil.rmtree(folder / "archive")
    copy_tables(folder, 2021, 1.2)
    assert "there is no folder archive/2020; put it back, or delete" in refusal("check", "--project", folder)


def test_tables_of_a_year_between_take_nothing_from_a_preliminary_year(tmp_path):
    folder = move(example(tmp_path / "project"), 2027)
    succeed("add", *CASE, "--project", folder)
    parts = calibrated(folder).parts
    assert parts[Basis].year == 2026
    assert {"purpose_bridge", "household_budgets", "investment_by_sector"} <= {*parts[Carried].preliminary}
