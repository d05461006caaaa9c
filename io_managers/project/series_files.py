"""Reading a project's folder of series. A file that is put there as it is counts like one that was added."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import PurePath

from modis.io_managers.readers import near_misses
from modis.io_managers.readers.recognise import SERIES
from modis.io_managers.series import order, population
from modis.io_managers.series.editions import Standing
from modis.io_managers.series.forecasts import warnings_of_guesses, with_forecasts_marked
from modis.io_managers.series.recognise import sort_files
from modis.io_managers.series.rows import Download, Row
from modis.io_managers.text.grids import read_grids
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError
from modis.model.series.reported import Sources

FOLDER = "series"
_TO_MARK = "to say otherwise, give the file to `modis add` with --last-observed YEAR"


def read_series(files: Mapping[str, bytes], country: str | None) -> dict[str, Sources]:
    """By the file that they stand in. The warnings about the folder go with the first."""
    downloads = downloads_in(files, country)
    standing = standing_of(in_order(downloads, files))
    code = _country_of(downloads, country)
    rows = [row.with_series(country=code) for row in standing.in_use()]  # the user's own need not state it
    warnings = [remark for each in downloads for remark in each.remarks]
    warnings += [*standing.warnings(), *warnings_of_guesses(rows, _TO_MARK)]
    return {
        each.file: Sources(tuple(row.series for row in rows if row.file == each.file), tuple(warnings) * (at == 0))
        for at, each in enumerate(downloads)
    }


def in_order(downloads: Sequence[Download], files: Mapping[str, bytes]) -> tuple[list[Row], list[Row]]:
    """The rows that are known to have been added, in that order; and then those that have been put there since.

    Of the latter, a download comes after a sheet, and the source that is first in the alphabet comes last.
    """
    listing = next((data for name, data in files.items() if PurePath(name).name == order.NAME), b"")
    sheets, raw = (
        [row for each in downloads if bool(each.publisher) == is_raw for row in each.rows] for is_raw in (0, 1)
    )
    sheets.sort(key=lambda row: row.series.publisher, reverse=True)
    return order.as_listed([with_forecasts_marked(row, None) for row in (*sheets, *raw)], listing)


def standing_of(rows: tuple[list[Row], list[Row]], gdp: float = math.nan) -> Standing:
    standing, (listed, others) = Standing(gdp), rows
    for row in listed:
        standing.add([row])
    standing.add(others)
    return standing


def downloads_in(files: Mapping[str, bytes], country: str | None) -> list[Download]:
    return _downloads(tuple(each for each in files.items() if PurePath(each[0]).name != order.NAME), country)


@lru_cache(maxsize=4)
def _downloads(files: tuple[tuple[str, bytes], ...], country: str | None) -> list[Download]:
    found, faults, downloads = sort_files(dict(files)), Faults(), []
    for name, data in found.others.items():
        with faults.caught():
            near_misses.refuse_by_bytes(name, data)
            near_misses.refuse_by_headings(name, read_grids(name, data))  # that says more, if the file is damaged
            faults.add(f"{name}: not recognised as series. Looked for {SERIES}")
    for read in found.series.values():
        with faults.caught():
            downloads.append(read(country))
    faults.stop_if_any()
    return for_the_country(downloads, country)


def _country_of(downloads: Sequence[Download], country: str | None) -> str:
    stated = (row.series.country for each in downloads for row in each.rows if row.series.country)
    return country_code(country) if country else next(stated, "")


def for_the_country(downloads: Sequence[Download], country: str | None) -> list[Download]:
    """One file may lack the country, as a chapter of AMECO or a data set of Eurostat may, but not all of them."""
    stated = {row.series.country: each.file for each in downloads for row in each.rows if row.series.country}
    own = _country_of(downloads, country)
    if others := [f"{file}: its series are for {code}, not for {own}" for code, file in stated.items() if code != own]:
        raise InputError(*others)
    lacking = [each for each in downloads if each.lacks_country]
    if lacking and len(lacking) == len(downloads):
        raise InputError(lacking[0].lacks_country)
    return population.both_sexes(downloads)
