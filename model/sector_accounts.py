"""Each sector's production account, given its activity levels and purchases (book 5.2, eq. 5.8, 5.23, 5.24)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import EXPORTS, HOUSEHOLDS, INVESTMENT
from modis.model.arrays import Array, ratio, sum_by, weigh
from modis.model.assumptions import PriceAssumptions
from modis.model.depreciation import Depreciation
from modis.model.economy import Economy
from modis.model.government import government_output
from modis.model.prices import Prices
from modis.model.valuation import basic_volume


@dataclass(frozen=True)
class Flows:
    """Market flows at base-year prices."""

    activity: Array  # (activities,)
    purchases: Array  # (n, k), at purchasers' prices
    replaced: Array  # (n, k): home-made volume that imports replace, beyond the import shares
    labour: Array  # (m,), the index of employment


@dataclass(frozen=True)
class SectorAccounts:
    """Each (m,), in current prices unless it is a volume."""

    output_volume: Array
    inputs_volume: Array
    non_market_volume: Array
    output: Array
    inputs: Array
    non_market: Array
    wage_costs: Array
    wages: Array
    sector_taxes: Array  # (taxes, m)
    depreciation: Array

    @property
    def net_production_taxes(self) -> Array:
        total: Array = self.sector_taxes.sum(axis=-2)
        return total

    @property
    def surplus(self) -> Array:
        return self.output - self.inputs - self.wage_costs - self.net_production_taxes - self.depreciation


def sales_volume(economy: Economy, activity: Array) -> Array:
    return sum_by(activity, economy.activities.sector, len(economy.accounts.sectors))


def labour_index(economy: Economy, activity: Array, productivity: Array, government_employment: Array) -> Array:
    """Employment follows gross output over productivity, except where it is given."""
    needed = ratio(sales_volume(economy, activity), economy.accounts.output) / productivity
    return np.where(economy.follows_output, needed, government_employment)


def home_made_exports(economy: Economy, flows: Flows, import_share: Array) -> Array:
    """Exports less re-exports at base-year basic prices, (n,)."""
    exported = basic_volume(economy, flows.purchases[..., EXPORTS:], slice(EXPORTS, None))[..., 0]
    home_made: Array = exported * (1 - import_share[..., EXPORTS]) - flows.replaced[..., EXPORTS]
    return home_made


def sector_accounts(
    economy: Economy,
    flows: Flows,
    purchasers_prices: Array,
    purchases_value: Array,
    prices: Prices,
    depreciation: Depreciation,
    given: PriceAssumptions,
) -> SectorAccounts:
    """Exports are shared among a commodity's producers by their base-year sales (book 4.3)."""
    accounts, activities, basic = economy.accounts, economy.activities, prices.basic
    sold = sales_volume(economy, flows.activity)
    at_home_prices = sum_by(
        weigh(basic.domestic, activities.outputs) * flows.activity, activities.sector, sold.shape[-1]
    )
    export_gain = (basic.exports - basic.domestic) * home_made_exports(economy, flows, given.import_share)
    sales = at_home_prices + weigh(export_gain, economy.seller_share)

    inputs_volume = flows.purchases[..., :HOUSEHOLDS].sum(axis=-2)
    inputs = purchases_value[..., :HOUSEHOLDS].sum(axis=-2)
    labour = accounts.wage_costs * flows.labour
    wage_costs = labour * prices.labour
    used_up = depreciation.value(purchasers_prices[..., INVESTMENT])
    constant = government_output(economy, inputs_volume, labour, depreciation.volume, sold)
    current = government_output(economy, inputs, wage_costs, used_up, sales)
    return SectorAccounts(
        output_volume=sold + constant.consumption,
        inputs_volume=inputs_volume,
        non_market_volume=constant.consumption,
        output=sales + current.consumption,
        inputs=inputs,
        non_market=current.consumption,
        wage_costs=wage_costs,
        wages=wage_costs / (1 + given.employer_contribution_rate),
        sector_taxes=np.where(
            economy.is_government, given.sector_tax[:, :1] * current.costs[..., None, :], given.sector_tax
        ),
        depreciation=used_up,
    )
