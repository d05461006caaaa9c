"""What each result is computed from: a hash of the code, and of each input's values."""

from collections.abc import Callable

from modis.assets.graph import MAKERS
from modis.assets.stage import SCENARIOS, Stage
from modis.io_managers.project import settings_file
from modis.io_managers.project.inputs import Inputs
from modis.io_managers.project.series_files import FOLDER
from modis.io_managers.project.snapshot import CARRIED, Snapshot
from modis.io_managers.store.codec import digest
from modis.io_managers.store.records import Record
from modis.pipelines import code_version as code
from modis.pipelines.history import bare, with_series
from modis.pipelines.wanted import scenarios_in

Fingerprint = dict[str, str]  # by the name that `modis status` gives the input
UNKNOWN = "unknown"  # a part of a stage that is stale


def name_of_part(kind: type) -> str:
    return f"{MAKERS[kind].name}/{kind.__name__}"


def of_stage(
    stage: Stage, scenario: str | None, inputs: Inputs, fresh: Callable[[Stage, str | None], Record | None]
) -> Fingerprint:
    """A parent counts by the parts that the stage reads, so one that comes out the same stops the recomputation."""
    fingerprint = {code.CODE: code.code_version()}
    for kind in stage.needs:
        if maker := MAKERS.get(kind):
            parent = fresh(maker, scenario if maker.per_scenario else None)
            fingerprint[name_of_part(kind)] = parent.parts[kind.__name__] if parent else UNKNOWN
        elif kind == SCENARIOS:
            for name in scenarios_in(scenario):
                fingerprint |= inputs.scenarios[name].digests
        else:
            fingerprint |= inputs.shared[kind].digests
    return fingerprint


def of_history(snapshot: Snapshot) -> dict[int, Fingerprint]:
    """For each year up to the base year, where there are several."""
    years = [year for year in snapshot.years("accounts") if year <= snapshot.base_year()]
    settings = settings_file.read_settings(snapshot.settings()).accounts
    return {
        year: _of_accounts(settings, *map(snapshot.checksum, (f"accounts/{year}", f"accounts/{year}/{CARRIED}")))
        for year in (years if len(years) > 1 else ())
    }


def of_backtest(snapshot: Snapshot) -> dict[int, Fingerprint]:
    """For each year that is followed by another, and for every year where the series may stand in for that."""
    years, found = snapshot.years("accounts"), dict[int, Fingerprint]()
    for year in years:
        last = year + 1 if year + 1 in years else year
        series = {"series/": snapshot.checksum(FOLDER)} if with_series(snapshot, year) else {}
        if series or last > year:
            found[year] = _of_accounts(bare(snapshot, last).digest(last)) | series
    return found


def _of_accounts(*read: object) -> Fingerprint:
    return {code.CODE: code.code_version(), "accounts": digest([*read])}
