"""Published tables by purpose of consumption: bridges from CPA to COICOP, and StatBank's household budgets.

Neither belongs to a year. They serve the year whose folder they lie in.
"""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from modis.io_managers.readers.tables import Document, Table
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid, name_of
from modis.model.accounts import coicop, cpa
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError

LOOKS_FOR = "a bridge from CPA to COICOP, or StatBank's household budgets by income"
BRIDGE, BUDGETS = "bridge", "household_budgets"
FEWEST_PURPOSES = 8
_SPENDING = re.compile(r"(expenditure|utgift(er)?)_\(.*\)(_\d{4})?")
_INCOME_GROUP = re.compile(r"quartile|quintile|decile|kvartil|kvintil|desil", re.IGNORECASE)
_NOT_PUBLISHED = (".", "..", ":")


def read(grids: Sequence[Grid], country: str | None) -> list[Document]:
    return _bridges(grids, country) + [document for grid in grids for document in _budgets(grid)]


def _is_purpose(text: str) -> bool:
    return text.upper().startswith("CP") and bool(coicop.digits(text)) and coicop.digits(text) != coicop.ALL


def _heads_bridge(names: list[str]) -> bool:
    first = next((name for name in names if name), "")
    return sum(map(_is_purpose, names)) >= FEWEST_PURPOSES and first not in (BRIDGE, "consumption")


def _bridges(grids: Sequence[Grid], country: str | None) -> list[Document]:
    """Cazcarro and others (2022) have a sheet for each country. Of several, the project's own is taken."""
    found = [(grid, header) for grid in grids if (header := grid.find_header(_heads_bridge)) is not None]
    found = [each for each in found if _products(*each)]
    own = [each for each in found if len(found) == 1 or country_code(_origin(*each)) == country]
    if found and len(own) != 1:
        raise InputError(
            f"{found[0][0].source}: the file has {len(found)} bridges; save the one to use as a file of its own, or "
            "choose it by accounts.country in modis.toml"
        )
    sheets = tuple(grid.source for grid, _ in found)
    return [Document(each[0].source, {}, (BRIDGE,), partial(_bridge, *each), sheets=sheets) for each in own]


def _corner(grid: Grid, header: int) -> int:
    return max([*map(_is_purpose, grid.texts(header))].index(True) - 1, 0)


def _origin(grid: Grid, header: int) -> str:
    return grid.text(header, _corner(grid, header)) or grid.sheet or "the file"


def _products(grid: Grid, header: int) -> list[int]:
    corner = _corner(grid, header)
    return [row for row in grid.body(header) if grid.text(row, corner).upper().startswith("CPA_")]


def _bridge(grid: Grid, header: int) -> tuple[Table, ...]:
    """Its row of sums is checked. Below and beside it stand the authors' workings."""
    corner, rows, faults = _corner(grid, header), _products(grid, header), Faults()
    headed = [(k, text.upper()) for k, text in enumerate(grid.texts(header)) if _is_purpose(text)]
    columns = dict(headed[: len({code for _, code in headed})])  # the workings may repeat the headings
    sums = [row for row in grid.body(header) if name_of(grid.text(row, corner)) in ("sum", "total")][:1]
    values = np.zeros((len(rows + sums), len(columns)))
    for figures, row in zip(values, rows + sums, strict=True):
        with faults.caught():
            if row in rows and not cpa.span(grid.text(row, corner)):
                raise InputError(f"{grid.place(row)}: {grid.text(row, corner)} is no code of CPA")
            figures[:] = [
                grid.number(row, k, f"{grid.text(row, corner)}, {code}") or 0.0 for k, code in columns.items()
            ]
    faults.stop_if_any()
    cells = values[: len(rows)]
    for k in np.flatnonzero(np.abs(cells.sum(axis=0) - values[len(rows) :]) > 1e-3 * np.abs(cells).sum())[:1]:
        raise InputError(
            f"{grid.place(sums[0])}: {[*columns.values()][k]} is {values[-1, k]:,.6g}, but its cells sum to "
            f"{cells[:, k].sum():,.6g}"
        )
    return (
        Table(
            BRIDGE,
            tuple((grid.text(row, corner).upper(),) for row in rows),
            tuple(columns.values()),
            cells,
            source=grid.source,
            places=tuple(grid.place(row) for row in rows),
            is_companion=True,
            origin=_origin(grid, header),
            lines_left_out=(("the totals and the workings", "they are no products or purposes"),),
        ),
    )


def _budgets(grid: Grid) -> list[Document]:
    header = grid.find_header(lambda names: any(map(_SPENDING.fullmatch, names)))
    if header is None or not any(
        _INCOME_GROUP.search(text) for row in grid.body(header) for text in grid.texts(row)[1:]
    ):
        return []
    return [Document(grid.source, {}, (BUDGETS,), partial(_budget, grid, header))]


def _budget(grid: Grid, header: int) -> tuple[Table, ...]:
    """Each dimension has a column of codes and one of labels, written only where they change.

    The first is the purpose, and the last is the income group. Of any between them only the whole counts, and of
    several years the last.
    """
    names = [*map(name_of, grid.texts(header))]
    first = next(k for k, name in enumerate(names) if _SPENDING.fullmatch(name))
    end = next((k for k in range(first + 1, len(names)) if names[k] and not _SPENDING.fullmatch(names[k])), None)
    column = max(
        (k for k in range(first, end or len(grid.rows[header + 1])) if numbers.is_year(grid.text(header + 1, k))),
        key=lambda k: grid.text(header + 1, k),
        default=first,
    )
    if first < 4 or first % 2:
        raise InputError(f"{grid.source}: the purposes and income groups need both their codes and their texts")
    faults, keys, values, places, current = Faults(), [], [], [], [""] * first
    for row in (row for row in grid.body(header) if grid.text(row, first - 1)):
        current = [grid.text(row, k) or current[k] for k in range(first)]
        if _INCOME_GROUP.search(current[-1]) and not any(code.strip("0") for code in current[2:-2:2]):
            with faults.caught():
                if not (purpose := coicop.digits(current[0])):
                    raise InputError(f"{grid.place(row)}: '{current[0]}' is no code of COICOP")
                is_published = grid.text(row, column) not in _NOT_PUBLISHED
                values.append([grid.number(row, column, f"{current[0]}, {current[-1]}") if is_published else None])
                keys.append((current[-1], f"CP{purpose}"))
                places.append(grid.place(row))
    faults.stop_if_any()
    rest = ("shares, standard errors, earlier years and other groups of households", "the model has no use for them")
    figures = np.array(values, dtype=np.float64).reshape(-1, 1)
    return (
        Table(
            BUDGETS, tuple(keys), ("amount",), figures, source=grid.source, places=(*places,), lines_left_out=(rest,)
        ),
    )
