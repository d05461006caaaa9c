"""Many alternatives, reduced to a few results each. Chunks of them may be solved anywhere."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from modis.model.basics.arrays import Array
from modis.model.basics.errors import CaseError, InputError, identity_error
from modis.model.basics.precision import refuse_huge_figures
from modis.model.basics.threads import in_threads
from modis.model.scenarios.resolver import Paths, Row, Scenario
from modis.model.solving.iteration import close
from modis.model.solving.results import list_results
from modis.model.solving.solver import Solver


@dataclass(frozen=True)
class Job:
    """`make` turns an item into an alternative, and says whether it is to be consistent. All of it can be pickled."""

    solver: Solver
    name: str
    make: Callable[[Solver, Any], tuple[Paths, bool]]
    results: Sequence[tuple[str, str]]

    @cached_property
    def _columns(self) -> tuple[list[str], list[int]]:
        every, names = list_results(self.solver.model), [*dict.fromkeys(name for name, _ in self.results)]
        at = {pair: k for k, pair in enumerate((name, item) for name in names for item in every[name].items)}
        return names, [at[pair] for pair in self.results]

    def __call__(self, items: Sequence[Any]) -> Array:
        """(items, years, results)."""
        solver, (names, columns) = self.solver, self._columns
        alternatives, consistent = zip(*(self.make(solver, item) for item in items), strict=True)
        try:
            solution = close(solver, alternatives, consistent)[1]
        except CaseError as error:
            raise InputError(f"{self.name}, year {solver.years[error.case[1]]}: {error}") from None
        for check in solution.checks():
            if not all(check.passed):
                refuse_huge_figures(self.name, [check], solver.model.economy.accounts.gdp, solution.parts())
                raise identity_error(self.name, None, check.name, float(check.residual.max()))
        every = list_results(solver.model)
        return np.concatenate([every[name].of(solution) for name in names], axis=-1)[..., columns]


@dataclass(frozen=True)
class Workers:
    """Where chunks are solved: by default in this process's threads."""

    map: Callable[[Job, Sequence[Any]], Iterator[Array]] = in_threads


def evaluate(
    job: Job, items: Sequence[Any], changed: Callable[[Any], set[str]], workers: Workers | None = None
) -> Array:
    """`changed` gives the variables that an item sets, by which the chunks are sized."""
    found, start = np.empty((len(items), len(job.solver.years), len(job.results))), 0
    for rows in (workers or Workers()).map(job, list(job.solver.chunks(items, changed))):
        found[start : start + len(rows)], start = rows, start + len(rows)
    return found


def as_child(parent: Scenario, solver: Solver, rows: tuple[Row, ...]) -> tuple[Paths, bool]:
    return solver.resolver.resolve(Scenario(parent.name, rows, parent)).paths, parent.consistent


def variables_in(rows: Sequence[Row]) -> set[str]:
    return {row.variable for row in rows}
