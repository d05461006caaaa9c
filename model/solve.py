"""A whole solution in memory, and the iteration that makes it consistent (book 4.3 and 6.1)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from modis.model.accounts import HOUSEHOLD_GROUPS, STOCKS
from modis.model.arrays import Array, pick, ratio
from modis.model.assumptions import (
    CapitalAssumptions,
    PaymentAssumptions,
    PriceAssumptions,
    TaxAssumptions,
    VolumeAssumptions,
)
from modis.model.budget import ACCOUNTS
from modis.model.calibration import Calibration
from modis.model.depreciation import depreciate
from modis.model.direct_taxes import implied_income, macro_rates
from modis.model.errors import CaseError, listing
from modis.model.institutions import Institutions, institutional_accounts
from modis.model.national_accounts import ITEMS, NationalAccounts, national_accounts
from modis.model.prices import Prices, solve_prices
from modis.model.quantities import Quantities, solve_quantities
from modis.model.scenarios import Paths, part
from modis.model.sector_accounts import SectorAccounts, sector_accounts
from modis.model.valuation import basic_volume
from modis.model.values import value_flows
from modis.model.variables import Variable

ITERATIONS = 200
TOLERANCE = 1e-12
HEADLINES = (
    "gdp_constant",
    "household_consumption_constant",
    "consumer_prices",
    "direct_taxes",
    "government_net_lending",
)


@dataclass(frozen=True)
class Solution:
    prices: Prices
    quantities: Quantities
    sectors: SectorAccounts
    totals: NationalAccounts
    institutions: Institutions

    def headlines(self) -> Array:
        consumption, items = self.totals.constant[..., ITEMS.index("household_consumption")], self.institutions.items
        return np.stack(
            [
                self.totals.constant[..., ITEMS.index("gdp")],
                consumption,
                ratio(self.totals.value("household_consumption"), consumption, np.nan),
                items["direct_taxes"][..., ACCOUNTS].sum(axis=-1),
                items["net_lending"][..., ACCOUNTS].sum(axis=-1),
            ],
            axis=-1,
        )


def solve(model: Calibration, variables: Mapping[str, Variable], alternatives: list[Paths]) -> Solution:
    """The stages in their order."""
    costs, given = part(PriceAssumptions, variables, alternatives), part(VolumeAssumptions, variables, alternatives)
    economy, incomes, consumption, programmes = model.economy, model.incomes, model.consumption, model.programmes
    rates = macro_rates(model.schedules, incomes, part(TaxAssumptions, variables, alternatives))
    prices = solve_prices(economy, model.formation, model.taxes, costs)
    used_up = depreciate(model.capital, part(CapitalAssumptions, variables, alternatives))
    quantities = solve_quantities(
        economy, model.closure, consumption, incomes, programmes, prices, rates, used_up, costs, given
    )
    flows = quantities.flows
    values = value_flows(economy, model.taxes, prices, flows, costs)
    sectors = sector_accounts(economy, flows, values.purchasers_prices, values.purchases, prices, used_up, costs)
    totals = national_accounts(consumption, prices, quantities, values, sectors)
    payments = part(PaymentAssumptions, variables, alternatives)
    institutions = institutional_accounts(
        economy,
        incomes,
        consumption,
        programmes,
        model.budget,
        rates,
        quantities,
        values,
        sectors,
        totals,
        costs,
        given,
        payments,
    )
    return Solution(prices, quantities, sectors, totals, institutions)


def make_consistent(model: Calibration, variables: Mapping[str, Variable], paths: Paths) -> tuple[Paths, Array, Array]:
    """Iterate expected incomes, and the import shares behind the preliminary prices, until they equal the results.

    Returns the solved paths, and the headlines (years, HEADLINES) of the staged and of the consistent solution.
    """
    economy, staged = model.economy, None
    adjusted = model.closure.balanced_by("imports")[:, None] & (
        np.arange(economy.purchases.shape[1]) < economy.purchases.shape[1] + STOCKS
    )
    for _ in range(ITERATIONS):
        solution = solve(model, variables, [paths])
        staged = solution.headlines()[0] if staged is None else staged
        households, flows = solution.institutions.households, solution.quantities.flows
        implied = implied_income(model.incomes, part(TaxAssumptions, variables, [paths]))
        expected = ratio(households.taxable, households.taxpayers * model.incomes.taxable_income * implied, 1.0)
        expected = np.maximum(expected[0], 1e-3)
        shift = ratio(flows.replaced * adjusted, basic_volume(economy, flows.purchases))[0]
        expected[0], shift[0] = 1.0, 0.0
        income_gap, share_gap = np.abs(expected - paths["expected_income"]), np.abs(shift).max(axis=-1)
        if max(income_gap.max(), share_gap.max()) <= TOLERANCE:
            return paths, staged, solution.headlines()[0]
        paths = paths | {
            "expected_income": expected,
            "import_share": np.clip(paths["import_share"] + 100 * shift, 0, 100),
        }
    gaps = np.hstack([income_gap, share_gap])
    year = int(gaps.max(axis=1).argmax())
    worst = listing(pick(HOUSEHOLD_GROUPS + economy.accounts.commodities, gaps[year] > TOLERANCE))
    raise CaseError(
        (0, year), f"no consistent solution: the incomes or import shares of {worst} still move by {gaps.max():.1e}"
    )
