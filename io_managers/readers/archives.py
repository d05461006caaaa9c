"""Zip archives of several files, as BEA serves its tables. They are read in memory, and nothing is unpacked to disk."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath

from modis.io_managers.readers import bea
from modis.io_managers.readers.tables import Document, facts
from modis.io_managers.text import limits
from modis.io_managers.text.decoding import unpack
from modis.model.basics.errors import InputError

MOST_MEMBERS = 1_000
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OF_A_DOCUMENT = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}  # xlsx and ods are zip files too
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def is_archive(data: bytes) -> bool:
    try:
        return data.startswith(_ZIP) and not _OF_A_DOCUMENT & set(zipfile.ZipFile(io.BytesIO(data)).namelist())
    except _DAMAGE:
        return False


def read(name: str, data: bytes, read_member: Callable[[str, bytes], list[Document]]) -> list[Document]:
    """The members' documents. A member that cannot be read is left out with the cause, but one must be of use."""
    documents, left_out = [], {}
    for member, content in members(name, data):
        source = f"{name}/{member}"
        if bea.is_requirements(member.name):
            left_out[source] = "the model needs no table of requirements"
        elif is_archive(content):
            left_out[source] = "an archive within an archive is not opened"
        else:
            try:
                documents += read_member(source, content)
            except InputError as error:
                left_out[source] = error.faults[0].removeprefix(source).lstrip(":, ").partition(". Looked for")[0]
    if not documents:
        causes = (f"{source}: {cause}" for source, cause in left_out.items())
        raise InputError(f"{name}: the archive holds no accounts that can be read", *causes)
    return bea.at_one_level(documents) + [
        Document(source, facts(year=year), unused="it", why_unused=cause)
        for source, cause in left_out.items()
        for year in dict.fromkeys(document.year for document in documents)
    ]


def members(name: str, data: bytes) -> Iterator[tuple[PurePosixPath, bytes]]:
    """One at a time. What they unpack to in their turn, as workbooks and gzipped files do, counts towards the limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            limits.within(len(members), MOST_MEMBERS, "files")
            limits.within_unpacked(sum(member.file_size for member in members), len(data))
            size = 0
            for member in members:
                path = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
                if not (member.is_dir() or path.name.startswith((".", "~$"))):
                    content = _content(archive, member)
                    limits.within_unpacked(size := size + _unpacked_size(content), len(data), limits.SPARE_IN_XML)
                    yield path, content
    except _DAMAGE as error:
        raise InputError(f"{name}: the archive cannot be unpacked ({error}); is it whole?") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """No more is unpacked than the member declares, which only holds for the usual compression."""
    if member.flag_bits & 1:
        raise InputError(f"{member.filename} has a password; unpack the archive, and give its files")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{member.filename} is compressed in an unusual way; unpack the archive, and give its files")
    limits.within(member.file_size, limits.FILE_BYTES, f"bytes in {member.filename}")
    with archive.open(member) as packed:
        return unpack(packed.read(member.file_size + 1), member.compress_size)


def _unpacked_size(content: bytes) -> int:
    try:
        return sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()) + len(content)
    except _DAMAGE:
        return len(content)
