"""A project's folders of accounts: the base year's tables, and matrices that earlier years can lend."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from modis.io_managers.project.series_files import FOLDER, read_series
from modis.io_managers.project.snapshot import CARRIED, MARKER, Snapshot
from modis.io_managers.readers.air_emissions import NAME as EMISSIONS
from modis.io_managers.readers.completion import completed, in_use_classification
from modis.io_managers.readers.evidence import LAYERS
from modis.io_managers.readers.mapping import recoded
from modis.io_managers.readers.recognise import read_files
from modis.io_managers.readers.symmetric import from_symmetric
from modis.io_managers.readers.tables import Document
from modis.io_managers.readers.year import Published, Update, Year, gather
from modis.model.basics.errors import InputError, listing
from modis.model.basics.settings import AccountsSettings, setting
from modis.model.series.reported import Sources

MAPPINGS = ("commodity_aggregates", "sector_aggregates", "sector_nace")  # they go on serving after a rebasing


def read_year(year: int, files: Mapping[str, bytes], settings: AccountsSettings) -> Year:
    return _of_year(year, read_files(files, settings.country, year), settings.symmetric)


def _of_year(year: int, by_file: Mapping[str, list[Document]], symmetric: bool = False) -> Year:
    """A file may hold other years too. One that holds only later years, or another year's main table, is misplaced."""
    for name, documents in by_file.items():
        years = {document.year or year for document in documents if document.year or not document.unused} or {year}
        lends = min(years) < year and any(set(LAYERS) & set(document.holds) for document in documents)
        if year not in years and not lends:
            raise InputError(f"{name}: it is for {listing(map(str, sorted(years)))}, not for {year}")
    own = [each for documents in by_file.values() for each in documents if each.year in (year, None)]
    tables = completed(gather(year, own))
    return from_symmetric(tables, own) if symmetric and not (tables.table("supply") or tables.table("use")) else tables


def read_published(snapshot: Snapshot, base_year: int, settings: AccountsSettings) -> Published:
    years, country = snapshot.years("accounts"), settings.country
    if base_year not in years:
        found = listing(map(str, years)) or "no year"
        raise InputError(f"{setting('base_year')}: there is no folder accounts/{base_year}; found {found}")
    by_file = snapshot.documents(f"accounts/{base_year}", country, base_year)
    base = _base(snapshot, base_year, settings)
    if snapshot.was_updated(base_year) and not _is_whole(base):
        published = _with_carried(snapshot, Published(base, ()))
        return replace(published, update=_update(snapshot, published, settings))
    beside = [document for documents in by_file.values() for document in documents if document.year]

    def earlier_years() -> Iterator[tuple[int, list[Document]]]:
        for year in sorted({*years, *(document.year or 0 for document in beside)}, reverse=True):
            if year < base_year:
                own = snapshot.documents(f"accounts/{year}", country, year).values() if year in years else ()
                documents = [document for each in own for document in each if document.year in (year, None)]
                held = {name for document in documents for name in document.holds}
                yield year, documents + [each for each in beside if each.year == year and not held & set(each.holds)]

    earlier, between = [], [base]
    lacking = {
        name for name in LAYERS if base.table(name) is None and (name == "imported" or base.table("basic") is None)
    }
    for year, documents in earlier_years() if lacking else ():
        if lends := lacking & {name for document in documents for name in document.holds}:
            lent = gather(year, [document for document in documents if {*lends, "use"} & set(document.holds)])
            tables = tuple(in_use_classification(lent, []))
            tables = tuple(table for table in tables if table.name in (*lends, "use"))
            for later in reversed(between):
                tables = tuple(recoded(table, later) for table in tables)
            earlier.append(Year(year, {}, tables))
            if not (lacking := lacking - lends):
                break
        between.append(gather(year, [each for each in documents if any("concordance" in name for name in each.holds)]))

    return _with_carried(snapshot, Published(base, tuple(earlier)))


def _base(snapshot: Snapshot, year: int, settings: AccountsSettings) -> Year:
    by_file = snapshot.documents(f"accounts/{year}", settings.country, year)
    has_any = any(document.symmetric for documents in by_file.values() for document in documents)
    return _of_year(year, by_file, settings.symmetric and (has_any or not snapshot.was_updated(year)))


def _is_whole(year: Year) -> bool:
    return bool(year.table("supply") and year.table("use"))


def has_tables(snapshot: Snapshot, year: int, settings: AccountsSettings) -> bool:
    """Whether supply and use have both arrived. Fails if a file cannot be read, as when it is cut short."""
    return _is_whole(_base(snapshot, year, settings))


def _with_carried(snapshot: Snapshot, published: Published) -> Published:
    base = published.base
    files = snapshot.documents(f"{base.folder}/{CARRIED}", None, base.year)
    if not files:
        return published
    carried = _of_year(base.year, files)
    mappings = tuple(table for table in carried.tables if table.name in MAPPINGS and not base.table(table.name))
    facts = {name: fact for name, fact in carried.facts.items() if name == "unit"} | base.facts
    return replace(published, base=replace(base, facts=facts, tables=base.tables + mappings), carried=carried)


def _update(snapshot: Snapshot, published: Published, settings: AccountsSettings) -> Update:
    """Tables that have arrived since the update serve in its place, unless their codes differ."""
    year = published.base.year
    place, (first, rebased_from), warnings = f"accounts/{year}/{CARRIED}/{MARKER}", origin_of(snapshot, year), []
    if first >= year or first not in snapshot.years("accounts") or not has_tables(snapshot, first, settings):
        raise InputError(f"{place}: {year} is estimated from the tables of {first}, which accounts/{first} lacks")
    basis, replaced = read_published(snapshot, first, settings), list[Published]()
    for later in (each for each in snapshot.years("accounts") if first < each < year):
        if has_tables(snapshot, later, settings):
            newer = read_published(snapshot, later, settings)
            if _codes(newer.base) == _codes(basis.base):
                basis, replaced = newer, [basis, *replaced]
            else:
                warnings.append(f"the tables of {later} have other codes, so they only serve from the next update on")
    sources = read_series(snapshot.files(snapshot.home(year) + FOLDER), _country(basis.base, settings))
    emissions = _latest_emissions(snapshot, range(first, year + 1), settings.country)
    return Update(basis, together(sources), rebased_from, tuple(warnings), emissions, tuple(replaced))


def origin_of(snapshot: Snapshot, year: int) -> tuple[int, int]:
    """Of a year that `modis update` made: the year of the tables that it took, and the base year before it."""
    place = f"accounts/{year}/{CARRIED}/{MARKER}"
    marker = read_files({place: snapshot.files(f"accounts/{year}/{CARRIED}")[place]})[place]
    facts = {name: fact for document in marker for name, fact in document.facts.items()}
    if not {"updated_from", "rebased_from"} <= facts.keys():
        raise InputError(f"{place}: it must give the years updated_from and rebased_from")
    return int(facts["updated_from"]), int(facts["rebased_from"])


def years_in_use(snapshot: Snapshot, base_year: int, settings: AccountsSettings) -> range:
    """From the tables that a preliminary base year was estimated from. Any other is alone."""
    is_preliminary = snapshot.was_updated(base_year)
    with suppress(InputError):  # a file that cannot be read may be the one that is about to be replaced
        is_preliminary = is_preliminary and not has_tables(snapshot, base_year, settings)
    first = origin_of(snapshot, base_year)[0] if is_preliminary else base_year
    return range(min(first, base_year), base_year + 1)


def _latest_emissions(snapshot: Snapshot, years: range, country: str | None) -> Year | None:
    """They are published sooner than supply and use, in files of many years. A later folder's file comes first."""
    found: dict[int, Document] = {}
    for folder in (each for each in snapshot.years("accounts") if each in years):
        for documents in snapshot.documents(f"accounts/{folder}", country, folder).values():
            found |= {each.year or folder: each for each in documents if EMISSIONS in each.holds}
    latest = max((year for year in found if year in years), default=None)
    return None if latest is None else gather(latest, [found[latest]])


def emission_files(snapshot: Snapshot, earlier: int, year: int, country: str | None) -> dict[str, bytes]:
    """The latest file in the folders from `earlier` on that has the year's emissions, under its place in that year."""
    for folder in (each for each in reversed(snapshot.years("accounts")) if earlier <= each < year):
        for place, documents in snapshot.documents(f"accounts/{folder}", country, folder).items():
            own = [each.holds for each in documents if each.year in (year, None) and each.holds]
            if own == [(EMISSIONS,)] and any(each.year == year for each in documents):
                return {f"accounts/{year}/{PurePosixPath(place).name}": snapshot.files(f"accounts/{folder}")[place]}
    return {}


def _codes(year: Year) -> tuple[set[str], set[str]]:
    return set(year.required("supply").codes), set(year.required("supply").columns)


def _country(year: Year, settings: AccountsSettings) -> str | None:
    return settings.country or year.facts.get("country")


def country_of(snapshot: Snapshot, year: int, settings: AccountsSettings) -> str | None:
    """As the settings say, or else the tables that the year rests on."""
    return settings.country or _country(read_published(snapshot, year, settings).tables.base, settings)


def project_series(snapshot: Snapshot, year: int, settings: AccountsSettings) -> dict[str, Sources]:
    """A base year's series, by their file."""
    files = snapshot.files(snapshot.home(year) + FOLDER)
    return read_series(files, country_of(snapshot, year, settings)) if files else {}


def together(by_file: Mapping[str, Sources]) -> Sources:
    series = tuple(each for sources in by_file.values() for each in sources.series)
    return Sources(series, tuple(each for sources in by_file.values() for each in sources.warnings))
