"""Every view, defined once. Its Parquet schema, its SQL, its comments and its documentation derive from here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    columns: tuple[Column, ...]


def _text(name: str, comment: str) -> Column:
    return Column(name, "VARCHAR", comment)


def _number(name: str, comment: str) -> Column:
    return Column(name, "DOUBLE", comment)


_BASE_YEAR = Column("base_year", "INTEGER", "The year of the accounts that the model was calibrated on")
_SCENARIO = _text("scenario", "The scenario's name")
_ANY_SCENARIO = _text("scenario", "The scenario's name; NULL for a base-year stage")
_BY_YEAR = (_BASE_YEAR, _SCENARIO, Column("year", "INTEGER", "Calendar year, from the base year on"))
_COMMODITY = _text("commodity", "Commodity code, as the source spells it")
_SECTOR = _text("sector", "Sector code, as the source spells it")
_LABEL = _text("label", "Name")
_GROUP = _text("household_group", "wage_earners, self_employed or pensioners")
_TAX = _text("tax", "The tax's name")
_ACCOUNT = _text("account", "The government account")
_INSTITUTION = _text("institution", "A household group, corporations, government or rest_of_world")
_ACCRUED = _number("accrued", "As in the national accounts, current prices")
_PAID = _number("paid", "As in the fiscal budget, current prices")
_CURRENT = _number("current_value", "In current prices, in the unit of the accounts")
_CONSTANT = _number("constant_value", "In base-year prices")
_DEFLATOR = _number("price_index", "Current over constant value, 1 in the base year; NULL where the volume is zero")

NATIONAL_ACCOUNTS = Table(
    "national_accounts",
    "GDP from the production side and the expenditure side",
    (
        *_BY_YEAR,
        _text(
            "item",
            "gdp = value_added + net_product_taxes = household_consumption + npish_consumption + "
            "government_consumption + fixed_investment + stock_change + exports - imports",
        ),
        _CURRENT,
        _CONSTANT,
        _DEFLATOR,
    ),
)
SECTORS = Table(
    "sectors",
    "Each sector's production and income account",
    (
        *_BY_YEAR,
        _SECTOR,
        _LABEL,
        _number("output_current", "Output at current basic prices"),
        _number("output_constant", "Output at base-year basic prices"),
        _number("value_added_current", "Gross value added at current basic prices"),
        _number("value_added_constant", "Gross value added at base-year prices"),
        _number("wage_costs", "Wages and employers' contributions, current prices"),
        _number("net_production_taxes", "Other taxes less subsidies on production, current prices"),
        _number("depreciation", "Consumption of fixed capital at replacement cost"),
        _number("operating_surplus", "Net operating surplus and mixed income, current prices"),
        _number("employment", "In the unit of the accounts; NULL where they give none"),
    ),
)
COMMODITIES = Table(
    "commodities",
    "Prices, supply and exports of each commodity; foreigners' consumption is a row, at households' prices",
    (
        *_BY_YEAR,
        _COMMODITY,
        _LABEL,
        _number("domestic_price", "Index of the basic price of home-made goods on the home market"),
        _number("import_price", "Index of the basic price of imports"),
        _number("export_price", "Index of the basic price of home-made exports"),
        _number("output_constant", "Home production at base-year basic prices"),
        _number("imports_constant", "Imports at base-year prices"),
        _number("exports_constant", "Exports at base-year purchasers' prices"),
    ),
)
CONSUMPTION = Table(
    "consumption",
    "Resident households' consumption by item",
    (*_BY_YEAR, _text("item", "The consumption item's code"), _LABEL, _CURRENT, _CONSTANT, _DEFLATOR),
)
HOUSEHOLD_ACCOUNTS = Table(
    "household_accounts",
    "Income and capital accounts of the household groups; see provenance for what rests on defaults",
    (*_BY_YEAR, _GROUP, _text("item", "An income, an outlay or a balance"), _number("value", "In current prices")),
)
GOVERNMENT_BUDGET = Table(
    "government_budget",
    "Government's revenue, outlays and balances; see provenance for what rests on defaults",
    (
        *_BY_YEAR,
        _text("account", "A government account, or tax_collectors, whose balance sums taxes paid less accrued"),
        _text("item", "A revenue, an outlay or a balance; property_income and other_transfers are net receipts"),
        _ACCRUED,
        _PAID,
    ),
)
GOVERNMENT_PURPOSES = Table(
    "government_purposes",
    "Government's consumption and its sectors' investment, by account and purpose",
    (
        *_BY_YEAR,
        _ACCOUNT,
        _text("purpose", "As the accounts give it; otherwise the sector's code, or market_purchases"),
        _text("item", "consumption = wage_costs + purchases + other_costs - sales; or fixed_investment"),
        _CURRENT,
        _CONSTANT,
    ),
)
TAXES = Table(
    "taxes",
    "Every tax and subsidy by receiving account, net of refunds; a subsidy is negative",
    (
        *_BY_YEAR,
        _TAX,
        _text("kind", "The class of a tax on products; or sector, employer, income or given"),
        _ACCOUNT,
        _ACCRUED,
        _PAID,
    ),
)
PRODUCT_TAXES = Table(
    "product_taxes",
    "Who bears and who hands over each tax on products; each column sums to its revenue",
    (
        *_BY_YEAR,
        _TAX,
        _text("party", "A purchaser, or importers"),
        _number("borne", "The tax on the party's purchases, less refunds"),
        _number("remitted", "The tax that the party collects on its sales or imports, less its refunds"),
    ),
)
TAX_DISTRIBUTION = Table(
    "tax_distribution",
    "The micro model: each income tax by income interval, at expected incomes and in the money of the tax rules",
    (
        *_BY_YEAR,
        _TAX,
        _GROUP,
        _text("class", "Tax class, 1 or 2"),
        _number("lower", "Where the interval starts in the base year; its taxpayers stay in it"),
        _number("upper", "Where it ends in the base year; NULL for the top interval"),
        _number("taxpayers", "The base year's count, moved by population and taxpayers; the same for every tax"),
        _number("income", "Their income before deductions; the same for every tax"),
        _number("revenue", "Their tax"),
        _number("average_rate", "Per cent of income"),
        _number("marginal_rate", "Per cent of a proportional rise in incomes"),
    ),
)
CONSISTENCY_GAP = Table(
    "consistency_gap",
    "The staged solution beside the consistent one, for scenarios with consistent = true",
    (
        *_BY_YEAR,
        _text("item", "A headline figure, in current prices unless its name says otherwise"),
        _number("staged", "With expected incomes and preliminary prices"),
        _number("consistent", "With those iterated until they equal the results"),
        _number("gap", "consistent - staged"),
    ),
)
INSTITUTION_ACCOUNTS = Table(
    "institution_accounts",
    "Income and capital accounts of all institutions. The rest of the world's saving is the current-account deficit",
    (
        *_BY_YEAR,
        _INSTITUTION,
        _text("item", "The incomes that sum to disposable_income, net received; then outlays and balances"),
        _number("value", "In current prices"),
    ),
)
NET_LENDING = Table(
    "net_lending",
    "Net lending by institution; it sums to zero",
    (
        *_BY_YEAR,
        _INSTITUTION,
        _number("value", "In current prices; borrowing is negative"),
    ),
)
DIRECT_TAX_RATES = Table(
    "direct_tax_rates",
    "The macro rates that the direct-tax micro model hands to the main model",
    (
        *_BY_YEAR,
        _TAX,
        _GROUP,
        _number("average_rate", "Per cent, on base-year income times the price level"),
        _number("marginal_rate", "Per cent, from there to the expected income"),
    ),
)
ASSUMPTIONS = Table(
    "assumptions",
    "What the scenario assumes, as finally used. Cells of matrices that are empty and untouched are left out",
    (
        *_BY_YEAR,
        _text("variable", "As in a scenario; a correction of an equation ends in .add or .percent"),
        _text("item", "The item's keys, joined by colons"),
        _number("value", "In the variable's unit"),
    ),
)
BASE_FLOWS = Table(
    "base_flows",
    "The base year's use table in layers. The purchasers' value is basic + margins + net_taxes",
    (
        _BASE_YEAR,
        _COMMODITY,
        _text("purchaser", "A sector's code, or households, npish, government, investment, stocks or exports"),
        _number("basic", "At basic prices; for a margin commodity it includes the margin services paid for"),
        _number("imported", "The imported part of basic"),
        _number("margins", "Trade and transport margins; negative for the commodities that supply them"),
        _number("net_taxes", "Taxes less subsidies on products"),
    ),
)
ACTIVITIES = Table(
    "activities",
    "The base year's production activities and their coefficients",
    (
        _BASE_YEAR,
        _SECTOR,
        _text("product", "The activity's main product"),
        _number("level", "The activity's gross output"),
        _COMMODITY,
        _number("output_coefficient", "Output of the commodity per unit of level"),
        _number("input_coefficient", "Input of the commodity per unit of level, at purchasers' prices"),
    ),
)
PUBLISHED_ACCOUNTS = Table(
    "published_accounts",
    "The base year's totals as read from the tables",
    (
        _BASE_YEAR,
        _text("item", "As in national_accounts"),
        _CURRENT,
        _number("previous_price_value", "At the previous year's prices; NULL without such tables"),
    ),
)
ADJUSTMENTS = Table(
    "adjustments",
    "Every cell that was changed to balance the accounts, before any aggregation",
    (
        _BASE_YEAR,
        _COMMODITY,
        _text("purchaser", "A column of the use table, or margins for that column of the supply table"),
        _number("published", "The cell as read"),
        _number("used", "The cell as balanced"),
    ),
)
FLAGS = Table(
    "flags",
    "The source's flags on cells of its matrices, and the confidential cells that were recovered from totals",
    (
        _BASE_YEAR,
        _text("source_table", "supply, use or another matrix"),
        _text("source_row", "The row's code in the source"),
        _text("source_column", "The column's code in the source"),
        _text("flag", "As the source gives it, such as p for provisional"),
    ),
)
BACKTEST = Table(
    "backtest",
    "The model one year ahead, with the assumptions that came true, beside the outcome. `modis backtest` fills it",
    (
        _BASE_YEAR,
        Column("year", "INTEGER", "The target year"),
        _text("consumption", "Whether household consumption was given or computed"),
        _text("measure", "volume or price of a total; sector_output; or sector_price"),
        _text("item", "An item of national_accounts, or a sector"),
        _number("actual", "Growth in per cent, as published"),
        _number("model", "Growth in per cent, by the model"),
        _number("naive", "Growth in per cent, by the naive forecast"),
        _number("weight", "The output that the sector's growth applies to; NULL for totals"),
    ),
)
CHECKS = Table(
    "checks",
    "The identities that every published result has passed",
    (
        _BASE_YEAR,
        _ANY_SCENARIO,
        _text("name", "The identity"),
        Column("passed", "BOOLEAN", "Whether the residual is at most 1e-9"),
        _number("residual", "The largest gap in any year, relative to the size of the economy"),
    ),
)
PROVENANCE = Table(
    "provenance",
    "Where each of the model's inputs came from",
    (
        _BASE_YEAR,
        _text("input", "The input"),
        _text("origin", "observed, estimated or default"),
        _text("detail", "The source, the method or the default"),
    ),
)

TABLES = (
    NATIONAL_ACCOUNTS,
    SECTORS,
    COMMODITIES,
    CONSUMPTION,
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
    ADJUSTMENTS,
    FLAGS,
    BACKTEST,
    CHECKS,
    PROVENANCE,
)
