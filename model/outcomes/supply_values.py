"""What is supplied, valued from the sellers' side. The check of supply against use holds it against what is paid."""

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS, STOCKS
from modis.model.basics.arrays import Array, weigh
from modis.model.basics.assumptions import Matrices
from modis.model.basics.shared_matrices import by_group
from modis.model.outcomes.product_tax_revenue import replacements
from modis.model.prices.domestic_prices import Prices
from modis.model.prices.purchasers_prices import quantity_taxes_per_unit, taxed_units
from modis.model.prices.valuation import BasicPrices, valued
from modis.model.production.economy import Economy
from modis.model.production.given_production import Closure
from modis.model.production.purchases import FINAL, Components
from modis.model.quantities.commodity_balances import irregular
from modis.model.quantities.supply import Flows
from modis.model.taxes.product_taxes import ProductTaxes, with_all_taxes


def supply_at_basic_prices(economy: Economy, prices: Prices, flows: Flows) -> Array:
    """(n,): what the activities make, and what is imported."""
    basic, exported = prices.basic, flows.production.exported
    made = weigh(flows.production.activity(economy), economy.activities.outputs.T)
    value: Array = (made - exported) * basic.domestic + exported * basic.exports + flows.imports * basic.imports
    return value


def supply_to_final_uses(
    economy: Economy, closure: Closure, taxes: ProductTaxes, matrices: Matrices, prices: Prices, flows: Flows
) -> Array:
    """(final purchasers, n): basic values, with margins and each tax on top. No purchasers' price enters it."""
    rows, basic_share = irregular(economy, closure), economy.basic_share[:, FINAL]

    def group(
        shared: list[Array], volume: Array, replaced: Array, margin_price: Array, *of_basic: Array
    ) -> list[Array]:
        import_share, value_tax_rate, refund = shared
        basic, imported = BasicPrices(*of_basic), basic_share * import_share[:, FINAL]
        unit = Components(basic_share - imported, imported, economy.margin_share[:, FINAL])
        rates = {
            kind: rate[:, FINAL] for kind, rate in taxed_units(economy, taxes, value_tax_rate, refund).summed.items()
        }
        value = np.asarray(with_all_taxes(rates, valued(unit, basic, margin_price, volume)))
        if rows.size:
            of_rows = {kind: rate[rows] for kind, rate in rates.items()}
            value[:, rows] += with_all_taxes(of_rows, replacements(basic, rows, replaced))
        return [value]

    def on_quantities(shared: list[Array], volume: Array) -> list[Array]:
        value_tax_rate, refund, quantity_tax_rate = shared
        units = taxed_units(economy, taxes, value_tax_rate, refund)
        return [volume * quantity_taxes_per_unit(economy, taxes, units, quantity_tax_rate)[:, FINAL]]

    volume, value_taxes = flows.final.swapaxes(-1, -2), [matrices.value_tax_rate, matrices.vat_refund]
    (value,) = by_group(
        [matrices.import_share, *value_taxes],
        group,
        volume,
        flows.replaced[..., FINAL],
        prices.margins[..., FINAL],
        *vars(prices.basic).values(),
    )
    if taxes.is_quantity.any():
        value += by_group([*value_taxes, matrices.quantity_tax_rate], on_quantities, volume)[0]
    if prices.carbon.exist:
        value[..., HOUSEHOLDS] += prices.carbon.on_households * volume[..., HOUSEHOLDS]
    value[..., STOCKS] += economy.unplaced_imports * (prices.basic.imports - prices.basic.domestic)
    return value.swapaxes(-1, -2)
