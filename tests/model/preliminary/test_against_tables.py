"""Updates against the tables that were later published. `pytest -rP` prints the figures of docs/validation.md."""

from functools import cache

import numpy as np
import pytest
from countries import FIVE, calibrated, notes_of
from published import read
from support import official

from modis import scaffold
from modis.assets.import_shares import layers_of
from modis.io_managers.project.account_files import together
from modis.io_managers.project.series_files import read_series
from modis.model.accounts.layers import LayerEvidence
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.notes import Notes
from modis.model.outcomes.national_accounts import ITEMS, published_items
from modis.model.preliminary.prior import Tables
from modis.model.preliminary.updating import updated
from modis.model.production.capital import Capital
from modis.model.series.joining import joined
from modis.model.series.reported import Reported, Sources
from modis.model.series.units import Basis
from modis.model.series.vocabulary import name_of_series

pytestmark = pytest.mark.slow


@cache
def tables(pattern, year):
    parts = read({path.name: path.read_bytes() for path in official("").glob(pattern)}, year).parts
    return Tables(parts[Accounts], layers_of(parts[Accounts], parts[LayerEvidence])[0])


def update(old, sources, year, notes=None):
    accounts = old.accounts
    series = joined(sources, Basis(accounts.year, accounts.gdp, accounts.unit), 15.0, Notes())
    return updated(old, series, year, notes or Notes()).accounts


def from_files(country, *paths):
    return together(read_series({path.name: path.read_bytes() for path in paths}, country))


def errors(estimate, truth, scale=1.0, names=("inputs", "make", "value_added", "wage_costs")):
    """The sum of absolute errors, in per cent of the sum of cells."""
    pairs = [(scale * getattr(estimate, name), getattr(truth, name)) for name in names]
    return np.array([100 * np.abs(a - b).sum() / np.abs(b).sum() for a, b in pairs])


@pytest.mark.parametrize(
    ("ahead", "by_gras", "by_gdp"),
    [(1, (6.1, 3.0), (9.1, 6.4)), (2, (8.9, 4.3), (13.3, 9.7)), (3, (10.9, 5.1), (16.2, 12.0))],
)
def test_brazil_with_each_industrys_totals(ahead, by_gras, by_gdp):
    """`by_gras` is plain SUT-RAS on the same pairs of years, which was computed apart from this project."""
    scores = []
    for year in range(2010, 2022 - ahead):
        old, new = (tables(f"brazil/68_tab[12]_{each}.xls", each) for each in (year, year + ahead))
        truth = new.accounts
        known = dict(zip(ITEMS, published_items(truth), strict=True))
        for code, output, added in zip(truth.sectors, truth.output, truth.value_added, strict=True):
            known |= {f"output:{code}": output, f"value_added:{code}": added}
        unit = truth.unit
        rows = [Reported(name_of_series(name), unit, "own", "BR", 2021, {truth.year: x}) for name, x in known.items()]
        estimate = update(old, Sources(tuple(rows)), truth.year)
        scores.append([errors(estimate, truth)[:2], errors(old.accounts, truth, truth.gdp / old.accounts.gdp)[:2]])
    ours, scaled = np.mean(scores, axis=0)
    print(f"Brazil, {ahead} ahead: {ours.round(1)}; scaled by GDP {scaled.round(1)}")
    assert scaled == pytest.approx(by_gdp, abs=0.05)
    assert (ours < by_gras).all()


@pytest.mark.parametrize(
    ("country", "pattern", "years"), [("US", "usa/*SUM*", (2015, 2019)), ("NO", "norway/iot_*_{}.xlsx", (2019, 2020))]
)
def test_with_ameco_and_with_the_outlook_alone(countries, country, pattern, years):
    old, new = (tables(pattern.format(year), year) for year in years)
    truth, notes = new.accounts, Notes()
    by_ameco = errors(update(old, from_files(country, countries.sheet(country)), truth.year), truth)
    outlook = from_files(country, official("series/imf/WEOApr2025_from_xlsx.tsv.gz"))
    by_outlook = errors(estimate := update(old, outlook, truth.year, notes), truth)
    scaled = errors(old.accounts, truth, estimate.gdp / old.accounts.gdp)
    print(f"{country}: AMECO {by_ameco.round(1)}; IMF {by_outlook.round(1)}; scaled by GDP {scaled.round(1)}")
    assert (by_ameco[[0, 1, 3]] < scaled[[0, 1, 3]]).all()
    assert "know little: they meet gdp, gross_investment, net_exports" in notes.warnings[0]


def test_norways_own_figures_by_industry(countries):
    """Table 09170 for 2021 is met, with its finer industries added up; and AMECO's five branches come near it."""
    old, ameco = tables("norway/iot_*_2019.xlsx", 2019), countries.sheet("NO")
    layout = scaffold.shipped("layouts", "statbank-09170")
    truth = update(old, from_files("NO", ameco, official("norway/09170_A64.xlsx"), layout), 2021)
    assert truth.output[truth.sectors.index("VB")] == pytest.approx(16_923 + 1_029_650 + 135_000, rel=1e-4)
    estimate, names = update(old, from_files("NO", ameco), 2021), ("output", "value_added")
    ours, scaled = errors(estimate, truth, 1.0, names), errors(old.accounts, truth, truth.gdp / old.accounts.gdp, names)
    print(f"Norway 2021, by sector: {ours.round(1)}; scaled by GDP {scaled.round(1)}")
    assert (ours < scaled / 2).all()


# AMECO's figures for 2023, in billions: GDP, private consumption, exports, manufacturing's value added, wage costs.
AMECO = {
    "NO": (5126.5, 1922.9, 2419.6, 310.7, 2155.1),
    "NL": (1067.6, 471.2, 945.2, 115.7, 489.6),
    "US": (27_720.7, 18_822.8, 3052.5, 2804.7, 14_209.6),
    "FI": (273.3, 141.3, 117.0, 40.8, 132.4),
    "ES": (1498.3, 830.45, 570.25, 163.2, None),
}


@pytest.mark.parametrize("country", FIVE)
def test_five_countries_in_2023(countries, country):
    model = calibrated(countries.updated(country))  # the move has solved it, with every identity
    accounts, (gdp, consumption, exports, manufacturing, wages) = model.parts[Accounts], AMECO[country]
    found = dict(zip(ITEMS, published_items(accounts) / 1000, strict=True))
    private = found["household_consumption"] + found["npish_consumption"]
    assert (found["gdp"], private, found["exports"]) == pytest.approx((gdp, consumption, exports), abs=0.05)
    assert wages is None or accounts.wage_costs.sum() / 1000 == pytest.approx(wages, abs=0.05)
    divisions = accounts.nace_divisions[1]
    made = accounts.value_added[(divisions >= 10) & (divisions <= 33)].sum() / 1000
    # The American branches are at market prices, and are scaled to the total at basic prices.
    assert made == pytest.approx(manufacturing * (found["value_added"] / 27_360.9 if country == "US" else 1), abs=0.06)
    assert 0.1 < model.parts[Capital].base_depreciation.sum() / accounts.gdp < 0.22
    origins, warnings = notes_of(model)
    assert {origins[name][0] for name in ("supply_and_use", "wage_costs", "employment", "depreciation")} == {
        "estimated"
    }
    ended = {"NO": ["the series end in 2021"], "US": ["the series end in 2022"]}.get(country, [])
    assert [warning.partition(": ")[2].partition(",")[0] for warning in warnings if "series" in warning] == ended
    if country == "NO":
        assert 1200 < accounts.value_added[accounts.sectors.index("VB")] / 1000 < 1441
