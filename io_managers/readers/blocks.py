"""A table as an office prints it: checked against its own totals, and turned into the project's tables.

A reader only says what each row and column is. Rows and columns with the same role are added up, and those
without a role, such as parents and "of which" lines, are never counted. They stay in the block, for the ledger.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from modis.io_managers.readers.subtotals import OF_WHICH, Sums
from modis.io_managers.readers.tables import OUTPUT, PREVIOUS, RECOVERED, SUPPLY_COLUMNS, Table
from modis.io_managers.readers.totals import Sum, find_misses, recover
from modis.io_managers.text.grids import Grid
from modis.model.accounts.supply_use import FINAL_PURCHASERS
from modis.model.basics.arrays import Array, Index, Mask
from modis.model.basics.errors import Faults, InputError, listing

COMMODITY, SECTOR = "commodity", "sector"
ADJUSTMENTS = ("abroad", "foreigners", "cif_fob")  # rows that count as commodities
TOTAL = "total"  # the row of all commodities; the column of all supply or use
ADJUSTED_TOTAL = "adjusted_total"  # the row of commodities and adjustments
SECTOR_TOTAL = "sector_total"  # the column of all sectors
GDP = "gdp"  # a row with that one figure
TOTALS = (TOTAL, ADJUSTED_TOTAL, SECTOR_TOTAL, GDP)
TAX = "tax:"  # begins the role of a column with one kind of product tax, which net_taxes includes
SECTOR_FIGURES = (
    "value_added",
    "wage_costs",
    "wages",
    "net_production_taxes",
    "depreciation",
    "operating_surplus",
    "gross_operating_surplus",
    "mixed_income",
    "employment",
    "investment",
    "non_market_output",
    OUTPUT,
)
_BY_SECTOR = ("supply", "use", "symmetric", "sectors")
_PURCHASER_TOTALS = ("imported", "net_taxes")  # rows under a table of use at basic prices
_GDP = re.compile(r"(gdp|b1gq|b1_?gm|gross domestic product)\b", re.IGNORECASE)
NEAR_TOTAL = 0.25  # of the lines in doubt, by which the others may miss their total
SECRET = ("c", "l", ":c", ": c", "(d)", "x")


@dataclass
class Line:
    code: str
    label: str = ""
    role: str = ""
    place: str = ""
    reason: str = ""  # why it has no role, where the reader knows
    also: str = ""  # a second role that lies within the first, as a kind of tax within net_taxes
    is_in_total: bool = False  # though its label says that it is a part, the table's total counts it beside the others

    @property
    def name(self) -> str:
        is_in_label = self.label.startswith(f"{self.code} ") or (self.label and self.code == self.role)
        return " ".join((self.label if is_in_label else f"{self.code} {self.label}").split())

    @property
    def short_name(self) -> str:
        return self.code if self.role in (COMMODITY, SECTOR) else self.name[:60]


@dataclass
class Block:
    name: str  # of the matrix that it holds; any other name keeps only its rows of figures
    source: str
    rows: list[Line]
    columns: list[Line]
    values: Array  # NaN is empty
    secret: Mask
    flags: dict[tuple[int, int], str] = field(default_factory=dict)
    misses: list[tuple[float, str]] = field(default_factory=list)
    is_by_layout: bool = False
    filtered: list[tuple[str, str]] = field(default_factory=list)  # rows that are not among `rows`, and why
    # A layout's patterns, by the fault that it is if no table has them; and the other tables that they may be for.
    patterns_sought: dict[str, frozenset[str]] = field(default_factory=dict)
    patterns_found: set[str] = field(default_factory=set)

    def where(self, axis: list[Line], *roles: str) -> Index:
        return np.array([i for i, line in enumerate(axis) if line.role in roles or line.also in roles], dtype=np.intp)


def from_grid(
    name: str,
    grid: Grid,
    rows: dict[int, Line],
    columns: dict[int, Line],
    empty: Sequence[str] = (),
    lost: Sequence[str] = (),
) -> Block:
    """The cells where the rows and columns meet. Where both have a role, text is a fault. `empty` marks nothing.

    A cell that holds one of `lost` is recovered from the totals, like a secret.
    """
    values = np.full((len(rows), len(columns)), np.nan)
    secret, faults, flags = np.zeros(values.shape, dtype=bool), Faults(), {}
    for i, (row, line) in enumerate(rows.items()):
        line.place, cells = grid.place(row), grid.rows[row]
        for k, column in enumerate(columns):
            cell = cells[column] if column < len(cells) else ""
            if not isinstance(cell, str):
                values[i, k] = cell
            elif cell and not (line.role and line.role != GDP and columns[column].role):
                with suppress(InputError):
                    values[i, k] = grid.number(row, column)
            elif cell and cell not in empty:
                if cell.lower() in SECRET or cell in lost:
                    secret[i, k], flags[i, k] = True, cell if cell in lost else "confidential"
                    continue
                with faults.caught():
                    values[i, k] = grid.number(row, column, f"{line.code}, {columns[column].code}")
    faults.stop_if_any()
    return Block(name, grid.source, [*rows.values()], [*columns.values()], values, secret, flags)


def tables_of(block: Block) -> tuple[Table, ...]:
    """The block's matrix, and whatever it has by sector, by purchaser and by kind of tax."""
    kind = block.name.removesuffix(PREVIOUS)
    others = SUPPLY_COLUMNS if kind == "supply" else FINAL_PURCHASERS
    _count_once(block, others)
    rows, sectors = block.where(block.rows, COMMODITY, *ADJUSTMENTS), block.where(block.columns, SECTOR)
    if kind in ("supply", "use") and not block.is_by_layout:
        needed = ("imports", "net_taxes") if kind == "supply" else ("households",)
        absent = [role for role in needed if not block.where(block.columns, role).size]
        absent += [what for what, found in (("sectors", sectors), ("commodities", rows)) if not found.size]
        if absent:
            raise InputError(f"{block.source}: its {kind} table has no {listing(absent)}")
    if kind == "supply" and block.where(block.columns, OUTPUT).size:
        others = (OUTPUT, *others)
    _settle(block, rows, sectors, others)
    if block.name != kind:
        return (_matrix(block, rows, sectors, others),) if rows.size else ()
    by_sector = _figures(block, "sectors", SECTOR_FIGURES if kind in _BY_SECTOR else (), sectors, ())
    if by_sector and block.misses and not rows.size:
        by_sector = replace(by_sector, misses=tuple(block.misses))
    found = [by_sector, _figures(block, "purchasers", _PURCHASER_TOTALS, sectors, others), _taxes(block)]
    found.append(_matrix(block, rows, sectors, others) if rows.size else None)
    return tuple(replace(table, read_from=block) for table in found if table is not None)


def _count_once(block: Block, others: Sequence[str]) -> None:
    """Take its role from a line that is the sum of others with the same role.

    Among commodities and sectors, one table is evidence enough only where they exceed its own total.
    """
    flows, buyers = block.where(block.rows, COMMODITY), block.where(block.columns, SECTOR, *others)
    sectors, values = block.where(block.columns, SECTOR), np.nan_to_num(block.values)
    for lines, cells, detail, totals, counted in (
        (block.rows, values[:, buyers], COMMODITY, (TOTAL, ADJUSTED_TOTAL), flows),
        (block.columns, values[flows].T, SECTOR, (SECTOR_TOTAL,), sectors),
        (block.columns, values[flows].T, SECTOR, (TOTAL,), buyers),
    ):
        stated = [cells[total].sum() for total in block.where(lines, *totals)]
        exceeds = bool(stated) and 0 < max(stated) < 0.999 * cells[counted].sum()
        adjustments = block.where(lines, *ADJUSTMENTS)
        for total in block.where(lines, *totals):
            members = np.concatenate([counted, adjustments]) if lines[total].role == ADJUSTED_TOTAL else counted
            _judge_parts(lines, block.where(lines, detail), cells, cells[members].sum(axis=0) - cells[total])
        for role in dict.fromkeys(line.role for line in lines if line.role and line.role not in TOTALS):
            alike = block.where(lines, role)
            if len(alike) > 2 and (exceeds or role != detail):
                for total, members in Sums(cells[alike]).totals().items():
                    line = lines[alike[total]]
                    if np.count_nonzero(cells[alike[total]]) > 1:
                        names = listing((lines[member].short_name for member in alike[members]), 4)
                        line.role, line.also, line.reason = "", "", f"it is the sum of {names}"


def _judge_parts(lines: list[Line], detail: Index, cells: Array, excess: Array) -> None:
    """A line may be a part of another in one year, and stand beside it in the next. A total tells which.

    `excess` is what all the lines have beyond that total. Only a line's label or its code makes it a suspect.
    """
    by_label = [at for at in detail if OF_WHICH.match(lines[at].label)]
    by_code = [at for above, at in pairwise(detail) if _is_inserted(lines[at].code, lines[above].code)]
    for suspects in (by_label, sorted({*by_label, *by_code}), *([at] for at in by_code)):
        figures = cells[suspects].sum(axis=0)
        allowed = NEAR_TOTAL * np.abs(figures).sum()
        if np.abs(excess - figures).sum() < allowed:
            for at in suspects:
                lines[at].role, lines[at].reason = "", "it is a part of another, since the totals leave it out"
            return
    if np.abs(excess).sum() < NEAR_TOTAL * np.abs(cells[by_label]).sum():
        for at in by_label:
            lines[at].is_in_total = True


def _is_inserted(code: str, above: str) -> bool:
    """As 44a or 44 bis is after 44."""
    return code.startswith(above) and code.removeprefix(above).strip().isalpha()


def _stated_gdp(block: Block) -> float | None:
    """From the row with that role, or one that is called so and has a single figure."""
    for line, values in zip(block.rows, block.values, strict=True):
        figures = set(values[np.nan_to_num(values) != 0].tolist())
        if line.role == GDP and len(figures) != 1:
            raise InputError(f"{line.place}: the row of {GDP} must hold one figure, not {len(figures)}")
        if line.role == GDP or (not line.role and not line.reason and _GDP.match(line.name) and len(figures) == 1):
            line.role = GDP
            return float(figures.pop())
    return None


def _settle(block: Block, rows: Index, sectors: Index, others: Sequence[str]) -> None:
    """Recover secrets from the totals, and check everything else against them."""
    parts = np.concatenate([sectors, block.where(block.columns, *others)])
    figures = block.where(block.rows, *SECTOR_FIGURES)
    sums = [
        Sum((row, total), np.full(len(columns), row), columns)
        for role, over, columns in ((SECTOR_TOTAL, [*rows, *figures], sectors), (TOTAL, rows, parts))
        for total in block.where(block.columns, role)
        for row in over
    ] + [
        Sum((total, column), over, np.full(len(over), column))
        for role, over in ((TOTAL, block.where(block.rows, COMMODITY)), (ADJUSTED_TOTAL, rows))
        for total in block.where(block.rows, role)
        for column in parts
    ]
    sums = [each for each in sums if each.rows.size and not np.isnan(block.values[each.total])]

    def name(row: int, column: int) -> str:
        return f"{block.rows[row].place or block.source} ({block.rows[row].code}, {block.columns[column].code})"

    for cell in recover(block.values, block.secret, sums):
        block.flags[cell] = f"{block.flags.get(cell, 'confidential')}; {RECOVERED}"
    lost = np.argwhere(block.secret[np.ix_(rows, parts)])
    if lost.size:
        cause = "the cell is confidential or missing, and the totals do not determine it; put an estimate there"
        raise InputError(*(f"{name(rows[i], parts[k])}: {cause}" for i, k in lost))
    block.misses = find_misses(block.values, block.secret, sums, name)


def _summed(values: Array, secret: Mask, groups: list[Index]) -> Array:
    """Add up each group of columns. A sum is NaN if all its cells are empty, or one is secret."""
    result = np.full((len(values), len(groups)), np.nan)
    for k, group in enumerate(groups):
        cells = values[:, group]
        known = ~np.isnan(cells).all(axis=1) & ~secret[:, group].any(axis=1)
        result[known, k] = np.nansum(cells[known], axis=1)
    return result


def _column_groups(block: Block, sectors: Index, others: Sequence[str]) -> dict[str, Index]:
    codes = [block.columns[k].code for k in sectors]
    for code in {code for code in codes if codes.count(code) > 1}:
        raise InputError(f"{block.source}: the column {code} stands twice")
    return {block.columns[k].code: np.array([k]) for k in sectors} | {
        role: block.where(block.columns, role) for role in others
    }


def _matrix(block: Block, rows: Index, sectors: Index, others: Sequence[str]) -> Table:
    groups = _column_groups(block, sectors, others)
    if block.is_by_layout:
        groups = {name: group for name, group in groups.items() if group.size}
    values = _summed(block.values[rows], block.secret[rows], list(groups.values()))
    lines = [replace(block.rows[row]) for row in rows]
    kept = np.array([line.role == COMMODITY for line in lines], dtype=bool)
    for role in ADJUSTMENTS:  # each becomes one row, whose code is its own
        alike = np.flatnonzero([line.role == role for line in lines])
        if np.nan_to_num(values[alike]).any():
            values[alike[0]] = _summed(values.T, np.zeros(values.T.shape, dtype=bool), [alike])[:, 0]
            if any(line.code == lines[alike[0]].code for line, is_kept in zip(lines, kept, strict=True) if is_kept):
                lines[alike[0]].code = role
            kept[alike[0]] = True
    lines = [line for line, is_kept in zip(lines, kept, strict=True) if is_kept]
    return Table(
        name=block.name,
        keys=tuple((line.code,) for line in lines),
        columns=tuple(groups),
        values=values[kept],
        labels={line.code: line.label for line in lines},
        source=block.source,
        places=tuple(line.place or block.source for line in lines),
        flags=tuple(sorted((block.rows[i].code, block.columns[k].code, flag) for (i, k), flag in block.flags.items())),
        misses=tuple(block.misses),
        roles={line.role: line.code for line in lines if line.role in ADJUSTMENTS},
        is_part=block.is_by_layout,
        gdp=_stated_gdp(block) if block.name in _BY_SECTOR else None,
        read_from=block,
    )


def _figures(block: Block, name: str, roles: Sequence[str], sectors: Index, others: Sequence[str]) -> Table | None:
    """Rows of figures, turned into a table with a row for each sector or purchaser."""
    groups = _column_groups(block, sectors, others)
    by_role = [block.where(block.rows, role) for role in roles]
    values = _summed(block.values.T, block.secret.T, by_role).T
    secret = np.array([block.secret[rows].any(axis=0) for rows in by_role], dtype=bool).reshape(values.shape)
    # An empty cell is nothing where the row's total bears that out.
    for total in block.where(block.columns, SECTOR_TOTAL):
        confirmed = (
            ~np.isnan(values[:, total]) & ~np.isnan(values[:, sectors]).all(axis=1) & ~secret[:, sectors].any(axis=1)
        )
        values[confirmed] = np.nan_to_num(values[confirmed])
    values = _summed(values, secret, list(groups.values()))
    filled = np.flatnonzero(
        np.nan_to_num(values).any(axis=1)
        | (np.isin(roles, ("net_production_taxes", "non_market_output")) & ~np.isnan(values).all(axis=1))
    )
    labels = {block.columns[k].code: block.columns[k].label for k in sectors}
    if not roles or (not filled.size and name != "sectors"):
        return None
    keys = tuple((code,) for code in groups)
    return Table(
        name,
        keys,
        tuple(roles[i] for i in filled.tolist()),
        values[filled].T,
        labels,
        block.source,
        (block.source,) * len(keys),
    )


def _taxes(block: Block) -> Table | None:
    kinds = tuple(
        dict.fromkeys(role for line in block.columns for role in (line.role, line.also) if role.startswith(TAX))
    )
    if not kinds:
        return None
    rows = block.where(block.rows, COMMODITY)
    values = _summed(block.values[rows], block.secret[rows], [block.where(block.columns, kind) for kind in kinds])
    keys, names = tuple((block.rows[i].code,) for i in rows), tuple(kind.removeprefix(TAX) for kind in kinds)
    return Table(
        "taxes", keys, names, values, source=block.source, places=(block.source,) * len(keys), is_companion=True
    )
