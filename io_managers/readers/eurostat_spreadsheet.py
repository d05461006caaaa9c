"""The spreadsheet of Eurostat's data browser, as one data set.

Each sheet names the dimensions that are fixed for it, and then has a table with the others across and down. A column
of flags may follow each column of figures.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from modis.io_managers.readers.eurostat_formats import Dataset, Figure, day_of, with_years
from modis.io_managers.text.grids import Grid
from modis.model.basics.errors import InputError

MARK = b"[estat]"
TOP_ROWS = 40
_HEADING = re.compile(r"TIME(?:_PERIOD)?|(\w+) \((Codes|Labels)\)")
_CODED = re.compile(r"(.*?)\s*\[(\w[\w-]*)\]", re.DOTALL)
# The dimensions by their labels, for a sheet without codes. The patterns are model-labelled.
_DIMENSIONS = {
    "freq": r"time frequency",
    "time": r"time",
    "unit": r"unit of measure",
    "geo": r"geopolitical entity.*",
    "na_item": r"national accounts indicator.*",
    "nace_r2": r".*(economic activities|nace).*",
    "sector": r"(institutional )?sector",
    "stk_flow": r"stock or flow",
    "direct": r"direction of flow",
    "airpol": r"air pollutants.*",
    "asset10": r"assets.*",
    "cofog99": r".*functions of government.*",
}
Coded = tuple[str, str]  # a code, or else the label; and the label


def from_sheets(name: str, grids: Sequence[Grid]) -> Dataset | None:
    sheets = [
        _Sheet(grid) for grid in grids if grid.rows and re.match(r"Data extracted on.*\[ESTAT\]", grid.text(0, 0))
    ]
    if not sheets:
        return None
    first = sheets[0]
    labels: dict[str, dict[str, str]] = {dimension: {} for dimension in first.dimensions}
    dataset = Dataset(name, first.beside("Dataset"), first.dimensions, [], labels, day_of(first.beside("Last updated")))
    dataset.sheets = tuple(grid.source for grid in grids)
    for sheet in sheets:
        if sheet.dimensions != first.dimensions:
            raise InputError(
                f"{sheet.grid.source}: it has other dimensions than the first sheet; is it of another file?"
            )
        for coded, figure in sheet.figures():
            dataset.figures.append(figure)
            for dimension, (code, label) in zip(first.dimensions, coded, strict=True):
                labels[dimension].setdefault(code, label)
    return with_years(dataset)


def _dimension(heading: str) -> str:
    found = _HEADING.fullmatch(heading)
    return "" if found is None else (found[1] or "time").lower().removesuffix("_period")


def _by_dimension(cells: Sequence[tuple[str, str]]) -> list[Coded]:
    """From headings and their texts. A dimension may have a cell for its code, and another for its label."""
    found: dict[str, Coded] = {}
    for heading, text in cells:
        code, label = found.get(_dimension(heading), (text, ""))
        found[_dimension(heading)] = (text, label) if heading.endswith("(Codes)") else (code, text)
    return [*found.values()]


class _Sheet:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        top = range(min(len(grid.rows), TOP_ROWS))
        headed = [row for row in top if _HEADING.fullmatch(grid.text(row, 0)) and self._is_in_table(row)]
        if len(headed) < 2:
            raise InputError(f"{grid.source}: the headings of its table, such as TIME and GEO (Labels), are missing")
        *self._across, self._header = headed
        self._down = [text for text in grid.texts(self._header) if _HEADING.fullmatch(text)]
        self._fixed = dict(self._fixed_dimensions(range(3, headed[0])))
        moving = [*(grid.text(row, 0) for row in self._across), *self._down]
        self.dimensions = [*self._fixed, *dict.fromkeys(map(_dimension, moving))]

    def _is_in_table(self, row: int) -> bool:
        """A year that is fixed for the sheet may be headed TIME too, but an empty row parts it from the table."""
        below = range(row + 1, len(self.grid.rows))
        after = next((each for each in below if not _HEADING.fullmatch(self.grid.text(each, 0))), None)
        return after is not None and sum(map(bool, self.grid.texts(after))) > 1

    def beside(self, label: str) -> str:
        rows = (row for row in range(self._header) if self.grid.text(row, 0).startswith(label))
        return next((" ".join(self.grid.texts(row)[1:]).strip() for row in rows), "")

    def _fixed_dimensions(self, rows: range) -> Iterator[tuple[str, Coded]]:
        for row in rows:
            heading, *texts = [text for text in self.grid.texts(row) if text] or [""]
            if texts and not heading.startswith(("Dataset", "Last updated")):
                named, coded = _CODED.fullmatch(heading), _CODED.fullmatch(texts[-1])
                by_label = (name for name, pattern in _DIMENSIONS.items() if re.fullmatch(pattern, heading.lower()))
                dimension = named[2].lower().removesuffix("_period") if named else next(by_label, heading.lower())
                yield dimension, (coded[2], coded[1]) if coded else (texts[-1], texts[-1])

    def figures(self) -> Iterator[tuple[list[Coded], Figure]]:
        grid, first = self.grid, len(self._down)
        columns = {
            column: _by_dimension([(grid.text(row, 0), self._above(row, column)) for row in self._across])
            for column in range(first, len(grid.rows[self._across[-1]]))
            if grid.text(self._across[-1], column)
        }
        for row in range(self._header + 1, len(grid.rows)):
            if not any(grid.texts(row)[first:]) or grid.text(row, 0).startswith(("Special value", "Available flags")):
                break
            down = _by_dimension([(heading, grid.text(row, column)) for column, heading in enumerate(self._down)])
            for column, across in columns.items():
                flag = "" if column + 1 in columns else grid.text(row, column + 1)
                is_missing = grid.text(row, column) in (":", "")
                coded = [*self._fixed.values(), *across, *down]
                value = partial(_value, grid, row, column, is_missing)
                if flag or not is_missing:
                    yield coded, Figure(tuple(code for code, _ in coded), value, flag, grid.place(row, column))

    def _above(self, row: int, column: int) -> str:
        """A merged cell has its text in its first column."""
        return next(filter(None, (self.grid.text(row, each) for each in range(column, 0, -1))), "")


def _value(grid: Grid, row: int, column: int, is_missing: bool) -> float | None:
    return None if is_missing else grid.number(row, column)
