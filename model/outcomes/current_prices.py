"""The solved flows in current prices, and the product taxes on them (book 4.3 and 6.2)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS, INVESTMENT, STOCKS
from modis.model.basics.arrays import Array, Index, ratio
from modis.model.basics.assumptions import Matrices, PriceAssumptions
from modis.model.basics.notes import Check, identity
from modis.model.basics.shared_matrices import Shared, by_group
from modis.model.incomes.production_accounts import SectorAccounts, input_values, sector_accounts
from modis.model.outcomes.product_tax_revenue import Cases, Revenue
from modis.model.prices.carbon import paid_by_households
from modis.model.prices.domestic_prices import Prices
from modis.model.prices.valuation import BasicPrices
from modis.model.production.depreciation import Depreciation
from modis.model.production.economy import Economy
from modis.model.production.given_production import Closure
from modis.model.production.purchases import FINAL
from modis.model.quantities.commodity_balances import irregular
from modis.model.quantities.quantities import Quantities
from modis.model.taxes.product_taxes import ProductTaxes


@dataclass(frozen=True)
class Values:
    final: Array  # (final purchasers, n)
    final_prices: Array  # likewise, at the final import shares
    inputs: Array  # (m,)
    basic_use: Array  # (n,), margin services included
    taxes: Array  # (taxes,), after refunds
    taxes_volume: Array  # (): constant-price flows at base-year rates
    carbon: Array  # (): the carbon price that households pay, which is a tax on their fuel

    @property
    def net_product_taxes(self) -> Array:
        total: Array = self.taxes.sum(axis=-1) + self.carbon
        return total

    @property
    def taxes_paid(self) -> Array:
        """Purchasers' values less basic values."""
        paid: Array = self.final.sum(axis=(-1, -2)) + self.inputs.sum(axis=-1) - self.basic_use.sum(axis=-1)
        return paid


def value_flows(
    economy: Economy, closure: Closure, taxes: ProductTaxes, prices: Prices, quantities: Quantities, matrices: Matrices
) -> Values:
    """Value the flows at the final import shares, which differ from the assumed ones for irregular commodities."""
    flows, basic, rows = quantities.flows, prices.basic, irregular(economy, closure)
    production = flows.production

    def group(regime: list[Array], replaced: Array, excises: Index, *of_cases: Array) -> list[Array]:
        drivers, levels, final, margin_price, *basic_prices = of_cases
        quantity_tax_rate = Shared(matrices.quantity_tax_rate.values, excises)
        cases = Cases(quantity_tax_rate, drivers, levels, final, margin_price, BasicPrices(*basic_prices))
        revenue = Revenue(economy, taxes, regime)
        if not rows.size:
            return [revenue.at_import_shares(cases), replaced]
        more_revenue, more_value = revenue.of_replacements(cases.prices, rows, replaced)
        return [revenue.at_import_shares(cases) + more_revenue, more_value]

    revenue, changes = by_group(
        matrices.regime,
        group,
        flows.replaced,
        matrices.quantity_tax_rate.index,
        production.drivers,
        production.levels,
        flows.final,
        prices.margins,
        *vars(basic).values(),
    )
    final, final_prices = flows.final * prices.final, prices.final
    if rows.size:
        final_prices, of_final = prices.final.copy(), changes[..., FINAL].swapaxes(-1, -2)
        final[..., rows] += of_final
        final_prices[..., rows] += ratio(of_final, flows.final[..., rows])
    # Imports that no share holds only change what stocks are worth, and bear no tax.
    final[..., STOCKS, :] += economy.unplaced_imports * (basic.imports - basic.domestic)
    at_home = flows.use - flows.imports - production.exported
    return Values(
        final=final,
        final_prices=final_prices,
        inputs=input_values(economy, closure, prices, production) + changes[..., :HOUSEHOLDS].sum(axis=-2),
        basic_use=at_home * basic.domestic + production.exported * basic.exports + flows.imports * basic.imports,
        taxes=revenue,
        taxes_volume=flows.final.sum(axis=(-1, -2)) + production.inputs.sum(axis=-1) - flows.use.sum(axis=-1),
        carbon=paid_by_households(prices.carbon, flows.final[..., HOUSEHOLDS, :]),
    )


def final_sector_accounts(
    economy: Economy,
    prices: Prices,
    quantities: Quantities,
    values: Values,
    depreciation: Depreciation,
    given: PriceAssumptions,
) -> SectorAccounts:
    """The sectors' production accounts at the final purchasers' prices."""
    capital_price = depreciation.goods.weigh(values.final_prices[..., INVESTMENT, :])
    made = quantities.flows.production
    return sector_accounts(economy, made, values.inputs, capital_price, prices, depreciation, given)


def size_of(economy: Economy, values: Values) -> Array:
    """The scale against which each alternative's gaps in current prices are measured."""
    size: Array = economy.accounts.gdp + np.abs(values.basic_use).sum(axis=-1).max(axis=-1)
    return size


def check_taxes(economy: Economy, values: Values) -> list[Check]:
    """What government collects is what purchasers pay (see eq. 3.16)."""
    gap = values.net_product_taxes - values.taxes_paid
    return [identity("taxes_collected_equal_paid", size_of(economy, values), gap)]
