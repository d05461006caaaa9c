"""Choosing a reader by a file's content."""

import re
from collections.abc import Mapping, Sequence

from modis.io_managers.readers import (
    air_emissions,
    archives,
    bea,
    by_purpose,
    esa,
    eurostat,
    eurostat_formats,
    eurostat_spreadsheet,
    ibge,
    layout,
    near_misses,
    oecd,
    oecd_sdmx,
    own_format,
)
from modis.io_managers.readers.eurostat_formats import Dataset
from modis.io_managers.readers.layout_file import Layout, is_layout, read_layout
from modis.io_managers.readers.tables import Document
from modis.io_managers.readers.unused import unread_sheets
from modis.io_managers.text.decoding import decode, unpack
from modis.io_managers.text.grids import Grid, read_grids
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError

NOT_RECOGNISED = "not recognised as accounts"
SERIES = (
    "AMECO, Eurostat's national and government accounts, the IMF's outlook, the UN's population by age, or a sheet "
    "with a column `series`"
)
_READERS = (esa, eurostat, oecd_sdmx, oecd, ibge, bea, air_emissions, by_purpose, own_format)


def read_files(
    files: Mapping[str, bytes], country: str | None = None, year: int | None = None
) -> dict[str, list[Document]]:
    """What each file holds. A layout among them says how to read the others."""
    faults, layouts, found = Faults(), [], {}
    for name, data in files.items():
        if is_layout(name):
            with faults.caught():
                layouts.append(read_layout(name, data))
                found[name] = [Document(name, {})]
    faults.stop_if_any()
    chosen = country or next((each.country for each in layouts if each.country), None)  # among a file's countries
    for name, data in files.items():
        if name not in found:
            with faults.caught():
                found[name] = read_documents(name, data, chosen, layouts, year)
                for stated in {document.facts.get("country") for document in found[name]} - {None}:
                    if country and country_code(str(stated)) != country_code(country):
                        raise InputError(f"{name}: it is for {stated}, not for the country {country}")
    faults.stop_if_any()
    return found


def read_documents(
    name: str, data: bytes, country: str | None = None, layouts: list[Layout] | None = None, year: int | None = None
) -> list[Document]:
    """One sheet must be known. Others that hold figures come back as unused."""
    if archives.is_archive(data):
        return archives.read(name, data, lambda member, held: read_documents(member, held, country, layouts, year))
    try:
        data = unpack(data)
        text = decode(data) if is_json(data) else ""
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    near_misses.refuse_by_bytes(name, data)
    if text:
        return eurostat.read(eurostat_formats.from_json(name, text), country)
    grids = read_grids(name, only_country(data, country))
    documents = (
        [document for each in layouts or () for document in layout.read(each, name, grids, year)]
        or [document for each in eurostat_datasets(name, grids) for document in eurostat.read(each, country)]
        or air_emissions.read(name, grids)
        or oecd_sdmx.read(grids, country)
        or oecd.read(grids, country)
        or ibge.read(grids)
        or bea.read(grids)
        or esa.read(grids)
        or own_format.read(grids)
        or by_purpose.read(grids, country and country_code(country))
    )
    if not documents:
        near_misses.refuse_by_headings(name, grids)
        raise InputError(
            f"{name}: {NOT_RECOGNISED}. Looked for {'; '.join(reader.LOOKS_FOR for reader in _READERS)}. "
            f"Nor is it series: {SERIES}. "
            "For another office's tables, write a layout file: see docs/layouts.md"
        )
    return documents + unread_sheets(grids, documents)


def eurostat_datasets(name: str, grids: Sequence[Grid]) -> list[Dataset]:
    """The data browser's sheets make one together, and any other sheet one of its own."""
    whole = eurostat_spreadsheet.from_sheets(name, grids)
    return [whole] if whole else [dataset for grid in grids if (dataset := eurostat_formats.from_grid(grid))]


def is_json(data: bytes) -> bool:
    return data[:64].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{")


def only_country(data: bytes, country: str | None) -> bytes:
    """Empty the other countries' lines of one of Eurostat's bulk files, which is far quicker than reading them."""
    header, _, body = data.partition(b"\n")
    if country is None or not re.search(rb"geo\\time|,geo,TIME_PERIOD,", header, re.IGNORECASE):
        return data
    mark = re.compile(b',%s[\t,"]' % re.escape(country_code(country).encode()))
    lines = [line if mark.search(line) else b"" for line in body.split(b"\n")]
    return b"\n".join([header, *lines]) if any(lines) else data
