"""What `modis status` says: which results are stale, and which input made them so. Nothing is written."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from modis.assets.assumptions import assumptions
from modis.assets.graph import STAGES
from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.records import Record
from modis.io_managers.store.results import ResultStore
from modis.io_managers.store.store import Store
from modis.model.basics.errors import InputError
from modis.pipelines import staleness
from modis.pipelines.batches import compute_stale
from modis.pipelines.replacement import as_replaced
from modis.pipelines.staleness import DELETED, NEVER_RUN, Judge, Reasons
from modis.pipelines.wanted import Wanted


def stale_units(root: Path) -> Reasons:
    """The reasons for each stale result of the project's base year, of the history and of the back-test."""
    store, snapshot = Store(root), Snapshot(root)
    is_untouched = staleness.untouched(store, snapshot, snapshot.base_year())
    reasons = {} if is_untouched else _stale_stages(store, snapshot)
    return reasons | staleness.history(store, snapshot).stale() | staleness.stale_backtest(store, snapshot)


def _stale_stages(store: Store, snapshot: Snapshot) -> Reasons:
    """The stages up to the assumptions are computed in memory, to see which of their parts change."""
    wanted = Wanted(read_inputs(as_replaced(snapshot)), store.published())
    judge, stored = Judge(store, wanted), ResultStore(store)
    in_memory: dict[str, dict[str, object]] = {}

    def read(record: Record, kind: type) -> Any:
        computed = in_memory.get(kind.__name__, {}).get(record.parts[kind.__name__])
        return stored.part(record, kind) if computed is None else computed

    reasons: Reasons = {}
    for position, stage in enumerate(STAGES):
        reasons |= judge.stale(stage)
        if wanted.published and position <= STAGES.index(assumptions):
            in_memory |= compute_stale(stage, judge, read, with_tables=False).parts
    return reasons | {unit: [DELETED] for unit in wanted.dropped}


def other_stale_years(root: Path) -> dict[int, str]:
    """The other base years that are due for a run, each with the cause."""
    store, snapshot = Store(root), Snapshot(root)
    others = [year for year in staleness.touched_years(store, snapshot) if year != snapshot.base_year()]
    return {
        year: "the version of modis changed"
        if staleness.untouched(store, snapshot, year, any_code=True)
        else "its files were touched, or its results are damaged or missing"
        for year in others
        if staleness.is_stale_year(store, snapshot, year)
    }


def outdated(root: Path, besides: Collection[str]) -> list[str]:
    """The other scenarios whose published results no longer follow from the inputs."""
    try:
        stale = {unit[2] for unit, reasons in stale_units(root).items() if reasons != [NEVER_RUN]}
    except InputError:  # one of them is at fault, so none can be vouched for
        stale = {scenario for _, _, scenario in Store(root).published()}
    return sorted(name for name in stale if name is not None and name not in besides)
