"""Rows of the kind `observed`: each makes a result meet a figure, by moving that result's own correction.

All of a year's are solved together. After its last figure a correction persists, or fades at a stated rate.
"""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.basics.arrays import Array, Codes
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, InputError, listing, unknown
from modis.model.basics.threads import one_thread
from modis.model.planning.corrections import BY_COMMODITY, Correction, candidates, is_own, list_corrections, overdrawn
from modis.model.scenarios.resolver import OBSERVED, Paths, Row, Scenario
from modis.model.solving.chain import Solution
from modis.model.solving.iteration import close
from modis.model.solving.results import LAST_PARTS, Result, list_results
from modis.model.solving.solver import Solver
from modis.model.solving.year import Batch, GivenYear, State
from modis.model.solving.year_step import SolvedYear, YearStep

# Misses are in points of growth or of GDP, and moves in per cent.
PRECISION, AGREEMENT = 1e-6, 0.05
STEP, LONGEST_STEP, ITERATIONS = 0.01, 20.0, 40
_WORST_CONDITION = 1e7


class UnmetFigures(InputError):
    """A year's figures cannot all be met. `rows` are those that miss, the worst first."""

    def __init__(self, year: int, rows: list[Row], *faults: str) -> None:
        super().__init__(*faults)
        self.year, self.rows = year, rows

    def __reduce__(self) -> tuple[type[InputError], tuple[str, ...]]:
        """Another process only needs the words."""
        return InputError, self.faults


@dataclass(frozen=True)
class _Figure:
    row: Row
    result: Result
    item: str
    year: int
    wanted: float

    @property
    def unit(self) -> float:
        """What counts as a point."""
        return 0.01 if "index" in self.row.variable else self.result.size

    def __str__(self) -> str:
        return f"{self.row.variable},{self.item} of {self.wanted:,.6g} ({self.row.place})"


@dataclass(frozen=True)
class Corrected:
    correction: Correction
    sizes: Array  # (years,), in per cent
    rows: list[Row]


def meet_observed(solver: Solver, scenario: Scenario) -> tuple[Scenario, list[Corrected]]:
    """The scenario with its corrections as ordinary rows, in place of the figures."""
    if not any(row.change == OBSERVED for row in scenario.rows):
        return scenario, []
    with one_thread():
        problem = _within_production(solver, scenario)
        for _ in range(ITERATIONS if scenario.consistent else 0):
            if not problem.allow_for_consistency():
                break
            problem.solve()
    return problem.scenario(problem.sizes), problem.corrected(problem.sizes)


def _within_production(solver: Solver, scenario: Scenario) -> "_Problem":
    """Imports and stocks cannot replace more of a commodity than is made. Then the others take its part."""
    problem, spared = _Problem(solver, scenario), set[str]()
    problem.solve()
    while problem.overdrawn - spared and problem.sizes.keys() & BY_COMMODITY:
        spared |= problem.overdrawn
        try:
            (narrower := _Problem(solver, scenario, tuple(spared))).solve()
        except InputError:  # the others cannot, so the first solution stands, with its warning
            break
        problem = narrower
    return problem


class _Problem:
    def __init__(self, solver: Solver, scenario: Scenario, spared: Codes = ()) -> None:
        self.overdrawn = set[str]()
        self._solver, self._given = (
            solver,
            replace(scenario, rows=tuple(r for r in scenario.rows if r.change != OBSERVED)),
        )
        self._corrections = list_corrections(solver, solver.resolver.resolve(self._given).paths, spared)
        self._figures = _read(solver, scenario)
        self._moving = {year: self._assigned(year) for year in sorted({each.year for each in self._figures})}
        self._first_rows = {
            name: each.row for by_name in reversed(self._moving.values()) for name, each in by_name.items()
        }
        self._allowed: dict[int, Array] = {}  # what a consistent solution adds to each year's results
        self.sizes = {name: np.zeros(len(solver.years)) for name in self._corrections if name in self._first_rows}
        self._step, self._slopes = YearStep(solver, LAST_PARTS), dict[tuple[str, ...], Array]()

    def _assigned(self, year: int) -> dict[str, _Figure]:
        """The figure that moves each correction. One that is left without must agree with the others."""
        moving: dict[str, _Figure] = {}
        due = [each for each in self._figures if each.year == year]
        for figure in sorted(due, key=lambda each: not is_own(each.row.variable, each.item)):
            names = [name for name in candidates(figure.row.variable, figure.item) if name in self._corrections]
            if not names:
                raise InputError(
                    f"{figure.row.place}: {figure.row.variable},{figure.item} has no correction of its own in this "
                    "project; observe what it follows from, or make it a target and name an instrument"
                )
            if free := [name for name in names if name not in moving]:
                moving[free[0]] = figure
        return moving

    def corrected(self, sizes: dict[str, Array]) -> list[Corrected]:
        return [
            Corrected(each, path, each.rows(path, self._solver.years, self._first_rows[name]))
            for name, path in sizes.items()
            for each in [self._corrections[name]]
        ]

    def scenario(self, sizes: dict[str, Array]) -> Scenario:
        return replace(
            self._given, rows=(*self._given.rows, *(row for each in self.corrected(sizes) for row in each.rows))
        )

    def _paths(self, sizes: dict[str, Array]) -> Paths:
        return self._solver.resolver.resolve(self.scenario(sizes)).paths

    def _with(self, year: int, moves: Array) -> dict[str, Array]:
        """The sizes, with these in this year and what is left of them in later ones."""
        sizes, t = dict(self.sizes), year - self._solver.years[0]
        left = (1 - self._given.fading) ** np.arange(len(self._solver.years) - t)
        for name, move in zip(self._moving[year], moves, strict=True):
            lasting = left if self._corrections[name].persists else np.eye(len(left))[0]
            sizes[name] = np.concatenate([sizes[name][:t], move * lasting])
        return sizes

    def solve(self) -> None:
        solver, state = self._solver, self._step.start()
        before = solver.solve([{name: path[:1] for name, path in self._paths(self.sizes).items()}])
        for year in range(solver.years[1], max(self._moving, default=0) + 1):
            solved = self._year(year, state, before) if year in self._moving else self._solved([self.sizes], state)
            state, before = solved.state, solved.solution
            self.overdrawn |= {*overdrawn(solver, solved.solution)}

    def _solved(self, tried: list[dict[str, Array]], state: State) -> SolvedYear:
        batch = Batch(self._solver, [self._paths(sizes) for sizes in tried])
        return self._step.solve(GivenYear(batch, state), self._step.methods(len(tried)))

    def _year(self, year: int, state: State, before: Solution) -> SolvedYear:
        """By Broyden's method. The slopes of one year serve the next, and are measured anew when a step fails."""
        moving, t = self._moving[year], year - self._solver.years[0]
        figures, names = [*moving.values()], tuple(moving)

        def tried(points: Array, start: State) -> tuple[SolvedYear, Array]:
            solved = self._solved([self._with(year, point) for point in points], start)
            return solved, _misses(figures, before, solved.solution) + self._allowed.get(year, 0.0)

        moves = np.array([self.sizes[name][t] for name in names])
        solved, (miss,) = tried(moves[None], state)
        is_fresh, reach = False, LONGEST_STEP
        for _ in range(ITERATIONS):
            if np.abs(miss).max() <= PRECISION or reach < STEP:
                break
            near = replace(state, trend=solved.state.unknowns - state.unknowns)
            if names not in self._slopes:
                self._slopes[names], is_fresh = (
                    (tried(moves + STEP * np.eye(len(moves)), near)[1] - miss).T / STEP,
                    True,
                )
            step = -np.linalg.lstsq(self._slopes[names], miss, rcond=1 / _WORST_CONDITION)[0]
            step *= min(1.0, reach / max(float(np.abs(step).max()), 1e-300))
            try:
                trial, (after,) = tried((moves + step)[None], near)
            except InputError:  # a variable would leave its range, or the year has no solution there
                trial, after = solved, np.inf * np.ones(len(miss))
            if np.linalg.norm(after) < np.linalg.norm(miss) * (1 - 1e-6):
                self._slopes[names] += np.outer(after - miss - self._slopes[names] @ step, step) / (step @ step)
                moves, miss, solved, is_fresh = moves + step, after, trial, False
            elif is_fresh:
                reach = float(np.abs(step).max()) / 4
            else:
                del self._slopes[names]
        self._refuse_misses(year, miss, before, solved.solution)
        self.sizes = self._with(year, moves)
        return solved

    def _refuse_misses(self, year: int, miss: Array, before: Solution, solution: Solution) -> None:
        moving, where = self._moving[year], f"scenario '{self._given.name}', year {year}"
        if np.abs(miss).max() > PRECISION:
            worst = [
                [*moving.items()][k] for k in np.argsort(-np.abs(miss))[:4] if abs(miss[k]) > np.abs(miss).max() / 10
            ]
            raise UnmetFigures(
                year,
                [figure.row for _, figure in worst],
                f"{where}: these figures contradict the others, or lie beyond their corrections' reach: "
                + listing(f"{figure}, by {name}" for name, figure in worst),
            )
        faults, missing = Faults(), []
        for figure in (each for each in self._figures if each.year == year and each not in moving.values()):
            gap = float(_misses([figure], before, solution)[0, 0])
            if abs(gap) > AGREEMENT:
                rivals = [moving[name] for name in candidates(figure.row.variable, figure.item) if name in moving]
                missing.append(figure.row)
                faults.add(
                    f"{where}: {figure} contradicts {listing(map(str, rivals))}, which with the other figures gives "
                    f"{figure.wanted + gap * figure.unit:,.6g}; leave one of them out"
                )
        if missing:
            raise UnmetFigures(year, missing, *faults.found)

    def allow_for_consistency(self) -> bool:
        """Whether the consistent solution, whose iteration lies around all the years, still misses the figures."""
        solution, largest = close(self._solver, [self._paths(self.sizes)], [True])[1], 0.0
        for year, moving in self._moving.items():
            t = year - self._solver.years[0]
            reached = [each.result.of(solution)[0, t, each.result.items.index(each.item)] for each in moving.values()]
            miss = np.array(
                [(value - each.wanted) / each.unit for value, each in zip(reached, moving.values(), strict=True)]
            )
            self._allowed[year], largest = self._allowed.get(year, 0.0) + miss, max(largest, float(np.abs(miss).max()))
        return largest > 100 * PRECISION


def _misses(figures: list[_Figure], before: Solution, solution: Solution) -> Array:
    """(alternatives, figures)."""
    reached = [each.result.after(before, solution)[:, 0, each.result.items.index(each.item)] for each in figures]
    misses = np.stack(
        [(value - each.wanted) / each.unit for value, each in zip(reached, figures, strict=True)], axis=-1
    )
    for k in np.flatnonzero(np.isnan(misses).any(axis=0))[:1]:
        raise InputError(f"{figures[k]} is not defined in {figures[k].year}, since its volume is zero")
    return misses


def _read(solver: Solver, scenario: Scenario) -> list[_Figure]:
    results, faults, figures = list_results(solver.model), Faults(), list[_Figure]()
    for row in (row for row in scenario.rows if row.change == OBSERVED):
        with faults.caught(row.place):
            solver.resolver.figures(row)
            if row.variable in solver.variables:
                raise InputError(
                    f"{row.variable} is an assumption, and takes level or growth; only a result is observed"
                )
            if row.variable not in results:
                raise InputError(unknown("result", row.variable, results))
            result = results[row.variable]
            for year, figure in row.figures:
                if result.is_growth and figure <= -100:
                    raise InputError(f"{row.variable},{row.item} of {figure:g} in {year} would leave nothing")
            item = result.items[0 if row.item in ("*", "") else Vocabulary("item", result.items).find(row.item)]
            figures += [_Figure(row, result, item, year, figure) for year, figure in row.figures]
    last = max((each.year for each in figures), default=0)
    for row in (row for row in scenario.rows if row.change == "instrument"):
        if any(year <= last and figure for year, figure in row.figures):
            faults.add(f"{row.place}: an instrument up to {last} would undo the observed figures; use a child scenario")
    faults.stop_if_any()
    return figures
