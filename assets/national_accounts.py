import numpy as np

from modis.assets.stage import Outcome, stage
from modis.model.accounts.supply_use import EXPORTS, HOUSEHOLDS, INVESTMENT
from modis.model.basics.arrays import Array, denoised, ratio
from modis.model.basics.assumptions import CapitalAssumptions
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes import national_accounts as model
from modis.model.outcomes.current_prices import Values
from modis.model.outcomes.national_accounts import NationalAccounts
from modis.model.outcomes.purposes import PurposeShares, by_purpose
from modis.model.prices.domestic_prices import Prices
from modis.model.production.economy import Economy
from modis.model.quantities.consumption import Consumption
from modis.model.quantities.quantities import Quantities
from modis.warehouse.households import CONSUMPTION_BY_PURPOSE
from modis.warehouse.rows import Rows
from modis.warehouse.tables import COMMODITIES, CONSUMPTION, FINAL_USES, NATIONAL_ACCOUNTS, SECTOR_FACTORS, SECTORS


@stage()
def national_accounts(
    economy: Economy,
    consumption: Consumption,
    bridge: PurposeShares,
    prices: Prices,
    quantities: Quantities,
    values: Values,
    sectors: SectorAccounts,
    capital: CapitalAssumptions,
    totals: NationalAccounts,
) -> Outcome:
    """GDP, sectors, commodities and consumption, in current and constant prices."""
    item_prices = consumption.item_prices(values.final_prices[..., HOUSEHOLDS, :])
    gdp = economy.accounts.gdp
    tables = {
        NATIONAL_ACCOUNTS: lambda: Rows({"item": model.ITEMS}, _deflated(totals.current, totals.constant, gdp)),
        CONSUMPTION: lambda: Rows(
            {"item": consumption.items, "label": consumption.labels},
            _deflated(quantities.consumption * item_prices, quantities.consumption, gdp),
        ),
        FINAL_USES: lambda: _final_uses(economy, quantities, values, model.visitors_price(consumption, values)),
        SECTOR_FACTORS: lambda: _factors(economy, quantities, values, capital),
        SECTORS: lambda: _sectors(economy, quantities, sectors),
        COMMODITIES: lambda: _commodities(
            economy, prices, quantities, sectors, model.visitors_price(consumption, values)
        ),
    }
    if bridge.purposes:
        bought = consumption.purchases(quantities.consumption)
        tables[CONSUMPTION_BY_PURPOSE] = lambda: _by_purpose(bridge, bought, values, gdp)
    return Outcome(tables=tables, warnings=model.negative_volumes(economy, consumption, quantities, sectors))


def _deflated(current: Array, constant: Array, gdp: float) -> dict[str, Array]:
    price = ratio(current, denoised(constant, gdp), np.nan)
    return {"current_value": current, "constant_value": constant, "price_index": price}


def _by_purpose(bridge: PurposeShares, bought: Array, values: Values, gdp: float) -> Rows:
    codes, labels, shares = bridge.by_division()
    current, constant = by_purpose(shares, bought, values.final_prices[..., HOUSEHOLDS, :])
    return Rows({"purpose": codes, "label": labels}, _deflated(current, constant, gdp))


def _sectors(economy: Economy, quantities: Quantities, sectors: SectorAccounts) -> Rows:
    accounts = economy.accounts
    values = {
        "output_current": sectors.output,
        "output_constant": sectors.output_volume,
        "value_added_current": sectors.output - sectors.inputs,
        "value_added_constant": sectors.output_volume - sectors.inputs_volume,
        "wage_costs": sectors.wage_costs,
        "net_production_taxes": sectors.net_production_taxes,
        "depreciation": sectors.depreciation,
        "operating_surplus": sectors.surplus,
        "employment": accounts.employment * quantities.flows.production.labour,
    }
    return Rows({"sector": accounts.sectors, "label": accounts.sector_labels}, values)


def _factors(economy: Economy, quantities: Quantities, values: Values, capital: CapitalAssumptions) -> Rows:
    columns = {
        "investment_current": capital.investment.weigh(values.final_prices[..., INVESTMENT, :]),
        "investment_constant": capital.investment.each(lambda matrix: matrix.sum(axis=0)),
        "labour_constant": economy.accounts.wage_costs * quantities.flows.production.labour,
    }
    return Rows({"sector": economy.accounts.sectors}, columns)


def _final_uses(economy: Economy, quantities: Quantities, values: Values, basket: Array) -> Rows:
    codes, visitors = economy.accounts.commodities, economy.accounts.visitors
    keys = {
        "commodity": codes + codes + visitors,
        "purchaser": ["investment"] * len(codes) + ["exports"] * len(codes + visitors),
    }
    columns = {
        name: np.concatenate(
            [final[..., INVESTMENT, :], final[..., EXPORTS, :], spent[..., None][..., : len(visitors)]], axis=-1
        )
        for name, final, spent in (
            ("current_value", values.final, quantities.foreigners * basket),
            ("constant_value", quantities.flows.final, quantities.foreigners),
        )
    }
    return Rows(keys, columns)


def _commodities(
    economy: Economy, prices: Prices, quantities: Quantities, sectors: SectorAccounts, basket: Array
) -> Rows:
    accounts = economy.accounts
    of_commodities_and_visitors = {
        "domestic_price": (prices.basic.domestic, basket),
        "import_price": (prices.basic.imports, basket),
        "export_price": (prices.basic.exports, basket),
        "output_constant": (model.commodity_output(economy, quantities, sectors), 0 * basket),
        "imports_constant": (quantities.flows.imports, 0 * basket),
        "exports_constant": (quantities.flows.final[..., EXPORTS, :], quantities.foreigners),
    }
    codes = accounts.commodities + accounts.visitors
    labels = (*accounts.commodity_labels, "Non-residents' purchases")[: len(codes)]
    values = {
        name: np.concatenate([goods, visitors[..., None]], axis=-1)[..., : len(codes)]
        for name, (goods, visitors) in of_commodities_and_visitors.items()
    }
    return Rows({"commodity": codes, "label": labels}, values)
