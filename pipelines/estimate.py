"""Estimating the blocks' parameters on a project's years and series, into its rules."""

from collections.abc import Callable
from pathlib import Path

from modis.io_managers.project.account_files import has_tables
from modis.io_managers.project.carried import as_csv
from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.parameter_file import ESTIMATES, HEADINGS, has_long_run
from modis.io_managers.project.rule_files import read_rules
from modis.io_managers.project.settings_file import read_settings
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.atomic import change_files
from modis.io_managers.store.store import Store
from modis.model.basics.errors import InputError, listing
from modis.model.behaviour.parameters import ESTIMATED, Parameter
from modis.model.history import estimation
from modis.model.history.estimation import FEWEST_CHANGES, FITTED, Estimate
from modis.model.history.from_series import estimate_on_series
from modis.model.series.series import Series
from modis.pipelines.history import NEEDED, History
from modis.pipelines.in_memory import Model
from modis.pipelines.replacement import opened

FILE = f"rules/{ESTIMATES}"


def estimate(root: Path, say: Callable[[str], None]) -> list[Estimate]:
    """The project's other parameters are the defaults. No year after its base year is used."""
    with Store(root).locked(say):
        snapshot = opened(root, say)
        year, history, files = snapshot.base_year(), History(snapshot), snapshot.files("rules")
        earlier = read_rules({FILE: files.pop(FILE)} if FILE in files else {})[2].rows
        for row in (row for row in earlier if row.origin > ESTIMATED):
            raise InputError(f"{row.place}: this row of yours would be lost; move it to another file in rules/")
        rows = [row for row in read_rules(files)[2].rows if row.origin != ESTIMATED]
        on_series = _on_series(snapshot, rows)
        say(f"reading the years up to {year}")
        changes = (
            history.changes_up_to(year)
            if has_tables(snapshot, year, read_settings(snapshot.settings()).accounts)
            else []
        )
        on_tables, remarks = [], ["# By modis estimate. It writes this file anew each time."]
        if len(changes) >= FEWEST_CHANGES:
            model, judged = history.model(year).calibration, {each.parameter.equation for each in on_series}
            found = estimation.estimate(model.economy.accounts, estimation.behaviour_of(model, rows), changes)
            on_tables = [each for each in found if each.parameter.equation not in judged]
            remarks = [
                f"# Estimated on {year - len(changes)}-{year} by modis estimate. It writes this file anew each time."
            ]
        elif not on_series:
            raise InputError(
                f"accounts/: estimation needs {FEWEST_CHANGES + 1} years in a row up to {year}, {NEEDED}; or else "
                "about twenty years of series of wages and unemployment, or of households' income"
            )
        found = [*on_tables, *on_series]
        if lacking := sorted(set(FITTED) - {each.parameter.equation for each in found}):
            say(f"warning: {listing(lacking)} keep their defaults, since the accounts do not show them")
        used = [_cells(each) for each in found if each.is_used]
        change_files(root, {FILE: as_csv([remarks, [*HEADINGS, "note"], *used])})
        say(f"wrote {FILE}" + f", from {year - len(changes)}-{year}" * bool(on_tables))
    return found


def _on_series(snapshot: Snapshot, defaults: list[Parameter]) -> list[Estimate]:
    if not snapshot.files("series"):
        return []
    model = Model(read_inputs(snapshot, only=[]))
    series: Series = model.parts[Series]
    last = min(model.horizon.base_year, series.last_observed or 0)
    return estimate_on_series(series, last, defaults, model.calibration.consumption.income) if last else []


def _cells(found: Estimate) -> list[object]:
    row = found.parameter
    first, long, first_error, long_error = (round(each, 6) for each in (row.first_year, row.long_run, *found.errors))
    figures = (
        [first, long, first_error, long_error]
        if has_long_run(row.equation, row.variable)
        else [first, "", first_error, ""]
    )
    return [
        row.equation,
        row.item,
        row.variable,
        *figures,
        f"{found.years} years" + "; at a bound" * found.is_bounded if first_error else "not estimated",
    ]
