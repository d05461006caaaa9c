"""For every check, an error that it catches and that all the others, in any stage, let through."""

import importlib
from dataclasses import replace

import numpy as np
import pytest
from fiscal_economy import write_fiscal_project
from fuel_economy import fuel_economy
from support import after_step, sheet

from modis.assets.graph import MODEL
from modis.assets.stage import SCENARIOS
from modis.examples.generator import generate, write_project
from modis.io_managers.project.inputs import read_inputs
from modis.model.accounts.supply_use import EXPORTS, HOUSEHOLDS
from modis.model.outcomes import public_finances
from modis.model.outcomes.national_accounts import ITEMS
from modis.model.prices.valuation import BasicPrices
from modis.model.quantities.quantities import ConsumptionGuess, Quantities, solve_quantities
from modis.model.solving.chain import MAKERS

SCENARIO = sheet("wage_rate,*,growth,3,4", "import_price,*,growth,1,7", "exports,*,growth,2,2")
PLANTED, OF_FORMAT_2 = {}, "revenue_less_expenditure_is_lent"


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """The tables have eight commodities, of which the model merges the last two."""
    mapping = {"mapping": [["aggregate", "commodity"], ["M", "C07"], ["M", "C08"]]}
    folder = write_project(tmp_path_factory.mktemp("checks"), generate(1, 6, 8) | mapping, "activities.threshold = 0")
    (folder / "scenarios/reference.csv").write_text(SCENARIO)
    return read_inputs(folder)


def failing(inputs):
    """Of the checks of all stages. A run would stop at the first."""
    parts = {kind: source.value for kind, source in inputs.shared.items()}
    parts[SCENARIOS], failed = [inputs.scenarios["reference"].value], set()
    for stage in MODEL:
        outcome = stage.compute(parts.__getitem__, 2020, ["reference"])
        parts |= {type(part): part for part in outcome.parts}
        failed |= {check.name for check in outcome.checks if not all(check.passed)}
    return failed


def only_caught_by(check):
    return lambda plant: PLANTED.setdefault(plant, check)


def after_call(monkeypatch, stage, name, change):
    module = importlib.import_module(f"modis.assets.{stage}")
    function = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: change(function(*arguments)))


def plus(array, *entries):
    """A copy, with an amount added at each place."""
    array = array.copy()
    for place, amount in entries:
        array[place] += amount
    return array


def dearer(array):
    """By 1%, in the years ahead."""
    return plus(array, (np.s_[:, 1:], 0.01 * array[:, 1:]))


@only_caught_by("accounts_balance")
def exports_on_another_row_of_the_same_aggregate(monkeypatch):
    def change(made):
        accounts, adjustments = made
        return replace(accounts, use=plus(accounts.use, ((6, EXPORTS), 1), ((7, EXPORTS), -1))), adjustments

    after_call(monkeypatch, "accounts", "assemble_accounts", change)


@only_caught_by("activities_add_up")
def a_negative_input_that_the_sectors_other_activity_makes_up_for(monkeypatch):
    def change(made):
        pairs = np.flatnonzero((made.sector[1:] == made.sector[:-1]) & ~made.is_government[made.sector[1:]])
        first, second = pairs[0], pairs[0] + 1
        moved = made.inputs[2, first] * made.level[first] + 1
        entries = ((2, first), -moved / made.level[first]), ((2, second), moved / made.level[second])
        return replace(made, inputs=plus(made.inputs, *entries))

    after_call(monkeypatch, "coefficients", "estimate_activities", change)


@only_caught_by("layers_add_up")
def margins_and_taxes_exchanged_between_two_commodities(monkeypatch):
    def change(made):
        layers, notes = made
        moved = plus(0 * layers.margins, ((2, HOUSEHOLDS), 1), ((3, HOUSEHOLDS), -1))
        return replace(layers, margins=layers.margins + moved, net_taxes=layers.net_taxes - moved), notes

    after_call(monkeypatch, "import_shares", "layers_of", change)


@only_caught_by("prices_cover_costs")
def all_prices_too_high_for_the_wages(monkeypatch):
    def change(made):
        others = {name: dearer(getattr(made, name)) for name in ("final", "inputs", "outputs", "margins")}
        return replace(made, basic=BasicPrices(*map(dearer, vars(made.basic).values())), **others)

    after_step(monkeypatch, "domestic_prices", change)


@only_caught_by("supply_equals_use_constant")
def too_much_production_of_a_commodity(monkeypatch):
    def change(made):
        return replace(made, flows=replace(made.flows, sales=plus(made.flows.sales, ((0, 2, 3), 1))))

    after_step(monkeypatch, "quantities", change)


@only_caught_by("consumption_function_holds")
def a_consumption_loop_that_is_solved_wrongly(monkeypatch):
    def wrongly(**arguments):
        return solve_quantities(**arguments, guess=ConsumptionGuess(dearer(solve_quantities(**arguments).total)))

    assert MAKERS[Quantities].signature.makes is Quantities  # read before the function is replaced
    monkeypatch.setitem(vars(MAKERS[Quantities]), "function", wrongly)


@only_caught_by("taxes_collected_equal_paid")
def a_tax_on_products_that_is_taken_from_the_sellers_too(monkeypatch):
    after_step(monkeypatch, "indirect_taxes", lambda made: replace(made, taxes=plus(made.taxes, ((0, 2, 0), 1))))
    after_step(
        monkeypatch, "government_consumption", lambda made: replace(made, output=plus(made.output, ((0, 2, 3), -1)))
    )


@only_caught_by("supply_equals_use_current")
def two_wrong_export_prices_that_leave_the_total_right(monkeypatch):
    def change(made):
        return replace(made, final=plus(made.final, ((0, 2, EXPORTS, 2), 1), ((0, 2, EXPORTS, 3), -1)))

    after_step(monkeypatch, "indirect_taxes", change)


@only_caught_by("gdp_from_three_sides")
def a_wrong_total_of_exports(monkeypatch):
    def change(made):
        return replace(made, constant=plus(made.constant, ((0, 2, ITEMS.index("exports")), 1)))

    after_step(monkeypatch, "national_accounts", change)


@only_caught_by("base_year_reproduced")
def wage_costs_that_are_too_high_in_every_year(monkeypatch):
    after_step(monkeypatch, "government_consumption", lambda made: replace(made, wage_costs=1.01 * made.wage_costs))


def with_item(monkeypatch, name, *entries):
    after_step(
        monkeypatch,
        "institutions",
        lambda made: replace(made, items=made.items | {name: plus(made.items[name], *entries)}),
    )


@only_caught_by("net_lending_sums_to_zero")
def lending_that_nobody_borrows(monkeypatch):
    with_item(monkeypatch, "net_lending", ((0, 2, 0), 1))


@only_caught_by("institutions_add_up")
def a_direct_tax_that_nobody_receives(monkeypatch):
    with_item(monkeypatch, "direct_taxes", ((0, 2, 0), -1))


def test_interest_that_is_left_out_of_expenditure_is_caught_by_its_check_alone(tmp_path, monkeypatch):
    folder = write_project(tmp_path, generate(1, 6), "format = 2")
    (folder / "scenarios/reference.csv").write_text(SCENARIO)
    assert failing(read_inputs(folder)) == set()
    monkeypatch.setattr(public_finances, "EXPENDITURE", [*set(public_finances.EXPENDITURE) - {"interest"}])
    assert failing(read_inputs(folder)) == {OF_FORMAT_2}


OF_EMISSIONS = {
    "base_year_emissions_reproduced": lambda tonnes: tonnes * np.array([1, 1.01])[:, None],  # carbon dioxide alone
    "carbon_price_paid_on_each_tonne": lambda tonnes: tonnes * np.array([1, 1, 1.01, 1, 1])[:, None, None],
}


@pytest.mark.parametrize("check", OF_EMISSIONS)
def test_wrong_tonnes_are_caught_by_their_check_alone(tmp_path, monkeypatch, check):
    (fuel_economy(tmp_path) / "scenarios/reference.csv").write_text(sheet("carbon_price,*,level,100"))
    assert failing(read_inputs(tmp_path)) == set()
    after_step(monkeypatch, "emissions", lambda made: replace(made, tonnes=OF_EMISSIONS[check](made.tonnes)))
    assert failing(read_inputs(tmp_path)) == {check}


def test_every_check_has_an_error_and_passes_without_it(inputs):
    assert {*PLANTED.values(), OF_FORMAT_2, *OF_EMISSIONS} == {name for stage in MODEL for name in stage.checks}
    assert failing(inputs) == set()


@pytest.mark.parametrize("plant", PLANTED, ids=lambda plant: plant.__name__)
def test_an_error_is_caught_by_its_check_alone(inputs, monkeypatch, plant):
    plant(monkeypatch)
    assert failing(inputs) == {PLANTED[plant]}


@pytest.mark.parametrize("price", ["domestic", "imports", "exports", "final", "margins"])
def test_supply_against_use_detects_any_wrong_price(tmp_path, monkeypatch, price):
    def change(made):
        if price in vars(made):
            return replace(made, **{price: dearer(getattr(made, price))})
        return replace(made, basic=replace(made.basic, **{price: dearer(getattr(made.basic, price))}))

    folder = write_fiscal_project(tmp_path, generate(2, 7, awkward=True), '[production.given]\nC03 = "imports"')
    (folder / "scenarios/reference.csv").write_text(SCENARIO)
    assert failing(read_inputs(folder)) == set()
    after_step(monkeypatch, "domestic_prices", change)
    assert "supply_equals_use_current" in failing(read_inputs(folder))
