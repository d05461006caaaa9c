"""`modis baseline` writes a balanced path, which meets the series' figures as far as they go."""

import gzip
import io
import shutil

import numpy as np
import pandas as pd
import pytest
from baselines import copied, fictional, growth, with_baseline
from countries import FIVE, calibrated
from python_calamine import CalamineWorkbook
from support import command, official, refusal, replace_in, solve, succeed

import modis
from modis.model.accounts.supply_use import INVESTMENT
from modis.model.presets import PRESETS

pytestmark = [pytest.mark.usefixtures("quick"), pytest.mark.filterwarnings("ignore::UserWarning")]

FORECAST = [2024, 2025, 2026]
ISO = dict(zip(FIVE, ("NOR", "NLD", "USA", "FIN", "ESP"), strict=True))
VOLUMES = {"gdp": "OVGD", "government_consumption": "OCTG", "fixed_investment": "OIGT", "exports": "OXGS"}
VOLUMES |= {"imports": "OMGS", "private_consumption": "OCPH"}
PRICES = {"household_consumption": "PCPH", "exports": "PXGS", "imports": "PMGS"}


def by_year(frame, column):
    return frame.pivot(index="year", columns="item", values=column)


def reference(folder, *more):
    return modis.Project(folder).solve({"same": "variable,item,change\n"}, views=["national_accounts", *more])


@pytest.fixture(scope="module")
def ameco():
    """The Commission's workbooks by key and year, read without the product."""
    rows = {}
    for chapter in (1, 2, 3, 6, 7, 9, 16, 18):
        book = CalamineWorkbook.from_path(official(f"ameco/2024-autumn/AMECO{chapter}.XLSX"))
        header, *lines = book.get_sheet_by_index(0).to_python()
        years = {int(float(name)): k for k, name in enumerate(header) if str(name)[:4].isdigit()}
        for line in lines:
            if (key := str(line[header.index("SERIES")]))[:3] in ISO.values():
                rows[key] = [line[years[year]] for year in (2023, *FORECAST)]
    return pd.DataFrame(rows, index=[2023, *FORECAST]).apply(pd.to_numeric, errors="coerce")


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["modis4", "modag"])
@pytest.mark.parametrize("country", FIVE)
def test_the_commissions_forecast_is_met_and_the_year_after_has_no_cliff(countries, ameco, tmp_path, country, preset):
    folder = with_baseline(copied(countries.updated(country), tmp_path / "p", model=preset))
    project = modis.Project(folder)
    succeed("run", "--project", folder, "--base-year", 2023)

    def view(name, column):
        return by_year(project.sql(f"FROM {name} WHERE base_year = 2023"), column)

    def published(code, key="1.0.0.0"):
        return ameco[f"{ISO[country]}.{key}.{code}"]

    volumes, prices = view("national_accounts", "constant_value"), view("national_accounts", "price_index")
    volumes["private_consumption"] = volumes.household_consumption + volumes.npish_consumption
    labour, finances = view("labour_market", "value"), view("public_finances", "percent_of_gdp")
    wages = project.sql(
        "SELECT year, sum(wage_costs) AS paid FROM sectors WHERE base_year = 2023 GROUP BY 1 ORDER BY 1"
    )
    paid = published("UWCD", "1.0.99.0" if country == "ES" else "1.0.0.0")
    pairs = {name: (growth(volumes[name]), growth(published(code, "1.1.0.0"))) for name, code in VOLUMES.items()}
    pairs |= {code: (growth(prices[name]), growth(published(code, "3.1.0.0"))) for name, code in PRICES.items()}
    pairs |= {
        "wages": (growth(wages.set_index("year").paid / labour.employment), growth(paid / published("NETD"))),
        "employment": (growth(labour.employment), growth(published("NETD"))),
        "unemployment": (labour.unemployment_rate, published("ZUTN")),
        "balance": (finances.balance, 100 * published("UBLG") / published("UVGD")),
        "debt": (finances.debt, 100 * published("UDGG") / published("UVGD")),
    }
    for name, (ours, theirs) in pairs.items():
        assert ours[FORECAST].tolist() == pytest.approx(theirs[FORECAST].tolist(), abs=0.05), name
    steps = {name: ours[2027] - ours[2026] for name, (ours, _) in pairs.items()}
    for name in ("gdp", "PCPH", "employment", "unemployment", "balance"):
        assert abs(steps[name]) < 1, name
    # Norway's consumption is forecast to outgrow GDP by more than a point, and may return to its pace.
    assert abs(pairs["private_consumption"][0][2027] - pairs["gdp"][0][2027]) < 1


@pytest.mark.slow
def test_the_imfs_outlook_as_the_source(countries, tmp_path):
    folder, outlook = (
        copied(countries.updated("NL"), tmp_path / "p"),
        official("series/imf/WEOApr2025_from_xlsx.tsv.gz"),
    )
    shutil.rmtree(folder / "series")
    succeed("add", outlook, "--project", folder)
    views = reference(with_baseline(folder), "public_finances", "labour_market")
    table = pd.read_csv(io.BytesIO(gzip.decompress(outlook.read_bytes())), sep="\t", dtype=str)
    theirs = table[table.ISO == "NLD"].set_index("WEO Subject Code")[["2024", "2025", "2026", "2027"]]
    finances = by_year(views["public_finances"], "percent_of_gdp")
    for code, ours in {
        "NGDP_RPCH": growth(by_year(views["national_accounts"], "constant_value").gdp),
        "PCPIPCH": growth(by_year(views["national_accounts"], "price_index").household_consumption),
        "LUR": by_year(views["labour_market"], "value").unemployment_rate,
        "GGXCNL_NGDP": finances.balance,
        "GGXWDG_NGDP": finances.debt,
    }.items():
        assert ours.tolist()[1:] == pytest.approx(theirs.loc[code].astype(float).tolist(), abs=0.05), code


@pytest.mark.slow
@pytest.mark.parametrize("country", ["NL", "US"])
def test_shares_of_gdp_hold_for_twenty_years_on_trend(countries, tmp_path, country):
    folder = with_baseline(copied(countries.updated(country), tmp_path / "p", horizon=20), trend_only=True)
    views = reference(folder, "public_finances")
    values = by_year(views["national_accounts"], "current_value")
    shares = 100 * values[["household_consumption", "government_consumption", "fixed_investment"]].div(
        values.gdp, axis=0
    )
    shares["primary_balance"] = by_year(views["public_finances"], "percent_of_gdp").primary_balance
    assert (shares - shares.loc[2023]).abs().max().max() < 2
    assert growth(by_year(views["national_accounts"], "constant_value").gdp)[2043] > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("country", ["US", "BR"])
def test_consumption_keeps_up_with_a_path_that_is_written_by_hand(countries, tmp_path, country):
    if country == "US":
        folder = copied(countries.published("US"), tmp_path / "p")
    else:
        succeed("init", folder := tmp_path / "p", "--example", "brazil", "--year", 2019)
    names = ("productivity", "wage_rate", "exports", "investment", "government_consumption", "government_purchases")
    rows = [f"{name},*,growth,1.5,1.5,1.5,1.5" for name in (*names, "npish_consumption")]
    consumption = solve(folder, *rows, first=2020)["national_accounts"].constant_value["household_consumption"]
    assert growth(consumption)[2023] == pytest.approx(1.5, abs=0.3)


def test_each_sector_buys_capital_goods_that_suit_it(countries):
    model = calibrated(countries.published("NL")).calibration
    accounts = model.economy.accounts
    bought = pd.DataFrame(model.capital.investment, accounts.commodities, accounts.sectors)
    mix = bought / bought.sum()
    assert bought.sum(axis=1).tolist() == pytest.approx(accounts.use[:, INVESTMENT].tolist(), abs=1e-3)
    assert mix.loc["CPA_F", "L68A"] > 0.8
    assert mix.loc["CPA_C28", "C24"] > 10 * mix.loc["CPA_C28", "L68A"]
    assert mix.loc["CPA_C30"].idxmax() in ("H50", "H51")
    assert mix.loc["CPA_A01"].idxmax() in ("A01", "A02", "A03")


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_meets_the_examples_forecast(tmp_path, preset):
    folder = fictional(tmp_path / "p", model=preset)
    succeed("baseline", "--project", folder)
    gdp = growth(by_year(reference(folder)["national_accounts"], "constant_value").gdp)
    assert gdp[[2026, 2027]].tolist() == pytest.approx([1.8, 1.9], abs=1e-3)
    assert gdp[2028] == pytest.approx(1.9, abs=1)


def test_without_series_the_figures_are_round_and_say_so(project):
    assert "modis upgrade" in refusal("baseline", "--project", project)
    replace_in(project / "modis.toml", "base_year", "format = 2\nbase_year")
    assert "the trend alone" in command("baseline", "--project", project).err
    rows = pd.read_csv(project / "scenarios/reference.csv", comment="#", index_col="variable")
    assert (rows.loc["price_level", "2024"], rows.loc["labour_force", "2021"]) == (2, 0.5)
    assert "round figure" in rows.note["price_level"]
    accounts = reference(project)["national_accounts"]
    assert growth(by_year(accounts, "price_index").gdp)[2024] == pytest.approx(2, abs=0.3)
    assert growth(by_year(accounts, "constant_value").gdp)[2024] == pytest.approx(1.5, abs=0.3)


def test_a_replaced_reference_is_kept_once(tmp_path):
    folder = fictional(tmp_path / "p")
    own = (folder / "scenarios/reference.csv").read_bytes()
    for _ in range(2):
        succeed("baseline", "--project", folder)
    forecast = (folder / "scenarios/reference.csv").read_bytes()
    succeed("baseline", "--project", folder, "--trend-only")
    assert [path.read_bytes() for path in sorted((folder / "scenarios/#replaced").iterdir())] == [own, forecast]
    assert b",observed," in forecast
    assert b",observed," not in (folder / "scenarios/reference.csv").read_bytes()
    assert "replaced" not in command("check", "--project", folder).err


def test_a_baseline_that_does_not_solve_changes_nothing(tmp_path):
    folder = fictional(tmp_path / "p")
    own, series = (folder / "scenarios/reference.csv").read_bytes(), folder / "series/statistics.csv"
    table = pd.read_csv(series, comment="#", index_col="series")
    table.loc["imports_growth", "2026"] = 290  # a figure that is read, and that no economy meets
    table.to_csv(series)
    assert "--trend-only" in refusal("baseline", "--project", folder)
    assert (folder / "scenarios/reference.csv").read_bytes() == own
    assert not np.any([path.is_dir() for path in (folder / "scenarios").iterdir()])
