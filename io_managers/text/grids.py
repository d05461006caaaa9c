"""Any text file or workbook as grids of cells that know their place."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from modis.io_managers.text import decoding, error_values, limits, numbers
from modis.io_managers.text.cells import Cell, PerCent, Shorten
from modis.io_managers.text.notation import Notation
from modis.io_managers.text.workbooks import is_workbook, read_sheets
from modis.model.basics.errors import InputError

# Headings that no reader minds.
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "label", "unit", "source")
# Headings over codes, which may look like numbers: 10.1.
_CODES = (
    *("item", "commodity", "sector", "purchaser", "product", "input", "account", "purpose", "aggregate"),
    *("consumption_item", "supply", "use", "bridge", "emitter", "income_group"),
)
_FOOTER = re.compile(r"(sources?|notes?|kilde|fonte|fuente|quelle) ?:", re.IGNORECASE)


@dataclass
class Grid:
    """A text file, or one sheet of a workbook. An empty cell is an empty string."""

    source: str
    rows: list[list[Cell]]
    delimiter: str | None = None  # None in a workbook
    lines: list[int] = field(default_factory=list)
    sheet: str = ""
    header: int | None = None  # once it has been found
    _notes: dict[int, set[int]] = field(default_factory=dict, init=False, repr=False, compare=False)
    _ambiguity: str = field(default="", init=False, repr=False, compare=False)

    def place(self, row: int, column: int | None = None) -> str:
        if self.delimiter is not None:
            return f"{self.source}, line {self.lines[row]}" + ("" if column is None else f", column {column + 1}")
        if column is None:
            return f"{self.source}, row {row + 1}"
        return f"{self.source}, cell {column_letters(column)}{row + 1}"

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def text(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def texts(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(len(self.rows[row]))]

    def number(self, row: int, column: int, about: str = "", is_per_cent: bool = False) -> float | None:
        """The cell's number, or None if it is empty. `about` says what the cell is, for the error."""
        number = self._parsed(row, column, about, is_per_cent)
        if number is not None and abs(number) > limits.FIGURE:
            raise InputError(f"{self.place(row, column)}{f' ({about})' if about else ''}: {number:g} is too large")
        return number

    def _parsed(self, row: int, column: int, about: str, is_per_cent: bool) -> float | None:
        cell = self.cell(row, column)
        if not isinstance(cell, str):
            return cell
        if not cell:
            return None
        mark = numbers.doubtful_mark(cell)
        decimal = self.notation.decimal(mark, is_per_cent or "%" in cell) if mark else None
        try:
            return numbers.parse(cell, decimal)
        except InputError as error:
            cause = error_values.cause(cell) if error_values.is_error(cell) else error
            fault = f"{self.place(row, column)}{f' ({about})' if about else ''}: {cause}"
            if mark:  # they all have one cause, so the first speaks for the rest
                fault = self._ambiguity = self._ambiguity or fault + self.notation.advice(mark)
            raise InputError(fault) from None

    @cached_property
    def notation(self) -> Notation:
        """Titles, comments, notes and codes have no say in it."""
        rows, mute = self.rows, set[int]()
        if self.header is not None:
            rows = [self.rows[row] for row in self.body(self.header)]
            mute = self.wordy(self.header)
        columns = defaultdict[int, set[str]](set)
        for row in rows:
            for k, cell in enumerate(row):
                if cell and isinstance(cell, str) and not isinstance(cell, PerCent) and k not in mute:
                    columns[k].add(cell)
        return Notation([*columns.values()], self.delimiter, are_figures=self.header is not None)

    def find_header(self, accepts: Callable[[list[str]], object]) -> int | None:
        """The first row whose names `accepts` likes. Titles may stand above it, and so may a header behind a #."""
        rows = sorted(range(min(len(self.rows), 50)), key=self._begins_with_hash)
        found = next((row for row in rows if accepts(self._names(row))), None)
        self.header = self.header if found is None else found
        return found

    def _begins_with_hash(self, row: int) -> bool:
        return is_comment(self.text(row, 0)) and self.text(row, 0) != "#"  # that alone may head the rows' numbers

    def _names(self, row: int) -> list[str]:
        return [name_of(cell) if isinstance(cell, str) else "0" for cell in self.rows[row]]

    def notes(self, header: int) -> set[int]:
        """The columns that are headed as remarks, or with a #."""
        if header not in self._notes:
            headings = enumerate(self.texts(header))
            self._notes[header] = {k for k, text in headings if name_of(text) in REMARKS or is_comment(text)}
        return self._notes[header]

    def wordy(self, header: int) -> set[int]:
        """The columns of notes and of codes, in which nothing is a figure."""
        return self.notes(header) | {k for k, name in enumerate(self._names(header)) if name in _CODES}

    def filled(self, row: int) -> Iterator[int]:
        """The columns in which the row has something."""
        return (column for column, cell in enumerate(self.rows[row]) if cell != "")

    def body(self, header: int) -> Iterator[int]:
        """The rows below the header, but for empty rows and comments."""
        for row in range(header + 1, len(self.rows)):
            if self.rows[row].count("") < len(self.rows[row]) and not self._is_remark(header, row):
                yield row

    def _is_remark(self, header: int, row: int) -> bool:
        """Whether the row is a comment or a line such as `Source:`. A note in front does not make its row one."""
        first = next(self.filled(row))
        text, notes = self.text(row, first), self.notes(header)
        if first in notes and text != "#":
            own = next((column for column in self.filled(row) if column not in notes), None)
            if own is not None and is_comment(self.text(row, own)):
                return True
            is_prose = own is None or (len(self.rows[row]) < len(self.rows[header]) and not self._has_amount(row))
            return is_prose and bool(is_comment(text) or _FOOTER.match(text))
        if is_comment(text):
            return True
        is_rule_off = not text.strip("#")
        return bool(is_rule_off or _FOOTER.match(text)) and not self._has_amount(row)

    def _has_amount(self, row: int) -> bool:
        return any(is_amount(text) for text in self.texts(row) if text.strip("#"))

    def refuse_error(self, row: int, column: int) -> None:
        if error_values.is_error(text := self.text(row, column)):
            raise InputError(f"{self.place(row, column)}: {error_values.cause(text)}")

    def refuse_strays(self, header: int, row: int) -> None:
        """Refuse a row of the body whose cells cannot be placed: by their headings, or by what the row begins with."""
        notes = self.notes(header)
        columns = [column for column in self.filled(row) if column not in notes]
        for column in columns[:1]:
            self.refuse_error(row, column)
            if _FOOTER.match(text := self.text(row, column)):
                raise InputError(
                    f"{self.place(row)}: it begins as a remark, with '{text}', but has figures; "
                    "put a # first to leave it out"
                )
        for column in columns:
            heading = self.cell(header, column)
            if heading == "":
                hint = "; a decimal comma needs quotes in this file" if self.delimiter == "," else ""
                raise InputError(f"{self.place(row, column)}: '{self.text(row, column)}' stands under no heading{hint}")
            if isinstance(heading, str):
                self.refuse_error(header, column)


def is_comment(text: str) -> bool:
    return text.startswith("#") and not error_values.is_error(text)


def is_amount(text: str) -> bool:
    """A number, or the error that stands for one. A year does not count, since titles and sources have them."""
    return (numbers.is_number(text) and not numbers.is_year(text)) or error_values.is_error(text)


def column_letters(column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


@lru_cache(maxsize=20_000)
def name_of(text: str) -> str:
    """A keyword as it is spelt here, however it was typed."""
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def read_grids(name: str, data: bytes, shorten: Shorten | None = None) -> list[Grid]:
    """The file's grids, told by its content."""
    try:
        data = decoding.unpack(data)
        if is_workbook(data):
            sheets = read_sheets(data, shorten)
            several = len(sheets) > 1
            return [
                Grid(f"{name}, sheet '{sheet}'" if several else name, rows, sheet=sheet)
                for sheet, rows in sheets.items()
            ]
        rows, lines, delimiter = decoding.split(decoding.decode(data))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return [Grid(name, [[cell.strip() for cell in row] for row in rows], delimiter, lines)]
