"""Resolving a scenario's rows into a path for every variable (book 7.1)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from modis.model.basics.arrays import Array, Index, Mask, ratio
from modis.model.basics.assumptions import SCALE, SHIFT
from modis.model.basics.codes import Groups
from modis.model.basics.errors import Faults, InputError, listing, unknown
from modis.model.basics.shared_matrices import Memory
from modis.model.scenarios.equation_variables import EQUATION, ROWS, after_row
from modis.model.scenarios.indexation import LEADING, UNINDEXED, by_item, held, indexed, indices, leading
from modis.model.scenarios.indexation import Paths as Paths
from modis.model.scenarios.variables import Variable

REFERENCE = "reference"
CHANGES = ("growth", "level", "percent", "add")
# Rows that are solved for, and not applied
FROM_PARENT = "target_percent"  # a target, in per cent above the parent's result
POLICY, OBSERVED = ("target", FROM_PARENT, "instrument", "at_least", "at_most", "weight"), "observed"
SOLVED_FOR = (*POLICY, OBSERVED)


class Remarks(NamedTuple):
    note: str = ""
    source: str = ""
    owner: str = ""


@dataclass(frozen=True)
class Row:
    variable: str
    item: str
    change: str
    figures: tuple[tuple[int, float], ...]  # by calendar year
    has_per_cent_sign: bool
    place: str
    remarks: Remarks = field(default=Remarks(), compare=False)
    is_solved: bool = False  # it is a correction, of which nothing needs saying
    shares: Array | None = field(default=None, compare=False)  # spread its amount, in place of the base year's


@dataclass(frozen=True)
class Scenario:
    name: str
    rows: tuple[Row, ...]
    parent: "Scenario | None"
    consistent: bool = False
    fading: float = 0.0  # the part of a correction that is lost each year after its last figure


@dataclass(frozen=True)
class Resolved:
    paths: Paths
    warnings: list[str]


@dataclass(frozen=True)
class _Selection:
    """What a row reaches, given the path that it starts from."""

    is_prepared = True
    chosen: Mask
    cells: Index | slice  # in the flattened variable
    old: Array  # (years, cells)
    in_force: Mask | None  # likewise; None if everywhere


class Resolver:
    """Resolves scenarios, each parent only once."""

    def __init__(self, variables: Mapping[str, Variable], groups: Groups, years: range) -> None:
        self._variables, self._groups, self._years = variables, groups, years
        self._leading = leading(variables)
        self._following = [name for name, each in variables.items() if each.followers and name not in self._leading]
        self._memory = Memory(max(100_000_000, 120 * len(years) * variables["product_tax_rate"].base.size))
        self._flat_paths = {name: self._flat(variable) for name, variable in variables.items()}

    def resolve(self, scenario: Scenario) -> Resolved:
        """Take the parent's paths; apply the rows that others follow, as the price level; apply the rest in order."""
        inherited, is_root = self._of_parent(scenario.parent), scenario.parent is None
        paths, faults, warnings = dict(inherited), Faults(), list[str]()
        rows = [row for row in scenario.rows if row.change not in SOLVED_FOR]

        def apply(is_due: Callable[[str], bool]) -> None:
            for row in (row for row in rows if is_due(row.variable)):
                with faults.caught(row.place):
                    is_shared = not is_root and paths.get(row.variable) is inherited.get(row.variable)
                    remark = self._apply(row, paths, is_shared)
                    if remark and not row.is_solved:
                        warnings.append(f"{row.variable},{row.item},{row.change}: {remark}")

        def moved() -> dict[str, Array]:
            if all(paths[name] is inherited[name] for name in self._leading):
                return {}
            leaders = [inherited[name] for name in LEADING]
            before = self._memory.recall("indices", leaders, lambda: indices(self._variables, inherited))
            changes = {to: index / before[to] for to, index in indices(self._variables, paths).items()}
            return {to: by for to, by in changes.items() if (by != 1).any() and not (is_root and to == UNINDEXED)}

        # Those that lead come before the other rows, since amounts are indexed to them.
        changes: dict[str, Array] = {}
        for leader in self._leading:
            if is_root or leader != "steady_state":  # a child is a departure from its parent's steady state
                paths[leader] = indexed(self._variables[leader], paths[leader], changes, is_root)
            apply(leader.__eq__)
            changes = changes if paths[leader] is inherited[leader] else moved()
        for name in self._following if changes else ():
            paths[name] = indexed(self._variables[name], paths[name], changes, is_root)
        apply(lambda name: name not in self._leading)
        warnings += self._partial([row for row in rows if not row.is_solved])
        faults.stop_if_any()
        return Resolved(paths, warnings)

    def _partial(self, rows: list[Row]) -> list[str]:
        """Remarks on rows for `*` that do less, or more, than they seem to."""
        named = {row.variable for row in rows}
        return [
            f"{row.variable},{row.item},{row.change}: {variable.of_all}"
            for row in rows
            if (variable := self._variables.get(row.variable)) and variable.of_all and row.figures
            if row.item.strip() == "*" and named.isdisjoint(variable.companions)
        ]

    def _of_parent(self, parent: Scenario | None) -> Paths:
        if parent is None:
            return self._flat_paths
        return self._memory.recall("parent", [parent], lambda: self.resolve(parent).paths)

    def check(self, row: Row) -> None:
        """Fails unless the row's names and years exist."""
        if row.change not in SOLVED_FOR:
            self._variable(row).select(row.item, self._groups)
        self.figures(row)

    def _flat(self, variable: Variable) -> Array:
        base = variable.base
        if variable.overrides:
            base = np.stack([0 * base, base] if variable.replaced else [np.ones(base.shape), 0 * base])
        return held(base[None] if variable.dated is None else variable.dated, len(self._years))

    def _select(self, variable: Variable, item: str, path: Array) -> _Selection:
        chosen = self._memory.recall((variable.name, item), [], lambda: variable.select(item, self._groups))
        chosen = variable.applying(chosen, path)
        cells: Index | slice = (found := np.flatnonzero(chosen))
        if found.size and found[-1] - found[0] == found.size - 1:
            cells = slice(found[0], found[-1] + 1)
        values = path[:, SHIFT] if variable.overrides else path
        old = np.ascontiguousarray(values.reshape(len(path), -1)[:, cells])
        in_force = variable.borne(chosen, old) if variable.in_force is None else variable.in_force[:, chosen]
        return _Selection(chosen, cells, old, None if in_force.all() else in_force)

    def _apply(self, row: Row, paths: Paths, is_shared: bool) -> str:
        """Change `paths` by one row, and return a remark if the row does less than it says."""
        variable = self._variable(row)
        before = paths[variable.name]
        selected = self._memory.recall(
            (variable.name, row.item), [before], lambda: self._select(variable, row.item, before), is_shared
        )
        chosen, old, figures = selected.chosen, selected.old, self.figures(row)
        if not figures:
            return ""
        if not old.size:
            return f"reaches nothing, since no such item can be set: {variable.why_locked()}"
        is_sum = row.change in ("level", "add") and variable.is_amount
        weights = spreading(variable, chosen, row.shares) if is_sum else np.ones(1)
        if (said := paths.get(variable.name + ROWS)) is not None:
            paths[variable.name + ROWS] = after_row(said, chosen, row.change, figures, weights)
        drift = np.ones((len(old), 1))
        if variable.followers and row.change in ("level", "growth"):
            drift = by_item(variable, indices(self._variables, paths) | {UNINDEXED: drift[:, 0]}, chosen)
        paths[variable.name] = path = before.copy(order="C")
        if variable.overrides and not variable.replaced:
            self._override(variable, path, chosen, row.change, figures, weights * np.ones(old.shape[1]), drift)
            return ""

        for year in figures if selected.in_force is not None else ():
            if not selected.in_force[year].any():  # type: ignore[index]
                raise InputError(f"{variable.name} {row.item} is not in force in {self._years[year]}")
        new = _changed(old, row.change, figures, weights, drift, selected.in_force)
        remark = self._bound(variable, chosen, new, old, cap=row.change != "level" and old.shape[1] > 1)
        if row.change in ("growth", "percent") and any(figures.values()) and not old[:, 0].any() and not old.any():
            remark = "has no effect, since the value is zero; use level or add"
        if weights[weights < 0].sum() < -0.05:
            remark = "is spread by base-year shares of both signs, so some items move the other way"
        remark = remark or variable.passed_over(row.item, self._groups) or variable.caution * (row.change == "level")
        values = path.reshape(len(path), 2, -1)[:, SHIFT] if variable.overrides else path.reshape(len(path), -1)
        if isinstance(selected.cells, slice):
            values[:, selected.cells] = new
        else:
            for year in range(min(figures), len(new)):
                values[year][selected.cells] = new[year]
        return remark

    def _variable(self, row: Row) -> Variable:
        if row.variable not in self._variables:
            raise InputError(unknown("variable", row.variable, self._variables))
        if row.change not in CHANGES:
            raise InputError(unknown("change", row.change, CHANGES + SOLVED_FOR))
        variable = self._variables[row.variable]
        if row.variable == EQUATION and row.change == "growth":
            raise InputError(
                "an equation's figure has no growth; override it by level, or correct it by add or percent"
            )
        if row.has_per_cent_sign and row.change in ("level", "add") and variable.unit != "per cent":
            raise InputError(
                f"the figure has a per-cent sign, but '{row.change}' of {variable.name} is in its own unit "
                f"({variable.unit}); use 'percent' or 'growth'"
            )
        return variable

    def figures(self, row: Row) -> dict[int, float]:
        outside = [str(year) for year, _ in row.figures if year not in self._years[1:]]
        if outside:
            raise InputError(
                f"the year {listing(outside)} is outside the horizon, {self._years[1]} to {self._years[-1]} "
                "(set by base_year and horizon in modis.toml)"
            )
        return {year - self._years[0]: figure for year, figure in sorted(row.figures)}

    def _override(
        self,
        variable: Variable,
        path: Array,
        chosen: Mask,
        change: str,
        figures: dict[int, float],
        weights: Array,
        drift: Array,
    ) -> None:
        for year, figure in figures.items():
            held = drift[year:] / drift[year]
            if change == "add":
                path[year, SHIFT, chosen] += figure * weights
            elif change == "percent":
                path[year, :, chosen] *= 1 + figure / 100
            elif change == "level":
                path[year:, SCALE, chosen], path[year:, SHIFT, chosen] = 0.0, figure * weights * held
            elif year > 1 and path[year - 1, SCALE, chosen].any():
                raise InputError(
                    f"growth in {self._years[year]} needs a figure for {self._years[year - 1]} to start from, and "
                    f"the model determines {variable.name} in that year; give that year a level or a growth too"
                )
            else:
                start = path[year - 1, SHIFT, chosen] if year > 1 else variable.base[chosen]
                path[year:, SCALE, chosen], path[year:, SHIFT, chosen] = 0.0, start * (1 + figure / 100) * held

    def _bound(self, variable: Variable, chosen: Mask, new: Array, old: Array, cap: bool) -> str:
        """Refuse values out of range. Shares that a row moves together stop at their bounds instead."""
        least, most = new.min(), new.max()
        if (
            max(variable.lowest, -1e99) <= least
            and most <= min(variable.highest, 1e99)
            and (least > 0 or not variable.positive)
        ):
            return ""
        too_low = new <= 0 if variable.positive else new < variable.lowest - 1e-9
        wrong = (too_low | (new > variable.highest + 1e-9) | ~(np.abs(new) < 1e100)) & (new != old)
        remark = ""
        if wrong.any():
            year, first = np.argwhere(wrong)[0]
            reached = np.zeros(chosen.shape, dtype=bool)
            reached[chosen] = wrong[year]
            reached.flat[np.flatnonzero(reached)[4:]] = False
            names = variable.item_names(reached)
            if not (cap and (variable.lowest, variable.highest) == (0, 100)):
                allowed = "above 0" if variable.positive else f"from {variable.lowest:g} to {variable.highest:g}"
                raise InputError(
                    f"{variable.name} {names[0]} would be {new[year, first]:.6g} in {self._years[year]}; it must "
                    f"be {allowed.replace(' to inf', ' up').replace('from -inf up', 'of a possible size')}"
                )
            remark = f"stops at 0 or 100 for {listing(names[:3])}" + " and more" * (len(names) > 3)
        np.clip(new, variable.lowest, variable.highest, out=new, where=new != old)
        return remark


def spreading(variable: Variable, chosen: Mask, own: Array | None) -> Array:
    """What each item gets of a figure: all of an index or a rate, and its base-year share of an amount."""
    base = (variable.base if own is None else own)[chosen]
    if not variable.is_amount or len(base) == 1:
        return np.ones(len(base))
    if variable.shares is not None and not base.any():
        base = np.broadcast_to(variable.shares, chosen.shape)[chosen]
    if abs(base.sum()) <= 1e-9 * np.abs(base).sum():
        raise InputError(
            f"the {len(base)} items sum to zero in the base year, so there are no shares to spread an amount by; "
            "name one item at a time"
        )
    shares: Array = base / base.sum()
    return shares


def _changed(
    old: Array, change: str, figures: dict[int, float], weights: Array, drift: Array, in_force: Mask | None
) -> Array:
    """Paths (years, items) after one row. `drift` is the index that nominal items follow, and one for others."""
    new = old.copy()
    with np.errstate(over="ignore", invalid="ignore"):
        for year in range(min(figures), len(old)):
            figure = figures.get(year)
            if figure is None and change in ("growth", "level"):
                # Where the old path is zero or changes sign it has no growth, so the difference is kept.
                has_growth = (old[year - 1] != 0) & (old[year] * old[year - 1] >= 0)
                kept = old[year] + (new[year - 1] - old[year - 1]) * drift[year] / drift[year - 1]
                new[year] = np.where(has_growth, old[year] * ratio(new[year - 1], old[year - 1]), kept)
            elif figure is None:
                continue
            elif change == "growth":
                grown = new[year - 1] * (1 + figure / 100)
                new[year] = grown if in_force is None else np.where(in_force[year - 1], grown, old[year])
            elif change == "level":
                new[year] = figure * weights
            elif change == "percent":
                new[year] *= 1 + figure / 100
            else:
                new[year] += figure * weights
            if in_force is not None:
                new[year] = np.where(in_force[year], new[year], old[year])
    return new


def as_used(variable: Variable, path: Array) -> list[tuple[str, Array]]:
    """A variable's paths for listing, NaN where nothing is assumed. An override's corrections have their own names."""
    if not variable.overrides:
        listed = (
            variable.listed | (variable.solved & variable.usual) | (variable.settable & (path != path[0]).any(axis=0))
        )
        return [
            (variable.name, np.where(listed if variable.in_force is None else listed & variable.in_force, path, np.nan))
        ]
    scale, shift = path[:, SCALE], path[:, SHIFT]
    return [
        (variable.name, np.where(scale == 0, shift, np.nan)),
        (f"{variable.name}.percent", np.where((scale != 0) & (scale != 1), 100 * (scale - 1), np.nan)),
        (f"{variable.name}.add", np.where((scale != 0) & (shift != 0), shift, np.nan)),
    ]
