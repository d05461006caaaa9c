"""Moving a project to the latest format, and what that does to its results."""

from dataclasses import dataclass

import numpy as np

from modis.io_managers.project import settings_file
from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.text.decoding import decode
from modis.model.basics.errors import Faults
from modis.model.planning.policy import settle
from modis.model.solving.iteration import close
from modis.model.solving.results import list_results
from modis.pipelines.in_memory import Model, check

COMPARED = {
    "GDP, volume": ("volume", "gdp"),
    "Household consumption, volume": ("volume", "household_consumption"),
    "Consumer prices, index": ("price_index", "household_consumption"),
    "Government's balance, per cent of GDP": ("government_balance", "total"),
    "Government's balance": ("net_lending", "government"),
    "Government's debt, per cent of GDP": ("government_debt", "total"),
    "Current account, per cent of GDP": ("current_account", "total"),
}
Comparison = tuple[str, str, int, float, float]  # scenario, result, year, before and after


@dataclass(frozen=True)
class Upgrade:
    settings: bytes
    changes: list[Comparison]


def plan(snapshot: Snapshot) -> Upgrade | None:
    """None if the format is the latest. Fails unless every scenario solves in it."""
    import tomlkit

    if settings_file.read_settings(snapshot.settings()).format == settings_file.FORMAT:
        return None
    text = decode(snapshot.settings())
    document = tomlkit.parse(text if "format" in tomlkit.parse(text) else f"format = 1\n{text}")
    document["format"] = settings_file.FORMAT
    settings = tomlkit.dumps(document).encode()
    before, upgraded, faults = _results(snapshot), snapshot.changed({settings_file.NAME: settings}), Faults()
    with faults.caught(f"in format {settings_file.FORMAT}"):
        check(read_inputs(upgraded))
    faults.stop_if_any()
    return Upgrade(settings, [(*key, before.get(key, np.nan), after) for key, after in _results(upgraded).items()])


def _results(snapshot: Snapshot) -> dict[tuple[str, str, int], float]:
    """Each scenario's, in the base year and in the last."""
    inputs = read_inputs(snapshot)
    solver, found = Model(inputs).solver, dict[tuple[str, str, int], float]()
    results = list_results(solver.model)
    for name, source in inputs.scenarios.items():
        scenario = settle(solver, source.value).scenario
        solution = close(solver, [solver.resolver.resolve(scenario).paths], [scenario.consistent])[1]
        for title, (result, item) in COMPARED.items():
            if result in results:
                path = results[result].of(solution)[0, :, results[result].items.index(item)]
                found |= {(name, title, solver.years[t]): float(path[t]) for t in (0, -1)}
    return found
