"""Production and household consumption, solved together (book 4.1, 5.3 and 5.4)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import HOUSEHOLDS, INVESTMENT
from modis.model.arrays import Array, pick, sum_by, weigh
from modis.model.assumptions import Matrices, PriceAssumptions, VolumeAssumptions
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
from modis.model.sector_accounts import Production, sector_accounts
from modis.model.supply import Flows, Supply


@dataclass(frozen=True)
class Quantities:
    """At base-year prices."""

    flows: Flows
    sales: Array  # (n,), home production less government's non-market output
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
    matrices: Matrices,
    given: VolumeAssumptions,
    injected: Array | float = 0.0,
) -> Quantities:
    """Solve eq. 4.11 and 5.10 exactly.

    At given prices, flows, incomes and direct taxes are all affine in total consumption. Two points therefore
    give the loop's slope, and each year is one division. Fails if that slope is one or more.
    """
    accounts = economy.accounts
    given, government_purchases = government_demand(economy, programmes, prices, given)
    item_prices = consumption.item_prices(prices.final[..., HOUSEHOLDS, :])
    intercept, slope = demand(consumption, item_prices, given)
    foreigners = given.exports[..., len(accounts.commodities) :].sum(axis=-1)
    bought = consumption.purchases(intercept) + foreigners[..., None] * consumption.foreigners_basket
    households = bought, consumption.purchases(slope)
    supply = Supply(economy, closure, matrices, costs, given, depreciation.investment, households, injected)
    used_up, cost_of_living = depreciation.value(prices.final[..., INVESTMENT, :]), consumption.price_index(item_prices)

    def spent_from_income(made: Production) -> Array:
        inputs = sum_by(prices.inputs * made.levels, economy.users, len(accounts.sectors))
        sectors = sector_accounts(economy, made, inputs, used_up, prices, depreciation, costs)
        index = taxpayers(accounts, made.labour, given)
        income = household_incomes(incomes, rates, sectors, index, costs.price_level, given).motivating
        spent: Array = (income * given.propensity_to_consume).sum(axis=-1) / cost_of_living
        return spent

    base = np.full(foreigners.shape, consumption.volume.sum())
    at_zero = spent_from_income(supply.production(0 * base))
    induced = (spent_from_income(supply.production(base)) - at_zero) / base
    for case in np.argwhere(induced >= 1)[:1]:
        largest = listing(pick(consumption.items, np.argsort(-slope[tuple(case)])[:3]))
        raise CaseError(
            case,
            f"the consumption loop diverges: each unit spent, mostly on {largest}, induces "
            f"{induced[tuple(case)]:.3g} more; look at consumption.propensities in modis.toml, and at wages and taxes",
        )
    total, autonomous = np.empty(base.shape), consumption.constant(given)
    for year in range(base.shape[1]):
        autonomous[:, year] += given.consumption_lag[:, year] * (
            total[:, year - 1] if year else consumption.previous_total
        )
        total[:, year] = (autonomous[:, year] + at_zero[:, year]) / (1 - induced[:, year])

    flows = supply.flows(total)
    return Quantities(
        flows=flows,
        sales=weigh(flows.production.drivers, economy.outputs_per_driver),
        consumption=intercept + slope * total[..., None],
        foreigners=foreigners,
        government_purchases=government_purchases,
        consumption_gap=total - autonomous - spent_from_income(flows.production),
    )


def check_quantities(economy: Economy, quantities: Quantities) -> list[Check]:
    flows = quantities.flows
    size = economy.accounts.gdp + np.abs(flows.use).sum(axis=-1).max(axis=-1)
    return [
        identity("supply_equals_use_constant", size, quantities.sales + flows.imports - flows.use),
        identity("consumption_function_holds", size, quantities.consumption_gap),
    ]
