"""What each line of a table was taken as, and why the others were left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from modis.io_managers.readers.blocks import ADJUSTMENTS, COMMODITY, SECTOR, TOTALS, Block, Line
from modis.io_managers.readers.counted_once import NEARLY
from modis.io_managers.readers.subtotals import OF_WHICH, Sums
from modis.io_managers.readers.tables import Table
from modis.model.accounts.nace_codes import parse
from modis.model.basics.arrays import Array, Mask
from modis.model.basics.errors import listing

NO_ROLE = "the layout gives it no role"
_PLURALS = {COMMODITY: "commodities", SECTOR: "sectors"}
_NEIGHBOURS = 2  # the counted lines on each side that a line can be a part of


@dataclass(frozen=True)
class LeftOut:
    """A line with figures, and without a role."""

    axis: str
    line: Line
    reason: str
    is_explained: bool  # by the reader, the layout or its figures
    figures: Array  # along the other axis

    def __str__(self) -> str:
        return f"the {self.axis} '{self.line.name}'"


def left_out(block: Block) -> list[LeftOut]:
    return [
        *_of_axis(block, "row", block.rows, block.columns, block.values),
        *_of_axis(block, "column", block.columns, block.rows, block.values.T),
    ]


def _of_axis(block: Block, axis: str, lines: list[Line], across: list[Line], values: Array) -> Iterator[LeftOut]:
    is_counted = np.array([bool(line.role) and line.role not in TOTALS for line in lines], dtype=bool)
    if axis == "row":
        crosses = np.array([bool(line.role) and line.role not in TOTALS for line in across], dtype=bool)
    else:
        crosses = np.array([line.role in (COMMODITY, *ADJUSTMENTS) for line in across], dtype=bool)
        crosses = crosses if crosses.any() else np.array([bool(line.role) for line in across], dtype=bool)
    sums = Sums(values[:, crosses])
    for at, line in enumerate(lines):
        if not line.role and sums.sizes[at]:
            reason = line.reason or _by_figures(sums, at, lines, is_counted)
            otherwise = _unexplained(block, sums, at, lines) if not reason else ""
            yield LeftOut(axis, line, reason or otherwise, bool(reason), np.nan_to_num(values[at]))


def _by_figures(sums: Sums, at: int, lines: list[Line], is_counted: Mask) -> str:
    counted = np.flatnonzero(is_counted & (sums.sizes > 0))
    for other in (*counted[counted < at][: -_NEIGHBOURS - 1 : -1], *counted[counted > at][:_NEIGHBOURS]):
        if _may_be_part(lines[at], lines[other]) and sums.is_within(at, other):
            return f"it fits within {lines[other].short_name}"
    is_flow = np.array([line.role in (COMMODITY, *ADJUSTMENTS) for line in lines], dtype=bool)
    for pool in (is_flow, is_counted):
        if (members := sums.members(at, pool)) is not None:
            return f"it is the sum of {listing((lines[each].short_name for each in members), 4)}"
    return ""


def _may_be_part(line: Line, whole: Line) -> bool:
    """A small product fits within a large one too, so its label or its code must say that it is a part."""
    if whole.role not in (COMMODITY, SECTOR):
        return whole.role not in ("imported", "net_taxes") or not parse(line.code)
    is_nested = line.code.startswith(whole.code) or bool(parse(line.code) and parse(line.code) < parse(whole.code))
    return is_nested or bool(OF_WHICH.match(line.label) or OF_WHICH.match(line.name))


def _unexplained(block: Block, sums: Sums, at: int, lines: list[Line]) -> str:
    if not block.is_by_layout:
        return "the model has no use for it"
    detail = np.flatnonzero([line.role in (COMMODITY, SECTOR) for line in lines])
    if (miss := sums.miss(at, detail)) <= NEARLY:
        return f"it seems to be a total, but misses the lines that were read by {miss:.1%}"
    return NO_ROLE


def entries(table: Table, lines_left_out: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """Lines of the file, and what became of them."""
    block, found = table.read_from, dict[tuple[str, str], list[str]]()
    dropped = [(lines, f"left out: {reason}") for lines, reason in lines_left_out]
    if block is None:
        return [(f"{len(table.keys)} rows; {listing(table.columns)}".rstrip("; "), f"the table {table.name}"), *dropped]
    for axis, lines in (("row", block.rows), ("column", block.columns)):
        for line in (line for line in lines if line.role and f"{axis} {line.code}" not in dict(dropped)):
            role = _PLURALS.get(line.role, line.role) + f", and {line.also}" * bool(line.also)
            taken = f"{block.name}: {role}" + ", which is checked" * (line.role in TOTALS)
            found.setdefault((axis, taken), []).append(line.short_name)
    for each in left_out(block):
        found.setdefault((each.axis, f"left out: {each.reason}"), []).append(each.line.short_name)
    taken_as = [(_named(axis, names, taken), taken) for (axis, taken), names in found.items()]
    return [*taken_as, *dropped, *((lines, f"left out: {reason}") for lines, reason in block.filtered)]


def _named(axis: str, names: list[str], taken: str) -> str:
    if len(names) > 4 and taken.endswith(tuple(_PLURALS.values())):
        return f"{len(names)} {axis}s, {names[0]} to {names[-1]}"
    return f"{axis}{'s' * (len(names) > 1)} {listing(names, 12)}"
