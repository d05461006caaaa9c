"""The tables that every reader gives, before they are aligned."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from modis.model.basics.arrays import Array, Codes, Mask, pick

if TYPE_CHECKING:
    from modis.io_managers.readers.blocks import Block

PREVIOUS = "_at_previous_prices"  # ends the name of a supply or use table at the previous year's prices
MATRICES = (
    "supply",
    "use",
    "basic",
    "margins",
    "net_taxes",
    "imported",
    "investment",
    "consumption",
    "taxes",
    "bridge",
)
SUPPLY_COLUMNS = ("imports", "margins", "net_taxes")
IN_PARTS = ("sectors", "commodities", "purchasers")
OUTPUT = "output"  # in supply, the one column that stands for all sectors where there is no make matrix
FOREIGNERS = "foreigners"
RECOVERED = "recovered from totals"


@dataclass(frozen=True)
class Table:
    """Figures under named columns, on rows that have one or more keys. NaN is an empty cell."""

    name: str
    keys: tuple[Codes, ...]  # for each row
    columns: Codes
    values: Array
    labels: dict[str, str] = field(default_factory=dict)  # by a row's first key
    source: str = field(default="", compare=False)
    places: Codes = field(default=(), compare=False)  # for each row
    flags: tuple[tuple[str, str, str], ...] = ()  # row, column, flag
    roles: dict[str, str] = field(default_factory=dict)  # the codes of the rows abroad and foreigners
    misses: tuple[tuple[float, str], ...] = ()  # of the source's own totals, as parts of the table's sum
    is_companion: bool = False  # from other statistics: it may have other codes, and yields to the main tables
    is_part: bool = False  # other tables of its name may hold its other columns
    doubts: Codes = ()  # warnings
    gdp: float | None = None  # as its source states it
    origin: str = ""  # whose figures they are, where they may be borrowed
    read_from: "Block | None" = field(default=None, compare=False)
    lines_left_out: tuple[tuple[str, str], ...] = field(default=(), compare=False)  # beyond its block's; and why

    @property
    def codes(self) -> Codes:
        return tuple(key[0] for key in self.keys)

    def only(self, rows: Mask) -> "Table":
        keys = tuple(key for key, kept in zip(self.keys, rows, strict=True) if kept)
        return replace(self, keys=keys, values=self.values[rows], places=pick(self.places, rows))

    @property
    def contents(self) -> set[str]:
        """What the table supplies. Tables by sector, commodity or purchaser may come in several parts."""
        name = self.name + " (companion)" * self.is_companion
        return {f"{name}.{column}" for column in self.columns} if self.name in IN_PARTS or self.is_part else {name}


@dataclass(frozen=True)
class Document:
    """What a file holds for one year. Its tables are only read when they are asked for."""

    source: str
    facts: dict[str, str]  # year, country, unit, classification, previous_consumption
    holds: Codes = ()  # the names of its main tables
    read: Callable[[], tuple[Table, ...]] = tuple
    unused: str = ""  # what it is, if it is of no use
    symmetric: Callable[[], tuple[Table, ...]] | None = None  # its tables, for a year without supply and use
    sheets: Codes = ()  # the sources of the other grids that it is read from
    why_unused: str = "the model needs no such table"
    is_set_aside: bool = False  # it is known not to matter, so there is no warning

    @property
    def year(self) -> int | None:
        return int(self.facts["year"]) if "year" in self.facts else None

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        return self.read()


def facts(**stated: object) -> dict[str, str]:
    return {name: str(fact) for name, fact in stated.items() if fact}
