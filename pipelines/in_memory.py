"""The same stages without Dagster or files, for notebooks and for checking a project."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, TypeVar, get_type_hints

from modis.assets.assumptions import solver_for
from modis.assets.graph import MODEL
from modis.assets.stage import SCENARIOS, Outcome, Stage
from modis.io_managers.project.inputs import Inputs
from modis.io_managers.project.rule_files import read_rules
from modis.model.basics.errors import Faults, InputError, identity_error
from modis.model.basics.settings import EquationSettings, GroupSettings, Horizon
from modis.model.basics.threads import in_threads
from modis.model.behaviour.block import Behaviour
from modis.model.planning.uncertainty import check_shocks
from modis.model.scenarios.calibration import Calibration
from modis.model.scenarios.equation_variables import EQUATION, PARAMETER
from modis.model.scenarios.fiscal_variables import fiscal_variables
from modis.model.scenarios.resolver import Scenario
from modis.model.series.reported import Sources
from modis.model.solving.solver import Solver, changed_by

Bundle = TypeVar("Bundle")


def bundle(kind: type[Bundle], parts: Mapping[Any, Any]) -> Bundle:
    """A dataclass whose fields are parts."""
    return kind(*(parts[each] for each in get_type_hints(kind).values()))


class Model:
    """A calibrated base year. Inputs with faults give none: their faults are raised."""

    def __init__(self, inputs: Inputs) -> None:
        inputs.faults.stop_if_any()
        self.parts: dict[Any, Any] = {kind: source.value for kind, source in inputs.shared.items()}
        self.horizon: Horizon = self.parts[Horizon]
        self.outcomes = [self._compute(stage, self.parts, [None]) for stage in MODEL if not stage.per_scenario]

    @cached_property
    def calibration(self) -> Calibration:
        return bundle(Calibration, self.parts)

    @cached_property
    def solver(self) -> Solver:
        return solver_for(self.calibration, self.parts[Behaviour], self.parts[GroupSettings], self.horizon)

    def solve(
        self, scenarios: Sequence[Scenario], last: str = MODEL[-1].name
    ) -> Iterator[tuple[list[str], list[Outcome]]]:
        """Each batch's names, and its outcome of every stage up to the one called `last`."""
        count = [stage.name for stage in MODEL].index(last) + 1
        stages = [stage for stage in MODEL[:count] if stage.per_scenario]

        def solved(batch: list[Scenario]) -> tuple[list[str], list[Outcome]]:
            names, parts = [scenario.name for scenario in batch], self.parts | {SCENARIOS: batch}
            return names, [self._compute(stage, parts, names) for stage in stages]

        return in_threads(solved, list(self.solver.chunks(scenarios, changed_by)))

    def _compute(self, stage: Stage, parts: dict[Any, Any], names: Sequence[str | None]) -> Outcome:
        outcome = stage.compute(parts.__getitem__, self.horizon.base_year, names)
        for check in outcome.checks:
            for name, passed, residual in zip(names, check.passed, check.residual, strict=True):
                if not passed:
                    raise identity_error(stage.name, name, check.name, residual)
        parts.update({type(part): part for part in outcome.parts})
        return outcome


def check(inputs: Inputs) -> list[str]:
    """Solve every scenario, and raise all faults at once. Returns the warnings."""
    faults, warnings = Faults(), inputs.warnings
    faults.found += inputs.faults.found
    with faults.caught():
        model = Model(inputs.as_far_as_read())
        warnings += [warning for outcome in model.outcomes for warning in outcome.notes.warnings]
        with faults.caught():
            check_shocks(model.solver, inputs.settings.uncertainty)
        with faults.caught():
            model.horizon.budget_year(inputs.settings.report.budget_year, None)
        for name, source in inputs.scenarios.items():
            with faults.caught():
                _, outcomes = next(model.solve([source.value]))
                warnings += [f"scenario '{name}': {w}" for outcome in outcomes for own in outcome.warnings for w in own]
    if faults.found:
        faults.found += _faults_of_rows(inputs)
    faults.stop_if_any()
    return warnings


def _faults_of_rows(inputs: Inputs) -> list[str]:
    """The faults of the scenarios' rows, where the equations, series or rules may be at fault too.

    The rows are held against a model that does without as few of those three as it can.
    """
    empty: dict[str, Sequence[object]] = {
        "equations": [EquationSettings(members={})],
        "series": [Sources()],
        "rules": read_rules({}),
    }
    for lacking in (each for count in range(len(empty) + 1) for each in combinations(empty, count)):
        try:
            model = Model(inputs.as_far_as_read(*(part for name in lacking for part in empty[name])))
            resolver = model.solver.resolver
        except InputError:
            continue
        faults, in_doubt = Faults(), _variables_in_doubt(model, lacking)
        for source in inputs.scenarios.values():
            for row in (row for row in source.value.rows if row.variable not in in_doubt):
                with faults.caught(row.place):
                    resolver.check(row)
        return faults.found
    return []


def _variables_in_doubt(model: Model, lacking: Collection[str]) -> set[str]:
    """Those whose items come from the inputs that the model lacks."""
    in_doubt: set[str] = set()
    if "equations" in lacking:
        in_doubt |= {EQUATION, PARAMETER}
    if "rules" in lacking or "series" in lacking:
        in_doubt |= {variable.name for variable in fiscal_variables(model.calibration)}
    return in_doubt
