"""What has changed since a pinned round, and why. The round's own inputs are solved again, by today's code."""

from pathlib import Path

import numpy as np

from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.scenario_sheet import scenario_name
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.rounds import read_rounds
from modis.model.basics.errors import Faults, InputError, unknown
from modis.model.planning.explanation import since
from modis.model.planning.studies import Workers
from modis.model.scenarios.resolver import REFERENCE, Scenario
from modis.pipelines.code_version import code_version
from modis.pipelines.in_memory import Model
from modis.warehouse.catalogue import Round

Contribution = tuple[str, str, str, int, float]  # result:item, variable, item, year, figure


def named_round(root: Path, name: str) -> tuple[Round, str] | None:
    """The round and any scenario in ROUND or ROUND:SCENARIO. A scenario of the same name goes first."""
    if name in (scenarios := [*map(scenario_name, Snapshot(root).files("scenarios"))]):
        return None
    wanted, _, scenario = name.partition(":")
    rounds = {each.name: each for each in read_rounds(root)[0]}
    if rounds and wanted not in rounds and "/" not in name:
        raise InputError(unknown("scenario or round", wanted, [*scenarios, *rounds]))
    return (rounds[wanted], scenario) if wanted in rounds else None


def contributions(root: Path, pinned: Round, then: str, now: str) -> tuple[list[Contribution], list[str]]:
    """Of each assumption to the scenario `now` less the round's `then`; and warnings."""
    faults, kept = Faults(), next(iter(pinned.files.values())).parent.parent / "inputs"
    with faults.caught(f"rounds/{pinned.name}"):
        if not kept.is_dir():
            raise InputError("its folder inputs is gone; `revisions` still has its figures")
        if then not in (names := [*map(scenario_name, Snapshot(kept).files("scenarios"))]):
            raise InputError(f"{unknown('scenario', then, names)}; name one as in {pinned.name}:{REFERENCE}")
        old, old_scenario = _opened(kept, then)
    faults.stop_if_any()
    new, new_scenario = _opened(root, now)
    assumptions, results, years, parts = since(old.solver, old_scenario, new.solver, new_scenario, Workers())
    if not years:
        raise InputError(f"rounds/{pinned.name}: it has no year ahead in common with today's horizon")
    rows = [
        (":".join(results[r]), *assumptions[a], years[t], float(parts[a, t, r]))
        for a, t, r in np.argwhere(~np.isnan(parts)).tolist()
    ]
    remark = f"the round {pinned.name} was pinned by other code; `revisions` has its figures as they were"
    return rows, [remark] * (pinned.code != code_version())


def _opened(folder: Path, name: str) -> tuple[Model, Scenario]:
    inputs = read_inputs(folder, [name])
    return Model(inputs), inputs.scenarios[name].value
