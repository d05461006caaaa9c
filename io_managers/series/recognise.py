"""Telling files of series from files of accounts, by their content, and reading them."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from modis.io_managers.readers import archives, eurostat_formats, eurostat_spreadsheet
from modis.io_managers.readers.layout_file import is_layout
from modis.io_managers.readers.recognise import SERIES, eurostat_datasets, is_json, only_country
from modis.io_managers.series import ameco, eurostat, layout, outlook, population, sheet
from modis.io_managers.series.layout import SeriesLayout
from modis.io_managers.series.rows import Download
from modis.io_managers.text.decoding import decode, unpack
from modis.io_managers.text.files import is_input
from modis.io_managers.text.grids import Grid, read_grids
from modis.io_managers.text.workbooks import is_workbook
from modis.model.basics.errors import Faults, InputError

HEAD = 20_000  # bytes, in which a header is looked for
_MARKS = (ameco.MARK, eurostat.MARK, eurostat_spreadsheet.MARK, sheet.MARK, *outlook.MARKS, *population.MARKS)
Reader = Callable[[str | None], Download]  # it is given the country


@dataclass
class Sorted:
    """Files of series are only read once the country is known, which the accounts may tell."""

    series: dict[str, Reader] = field(default_factory=dict)
    others: dict[str, bytes] = field(default_factory=dict)


def sort_files(files: Mapping[str, bytes]) -> Sorted:
    """An archive that holds series is taken apart. Any other is left whole, for the readers of accounts."""
    faults, layouts, found = Faults(), [], Sorted()
    for name, data in files.items():
        if layout.is_series_layout(name, data):
            with faults.caught():
                layouts.append(layout.read_series_layout(name, data))
    faults.stop_if_any()
    for name, data in files.items():
        if layout.is_series_layout(name, data):
            continue
        members = {name: data}
        with suppress(InputError):  # the readers of accounts say what is wrong with it
            if archives.is_archive(data):
                members = {f"{name}/{path}": held for path, held in archives.members(name, data) if is_input(path.name)}
        with faults.caught():
            readers = {each: reader for each, held in members.items() if (reader := _reader(each, held, layouts))}
            found.series |= readers
            found.others |= (
                {each: held for each, held in members.items() if each not in readers} if readers else {name: data}
            )
    faults.stop_if_any()
    return found


def _reader(name: str, data: bytes, layouts: Sequence[SeriesLayout]) -> Reader | None:
    if is_layout(name):
        return None
    try:
        data = unpack(data)
        head = _head(data)
        if is_json(data):
            dataset = eurostat_formats.from_json(name, decode(data)) if eurostat.MARK in head else None
            return partial(eurostat.read, dataset) if dataset and eurostat.holds_series(dataset) else None
        if ameco.MARK in head and is_workbook(data):
            return partial(_read, name, data)
        fitting = [each for each in layouts if layout.applies(each, name)]
        if not fitting and not any(mark in head for mark in _MARKS):
            return None
        top = read_grids(name, data if is_workbook(data) else _first_lines(data))
    except InputError:
        return None
    if _readers(name, top):
        return partial(_read, name, data)
    for each in fitting:
        if download := layout.read(each, name, read_grids(name, data)):
            return lambda _: download
    return None


def _head(data: bytes) -> bytes:
    """The bytes in which a header's words must be, in lower case. It costs far less than reading a workbook."""
    if data.startswith(b"PK"):
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
            texts = [
                name for name in archive.namelist() if re.search(r"sharedStrings|sheet\d*\.xml|content\.xml", name)
            ]
            sizes = [HEAD * (50 if "sheet" not in name else 1) for name in texts]
            return b" ".join(archive.open(name).read(size) for name, size in zip(texts, sizes, strict=True)).lower()
    return (data if is_workbook(data) or is_json(data) else data[:HEAD]).replace(b"\0", b"").lower()


def _first_lines(data: bytes) -> bytes:
    """Enough to show a header, and Eurostat's units. Where a quoted cell holds line breaks, it is all of them."""
    lines = decode(data).splitlines(keepends=True)
    some = "".join(lines[:200] + lines[200:][:: max(len(lines) // 200, 1)])
    return some.encode() if all(line.count('"') % 2 == 0 for line in some.splitlines()) else data


def _readers(name: str, grids: Sequence[Grid]) -> list[Reader]:
    """One for each sheet, or data set, that holds series."""
    found: list[Reader] = []
    others = []
    for grid in grids:
        headers = ((reader, grid.find_header(reader.is_header)) for reader in (ameco, outlook, population, sheet))
        own = next((partial(reader.read, grid, header) for reader, header in headers if header is not None), None)
        found += [own] if own else []
        others += [] if own else [grid]
    with suppress(InputError):
        found += [
            partial(eurostat.read, each) for each in eurostat_datasets(name, others) if eurostat.holds_series(each)
        ]
    return found


def _read(name: str, data: bytes, country: str | None) -> Download:
    is_ameco = ameco.MARK in _head(data)
    grids = read_grids(name, only_country(data, country), partial(ameco.shortened, country) if is_ameco else None)
    parts = [reader(country) for reader in _readers(name, grids)]
    if not parts:
        eurostat_datasets(name, grids)  # it fails, with the place, if a line is at fault
        raise InputError(f"{name}: not recognised as series. Looked for {SERIES}")
    own = [each for each in parts if not each.lacks_country] or parts[:1]  # the IMF has groups of countries apart
    rows = [replace(row, file=name) for each in own for row in each.rows]
    remarks, comments = [x for each in own for x in each.remarks], [x for each in own for x in each.comments]
    return replace(own[0], file=name, rows=rows, remarks=remarks, comments=comments)
