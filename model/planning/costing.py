"""What a scenario's measures do to the public finances while all bases stay at the parent's values."""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.supply_use import GOVERNMENT, INVESTMENT
from modis.model.basics.arrays import Array, denoised, ratio
from modis.model.basics.assumptions import (
    CapitalAssumptions,
    DebtAssumptions,
    Matrices,
    PaymentAssumptions,
    PriceAssumptions,
    VolumeAssumptions,
    active,
)
from modis.model.incomes.base_finances import paid_and_received
from modis.model.incomes.government_purchases import government_demand
from modis.model.incomes.households import household_incomes
from modis.model.incomes.income_shares import CORPORATIONS, STATE
from modis.model.incomes.labour_market import with_claimants
from modis.model.incomes.production_accounts import sector_taxes
from modis.model.incomes.tax_micro_model import MacroRates
from modis.model.outcomes.current_prices import value_flows
from modis.model.outcomes.debt import carried_over
from modis.model.outcomes.emissions import Emissions
from modis.model.outcomes.government_accounts import Taxed, accrued_taxes
from modis.model.outcomes.public_finances import GovernmentFlows, esa_items, with_stocks
from modis.model.prices.carbon import per_tonne
from modis.model.production.emitters import Emitters
from modis.model.scenarios.resolver import Paths, Scenario
from modis.model.solving.chain import Solution
from modis.model.solving.iteration import close
from modis.model.solving.solver import Solver

TAXES = frozenset({
    "product_tax_rate", "vat_refund", "sector_tax", "employer_contribution_rate", "employee_contribution_rate",
    "profit_tax_rate", "income_tax_rate", "income_tax_threshold", "income_tax_allowance", "income_tax_floor",
    "taxable_income", "given_tax", "carbon_price",
})  # fmt: skip
SPENDING = frozenset({
    "government_consumption", "government_consumption_value", "government_purchases", "government_purchases_value",
    "government_employment", "investment", "transfers", "other_transfers", "property_income", "interest_rate",
    "stock_flow_adjustment", "one_offs",
})  # fmt: skip


@dataclass(frozen=True)
class Parent:
    scenario: Scenario
    resolved: Paths  # before any block has set anything
    paths: Paths
    solution: Solution


def solved_parent(solver: Solver, scenario: Scenario) -> Parent:
    """Its targets must be settled. It is solved once for all its children."""

    def solved() -> Parent:
        resolved = solver.resolver.resolve(scenario).paths
        (paths,), solution = close(solver, [resolved], [scenario.consistent])
        return Parent(scenario, resolved, paths, solution)

    return solver.memory.recall("solved parent", [scenario], solved)


def direct_effects(solver: Solver, parent: Parent, child: Scenario) -> dict[str, Array]:
    """The change in each item of the public finances, (1, years).

    Only rows of fiscal policy have one: tax rules, transfers, government's volumes and wage rates, and the interest
    rate. What follows from indexation, from prices or from anybody's behaviour is feedback.
    """
    before = parent.solution.finances
    taxes, spending = (_changed(solver, parent, child, names) for names in (TAXES, SPENDING))
    spending |= _changed(solver, parent, child, frozenset({"wage_rate"}))
    if not taxes and not spending:
        return {name: 0 * value for name, value in before.items.items()}
    flows = _with_taxes(solver, parent, taxes, before.flows) if taxes else before.flows
    flows = _with_spending(solver, parent, spending, flows) if spending else flows

    model, terms = solver.model, solver.part(DebtAssumptions, [parent.paths | spending])
    cyclical = terms.semi_elasticity * before.output_gap * parent.solution.totals.value("gdp")
    items, _ = with_stocks(esa_items(model.incomes, model.finances, flows), model.finances, terms, cyclical, None)
    noise = model.economy.accounts.gdp / 1000
    return {name: denoised(value - before.items[name], noise) for name, value in items.items()}


def _changed(solver: Solver, parent: Parent, child: Scenario, names: frozenset[str]) -> Paths:
    """The parent's solved paths of these variables, moved by the child's rows for them alone."""
    rows = tuple(row for row in child.rows if row.variable in names)
    if not rows:
        return {}
    own = solver.resolver.resolve(Scenario(child.name, rows, parent.scenario)).paths
    named = {row.variable for row in rows}
    before = parent.resolved
    if solver.own_equations:  # the rows act on what the user's equations gave in the parent
        own, before = (solver.own_equations.replayed(each, parent.paths) for each in (own, before))
    return {name: parent.paths[name] + (own[name] - before[name]) for name in named}


def _with_taxes(solver: Solver, parent: Parent, changed: Paths, flows: GovernmentFlows) -> GovernmentFlows:
    model, old, new = solver.model, parent.solution, solver.lazily([parent.paths | changed])
    economy, costs, sectors, values = model.economy, new[PriceAssumptions], old.sectors, old.values
    if changed.keys() & {"product_tax_rate", "vat_refund"}:
        values = value_flows(economy, model.closure, model.taxes, old.prices, old.quantities, new[Matrices])
    of_market = sector_taxes(economy, old.quantities.flows.production, 0 * sectors.output, costs)
    given = with_claimants(model.incomes, new[VolumeAssumptions], _claimants(parent))
    taxpayers = old.institutions.households.taxpayers
    taxed = Taxed(
        on_products=values.taxes,
        on_sectors=np.where(economy.is_government, sectors.sector_taxes, of_market),
        employers=sectors.wages * (costs.employer_contribution_rate - model.incomes.funded_rate),
        households=household_incomes(model.incomes, new[MacroRates], sectors, taxpayers, costs, given),
        given=given.given_tax,
        on_profits=model.direct.profit.accrued(
            new[PaymentAssumptions].profit_tax_rate, model.incomes.surplus_shares[CORPORATIONS] * sectors.surplus
        ),
        carbon=_on_same_tonnes(model.emitters, old, costs),
    )
    return replace(flows, taxes=accrued_taxes(model.budget.ledger, taxed), corporate_taxes=taxed.of_corporations)


def _on_same_tonnes(emitters: Emitters, old: Solution, costs: PriceAssumptions) -> Array:
    """The carbon price from households and from the sectors. What is abated is feedback."""
    paid = per_tonne(emitters, costs) * old[Emissions].tonnes[..., :1, :].sum(axis=-2)
    return np.stack([paid[..., -1:].sum(axis=-1), paid[..., :-1].sum(axis=-1)], axis=-1)


def _claimants(parent: Parent) -> Array:
    return np.maximum(parent.solution.finances.unemployment_rate * active(parent.solution[VolumeAssumptions]), 0)


def _with_spending(solver: Solver, parent: Parent, changed: Paths, flows: GovernmentFlows) -> GovernmentFlows:
    model, old, new = solver.model, parent.solution, solver.lazily([parent.paths | changed])
    economy, prices, sectors = model.economy, old.values.final_prices, old.sectors
    before, after = (
        government_demand(economy, model.programmes, old.prices, each[VolumeAssumptions])[0] for each in (old, new)
    )
    pay = ratio(after.government_employment, before.government_employment, 1.0)
    pay *= new[PriceAssumptions].wage_rate / old[PriceAssumptions].wage_rate
    inputs = ratio(after.government_purchases, before.government_purchases, 1.0)
    more = np.stack(
        [
            (sectors.wage_costs * (pay - 1)) @ economy.is_government,
            (sectors.inputs * (inputs - 1)) @ economy.is_government,
            np.vecdot(after.government_consumption - before.government_consumption, prices[..., GOVERNMENT, :]),
        ],
        axis=-1,
    )
    invested = new[CapitalAssumptions].investment.weigh(prices[..., INVESTMENT, :])
    paid, received = (
        np.tensordot(after.property_income - before.property_income, cells, 2)
        for cells in paid_and_received(len(model.budget.institutions))
    )
    on_debt, on_assets = _from_interest_rate(solver, parent, new[DebtAssumptions])
    return replace(
        flows,
        transfers=with_claimants(model.incomes, after, _claimants(parent)).transfers.sum(axis=-1),
        other_transfers=after.other_transfers,
        interest=flows.interest + paid + on_debt,
        property_income=flows.property_income + received + on_assets,
        costs=flows.costs + more,
        consumption=flows.consumption + more.sum(axis=-1),
        investment=invested @ model.incomes.investment_shares[STATE],
    )


def _from_interest_rate(solver: Solver, parent: Parent, terms: DebtAssumptions) -> tuple[Array, Array]:
    """More interest on the parent's debt, and more income from its assets."""
    opening, stocks = solver.model.finances.opening, parent.solution.finances.stocks
    paid, received = np.zeros((2, *stocks.debt.shape))
    own = stocks.in_year(0)
    for t in range(1, len(solver.years) if opening else 0):
        assert opening is not None
        last = replace(stocks.in_year(t - 1), rate=own.rate, asset_yield=own.asset_yield)
        own = carried_over(opening, last, terms.interest_rate[:, t : t + 1], terms.price_level[:, t : t + 1])
        paid[:, t] = ((own.rate - stocks.rate[:, t, None]) * own.debt)[:, 0]
        received[:, t] = ((own.asset_yield - stocks.asset_yield[:, t, None]) * own.assets)[:, 0]
    return paid, received
