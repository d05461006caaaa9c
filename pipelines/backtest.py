"""The back-test of every pair of years that has tables at the previous year's prices."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from modis.io_managers.codec import digest
from modis.io_managers.inputs import Inputs, read_inputs
from modis.io_managers.readers.tables import PREVIOUS
from modis.io_managers.readers.year import Published
from modis.io_managers.refresh import CODE, code_version
from modis.io_managers.snapshot import CARRIED, Snapshot
from modis.io_managers.store import Record, Store
from modis.model.accounts import Accounts, PreviousPrices
from modis.model.backtest import compare
from modis.pipelines.base_years import without_assumptions
from modis.pipelines.in_memory import Model
from modis.warehouse.rows import arrow_table
from modis.warehouse.tables import BACKTEST

if TYPE_CHECKING:
    import pyarrow as pa

NAME = "backtest"
# Government consumption is final demand that came true, so no sector's output is taken from its costs.
_SETTINGS = "[government]\nsectors = []\n[consumption]\ngiven = false\n"


def _bare(snapshot: Snapshot, year: int) -> Snapshot:
    """Only what was published: a carried table may rest on assumptions, and an aggregation on other years' codes."""
    carried = snapshot.files(f"accounts/{year}/{CARRIED}")
    return without_assumptions(snapshot, year, _SETTINGS).changed(
        dict.fromkeys(name for name in carried if "aggregates" not in name)
    )


def _fingerprints(snapshot: Snapshot) -> dict[int, dict[str, str]]:
    years = snapshot.years("accounts")
    return {
        year: {CODE: code_version(), "accounts": digest([_bare(snapshot, year + 1).digest(year + 1)])}
        for year in years
        if year + 1 in years
    }


def _reusable(store: Store, snapshot: Snapshot) -> dict[int, Record]:
    wanted = _fingerprints(snapshot)
    records = (record for record in store.published().values() if record.stage == NAME)
    return {
        each.base_year: each for each in records if each.inputs == wanted.get(each.base_year) and store.is_whole(each)
    }


def is_fresh(store: Store, snapshot: Snapshot) -> bool:
    return _reusable(store, snapshot).keys() == _fingerprints(snapshot).keys()


def publish(store: Store, snapshot: Snapshot, say: Callable[[str], None]) -> None:
    """Call this with the project's lock held."""
    records, read, models = _reusable(store, snapshot), dict[int, Inputs](), dict[int, Model]()

    def tables(year: int) -> set[str]:
        if year not in read:
            read[year] = read_inputs(_bare(snapshot, year))
            read[year].faults.stop_if_any()
        return {table.name for table in read[year].shared[Published].value.base.tables}

    for year, fingerprint in _fingerprints(snapshot).items():
        if year in records:
            continue
        records[year] = Record(NAME, year, None, fingerprint)
        if {"supply", "use", f"supply{PREVIOUS}", f"use{PREVIOUS}"} <= tables(year + 1) and {"supply", "use"} <= tables(
            year
        ):
            models = {each: models.get(each) or Model(read[each]) for each in (year, year + 1)}
            rows = _rows(models[year], models[year + 1])
            records[year].files = {} if rows is None else {BACKTEST.name: store.write(NAME, BACKTEST.name, rows)}
            say(f"{year} to {year + 1}: " + ("left out, since the codes differ" if rows is None else "compared"))
    others = [record for record in store.published().values() if record.stage != NAME]
    store.publish([*others, *(records[year] for year in sorted(records))], store.sources())


def _rows(base: Model, target: Model) -> "pa.Table | None":
    before, current, volumes = base.parts[Accounts], target.parts[Accounts], target.parts[PreviousPrices].accounts
    if volumes is None or (before.commodities, before.sectors) != (current.commodities, current.sectors):
        return None
    rows = [
        (
            before.year,
            current.year,
            mode,
            each.measure,
            item,
            *(100 * (figures[:3] - 1)),
            None if np.isnan(figures[3]) else figures[3],
        )
        for mode in ("given", "computed")
        for each in compare(base.solver, current, volumes, mode == "given")
        for item, figures in zip(
            each.items, np.column_stack([each.actual, each.model, each.naive, each.weight]), strict=True
        )
        if not np.isnan(figures[:3]).any()
    ]
    return arrow_table(
        BACKTEST, dict(zip((column.name for column in BACKTEST.columns), zip(*rows, strict=True), strict=True))
    )
