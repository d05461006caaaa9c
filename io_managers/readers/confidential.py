"""A table's confidential cells: what its own totals say of them, and what is likely within those totals."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from modis.io_managers.readers.blocks import (
    ADJUSTED_TOTAL,
    ADJUSTMENTS,
    COMMODITY,
    SECTOR,
    SECTOR_FIGURES,
    SECTOR_TOTAL,
    TOTAL,
    Block,
    Line,
    tables_of,
)
from modis.io_managers.readers.esa_codes import parts_of
from modis.io_managers.readers.tables import PREVIOUS, RECOVERED, SUPPLY_COLUMNS, Table
from modis.io_managers.readers.totals import Sum, recover
from modis.model.accounts import cpa
from modis.model.accounts.balancing import rounding_step
from modis.model.accounts.nace_codes import parse
from modis.model.accounts.supply_use import FINAL_PURCHASERS
from modis.model.accounts.unknown_cells import Sums
from modis.model.basics.arrays import Array, Index, Mask, ratio
from modis.model.basics.errors import InputError

ESTIMATED = "estimated from totals"
# Cells are guessed from the sizes of their rows and columns, and those sizes from the cells, in turn.
ROUNDS = (3, 3, 3, 30)  # of fitting, in each pass
MOST_SUMS = 3_000
# The first is the sum of the others.
INCOMES = (
    ("value_added", "wage_costs", "net_production_taxes", "gross_operating_surplus"),
    ("value_added", "wage_costs", "net_production_taxes", "depreciation", "operating_surplus"),
    ("gross_operating_surplus", "depreciation", "operating_surplus"),
)
_SIGNED = {"stocks", "net_taxes", "net_production_taxes", "operating_surplus", "gross_operating_surplus"}
_SIGNED |= {"cif_fob", "foreigners"}
_BRANCHES = (35, 45, 49, 55, 84)  # the first divisions of utilities, trade, transport, and private and public services
_MARGIN_SERVICES = frozenset(range(45, 54))


class Equation(NamedTuple):
    cells: Index  # by their numbers among the unknown ones
    signs: Array
    side: float


@dataclass(frozen=True)
class Provisional(Table):
    """A table whose secrets were estimated from its own totals alone, until the year's other tables are known."""

    as_published: Block | None = field(default=None, compare=False)
    estimates: Array = field(default_factory=lambda: np.zeros(0), compare=False)  # in the order of `Secrets.cells`


def key_of(line: Line) -> str:
    """What a row or column is known by in another table."""
    return line.code.casefold() if line.role in (COMMODITY, SECTOR) else line.role


class Secrets:
    """The confidential cells of a block that count. `like` is a table that they are expected to resemble."""

    def __init__(self, block: Block, like: Table | None = None) -> None:
        self.block, self.kind, self._like = block, block.name.removesuffix(PREVIOUS), like
        self._rows, self._sectors = block.where(block.rows, COMMODITY, *ADJUSTMENTS), block.where(block.columns, SECTOR)
        others = SUPPLY_COLUMNS if self.kind == "supply" else FINAL_PURCHASERS
        self._parts = block.where(block.columns, SECTOR, *others)
        self._figures = block.where(block.rows, *SECTOR_FIGURES)
        self._counts = np.zeros(block.secret.shape, dtype=bool)
        self._counts[np.ix_(self._rows, self._parts)] = self._counts[np.ix_(self._figures, self._sectors)] = True
        self.unknown: Mask = block.secret & self._counts
        self.cells = [(block.rows[i], block.columns[k]) for i, k in np.argwhere(self.unknown)]
        self._number = np.cumsum(self.unknown).reshape(self.unknown.shape) - 1

    def totals(self) -> Iterator[Sum]:
        """The published totals and subtotals that hold a secret, each over cells that count."""
        block = self.block
        down = self._covered(block.rows, {TOTAL: block.where(block.rows, COMMODITY), ADJUSTED_TOTAL: self._rows})
        across = self._covered(block.columns, {SECTOR_TOTAL: self._sectors, TOTAL: self._parts})
        found = [((i, k), down[i], np.array([k])) for i, k in product(down, self._parts)]
        found += [((i, k), np.array([i]), across[k]) for i, k in product(self._rows, across)]
        found += [
            ((i, k), np.array([i]), across[k])
            for i, k in product(self._figures, across)
            if np.isin(across[k], self._sectors).all()
        ]
        # A total of totals only tells something where totals are secret on both its sides.
        found += [
            ((i, k), down[i], across[k])
            for i, k in product(down, across)
            if block.secret[down[i], k].any() and block.secret[i, across[k]].any()
        ]
        for total, rows, columns in found:
            if not np.isnan(block.values[total]) and self.unknown[np.ix_(rows, columns)].any():
                yield Sum(total, np.repeat(rows, len(columns)), np.tile(columns, len(rows)))

    @staticmethod
    def _covered(lines: list[Line], by_role: dict[str, Index]) -> dict[int, Index]:
        """For each line that is a total, the lines that it adds up."""
        parts = (by_role.get(line.role, ()) if line.role else parts_of(line, lines) for line in lines)
        return {at: np.array(each, dtype=np.intp) for at, each in enumerate(parts) if len(each)}

    def equations(self) -> Iterator[Equation]:
        """The totals, and that each sector's incomes add up."""
        block = self.block
        for each in self.totals():
            yield self._equation(each.rows, each.columns, np.ones(len(each.rows)), block.values[each.total])
        is_given = block.secret | ~np.isnan(block.values)
        for roles in INCOMES:
            groups = [block.where(block.rows, role) for role in roles]
            rows = np.concatenate(groups)
            for k in self._sectors:
                if self.unknown[rows, k].any() and all(is_given[group, k].any() for group in groups):
                    yield self._equation(rows, np.full(len(rows), k), np.where(np.isin(rows, groups[0]), -1.0, 1.0), 0)

    def _equation(self, rows: Index, columns: Index, signs: Array, side: float) -> Equation:
        unknown, known = self.unknown[rows, columns], np.nansum(signs * self.block.values[rows, columns])
        return Equation(self._number[rows, columns][unknown], signs[unknown], side - known)

    def signed(self) -> list[bool]:
        """For each cell, whether it may well be negative. Margins are so for the services that supply them."""
        return [
            bool(_SIGNED & {self.kind, row.role, column.role})
            or ("margins" in (self.kind, column.role) and cpa.span(row.code) <= _MARGIN_SERVICES)
            for row, column in self.cells
        ]

    def likely(self, estimates: Array | None) -> tuple[Array, Array]:
        """Each cell's expected value and size: what published cells of its kind have, for their weight."""
        known, own = self._counts & ~self.unknown, self._own_products()
        values = np.where(known, np.nan_to_num(self.block.values), 0.0)
        usual = np.abs(values).sum() / max(known.sum(), 1) or 1.0
        values[self.unknown] = np.where(own[self.unknown], 20 * usual, usual) if estimates is None else estimates
        weights, kinds = self._weights(np.abs(values), own), self._kinds(own)
        expected, size = np.zeros(values.shape), np.zeros(values.shape)
        for kind in np.unique(kinds[self.unknown]):
            alike = self._counts & (kinds == kind)
            sample = alike & known if (weights * values)[alike & known].any() else alike
            shares = ratio([values[sample].sum(), np.abs(values[sample]).sum()], weights[sample].sum())
            if (weights[alike & known]).any() and not values[alike & known].any():  # all that are published are zero
                shares /= 100
            expected[alike], size[alike] = np.outer(shares, weights[alike])
        return expected[self.unknown], np.maximum(size[self.unknown], 1e-6 * usual)

    def _own_products(self) -> Mask:
        """Where a sector meets its own product, which is most of its output and often a large input."""
        rows, columns = (
            [(parse(line.code) or key_of(line)) if line.role in (COMMODITY, SECTOR) else None for line in lines]
            for lines in (self.block.rows, self.block.columns)
        )
        return np.array([[row is not None and row == column for column in columns] for row in rows])

    def _kinds(self, own: Mask) -> Index:
        """Cells are of one kind if their rows have the same role and branch of the economy, and their columns too."""
        names = (
            [f"{line.role} {bisect(_BRANCHES, min(cpa.span(line.code), default=0))}" for line in lines]
            for lines in (self.block.rows, self.block.columns)
        )
        rows, columns = (np.unique(each, return_inverse=True)[1] for each in names)
        kinds: Index = np.where(own, -1, rows[:, None] * len(columns) + columns)
        return kinds

    def _weights(self, sizes: Array, own: Mask) -> Array:
        """A flow grows with its row and its column. A sector's figures go with its value added, or its wage costs."""
        block = self.block
        across, down = sizes.sum(axis=1), sizes[self._rows].sum(axis=0)
        weights: Array = np.where(own, np.minimum.outer(across, down), np.outer(across, down))
        if self._like is not None:
            like, roles = self._like, {code: role for role, code in self._like.roles.items()}
            row_at = {roles.get(code, code.casefold()): i for i, code in enumerate(like.codes)}
            column_at = {code.casefold(): k for k, code in enumerate(like.columns)}
            rows = [row_at.get(key_of(line), -1) for line in block.rows]
            columns = [column_at.get(key_of(line), -1) for line in block.columns]
            weights = np.pad(np.abs(np.nan_to_num(like.values)), (0, 1))[np.ix_(rows, columns)]
        for i in self._figures:
            leads = {"value_added": (), "wages": ("wage_costs",)}.get(block.rows[i].role, ("value_added",))
            choices = (sizes[block.where(block.rows, *leads)].sum(axis=0), down, np.ones(len(down)))
            weights[i] = next(choice for choice in choices if choice.any())
        return weights

    def tables(self, estimates: Array, determined: Mask) -> tuple[Table, ...]:
        """The block's tables, with the estimates in them and flagged. A cell whose estimate is NaN stays secret."""
        block = deepcopy(self.block)
        for (i, k), estimate, is_exact in zip(np.argwhere(self.unknown).tolist(), estimates, determined, strict=True):
            if not np.isnan(estimate):
                block.values[i, k], block.secret[i, k] = estimate, False
                _flag(block, (i, k), RECOVERED if is_exact else ESTIMATED)
        return _flagged_tables(block)


class Estimate(NamedTuple):
    sums: Sums
    cells: Array  # NaN for a sector's figure that nothing bounds
    unbounded: Mask  # the flows that nothing bounds, and that are therefore mere guesses


def estimate(blocks: Sequence[Secrets], between: Sequence[Equation] = ()) -> Estimate:
    """The secrets of these blocks, one block after the other. `between` are further equations for them all."""
    starts = np.cumsum([0, *(len(each.cells) for each in blocks)])
    equations = [
        equation._replace(cells=equation.cells + start)
        for each, start in zip(blocks, starts, strict=False)
        for equation in each.equations()
    ]
    sums = _sums(blocks[0].block.source, [*equations, *between], int(starts[-1]))
    lines = [cell for each in blocks for cell in each.cells]
    may_be_negative = np.concatenate([each.signed() for each in blocks])
    signed = may_be_negative | sums.determined
    sales = np.array([column.role == "investment" or row.role == "investment" for row, column in lines])
    cells = None
    for rounds in ROUNDS:
        parts = [None] * len(blocks) if cells is None else np.split(cells, starts[1:-1])
        expected, size = np.hstack([each.likely(part) for each, part in zip(blocks, parts, strict=True)])
        cells = sums.nearest(np.where(may_be_negative, expected, size), size, signed, sales, rounds)
    step = min(rounding_step(np.nan_to_num(each.block.values)) for each in blocks)
    is_figure = np.array([row.role in SECTOR_FIGURES for row, _ in lines])
    cells = np.where(sums.unbounded & is_figure, np.nan, sums.rounded(np.asarray(cells), step))
    return Estimate(sums, cells, sums.unbounded & ~is_figure)


def _sums(source: str, equations: Sequence[Equation], unknown: int) -> Sums:
    if len(equations) > MOST_SUMS:
        raise InputError(f"{source}: more than {MOST_SUMS:,} totals hold confidential cells, which is the limit")
    cells = np.concatenate([np.zeros(0, dtype=np.intp), *(each.cells for each in equations)])
    signs = np.concatenate([np.zeros(0), *(each.signs for each in equations)])
    ends = np.cumsum([0, *(len(each.cells) for each in equations)])
    terms = scipy.sparse.csr_array((signs, cells, ends), shape=(len(equations), unknown))
    return Sums(terms, np.array([each.side for each in equations], dtype=np.float64))


def recover_alone(block: Block) -> None:
    """Fill in, in place, the secrets that the block's own totals and subtotals determine."""
    if block.secret.any():
        secrets = Secrets(block)
        for cell in recover(block.values, secrets.unknown, list(secrets.totals())):
            block.secret[cell] = False
            _flag(block, cell, RECOVERED)


def tables_with_estimates(block: Block) -> tuple[Table, ...]:
    """As `tables_of`, but secrets that the totals do not determine are estimated, and the tables `Provisional`."""
    recover_alone(block)
    if not block.secret.any() or not (secrets := Secrets(block)).cells:
        return _flagged_tables(block)
    alone = estimate([secrets])
    return tuple(
        Provisional(**vars(table), as_published=block, estimates=alone.cells)
        for table in secrets.tables(alone.cells, alone.sums.determined)
    )


def _flag(block: Block, cell: tuple[int, int], how: str) -> None:
    block.flags[cell] = f"{block.flags.get(cell, 'confidential')}; {how}"


def _flagged_tables(block: Block) -> tuple[Table, ...]:
    """A block's flags go with its matrix. One that has only figures by sector keeps them too."""
    tables = tables_of(block)
    if not block.flags or not tables or any(table.flags for table in tables):
        return tables
    flags = sorted((block.rows[i].code, block.columns[k].code, flag) for (i, k), flag in block.flags.items())
    return (replace(tables[0], flags=tuple(flags)), *tables[1:])
