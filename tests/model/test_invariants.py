"""What must always hold, on Norway and on generated economies. The identities are recomputed from the views."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fiscal_economy import write_fiscal_project
from hypothesis import given
from hypothesis import strategies as st
from identities import EVERYTHING, FINAL_DEMAND, MOVABLE, assert_identities
from support import assert_same, replace_in, solve, succeed, write_scenario

import modis
from modis.examples.generator import generate, write_project
from modis.io_managers.project.account_files import read_year
from modis.io_managers.text.files import input_files
from modis.model.basics.settings import AccountsSettings

VOLUME_COLUMNS = {"constant_value", "employment", "average_rate", "marginal_rate", "taxpayers", "percent_of_gdp"}
VOLUME_VIEWS = {"quantities", "depreciation", "labour_market"}
NO_RESULTS = {"assumptions", "scenario_rows", "corrections", "plausibility"}  # they speak of the scenario's rows

economies = st.builds(
    dict, seed=st.integers(0, 10_000), sectors=st.integers(5, 9), commodities=st.integers(5, 10), awkward=st.booleans()
)
settings = st.sampled_from(
    [
        "",
        'model = "leontief"',
        '[production.given]\nC03 = "stocks"\nC04 = "imports"\nC05 = "exports"',
        '[activities]\nthreshold = 2\n[prices.classes]\nC02 = "regulated"\nC03 = "partly_exposed"',
    ]
)


def rows_for(variables):
    figures = st.lists(st.integers(-40, 60).map(lambda tenths: str(tenths / 10)), min_size=4, max_size=4)
    row = st.tuples(st.sampled_from(variables), st.sampled_from(["growth", "percent"]), figures)
    return st.lists(row.map(lambda r: f"{r[0]},*,{r[1]},{','.join(r[2])}"), min_size=1, max_size=8)


scenarios = rows_for(MOVABLE.split())


def generated(economy, setting="", **more):
    return write_project(Path(tempfile.mkdtemp(dir=FOLDER[0])), generate(**economy, **more), setting)


def with_public_finances(economy, setting):
    return write_fiscal_project(Path(tempfile.mkdtemp(dir=FOLDER[0])), generate(**economy), setting)


FOLDER = []


@pytest.fixture(autouse=True)
def scratch(tmp_path):
    FOLDER[:] = [tmp_path]


def of_one_year(views):
    """The results that rest on neither the parent nor a change since last year."""
    own = {name: views[name] for name in views.keys() - NO_RESULTS - {"direct_effects", "winners_and_losers"}}
    return own | {"public_finances": own["public_finances"].drop("stock_flow_adjustment", level="item")}


def assert_price_level_is_neutral(folder, rows, first):
    write_scenario(folder, "reference", *rows, first=first)
    parent, child = solve(folder, first=first), solve(folder, "price_level,*,percent,10,10,10,10", first=first)
    parent, child = of_one_year(parent), of_one_year(child)
    for name in parent.keys() - {"consistency_gap"}:
        accrued = f"year >= {first}" + " and account != 'tax_collectors'" * (name == "government_budget")
        before, after = (views[name].query(accrued) for views in (parent, child))
        for column in before.columns.drop("paid", errors="ignore"):
            is_volume = name in VOLUME_VIEWS or column in VOLUME_COLUMNS or column.endswith("_constant")
            factor = 1.0 if is_volume else 1.1
            np.testing.assert_allclose(after[column], factor * before[column], rtol=1e-9, atol=1e-6, err_msg=column)


def assert_steady(folder, first):
    for frame in of_one_year(solve(folder, "depreciation,*,growth,0", first=first)).values():
        for year in range(first, first + 4):
            expected = frame.xs(first - 1, level="year")
            pd.testing.assert_frame_equal(frame.xs(year, level="year"), expected, rtol=1e-9, atol=1e-6)


def shuffled(tables, seed):
    random = np.random.default_rng(seed)
    result = {}
    for name, (header, *rows) in tables.items():
        order = [0, *(1 + random.permutation(len(header) - 1))]
        result[name] = [[row[k] for k in order] for row in [header, *(rows[i] for i in random.permutation(len(rows)))]]
    return result


def assert_only_the_scale_differs(small, large, scale):
    for name in small.keys() - NO_RESULTS:
        for column in small[name]:
            is_ratio = column.endswith(("price", "price_index", "_rate", "percent_of_gdp"))
            is_money = not (is_ratio or column == "employment" or name == "labour_market")
            rescaled = large[name][column] / (scale if is_money else 1)
            np.testing.assert_allclose(rescaled, small[name][column], rtol=1e-8, atol=1e-5, err_msg=column)


@given(economies, settings)
def test_the_base_year_returns_the_accounts_that_went_in(economy, setting):
    tables = {
        name: pd.DataFrame(rows[1:], columns=rows[0]).set_index(rows[0][0])
        for name, rows in generate(**economy).items()
    }
    solved = solve(generated(economy, setting), *EVERYTHING)
    views = {name: solved[name].xs(2020, level="year") for name in ("sectors", "commodities", "national_accounts")}
    supply, use, sectors = tables["supply"], tables["use"], tables["sectors"]
    np.testing.assert_allclose(views["sectors"].output_current, supply[sectors.index].sum(), atol=1e-7)
    np.testing.assert_allclose(views["sectors"].value_added_current, (supply - use)[sectors.index].sum(), atol=1e-7)
    for column in ("wage_costs", "net_production_taxes", "depreciation", "employment"):
        np.testing.assert_allclose(views["sectors"][column], sectors[column], atol=1e-7)
    np.testing.assert_allclose(views["commodities"].imports_constant[supply.index], supply.imports, atol=1e-7)
    np.testing.assert_allclose(
        views["national_accounts"].current_value[FINAL_DEMAND], use.iloc[:, -6:].sum(), atol=1e-7
    )


@given(economies, settings, scenarios)
def test_identities_hold_in_every_year(economy, setting, rows):
    assert_identities(solve(generated(economy, setting), *rows))


@given(economies, settings, scenarios)
def test_the_price_level_moves_every_value_and_no_volume(economy, setting, rows):
    assert_price_level_is_neutral(generated(economy, setting), rows, 2021)


@given(economies, settings, scenarios, st.booleans())
def test_identities_and_neutrality_hold_with_all_public_finances(economy, setting, rows, consistent):
    folder = with_public_finances(economy, "consistent = true\n" * consistent + setting)
    assert_identities(solve(folder, *rows))
    assert_price_level_is_neutral(folder, rows, 2021)


@given(economies, settings)
def test_with_no_assumptions_every_year_is_the_base_year(economy, setting):
    assert_steady(generated(economy, setting), 2021)


@given(economies, settings, scenarios)
def test_order_and_currency_unit_do_not_matter(economy, setting, rows):
    plain = solve(generated(economy, setting), *rows)
    folder = write_project(FOLDER[0] / "shuffled", shuffled(generate(**economy), economy["seed"]), setting)
    assert_same(solve(folder, *rows), plain)
    assert_only_the_scale_differs(plain, solve(generated(economy, setting, scale=1e6), *rows), 1e6)


@given(economies)
def test_the_names_of_codes_do_not_matter(economy):
    """Readers sort by code, so only renaming changes the order that the economics sees."""
    tables = generate(**economy)
    backwards = {f"{letter}{i:02}": f"{letter}{99 - i:02}" for letter in "CS" for i in range(1, 20)}
    renamed = {name: [[backwards.get(cell, cell) for cell in row] for row in rows] for name, rows in tables.items()}
    plain, other = solve(generated(economy), *EVERYTHING), solve(write_project(FOLDER[0] / "b", renamed), *EVERYTHING)
    assert_same({"a": plain["national_accounts"]}, {"a": other["national_accounts"]}, 1e-8)
    np.testing.assert_allclose(other["sectors"].unstack()[::-1], plain["sectors"].unstack(), rtol=1e-8, atol=1e-6)


def test_the_awkward_economy_has_what_real_tables_have():
    views = solve(generated({"seed": 3, "awkward": True}))
    sectors, commodities = views["sectors"].xs(2020, level="year"), views["commodities"].xs(2020, level="year")
    assert (sectors.output_current == 0).sum() == 1
    assert ((sectors.value_added_current.abs() < 1e-9) & (sectors.output_current > 0)).sum() == 1
    assert (sectors.operating_surplus < 0).any()
    assert ((commodities.output_constant == 0) & (commodities.imports_constant > 0)).sum() == 1


@pytest.fixture
def own_norway(norway, tmp_path):
    succeed("init", tmp_path / "norway", "--from", norway / "accounts/2019")
    return tmp_path / "norway"


@pytest.mark.slow
@pytest.mark.usefixtures("quick")
def test_norway_identities(own_norway):
    assert_identities(solve(own_norway, *EVERYTHING, first=2020))
    write_scenario(own_norway, "everything", *EVERYTHING, first=2020)
    project = modis.Project(own_norway)
    project.run()
    checks = project.sql("FROM checks WHERE scenario = 'everything'")
    assert {"supply_equals_use_current", "supply_equals_use_constant", "taxes_collected_equal_paid"} <= set(checks.name)
    assert checks.passed.all()
    assert checks.residual.max() < 1e-12


@pytest.mark.slow
def test_norway_price_level(own_norway):
    replace_in(own_norway / "modis.toml", "# indexed = 0", "indexed = 100")
    assert_price_level_is_neutral(own_norway, EVERYTHING, 2020)


@pytest.mark.slow
def test_norway_steady(norway):
    assert_steady(norway, 2020)


@pytest.mark.slow
def test_norway_order_and_currency_unit(norway, tmp_path):
    """The workbooks are written again in the project's format, shuffled, and in thousands."""
    tables = {}
    for number, table in enumerate(read_year(2019, input_files(norway, "accounts/2019"), AccountsSettings()).tables):
        corner = table.name if table.name in ("supply", "use") else table.name.removesuffix("s")
        rows = [
            [code.replace("RN34", "foreigners"), *("" if np.isnan(x) else 1000 * x for x in figures)]
            for code, figures in zip(table.codes, table.values, strict=True)
        ]
        tables[f"table{number}"] = [[corner, *table.columns], *rows]
    folder = write_project(tmp_path / "copy", shuffled(tables, 7), "format = 2")
    original, copy = solve(norway, *EVERYTHING, first=2020), dict(solve(folder, *EVERYTHING))
    for view in ("commodities", "final_uses"):
        copy[view] = copy[view].rename(index={"foreigners": "RN34"}).sort_index()
    assert_only_the_scale_differs(original, copy, 1000)
