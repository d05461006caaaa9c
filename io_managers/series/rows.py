"""What every reader of series gives, and what they share."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from modis.io_managers.readers.observations import one_country
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError
from modis.model.series.reported import AMECO, Reported
from modis.model.series.vocabulary import Name

MISSING = frozenset({"na", "n/a", "n.a.", "nan", "null", ":", ".", "..", "...", "…"})


@dataclass(frozen=True)
class Row:
    series: Reported
    file: str
    note: str = ""
    is_marked: bool = True  # the source or the user has said where its forecasts begin
    comments: dict[str, str] = field(default_factory=dict)  # the user's, by their heading

    @property
    def key(self) -> tuple[str, Name]:
        return self.series.publisher, self.series.name

    @property
    def subject(self) -> tuple[str, str]:
        """What it tells, in whichever form: debt in money or as a share, and a volume as an index or as growth."""
        name = self.series.name
        is_volume = name.form in ("volume", "growth") or name.definition.kind == "index"
        return name.subject + " volume" * is_volume, name.industry

    def with_series(self, **changes: Any) -> "Row":
        return replace(self, series=replace(self.series, **changes))


@dataclass
class Download:
    """What one file holds for the country."""

    file: str
    rows: list[Row]
    publisher: str = ""  # none for a sheet
    lacks_country: str = ""  # the fault, for a file that may well be without it
    remarks: list[str] = field(default_factory=list)
    comments: list[dict[str, str]] = field(default_factory=list)  # a sheet's commented lines, by heading


def chosen_country(source: str, present: Collection[str], wanted: str | None) -> tuple[str, str]:
    """The file's name for the country, and our code."""
    own = one_country(source, present, wanted)
    return own, country_code(own)


def of_country(
    source: str, publisher: str, present: Collection[str], wanted: str | None, rows: Callable[[str, str], list[Row]]
) -> Download:
    """A publisher's file. `rows` reads it, given the file's name for the country and our code."""
    try:
        own, code = chosen_country(source, present, wanted)
    except InputError as error:
        if wanted is None:
            raise
        remark = f"{source}: it has no data for {wanted}, and is not used"
        return Download(source, [], publisher, error.faults[0], [remark] * (publisher != AMECO))
    return Download(source, rows(own, code), publisher)


def year_columns(grid: Grid, header: int) -> dict[int, int]:
    """The year of each column that is headed by one."""
    years = {k: int(text) for k, text in enumerate(grid.texts(header)) if numbers.is_year(text)}
    if twice := [k for k, year in years.items() if list(years.values()).count(year) > 1]:
        raise InputError(f"{grid.place(header, twice[-1])}: the year {years[twice[-1]]} stands twice")
    return years


def figures_of(
    grid: Grid, row: int, years: dict[int, int], about: str, missing: Iterable[str] = ()
) -> dict[int, float]:
    faults, figures, marks = Faults(), {}, MISSING | {mark.lower() for mark in missing}
    for column, year in years.items():
        cell = grid.cell(row, column)
        if cell != "" and not (isinstance(cell, str) and cell.lower() in marks):
            with faults.caught():
                figures[year] = float(grid.number(row, column, f"{about}, {year}"))  # type: ignore[arg-type]
    faults.stop_if_any()
    return figures


def refuse_if_cut(grid: Grid, header: int, row: int, last_column: int) -> None:
    """A publisher fills every cell, so a short line in a text file is the end of one that was cut."""
    if grid.delimiter and len(grid.rows[row]) <= last_column and row == len(grid.rows) - 1:
        raise InputError(
            f"{grid.place(row)}: the line ends before {grid.text(header, last_column)}; is the file whole?"
        )
