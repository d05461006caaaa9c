"""Domestic prices (book 4.2 and 5.6, eq. 4.26)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import HOUSEHOLDS
from modis.model.arrays import Array, pick, ratio, weigh
from modis.model.assumptions import PriceAssumptions
from modis.model.economy import Economy
from modis.model.errors import CaseError, listing
from modis.model.linear import Systems
from modis.model.notes import Check, identity
from modis.model.price_classes import PriceFormation
from modis.model.product_taxes import ProductTaxes, wedge
from modis.model.valuation import BasicPrices, components, purchasers_value


@dataclass(frozen=True)
class Prices:
    basic: BasicPrices
    purchasers: Array  # (n, k), at the assumed import shares: the book's preliminary estimates
    labour: Array  # (m,), the index of wage costs per employee


def solve_prices(economy: Economy, formation: PriceFormation, taxes: ProductTaxes, given: PriceAssumptions) -> Prices:
    """Solve the sector calculation for the home market, with the base year's cost weights.

    A led price makes its sector's output, all valued at domestic prices, cover the sector's costs (eq. 4.25).
    Any other price is a weighted mean of a given price and its main producer's unit cost.
    Fails where costs feed on each other without end.
    """
    accounts = economy.accounts
    commodities, producers = len(accounts.commodities), slice(HOUSEHOLDS)
    factors = wedge(taxes, taxes.net_rates(given.product_tax_rate, given.vat_refund), commodities)
    weights = _cost_weights(economy, given)

    # Unit costs are per_price' @ domestic prices + fixed.
    home_made = np.broadcast_to(factors.home_made, given.import_share.shape)[..., producers]
    on_margins = np.broadcast_to(factors.margins * economy.margin_share, given.import_share.shape)[..., producers]
    per_price = (1 - given.import_share[..., producers]) * (
        weights * home_made * economy.basic_share[:, producers]
        + economy.margin_mix[:, producers] * (weights * on_margins).sum(axis=-2, keepdims=True)
    )
    none = np.zeros(given.import_price.shape)
    abroad = components(economy, BasicPrices(none, given.import_price, none), given.import_share, 1.0)
    fixed = (weights * purchasers_value(abroad, factors)[..., producers]).sum(axis=-2) + _primary_costs(economy, given)

    sales = ratio(accounts.make, accounts.output)[:, formation.producer].T
    led_together = formation.is_led & (formation.producer[:, None] == formation.producer)
    leading = sales * ~led_together + np.diag((sales * led_together).sum(axis=1))
    matrix = np.where(formation.is_led[:, None], leading, np.eye(commodities))
    matrix = matrix - formation.cost_weight[:, None] * per_price[..., formation.producer].swapaxes(-1, -2)
    side = _given_part(formation, given) + formation.cost_weight * fixed[..., formation.producer]
    singular = (
        "the prices of {} determine each other and nothing anchors them; make one of them regulated or exposed "
        "under prices.classes in modis.toml"
    )
    domestic = Systems(matrix, accounts.commodities, singular).solve(side[..., None])[..., 0]
    for case in np.argwhere((domestic <= 0).any(axis=-1))[:1]:
        raise CaseError(
            case,
            f"the prices of {listing(pick(accounts.commodities, domestic[tuple(case)] <= 0))} have no positive "
            "solution: their costs diverge, or subsidies or other sales exceed them; look at input_coefficient, "
            "product_tax_rate, sector_tax and the given prices",
        )
    basic = BasicPrices(domestic, given.import_price, given.export_price)
    purchasers = purchasers_value(components(economy, basic, given.import_share, 1.0), factors)
    return Prices(basic, purchasers, labour_cost(given))


def check_prices(economy: Economy, formation: PriceFormation, given: PriceAssumptions, prices: Prices) -> Check:
    """Substitute the prices back into the cost calculation."""
    accounts, domestic = economy.accounts, prices.basic.domestic
    inputs = (_cost_weights(economy, given) * prices.purchasers[..., :HOUSEHOLDS]).sum(axis=-2)
    cost = (inputs + _primary_costs(economy, given))[..., formation.producer]
    sales = weigh(domestic, ratio(accounts.make, accounts.output))[..., formation.producer]
    gap = np.where(formation.is_led, sales, domestic) - formation.cost_weight * cost - _given_part(formation, given)
    return identity("prices_cover_costs", 1.0, gap / domestic)


def labour_cost(given: PriceAssumptions) -> Array:
    """The index of (1 + employers' rate) * wage rate (eq. 5.30)."""
    with_contributions = 1 + given.employer_contribution_rate
    index: Array = given.wage_rate * with_contributions / with_contributions[:, :1]
    return index


def _cost_weights(economy: Economy, given: PriceAssumptions) -> Array:
    return ratio(economy.accounts.inputs, economy.accounts.output) * given.input_coefficient


def _given_part(formation: PriceFormation, given: PriceAssumptions) -> Array:
    world = np.where(formation.follows_imports, given.import_price, given.export_price)
    part: Array = formation.world_weight * world + formation.is_regulated * given.domestic_price
    return part


def _primary_costs(economy: Economy, given: PriceAssumptions) -> Array:
    """Wage costs and gross profit per unit of output, and any change in sector taxes beyond the price level."""
    accounts = economy.accounts
    gross_profit = accounts.value_added - accounts.wage_costs
    unit_labour_cost = labour_cost(given) / given.productivity
    new_taxes = given.sector_tax.sum(axis=-2) - accounts.net_production_taxes * given.price_level[..., None]
    new_taxes = new_taxes * economy.follows_output
    return ratio((accounts.wage_costs + gross_profit * given.markup) * unit_labour_cost + new_taxes, accounts.output)
