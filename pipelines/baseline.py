"""Writing the baseline into a project, as its reference."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath

from modis.assets.stage import Outcome
from modis.io_managers.project import rewriting
from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.scenario_sheet import read_rows, scenario_name
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.atomic import change_files
from modis.io_managers.store.store import Store
from modis.model.basics.errors import Faults, InputError
from modis.model.planning.attainable import attainable
from modis.model.planning.baseline import Baseline, baseline
from modis.model.scenarios.resolver import REFERENCE
from modis.model.series.series import Series
from modis.pipelines.in_memory import Model
from modis.pipelines.replacement import opened

FILE, REPLACED = f"scenarios/{REFERENCE}.csv", "scenarios/#replaced"
_TREND = "A balanced path by modis baseline. Edit it as any scenario; a measure goes in a file of its own."
_OBSERVED = "The series' figures and forecasts. Each is met by a correction that persists; see the view corrections."


def write_baseline(root: Path, trend_only: bool, say: Callable[[str], None]) -> list[str]:
    """Nothing is changed unless the new reference solves. Returns its warnings."""
    with Store(root).locked(say):
        snapshot = opened(root, say)
        old = {name: data for name, data in snapshot.files("scenarios").items() if scenario_name(name) == REFERENCE}
        changes: dict[str, bytes | None] = {**dict.fromkeys(old), FILE: b"variable,item,change\n"}
        inputs = read_inputs(snapshot.changed(changes), only=[])
        model = Model(inputs)
        if not model.calibration.has_finances:
            raise InputError("baseline: a balanced path needs the labour force and the trend; run `modis upgrade`")
        series: Series = model.parts[Series]
        written = baseline(model.solver, series, trend_only)
        written, changes[FILE], outcomes = _solvable(snapshot.changed(changes), model, written, old)
        kept = {
            _free_name(root, name): data for name, data in old.items() if _is_worth_keeping(name, data, changes[FILE])
        }
        change_files(root, changes | kept)
    for name in kept:
        say(f"kept the old reference as {name}")
    last = max((year for row in written.observed for year, _ in row.figures), default=None)
    say(f"wrote {FILE}: " + (f"the series' figures to {last}, and then the trend" if last else "the trend alone"))
    behind = [f"the series are observed to {series.last_observed}; `modis update` makes that the base year"]
    warnings = [warning for outcome in outcomes for own in outcome.warnings for warning in own]
    return [*written.warnings, *warnings] + behind * ((series.last_observed or 0) > model.horizon.base_year)


def _solvable(
    snapshot: Snapshot, model: Model, written: Baseline, old: Mapping[str, bytes]
) -> tuple[Baseline, bytes, list[Outcome]]:
    """Most baselines solve as they are written, and need no solution before that."""
    series: Series = model.parts[Series]
    if not written.in_money:
        with suppress(InputError):
            return written, *_tried(snapshot, model, written, old)
    try:
        written = attainable(model.solver, written, series)
        return written, *_tried(snapshot, model, written, old)
    except InputError as error:
        raise InputError(
            *(f"the baseline is not written, and --trend-only may do: {x}" for x in error.faults)
        ) from None


def _tried(
    snapshot: Snapshot, model: Model, written: Baseline, old: Mapping[str, bytes]
) -> tuple[bytes, list[Outcome]]:
    """The file, and its solution as a run will read it."""
    data = rewriting.new_scenario({_TREND: written.trend, _OBSERVED: written.observed}, model.solver.years[1:], old)
    after = read_inputs(snapshot.changed({FILE: data}), only=[REFERENCE])
    after.faults.stop_if_any()
    return data, next(model.solve([after.scenarios[REFERENCE].value]))[1]


def _is_worth_keeping(name: str, data: bytes, new: bytes | None) -> bool:
    """Anything but a bare header, or the same again."""
    faults = Faults()
    return data != new and bool(read_rows(name, data, faults) or faults.found or len(data.strip().splitlines()) > 1)


def _free_name(root: Path, name: str) -> str:
    names = (f"{REPLACED}/{REFERENCE}-{number}{PurePosixPath(name).suffix}" for number in count(1))
    return next(each for each in names if not (root / each).exists())
