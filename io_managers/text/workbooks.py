"""A workbook's sheets as rows of numbers and text. Its format is told by its content."""

import io
from zipfile import ZipFile

from modis.io_managers.text import limits, ods, xls, xlsx
from modis.io_managers.text.cells import Rows, Shorten
from modis.io_managers.text.decoding import composed
from modis.model.basics.errors import InputError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_sheets(data: bytes, shorten: Shorten | None = None) -> dict[str, Rows]:
    """The sheets that are not empty, by name."""
    try:
        sheets = _zipped(data, shorten) if data.startswith(_ZIP) else xls.read(data)
    except BaseException as error:
        # On damaged files the libraries fail in every way, and calamine's panic is not even an Exception.
        is_damage = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError | ImportError) or not is_damage:
            raise
        raise InputError(f"the workbook cannot be read ({error}); is it whole, and free of passwords?") from None
    named = {composed(name): rows for name, rows in sheets.items()}
    if len(named) < len(sheets):
        raise InputError("two of its sheets have the same name; rename one")
    return {name: rows for name, rows in named.items() if rows}


def _zipped(data: bytes, shorten: Shorten | None) -> dict[str, Rows]:
    with ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.within_unpacked(size, len(data), limits.SPARE_IN_XML)
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("a binary workbook (xlsb) cannot be read truly; save it as xlsx")
        return ods.read(archive) if "content.xml" in archive.namelist() else xlsx.read(data, archive, shorten)
