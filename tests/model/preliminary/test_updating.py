"""The method, on generated economies."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from invented_series import steady, tables
from published import read

from modis.examples.generator import generate
from modis.model.accounts.layers import LayerEvidence, estimate_layers
from modis.model.accounts.supply_use import Accounts, check_balance
from modis.model.basics.entropy import Fit
from modis.model.basics.errors import InputError
from modis.model.basics.gras import gras
from modis.model.basics.notes import Notes
from modis.model.outcomes.national_accounts import ITEMS, published_items
from modis.model.preliminary.prior import Tables
from modis.model.preliminary.updating import at_earlier_prices, updated
from modis.model.series.joining import joined
from modis.model.series.reported import Reported, Sources
from modis.model.series.units import Basis
from modis.model.series.vocabulary import name_of_series


def prepared(rows, old=None, source="own"):
    parts = (old or tables()).parts
    accounts = parts[Accounts]
    sources = Sources(tuple(Reported(name_of_series(name), "", source, "", 2022, own) for name, own in rows.items()))
    series = joined(sources, Basis(2020, accounts.gdp, ""), 15.0, Notes())
    return Tables(accounts, estimate_layers(accounts, parts[LayerEvidence], Notes())), series


def update(rows, year=2022, old=None, source="own"):
    notes = Notes()
    return updated(*prepared(rows, old, source), year, notes).accounts, notes


def totals(accounts):
    return dict(zip(ITEMS, published_items(accounts), strict=True))


def test_with_rows_and_columns_the_fit_is_gras():
    prior, rows, columns = np.array([[7.0, 3, 5, -3], [2, 9, 8, 1], [-2, 0, 2, 1]]), [15, 26, -1], [9, 16, 17, -2]
    fit = Fit(cells=prior)
    for i, total in enumerate(rows):
        fit.total(f"row {i}", total, cells=np.arange(3)[:, None] == i)
    for k, total in enumerate(columns):
        fit.total(f"column {k}", total, cells=np.arange(4) == k)
    assert fit.solve().blocks["cells"] == pytest.approx(gras(prior, np.array(rows), np.array(columns)), abs=1e-9)


def test_an_economy_that_grows_evenly_keeps_its_structure():
    published, series = prepared(steady(growth=1.1, prices=1.04))
    new, old = updated(published, series, 2022, Notes()), published.accounts
    for name in ("make", "use", "imports", "margins", "net_taxes", "wage_costs", "net_production_taxes", "foreigners"):
        assert getattr(new.accounts, name) == pytest.approx(1.21 * getattr(old, name), rel=1e-7), name
    assert new.accounts.employment == pytest.approx(1.01**2 * old.employment)
    for year in (2019, 2020, 2021):
        assert at_earlier_prices(published, series, new, year).use == pytest.approx(
            1.21 * old.use / 1.04 ** (2022 - year), rel=1e-7
        )


@given(st.integers(0, 10_000))
def test_any_totals_are_met_and_the_tables_balance(seed):
    random = np.random.default_rng(seed)
    files = generate(seed, 6, 8, awkward=True)
    old = read({f"{name}.csv": "\n".join(",".join(map(str, r)) for r in rows).encode() for name, rows in files.items()})
    was = old.totals | {"private_consumption": old.totals["household_consumption"] + old.totals["npish_consumption"]}
    uses = ("private_consumption", "government_consumption", "fixed_investment", "exports", "imports")
    wanted = {name: was[name] * random.uniform(1.0, 1.4) for name in uses}
    wanted["gdp"] = (sum(wanted.values()) - 2 * wanted["imports"]) * random.uniform(0.97, 1.03)
    first = old.accounts.value_added[:2].sum() * random.uniform(1.0, 1.4)
    rows = {name: {2022: value} for name, value in (wanted | {"value_added:S01+S02": first}).items()}
    rows["gdp"] |= {2020: was["gdp"], 2021: was["gdp"]}
    new, _ = update(rows, old=old)
    found = totals(new)
    found["private_consumption"] = found["household_consumption"] + found["npish_consumption"]
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, rel=1e-10)
    assert new.value_added[:2].sum() == pytest.approx(first, rel=1e-10)
    assert check_balance(new).passed == [True]
    assert (np.sign(new.make) == np.sign(old.accounts.make)).all()


def by_industry(rows, name, sectors, factor):
    level = getattr(tables().accounts, name)[sectors].sum()
    rows[f"{name}:{'+'.join(f'S0{j + 1}' for j in sectors)}"] = {2020: level, 2022: level * factor}
    return level * factor


def test_finer_totals_are_scaled_to_the_coarser_and_stocks_take_the_discrepancy():
    rows = steady()
    rows["gdp"][2022] *= 1.02
    rows["value_added"][2022] = rows["gdp"][2022] - 1.21 * tables().totals["net_product_taxes"]
    parts = [by_industry(rows, "value_added", sectors, 1.21) for sectors in ([0, 1], [2, 3, 4, 5], [2])]
    new, notes = update(rows)
    scale = rows["value_added"][2022] / sum(parts[:2])
    assert (new.value_added[:2].sum(), new.value_added[2]) == pytest.approx((parts[0] * scale, parts[2] * scale))
    assert totals(new)["stock_change"] == pytest.approx(rows["stock_change"][2022] + rows["gdp"][2022] * 0.02 / 1.02)
    assert "which goes to stocks" in notes.warnings[0]


def test_what_exports_and_imports_have_in_common_is_no_production():
    rows, gap = steady(), 0.05 * tables().totals["gdp"]
    for name in ("exports", "imports"):
        rows[name] = {year: value + gap * 1.1 ** (year - 2020) for year, value in rows[name].items()}
    new, _ = update(rows)
    assert new.make == pytest.approx(1.21 * tables().accounts.make, rel=1e-7)
    assert new.imports.sum() == pytest.approx(1.21 * (tables().totals["imports"] + gap))


def test_gdp_alone_is_enough_and_it_says_so():
    new, notes = update({"gdp": steady()["gdp"]}, 2023)
    assert new.use == pytest.approx(1.1**3 * tables().accounts.use, rel=1e-7)
    assert "rest on forecasts, not observations, for gdp" in notes.warnings[0]
    assert "know little: they meet gdp, but" in notes.warnings[1]
    assert np.isnan(new.employment).all()


def without(name, *years):
    return lambda rows: [rows[name].pop(year) for year in years]


def times(name, factor):
    return lambda rows: rows[name].update({2022: rows[name][2022] * factor})


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (without("gdp", 2022, 2023), "the series gdp has no figure for 2022; it ends in 2021"),
        (without("exports", 2021), "the series exports of own has a gap in 2021"),
        (without("gdp_growth", 2022), "the series gdp_growth of own has a gap in 2022"),
        (times("private_consumption", 1.5), "these totals cannot all be met"),
        (times("wage_costs", 2), "which is more than all value added"),
        (lambda rows: by_industry(rows, "value_added", [2], 30), "value_added:S03 sum to"),
        (lambda rows: [by_industry(rows, "value_added", *each) for each in (([2, 3], 1), ([2], 4))], "only a part of"),
        (lambda rows: by_industry(rows, "output", [2], -1), "strain them most are output:S03"),
        (lambda rows: rows.update({"output:S03": {2020: 1, 2022: 1}}), "it is of another scale"),
        (lambda rows: rows.update({"output:S3x": {2022: 1}}), "did you mean 'S03'"),
    ],
)
def test_series_that_cannot_be_met(change, fault):
    change(rows := steady())
    with pytest.raises(InputError) as error:
        update(rows)
    assert fault in str(error.value)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        (without("exports", 2022), "exports"),
        (without("gdp_growth", 2022), "gdp_growth"),
        (times("private_consumption", 1.5), "private_consumption"),
        (times("imports", 0.3), "imports"),
        (times("wage_costs", 2), "wage_costs"),
    ],
)
def test_a_download_that_cannot_be_met_is_set_aside(change, name):
    """In an economy that grows evenly, keeping the share gives the true figure."""
    change(rows := steady())
    new, notes = update(rows, source="AMECO")
    assert totals(new) == pytest.approx({item: 1.21 * value for item, value in tables().totals.items()}, rel=1e-6)
    assert new.wage_costs.sum() == pytest.approx(1.21 * tables().accounts.wage_costs.sum())
    (warning,) = (each for each in notes.warnings if name in each.partition(":")[0].split(", "))
    assert "set aside from AMECO" in warning
    assert f"without:{name}" in [each.input for each in notes.origins]


def test_a_gdp_that_contradicts_its_components_is_not_met_at_their_cost():
    times("gdp", 1.3)(rows := steady())
    with pytest.raises(InputError, match="miss gdp in 2022"):
        update(rows, source="AMECO")


def test_a_component_that_ends_keeps_its_last_share_as_far_as_stocks_can_take_the_rest():
    rows, old = steady(), tables().totals
    share = old["government_consumption"] / old["gdp"] + 0.01
    rows["government_consumption"] = {2021: share * rows["gdp"][2021]}
    new, notes = update(rows)
    assert totals(new)["government_consumption"] == pytest.approx(share * 1.21 * old["gdp"])
    assert notes.warnings[0].startswith("government_consumption: the series have no figure for 2022")
    rows["government_consumption"] = {2021: (share + 0.04) * rows["gdp"][2021]}
    assert totals(update(rows)[0])["stock_change"] == pytest.approx(1.21 * (old["stock_change"] - 0.02 * old["gdp"]))


def test_branches_need_the_sectors_place_in_nace():
    own = tables().accounts.value_added[2:4].sum()
    rows = steady() | {"value_added:C": {2020: own, 2022: 1.4 * own}}
    assert "a table with the headings sector,nace" in update(rows)[1].warnings[0]
    files = {f"{name}.csv": "\n".join(",".join(map(str, r)) for r in own) for name, own in generate(1, 6).items()}
    files["nace.csv"] = "sector,nace\nS01,G\nS02,84\nS03,10\nS04,C20\nS05,A\nS06,F"
    new, _ = update(rows, old=read({name: text.encode() for name, text in files.items()}))
    assert new.value_added[2:4].sum() == pytest.approx(1.4 * own)
