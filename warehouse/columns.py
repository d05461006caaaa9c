"""What a table is, and the columns that many have. Schemas, SQL, comments and the reference derive from these."""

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


@dataclass(frozen=True)
class View:
    """One that is derived from the stored tables."""

    table: Table
    query: str


def text(name: str, comment: str) -> Column:
    return Column(name, "VARCHAR", comment)


def number(name: str, comment: str) -> Column:
    return Column(name, "DOUBLE", comment)


BASE_YEAR = Column("base_year", "INTEGER", "The year of the accounts that the model was calibrated on")
SCENARIO = text("scenario", "The scenario's name")
ANY_SCENARIO = text("scenario", "The scenario's name; NULL for a base-year stage")
BY_YEAR = (BASE_YEAR, SCENARIO, Column("year", "INTEGER", "Calendar year, from the base year on"))
COMMODITY = text("commodity", "Commodity code, as the source spells it")
SECTOR = text("sector", "Sector code, as the source spells it")
LABEL = text("label", "Name")
GROUP = text("household_group", "wage_earners, self_employed or pensioners")
TAX = text("tax", "The tax's name")
ACCOUNT = text("account", "The government account")
INSTITUTION = text("institution", "A household group, corporations, government or rest_of_world")
ACCRUED = number("accrued", "As in the national accounts, current prices")
PAID = number("paid", "As in the fiscal budget, current prices")
CURRENT = number("current_value", "In current prices, in the unit of the accounts")
CONSTANT = number("constant_value", "In base-year prices")
DEFLATOR = number("price_index", "Current over constant value, 1 in the base year; NULL where the volume is zero")
