"""The solved flows in current prices, and the product taxes on them (book 4.3 and 6.2)."""

from dataclasses import dataclass

import numpy as np

from modis.model.arrays import Array, ratio, sum_by
from modis.model.assumptions import PriceAssumptions
from modis.model.economy import Economy
from modis.model.notes import Check, identity
from modis.model.prices import Prices
from modis.model.product_taxes import ProductTaxes, revenue, wedge
from modis.model.sector_accounts import Flows
from modis.model.valuation import BasicPrices, components, mixed_price, purchasers_value


@dataclass(frozen=True)
class Values:
    purchases: Array  # (n, k)
    purchasers_prices: Array  # (n, k), at the final import shares
    basic_use: Array  # (n,), margin services included
    taxes_paid: Array  # (k,): purchasers' value less basic value and margins
    taxes_collected: Array  # (taxes,)
    taxes_volume: Array  # (taxes,): constant-price flows at base-year rates


def value_flows(economy: Economy, taxes: ProductTaxes, prices: Prices, flows: Flows, given: PriceAssumptions) -> Values:
    rates, basic = given.product_tax_rate, prices.basic
    current = components(economy, basic, given.import_share, flows.purchases, flows.replaced)
    purchases = purchasers_value(current, wedge(taxes, rates, len(economy.purchases)))
    goods = np.asarray(current.home_made + current.imported)

    margin_volume = economy.margin_mix * (economy.margin_share * flows.purchases).sum(axis=-2, keepdims=True)
    services = margin_volume * mixed_price(basic, given.import_share)

    def by_tax(by_line: Array) -> Array:
        return sum_by(by_line.sum(axis=-1), taxes.line_tax, len(taxes.names))

    ones = np.ones(basic.domestic.shape)
    constant = components(economy, BasicPrices(ones, ones, ones), given.import_share, flows.purchases, flows.replaced)
    return Values(
        purchases=purchases,
        purchasers_prices=np.where(
            flows.replaced == 0, prices.purchasers, ratio(purchases, flows.purchases, prices.purchasers)
        ),
        basic_use=(goods + services).sum(axis=-1),
        taxes_paid=(purchases - goods - current.margins).sum(axis=-2),
        taxes_collected=by_tax(revenue(taxes, rates, current)),
        taxes_volume=by_tax(revenue(taxes, rates[:, :1], constant)),
    )


def size_of(economy: Economy, values: Values) -> Array:
    """The scale against which each alternative's gaps in current prices are measured."""
    size: Array = economy.accounts.gdp + np.abs(values.basic_use).sum(axis=-1).max(axis=-1)
    return size


def check_taxes(economy: Economy, values: Values) -> Check:
    """Eq. 3.16."""
    gap = values.taxes_collected.sum(axis=-1) - values.taxes_paid.sum(axis=-1)
    return identity("taxes_collected_equal_paid", size_of(economy, values), gap)
