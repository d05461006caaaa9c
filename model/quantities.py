"""Production and household consumption, solved together (book 4.1, 5.3 and 5.4)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import HOUSEHOLDS
from modis.model.arrays import Array, pick, times, weigh
from modis.model.assumptions import PriceAssumptions, VolumeAssumptions
from modis.model.closure import Closure
from modis.model.consumption import Consumption, demand
from modis.model.depreciation import Depreciation
from modis.model.direct_taxes import MacroRates
from modis.model.economy import Economy
from modis.model.errors import CaseError, listing
from modis.model.households import household_incomes, taxpayers
from modis.model.incomes import Incomes
from modis.model.notes import Check, identity
from modis.model.prices import Prices
from modis.model.programmes import Programmes, government_demand
from modis.model.sector_accounts import Flows, sector_accounts
from modis.model.supply import Supply, spread_residual_imports
from modis.model.valuation import basic_volume


@dataclass(frozen=True)
class Quantities:
    """At base-year prices."""

    flows: Flows
    sales: Array  # (n,), home production less government's non-market output
    imports: Array  # (n,)
    consumption: Array  # (items,), by residents
    foreigners: Array  # ()
    government_purchases: Array  # (lines of government sectors,)
    consumption_gap: Array  # (): total consumption less eq. 5.10, at the solution


def solve_quantities(
    economy: Economy,
    closure: Closure,
    consumption: Consumption,
    incomes: Incomes,
    programmes: Programmes,
    prices: Prices,
    rates: MacroRates,
    depreciation: Depreciation,
    costs: PriceAssumptions,
    given: VolumeAssumptions,
) -> Quantities:
    """Solve eq. 4.11 and 5.10 exactly.

    At given prices, flows, incomes and direct taxes are all affine in total consumption. Two points therefore
    give the loop's slope, and each year is one division. Fails if that slope is one or more.
    """
    accounts = economy.accounts
    given, government_purchases = government_demand(economy, programmes, prices.purchasers, given)
    supply = Supply(economy, closure, costs, given)
    item_prices = weigh(prices.purchasers[..., HOUSEHOLDS], consumption.bridge)
    intercept, slope = demand(consumption, item_prices, given.population, given.household_consumption)
    foreigners = given.exports[..., len(accounts.commodities) :].sum(axis=-1)

    def flows_at(total: Array) -> Flows:
        residents = times(consumption.bridge, intercept + slope * total[..., None])
        return supply.flows(residents + foreigners[..., None] * consumption.foreigners_basket)

    def spent_from_income(flows: Flows) -> Array:
        value = flows.purchases * prices.purchasers
        sectors = sector_accounts(economy, flows, prices.purchasers, value, prices, depreciation, costs)
        index = taxpayers(accounts, flows.labour, given)
        income = household_incomes(incomes, rates, sectors, index, costs.price_level, given).motivating
        spent: Array = (income * consumption.propensities).sum(axis=-1) / consumption.price_index(item_prices)
        return spent

    base = np.full(foreigners.shape, consumption.volume.sum())
    at_zero = spent_from_income(flows_at(0 * base))
    induced = (spent_from_income(flows_at(base)) - at_zero) / base
    for case in np.argwhere(induced >= 1)[:1]:
        largest = listing(pick(consumption.items, np.argsort(-slope[tuple(case)])[:3]))
        raise CaseError(
            case,
            f"the consumption loop diverges: each unit spent, mostly on {largest}, induces "
            f"{induced[tuple(case)]:.3g} more; look at consumption.propensities in modis.toml, and at wages and taxes",
        )
    total, autonomous = np.empty(base.shape), np.empty(base.shape)
    for year in range(base.shape[1]):
        previous = total[:, year - 1] if year else consumption.previous_total
        autonomous[:, year] = consumption.constant + given.consumption_constant[:, year] + consumption.lag * previous
        total[:, year] = (autonomous[:, year] + at_zero[:, year]) / (1 - induced[:, year])

    preliminary = flows_at(total)
    flows = spread_residual_imports(economy, closure, costs.import_share, preliminary)
    return Quantities(
        flows=flows,
        sales=times(economy.activities.outputs, flows.activity),
        imports=(costs.import_share * basic_volume(economy, flows.purchases) + flows.replaced).sum(axis=-1),
        consumption=intercept + slope * total[..., None],
        foreigners=foreigners,
        government_purchases=government_purchases,
        consumption_gap=total - autonomous - spent_from_income(preliminary),
    )


def check_quantities(economy: Economy, quantities: Quantities) -> list[Check]:
    use = basic_volume(economy, quantities.flows.purchases).sum(axis=-1)
    size = economy.accounts.gdp + np.abs(use).sum(axis=-1).max(axis=-1)
    return [
        identity("supply_equals_use_constant", size, quantities.sales + quantities.imports - use),
        identity("consumption_function_holds", size, quantities.consumption_gap),
    ]
