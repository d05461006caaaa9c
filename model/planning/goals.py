"""A scenario's targets, constraints and instruments, read from its rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from modis.model.basics.arrays import Array, Mask
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, InputError, unknown
from modis.model.planning.costing import solved_parent
from modis.model.planning.studies import Job, evaluate
from modis.model.scenarios.indexation import LEADING
from modis.model.scenarios.remarks import rows_behind
from modis.model.scenarios.resolver import FROM_PARENT, POLICY, Paths, Row, Scenario
from modis.model.solving.results import Result, list_results
from modis.model.solving.solver import Solver

STEP = 1e-3  # of an instrument's unit, for derivatives
_NOTHING = {"level": 0.0, "percent": -100.0}  # the figure with which a change leaves nothing


@dataclass
class Entry:
    """A result or an instrument in one year, with the figures that the rows give it."""

    variable: str
    item: str
    year: int
    place: str
    figures: dict[str, float] = field(default_factory=dict)  # by change
    change: str = ""  # how an instrument is applied
    unit: float = 1.0  # its natural size, which for money follows the economy's

    @property
    def bounds(self) -> tuple[float, float]:
        return self.figures.get("at_least", -np.inf), self.figures.get("at_most", np.inf)

    def size_at(self, figure: float) -> float:
        """What a miss of this figure is measured against."""
        return max(abs(figure), self.unit)

    def __str__(self) -> str:
        return f"{self.variable},{self.item} in {self.year}"


class Problem:
    def __init__(self, solver: Solver, scenario: Scenario) -> None:
        self.solver, self.scenario = solver, scenario
        self._without_policy = replace(scenario, rows=tuple(row for row in scenario.rows if row.change not in POLICY))
        results, faults, entries = list_results(solver.model), Faults(), dict[tuple[str, str, int], Entry]()
        paths = solver.resolver.resolve(scenario).paths
        for written in (row for row in scenario.rows if row.change in POLICY):
            with faults.caught(written.place):
                solver.resolver.figures(written)
                row = self._as_target(written, results) if written.change == FROM_PARENT else written
                if row.variable in results and row.change != "instrument":
                    result = results[row.variable]
                    item, terms = result.items[_position(result, row.item)], ("", result.size)
                elif row.variable in solver.variables and row.change != "target":
                    item, terms = row.item, self._terms(row, paths)
                else:
                    kinds = [*results] * (row.change != "instrument") + [*solver.variables] * (row.change != "target")
                    raise InputError(
                        unknown("variable" if row.change == "instrument" else "result", row.variable, kinds)
                    )
                for year, figure in row.figures:
                    entry = entries.setdefault(
                        (row.variable, item, year), Entry(row.variable, item, year, row.place, {}, *terms)
                    )
                    if entry.figures.setdefault(row.change, figure) != figure:
                        raise InputError(f"{entry} has another {row.change} in {entry.place}")
        ordered = sorted(entries.values(), key=lambda entry: entry.year)
        self.goals = [entry for entry in ordered if not entry.change]
        self.instruments = [entry for entry in ordered if entry.figures.get("instrument")]
        for entry in ordered:
            for wrong, cause in (
                (
                    entry.change
                    and "instrument" not in entry.figures
                    and not any(
                        (each.variable, each.item) == (entry.variable, entry.item) for each in self.instruments
                    ),
                    "has no row `instrument`",
                ),
                (entry.figures.get("instrument", 1) not in (0, 1), "takes 1 in the years when the instrument may move"),
                (
                    not entry.change and "weight" in entry.figures and "target" not in entry.figures,
                    "has a weight but no target",
                ),
                (entry.figures.get("weight", 0) < 0, "has a negative weight"),
                (entry.bounds[0] > entry.bounds[1], "has at_least above at_most"),
                (not entry.change and not self.instruments, "has no instrument to reach it with"),
                (entry.change and not self.goals, "has no target to reach"),
            ):
                if wrong:
                    faults.add(f"{entry.place}: {entry.variable},{entry.item} {cause}")
        faults.stop_if_any()
        for entry in (entry for entry in self.instruments if solver.variables[entry.variable].is_uniform):
            chosen = solver.variables[entry.variable].select(entry.item, solver.groups)
            down_to_zero = 0.0 - float(paths[entry.variable][entry.year - solver.years[0], chosen].min())
            entry.figures["at_least"] = max(entry.bounds[0], down_to_zero)
        self.units = np.array([entry.unit for entry in self.instruments])
        self.lowest, self.highest = np.array([entry.bounds for entry in self.instruments]).reshape(-1, 2).T
        self._job = Job(
            solver,
            f"scenario '{scenario.name}'",
            partial(_candidate, self),
            [(each.variable, each.item) for each in self.goals],
        )

    def _as_target(self, row: Row, results: Mapping[str, Result]) -> Row:
        """With the figures that lie so many per cent above the parent's."""
        if row.variable not in results:
            raise InputError(unknown("result", row.variable, results))
        if self.scenario.parent is None:
            raise InputError(f"{FROM_PARENT} is relative to a parent, and this scenario has none; use target")
        result, base_year = results[row.variable], self.solver.years[0]
        before = result.of(solved_parent(self.solver, self.scenario.parent).solution)[0, :, _position(result, row.item)]
        figures = tuple((year, float(before[year - base_year]) * (1 + figure / 100)) for year, figure in row.figures)
        if np.isnan([figure for _, figure in figures]).any():
            raise InputError(f"{row.variable},{row.item} is not defined in the parent")
        return replace(row, change="target", figures=figures)

    def _terms(self, row: Row, paths: Paths) -> tuple[str, float]:
        """Rates move by percentage points, and all else by per cent, unless it is zero."""
        variable = self.solver.variables[row.variable]
        chosen = variable.select(row.item, self.solver.groups)
        if not chosen.any():
            raise InputError(f"no such item can be set: {variable.why_locked()}")
        if variable.unit == "per cent":
            return "add", 1.0
        if variable.is_uniform:
            return "add", variable.size / 100
        is_zero = not variable.overrides and not paths[row.variable][:, chosen].any()
        return (
            ("add", self.solver.model.economy.accounts.gdp / 1000 if variable.is_amount else 1.0)
            if is_zero
            else ("percent", 1.0)
        )

    def with_rows(self, moves: Array) -> Scenario:
        """The scenario with the instruments as ordinary rows at its foot, and then the exemptions from them."""
        rows: dict[tuple[str, str], Row] = {}
        for entry, move in zip(self.instruments, moves.tolist(), strict=True):
            row = rows.get(
                (entry.variable, entry.item), Row(entry.variable, entry.item, entry.change, (), False, entry.place)
            )
            rows[entry.variable, entry.item] = replace(row, figures=(*row.figures, (entry.year, move)))
        return replace(self.scenario, rows=(*self._without_policy.rows, *rows.values(), *self._exemptions))

    @cached_property
    def _exemptions(self) -> list[Row]:
        """The rows that free some of an instrument's items, for the years that they leave at zero."""
        solver, found = self.solver, []
        paths = solver.resolver.resolve(self._without_policy).paths
        for name, item in dict.fromkeys((entry.variable, entry.item) for entry in self.instruments):
            variable = solver.variables[name]
            own = [row for row in rows_behind(self._without_policy) if row.variable == name and variable.is_uniform]
            for row in (row for row in own if all(_NOTHING.get(row.change) == figure for _, figure in row.figures)):
                freed = variable.select(row.item, solver.groups)
                if row.figures and (variable.select(item, solver.groups) & ~freed).any():
                    stated = [year for year, _ in row.figures]
                    years = range(min(stated), solver.years[-1] + 1) if row.change == "level" else stated
                    at_zero = [year for year in years if not paths[name][year - solver.years[0], freed].any()]
                    figures = tuple((year, _NOTHING["percent"]) for year in at_zero)
                    found.append(replace(row, change="percent", figures=figures, is_solved=True))
        return found

    def paths(self, moves: Array) -> Paths:
        """Unless other paths are indexed to an instrument, the scenario's own rows need resolving only once."""
        scenario = self.with_rows(moves)
        if not any(entry.variable in LEADING for entry in self.instruments):
            scenario = replace(
                scenario, rows=scenario.rows[len(self._without_policy.rows) :], parent=self._without_policy
            )
        return self.solver.resolver.resolve(scenario).paths

    def due_in(self, year: int) -> Mask:
        """The goals that are that year's targets."""
        return np.array([entry.year == year and "target" in entry.figures for entry in self.goals], dtype=bool)

    def free_in(self, year: int) -> Mask:
        """The instruments that have room to move in that year."""
        in_year = np.array([entry.year == year for entry in self.instruments], dtype=bool)
        free: Mask = in_year & (self.lowest < self.highest)
        return free

    def outcomes(self, moves: Array) -> Array:
        """Each goal's value, for each row of `moves`."""
        found = evaluate(self._job, list(moves), lambda _: {row.variable for row in self.scenario.rows})
        values: Array = found[
            :, [entry.year - self.solver.years[0] for entry in self.goals], np.arange(len(self.goals))
        ]
        for goal in np.flatnonzero(np.isnan(values).any(axis=0))[:1]:
            raise InputError(f"{self.goals[goal].place}: {self.goals[goal]} is not defined, since its volume is zero")
        return values

    def linearised(self, moves: Array, free: Array | None = None) -> tuple[Array, Array]:
        """The goals' values, and their derivatives (goals, instruments) in the `free` instruments."""
        steps = np.diag(STEP * self.units)[slice(None) if free is None else free != 0]
        # At a bound the difference is one-sided, since the model may be undefined beyond it.
        up, down = np.minimum(moves + steps, self.highest), np.maximum(moves - steps, self.lowest)
        values = self.outcomes(np.vstack([moves, up, down]))
        width = (up - down).sum(axis=1, keepdims=True)
        return values[0], ((values[1 : len(up) + 1] - values[len(up) + 1 :]) / np.where(width == 0, np.inf, width)).T


def _position(result: Result, item: str) -> int:
    return 0 if item in ("*", "") else Vocabulary("item", result.items).find(item)


def _candidate(problem: Problem, _: Solver, moves: Array) -> tuple[Paths, bool]:
    return problem.paths(moves), problem.scenario.consistent
