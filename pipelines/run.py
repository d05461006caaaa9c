"""What changes a project's warehouse: a run, a rebasing, an update, a pin and a back-test."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from modis.io_managers.project import ledger, settings_file
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store import rounds
from modis.io_managers.store.atomic import change_files
from modis.io_managers.store.records import Unit
from modis.io_managers.store.store import Store
from modis.io_managers.text.files import input_paths
from modis.model.basics.errors import InputError
from modis.pipelines import backtest, past_years, report, staleness
from modis.pipelines import upgrade as upgrading
from modis.pipelines.code_version import code_version
from modis.pipelines.history import NEEDED
from modis.pipelines.rebase import Plan, apply, plan
from modis.pipelines.replacement import opened
from modis.pipelines.status import outdated
from modis.pipelines.update import last_observed, plan_move
from modis.pipelines.wanted import IMPACT_TABLE, Request
from modis.pipelines.year_run import Say, YearRun


@dataclass(frozen=True)
class RunReport:
    """What a run did. Each entry of `computed` and `reused` has the keys stage, base_year and scenario."""

    computed: list[dict[str, object]]
    reused: list[dict[str, object]]
    warnings: list[str]


def run(root: Path, scenarios: Collection[str] | None, say: Say, base_year: int | None = None) -> RunReport:
    """Publish everything of a base year, or nothing. Dagster is only started if something is stale."""
    store = Store(root)
    with store.locked(say):
        snapshot = opened(root, say)
        if scenarios is None and base_year is None:
            return _finished(store, _run_all(YearRun(store, snapshot, snapshot.base_year(), say)))
        main = _bring_up_to_date(YearRun(store, snapshot, base_year or snapshot.base_year(), say, scenarios))
        others = []
        if scenarios is not None and main.year == snapshot.base_year():
            others = outdated(root, scenarios)
            if not others:
                main.vouch_for_the_rest()
        remarks = [f"scenario '{name}' was not run, and its results are stale" for name in others]
        return _finished(store, _report([main], remarks))


def rebase(root: Path, year: int, say: Say) -> RunReport:
    """Move the project to a later base year, and run it."""
    store = Store(root)
    with store.locked(say):
        return _move(store, opened(root, say), year, plan, say)


def update(root: Path, year: int | None, say: Say) -> RunReport:
    """The same, with preliminary accounts where the year has no tables. By default it is the last observed one."""
    store = Store(root)
    with store.locked(say):
        snapshot = opened(root, say)
        base_year = snapshot.base_year()
        if year is None:
            year = last_observed(snapshot)
            if year is None:
                raise InputError(
                    "update: the series gdp has no observed figure in current prices; give `modis add` AMECO's "
                    "chapters (GDP is in the sixth), Eurostat's nama_10_gdp or the IMF's outlook"
                )
            say(
                f"the series are observed to {year}"
                + f", and the base year is {base_year} already" * (year <= base_year)
            )
        elif year < base_year:
            raise InputError(f"update {year}: the base year is {base_year} already")
        return _move(store, snapshot, max(year, base_year), plan_move, say)


def _move(store: Store, snapshot: Snapshot, year: int, planner: Callable[[Snapshot, int], Plan], say: Say) -> RunReport:
    """The old year is published first, as it is archived."""
    remarks: list[str] = []
    if year != snapshot.base_year():
        planned = planner(snapshot, year)
        _bring_up_to_date(YearRun(store, snapshot, snapshot.base_year(), lambda _: None))
        apply(snapshot, planned)
        say(f"archived the base year {snapshot.base_year()}, and converted its scenarios to {year}")
        snapshot, remarks = snapshot.anew(), planned.remarks
    return _finished(store, _run_all(YearRun(store, snapshot, year, say, asked=IMPACT_TABLE), remarks))


def upgrade(root: Path, say: Say) -> tuple[list[upgrading.Comparison], RunReport] | None:
    """Move the project to the latest format, and run it. None if it has that format."""
    store = Store(root)
    with store.locked(say):
        snapshot = opened(root, say)
        if (planned := upgrading.plan(snapshot)) is None:
            return None
        if Snapshot(root).settings() != snapshot.settings():
            raise InputError(f"{settings_file.NAME} was edited during the upgrade; try again")
        change_files(root, {settings_file.NAME: planned.settings})
        return planned.changes, _finished(store, _run_all(YearRun(store, snapshot.anew(), snapshot.base_year(), say)))


def study(root: Path, requests: Collection[Request], say: Say, forget: bool, scheduler: str | None) -> RunReport:
    """A run with these studies too, or without them from now on."""
    store = Store(root)
    with store.locked(say):
        snapshot, (asked, forgotten) = opened(root, say), ((), requests) if forget else (requests, ())
        main = YearRun(store, snapshot, snapshot.base_year(), say, None, asked, forgotten, scheduler)
        return _finished(store, _run_all(main))


def pin(root: Path, name: str, say: Say) -> RunReport:
    """Bring the results up to date, and keep them with the files that they were computed from."""
    store = Store(root)
    with store.locked(say):
        rounds.check_name(root, name)
        snapshot = opened(root, say)
        done = _run_all(YearRun(store, snapshot, snapshot.base_year(), say))
        if stale := staleness.stale_years(store, snapshot):
            raise InputError(*done.warnings, f"pin '{name}': the results of base year {stale[0]} are stale")
        records, years = list(store.published().values()), {*store.sources()} & {*snapshot.years("accounts")}
        years |= {record.base_year + 1 for record in records if record.stage == backtest.NAME}
        inputs = {place: data for year in years for place, data in snapshot.sources(year).items()}
        with store.connected("") as results:
            rounds.write_round(root, name, snapshot.base_year(), code_version(), inputs, results)
        store.publish(records, store.sources())
        return _finished(store, done)


def write_report(root: Path, order: report.Order, say: Say, studies: Collection[Request] = ()) -> RunReport:
    """A run, and then the report."""
    store = Store(root)
    with store.locked(say):
        snapshot = opened(root, say)
        asked = [*studies, *order.studies(snapshot)]
        main = YearRun(store, snapshot, snapshot.base_year(), say, asked=asked, report=order)
        done = _run_all(main)
        _execute(main, report.NAME)
        return _finished(store, done)


def run_backtest(root: Path, say: Say) -> None:
    store = Store(root)
    with store.locked(say):
        snapshot = opened(root, say)
        if staleness.backtest(store, snapshot).stale():
            _execute(YearRun(store, snapshot, snapshot.base_year(), say), backtest.NAME)
        if not any(record.files for record in store.published().values() if record.stage == backtest.NAME):
            or_series = "or, from format 2 on, series that have observed the year after a year of published tables"
            raise InputError(f"accounts/: a back-test needs two years in a row {NEEDED}; {or_series}")
        for warning in store.catalogue_warnings():
            say(f"warning: {warning}")


def _finished(store: Store, done: RunReport) -> RunReport:
    """Call this after the last publication, since each has a catalogue of its own."""
    return replace(done, warnings=[*done.warnings, *store.catalogue_warnings()])


def _run_all(main: YearRun, remarks: Sequence[str] = ()) -> RunReport:
    """The base year, and then whatever else was published and has gone stale. A fault there is a warning."""
    store, snapshot, say = main.store, main.snapshot, main.say
    runs, remarks = [_bring_up_to_date(main)], list(remarks)
    for year in staleness.touched_years(store, snapshot):
        try:
            runs.append(_bring_up_to_date(YearRun(store, snapshot, year, lambda text, y=year: say(f"{y} {text}"))))  # type: ignore[misc]
        except InputError as error:
            remarks += [f"base year {year} keeps its last results: {fault}" for fault in error.faults]
    if staleness.stale_backtest(store, snapshot):
        try:
            _execute(runs[0], backtest.NAME)
        except InputError as error:
            remarks += [f"the back-test keeps its last results: {fault}" for fault in error.faults]
    remarks += [f"accounts/{path.name} is not read: use `modis add`" for path in input_paths(store.root / "accounts")]
    remarks += [
        warning for each in store.published().values() if each.stage == past_years.NAME for warning in each.warnings
    ]
    remarks += store.faults_of_views()
    return _report(runs, [*remarks, *rounds.read_rounds(store.root)[1]])


def _bring_up_to_date(one: YearRun) -> YearRun:
    if one.untouched:
        return one
    if one.judge.has_stale():
        _execute(one)
    else:
        one.publish()
    return one


def _execute(one: YearRun, asset: str | None = None) -> None:
    from modis.pipelines.instance import execute

    execute(one, asset)


def _report(runs: Sequence[YearRun], remarks: Sequence[str]) -> RunReport:
    def entries(units: Collection[Unit]) -> list[dict[str, object]]:
        return [dict(zip(("stage", "base_year", "scenario"), unit, strict=True)) for unit in units]

    records = [one.records() for one in runs]
    units = [record.unit for each in records for record in each]
    computed = {record.unit for one in runs for record in one.computed}
    warnings = [
        f"scenario '{record.scenario}': {warning}" if record.scenario else warning
        for record in records[0]
        for warning in record.warnings
    ]
    return RunReport(
        entries([unit for unit in units if unit in computed]),
        entries([unit for unit in units if unit not in computed]),
        [*ledger.warnings(runs[0].snapshot, runs[0].year), *warnings, *remarks],
    )
