"""Any text file or workbook as grids of cells that know their place."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from python_calamine import CalamineError, CalamineWorkbook

from modis.io_managers import decoding, numbers
from modis.model.errors import InputError

Cell = str | float
REMARKS = ("note", "notes", "comment", "comments", "label", "unit", "source")  # headings that no reader minds

# The fast reader sees neither per-cent formats, nor errors, nor formulas that were never calculated.
_HIDDEN_FAULT = rb't="e"|</(?:\w+:)?f>\s*(?:<(?:\w+:)?v\s*/>|<v></v>|</(?:\w+:)?c>)'


@dataclass
class Grid:
    """A text file, or one sheet of a workbook. An empty cell is an empty string."""

    source: str
    rows: list[list[Cell]]
    delimiter: str | None = None  # None in a workbook
    lines: list[int] = field(default_factory=list)

    def place(self, row: int, column: int | None = None) -> str:
        if self.delimiter is not None:
            return f"{self.source}, line {self.lines[row]}" + ("" if column is None else f", column {column + 1}")
        if column is None:
            return f"{self.source}, row {row + 1}"
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{self.source}, cell {letters}{row + 1}"

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def text(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def texts(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(len(self.rows[row]))]

    def number(self, row: int, column: int, about: str = "") -> float | None:
        """The cell's number, or None if it is empty. `about` says what the cell is, for the error."""
        cell = self.cell(row, column)
        if not isinstance(cell, str):
            return cell
        try:
            return numbers.parse(cell, self._decimal, self.delimiter == ",") if cell else None
        except InputError as error:
            raise InputError(f"{self.place(row, column)}{f' ({about})' if about else ''}: {error}") from None

    @cached_property
    def _decimal(self) -> str | None:
        marks = numbers.decimal_marks(cell for row in self.rows for cell in row if isinstance(cell, str))
        return marks.pop() if len(marks) == 1 else None

    def find_header(self, accepts: Callable[[list[str]], object]) -> int | None:
        """The first row whose names `accepts` likes. Titles may stand above it."""
        rows = range(min(len(self.rows), 50))
        return next((row for row in rows if accepts([name_of(text) for text in self.texts(row)])), None)

    def body(self, header: int) -> Iterator[int]:
        """The rows below the header, but for empty rows and comments."""
        for row in range(header + 1, len(self.rows)):
            first = next((cell for cell in self.rows[row] if cell != ""), "#")
            if not (isinstance(first, str) and first.startswith("#")):
                yield row

    def refuse_strays(self, header: int, row: int) -> None:
        for column, cell in enumerate(self.rows[row]):
            if cell != "" and self.cell(header, column) == "":
                hint = "; a decimal comma needs quotes in this file" if self.delimiter == "," else ""
                raise InputError(f"{self.place(row, column)}: '{self.text(row, column)}' stands under no heading{hint}")


def name_of(text: str) -> str:
    """A keyword as it is spelt here, however it was typed."""
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def read_grids(name: str, data: bytes) -> list[Grid]:
    """The file's grids, told by its content."""
    try:
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            sheets = _sheets(data)
            several = len(sheets) > 1
            return [Grid(f"{name}, sheet '{sheet}'" if several else name, rows) for sheet, rows in sheets.items()]
        rows, lines, delimiter = decoding.split(decoding.decode(data))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return [Grid(name, [[cell.strip() for cell in row] for row in rows], delimiter, lines)]


def _sheets(data: bytes) -> dict[str, list[list[Cell]]]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: [
                [_cell(value) for value in row]
                for row in workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            for name in workbook.sheet_names
        }
        if _hides_something(data):
            _reveal(data, sheets)
    except (CalamineError, zipfile.BadZipFile, OSError, KeyError, ValueError) as error:
        raise InputError(f"the workbook cannot be read ({error}); is it whole, and free of passwords?") from None
    return {name: rows for name, rows in sheets.items() if rows}


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).replace("\u200b", "").strip()


def _hides_something(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in names else b""
        formats = re.findall(rb"<(?:\w+:)?numFmt [^>]*%[^>]*>", styles)
        per_cent = {b"9", b"10", *re.findall(rb'numFmtId="(\d+)"', b"".join(formats))}
        cell_styles = re.findall(rb"<(?:\w+:)?xf\b[^>]*>", re.split(rb"<(?:\w+:)?cellXfs", styles)[-1])
        marks = [
            rb' s="%d"[^>]*[^/]>|' % number + rb' s="%d">' % number
            for number, style in enumerate(cell_styles)
            if per_cent & set(re.findall(rb'numFmtId="(\d+)"', style))
        ]
        hidden = re.compile(b"|".join([_HIDDEN_FAULT, *marks]))
        return any(hidden.search(archive.read(name)) for name in names if name.startswith("xl/worksheets/sheet"))


def _reveal(data: bytes, sheets: dict[str, list[list[Cell]]]) -> None:
    """Write per-cent cells as they are shown, and errors and uncalculated formulas as text."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        values, formulas = (load_workbook(io.BytesIO(data), data_only=shown) for shown in (True, False))
    for sheet in values.worksheets:
        rows = sheets.setdefault(sheet.title, [])
        for cell in (cell for row in formulas[sheet.title].iter_rows() for cell in row if cell.value is not None):
            shown = sheet[cell.coordinate]
            if shown.data_type == "e":
                text = str(shown.value)
            elif shown.value is None and cell.data_type == "f" and shown.data_type == "n":
                text = f"{cell.value} (a formula that was never calculated)"
            elif isinstance(shown.value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", shown.number_format):
                text = f"{100 * shown.value:.14e}%"
            else:
                continue
            rows.extend([] for _ in range(shown.row - len(rows)))
            row = rows[shown.row - 1]
            row.extend([""] * (shown.column - len(row)))
            row[shown.column - 1] = text
