"""A layout file, which says where an office's tables are and what their lines mean. See docs/layouts.md."""

import re
import tomllib
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from modis.io_managers.readers import blocks
from modis.io_managers.readers.tables import OUTPUT, SUPPLY_COLUMNS
from modis.io_managers.text.decoding import composed, decode
from modis.io_managers.text.settings_faults import described
from modis.model.accounts.supply_use import FINAL_PURCHASERS
from modis.model.basics.errors import Faults, InputError, unknown
from modis.model.basics.settings import Section

Roles = dict[str, list[str | int]]
Position = Annotated[int, Field(ge=1)]
SKIP = "skip"
FIRST = "first"  # the column of labels is the first that has words
YEAR = r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])"  # in a title or a cell
_ANY_ROWS = (blocks.TOTAL, blocks.ADJUSTED_TOTAL, *blocks.ADJUSTMENTS, SKIP)
_ANY_COLUMNS = (blocks.TOTAL, blocks.SECTOR_TOTAL, SKIP)
_BY_SECTOR = (*blocks.SECTOR_FIGURES, blocks.GDP)
# The roles that mean something in each kind of table: those of rows, and those of columns.
ROLES: dict[str, dict[str, tuple[str, ...]]] = {
    "supply": {
        "rows": (*_ANY_ROWS, *(role for role in _BY_SECTOR if role != OUTPUT)),
        "columns": (*_ANY_COLUMNS, *SUPPLY_COLUMNS, OUTPUT, blocks.TAX),
    },
    "use": {"rows": (*_ANY_ROWS, *_BY_SECTOR), "columns": (*_ANY_COLUMNS, *FINAL_PURCHASERS)},
    "symmetric": {
        "rows": (blocks.TOTAL, SKIP, "imports", "net_taxes", *_BY_SECTOR),
        "columns": (*_ANY_COLUMNS, *FINAL_PURCHASERS),
    },
    "sectors": {"rows": (SKIP,), "columns": blocks.SECTOR_FIGURES},
} | {
    layer: {"rows": _ANY_ROWS, "columns": (*_ANY_COLUMNS, *FINAL_PURCHASERS)}
    for layer in ("basic", "imported", "margins", "net_taxes")
}


class Positions(Section):
    """Counted from 1. Without a row or column of their own, codes begin the labels."""

    header: str | None = None
    label_row: Position | None = None
    code_row: Position | Literal["above", "below"] | None = None
    label_column: Position | str = 1  # or its heading, or FIRST
    code_column: Position | Literal["before", "after"] | None = None


class TableLayout(Positions):
    kind: Literal["supply", "use", "basic", "imported", "margins", "net_taxes", "sectors", "symmetric"]
    previous_prices: bool = False
    file: str = "*"
    sheet: str = "*"
    title: str | None = None
    last_row: Position | None = None
    last_column: Position | None = None
    where: dict[str, str] = {}
    rows: Roles = {}
    columns: Roles = {}
    rename: dict[str, str] = {}
    covers: dict[str, str] = {}
    correspondence: str | None = None


class Layout(Positions):
    format: Literal[1] = 1
    year: int | None = None
    year_column: str | None = None
    year_title: str | None = None
    country: str | None = None
    unit: str | None = None
    classification: Literal["cpa"] | None = None
    codes: str
    empty: list[str] = []
    unused: list[str] = []
    optional: list[str] = []
    rows: Roles = {}
    columns: Roles = {}
    rename: dict[str, str] = {}
    table: list[TableLayout]


def is_layout(name: str) -> bool:
    return name.lower().endswith(".toml")


def means_something(role: str, kind: str, axis: str) -> bool:
    return (blocks.TAX if role.startswith(blocks.TAX) else role) in ROLES[kind][axis]


def plain(text: str) -> str:
    return " ".join(composed(text).replace("\u2013", "-").replace("\u2019", "'").casefold().split())


def matches(text: str, pattern: str) -> bool:
    text, pattern = plain(text), plain(pattern)
    return text == pattern or fnmatchcase(text, pattern)


def read_layout(name: str, data: bytes) -> Layout:
    try:
        layout = Layout.model_validate(tomllib.loads(decode(data)))
        re.compile(layout.codes)
    except ValidationError as error:
        raise InputError(*described(name, Layout, error)) from None
    except (tomllib.TOMLDecodeError, re.error, OverflowError, InputError) as error:
        raise InputError(f"{name}: {error}") from None
    _refuse_misplaced(name, layout)
    shared = layout.model_dump(include=set(Positions.model_fields))
    tables = [
        table.model_copy(update={key: shared[key] for key in shared.keys() - table.model_fields_set})
        for table in layout.table
    ]
    return layout.model_copy(update={"table": tables})


def _refuse_misplaced(name: str, layout: Layout) -> None:
    faults = Faults()
    parts: list[tuple[Layout | TableLayout, list[str]]] = [(layout, [*ROLES])]
    parts += [(table, [table.kind]) for table in layout.table]
    for part, kinds in parts:
        for axis, roles in (("rows", part.rows), ("columns", part.columns)):
            known = dict.fromkeys(role for kind in ROLES.values() for role in kind[axis] if role != blocks.TAX)
            for role in roles:
                if not any(means_something(role, kind, axis) for kind in ROLES) or role == blocks.TAX:
                    faults.add(f"{name}, {axis}: {unknown('role', role, known)}")
                elif kinds == ["sectors"] and not means_something(role, "sectors", axis):
                    faults.add(f"{name}, {axis}: the role {role} means nothing in a table of the kind sectors")
    for table in layout.table:
        if table.previous_prices and table.kind not in ("supply", "use"):
            faults.add(f"{name}: only supply and use are read at previous prices, not {table.kind}")
        for key in ("covers", "correspondence"):
            if getattr(table, key) and not (table.previous_prices and table.kind == "supply"):
                faults.add(f"{name}: {key} belongs to the supply table at previous prices")
    faults.stop_if_any()
