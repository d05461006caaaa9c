"""Tables with a heading for each column and a record on each row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from modis.io_managers.text import error_values
from modis.io_managers.text.grids import REMARKS, Grid, name_of
from modis.model.basics.errors import Faults, InputError, unknown


@dataclass(frozen=True)
class Record:
    grid: Grid
    row: int
    columns: dict[str, int]

    @property
    def place(self) -> str:
        return self.grid.place(self.row)

    def text(self, name: str, default: str | None = None) -> str:
        text = self.grid.text(self.row, self.columns[name]) if name in self.columns else ""
        if text and name not in REMARKS:
            self.grid.refuse_error(self.row, self.columns[name])
        if not text and default is None:
            raise InputError(f"{self.place}: {name} is missing")
        return text or default or ""

    def keyword(self, name: str, default: str | None = None) -> str:
        """Text in which case and spacing do not count, nor the decimals that a spreadsheet gives a whole number."""
        return re.sub(r"^([0-9]+)[.,]0*$", r"\1", name_of(self.text(name, default)))

    def choice(self, name: str, choices: Sequence[str], default: str | None = None) -> str:
        chosen = self.keyword(name, default)
        if chosen not in choices:
            raise InputError(f"{self.place}: {unknown(name.replace('_', ' '), chosen, choices)}")
        return chosen

    def optional(self, name: str, is_per_cent: bool = False) -> float | None:
        return self.grid.number(self.row, self.columns[name], name, is_per_cent) if name in self.columns else None

    def number(self, name: str) -> float:
        number = self.optional(name)
        if number is None:
            raise InputError(f"{self.place}: {name} is missing")
        return number

    def year(self, name: str = "year") -> int:
        year = self.number(name)
        if year != int(year) or not 1800 <= year <= 2200:
            raise InputError(f"{self.place}: {year:g} is not a year")
        return int(year)


def records(grid: Grid, header: int, headings: Sequence[str], faults: Faults) -> Iterator[Record]:
    """The records below the header. Any heading but these and remarks is an error, lest a column be lost."""
    columns: dict[str, int] = {}
    wrong = Faults()
    for column, text in enumerate(grid.texts(header)):
        name = name_of(text)
        if error_values.is_error(text):
            wrong.add(f"{grid.place(header, column)}: {error_values.cause(text)}")
        elif name in columns:
            wrong.add(f"{grid.place(header, column)}: the heading '{text}' stands twice")
        elif name in headings:
            columns[name] = column
        elif name and column not in grid.notes(header):
            wrong.add(f"{grid.place(header, column)}: {unknown('heading', text, headings)}")
    wrong.stop_if_any()
    for row in grid.body(header):
        try:
            grid.refuse_strays(header, row)
        except InputError as error:
            faults.found += error.faults
        else:
            yield Record(grid, row, columns)
