"""Moving a project to a year that has only series, and keeping its results when published tables replace them."""

from collections.abc import Callable, Sequence
from itertools import count

import duckdb

from modis.io_managers.project import settings_file
from modis.io_managers.project.account_files import has_tables, project_series
from modis.io_managers.project.carried import as_csv
from modis.io_managers.project.snapshot import CARRIED, MARKER, Snapshot
from modis.io_managers.store import rounds
from modis.io_managers.store.records import Record
from modis.io_managers.store.store import Store
from modis.model.basics.errors import InputError
from modis.model.series.vocabulary import Name
from modis.pipelines.code_version import CODE
from modis.pipelines.rebase import Plan, plan
from modis.pipelines.replacement import as_preliminary
from modis.warehouse.tables import BASE_YEARS


def last_observed(snapshot: Snapshot) -> int | None:
    """The last year whose GDP in current prices is no forecast."""
    settings = settings_file.read_settings(snapshot.settings())
    sources = project_series(snapshot, settings.base_year, settings.accounts).values()
    gdp = [each for own in sources for each in own.series if each.name == Name("gdp")]
    return max((year for each in gdp for year in each.figures if year <= each.last_observed), default=None)


def plan_move(snapshot: Snapshot, year: int) -> Plan:
    """An ordinary rebasing where the year has tables. Otherwise the latest before it are updated."""
    settings = settings_file.read_settings(snapshot.settings())
    with_tables = (each for each in reversed(snapshot.years("accounts")) if each <= year)
    basis = next((each for each in with_tables if has_tables(snapshot, each, settings.accounts)), None)
    if basis is None:
        raise InputError(f"update {year}: no earlier year in accounts/ has both supply and use tables")
    if basis == year:
        return plan(snapshot, year)
    marker: list[list[object]] = [
        ["# The year is estimated from published tables and series/, until it has tables of its own."],
        ["about", "value"],
        ["updated_from", basis],
        ["rebased_from", settings.base_year],
    ]
    return plan(snapshot, year, {f"accounts/{year}/{CARRIED}/{MARKER}": as_csv(marker)})


def keep_preliminary(
    store: Store, snapshot: Snapshot, year: int, records: Sequence[Record], say: Callable[[str], None]
) -> None:
    """Pin the published results before `records` replace a preliminary year's by those of its own tables."""
    new = next(record for record in records if BASE_YEARS.name in record.files and record.base_year == year)
    old = store.published().get(new.unit)
    if old is None or old.files == new.files or not store.is_whole(old):
        return
    if not _is_preliminary(store, old) or _is_preliminary(store, new):
        return
    names = (f"preliminary-{year}" + f"-{number}" * (number > 1) for number in count(1))
    name = next(each for each in names if not (store.root / "rounds" / each).exists())
    years = {*store.sources()} & {*snapshot.years("accounts")}
    before = as_preliminary(snapshot, year)
    inputs = {place: data for each in years for place, data in before.sources(each).items()}
    try:
        with store.connected("") as results:
            rounds.write_round(store.root, name, snapshot.base_year(), old.inputs[CODE], inputs, results)
    except duckdb.InvalidInputException as error:  # some of them are damaged
        say(f"warning: the preliminary results of {year} cannot be kept: {error}")
    else:
        say(f"the published tables of {year} replace the preliminary ones; `revisions` compares the round {name}")


def _is_preliminary(store: Store, accounts: Record) -> bool:
    return bool(store.read(accounts.files[BASE_YEARS.name]).to_pylist()[0].get("updated_from"))
