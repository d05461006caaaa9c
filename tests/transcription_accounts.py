"""The post calculations of book 5.7: a solved year as the product's views, each {keys: {column: figure}}."""

import small_economy as economy
from small_economy import COMMODITIES, GROUPS, PURCHASERS, SECTORS, USE
from small_economy import GOVERNMENT_SECTOR as STATE
from transcription import CONTENT, LEVELS, MAIN_PRODUCT, investment, item_prices, owned


def views(year):
    accounts = national_accounts(year)
    prices = item_prices(year.unit)
    households = household_accounts(year, accounts)
    return {
        "national_accounts": {(item,): priced(*values) for item, values in accounts.items()},
        "sectors": {(s,): {k: v for k, v in year.sectors[s].items() if k != "wages"} for s in SECTORS},
        "commodities": commodities(year),
        "consumption": {(i,): priced(prices[i] * volume, volume) for i, volume in year.items.items()},
        "direct_tax_rates": {
            key: {"average_rate": 100 * average, "marginal_rate": 100 * marginal}
            for key, (average, marginal) in year.rates.items()
        },
        "household_accounts": {(g, item): {"value": v} for g in GROUPS for item, v in households[g].items()},
        "net_lending": {(name,): {"value": v} for name, v in net_lending(year, accounts, households).items()},
    }


def priced(current, constant):
    return {"current_value": current, "constant_value": constant, "price_index": current / constant}


def total(year, name):
    return sum(year.by_sector(name).values())


def foreigners_price(year):
    basket = economy.FOREIGNERS
    return sum(weight * year.unit[c, "households"].value for c, weight in basket.items()) / sum(basket.values())


def non_market_output(year):
    current, constant = year.sales(STATE)
    return year.sectors[STATE]["output_current"] - current, year.sectors[STATE]["output_constant"] - constant


def national_accounts(year):
    """Current and constant values. GDP comes from the production side."""

    def bought(p, current=0, constant=0):
        return (
            current + sum(year.paid[c, p].value for c in COMMODITIES),
            constant + sum(year.volume[c, p] for c in COMMODITIES),
        )

    visitors = foreigners_price(year) * year.foreigners
    value_added = total(year, "value_added_current"), total(year, "value_added_constant")
    taxes = sum(year.paid[key].net_taxes for key in USE), sum(CONTENT[key].net_taxes * year.volume[key] for key in USE)
    return {
        "gdp": (value_added[0] + taxes[0], value_added[1] + taxes[1]),
        "value_added": value_added,
        "net_product_taxes": taxes,
        "household_consumption": bought("households", -visitors, -year.foreigners),
        "npish_consumption": bought("npish"),
        "government_consumption": bought("government", *non_market_output(year)),
        "fixed_investment": bought("investment"),
        "stock_change": bought("stocks"),
        "exports": bought("exports", visitors, year.foreigners),
        "imports": (
            sum(volume * year.assumed.nominal("import_price", c) for (c, _), volume in year.imports.items()),  # (4.18)
            sum(year.imports.values()),
        ),
    }


def commodities(year):
    rows = {}
    for c in COMMODITIES:
        unsold = non_market_output(year)[1] if c == MAIN_PRODUCT[STATE] else 0
        rows[(c,)] = {
            "domestic_price": year.domestic[c],
            "import_price": year.assumed.nominal("import_price", c),
            "export_price": year.assumed.nominal("export_price", c),
            "output_constant": sum(year.made(c, activity) for activity in LEVELS) + unsold,
            "imports_constant": sum(year.imports[c, p] for p in PURCHASERS),
            "exports_constant": year.volume[c, "exports"],
        }
    rows[("foreigners",)] = {
        "export_price": foreigners_price(year),
        "output_constant": 0,
        "imports_constant": 0,
        "exports_constant": year.foreigners,
    }
    return rows


def capital_account(year, owner):
    """An owner's depreciation and fixed investment."""
    invested = {
        s: sum(investment(year.assumed, c, s) * year.unit[c, "investment"].value for c in COMMODITIES) for s in SECTORS
    }
    shares = economy.SURPLUS_SHARES
    return owned(shares, owner, year.by_sector("depreciation")), owned(shares, owner, invested)


def household_accounts(year, accounts):
    households = {}
    for g in GROUPS:
        consumption = accounts["household_consumption"][0] * year.disposable[g] / sum(year.disposable.values())
        saving = year.disposable[g] - consumption
        depreciation, invested = capital_account(year, g)
        households[g] = year.households[g] | {
            "consumption": consumption,
            "saving": saving,
            "depreciation": depreciation,
            "fixed_investment": invested,
            "net_lending": saving + depreciation - invested,
        }
    return households


def net_lending(year, accounts, households):
    current = {item: values[0] for item, values in accounts.items()}

    def from_ownership(owner):
        depreciation, invested = capital_account(year, owner)
        return owned(economy.SURPLUS_SHARES, owner, year.by_sector("operating_surplus")) + depreciation - invested

    revenue = (
        current["net_product_taxes"]
        + total(year, "net_production_taxes")
        + (total(year, "wage_costs") - total(year, "wages"))
        + sum(households[g]["direct_taxes"] for g in GROUPS)
    )
    outlays = current["government_consumption"] + sum(households[g]["transfers"] for g in GROUPS)
    return {g: households[g]["net_lending"] for g in GROUPS} | {
        "corporations": from_ownership("corporations") - current["stock_change"] - current["npish_consumption"],
        "government": from_ownership("government") + revenue - outlays,
        "rest_of_world": current["imports"] - current["exports"],
    }
