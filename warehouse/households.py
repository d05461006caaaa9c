"""The views of consumption by purpose, and of who gains and who loses."""

from modis.warehouse.columns import BY_YEAR, CONSTANT, CURRENT, DEFLATOR, LABEL, Column, Table, number, text

CONSUMPTION_BY_PURPOSE = Table(
    "consumption_by_purpose",
    "Resident households' consumption, where the base year has a bridge to purposes",
    (
        *BY_YEAR,
        text("purpose", "A division of COICOP 1999, abroad or unclassified"),
        LABEL,
        CURRENT,
        CONSTANT,
        DEFLATOR,
    ),
)
WINNERS_AND_LOSERS = Table(
    "winners_and_losers",
    "Each income group in a scenario less its parent, where the base year has an income distribution or budgets",
    (
        *BY_YEAR,
        Column("rank", "INTEGER", "From 1, for the lowest incomes"),
        text("income_group", "Its name"),
        text("item", "net_gain = earnings + transfers + other_income - direct_taxes - cost_of_basket - cost_of_saving"),
        number("change", "Of the whole group, in current prices"),
        number("percent_of_income", "Of the group's disposable income in the parent; NULL where that is not known"),
        number("percent_of_spending", "Of its consumption in the parent; likewise"),
        text("missing", "Why the change is NULL"),
    ),
)
TABLES = (CONSUMPTION_BY_PURPOSE, WINNERS_AND_LOSERS)
