"""Text files as people save them: any common encoding, and any common delimiter."""

import codecs
import csv
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator
from itertools import chain

from modis.io_managers.text import limits, quotes
from modis.model.basics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Statistical detection needs more text than a short sheet has, so the western code pages are scored first.
_WESTERN = ("cp1252", "cp850", "cp865", "mac_roman")
_USUAL = set("æøåäöüßéèêëïàâáãçíñóôõú\u00a0\u2013\u2019€£")
_DELIMITERS = "\t;,|"
MOST_LAYERS = 2  # a browser may gzip a download that is gzipped already
MOST_MEMBERS = 100_000
_GZIP = b"\x1f\x8b"
_WITH_GZIP_HEADER = zlib.MAX_WBITS + 16
_STEP = 1 << 14  # bytes of the packed file at a time. They unpack to 17 MB at most


def unpack(data: bytes, stored_size: int | None = None) -> bytes:
    """The contents of a gzipped file; any other as it is. `stored_size` is its size in the archive that held it.

    The contents are measured before any of them are kept, so a bomb costs no memory.
    """
    packed_size, layers = stored_size or len(data), 0
    while data.startswith(_GZIP):
        limits.within(layers := layers + 1, MOST_LAYERS, "layers of gzip")
        size = 0
        for chunk, bytes_read in _chunks(data):
            limits.within_unpacked(size := size + len(chunk), packed_size * bytes_read // len(data))
        contents = io.BytesIO()
        contents.writelines(chunk for chunk, _ in _chunks(data))
        data = contents.getvalue()
    return data


def _chunks(data: bytes) -> Iterator[tuple[bytes, int]]:
    """Each with the bytes read so far. A file may have several members, one after another, and zeros after each."""
    member, members = zlib.decompressobj(_WITH_GZIP_HEADER), 1
    for start in range(0, len(data), _STEP):
        rest = data[start : start + _STEP]
        while rest := rest.lstrip(b"\0") if member.eof else rest:
            if member.eof:
                limits.within(members := members + 1, MOST_MEMBERS, "gzipped parts")
                member = zlib.decompressobj(_WITH_GZIP_HEADER)
            try:
                yield member.decompress(rest), min(start + _STEP, len(data))
            except zlib.error as error:
                raise InputError(f"it cannot be unpacked ({error}); is it whole?") from None
            rest = member.unused_data
    if not member.eof:
        raise InputError("it cannot be unpacked (it ends too early); is it whole?")


def decode(data: bytes) -> str:
    try:
        text = data.decode(_encoding(data))
    except UnicodeError:
        raise InputError("the text is damaged or in an unknown encoding; save it as UTF-8") from None
    if "\0" in text:
        raise InputError("it is neither a text file nor a workbook")
    return composed(text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a"))


def composed(text: str) -> str:
    """One spelling of each letter. A Mac may write å as an a and a ring, which looks the same but is not equal."""
    return unicodedata.normalize("NFC", text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start::2].count(0) > len(data) / 4:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeError:
        patched = data.decode("utf-8", "replace")
        if sum(c > "\x7f" for c in patched) > 3 * patched.count("\ufffd"):
            return "utf-8"  # and damaged
        high = bytes(byte for byte in data if byte > 127)
        scores = {page: sum(c.lower() in _USUAL for c in high.decode(page, "replace")) for page in _WESTERN}
        best = max(scores, key=lambda page: scores[page])
        if scores[best] >= 0.8 * len(high):
            return best
        from charset_normalizer import from_bytes

        guess = from_bytes(data).best()
        return best if guess is None else guess.encoding
    return "utf-8"


def split(text: str) -> tuple[list[list[str]], list[int], str]:
    """The rows, the line on which each starts, and the delimiter."""
    declared = re.match(r"\"?sep=([^\"\r\n])\"?[ \t]*(?=[\r\n])", text, re.IGNORECASE)
    if declared:
        text, delimiter = text[declared.end() :], declared[1]
    else:
        lines = re.sub(r'"[^"]*"', "", text[: text.find("\n", 200_000) + 1 or None]).splitlines()
        delimiter = max(_DELIMITERS, key=lambda mark: sum(mark in line.strip(" ") for line in lines))
    limits.within(text.count(delimiter) + text.count("\n"), limits.CELLS, "cells")
    # An empty line is added. It comes back as an empty row, unless a quote is still open.
    reader = csv.reader(chain(io.StringIO(text, newline=""), ["\n"]), delimiter=delimiter, skipinitialspace=True)
    rows, starts = [], [1]
    try:
        for row in reader:
            rows.append(row)
            starts.append(reader.line_num + 1)
    except csv.Error as error:
        raise InputError(f"line {starts[-1]}: {error}; is a quote left open?") from None
    quotes.refuse_stray(rows, starts, delimiter)
    if not rows[-1]:
        rows.pop()
    return rows, starts[: len(rows)], delimiter
