"""Instruments that hit targets year by year, as further unknowns and equations of the year step."""

from collections.abc import Sequence

import numpy as np
import scipy

from modis.model.basics.arrays import Array, Index, Mask
from modis.model.basics.errors import CaseError, InputError
from modis.model.basics.threads import one_thread
from modis.model.planning.goals import STEP, Problem
from modis.model.scenarios.resolver import Paths
from modis.model.solving.chain import Solution
from modis.model.solving.results import LAST_PARTS, list_results
from modis.model.solving.year import Batch, GivenYear, State
from modis.model.solving.year_step import SolvedYear, Steering, YearStep

PRECISION = 1e-12  # of a target's size
LONGEST_STEP = 25.0  # in an instrument's units
HUNDREDTHS = 100.0  # The year step's unknowns are like logarithms, so a move of one unit counts as 0.01.
_WORST_CONDITION = 1e7


def meet_targets(problem: Problem, start: Array) -> tuple[Array, bool]:
    """The instruments' moves, and whether every year was solved. From a year that was not, they are as at `start`."""
    solver, moves = problem.solver, start.copy()
    step, last_year = YearStep(solver, LAST_PARTS), max(entry.year for entry in problem.goals)
    state, methods = step.start(), step.methods(1)
    try:
        before = solver.solve([{name: path[:1] for name, path in problem.paths(moves).items()}])
        with one_thread():
            for year in range(solver.years[1], last_year + 1):
                if problem.free_in(year).any():
                    solved, moves = _Targets(problem, year, moves, before).solved(step, state)
                else:
                    solved = step.solve(GivenYear(Batch(solver, [problem.paths(moves)]), state), methods)
                state, before = solved.state, solved.solution
    except InputError:
        return moves, False
    return moves, True


def bounded_step(slopes: Array, miss: Array, down: Array, up: Array) -> Array:
    """The step between `down` and `up` that leaves the least of `miss`."""
    if slopes.shape[0] == slopes.shape[1] and np.linalg.cond(slopes) < _WORST_CONDITION:
        step: Array = np.linalg.solve(slopes, miss).astype(np.float64)
        if ((down <= step) & (step <= up)).all():
            return step
    return scipy.optimize.lsq_linear(slopes, miss, (down, up), "bvls", 1e-15).x


class _Targets:
    """One year's."""

    def __init__(self, problem: Problem, year: int, moves: Array, before: Solution) -> None:
        self._problem, self._moves, self._before = problem, moves, before
        self._free: Index = np.flatnonzero(problem.free_in(year))
        due: Mask = problem.due_in(year)
        self._goals = [goal for goal, is_due in zip(problem.goals, due, strict=True) if is_due]
        self._wanted = np.array([goal.figures["target"] for goal in self._goals])
        self._results = list_results(problem.solver.model)
        self._units = problem.units[self._free]
        self._lowest, self._highest = problem.lowest[self._free], problem.highest[self._free]

    def solved(self, step: YearStep, state: State) -> tuple[SolvedYear, Array]:
        """The year, and all the moves so far."""
        slopes = self._slopes(step, state)
        size = np.array([goal.size_at(goal.figures["target"]) for goal in self._goals])
        reach = np.abs(slopes).max(axis=1, keepdims=True)
        if not (len(slopes) == len(self._free) and reach.all() and np.linalg.cond(slopes / reach) < _WORST_CONDITION):
            raise InputError("the instruments do not determine the targets")

        def improved(point: Array, solution: Solution) -> Array:
            moves, miss = self._own_moves(point), self._wanted - self._values(solution)[0]
            room = ((bound - moves) / self._units for bound in (self._lowest, self._highest))
            change = bounded_step(slopes / reach, miss / reach[:, 0], *room)
            better: Array = (moves / self._units + change) / HUNDREDTHS
            return better

        steering = Steering(
            start=self._moves[self._free] / self._units / HUNDREDTHS,
            tolerance=np.abs(np.linalg.inv(slopes / reach)) @ (PRECISION * size / reach[:, 0]) / HUNDREDTHS,
            paths=lambda point: self._paths(self._own_moves(point)),
            improved=improved,
        )
        batch = Batch(self._problem.solver, [self._problem.paths(self._moves)])
        solved = step.solve(GivenYear(batch, state), step.methods(1, len(self._free)), steering)
        return solved, self._all_moves(self._own_moves(solved.moves[0]))

    def _slopes(self, step: YearStep, state: State) -> Array:
        """(targets, instruments), for one unit of each. They only guide the iteration, so once is enough."""
        moves = self._moves[self._free]
        signs = np.where(moves + STEP * self._units <= self._highest, 1.0, -1.0)
        trials = [moves, *(moves + np.diag(signs * STEP * self._units))]
        batch = Batch(self._problem.solver, [self._paths(each) for each in trials])
        values = self._values(step.solve(GivenYear(batch, state), step.methods(len(trials))).solution)
        slopes: Array = (values[1:] - values[0]).T / (signs * STEP)
        return slopes

    def _own_moves(self, point: Array) -> Array:
        moves: Array = np.clip(point * HUNDREDTHS * self._units, self._lowest, self._highest)
        return moves

    def _all_moves(self, own: Array) -> Array:
        moves = self._moves.copy()
        moves[self._free] = own
        return moves

    def _paths(self, own: Array) -> Paths:
        try:
            return self._problem.paths(self._all_moves(own))
        except InputError as error:  # a variable would leave its range, so the step is to be shorter
            raise CaseError((0, 0), str(error)) from None

    def _values(self, solution: Solution) -> Array:
        """(alternatives, targets)."""
        columns: Sequence[Array] = [
            result.after(self._before, solution)[:, 0, result.items.index(goal.item)]
            for goal in self._goals
            for result in [self._results[goal.variable]]
        ]
        if np.isnan(values := np.stack(columns, axis=-1)).any():
            raise InputError("a target is not defined")
        return values
