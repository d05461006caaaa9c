"""Sorting the files that a user brings into years, and adding them to a project."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from itertools import chain
from pathlib import Path, PurePath

from modis.assets.accounts import accounts as accounts_stage
from modis.io_managers.project import settings_file
from modis.io_managers.project.account_files import read_year, years_in_use
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.readers.air_emissions import NAME as EMISSIONS
from modis.io_managers.readers.by_purpose import BRIDGE, BUDGETS
from modis.io_managers.readers.evidence import LAYERS
from modis.io_managers.readers.layout_file import is_layout
from modis.io_managers.readers.recognise import read_files
from modis.io_managers.readers.tables import Document
from modis.io_managers.readers.unused import unused_warnings
from modis.io_managers.readers.year import Published, Year
from modis.io_managers.store.store import Store
from modis.io_managers.text.files import input_files, input_paths, read_file
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.settings import AccountsSettings
from modis.pipelines.replacement import write_replacements

Say = Callable[[str], None]
Files = dict[str, bytes]


def read_given(paths: Sequence[Path]) -> Files:
    """The contents of files, and of the files in folders. A wildcard may have caught lock files."""
    faults, files = Faults(), {}
    for given in paths:
        for path in input_paths(given) if given.is_dir() else [given]:
            if not path.name.startswith(("~$", ".")):
                with faults.caught():
                    files[str(path)] = read_file(path, str(path))
    faults.stop_if_any()
    if not files:
        raise InputError("there are no files to read")
    return files


def sort_by_year(
    files: Files,
    year: int | None,
    country: str | None,
    say: Say,
    otherwise: int | None = None,
    in_use: range = range(0),
    must_be_whole: bool = False,
) -> tuple[dict[int, Files], int]:
    """Each year's files by name, and the main year: `year`, or else the latest with supply and use.

    A file of several years goes to the main year alone. One that names no year goes with its neighbours.
    `in_use` are a project's years from its tables to its base year. A new project's main year `must_be_whole`.
    """
    by_file = read_files(files, country, year)
    years = {name: {document.year for document in documents if document.year} for name, documents in by_file.items()}

    def holds(name: str, when: int) -> bool:
        return any(
            name in each.holds and each.year in (when, None) for documents in by_file.values() for each in documents
        )

    stated = sorted(set[int]().union(*years.values()))
    if year is not None and stated and year not in stated and not holds("supply", year):
        raise InputError(f"--year {year}: the files are for {listing(map(str, stated), 30)}")
    main = (
        year
        or _serving(by_file, stated, in_use, say)
        or max(
            [when for when in stated if holds("supply", when) and holds("use", when)] or stated,
            default=otherwise if not holds("use", 0) and not holds("supply", 0) else None,
        )
    )
    if main is None:
        raise InputError(f"{listing(name for name in files if not is_layout(name))}: cannot tell the year; give --year")
    if mismatch := _of_different_years(by_file, main):
        if must_be_whole:
            raise InputError(mismatch)
        say(f"warning: {mismatch}, unless accounts/{main} has it already")
    faults, by_year = Faults(), dict[int, Files]()
    for name, documents in by_file.items():
        beside = set[int]().union(
            *(each for other, each in years.items() if PurePath(other).parent == PurePath(name).parent)
        )
        candidates = years[name] or (beside if len(beside) == 1 else {main})
        lends = any(set(LAYERS) & set(document.holds) for document in documents)
        when = main if main in candidates else max([each for each in candidates if lends and each < main] or candidates)
        for folder in {when, *stated} if is_layout(name) else {when}:
            if by_year.setdefault(folder, {}).setdefault(PurePath(name).name, files[name]) != files[name]:
                faults.add(f"{name}: another file for {folder} has the same name")
        if when != main and not holds("use", when) and not lends:
            say(f"{name}: it is for {when}, so the year {main} does not use it")
    faults.stop_if_any()
    for warning in unused_warnings(by_file, main):
        say(f"warning: {warning}")
    with_tables = {
        when: each for when, each in sorted(by_year.items()) if when == main or not all(map(is_layout, each))
    }
    return with_tables, main


def _of_different_years(by_file: Mapping[str, Sequence[Document]], year: int) -> str | None:
    """What to tell the user where the year has one of supply and use, and the other came for another year."""

    def years_by_file(table: str) -> dict[str, set[int]]:
        found = {name: {each.year or year for each in own if table in each.holds} for name, own in by_file.items()}
        return {name: years for name, years in found.items() if years}

    for table, other, number in (("supply", "use", 1600), ("use", "supply", 1500)):
        present, others = [name for name, years in years_by_file(table).items() if year in years], years_by_file(other)
        other_years = sorted(set[int]().union(*others.values()), reverse=True)
        if present and others and year not in other_years:
            return (
                f"{listing(present)} has the {table} table for {year}, but {listing(others)} has the {other} table "
                f"for {listing(map(str, other_years))}. Both must be for the same year: download the {other} table "
                f"(ESA table {number}) for {year} in its place"
            )
    return None


def _serving(by_file: Mapping[str, Sequence[Document]], stated: Sequence[int], in_use: range, say: Say) -> int | None:
    """Emissions, bridges and budgets go where the base year finds them, whatever other years they have."""
    held = {name for documents in by_file.values() for each in documents for name in each.holds}
    if not in_use or not held or not held <= {EMISSIONS, BRIDGE, BUDGETS}:
        return None
    if not stated:
        return in_use[-1]
    found = next((year for year in (in_use[0], *reversed(in_use)) if year in stated), None)
    if found is None:
        say(f"warning: the emissions are for {listing(map(str, stated[::-1]), 3)}, so the base year does not use them")
    return found


def checked(year: Year, settings: AccountsSettings, say: Say) -> Accounts:
    outcome = accounts_stage.function(Published(year, ()), settings)
    for warning in outcome.notes.warnings:
        say(f"warning: {warning}")
    return next(part for part in outcome.parts if isinstance(part, Accounts))


def add_files(root: Path, files: Files, year: int | None, say: Say) -> None:
    """Add or revise accounts. Files that hold the same tables move to the year's folder `superseded`."""
    settings = settings_file.read_settings(read_file(root / settings_file.NAME, settings_file.NAME))
    if not any(map(is_layout, files)):  # the project's layout goes on serving
        files = files | _layouts(Snapshot(root), settings.base_year)
    in_use = years_in_use(Snapshot(root), settings.base_year, settings.accounts)
    only_year = settings.base_year if Snapshot(root).years("accounts") == [settings.base_year] else None
    by_year, _ = sort_by_year(files, year, settings.accounts.country, say, only_year, in_use)
    with Store(root).locked(say):
        superseded = {
            each: _superseded(root, each, contents, settings.accounts, say) for each, contents in by_year.items()
        }
        stamp = datetime.now().strftime("%Y-%m-%dT%H%M%S.%f")
        revised = _later_emissions(Snapshot(root), by_year, settings.accounts.country, in_use)
        for each, contents in by_year.items():
            folder = root / f"accounts/{each}"
            folder.mkdir(parents=True, exist_ok=True)
            for name, data in contents.items():
                (folder / f".{name}.tmp").write_bytes(data)
            for old in superseded[each]:
                if (folder / old).read_bytes() != contents.get(old):
                    _set_aside(root, f"accounts/{each}/{old}", stamp, say)
            for name in contents:
                (folder / f".{name}.tmp").replace(folder / name)
                say(f"added accounts/{each}/{name}")
        for place in revised:
            _set_aside(root, place, stamp, say)
        for fault in write_replacements(root, say):
            say(f"warning: the project will not run until this is mended: {fault}")


def _later_emissions(snapshot: Snapshot, by_year: Mapping[int, Files], country: str | None, in_use: range) -> list[str]:
    """The files of emissions alone, in later folders, whose year the new files revise."""
    revised: set[int | None] = set()
    for year in (year for year in by_year if year in in_use[:-1]):
        documents = chain(*read_files(by_year[year], country, year).values())
        revised |= {each.year for each in documents if EMISSIONS in each.holds} - {year}
    return [
        place
        for year in (year for year in in_use[1:] if year in revised and year not in by_year)
        for place, documents in snapshot.documents(f"accounts/{year}", country, year).items()
        if {name for each in documents for name in each.holds} == {EMISSIONS}
    ]


def _set_aside(root: Path, place: str, stamp: str, say: Say) -> None:
    attic = (root / place).parent / "superseded" / stamp
    attic.mkdir(parents=True, exist_ok=True)
    (root / place).rename(attic / PurePath(place).name)
    say(f"moved {place} to {attic.relative_to(root).as_posix()}")


def _layouts(snapshot: Snapshot, base_year: int) -> Files:
    """The base year's, or those of the tables that it was updated from."""
    years = [year for year in snapshot.years("accounts") if year <= base_year]
    year = next((each for each in reversed(years) if not snapshot.was_updated(each)), base_year)
    found = (
        {name: data for name, data in snapshot.files(f"accounts/{each}").items() if is_layout(name)}
        for each in (base_year, year)
    )
    return next(filter(None, found), {})


def _superseded(root: Path, year: int, new: Files, settings: AccountsSettings, say: Say) -> list[str]:
    """The year's files that the new ones replace. Fails unless the year is sound afterwards."""

    def contents(files: Mapping[str, bytes]) -> dict[str, set[str]]:
        return {
            name: _contents(documents, year) for name, documents in read_files(files, settings.country, year).items()
        }

    existing = input_files(root, f"accounts/{year}")
    replaced = [place for place in existing if PurePath(place).name in new]
    layouts = {name: data for name, data in new.items() if is_layout(name)}
    others = {place: data for place, data in existing.items() if place not in replaced}
    arriving = set[str]().union(*contents(new).values())
    for place, held in contents(others | layouts).items():
        if held & arriving and place in others:
            if lost := {content.split(".")[0] for content in held} - {content.split(".")[0] for content in arriving}:
                raise InputError(
                    f"{place}: the new files revise it, but lack its {listing(sorted(lost))}; add that too"
                )
            replaced.append(place)
    tables = read_year(year, {place: data for place, data in others.items() if place not in replaced} | new, settings)
    if tables.table("supply") and tables.table("use"):
        checked(tables, settings, say)
    return [PurePath(place).name for place in replaced]


def _contents(documents: Sequence[Document], year: int) -> set[str]:
    documents = [document for document in documents if document.year in (year, None)]
    tables = {content for document in documents for table in document.tables for content in table.contents}
    return tables | {"about" for document in documents if "about" in document.holds}
