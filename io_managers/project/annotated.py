"""A table that is written anew, with all that its user wrote around the figures: titles, comments and remarks."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress

from modis.io_managers.project.carried import as_csv
from modis.io_managers.project.scenario_sheet import BASE_VALUE, OWNER, column_name
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid, is_comment
from modis.model.basics.errors import InputError
from modis.model.scenarios.resolver import Remarks

Cells = Mapping[str, object]  # by the name of the column
_OF_TEMPLATE = ("label", "unit", "description")


class OldTable:
    """As the user left it. `figures` names the columns that hold numbers, besides the years."""

    def __init__(self, grid: Grid, header: int, figures: Collection[str] = ()) -> None:
        self.grid, self.header, self.body = grid, header, set(grid.body(header))
        self.names: dict[int, str] = {}
        self.remarks: dict[str, str] = {}  # their headings as written, by name
        for column, heading in enumerate(grid.texts(header)):
            name = column_name(heading)
            while name and name in self.names.values():  # remarks may share a heading
                name += "'"
            if name:
                self.names[column] = name
            if column in grid.notes(header) or name == OWNER:
                self.remarks[name] = heading
        self._figures = {column for column, name in self.names.items() if name in figures or name.isdigit()}

    def cells(self, row: int) -> dict[str, object]:
        """The filled ones. Figures become numbers, since the new file may have another decimal mark."""
        cells = dict[str, object]()
        for column in self.grid.filled(row):
            if (name := self.names.get(column)) and name != BASE_VALUE:
                cells[name] = self.grid.text(row, column)
                with suppress(InputError):  # an ambiguous figure stays as it was written
                    cells[name] = self.grid.number(row, column) if column in self._figures else cells[name]
        return cells

    def remarks_of(self, row: int) -> Cells:
        return {name: cell for name, cell in self.cells(row).items() if name in self.remarks}

    def is_remarked_on(self, row: int) -> bool:
        """What the template says of each of its rows is no remark of the user's."""
        is_template = BASE_VALUE in self.names.values()
        return any(not (is_template and name in _OF_TEMPLATE) for name in self.remarks_of(row))

    def is_commented_out(self, row: int) -> bool:
        """Whether a comment is a row of the table, as opposed to a sentence that has commas in it."""
        filled = [*self.grid.filled(row)]
        figures = [self.grid.text(row, column) for column in filled if column in self._figures]
        fits = all(column in self.names for column in filled) and all(map(numbers.is_number, figures))
        is_whole_row = len(self.grid.rows[row]) > max(self.names)
        return fits and len(filled) > 1 and (bool(figures) or is_whole_row)


class NewTable:
    """The `headings` come first. Any other column is a remark, or a year that only commented-out rows have."""

    def __init__(self, headings: Iterable[object]) -> None:
        self._headings = [str(heading) for heading in headings]
        self._remarks: dict[str, str] = {}
        self._titles: list[str] = []
        self._lines: list[Cells | str] = []

    def add_title(self, text: str) -> None:
        self._titles.append(f"# {text}")

    def add_row(self, cells: Cells) -> None:
        self._lines.append(cells)

    def add_comment(self, text: str) -> None:
        self._lines.append(text if is_comment(text) else f"# {text}")

    def add_sheet(self, grid: Grid) -> None:
        """A workbook's sheet that holds no table becomes comments."""
        if sentences := [text for row in range(len(grid.rows)) if (text := _sentence(grid, row))]:
            for text in (f"The sheet '{grid.sheet}':", *sentences):
                self.add_comment(text)

    def rewrite(self, old: OldTable, converted: Mapping[str, Sequence[Cells]]) -> None:
        """`converted` has what each row has become, by its place. A remarked row that is gone is commented out."""
        self.take_heading(old)
        for row in range(old.header + 1, len(old.grid.rows)):
            if row not in old.body:
                self._take_comment(old, row)
            elif new_rows := converted.get(old.grid.place(row)):
                self._lines += [{**cells, **old.remarks_of(row)} for cells in new_rows]
            elif old.is_remarked_on(row):
                self._comment_out(old.cells(row))

    def take_heading(self, old: OldTable) -> None:
        """Its titles, and its columns of remarks. A later sheet's titles stand above its own rows."""
        self._remarks = self._remarks | old.remarks
        for title in filter(None, (_sentence(old.grid, row) for row in range(old.header))):
            (self._lines if self._lines else self._titles).append(title)

    def take_comments(self, old: OldTable, but: Collection[str]) -> None:
        """Those below its header, without its rows. `but` are sentences to leave behind."""
        for row in range(old.header + 1, len(old.grid.rows)):
            if row not in old.body and _sentence(old.grid, row).removeprefix("# ") not in but:
                self._take_comment(old, row)

    def _take_comment(self, old: OldTable, row: int) -> None:
        if old.is_commented_out(row):
            self._comment_out(old.cells(row))
        elif sentence := _sentence(old.grid, row):
            self._lines.append(sentence)

    def _comment_out(self, cells: Cells) -> None:
        first = str(cells.get(self._headings[0], ""))
        self._lines.append({**cells, self._headings[0]: first if is_comment(first) else f"# {first}".strip()})

    def as_csv(self) -> bytes:
        rows = [line for line in self._lines if not isinstance(line, str)]
        others = dict.fromkeys(name for row in rows for name in row if name not in self._headings)
        other_years = sorted(name for name in others if name.isdigit())
        passed = [year for year in other_years if year < self._headings[-1]]
        columns = {name: name for name in (*self._headings, *other_years[len(passed) :])}
        columns |= self._remarks | {
            name: name for name in Remarks._fields if name in others and name not in self._remarks
        }
        for year in passed:
            columns[year] = f"# {year}"
        lines = ([line] if isinstance(line, str) else [line.get(name, "") for name in columns] for line in self._lines)
        return as_csv([*([title] for title in self._titles), [*columns.values()], *lines])


def _sentence(grid: Grid, row: int) -> str:
    """A line as one comment; empty if the line is."""
    text = f"{grid.delimiter or ''} ".join(text for text in grid.texts(row) if text)
    return text if is_comment(text) or not text else f"# {text}"
