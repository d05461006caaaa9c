"""What files that no reader knows seem to hold, and a layout to start from."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from modis.io_managers.readers.blocks import ADJUSTED_TOTAL, ADJUSTMENTS, TOTAL
from modis.io_managers.readers.draft_words import COLUMN_WORDS, ROW_WORDS, SYMMETRIC_ROW_WORDS, TITLE_WORDS, TRANSACTION
from modis.io_managers.readers.layout_file import YEAR, plain
from modis.io_managers.readers.subtotals import OF_WHICH
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid, read_grids
from modis.model.accounts import cpa
from modis.model.accounts.supply_use import FINAL_PURCHASERS
from modis.model.basics.errors import InputError

MOST_LINES = 5  # on what the files hold
SIDE = 4  # the columns at the left in which labels and codes are sought
_CODE = re.compile(r"(?=.*[0-9])[\w.+/-]{1,14}|[A-Z]{1,3}(?:[_-][A-Z]{1,3})?")
_MARKS = ("-", ".", "..", "...", "\u2013", "\u2014", ":", "n/a")
_HEAD = """\
# A draft, guessed from the headings. Check each line against the files; docs/layouts.md explains them.
# Rows and columns are counted from 1, and * in a text stands for anything."""


@dataclass
class Seen:
    """A block of figures with labels above and beside it. Positions are counted from 0."""

    file: str
    grid: Grid
    title: str
    body: list[int]
    label_row: int
    code_row: int | None
    label_column: int
    code_column: int | None
    kind: str = ""
    year_column: str = ""
    where: dict[str, str] = field(default_factory=dict)
    codes: dict[str, list[str]] = field(default_factory=dict)  # by axis, as the next two are
    roles: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    others: dict[str, list[str]] = field(default_factory=dict)

    def headings(self, axis: str) -> list[tuple[str, str]]:
        """Each line's code and its whole label."""
        text, first = self.grid.text, max(self.label_column, self.code_column or 0) + 1
        if axis == "rows":
            at = self.code_column
            cells = [(None if at is None else text(row, at), text(row, self.label_column)) for row in self.body]
        else:
            at, columns = self.code_row, range(first, len(self.grid.rows[self.label_row]))
            cells = [(None if at is None else text(at, k), text(self.label_row, k)) for k in columns]
        first_words = [
            ((*label.split(), "")[0].rstrip(".:)") if code is None else code, label) for code, label in cells
        ]
        return [(" ".join(code.split()), " ".join(label.split())) for code, label in first_words if code or label]

    def __str__(self) -> str:
        name = f"sheet '{self.grid.sheet}'" if self.grid.sheet else PurePath(self.file).name
        where = f"{name}, rows {self.label_row + 1}-{self.body[-1] + 1}"
        if not self.kind:
            return f"{where}: figures, but no table of supply or use"
        sizes = f"{len(self.codes['rows'])} commodities and {len(self.codes['columns'])} sectors"
        return f"{where}: seems to be {self.kind.replace('_', ' ')}, with {sizes}"


def draft(files: Mapping[str, bytes]) -> tuple[list[str], str | None]:
    """A line on each of the first blocks of figures, and a layout if any seems to be a table of accounts."""
    seen = [each for name, data in files.items() for grid in read_grids(name, data) for each in _blocks(name, grid)]
    for each in seen:
        _interpret(each)
    tables = [each for each in seen if each.kind]
    return _summary(tables or seen), _layout(tables) if tables else None


def _summary(seen: Sequence[Seen]) -> list[str]:
    """Blocks that differ only in their year are told once, and so are those of a sheet without tables."""
    alike: dict[object, list[Seen]] = {}
    for each in seen:
        alike.setdefault((_pattern(each.grid.source), each.kind, each.kind and each.label_row), []).append(each)
    lines = [f"{first}" + f"; {len(more)} more like it" * bool(more) for first, *more in alike.values()]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES - 1 :] = [f"there are {len(lines) - MOST_LINES + 1} more blocks of figures"]
    return lines


def _is_number(cell: object) -> bool:
    if not isinstance(cell, str):
        return True
    try:
        return bool(cell) and cell[-1] in "0123456789)" and numbers.parse(cell, ".") is not None
    except InputError:
        return False


def _blocks(file: str, grid: Grid) -> Iterator[Seen]:
    """Rows of headings have text beyond the first columns, and a run of them begins a table."""

    def words(row: int) -> int:
        cells = grid.rows[row][1:]
        texts = sum(isinstance(cell, str) and cell not in ("", *_MARKS) and not _is_number(cell) for cell in cells)
        return texts if texts > sum(map(_is_number, cells)) else 0

    headers = [row for row in range(len(grid.rows)) if words(row) > 1]
    runs = [row for row in headers if row - 1 not in headers]
    for start, end in zip(runs, [*runs[1:], len(grid.rows)], strict=False):
        top = [row for row in headers if start <= row < end]
        label_row = max(top, key=lambda row: sum(len(text) for text in grid.texts(row)))
        code_row = next((row for row in (label_row + 1, label_row - 1) if _is_row_of_codes(grid, row, top)), None)
        below = range(max(*top, code_row or 0) + 1, end)
        body = [row for row in below if any(map(_is_number, grid.rows[row][1:]))]
        if len(body) > 1:
            above = (text for row in range(max(start - 6, 0), start) for text in grid.texts(row)[:SIDE])
            titles = [text for text in above if len(text) > 5 and not _is_number(text)]
            title = next((text for text in reversed(titles) if re.search(f"{YEAR}|tab", text, re.IGNORECASE)), "")
            yield _filtered(Seen(file, grid, title, body, label_row, code_row, *_side(grid, body, label_row)))


def _filtered(seen: Seen) -> Seen:
    """Columns before the labels may say each row's year, or its prices. The first of those is taken."""
    for k in range(min(seen.label_column, SIDE if seen.code_column is None else seen.code_column)):
        heading, texts = seen.grid.text(seen.label_row, k), [seen.grid.text(row, k) for row in seen.body]
        if heading and all(texts) and len(set(texts)) <= len(texts) / 2:
            seen.body = [row for row, text in zip(seen.body, texts, strict=True) if text == texts[0]]
            if re.fullmatch(YEAR, texts[0]):
                seen.year_column = heading
            else:
                seen.where[heading] = texts[0]
    return seen


def _is_row_of_codes(grid: Grid, row: int, headers: Sequence[int]) -> bool:
    """Short texts; or running numbers, with no label beside them."""
    if not 0 <= row < len(grid.rows) or len(texts := [text for text in grid.texts(row)[1:] if text]) < 2:
        return False
    if row in headers:
        return sum(bool(_CODE.fullmatch("".join(text.split()))) for text in texts) > len(texts) / 2
    ordinals = [int(text) for text in texts if text.isascii() and text.isdigit()]
    return len(ordinals) > 0.8 * len(texts) and ordinals == sorted(set(ordinals)) and not grid.text(row, 0)


def _side(grid: Grid, body: Sequence[int], label_row: int) -> tuple[int, int | None]:
    """The column of labels has the most text that varies. A column of codes beside it has no code twice."""
    columns = [[grid.text(row, k) for row in body] for k in range(SIDE)]
    label = max(range(SIDE), key=lambda k: sum(len(text) for text in set(columns[k]) if not _is_number(text)))
    for k in (k for k in (label - 1, label + 1) if 0 <= k < SIDE):
        codes = [text for text in columns[k] if text]
        heading = plain(grid.text(label_row, k))
        is_headed_so = k < label or not heading or any(word in heading for word in ("cod", "kod", "cpa", "nace"))
        if is_headed_so and len(set(codes)) > 0.9 * len(codes) and sum(map(bool, map(_CODE.fullmatch, codes))) > 1:
            return label, k
    return label, None


def _shape(code: str) -> str:
    """A regular expression for codes like this one."""
    return re.sub(r"[0-9]+", r"[0-9]+", re.sub(r"[A-Z]+", "[A-Z]+", re.escape(code)))


def _detail(headings: Sequence[tuple[str, str]]) -> list[bool]:
    """Commodities and sectors come first, and most have codes of one shape. Other lines may have codes too."""
    has_code = [
        bool(_CODE.fullmatch(code) or cpa.span(code))
        and not OF_WHICH.match(label.removeprefix(code))
        and not plain(label).endswith(" total")
        for code, label in headings
    ]
    shapes = [_shape(code) if has else None for (code, _), has in zip(headings, has_code, strict=True)]
    usual = max((shape for shape in shapes if shape), key=shapes.count, default="")
    is_transaction = [bool(re.fullmatch(TRANSACTION, code)) for code, _ in headings]
    last = max((at for at, shape in enumerate(shapes) if shape == usual and not is_transaction[at]), default=-1)
    return [
        has_code[at] and (at <= last or (bool(cpa.span(code)) and not is_transaction[at]))
        for at, (code, _) in enumerate(headings)
    ]


def _interpret(seen: Seen) -> None:
    def sort(axis: str, words: Mapping[str, str]) -> None:
        seen.codes[axis], seen.roles[axis], seen.others[axis] = [], {}, []
        headings = seen.headings(axis)
        for (code, label), is_detail in zip(headings, _detail(headings), strict=True):
            texts = [label, code, label.removeprefix(code)] if _CODE.fullmatch(code) else [label or code]
            fitting = (role for role, each in words.items() for text in texts if re.fullmatch(each, plain(text)))
            if is_detail:
                seen.codes[axis].append(code)
            elif role := next(fitting, ""):
                is_adjusted = role == TOTAL and not seen.roles[axis].keys().isdisjoint(ADJUSTMENTS)
                if role != TOTAL or not seen.roles[axis].keys() & {"wage_costs", "value_added"}:
                    seen.roles[axis].setdefault(ADJUSTED_TOTAL if is_adjusted else role, []).append(label or code)
            else:
                seen.others[axis].append(label or code)

    sort("columns", COLUMN_WORDS)
    sort("rows", ROW_WORDS)
    columns, named = seen.roles["columns"], plain(f"{seen.title} {seen.grid.sheet} {seen.file.rpartition('/')[2]}")
    is_use = not columns.keys().isdisjoint(FINAL_PURCHASERS) or "wage_costs" in seen.roles["rows"]
    if len(seen.codes["rows"]) < 2 or not (is_use or "imports" in columns):
        return
    layer = next((kind for kind, words in TITLE_WORDS.items() if re.search(words, named)), "use")
    seen.kind = layer if is_use else "supply"
    if seen.kind == "use" and any(re.fullmatch(SYMMETRIC_ROW_WORDS["imports"], plain(x)) for x in seen.others["rows"]):
        seen.kind = "symmetric"
        sort("rows", SYMMETRIC_ROW_WORDS | ROW_WORDS)
    seen.kind = "" if seen.kind == "domestic" else seen.kind
    if re.search("previous.year|old prices|pyp|t-1", named):
        seen.kind = f"{seen.kind}_at_previous_prices" if seen.kind in ("supply", "use") else ""


def _quoted(text: object) -> str:
    return json.dumps(text, ensure_ascii=False)


def _pattern(text: str) -> str:
    """As it stands, with any year left open."""
    return re.sub(YEAR, "*", " ".join(text.split()).replace("[", "[[]"))


def _layout(tables: Sequence[Seen]) -> str:
    shapes = dict.fromkeys(_shape(code) for each in tables for codes in each.codes.values() for code in codes)
    lines = [_HEAD, f"codes = '{'|'.join(shapes)}'  # of commodities and sectors"]
    dated = {_pattern(text) for each in tables for text in (each.title, each.grid.sheet) if re.search(YEAR, text)}
    if year_column := next((each.year_column for each in tables if each.year_column), ""):
        lines.append(f"year_column = {_quoted(year_column)}")
    elif dated:
        lines.append(f"year_title = {_quoted(min(dated) if len(dated) == 1 else '*')}")
    else:
        lines.append("# year = 2020  # or give --year")
    cells = {cell for each in tables for row in each.body for cell in each.grid.rows[row]}
    if marks := [mark for mark in _MARKS if mark in cells]:
        lines.append(f"empty = {_quoted(marks)}  # marks for nothing; take out any that means unknown")
    return "\n\n".join(["\n".join(lines), *dict.fromkeys(map(_table, tables))]) + "\n"


def _table(seen: Seen) -> str:
    kind = seen.kind.removesuffix("_at_previous_prices")
    settings: dict[str, object] = {"kind": kind, "previous_prices": kind != seen.kind or None}
    settings["file"] = _pattern(seen.file.rpartition("/")[2])
    settings["sheet"] = _pattern(seen.grid.sheet) or None
    for name in ("label_row", "code_row", "label_column", "code_column"):
        settings[name] = None if getattr(seen, name) is None else getattr(seen, name) + 1
    lines = ["[[table]]", *(f"{name} = {_quoted(value)}" for name, value in settings.items() if value is not None)]
    lines += [f"where.{_quoted(heading)} = {_quoted(text)}" for heading, text in seen.where.items()]
    for axis in ("columns", "rows"):
        for role, labels in seen.roles[axis].items():
            lines.append(f"{axis}.{role} = {_quoted([*dict.fromkeys(labels)])}")
        if others := seen.others[axis]:
            lines.append(f"# These {axis} have no role. Give them one, or skip them:")
            lines.append(f"# {axis}.skip = {_quoted([*dict.fromkeys(others)][:40])}")
    return "\n".join(lines)
