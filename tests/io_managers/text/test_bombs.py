"""A file that unpacks to far too much is refused in little memory, and real ones are unpacked whole."""

import gzip
import io
import tracemalloc
import zipfile
from functools import cache
from random import Random

import pytest
from support import official, refusal

from modis import InputError
from modis.io_managers.text import decoding, limits
from modis.io_managers.text.decoding import unpack

MEGABYTE = 1 << 20


def zipped(name, data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return buffer.getvalue()


@cache
def members(count):
    """Each unpacks to a megabyte."""
    return gzip.compress(b"1,2\n" * (MEGABYTE // 4)) * count


BOMBS = {
    "one member": lambda: gzip.compress(bytes(100 * MEGABYTE), 1),
    "below the limit on size": lambda: members(1_500),
    "beyond it": lambda: members(3_000),
    "nested": lambda: gzip.compress(members(1_500)),
    "nested deeply": lambda: gzip.compress(gzip.compress(gzip.compress(members(1_500)))),
    "in a zip": lambda: zipped("a.csv.gz", members(1_500)),
    "a zip": lambda: zipped("a.csv", bytes(100 * MEGABYTE)),
    "a workbook": lambda: zipped("xl/workbook.xml", bytes(100 * MEGABYTE)),
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_in_little_memory(project, tmp_path, name):
    (tmp_path / "bomb").write_bytes(BOMBS[name]())
    tracemalloc.start()
    try:
        said = refusal("add", tmp_path / "bomb", "--project", project)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "bomb: it " in said
    assert "which is the limit" in said
    assert peak < 80 * MEGABYTE


def test_too_much_is_refused_before_it_is_kept_though_it_packs_badly(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 20 * MEGABYTE)
    packed = gzip.compress(Random(1).randbytes(MEGABYTE // 20) + bytes(MEGABYTE)) * 25
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="bytes when unpacked"):
            unpack(packed)
        assert tracemalloc.get_traced_memory()[1] < 5 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_empty_members_are_counted(monkeypatch):
    monkeypatch.setattr(decoding, "MOST_MEMBERS", 10)
    with pytest.raises(InputError, match="more than 10 gzipped parts"):
        unpack(gzip.compress(b"") * 11)


def test_members_padding_and_a_second_layer_are_unpacked():
    first, second = Random(1).randbytes(50_000), b"a,b\n" * 10_000
    packed = gzip.compress(first) + bytes(20_000) + gzip.compress(second) + bytes(3)
    assert unpack(packed) == unpack(gzip.compress(packed)) == first + second


@pytest.mark.parametrize("damaged", [lambda x: x[:-1], lambda x: x + b"junk", lambda x: x[:-5] + b"12345"])
def test_a_file_that_is_not_whole_is_refused(damaged):
    with pytest.raises(InputError, match="is it whole"):
        unpack(damaged(gzip.compress(b"a,b\n" * 100)))


def test_a_bulk_download_is_unpacked():
    packed = official("series/eurostat/estat_nama_10_gdp.tsv.gz").read_bytes()
    assert unpack(packed) == gzip.decompress(packed)
