"""A planner's sheet: a row for each assumption, a column for each year."""

import re
from itertools import pairwise
from pathlib import PurePosixPath

from modis.io_managers.text import error_values
from modis.io_managers.text.decoding import composed
from modis.io_managers.text.entries import LEFT_OUT, Entry, of_table, of_unread_sheet
from modis.io_managers.text.grids import REMARKS, Grid, name_of, read_grids
from modis.model.basics.errors import Faults, InputError, unknown
from modis.model.scenarios.resolver import FROM_PARENT, Remarks, Row

SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
KEYS = ("variable", "item", "change")
BASE_VALUE = "base_year_value"  # a heading of the template, whose rows without figures are no part of the scenario
SOURCE, OWNER = "source", "owner"
NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_HEADER = f"{','.join(KEYS)} and then the years"
_IN_PER_CENT = (FROM_PARENT, "growth", "percent")


def scenario_name(file: str) -> str:
    return composed(PurePosixPath(file).stem)


def read_rows(name: str, data: bytes, faults: Faults, entries: list[Entry] | None = None) -> tuple[Row, ...]:
    """The rows that can be read, from every sheet that has the header.

    The faults of the others go to `faults`, and what each line was taken as to `entries`.
    """
    rows: list[Row] = []
    entries = [] if entries is None else entries
    with faults.caught():
        grids = read_grids(name, data)
        headers = [sheet_header(grid) for grid in grids]
        if all(header is None for header in headers):
            raise InputError(f"{name}: found no header; a scenario begins with {_HEADER}")
        for grid, header in zip(grids, headers, strict=True):
            if header is None:
                entries.append(of_unread_sheet(grid, f"the headings {_HEADER}"))
            else:
                rows += _table(grid, header, faults, entries)
    return tuple(rows)


def _table(grid: Grid, header: int, faults: Faults, entries: list[Entry]) -> list[Row]:
    keys, years = _columns(grid, header)
    base_values = [column for column, text in enumerate(grid.texts(header)) if name_of(text) == BASE_VALUE]
    rows, taken_as = [], {}
    for row in grid.body(header):
        with faults.caught():
            read = _row(grid, header, row, keys, years)
            if read.figures or not base_values:
                rows.append(read)
            taken_as[row] = "assumptions" if read.figures else f"{LEFT_OUT}no figure under any year"
    columns = {column: f"the {key}" for key, column in keys.items()}
    columns |= {column: f"the year {year}" for year, column in years.items()}
    columns |= {column: "the owner" for column, text in enumerate(grid.texts(header)) if name_of(text) == OWNER}
    columns |= dict.fromkeys(base_values, f"{LEFT_OUT}the base year's values, which are only for the eye")
    entries += of_table(grid, header, taken_as, columns)
    return rows


def sheet_header(grid: Grid) -> int | None:
    return grid.find_header(lambda names: len(set(KEYS) & set(names)) >= 2)


def column_name(heading: str) -> str:
    """Without the decimals that a spreadsheet may give a year."""
    return re.sub(r"^(\d{4})[.,]0+$", r"\1", name_of(heading))


def _columns(grid: Grid, header: int) -> tuple[dict[str, int], dict[int, int]]:
    columns: dict[str, int] = {}
    faults = Faults()
    for column, text in enumerate(grid.texts(header)):
        name = column_name(text)
        if not name or name in (BASE_VALUE, OWNER) or column in grid.notes(header):
            continue
        if error_values.is_error(text):
            faults.add(f"{grid.place(header, column)}: {error_values.cause(text)}")
        elif name in columns:
            faults.add(f"{grid.place(header, column)}: the heading '{text}' stands twice")
        elif name not in KEYS and not re.fullmatch(r"[0-9]{4}", name):
            cause = unknown("heading", text, (*KEYS, *Remarks._fields))
            faults.add(f"{grid.place(header, column)}: not a year, and an {cause}")
        columns[name] = column
    for key in KEYS:
        if key not in columns:
            faults.add(f"{grid.place(header)}: the heading '{key}' is missing")
    faults.stop_if_any()
    return {key: columns[key] for key in KEYS}, {int(name): at for name, at in columns.items() if name not in KEYS}


def _has_spilt(cells: list[str], years: int) -> bool:
    is_split = any(re.fullmatch(r"-?[0-9]+,[0-9]+", f"{left},{right}") for left, right in pairwise(cells))
    return is_split and bool(re.fullmatch(r"-?[0-9.]+", "".join(cells[years : years + 1])))


def _row(grid: Grid, header: int, row: int, keys: dict[str, int], years: dict[int, int]) -> Row:
    grid.refuse_strays(header, row)
    variable, item, change = (grid.text(row, keys[key]) for key in KEYS)
    faults, figures = Faults(), []
    for column in keys.values():
        with faults.caught():
            grid.refuse_error(row, column)
    for key, text in (("variable", variable), ("change", change)):
        if not text:
            faults.add(f"{grid.place(row, keys[key])}: the {key} is missing")
    for year, column in years.items():
        with faults.caught():
            figure = grid.number(row, column, f"{variable} in {year}", name_of(change) in _IN_PER_CENT)
            if figure is not None:
                # A spreadsheet keeps 15 digits, so more would make a file differ from its own copy.
                figures.append((year, float(f"{figure:.15g}")))
    faults.stop_if_any()
    texts = grid.texts(row)
    is_before_note = years and name_of(grid.text(header, max(years.values()) + 1)) in (*REMARKS, OWNER)
    if grid.delimiter == "," and is_before_note and _has_spilt(texts[min(years.values()) :], len(years)):
        raise InputError(
            f"{grid.place(row)}: a figure stands after the last year, as if a decimal comma had moved it there; use "
            "a decimal point, or put a word in the note"
        )
    has_sign = any("%" in grid.text(row, column) for column in years.values())
    remarks = _remarks_of(grid, header, row)
    return Row(name_of(variable), item, name_of(change), tuple(sorted(figures)), has_sign, grid.place(row), remarks)


def _remarks_of(grid: Grid, header: int, row: int) -> Remarks:
    def under(*headings: str) -> str:
        columns = (column for column, text in enumerate(grid.texts(header)) if name_of(text) in headings)
        return "; ".join(text for column in columns if (text := grid.text(row, column)))

    return Remarks(under(*NOTES), under(SOURCE), under(OWNER))
