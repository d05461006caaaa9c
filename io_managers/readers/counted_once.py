"""Totals and "of which" lines that were taken for commodities or sectors, and would be counted twice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modis.io_managers.readers.subtotals import OF_WHICH, Sums
from modis.io_managers.readers.tables import IN_PARTS, MATRICES, OUTPUT, PREVIOUS, SUPPLY_COLUMNS, Table
from modis.model.accounts import cpa
from modis.model.accounts.supply_use import FINAL_PURCHASERS
from modis.model.basics.arrays import Array, Codes, pick
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, listing

FEWEST_CELLS = 3  # in which a line must equal the sum, for that to be more than chance
NEARLY = 0.1
_NAMED_COLUMNS = (*SUPPLY_COLUMNS, *FINAL_PURCHASERS, OUTPUT)


@dataclass(frozen=True)
class _Lines:
    """One table's rows, or its columns."""

    source: str
    codes: Codes
    sums: Sums
    in_total: frozenset[str]  # those that the table's own total shows to be no parts

    @classmethod
    def of(cls, table: Table, axis: str) -> "_Lines":
        codes, values = (table.codes, table.values) if axis == "row" else (table.columns, table.values.T)
        block = table.read_from
        lines = [] if block is None else block.rows if axis == "row" else block.columns
        return cls(table.source, codes, Sums(values), frozenset(line.code for line in lines if line.is_in_total))

    def has(self, code: str) -> bool:
        return code in self.codes and bool(self.sums.sizes[self.codes.index(code)])

    def figures(self, code: str) -> Array:
        line: Array = self.sums.values[self.codes.index(code)]
        return line


def counted_once(tables: Sequence[Table], warnings: list[str]) -> list[Table]:
    """The tables without the lines that supply and use both show to be totals or parts."""
    tables = list(tables)
    for suffix in ("", PREVIOUS):
        main = [table for table in tables if table.name.removesuffix(suffix) in ("supply", "use", "symmetric")]
        main = sorted((table for table in main if table.name.endswith(suffix)), key=lambda table: table.name)
        if not main:
            continue
        labels = {code: label for table in tables if table.name == "sectors" for code, label in table.labels.items()}
        rows = _twice([_Lines.of(table, "row") for table in main], "row", main[0].labels, warnings)
        columns = _twice([_Lines.of(table, "column") for table in main], "column", labels, warnings)
        tables = [
            _without(table, rows, columns) if table.name.endswith(PREVIOUS) == bool(suffix) else table
            for table in tables
        ]
    known = {code for table in tables if table.name in ("use", "symmetric") for code in table.columns}
    return [_without_own_totals(table, known) if table.name in ("sectors", "purchasers") else table for table in tables]


def _without_own_totals(table: Table, purchasers: set[str]) -> Table:
    """A list by sector may have totals that the matrices lack."""
    is_unknown = np.array([code not in purchasers for code in table.codes], dtype=bool)
    if table.is_companion or not is_unknown.any():
        return table
    totals = Sums(table.values).totals(is_unknown)
    sums = {table.codes[line]: listing(pick(table.codes, members), 4) for line, members in totals.items()}
    known = Vocabulary("purchaser", tuple(purchasers))
    return _without(
        table,
        {},
        {code: f"it is the sum of {of}" for code, of in sums.items() if known.get(code) is None and not cpa.span(code)},
    )


def _twice(tables: list[_Lines], axis: str, labels: dict[str, str], warnings: list[str]) -> dict[str, str]:
    """The codes to leave out, each with the reason. Supply comes first, since few of its lines fit into another."""
    totals: list[dict[str, tuple[Codes, bool]]] = []
    for table in tables:
        may_be = [
            code not in _NAMED_COLUMNS
            and all(code in found or not earlier.has(code) for earlier, found in zip(tables, totals, strict=False))
            for code in table.codes
        ]
        sums = table.sums
        totals.append(
            {
                table.codes[line]: (pick(table.codes, members), sums.is_split(line, members))
                for line, members in sums.totals(np.array(may_be, dtype=bool)).items()
            }
        )

    reasons = {}
    for code in dict.fromkeys(code for found in totals for code in found):
        having = [(table, found) for table, found in zip(tables, totals, strict=True) if table.has(code)]
        cells = sum(np.count_nonzero(table.figures(code)) for table, _ in having)
        if cells < FEWEST_CELLS or not all(code in found for _, found in having):
            continue
        members = listing(having[0][1][code][0], 4)
        if all(found[code][1] for _, found in having):
            doubt = f"the {axis} {code} equals the sum of {members}, and is counted beside them"
            warnings.append(f"{having[0][0].source}: {doubt}; remove it if it is their total")
        else:
            reasons[code] = f"it is the sum of {members}"
    reasons |= _parts(tables, labels)
    _refuse_near_totals(tables, axis, reasons)
    warnings += _copies(tables, axis, reasons)
    return reasons


def _parts(tables: list[_Lines], labels: dict[str, str]) -> dict[str, str]:
    """Lines whose label says that they are a part, and whose figures fit into the nearest other line above."""
    said = {code for code, label in labels.items() if OF_WHICH.match(label)}
    said = said.difference(*(table.in_total for table in tables))

    def parent(table: _Lines, code: str) -> str:
        line = table.codes.index(code)
        above = [at for at in range(line) if table.codes[at] not in said]
        return table.codes[above[-1]] if above and table.sums.is_within(line, above[-1]) else ""

    parents = {code: {parent(table, code) for table in tables if table.has(code)} for code in sorted(said)}
    return {code: f"it is a part of {min(each)}" for code, each in parents.items() if len(each) == 1 and all(each)}


def _refuse_near_totals(tables: list[_Lines], axis: str, left_out: dict[str, str]) -> None:
    """A total of everything that misses, since it holds a line that was not read, would still balance."""
    nearly = []
    for table in tables:
        counted = np.flatnonzero([code not in left_out and code not in _NAMED_COLUMNS for code in table.codes])
        if len(counted) < 3:
            return
        line = int(counted[table.sums.sizes[counted].argmax()])
        others = counted[counted != line]
        if table.sums.miss(line, others) > NEARLY or table.sums.is_split(line, others[table.sums.sizes[others] > 0]):
            return
        nearly.append((table.codes[line], table.sums.miss(line, others)))
    if len({code for code, _ in nearly}) == 1:
        raise InputError(
            f"{tables[0].source}: the {axis} {nearly[0][0]} is within {max(miss for _, miss in nearly):.1%} of the sum "
            f"of all the others, so it seems to be a total that holds something which is not read; remove it, or name "
            "it in the layout"
        )


def _copies(tables: list[_Lines], axis: str, left_out: dict[str, str]) -> list[str]:
    """A group with a single member looks like this, and so does a product that has been split in halves."""
    first, warnings = dict[bytes, str](), []
    shared = set.intersection(*(set(table.codes) for table in tables)) - {*left_out, *_NAMED_COLUMNS}
    positions = [{code: at for at, code in enumerate(table.codes)} for table in tables]
    for code in (code for code in tables[0].codes if code in shared):
        figures = np.concatenate([table.sums.values[at[code]] for table, at in zip(tables, positions, strict=True)])
        if np.count_nonzero(figures) > FEWEST_CELLS and (same := first.setdefault(figures.tobytes(), code)) != code:
            doubt = f"the {axis}s {same} and {code} have the same figures, and both are counted"
            warnings.append(f"{tables[0].source}: {doubt}; remove one if it is the other's group")
    return warnings


def _without(table: Table, rows: dict[str, str], columns: dict[str, str]) -> Table:
    if table.name in IN_PARTS:
        rows, columns = rows if table.name == "commodities" else columns, {}
    elif table.name.removesuffix(PREVIOUS) not in (*MATRICES, "symmetric"):
        return table
    if rows.keys().isdisjoint(table.codes) and columns.keys().isdisjoint(table.columns):
        return table
    left_out = [(f"row {code}", rows[code]) for code in table.codes if code in rows]
    left_out += [(f"column {code}", columns[code]) for code in table.columns if code in columns]
    kept = np.array([code not in columns for code in table.columns], dtype=bool)
    table = replace(table, columns=pick(table.columns, kept), values=table.values[:, kept])
    table = table.only(np.array([code not in rows for code in table.codes], dtype=bool))
    return replace(table, lines_left_out=(*table.lines_left_out, *left_out))
