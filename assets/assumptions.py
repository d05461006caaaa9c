from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from modis.io_managers.stage import Outcome, stage
from modis.model.assumptions import PARTS
from modis.model.calibration import Calibration
from modis.model.consistency import HEADLINES, headlines, make_consistent
from modis.model.errors import CaseError, Faults
from modis.model.scenarios import Paths, Scenario, as_used
from modis.model.settings import GroupSettings, Horizon
from modis.model.solve import MATRICES, Solver
from modis.model.variables import Variable
from modis.warehouse.rows import Rows
from modis.warehouse.tables import ASSUMPTIONS, CONSISTENCY_GAP


def solver_for(model: Calibration, groups: GroupSettings, horizon: Horizon) -> Solver:
    sources = [*vars(model).values(), groups, horizon]
    return model.economy.memory.recall("solver", sources, lambda: Solver(model, groups.members, horizon.years))


@stage(*PARTS, bundles=(Calibration,))
def assumptions(scenarios: list[Scenario], horizon: Horizon, groups: GroupSettings, model: Calibration) -> Outcome:
    """A path for every variable, from the scenario and its parents: a separate part for each stage that reads them.

    Whatever needs iteration is solved here, and hands its solved paths on to the ordinary stages.
    """
    solver, faults, resolved = solver_for(model, groups, horizon), Faults(), []
    for scenario in scenarios:
        with faults.caught():
            resolved.append(solver.resolver.resolve(scenario))
    faults.stop_if_any()
    paths = [alternative.paths for alternative in resolved]
    staged, consistent = np.full((2, len(paths), len(horizon.years), len(HEADLINES)), np.nan)
    if iterated := [index for index, scenario in enumerate(scenarios) if scenario.consistent]:
        try:
            staged[iterated] = headlines(solver.solve([paths[index] for index in iterated]))
            solved, solution = make_consistent(solver, [paths[index] for index in iterated])
        except CaseError as error:
            raise CaseError((iterated[error.case[0]], *error.case[1:]), str(error)) from None
        consistent[iterated] = headlines(solution)
        for index, each in zip(iterated, solved, strict=True):
            paths[index] = each
    gaps = {"staged": staged, "consistent": consistent, "gap": consistent - staged}
    small = [variable for name, variable in solver.variables.items() if name not in MATRICES]
    return Outcome(
        [solver.part(kind, paths) for kind in PARTS],
        {
            ASSUMPTIONS: lambda: _rows(small, paths),
            CONSISTENCY_GAP: lambda: Rows({"item": HEADLINES}, gaps, skip_missing=True),
        },
        warnings=[alternative.warnings for alternative in resolved],
        blocks={ASSUMPTIONS: lambda: _blocks(solver, paths)},
    )


def _blocks(solver: Solver, alternatives: Sequence[Paths]) -> list[list[Callable[[], Rows]]]:
    rows = {
        id(paths[name]): partial(_rows, [solver.variables[name]], [paths])
        for paths in alternatives
        for name in MATRICES
    }
    return [[rows[id(paths[name])] for name in MATRICES] for paths in alternatives]


def _rows(variables: Sequence[Variable], alternatives: Sequence[Paths]) -> Rows:
    names, items, values = [], [], []
    for variable in variables:
        for listed in zip(*(as_used(variable, paths[variable.name]) for paths in alternatives), strict=True):
            figures = np.stack([path for _, path in listed])
            kept = np.asarray(~np.isnan(figures).all(axis=(0, 1)))
            names += [listed[0][0]] * int(kept.sum())
            items += variable.item_names(kept)
            values.append(figures[:, :, kept])
    return Rows({"variable": names, "item": items}, {"value": np.concatenate(values, axis=-1)}, skip_missing=True)
