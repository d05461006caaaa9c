"""The national accounts in current and constant prices, and their identities (book ch. 2 and 5.7)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import EXPORTS, GOVERNMENT, HOUSEHOLDS, INVESTMENT, NPISH, STOCKS, Accounts
from modis.model.basics.arrays import Array, pick, sum_by
from modis.model.basics.assumptions import Matrices
from modis.model.basics.errors import listing
from modis.model.basics.notes import Check, identity
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes.current_prices import Values, size_of
from modis.model.outcomes.supply_values import supply_at_basic_prices, supply_to_final_uses
from modis.model.prices.domestic_prices import Prices
from modis.model.production.economy import Economy
from modis.model.production.given_production import Closure
from modis.model.quantities.consumption import Consumption
from modis.model.quantities.quantities import Quantities
from modis.model.taxes.product_taxes import ProductTaxes

FINAL_DEMAND = (
    "household_consumption",
    "npish_consumption",
    "government_consumption",
    "fixed_investment",
    "stock_change",
    "exports",
)
ITEMS = ("gdp", "value_added", "net_product_taxes", *FINAL_DEMAND, "imports")


@dataclass(frozen=True)
class NationalAccounts:
    current: Array  # (ITEMS,)
    constant: Array  # (ITEMS,)

    def value(self, item: str) -> Array:
        return self.current[..., ITEMS.index(item)]


def national_accounts(
    consumption: Consumption, prices: Prices, quantities: Quantities, values: Values, sectors: SectorAccounts
) -> NationalAccounts:
    def items(
        purchases: Array, visitors: Array, non_market: Array, added: Array, taxes: Array, imports: Array
    ) -> Array:
        final = purchases.sum(axis=-1)
        final[..., HOUSEHOLDS] -= visitors
        final[..., EXPORTS] += visitors
        final[..., GOVERNMENT] += non_market.sum(axis=-1)
        added = added.sum(axis=-1)
        demand = [final[..., k] for k in (HOUSEHOLDS, NPISH, GOVERNMENT, INVESTMENT, STOCKS, EXPORTS)]
        return np.stack([added + taxes, added, taxes, *demand, imports.sum(axis=-1)], axis=-1)

    return NationalAccounts(
        current=items(
            values.final,
            quantities.foreigners * visitors_price(consumption, values),
            sectors.non_market,
            sectors.output - sectors.inputs,
            values.net_product_taxes,
            quantities.flows.imports * prices.basic.imports,
        ),
        constant=items(
            quantities.flows.final,
            quantities.foreigners,
            sectors.non_market_volume,
            sectors.output_volume - sectors.inputs_volume,
            values.taxes_volume,
            quantities.flows.imports,
        ),
    )


def published_items(accounts: Accounts) -> Array:
    """The `ITEMS` as the tables give them."""
    final = accounts.use.sum(axis=0)[HOUSEHOLDS:]
    final[[HOUSEHOLDS, EXPORTS]] += -accounts.foreigners, accounts.foreigners
    return np.array(
        [accounts.gdp, accounts.value_added.sum(), accounts.net_taxes.sum(), *final, accounts.imports.sum()]
    )


def visitors_price(consumption: Consumption, values: Values) -> Array:
    price: Array = values.final_prices[..., HOUSEHOLDS, :] @ consumption.foreigners_basket
    return price


def commodity_output(economy: Economy, quantities: Quantities, sectors: SectorAccounts) -> Array:
    """Home production at base-year basic prices, (n,)."""
    main = economy.accounts.main_commodity
    return quantities.flows.sales + sum_by(sectors.non_market_volume, main, quantities.flows.sales.shape[-1])


def check_accounts(
    economy: Economy,
    closure: Closure,
    taxes: ProductTaxes,
    matrices: Matrices,
    prices: Prices,
    quantities: Quantities,
    values: Values,
    sectors: SectorAccounts,
    totals: NationalAccounts,
) -> list[Check]:
    accounts, size = economy.accounts, size_of(economy, values)

    def expenditure_gap(items: Array) -> Array:
        gap: Array = (
            items[..., [ITEMS.index(item) for item in FINAL_DEMAND]].sum(axis=-1) - items[..., -1] - items[..., 0]
        )
        return gap

    incomes = sectors.wage_costs + sectors.net_production_taxes + sectors.depreciation + sectors.surplus
    from_incomes = incomes.sum(axis=-1) + values.net_product_taxes
    published = accounts.use.copy()
    published[:, GOVERNMENT] -= sum_by(economy.non_market, accounts.main_commodity, len(published))
    return [
        identity(
            "supply_equals_use_current",
            size,
            supply_at_basic_prices(economy, prices, quantities.flows) - values.basic_use,
            supply_to_final_uses(economy, closure, taxes, matrices, prices, quantities.flows) - values.final,
        ),
        identity(
            "gdp_from_three_sides",
            size,
            expenditure_gap(totals.current),
            expenditure_gap(totals.constant),
            from_incomes - totals.value("gdp"),
        ),
        identity(
            "base_year_reproduced",
            accounts.gdp,
            totals.current[:, 0, :1] - accounts.gdp,
            totals.current[:, 0] - totals.constant[:, 0],
            values.final[:, 0] - published[:, HOUSEHOLDS:].T,
            values.inputs[:, 0] - accounts.inputs.sum(axis=0),
            sectors.output[:, 0] - accounts.output,
            sectors.non_market[:, 0] - economy.non_market,
            sectors.wage_costs[:, 0] - accounts.wage_costs,
            commodity_output(economy, quantities, sectors)[:, 0] - accounts.make.sum(axis=1),
            quantities.flows.imports[:, 0] - accounts.imports,
        ),
    ]


def negative_volumes(
    economy: Economy, consumption: Consumption, quantities: Quantities, sectors: SectorAccounts
) -> list[list[str]]:
    """For each alternative, the volumes that have turned negative. A linear model allows that; an economy does not."""
    accounts, activities = economy.accounts, economy.activities
    pairs = zip(activities.commodity.tolist(), activities.sector.tolist(), strict=True)
    made = tuple(f"{accounts.commodities[i]} in {accounts.sectors[j]}" for i, j in pairs)
    volumes = {
        "production of": (quantities.flows.production.activity(economy), made),
        "imports of": (quantities.flows.imports, accounts.commodities),
        "exports of": (quantities.flows.final[..., EXPORTS, :], accounts.commodities),
        "household consumption of": (quantities.consumption, consumption.items),
        "government consumption from": (sectors.non_market_volume, accounts.sectors),
    }
    found: list[list[str]] = [[] for _ in quantities.flows.imports]
    for what, (volume, codes) in volumes.items():
        negative = volume < -1e-9 * accounts.gdp
        turned = negative & ~negative[:, :1]
        for alternative in np.flatnonzero(turned.any(axis=(1, 2))):
            first = accounts.year + int(turned[alternative].any(axis=1).argmax())
            names = listing(pick(codes, turned[alternative].any(axis=0)))
            found[alternative].append(f"negative {what} {names}, first in {first}")
    return found
