"""Adding the files of series that a user brings."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import PurePath

from modis.assets.accounts import accounts as accounts_stage
from modis.assets.series import series as series_stage
from modis.intake import Files, Say
from modis.io_managers.project.account_files import country_of, read_published
from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.series_addition import Addition, addition
from modis.io_managers.project.series_files import FOLDER
from modis.io_managers.project.settings_file import Settings, read_settings
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.readers.assemble import assemble_accounts
from modis.io_managers.readers.confidential_year import with_estimates
from modis.io_managers.readers.year import Published
from modis.io_managers.series.layout import is_series_layout
from modis.io_managers.series.order import is_order
from modis.io_managers.series.recognise import Reader, sort_files
from modis.io_managers.series.rows import Download
from modis.io_managers.store.atomic import change_files
from modis.model.basics.errors import Faults, InputError
from modis.model.basics.notes import Notes
from modis.model.series.unit_words import unit_of

THREADS = 2  # workbooks are parsed outside Python's lock


@dataclass(frozen=True)
class Given:
    """The user's files, by what they hold."""

    accounts: Files
    series: Mapping[str, Reader]
    layouts: Files  # of series
    last_observed: int | None


def sort_given(files: Files, last_observed: int | None, kept: Files | None = None) -> Given:
    """`kept` is the project's folder of series, whose layouts go on serving."""
    layouts = {name: data for name, data in files.items() if is_series_layout(name, data)}
    earlier = {name: data for name, data in (kept or {}).items() if is_series_layout(name, data) and not layouts}
    files = {name: data for name, data in files.items() if not is_order(data)}  # another project's folder has one
    found = sort_files(earlier | files)
    if last_observed is not None and not found.series:
        raise InputError("--last-observed: there are no series among the files")
    if last_observed is not None and not 1900 <= last_observed <= 2200:
        raise InputError(f"--last-observed {last_observed}: give a year")
    if layouts and not found.series:
        raise InputError(
            f"{next(iter(layouts))}: it finds no series in the files; check its `file`, `sheet` and `names`"
        )
    return Given(found.others, found.series, layouts, last_observed)


def tried(snapshot: Snapshot, given: Given, say: Say) -> Addition:
    """What the series change. Fails unless they fit the base year's accounts."""
    settings = read_settings(snapshot.settings())
    country = country_of(snapshot, settings.base_year, settings.accounts)
    downloads = _read(given.series, country, say)
    added = addition(snapshot.files(FOLDER), downloads, country, given.last_observed, _gdp(snapshot, settings))
    added.changes.update({f"{FOLDER}/{PurePath(name).name}": data for name, data in given.layouts.items()})
    inputs = read_inputs(snapshot.changed(added.changes), only=[])
    parts = {kind: source.value for kind, source in inputs.shared.items()}
    if not {*accounts_stage.needs, *series_stage.needs} <= {*parts, *accounts_stage.makes}:
        inputs.faults.stop_if_any()
    is_preliminary = parts[Published].update is not None  # the series then make the accounts
    for stage in (accounts_stage, series_stage):
        outcome = stage.compute(parts.__getitem__, settings.base_year, [None])
        parts |= {type(part): part for part in outcome.parts}
        added.warnings.extend(outcome.notes.warnings * (stage is series_stage or is_preliminary))
    return added


def _gdp(snapshot: Snapshot, settings: Settings) -> float:
    """The tables' GDP, in units of their currency; NaN where they do not state their unit."""
    tables = read_published(snapshot, settings.base_year, settings.accounts).tables.base
    accounts, _ = assemble_accounts(with_estimates(tables, Notes()), settings.accounts, Notes())
    return accounts.gdp * (unit_of(accounts.unit).scale or math.nan)


def _read(readers: Mapping[str, Reader], country: str | None, say: Say) -> list[Download]:
    faults, downloads = Faults(), []
    with ThreadPoolExecutor(THREADS) as pool:
        begun = {name: pool.submit(read, country) for name, read in readers.items()}
        for number, (name, reading) in enumerate(begun.items(), 1):
            with faults.caught():
                downloads.append(reading.result())
                say(f"[{number:2}/{len(readers)}] read {PurePath(name).name}")
    faults.stop_if_any()
    return downloads


def keep(snapshot: Snapshot, added: Addition, tell: Say, say: Say) -> None:
    change_files(snapshot.root, added.changes)
    for warning in dict.fromkeys(added.warnings):
        say(f"warning: {warning}")
    for line in added.done:
        tell(line)
