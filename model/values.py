"""The solved flows in current prices, and the product taxes on them (book 4.3 and 6.2)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import INVESTMENT, STOCKS
from modis.model.arrays import Array, ratio, sum_by
from modis.model.assumptions import PriceAssumptions
from modis.model.economy import Economy
from modis.model.notes import Check, identity
from modis.model.prices import Prices
from modis.model.product_taxes import Components, ProductTaxes, bases, line_bases, rates_by_kind, wedge
from modis.model.sector_accounts import Flows
from modis.model.valuation import BasicPrices, components, mixed_price, purchasers_value


@dataclass(frozen=True)
class Values:
    purchases: Array  # (n, k)
    purchasers_prices: Array  # (n, k), at the final import shares
    basic_use: Array  # (n,), margin services included
    taxes_paid: Array  # (k,): purchasers' value less basic value and margins
    taxes_borne: Array  # (taxes, k), after refunds
    taxes_remitted: Array  # (taxes, k + 1): by each sector and purchaser less its refunds, and by importers
    taxes_volume: Array  # (taxes,): constant-price flows at base-year rates

    @property
    def taxes_collected(self) -> Array:
        collected: Array = self.taxes_remitted.sum(axis=-1)
        return collected


def value_flows(economy: Economy, taxes: ProductTaxes, prices: Prices, flows: Flows, given: PriceAssumptions) -> Values:
    rates, basic = taxes.net_rates(given.product_tax_rate, given.vat_refund), prices.basic
    # Imports that no share holds only change what stocks are worth, and bear no tax.
    unplaced = np.outer(economy.unplaced_imports, np.eye(economy.purchases.shape[1])[STOCKS])
    revalued = unplaced * (basic.imports - basic.domestic)[..., None]
    current = components(economy, basic, given.import_share, flows.purchases, flows.replaced - unplaced)
    purchases = purchasers_value(current, wedge(taxes, rates, len(economy.purchases))) + revalued
    goods = current.home_made + current.imported + revalued
    margin_volume = economy.margin_mix * (economy.margin_share * flows.purchases).sum(axis=-2, keepdims=True)
    services = margin_volume * mixed_price(basic, given.import_share)

    base = line_bases(taxes, rates, current)
    gross_rates = taxes.gross_rates(given.product_tax_rate)
    refunds = _by_tax(taxes, (gross_rates - rates) * base)
    remitted = _remitted(economy, taxes, rates, gross_rates, base, current)
    remitted[..., :-1] -= refunds

    # Base-year import shares are part of the base year's rates, as far as customs duties go.
    ones = np.ones((1, 1, len(economy.purchases)))
    constant = components(economy, BasicPrices(ones, ones, ones), economy.import_share, flows.purchases)
    final_prices = ratio(purchases, flows.purchases, prices.purchasers)
    return Values(
        purchases=purchases,
        purchasers_prices=np.where(flows.replaced == 0, prices.purchasers, final_prices),
        basic_use=(goods + services).sum(axis=-1),
        taxes_paid=(purchases - goods - current.margins).sum(axis=-2),
        taxes_borne=_by_tax(taxes, rates * base),
        taxes_remitted=remitted,
        taxes_volume=_by_tax(taxes, rates[:, :1] * line_bases(taxes, rates[:, :1], constant)).sum(axis=-1),
    )


def _by_tax(taxes: ProductTaxes, by_line: Array) -> Array:
    return sum_by(by_line.swapaxes(-1, -2), taxes.line_tax, len(taxes.names)).swapaxes(-1, -2)


def _remitted(
    economy: Economy, taxes: ProductTaxes, rates: Array, gross_rates: Array, base: Array, flows: Components
) -> Array:
    """Who hands the tax to government, before refunds (eq. 6.7).

    Producers and importers share taxes on production by their shares of the purchase. The sectors that supply
    margins share taxes on trade, and investors pay investment taxes themselves.
    """
    accounts, commodity = economy.accounts, taxes.line_commodity
    levied = gross_rates * base
    on_production = taxes.lines_of("quantity_production", "value_production", "vat_production")[:, None] * levied
    is_vat = taxes.lines_of("vat")
    if is_vat.any():
        production_base = bases(rates_by_kind(taxes, rates, len(economy.purchases)), flows)["vat_production"]
        on_production[..., is_vat, :] = (
            gross_rates[..., is_vat, :] * np.asarray(production_base)[..., commodity[is_vat], :]
        )
    imported = np.where(economy.is_produced[:, None], ratio(flows.imported, flows.home_made + flows.imported), 1.0)
    by_producers = (on_production * (1 - imported[..., commodity, :])).sum(axis=-1)
    total, on_production = levied.sum(axis=-1), on_production.sum(axis=-1)
    by_importers = on_production - by_producers + total * taxes.lines_of("customs")
    by_investors = total * taxes.lines_of("investment")
    by_traders = total - by_producers - by_importers - by_investors

    margins = np.maximum(-accounts.margins, 0)
    traders = ratio(margins @ economy.seller_share, margins.sum(), economy.seller_share[commodity])
    remitted = np.zeros((*total.shape, len(accounts.purchasers) + 1))
    remitted[..., : len(accounts.sectors)] = (
        by_producers[..., None] * economy.seller_share[commodity] + by_traders[..., None] * traders
    )
    remitted[..., INVESTMENT - 1], remitted[..., -1] = by_investors, by_importers
    return _by_tax(taxes, remitted)


def size_of(economy: Economy, values: Values) -> Array:
    """The scale against which each alternative's gaps in current prices are measured."""
    size: Array = economy.accounts.gdp + np.abs(values.basic_use).sum(axis=-1).max(axis=-1)
    return size


def check_taxes(economy: Economy, values: Values) -> Check:
    """Eq. 3.16."""
    gap = values.taxes_collected.sum(axis=-1) - values.taxes_paid.sum(axis=-1)
    return identity("taxes_collected_equal_paid", size_of(economy, values), gap)
