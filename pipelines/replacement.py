"""Published tables that replace a preliminary year get what a rebasing to them would have carried forward.

It follows from the files alone. A command that may write stores it, and the others work it out in memory.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from modis.io_managers.project.account_files import has_tables, origin_of, read_published
from modis.io_managers.project.inputs import Inputs, read_inputs
from modis.io_managers.project.settings_file import NAME as SETTINGS
from modis.io_managers.project.settings_file import read_settings
from modis.io_managers.project.snapshot import CARRIED, MARKER, Snapshot
from modis.io_managers.readers.air_emissions import NAME as EMISSIONS
from modis.io_managers.store.atomic import change_files
from modis.model.accounts.emissions import NO_EMISSIONS, EmissionData
from modis.model.basics.errors import Faults, InputError
from modis.model.basics.settings import AccountsSettings
from modis.model.scenarios.resolver import REFERENCE
from modis.pipelines.carrying import Changes, Move, move_to, parts_of
from modis.pipelines.converting import converted
from modis.pipelines.in_memory import check

Say = Callable[[str], None]
_STAMP = b"# The year has its own tables, and this folder was written for them. Their checksum is "


@dataclass(frozen=True)
class Replacement:
    changes: Changes = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)


def replacement(snapshot: Snapshot, year: int) -> Replacement:
    """What is still to be written for a base year, whose own files may have come, changed or gone since its update."""
    if not snapshot.was_updated(year) or _stamp(snapshot, year) in _marker(snapshot, year):
        return Replacement()
    settings = read_settings(snapshot.settings(snapshot.home(year))).accounts
    if not has_tables(snapshot, year, settings):
        return Replacement(_carried_to_preliminary(snapshot, year))
    start, folder = origin_of(snapshot, year)[1], f"accounts/{year}/{CARRIED}"
    move = _move_from_archive(snapshot, start, year, settings)
    rolled = move.rolled()
    if not (rolled.emissions.gases or move.own.emissions.gases):
        emissions = _preliminary_emissions(snapshot, year, settings)
        rolled = replace(rolled, emissions=emissions.regrouped(move.sectors.amounts))
    changes = move.carried(rolled)
    if _STAMP not in _marker(snapshot, year):
        changes |= _moved(snapshot.files(folder), _kept_folder(year))
    marker = [line for line in _marker(snapshot, year).splitlines(keepends=True) if not line.startswith(b"#")]
    changes[f"{folder}/{MARKER}"] = b"".join([_stamp(snapshot.changed(changes), year), b"\n", *marker])
    has_other_codes = move.commodities.changes_codes or move.sectors.changes_codes
    recoded = _recoded(snapshot.changed(changes), year, settings) if has_other_codes else Replacement()
    carried = f"{year} has its own tables, so {folder} now has what a rebasing from {start} carries to them"
    return Replacement(changes | recoded.changes, [carried, *recoded.messages])


def as_replaced(snapshot: Snapshot, year: int | None = None) -> Snapshot:
    """The project with those changes, by default for its base year."""
    changes = replacement(snapshot, year or snapshot.base_year()).changes
    return snapshot.changed(changes) if changes else snapshot


def write_replacements(root: Path, say: Say) -> list[str]:
    """Call this with the project's lock held. Returns the faults of the years that are left as they were."""
    faults, years = Faults(), Snapshot(root)
    for year in (year for year in years.years("accounts") if not years.is_derived(year)):
        with faults.caught():
            if (due := replacement(Snapshot(root), year)).changes:
                change_files(root, due.changes)
            for message in due.messages:
                say(message)
    return faults.found


def opened(root: Path, say: Say) -> Snapshot:
    """For a command that holds the lock. A year's faults are raised again when that year is read."""
    write_replacements(root, say)
    return Snapshot(root)


def as_preliminary(snapshot: Snapshot, year: int) -> Snapshot:
    """The project as it was before the year's own files came."""
    changes: Changes = dict.fromkeys(snapshot.files(f"accounts/{year}")) | _carried_to_preliminary(snapshot, year)
    home, old_codes = snapshot.home(year), _old_codes_folder(year)
    if (snapshot.root / old_codes / SETTINGS).exists():
        changes |= dict.fromkeys(snapshot.assumed(home))
        changes |= {home + name.removeprefix(old_codes): data for name, data in snapshot.assumed(old_codes).items()}
    return snapshot.changed(changes)


def _marker(snapshot: Snapshot, year: int) -> bytes:
    return snapshot.files(f"accounts/{year}/{CARRIED}")[f"accounts/{year}/{CARRIED}/{MARKER}"]


def _stamp(snapshot: Snapshot, year: int) -> bytes:
    return _STAMP + snapshot.checksum(f"accounts/{year}").encode()


def _kept_folder(year: int) -> str:
    """Of what was carried to the preliminary year."""
    return f"accounts/{year}/{CARRIED}/preliminary"


def _old_codes_folder(year: int) -> str:
    """Of the preliminary year's settings, scenarios, rules and series, where the tables brought other codes."""
    return f"archive/{year}-preliminary/"


def _moved(files: Mapping[str, bytes], folder: str) -> Changes:
    return {f"{folder}/{PurePosixPath(place).name}": data for place, data in files.items()}


def _carried_to_preliminary(snapshot: Snapshot, year: int) -> Changes:
    """The changes that bring back what the update carried."""
    folder, kept = f"accounts/{year}/{CARRIED}", snapshot.files(_kept_folder(year))
    return dict.fromkeys([*snapshot.files(folder), *kept]) | _moved(kept, folder) if kept else {}


def _move_from_archive(snapshot: Snapshot, start: int, year: int, settings: AccountsSettings) -> Move:
    marker = f"accounts/{year}/{CARRIED}/{MARKER}"
    if not (start < year and snapshot.home(start)):
        raise InputError(
            f"accounts/{year}: its tables take over emissions and other optional tables from the base year {start}, "
            f"but there is no folder archive/{start}; put it back, or delete {marker} to go on without them"
        )
    snapshot, faults = as_replaced(snapshot, start), Faults()
    with faults.caught(f"carrying the optional tables of {start} to {year}"):
        inputs = read_inputs(snapshot, [REFERENCE], snapshot.home(start))
        inputs.faults.stop_if_any()
    faults.stop_if_any()
    return move_to(snapshot, inputs, year, settings, {marker: _marker(snapshot, year)})


def _preliminary_emissions(snapshot: Snapshot, year: int, settings: AccountsSettings) -> EmissionData:
    """Emission accounts may have come for a year after the old base year alone."""
    published = read_published(as_preliminary(snapshot, year), year, settings)
    has_emissions = published.update and published.update.emissions
    return parts_of(published, settings)[EmissionData] if has_emissions else NO_EMISSIONS


def _recoded(snapshot: Snapshot, year: int, settings: AccountsSettings) -> Replacement:
    """The settings, scenarios and rules in the tables' codes, unless that has been done, by modis or by the user."""
    home, kept = snapshot.home(year), _old_codes_folder(year)
    if (snapshot.root / kept).exists():
        return Replacement()
    assumed = {name.removeprefix(home): data for name, data in snapshot.assumed(home).items()}
    at_top = snapshot.changed(dict.fromkeys(snapshot.assumed()) | assumed)
    if (inputs := _in_old_codes(at_top, year, settings)) is None:
        return Replacement()
    new = converted(at_top, move_to(at_top, inputs, year, settings, {}))
    changes: Changes = {kept + name: data for name, data in assumed.items()}
    changes |= {home + name: data for name, data in new.changes.items()}
    message = f"its tables have other codes, so the settings, scenarios and rules are converted; the old are in {kept}"
    return Replacement(changes, [message, *(f"warning: {remark}" for remark in dict.fromkeys(new.remarks))])


def _in_old_codes(snapshot: Snapshot, year: int, settings: AccountsSettings) -> Inputs | None:
    """The preliminary year's inputs, if they still solve. Its scenarios may need emissions among its own files."""
    folder, before = f"accounts/{year}", as_preliminary(snapshot, year)
    emissions = {
        place: snapshot.files(folder)[place]
        for place, documents in snapshot.documents(folder, settings.country, year).items()
        if {name for each in documents for name in each.holds} == {EMISSIONS}
    }
    for candidate in (before, before.changed(emissions)) if emissions else (before,):
        with suppress(InputError):  # a fault that is not of the codes shows when the year is read
            check(inputs := read_inputs(candidate))
            return inputs
    return None
