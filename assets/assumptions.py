from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from modis.assets.stage import Outcome, stage
from modis.model.basics.assumptions import PARTS
from modis.model.basics.errors import Faults
from modis.model.basics.settings import GroupSettings, Horizon
from modis.model.behaviour.block import Behaviour
from modis.model.outcomes.income_groups import IncomeGroups
from modis.model.outcomes.winners_and_losers import ParentHouseholds
from modis.model.planning.costing import direct_effects, solved_parent
from modis.model.planning.parents import parent_households
from modis.model.planning.plausibility import of_assumptions, of_corrections, summary
from modis.model.planning.policy import Policy, settle
from modis.model.scenarios.calibration import Calibration
from modis.model.scenarios.equation_variables import EQUATION_VALUE, PARAMETER
from modis.model.scenarios.remarks import remarks_on, rows_behind
from modis.model.scenarios.resolver import Paths, Remarks, Row, Scenario, as_used
from modis.model.series.trends import Ranges
from modis.model.solving.assumption_parts import MATRICES
from modis.model.solving.consistency import HEADLINES, headlines
from modis.model.solving.iteration import close
from modis.model.solving.solver import Solver
from modis.model.solving.year_step import behaved
from modis.warehouse.baseline import CORRECTIONS, PLAUSIBILITY, SCENARIO_ROWS
from modis.warehouse.finances import DIRECT_EFFECTS
from modis.warehouse.planning import EQUATIONS, POLICY, TRADE_OFFS
from modis.warehouse.rows import Listed, Rows
from modis.warehouse.tables import ASSUMPTIONS, CONSISTENCY_GAP


def solver_for(model: Calibration, behaviour: Behaviour, groups: GroupSettings, horizon: Horizon) -> Solver:
    sources = [*vars(model).values(), behaviour, groups, horizon]
    return model.economy.fixtures.recall(
        "solver", sources, lambda: Solver(model, behaviour, groups.members, horizon.years)
    )


@stage(*PARTS, ParentHouseholds, bundles=(Calibration,))
def assumptions(
    scenarios: list[Scenario],
    horizon: Horizon,
    groups: GroupSettings,
    model: Calibration,
    behaviour: Behaviour,
    ranges: Ranges,
    income_groups: IncomeGroups,
) -> Outcome:
    """A path for every variable, from the scenario and its parents: a separate part for each stage that reads them.

    Whatever needs iteration is solved here, and hands its solved paths on to the ordinary stages.
    """
    solver, faults, resolved, policies = solver_for(model, behaviour, groups, horizon), Faults(), [], []
    for scenario in scenarios:
        with faults.caught():
            policies.append(settle(solver, scenario))
            resolved.append(solver.resolver.resolve(policies[-1].scenario))
    faults.stop_if_any()
    paths, is_consistent = (
        [alternative.paths for alternative in resolved],
        np.array([each.consistent for each in scenarios]),
    )
    staged, consistent = np.full((2, len(paths), len(horizon.years), len(HEADLINES)), np.nan)
    if is_consistent.any():
        staged[is_consistent] = headlines(close(solver, paths, [False] * len(paths))[1])[is_consistent]
        paths, solution = close(solver, paths, is_consistent.tolist())
        consistent[is_consistent] = headlines(solution)[is_consistent]
    else:
        paths = behaved(solver, paths)
    gaps = {"staged": staged, "consistent": consistent, "gap": consistent - staged}
    small = [name for name in solver.variables if name not in MATRICES]
    rows = [[*rows_behind(policy.scenario)] for policy in policies]
    flags = [
        [
            *of_assumptions(solver.variables, each.paths, ranges, solver.years),
            *of_corrections(policy.corrected, solver.years),
        ]
        for each, policy in zip(resolved, policies, strict=True)
    ]
    parents = parent_households(solver, income_groups, [policy.scenario for policy in policies])
    return Outcome(
        [*(solver.part(kind, paths) for kind in PARTS), parents],
        {
            ASSUMPTIONS: lambda: _rows(solver, small, paths, rows),
            EQUATIONS: lambda: _equations(solver, paths),
            SCENARIO_ROWS: lambda: Listed([_written(scenario) for scenario in scenarios]),
            CORRECTIONS: lambda: Listed([_corrections(policy, horizon.base_year) for policy in policies]),
            PLAUSIBILITY: lambda: Listed(flags),
            CONSISTENCY_GAP: lambda: Rows({"item": HEADLINES}, gaps, skip_missing=True),
            DIRECT_EFFECTS: lambda: Listed([_direct_effects(solver, policy.scenario) for policy in policies]),
            POLICY: lambda: Listed([policy.entries for policy in policies]),
            TRADE_OFFS: lambda: Listed([policy.trade_offs for policy in policies]),
        },
        warnings=[
            each.warnings + _overridden(solver, each.paths) + summary(own)
            for each, own in zip(resolved, flags, strict=True)
        ],
        blocks={ASSUMPTIONS: lambda: _blocks(solver, paths, rows)},
    )


def _direct_effects(solver: Solver, scenario: Scenario) -> list[tuple[object, ...]]:
    if scenario.parent is None:
        return []
    parent = solved_parent(solver, scenario.parent)
    before, gdp = parent.solution.finances.items, parent.solution.totals.value("gdp")[0].tolist()
    return [
        (year, item, parent.scenario.name, *figures)
        for item, direct in direct_effects(solver, parent, scenario).items()
        for year, *figures in zip(solver.years, before[item][0].tolist(), gdp, direct[0].tolist(), strict=True)
    ]


def _overridden(solver: Solver, paths: Paths) -> list[str]:
    idle = solver.own_equations.is_overridden(paths) if solver.own_equations else []
    return [
        f"the equation {name} has no effect, since rows of level or growth override it in every year" for name in idle
    ]


def _equations(solver: Solver, alternatives: Sequence[Paths]) -> Rows | Listed:
    written = solver.behaviour.written
    if not written.names:
        return Listed([[]] * len(alternatives))
    keys: dict[str, Sequence[str | None]] = {
        "name": [*written.names, *written.parameters],
        "kind": ["equation" if variable else "helper" for variable in written.variables]
        + ["parameter"] * len(written.parameters),
        "formula": [*written.formulas, *[None] * len(written.parameters)],
    }
    return Rows(
        keys, {"value": np.array([np.hstack([each[EQUATION_VALUE], each[PARAMETER]]) for each in alternatives])}
    )


def _written(scenario: Scenario) -> list[tuple[object, ...]]:
    return [
        (year, line, row.variable, row.item, row.change, figure, *(text or None for text in row.remarks))
        for line, row in enumerate(scenario.rows, 1)
        for year, figure in row.figures
    ]


def _corrections(policy: Policy, base_year: int) -> list[tuple[object, ...]]:
    return [
        (year, row.variable, row.item, figure, row.change, each.correction.name, float(each.sizes[year - base_year]))
        for each in policy.corrected
        for row in each.rows
        for year, figure in row.figures
    ]


def _blocks(solver: Solver, alternatives: Sequence[Paths], rows: Sequence[list[Row]]) -> list[list[Callable[[], Rows]]]:
    """Alternatives that have the very same path of a matrix have the same rows behind it."""
    listings = {
        id(paths[name]): partial(_rows, solver, [name], [paths], [own])
        for paths, own in zip(alternatives, rows, strict=True)
        for name in MATRICES
    }
    return [[listings[id(paths[name])] for name in MATRICES] for paths in alternatives]


def _rows(solver: Solver, variables: Sequence[str], alternatives: Sequence[Paths], rows: Sequence[list[Row]]) -> Rows:
    names, items, values, remarks, positions = [], [], [], [Remarks()], []
    for variable in map(solver.variables.__getitem__, variables):
        at = np.zeros((len(alternatives), len(solver.years), *variable.base.shape), dtype=np.intp)
        for alternative, own in enumerate(rows):
            if found := remarks_on(variable, own, solver.groups, solver.years):
                at[alternative] = found[1] + len(remarks)
                remarks += found[0]
        for listed in zip(*(as_used(variable, paths[variable.name]) for paths in alternatives), strict=True):
            figures = np.stack([path for _, path in listed])
            kept = np.asarray(~np.isnan(figures).all(axis=(0, 1)))
            names += [listed[0][0]] * int(kept.sum())
            items += variable.item_names(kept)
            values.append(figures[:, :, kept])
            positions.append(at[:, :, kept])
    texts = {name: [each[k] or None for each in remarks] for k, name in enumerate(Remarks._fields)}
    keys, figures = {"variable": names, "item": items}, np.concatenate(values, axis=-1)
    return Rows(keys, {"value": figures}, True, texts, np.concatenate(positions, axis=-1))
