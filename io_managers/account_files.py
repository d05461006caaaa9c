"""A project's folders of accounts: the base year's tables, and matrices that earlier years can lend."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from modis.io_managers.files import input_files
from modis.io_managers.readers.evidence import LAYERS
from modis.io_managers.readers.recognise import read_files
from modis.io_managers.readers.tables import Document
from modis.io_managers.readers.year import Published, Year, gather
from modis.model.errors import InputError, listing
from modis.model.settings import setting


def account_years(root: Path) -> list[int]:
    return sorted(int(path.name) for path in root.glob("accounts/[0-9][0-9][0-9][0-9]") if path.is_dir())


def read_year(year: int, files: Mapping[str, bytes], country: str | None = None) -> Year:
    return _of_year(year, read_files(files, country, year))


def _of_year(year: int, by_file: Mapping[str, list[Document]]) -> Year:
    """A file may hold other years too. One that holds only later years, or another year's main table, is misplaced."""
    for name, documents in by_file.items():
        years = {document.year or year for document in documents}
        lends = min(years) < year and any(set(LAYERS) & set(document.holds) for document in documents)
        if year not in years and not lends:
            raise InputError(f"{name}: it is for {listing(map(str, sorted(years)))}, not for {year}")
    return gather(year, [each for documents in by_file.values() for each in documents if each.year in (year, None)])


def read_published(root: Path, base_year: int, country: str | None) -> Published:
    years = account_years(root)
    if base_year not in years:
        found = listing(map(str, years)) or "no year"
        raise InputError(f"{setting('base_year')}: there is no folder accounts/{base_year}; found {found}")
    by_file = read_files(input_files(root, f"accounts/{base_year}"), country, base_year)
    base = _of_year(base_year, by_file)
    beside = [document for documents in by_file.values() for document in documents if document.year]

    def earlier_years() -> Iterator[tuple[int, list[Document]]]:
        for year in sorted({*years, *(document.year or 0 for document in beside)}, reverse=True):
            if year < base_year:
                own = read_files(input_files(root, f"accounts/{year}"), country, year).values() if year in years else ()
                documents = [document for each in own for document in each if document.year in (year, None)]
                held = {name for document in documents for name in document.holds}
                yield year, documents + [each for each in beside if each.year == year and not held & set(each.holds)]

    earlier = []
    lacking = {
        name for name in LAYERS if base.table(name) is None and (name == "imported" or base.table("basic") is None)
    }
    for year, documents in earlier_years() if lacking else ():
        if lends := lacking & {name for document in documents for name in document.holds}:
            tables = gather(year, [document for document in documents if {*lends, "use"} & set(document.holds)]).tables
            earlier.append(Year(year, {}, tuple(table for table in tables if table.name in (*lends, "use"))))
            if not (lacking := lacking - lends):
                break
    return Published(base, tuple(earlier))
