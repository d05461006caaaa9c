"""Who bears each product tax, and who hands it over (book 6.2)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS, INVESTMENT
from modis.model.basics.arrays import Array, Index, ratio
from modis.model.basics.assumptions import Matrices
from modis.model.basics.shared_matrices import groups
from modis.model.outcomes.product_tax_revenue import replacements, use_table
from modis.model.prices.carbon import paid_by_households
from modis.model.prices.domestic_prices import Prices
from modis.model.prices.valuation import BasicPrices, valued
from modis.model.production.economy import Economy
from modis.model.production.given_production import Closure
from modis.model.production.inputs import inputs_under
from modis.model.production.purchases import Amount, Components, content
from modis.model.quantities.commodity_balances import irregular
from modis.model.quantities.supply import Flows
from modis.model.taxes.product_taxes import VAT_KINDS, Lines, ProductTaxes, bases

_ON_PRODUCTION = ("quantity_production", "value_production", "vat_production", "vat")
# The columns of the results are the purchasers, and then the importers.
PURCHASERS, IMPORTERS, INVESTORS = slice(-1), -1, INVESTMENT - 1


@dataclass(frozen=True)
class _Levy:
    """One kind of tax in one year. The amounts are (its lines, k)."""

    kind: str
    lines: Lines
    charged: Array  # before refunds
    borne: Array  # after refunds
    on_production: Array | None  # the part of `charged` that producers and importers collect


def incidence(
    economy: Economy, closure: Closure, taxes: ProductTaxes, prices: Prices, flows: Flows, matrices: Matrices
) -> tuple[Array, Array]:
    """Taxes borne after refunds, and taxes remitted less refunds: each (taxes, purchasers and then importers).

    Any carbon price on households is the last tax, and they hand it over themselves.
    """
    shape = *prices.margins.shape[:2], len(taxes.names), len(economy.accounts.purchasers) + 1
    borne, remitted = np.zeros(shape), np.zeros(shape)
    traders = _traders(economy)
    replaced_rows = irregular(economy, closure)
    for shared, cases in groups([*matrices.regime, matrices.quantity_tax_rate]):
        import_share, structure, value_tax_rate, refund, quantity_tax_rate = shared
        quantity_rates = taxes.of_quantity_taxes(quantity_tax_rate)
        net_rates = taxes.of_value_taxes(value_tax_rate, refund) | quantity_rates
        gross_rates = taxes.of_value_taxes(value_tax_rate, None) | quantity_rates
        summed = taxes.summed(net_rates)
        unit = content(economy, import_share)
        inputs = inputs_under(economy, structure)
        for case in zip(*cases, strict=True):
            basic = BasicPrices(*(each[case] for each in vars(prices.basic).values()))
            volume = use_table(economy, inputs, flows.production.levels[case], flows.final[case])
            bought = valued(unit, basic, prices.margins[case], volume)
            _add_to_rows(bought, replaced_rows, replacements(basic, replaced_rows, flows.replaced[case]))
            home_share = _home_share(economy, bought)
            base = bases(summed, bought)
            for kind, lines in taxes.lines.items():
                levy = _levy(kind, lines, net_rates[kind], gross_rates[kind], base)
                borne[case][:, PURCHASERS] += lines.to_tax.T @ levy.borne
                _deduct_refunds(remitted[case], levy)
                _add_collected(remitted[case], levy, home_share, economy.seller_share, traders)
    if not prices.carbon.exist:
        return borne, remitted
    on_fuel = np.zeros((*shape[:2], 1, shape[-1]))
    on_fuel[..., 0, HOUSEHOLDS - 1] = paid_by_households(prices.carbon, flows.final[..., HOUSEHOLDS, :])
    return np.concatenate([borne, on_fuel], axis=-2), np.concatenate([remitted, on_fuel], axis=-2)


def _traders(economy: Economy) -> Array:
    """(n, m): each sector's part of the supply of margins; or of the commodity, in tables without margins."""
    supplied = np.maximum(-economy.accounts.margins, 0)
    return ratio(supplied @ economy.seller_share, supplied.sum(), economy.seller_share)


def _add_to_rows(bought: Components, rows: Index, change: Components) -> None:
    np.asarray(bought.home_made)[rows] += change.home_made
    np.asarray(bought.imported)[rows] += change.imported


def _home_share(economy: Economy, bought: Components) -> Array:
    """(n, k): the home-made part of each purchase's current basic value."""
    return ratio(bought.home_made, bought.home_made + bought.imported, 1.0) * economy.is_produced[:, None]


def _levy(kind: str, lines: Lines, net_rate: Array, gross_rate: Array, base: dict[str, Amount]) -> _Levy:
    own_base = np.asarray(base[kind])[lines.commodity]
    borne = net_rate * own_base
    charged = gross_rate * own_base if kind in VAT_KINDS else borne
    if kind == "vat":  # it covers both production and trade
        return _Levy(kind, lines, charged, borne, gross_rate * np.asarray(base["vat_production"])[lines.commodity])
    return _Levy(kind, lines, charged, borne, charged if kind in _ON_PRODUCTION else None)


def _add_collected(remitted: Array, levy: _Levy, home_share: Array, sellers: Array, traders: Array) -> None:
    """The taxes that each sector collects on its sales (book, eq. 6.7 and 6.9).

        collected by a sector = sum over commodities of the tax charged on it * the sector's share      (M)

    Taxes on production are collected by the producers of what is home-made, by their base-year sales, and by importers.
    The suppliers of margins collect taxes on trade. Importers hand over customs duties, and investors investment taxes.
    The book has parts of the trade sector in place of both. The amounts are added to `remitted`.
    """
    to_tax, commodity = levy.lines.to_tax.T, levy.lines.commodity
    by_sectors = remitted[:, : sellers.shape[1]]
    rest = levy.charged.sum(axis=1)
    if levy.on_production is not None:
        on_production = levy.on_production.sum(axis=1)
        on_home_made = np.einsum("lk,lk->l", levy.on_production, home_share[commodity])
        by_sectors += (to_tax * on_home_made) @ sellers[commodity]
        remitted[:, IMPORTERS] += to_tax @ (on_production - on_home_made)
        rest = rest - on_production
    if levy.kind == "customs":
        remitted[:, IMPORTERS] += to_tax @ rest
    elif levy.kind == "investment":
        remitted[:, INVESTORS] += to_tax @ rest
    elif rest.any():
        by_sectors += (to_tax * rest) @ traders[commodity]


def _deduct_refunds(remitted: Array, levy: _Levy) -> None:
    """The VAT that each sector hands over (book, eq. 6.10).

        remitted = VAT collected on its sales - the refunded part of the VAT on its purchases

    This takes the second term from `remitted`, for final purchasers too. The book's formula has a full refund.
    """
    if levy.kind in VAT_KINDS:
        remitted[:, PURCHASERS] -= levy.lines.to_tax.T @ (levy.charged - levy.borne)
