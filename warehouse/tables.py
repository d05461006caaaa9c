"""The stored views."""

from modis.warehouse import baseline, emissions, finances, households, planning, series, stage_tables
from modis.warehouse.columns import (
    ACCOUNT,
    ACCRUED,
    ANY_SCENARIO,
    BASE_YEAR,
    BY_YEAR,
    COMMODITY,
    CONSTANT,
    CURRENT,
    DEFLATOR,
    GROUP,
    INSTITUTION,
    LABEL,
    PAID,
    SECTOR,
    TAX,
    Column,
    Table,
    number,
    text,
)

NATIONAL_ACCOUNTS = Table(
    "national_accounts",
    "GDP from the production side and the expenditure side",
    (
        *BY_YEAR,
        text(
            "item",
            "gdp = value_added + net_product_taxes = household_consumption + npish_consumption + "
            "government_consumption + fixed_investment + stock_change + exports - imports",
        ),
        CURRENT,
        CONSTANT,
        DEFLATOR,
    ),
)
SECTORS = Table(
    "sectors",
    "Each sector's production and income account",
    (
        *BY_YEAR,
        SECTOR,
        LABEL,
        number("output_current", "Output at current basic prices"),
        number("output_constant", "Output at base-year basic prices"),
        number("value_added_current", "Gross value added at current basic prices"),
        number("value_added_constant", "Gross value added at base-year prices"),
        number("wage_costs", "Wages and employers' contributions, current prices"),
        number("net_production_taxes", "Other taxes less subsidies on production, current prices"),
        number("depreciation", "Consumption of fixed capital at replacement cost"),
        number("operating_surplus", "Net operating surplus and mixed income, current prices"),
        number("employment", "In the unit of the accounts; NULL where they give none"),
    ),
)
COMMODITIES = Table(
    "commodities",
    "Prices, supply and exports of each commodity; foreigners' consumption is a row, at households' prices",
    (
        *BY_YEAR,
        COMMODITY,
        LABEL,
        number("domestic_price", "Index of the basic price of home-made goods on the home market"),
        number("import_price", "Index of the basic price of imports"),
        number("export_price", "Index of the basic price of home-made exports"),
        number("output_constant", "Home production at base-year basic prices"),
        number("imports_constant", "Imports at base-year prices"),
        number("exports_constant", "Exports at base-year purchasers' prices"),
    ),
)
CONSUMPTION = Table(
    "consumption",
    "Resident households' consumption by item",
    (*BY_YEAR, text("item", "The consumption item's code"), LABEL, CURRENT, CONSTANT, DEFLATOR),
)
FINAL_USES = Table(
    "final_uses",
    "Fixed investment and exports of each commodity, at purchasers' prices",
    (*BY_YEAR, COMMODITY, text("purchaser", "investment or exports"), CURRENT, CONSTANT),
)
SECTOR_FACTORS = Table(
    "sector_factors",
    "Each sector's investment and use of labour",
    (
        *BY_YEAR,
        SECTOR,
        number("investment_current", "Gross fixed investment at current prices"),
        number("investment_constant", "The same at base-year prices"),
        number("labour_constant", "Wage costs at the base year's rates"),
    ),
)
HOUSEHOLD_ACCOUNTS = Table(
    "household_accounts",
    "Income and capital accounts of the household groups; see provenance for what rests on defaults",
    (*BY_YEAR, GROUP, text("item", "An income, an outlay or a balance"), number("value", "In current prices")),
)
GOVERNMENT_BUDGET = Table(
    "government_budget",
    "Government's revenue, outlays and balances; see provenance for what rests on defaults",
    (
        *BY_YEAR,
        text("account", "A government account, or tax_collectors, whose balance sums taxes paid less accrued"),
        text("item", "A revenue, an outlay or a balance; property_income and other_transfers are net receipts"),
        ACCRUED,
        PAID,
    ),
)
GOVERNMENT_PURPOSES = Table(
    "government_purposes",
    "Government's consumption and its sectors' investment, by account and purpose",
    (
        *BY_YEAR,
        ACCOUNT,
        text("purpose", "As the accounts give it; otherwise the sector's code, or market_purchases"),
        text("item", "consumption = wage_costs + purchases + other_costs - sales; or fixed_investment"),
        CURRENT,
        CONSTANT,
    ),
)
TAXES = Table(
    "taxes",
    "Every tax and subsidy by receiving account, net of refunds; a subsidy is negative",
    (
        *BY_YEAR,
        TAX,
        text("kind", "The class of a tax on products; or sector, employer, employee, income, profit or given"),
        ACCOUNT,
        ACCRUED,
        PAID,
    ),
)
PRODUCT_TAXES = Table(
    "product_taxes",
    "Who bears and who hands over each tax on products; each column sums to its revenue",
    (
        *BY_YEAR,
        TAX,
        text("party", "A purchaser, or importers"),
        number("borne", "The tax on the party's purchases, less refunds"),
        number("remitted", "The tax that the party collects on its sales or imports, less its refunds"),
    ),
)
TAX_DISTRIBUTION = Table(
    "tax_distribution",
    "The micro model: each income tax by income interval, at expected incomes and in the money of the tax rules",
    (
        *BY_YEAR,
        TAX,
        GROUP,
        text("class", "Tax class, 1 or 2"),
        number("lower", "Where the interval starts in the base year; its taxpayers stay in it"),
        number("upper", "Where it ends in the base year; NULL for the top interval"),
        number("taxpayers", "The base year's count, moved by population and taxpayers; the same for every tax"),
        number("income", "Their income before deductions; the same for every tax"),
        number("revenue", "Their tax"),
        number("average_rate", "Per cent of income"),
        number("marginal_rate", "Per cent of a proportional rise in incomes"),
    ),
)
CONSISTENCY_GAP = Table(
    "consistency_gap",
    "The staged solution beside the consistent one, for scenarios with consistent = true",
    (
        *BY_YEAR,
        text("item", "A headline figure, in current prices unless its name says otherwise"),
        number("staged", "With expected incomes and preliminary prices"),
        number("consistent", "With those iterated until they equal the results"),
        number("gap", "consistent - staged"),
    ),
)
INSTITUTION_ACCOUNTS = Table(
    "institution_accounts",
    "Income and capital accounts of all institutions. The rest of the world's saving is the current-account deficit",
    (
        *BY_YEAR,
        INSTITUTION,
        text("item", "The incomes that sum to disposable_income, net received; then outlays and balances"),
        number("value", "In current prices"),
    ),
)
NET_LENDING = Table(
    "net_lending",
    "Net lending by institution; it sums to zero",
    (
        *BY_YEAR,
        INSTITUTION,
        number("value", "In current prices; borrowing is negative"),
    ),
)
DIRECT_TAX_RATES = Table(
    "direct_tax_rates",
    "The macro rates that the direct-tax micro model hands to the main model",
    (
        *BY_YEAR,
        TAX,
        GROUP,
        number("average_rate", "Per cent, on base-year income times the price level"),
        number("marginal_rate", "Per cent, from there to the expected income"),
    ),
)
ASSUMPTIONS = Table(
    "assumptions",
    "What the scenario assumes, as finally used. Cells of matrices that are empty and untouched are left out",
    (
        *BY_YEAR,
        text("variable", "As in a scenario; a correction of an equation ends in .add or .percent"),
        text("item", "The item's keys, joined by colons"),
        number("value", "In the variable's unit"),
        *baseline.REMARKS,
    ),
)
BASE_FLOWS = Table(
    "base_flows",
    "The base year's use table in layers. The purchasers' value is basic + margins + net_taxes",
    (
        BASE_YEAR,
        COMMODITY,
        text("purchaser", "A sector's code, or households, npish, government, investment, stocks or exports"),
        number("basic", "At basic prices; for a margin commodity it includes the margin services paid for"),
        number("imported", "The imported part of basic"),
        number("margins", "Trade and transport margins; negative for the commodities that supply them"),
        number("net_taxes", "Taxes less subsidies on products"),
    ),
)
ACTIVITIES = Table(
    "activities",
    "The base year's production activities and their coefficients",
    (
        BASE_YEAR,
        SECTOR,
        text("product", "The activity's main product"),
        number("level", "The activity's gross output"),
        COMMODITY,
        number("output_coefficient", "Output of the commodity per unit of level"),
        number("input_coefficient", "Input of the commodity per unit of level, at purchasers' prices"),
    ),
)
PUBLISHED_ACCOUNTS = Table(
    "published_accounts",
    "The base year's totals as read from the tables, or as estimated for a preliminary year",
    (
        BASE_YEAR,
        text("item", "As in national_accounts"),
        CURRENT,
        number("previous_price_value", "At the previous year's prices; NULL without such tables"),
    ),
)
BASE_YEARS = Table(
    "base_years",
    "The base years that have been run",
    (
        BASE_YEAR,
        text("unit", "The unit of money; NULL where the accounts do not state it"),
        Column("updated_from", "INTEGER", "For preliminary accounts, the year of the tables behind them; else NULL"),
    ),
)
INDUSTRIES = Table(
    "industries",
    "The groups that the library's tables put each sector in",
    (
        BASE_YEAR,
        SECTOR,
        text("industry_group", "From industries in modis.toml, or by CPA; otherwise the sector itself"),
        Column("position", "INTEGER", "The group's place in tables"),
        text("exposure", "exposed, sheltered or government, by the price class of the sector's main commodity"),
    ),
)
HISTORY = Table(
    "history",
    "Published figures of the years in accounts/ up to the base year, where there are several",
    (
        Column("year", "INTEGER", "Calendar year"),
        text(
            "subject",
            "national_accounts, value_added, employment, households, investment, exports or imports",
        ),
        text("code", "An item of national_accounts, a sector or a commodity, as that year spells it"),
        CURRENT,
        number("previous_price_value", "At the previous year's prices; NULL without such tables"),
    ),
)
ADJUSTMENTS = Table(
    "adjustments",
    "Every cell that was changed to balance the accounts, before any aggregation",
    (
        BASE_YEAR,
        COMMODITY,
        text("purchaser", "A column of the use table, or margins for that column of the supply table"),
        number("published", "The cell as read"),
        number("used", "The cell as balanced"),
    ),
)
FLAGS = Table(
    "flags",
    "The source's flags on cells of its matrices, and the confidential cells that were recovered or estimated",
    (
        BASE_YEAR,
        text("source_table", "supply, use or another matrix"),
        text("source_row", "The row's code in the source"),
        text("source_column", "The column's code in the source"),
        text("flag", "As the source gives it, such as p for provisional"),
    ),
)
BACKTEST = Table(
    "backtest",
    "The model one year ahead, with the assumptions that came true, beside the outcome. `modis backtest` fills it",
    (
        BASE_YEAR,
        Column("year", "INTEGER", "The target year"),
        text("consumption", "Whether household consumption was given or computed"),
        text("measure", "volume or price of a total; sector_output; sector_price; or, by the series, growth or share"),
        text("item", "An item of national_accounts or of public_finances, a series, or a sector"),
        number("actual", "Growth in per cent, as published; for a share of GDP, its change in points"),
        number("model", "The same by the model"),
        number("naive", "The same by the naive forecast"),
        number("estimated", "The same with MODAG's import equations, fitted to earlier years; NULL without three"),
        number("weight", "The output that the sector's growth applies to; NULL for totals"),
    ),
)
CHECKS = Table(
    "checks",
    "The identities that every published result has passed",
    (
        BASE_YEAR,
        ANY_SCENARIO,
        text("name", "The identity"),
        Column("passed", "BOOLEAN", "Whether the residual is at most 1e-9"),
        number("residual", "The largest gap in any year, relative to the size of the economy"),
    ),
)
PROVENANCE = Table(
    "provenance",
    "Where each of the model's inputs came from",
    (
        BASE_YEAR,
        text("input", "The input"),
        text("origin", "observed, estimated or default"),
        text("detail", "The source, the method or the default"),
    ),
)

TABLES = (
    NATIONAL_ACCOUNTS,
    SECTORS,
    COMMODITIES,
    CONSUMPTION,
    FINAL_USES,
    SECTOR_FACTORS,
    HOUSEHOLD_ACCOUNTS,
    GOVERNMENT_BUDGET,
    GOVERNMENT_PURPOSES,
    INSTITUTION_ACCOUNTS,
    NET_LENDING,
    TAXES,
    PRODUCT_TAXES,
    DIRECT_TAX_RATES,
    TAX_DISTRIBUTION,
    CONSISTENCY_GAP,
    ASSUMPTIONS,
    BASE_FLOWS,
    ACTIVITIES,
    PUBLISHED_ACCOUNTS,
    BASE_YEARS,
    INDUSTRIES,
    HISTORY,
    ADJUSTMENTS,
    FLAGS,
    BACKTEST,
    *series.TABLES,
    *stage_tables.TABLES,
    *finances.TABLES,
    *emissions.TABLES,
    *households.TABLES,
    *baseline.TABLES,
    *planning.TABLES,
    CHECKS,
    PROVENANCE,
)
