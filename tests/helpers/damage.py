"""Ways to damage a file. Each takes its bytes and a random generator, and gives the new bytes, or None to delete it."""

import gzip
import re

NUMBERS = ("0", "-1", "-1e9", "1e9", "1e30", "1e308", "1e-320", "nan", "inf", "-inf", "100", "0.5", "9" * 25, "2021")
CELLS = (*NUMBERS, "", "x", "*", "2.8p", "1,5", "#N/A", '"', "a:b:c:d", "²", "total", "'; --", "x" * 5000)
VALUES = (*NUMBERS, '""', '"x"', '"*"', "true", "[]", '["x"]', "[1]", "[[]]", "{}", "{ x = 1 }", "2020-01-01")
_CELL = r"[^,\r\n]+|(?<=,)(?=[,\r\n])"
_NUMBER = r"(?<![\w.])-?\d[\d.]*(?:e-?\d+)?(?![\w.])"
_WORD = r"[A-Za-z_]\w*"


def _replaced(data, random, pattern, choices, end=None):
    text = data.decode()
    found = list(re.finditer(pattern, text[:end]))
    if not found:
        return data + random.choice(choices).encode()
    start, stop = random.choice(found).span()
    return (text[:start] + random.choice(choices) + text[stop:]).encode()


def _with_line(data, random, times):
    lines = data.splitlines(keepends=True)
    at = random.randrange(len(lines))
    return b"".join([*lines[:at], *[lines[at]] * times, *lines[at + 1 :]])


def _with_column(data, random, change):
    rows = [line.split(",") for line in data.decode().splitlines()]
    at = random.randrange(max(map(len, rows)))
    changed = [[*row[:at], *change(number, row[at : at + 1]), *row[at + 1 :]] for number, row in enumerate(rows)]
    return "".join(",".join(row) + "\n" for row in changed).encode()


def deleted(data, random):
    return None


def emptied(data, random):
    return random.choice([b"", b"\n", data.splitlines(keepends=True)[0]])


def truncated(data, random):
    return data[: random.randrange(len(data))]


def junk(data, random):
    start = random.choice([b"", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe", b"\xd0\xcf\x11\xe0", b"{", b"[" * 3000])
    return random.choice([start + random.randbytes(200), gzip.compress(data, mtime=0)[:-9], data + random.randbytes(9)])


def line_lost(data, random):
    return _with_line(data, random, 0)


def line_twice(data, random):
    return _with_line(data, random, 2)


def wrong_number(data, random):
    return _replaced(data, random, _NUMBER, NUMBERS)


def wrong_word(data, random):
    """Another of the file's words is more often valid than a new one, and so gets further."""
    return _replaced(data, random, _WORD, ["x", "", *re.findall(_WORD, data.decode())])


def wrong_value(data, random):
    return _replaced(data, random, r'(?<== )(?:"[^"\n]*"|\[[^\]\n]*\]|[\w.-]+)', VALUES)


def wrong_cell(data, random):
    return _replaced(data, random, _CELL, CELLS)


def wrong_heading(data, random):
    heading = re.search(r"(?m)^[^#\n].*$", data.decode())
    return _replaced(data, random, _CELL, CELLS, heading.end())


def column_lost(data, random):
    return _with_column(data, random, lambda number, cell: [])


def column_twice(data, random):
    return _with_column(data, random, lambda number, cell: cell * 2)


def column_filled(data, random):
    filling = random.choice(("", *NUMBERS))
    return _with_column(data, random, lambda number, cell: [filling] if number else cell)


def row_filled(data, random):
    lines, filling = data.decode().splitlines(keepends=True), random.choice(("", *NUMBERS))
    at = random.randrange(len(lines))
    return "".join([*lines[:at], re.sub(_NUMBER, filling, lines[at]), *lines[at + 1 :]]).encode()


OF_ANY_TEXT = (deleted, emptied, truncated, junk, line_lost, line_twice, *[wrong_number, wrong_word] * 3)
OF_SETTINGS = (*OF_ANY_TEXT, *[wrong_value] * 6)
OF_SHEETS = (*OF_ANY_TEXT, *[wrong_cell] * 3, wrong_heading, column_lost, column_twice, column_filled, row_filled)


def damage(path, random):
    """Damage the file in one way, and return the name of that way."""
    way = random.choice({".toml": OF_SETTINGS, ".csv": OF_SHEETS}.get(path.suffix, OF_ANY_TEXT))
    if (data := way(path.read_bytes(), random)) is None:
        path.unlink()
    else:
        path.write_bytes(data)
    return way.__name__
