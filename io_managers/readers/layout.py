"""Any other office's tables, found and read by a layout file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from modis.io_managers.readers.blocks import SECTOR, SECTOR_TOTAL, TOTAL, Block, from_grid, tables_of
from modis.io_managers.readers.correspondence import listed_products
from modis.io_managers.readers.layout_file import FIRST, YEAR, Layout, TableLayout, matches
from modis.io_managers.readers.layout_lines import Axis, Heading, Patterns
from modis.io_managers.readers.tables import OUTPUT, PREVIOUS, SUPPLY_COLUMNS, Document, Table, facts
from modis.io_managers.text.grids import Grid
from modis.model.accounts.supply_use import FINAL_PURCHASERS
from modis.model.basics.errors import Faults, InputError, listing

TITLE_ROWS, HEADER_ROWS = 10, 30  # in which a year's title is sought; and a header, below its title
LONGEST_RANGE = 5000
_WORD = re.compile(r"[^\W\d_]{4}")


@dataclass(frozen=True)
class _Found:
    """Where one of the layout's tables stands in a grid. Positions are counted from 0 here."""

    table: TableLayout
    grid: Grid
    label_row: int
    code_row: int | None
    label_column: int
    code_column: int | None
    end_row: int
    end_column: int

    @property
    def name(self) -> str:
        return self.table.kind + PREVIOUS * self.table.previous_prices

    @property
    def top_row(self) -> int:
        return self.label_row if self.code_row is None else min(self.label_row, self.code_row)

    @property
    def first_row(self) -> int:
        return max(self.label_row, self.code_row or 0) + 1

    @property
    def left_column(self) -> int:
        return self.label_column if self.code_column is None else min(self.label_column, self.code_column)

    @property
    def first_column(self) -> int:
        return max(self.label_column, self.code_column or 0) + 1


def read(layout: Layout, file: str, grids: Sequence[Grid], year: int | None) -> list[Document]:
    """`year` is the one that is asked for, which tables by sector with a column for each year need."""
    name = file.rpartition("/")[2]
    if any(matches(name, pattern) for pattern in layout.unused):
        return [replace(_set_aside(file), sheets=tuple(grid.source for grid in grids))]
    tables, documents, set_aside = [table for table in layout.table if matches(name, table.file)], [], []
    for grid in grids:
        on_sheet = _tables_on(grid, tables)
        for found in on_sheet:
            titled = _year_in_title(layout.year_title, found, on_sheet, grids) if layout.year_title else None
            by_year, filtered = _rows_by_year(layout, found)
            title = found.table.correspondence
            lists = [each for each in grids if title and _is_called(each, [title])]
            sheets = tuple(each.source for each in lists)
            if not by_year:
                why = filtered[0][1] if filtered else "it has no rows"
                documents.append(Document(grid.source, {}, unused=f"the layout's table {found.name}", why_unused=why))
            for in_rows, rows in by_year.items():
                stated = in_rows or titled or layout.year
                known = facts(
                    year=stated, country=layout.country, unit=layout.unit, classification=layout.classification
                )
                reader = partial(_tables, layout, found, rows, filtered, stated or year, lists)
                documents.append(Document(grid.source, known, (found.name,), reader, sheets=sheets))
        if not on_sheet and _is_called(grid, layout.unused):
            set_aside.append(_set_aside(grid.source))
    serving = {source for document in documents for source in document.sheets}
    return documents and documents + [each for each in set_aside if each.source not in serving]


def _is_called(grid: Grid, patterns: Sequence[str]) -> bool:
    return any(matches(text, pattern) for text in (grid.sheet, *_titles(grid)) for pattern in patterns)


def _set_aside(source: str) -> Document:
    return Document(source, {}, unused="it", why_unused="the layout lists it as unused", is_set_aside=True)


def _titles(grid: Grid, rows: range = range(TITLE_ROWS)) -> Iterator[str]:
    return (cell for row in grid.rows[rows.start : rows.stop] for cell in row if cell and isinstance(cell, str))


def _tables_on(grid: Grid, tables: Sequence[TableLayout]) -> list[_Found]:
    """Each ends where the next begins. Of two with the same kind and place, the first is meant."""
    places: dict[object, _Found] = {}
    for table in (table for table in tables if matches(grid.sheet, table.sheet)):
        if (label_row := _label_row(table, grid)) is None:
            continue
        if isinstance(table.code_row, str):
            code_row: int | None = label_row + (1 if table.code_row == "below" else -1)
        else:
            code_row = None if table.code_row is None else table.code_row - 1
        if (label_column := _label_column(table, grid, label_row)) is None:
            continue
        code_column = _code_column(table, grid, label_row, label_column)
        width = max(map(len, grid.rows[label_row:]))
        found = _Found(table, grid, label_row, code_row, label_column, code_column, len(grid.rows), width)
        if found.first_row < len(grid.rows) and code_row != -1:
            is_shared = table.where or table.kind == "sectors"
            places.setdefault(id(table) if is_shared else (table.kind, label_row, label_column), found)

    def bounded(found: _Found) -> _Found:
        below = [each.top_row for each in places.values() if each.top_row >= found.first_row]
        beside = [
            each.left_column
            for each in places.values()
            if each.label_row == found.label_row and each.label_column > found.first_column
        ]
        end_row = min([found.table.last_row or found.end_row, found.end_row, *below])
        end_column = min([found.table.last_column or found.end_column, found.end_column, *beside])
        return replace(found, end_row=end_row, end_column=end_column)

    return [bounded(found) for found in places.values()]


def _label_row(table: TableLayout, grid: Grid) -> int | None:
    """As stated, or else the first row from the title on that holds the `header`."""

    def first_with(pattern: str, rows: range) -> int | None:
        holding = (row for row in rows if any(matches(text, pattern) for text in _titles(grid, range(row, row + 1))))
        return next(holding, None)

    if table.header is None or table.label_row is not None:
        row = (table.label_row or 1) - 1
        has_title = table.title is None or first_with(table.title, range(min(row + 1, len(grid.rows)))) is not None
        has_header = table.header is None or first_with(table.header, range(row, row + 1)) is not None
        return row if has_title and has_header and row < len(grid.rows) else None
    start = 0 if table.title is None else first_with(table.title, range(len(grid.rows)))
    return None if start is None else first_with(table.header, range(start, start + HEADER_ROWS))


def _label_column(table: TableLayout, grid: Grid, label_row: int) -> int | None:
    """As stated, by its heading, or as the first in which several rows have words."""
    if isinstance(table.label_column, int):
        return table.label_column - 1
    headings = grid.texts(label_row)
    if table.label_column != FIRST:
        return next((k for k, text in enumerate(headings) if matches(text, table.label_column)), None)
    below = range(label_row + 1, len(grid.rows))
    with_words = (k for k in range(len(headings)) if sum(bool(_WORD.search(grid.text(row, k))) for row in below) > 1)
    return next(with_words, None)


def _code_column(table: TableLayout, grid: Grid, label_row: int, label_column: int) -> int | None:
    """Where the column after the labels has a heading, it holds figures, and the codes begin the labels."""
    if table.code_column == "before":
        return label_column - 1 if label_column else None
    if table.code_column == "after":
        return None if grid.text(label_row, label_column + 1) else label_column + 1
    return table.code_column - 1 if isinstance(table.code_column, int) else None


def _year_in_title(title: str, found: _Found, on_sheet: Sequence[_Found], grids: Sequence[Grid]) -> int | None:
    """From the table's own title, its sheet's name or the top of its sheet; or else from the sheets that agree."""

    def years(texts: Iterator[str] | list[str]) -> list[int]:
        each = (set(re.findall(YEAR, text)) for text in texts if matches(text, title))
        return [int(min(stated)) for stated in each if len(stated) == 1]

    grid = found.grid
    start = max((each.first_row for each in on_sheet if each.label_row < found.label_row), default=0)
    own = years(_titles(grid, range(start, found.first_row)))[-1:] or years([grid.sheet]) or years(_titles(grid))
    if own:
        return own[0]
    elsewhere = sorted({year for other in grids for year in years(_titles(other))})
    if len(elsewhere) > 1:
        raise InputError(
            f"{grid.source}: it has no title '{title}' with a year, and the other sheets have "
            f"{listing(map(str, elsewhere))}; let year_title match a title or the name of this sheet"
        )
    return elsewhere[0] if elsewhere else None


def _rows_by_year(layout: Layout, found: _Found) -> tuple[dict[int | None, list[int]], list[tuple[str, str]]]:
    """The rows of each year that a column states, and what is filtered out."""
    grid, filtered = found.grid, []
    headings = grid.texts(found.label_row)

    def column(heading: str) -> int | None:
        return next((k for k, text in enumerate(headings) if matches(text, heading)), None)

    rows = [row for row in range(found.first_row, found.end_row) if any(cell != "" for cell in grid.rows[row])]
    for heading, wanted in found.table.where.items():
        if (k := column(heading)) is None:
            raise InputError(
                f"{grid.place(found.label_row)}: the layout chooses rows by '{heading}', which is not here"
            )
        kept = [row for row in rows if matches(grid.text(row, k), wanted)]
        if not kept:
            return {}, [("all", f"no row's {heading} is '{wanted}'")]
        filtered += [(f"{len(rows) - len(kept)} rows", f"their {heading} is not '{wanted}'")] * (kept != rows)
        rows = kept
    if (k := column(layout.year_column) if layout.year_column else None) is None:
        return {None: rows}, filtered
    by_year: dict[int | None, list[int]] = {}
    for row in rows:
        if stated := re.fullmatch(rf"({YEAR})\D*", grid.text(row, k)):
            by_year.setdefault(int(stated[1]), []).append(row)
        elif sum(cell != "" for cell in grid.rows[row]) > found.first_column:
            raise InputError(f"{grid.place(row, k)}: '{grid.text(row, k)}' is not a year")
    return by_year, filtered


def _axes(layout: Layout, found: _Found, rows: Sequence[int]) -> tuple[Axis, Axis]:
    grid, table, columns = found.grid, found.table, range(found.first_column, found.end_column)

    def heading(label_at: tuple[int, int], code_at: tuple[int, int] | None, cells: Iterator[object]) -> Heading:
        code = None if code_at is None else grid.text(*code_at)
        return Heading(grid.text(*label_at), code, any(cell != "" for cell in cells))

    down = {
        row: heading(
            (row, found.label_column),
            None if found.code_column is None else (row, found.code_column),
            (grid.cell(row, k) for k in columns),
        )
        for row in rows
    }
    across = {
        k: heading(
            (found.label_row, k),
            None if found.code_row is None else (found.code_row, k),
            (grid.cell(row, k) for row in rows),
        )
        for k in columns
    }
    return Axis(layout, table, "rows", down), Axis(layout, table, "columns", across)


def _tables(
    layout: Layout,
    found: _Found,
    rows: Sequence[int],
    filtered: list[tuple[str, str]],
    year: int | None,
    lists: Sequence[Grid],
) -> tuple[Table, ...]:
    if found.table.kind == "sectors":
        columns = {
            role: [each if isinstance(each, int) else each.replace("{year}", str(year)) for each in patterns]
            for role, patterns in found.table.columns.items()
        }
        found = replace(found, table=found.table.model_copy(update={"columns": columns}))
    down, across = _axes(layout, found, rows)
    patterns, faults, source = Patterns(), Faults(), found.grid.source
    renamed = layout.rename | found.table.rename
    were_renamed = down.rename(renamed) | across.rename(renamed)
    for name in renamed:
        idle = f"the layout renames '{name}', which is no code or label"
        patterns.sought[idle] = frozenset()
        patterns.found |= {idle} if name in were_renamed else set()
        if name in found.table.rename and name not in were_renamed:
            faults.add(f"{source}: {idle} here")
    for axis in (down, across):
        axis.give_roles(source, patterns, faults)
    faults.stop_if_any()

    block = (
        _by_sector(layout, found, down, across)
        if found.table.kind == "sectors"
        else _matrix(layout, found, down, across)
    )
    block.is_by_layout, block.filtered = True, filtered
    block.patterns_sought, block.patterns_found = patterns.sought, patterns.found
    tables = tables_of(block)
    if found.table.kind != "sectors" and not any(table.values.size for table in tables):
        raise InputError(
            f"{source}: the layout finds {found.name} here, but no row has a code like '{layout.codes}'; are "
            "label_column and code_column right?"
        )
    if found.table.kind == "sectors":
        return tuple(replace(each, is_companion=True) for each in tables)
    return tables + _covered(found.table.covers, source) + listed_products(lists)


def _by_sector(layout: Layout, found: _Found, down: Axis, across: Axis) -> Block:
    """Sectors are rows here, so the block is turned."""
    for line in down.lines.values():
        line.role = SECTOR if line.code and not line.reason else ""
    columns = {k: line for k, line in across.lines.items() if line.role not in ("", SECTOR)}
    block = from_grid(found.name, found.grid, down.lines, columns, layout.empty)
    return Block(found.name, block.source, block.columns, block.rows, block.values.T, block.secret.T)


def _matrix(layout: Layout, found: _Found, down: Axis, across: Axis) -> Block:
    columns, roles = across.lines.values(), {line.role for line in across.lines.values()}
    others = SUPPLY_COLUMNS if found.table.kind == "supply" else FINAL_PURCHASERS
    for line in columns:
        if SECTOR in roles and line.role == OUTPUT:
            line.role = SECTOR_TOTAL
        elif line.role == TOTAL and (roles.isdisjoint((SECTOR, OUTPUT)) or roles.isdisjoint(others)):
            line.role, line.reason = "", "it is a total, some of which stands in another part of the table"
    return from_grid(found.name, found.grid, down.lines, across.lines, layout.empty)


def _covered(covers: dict[str, str], source: str) -> tuple[Table, ...]:
    """The commodities that each coarser one covers. 4-6 stands for the running numbers 4, 5 and 6."""

    def codes(text: str) -> Iterator[str]:
        for word in text.split():
            ends = re.fullmatch(r"([1-9][0-9]{0,5})-([1-9][0-9]{0,5})", word)
            numbers = range(int(ends[1]), int(ends[2]) + 1) if ends else range(0)
            yield from map(str, numbers) if 0 < len(numbers) <= LONGEST_RANGE else [word]

    keys = tuple((coarse, code) for coarse, text in covers.items() for code in codes(text))
    places = (f"{source}, covers in the layout",) * len(keys)
    table = Table("previous_aggregates", keys, (), np.zeros((len(keys), 0)), source=source, places=places)
    return (replace(table, is_companion=True),) if keys else ()
