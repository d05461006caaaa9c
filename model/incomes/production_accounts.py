"""Each sector's production account, given its activity levels and purchases (book 5.2 and 5.4)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modis.model.basics.arrays import Array, ratio, weigh
from modis.model.basics.assumptions import PriceAssumptions
from modis.model.prices.carbon import paid_by_sectors
from modis.model.prices.domestic_prices import Prices
from modis.model.production.depreciation import Depreciation
from modis.model.production.economy import Economy
from modis.model.production.given_production import Closure
from modis.model.production.government_output import government_output


@dataclass(frozen=True)
class Production:
    """At base-year prices."""

    drivers: Array  # each commodity's supply as a main product, and then the given purchases' indices
    levels: Array  # the activities' output, and then the given purchases' indices
    sales: Array  # (m,)
    inputs: Array  # (m,), at purchasers' prices
    diverted: Array  # (given commodities,): the residuals that are part of those inputs, at basic prices
    exported: Array  # (n,), home-made, at basic prices
    labour: Array  # (m,), the index of employment

    def activity(self, economy: Economy) -> Array:
        return self.levels[..., : len(economy.market_share)]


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
    carbon: Array  # the carbon price, which is a tax on production too
    depreciation: Array

    @cached_property
    def net_production_taxes(self) -> Array:
        total: Array = self.sector_taxes.sum(axis=-2) + self.carbon
        return total

    @property
    def employer_contributions(self) -> Array:
        """Employers' social security contributions (book, eq. 6.2).

            contributions = employers' rate * wages = wage costs - wages

        The book prints (1 + t_F) Y_W, which is the wage costs.
        """
        return self.wage_costs - self.wages

    @cached_property
    def surplus(self) -> Array:
        """Net operating surplus (book, eq. 5.24).

            surplus = output - inputs - wage costs - net taxes on production - depreciation

        At given prices this is linear in activity levels, and the book writes it so: Pi_E S_P + Y_E*.
        """
        return self.output - self.inputs - self.wage_costs - self.net_production_taxes - self.depreciation


def labour_index(economy: Economy, sales: Array, productivity: Array, government_employment: Array) -> Array:
    """The index of each sector's employment (book, eq. 5.7 and 5.8).

        employment = index of gross output / productivity      in a market sector
        employment = as given (N_W*)                           in a government sector

    The book has value added in place of gross output, and lets employment be given in some industries too.
    """
    output_index = sales * economy.per_output
    return np.where(economy.follows_output, output_index / productivity, government_employment)


def input_values(economy: Economy, closure: Closure, prices: Prices, made: Production) -> Array:
    """What each sector's inputs cost, with its share of any residual that goes to inputs."""
    by_coefficients = economy.sum_users(prices.inputs * made.levels)
    residuals = made.diverted * prices.basic.domestic.take(closure.given, axis=-1)
    return by_coefficients + residuals @ closure.users


def sector_accounts(
    economy: Economy,
    made: Production,
    inputs: Array,
    capital_price: Array,
    prices: Prices,
    depreciation: Depreciation,
    given: PriceAssumptions,
) -> SectorAccounts:
    """`inputs` is their value, and `capital_price` the price of depreciation."""
    labour_volume = economy.accounts.wage_costs * made.labour
    wage_costs = labour_volume * prices.labour
    depreciation_volume = depreciation.volume + depreciation.per_unit * made.sales
    depreciation_value = depreciation_volume * capital_price
    sales_value = _sales_value(economy, made, prices)

    base_costs = economy.variable_costs + depreciation.base
    volume_index = ratio(made.inputs + labour_volume + depreciation_volume, base_costs, 1.0)
    constant = government_output(economy, volume_index, made.sales)
    value_index = ratio(inputs + wage_costs + depreciation_value, base_costs, 1.0)
    current = government_output(economy, value_index, sales_value)
    carbon = paid_by_sectors(economy, prices.carbon, made.levels)
    non_market = current.consumption + carbon * economy.is_government  # their output is their costs
    return SectorAccounts(
        output_volume=made.sales + constant.consumption,
        inputs_volume=made.inputs,
        non_market_volume=constant.consumption,
        output=sales_value + non_market,
        inputs=inputs,
        non_market=non_market,
        wage_costs=wage_costs,
        wages=_wages(wage_costs, given.employer_contribution_rate),
        sector_taxes=sector_taxes(economy, made, current.costs, given),
        carbon=carbon,
        depreciation=depreciation_value,
    )


def _wages(wage_costs: Array, employer_rate: Array) -> Array:
    """Each sector's wages (book, eq. 5.23).

        wages = wage costs / (1 + employers' rate) = base-year wages * index of employment * wage rate

    Employment is linear in output or given, so this is the book's Pi_W S_P + Y_W*.
    """
    return wage_costs / (1 + employer_rate)


def _sales_value(economy: Economy, made: Production, prices: Prices) -> Array:
    """Exports are shared among a commodity's producers by their base-year sales (book 4.3)."""
    by_activity = prices.outputs * made.activity(economy)
    at_home_prices = economy.sum_activities(by_activity)
    export_premium = (prices.basic.exports - prices.basic.domestic) * made.exported
    return at_home_prices + weigh(export_premium, economy.seller_share)


def sector_taxes(economy: Economy, made: Production, government_costs: Array, given: PriceAssumptions) -> Array:
    """A market sector's are given, as amounts or per unit. A government sector's follow the index of its costs."""
    of_market = given.sector_tax
    if economy.taxes_per_unit:
        of_market = of_market * ratio(made.sales, economy.accounts.output, 1.0)[..., None, :]
    of_government = given.base_sector_tax * government_costs[..., None, :]
    return np.where(economy.is_government, of_government, of_market)
