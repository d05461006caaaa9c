"""Rules of thumb for who pays net taxes and margins and who buys imports, where the accounts do not say."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import cpa
from modis.model.accounts.supply_use import (
    EXPORTS,
    FINAL_PURCHASERS,
    GOVERNMENT,
    HOUSEHOLDS,
    INVESTMENT,
    STOCKS,
    Accounts,
)
from modis.model.basics.arrays import NOISE, Array, ratio

# The part of a purchasers' value that VAT is at a rate of 20%, which is about the usual one.
VAT_IN_PRICE = 1 / 6
# Where the tables force this part of imports to be re-exported, the economy is an entrepot.
ENTREPOT = 0.05


@dataclass(frozen=True)
class ByRule:
    layer: Array  # (n, k)
    limit: Array  # (n, k): how large fitting may make each cell
    description: str


def tax_rule(accounts: Accounts) -> ByRule:
    """VAT falls on those who cannot deduct it. Taxes beyond that are excises, which producers pay too.

    Those who cannot deduct are consumers, exempt and government sectors, and investors in buildings, with 0.3 of other
    investment and 0.05 of other inputs. Excises have half the weight for producers, and little on their own industry's
    products. Exports carry neither, and subsidies go evenly to home use. A cell's rate is bounded by three times the
    commodity's average, or by 20% of the purchase if that is more.
    """
    totals, base = accounts.net_taxes, _tax_base(accounts)
    at_home = _market_cells(accounts)
    at_home[:, EXPORTS] = 0.0

    bears_vat = _not_deducted(accounts) * at_home
    most_vat = VAT_IN_PRICE * (bears_vat * np.maximum(base, 0)).sum(axis=1)
    vat = np.clip(totals, 0, most_vat)

    bears_excises = at_home * (1 - 0.8 * _own_industry(accounts))  # raw materials for the same product go free
    bears_excises[:, :HOUSEHOLDS] *= 0.5
    bears_rest = np.where(totals[:, None] > 0, bears_excises, at_home)
    layer = _spread(vat, base, bears_vat) + _spread(totals - vat, base, bears_rest)

    average = _average_rate(totals, base, at_home)
    generous = np.maximum(3 * average, np.where(totals > 0, 0.2, 0.0))
    ceiling = np.maximum((1 + average) / 2, 1.5 * average * (average > 1))
    limit = np.minimum(generous, ceiling)[:, None] * np.abs(base)
    return ByRule(layer, limit, "by rule: VAT on those who cannot deduct it, the rest on all home use")


def margin_rule(accounts: Accounts, net_taxes: Array) -> ByRule:
    """The margins on goods. Households pay retail and wholesale margins, others only wholesale.

    A cell's rate is bounded halfway from the commodity's average to the whole purchase.
    """
    totals = np.maximum(accounts.margins, 0)
    base = accounts.use - net_taxes
    weights = 0.5 * _market_cells(accounts)
    weights[:, HOUSEHOLDS] = 1.0
    average = _average_rate(totals, base, weights)
    limit = np.maximum((1 + average) / 2, average)[:, None] * np.abs(base)
    return ByRule(_spread(totals, base, weights), limit, "by rule: households pay twice the rate of other purchasers")


def import_rule(accounts: Accounts, basic: Array) -> ByRule:
    """Home purchasers have one import share, and exports a smaller one that grows with import penetration.

    Where imports exceed home use, the tables prove that goods are re-exported. The more of that there is, the nearer
    the exports of all goods come to the home share.
    """
    production = accounts.make.sum(axis=1)
    is_good = accounts.margins > 0
    penetration = np.clip(ratio(accounts.imports, accounts.imports + production), 0, 1)
    re_exported = np.clip(basic[:, EXPORTS] - production, 0, np.maximum(accounts.imports, 0)) * is_good
    entrepot = min(1.0, float(ratio(re_exported.sum(), accounts.imports.sum())) / ENTREPOT)
    weights = _market_cells(accounts)
    weights[:, EXPORTS] = penetration**2 + (1 - penetration**2) * entrepot * is_good
    flows = weights * basic
    home_share = np.abs(ratio(accounts.imports, np.abs(flows).sum(axis=1)))
    description = "by rule: one share for all home purchasers of a commodity, and a smaller one for exports"
    return ByRule(flows * home_share[:, None], np.abs(basic), description)


def with_sales_replacing_imports(accounts: Accounts, basic: Array, imported: Array) -> Array:
    """A negative use is a sale: from stocks, of used equipment, or to non-residents. It replaces other supply.

    Sales that exceed all that is made for the market cannot be replacing home production, which would turn negative as
    soon as they grew faster than the purchases. Where imports can take them, all the commodity's uses get one share.
    Stocks may hold earlier years' production, so they only count where nothing is made for the market.
    """
    production, home_made = accounts.make.sum(axis=1), basic - imported
    non_market = np.clip(home_made[:, GOVERNMENT], 0, np.maximum(production, 0)) * accounts.consumed_by_government
    market_use = basic.copy()
    market_use[:, GOVERNMENT] -= non_market
    for_the_market = production - non_market
    sold = np.where(basic < 0, np.maximum(-home_made, 0), 0.0)
    sold[for_the_market > NOISE * accounts.gdp, STOCKS] = 0.0
    sales = sold.sum(axis=1)
    replace_imports = (production > 0) & (sales > for_the_market + NOISE * accounts.gdp) & (sales < accounts.imports)
    share = ratio(accounts.imports, accounts.imports + for_the_market)
    return np.where(replace_imports[:, None], share[:, None] * market_use, imported)


def _market_cells(accounts: Accounts) -> Array:
    """One for each cell, but zero for government's consumption of what it mainly consumes itself."""
    cells = np.ones(accounts.use.shape)
    cells[accounts.consumed_by_government, GOVERNMENT] = 0.0
    return cells


def _own_industry(accounts: Accounts) -> Array:
    """Each sector's share of the output of each commodity, (n, k)."""
    made = np.maximum(accounts.make, 0)
    return np.pad(ratio(made, made.sum(axis=1, keepdims=True)), ((0, 0), (0, len(FINAL_PURCHASERS))))


def _not_deducted(accounts: Accounts) -> Array:
    """The part of each purchase on which the purchaser cannot deduct VAT."""
    is_exempt = (cpa.by_division(accounts.divisions, cpa.EXEMPT, 0.0) > 0) | accounts.consumed_by_government
    part = np.ones(accounts.use.shape)
    part[:, :HOUSEHOLDS] = np.where(is_exempt[accounts.main_commodity], 1.0, 0.05)
    part[:, INVESTMENT] = cpa.by_division(accounts.divisions, cpa.PROPERTY, 0.3)
    part[:, STOCKS] = 0.05
    return part


def _tax_base(accounts: Accounts) -> Array:
    """The use table. A margin service that nobody buys on its own is taxed where it is bought with goods."""
    purchasers_shares = ratio(accounts.use, accounts.use.sum(axis=1, keepdims=True))
    margins_paid = np.maximum(accounts.margins, 0) @ purchasers_shares
    as_margins = np.outer(-accounts.margins, ratio(margins_paid, margins_paid.sum()))
    only_margin = (accounts.margins < 0) & ~accounts.use.any(axis=1)
    return np.where(only_margin[:, None], as_margins, accounts.use)


def _weighted(base: Array, weights: Array) -> Array:
    """The base times the weights. A row that they would empty keeps its whole base."""
    flows = base * np.where((weights * base).any(axis=1, keepdims=True), weights, 1.0)
    # Where purchases and withdrawals from stock nearly cancel, one rate for both would be absurdly high.
    cancelling = np.abs(flows.sum(axis=1)) < 0.5 * np.abs(flows).sum(axis=1)
    return np.where(cancelling[:, None], np.maximum(flows, 0), flows)


def _spread(totals: Array, base: Array, weights: Array) -> Array:
    """Row totals, in proportion to the weighted base."""
    flows = _weighted(base, weights)
    return flows * ratio(totals, flows.sum(axis=1))[:, None]


def _average_rate(totals: Array, base: Array, weights: Array) -> Array:
    """Each row's, on the cells that have a weight."""
    counted = np.where(_weighted(base, weights) != 0, base, 0)
    return np.abs(ratio(totals, counted.sum(axis=1)))
