"""The tables that every reader gives, before they are aligned."""

from dataclasses import dataclass, field

from modis.model.arrays import Array, Codes

MATRICES = ("supply", "use", "basic", "margins", "net_taxes", "imported", "investment", "consumption", "taxes")
SUPPLY_COLUMNS = ("imports", "margins", "net_taxes")
IN_PARTS = ("sectors", "commodities", "purchasers")
FOREIGNERS = "foreigners"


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

    @property
    def codes(self) -> Codes:
        return tuple(key[0] for key in self.keys)

    @property
    def contents(self) -> set[str]:
        """What the table supplies. Tables by sector, commodity or purchaser may come in several parts."""
        return {f"{self.name}.{column}" for column in self.columns} if self.name in IN_PARTS else {self.name}


@dataclass(frozen=True)
class Document:
    """What one file or sheet holds."""

    tables: tuple[Table, ...] = ()
    facts: dict[str, str] = field(default_factory=dict)  # year, country, unit, foreigners, previous_consumption
    unused: str = field(default="", compare=False)  # what it is, if it is recognised but of no use
    source: str = field(default="", compare=False)

    @property
    def year(self) -> int | None:
        return int(self.facts["year"]) if "year" in self.facts else None
