"""An office's table of series, read by a layout: the years run across, and labels down. See docs/series.md."""

import re
import tomllib
from pathlib import PurePath
from typing import Literal

from pydantic import ValidationError

from modis.io_managers.readers.layout_file import Position, is_layout, matches
from modis.io_managers.series.rows import Download, Row, figures_of, year_columns
from modis.io_managers.text import numbers
from modis.io_managers.text.decoding import decode
from modis.io_managers.text.grids import Grid
from modis.io_managers.text.settings_faults import described
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.settings import Section
from modis.model.series.reported import Reported, in_stated_form
from modis.model.series.vocabulary import Name, name_of_series


class SeriesTable(Section):
    file: str = "*"
    sheet: str = "*"
    unit: str = ""  # of the money and persons
    label_column: Position = 1
    industry_column: Position | None = None
    industry: str = "(.*)"  # its first group is a sector's code, or one of NACE
    names: dict[str, list[str]]


class SeriesLayout(Section):
    format: Literal[1] = 1
    source: str
    country: str = ""
    empty: list[str] = []
    series: list[SeriesTable]


def is_series_layout(name: str, data: bytes) -> bool:
    return is_layout(name) and bool(re.search(rb"\[\[\s*series\s*\]\]", data.replace(b"\0", b"")))


def read_series_layout(name: str, data: bytes) -> SeriesLayout:
    try:
        layout = SeriesLayout.model_validate(tomllib.loads(decode(data)))
        for table in layout.series:
            if not re.compile(table.industry).groups:
                raise InputError("industry needs a group in brackets, which holds the code")
            for series in table.names:
                name_of_series(series)
    except ValidationError as error:
        raise InputError(*described(name, SeriesLayout, error)) from None
    except (tomllib.TOMLDecodeError, re.error, OverflowError, InputError) as error:
        raise InputError(f"{name}: {error}") from None
    return layout


def applies(layout: SeriesLayout, file: str) -> bool:
    return any(matches(PurePath(file).name, table.file) for table in layout.series)


def read(layout: SeriesLayout, file: str, grids: list[Grid]) -> Download | None:
    rows: dict[Name, Row] = {}
    faults, others = Faults(), list[str]()
    for table in (table for table in layout.series if matches(PurePath(file).name, table.file)):
        for grid in (grid for grid in grids if matches(grid.sheet, table.sheet)):
            with faults.caught():
                _read_table(layout, table, file, grid, rows, others)
    if not rows and not faults.found:
        return None
    faults.stop_if_any()
    remarks = [f"{file}: the layout gives no series for {listing(dict.fromkeys(others), 5)}"] * bool(others)
    return Download(file, list(rows.values()), remarks=remarks)


def _read_table(
    layout: SeriesLayout, table: SeriesTable, file: str, grid: Grid, rows: dict[Name, Row], others: list[str]
) -> None:
    """An empty label repeats the one above, where there are industries."""
    top = range(min(len(grid.rows), 50))
    header = next((row for row in top if sum(map(numbers.is_year, grid.texts(row))) > 1), None)
    if header is None:
        return
    years, label = year_columns(grid, header), ""
    for row in range(header + 1, len(grid.rows)):
        label = grid.text(row, table.label_column - 1) or label * bool(table.industry_column)
        series = next((name for name, texts in table.names.items() if any(matches(label, t) for t in texts)), None)
        if not any(numbers.is_number(grid.text(row, column)) for column in years):
            continue
        code = (
            re.fullmatch(table.industry, grid.text(row, table.industry_column - 1)) if table.industry_column else None
        )
        if series is None or (table.industry_column and code is None):
            others.append(label if series is None else grid.text(row, (table.industry_column or 1) - 1))
            continue
        name = name_of_series(series + (f":{code[1]}" if code else ""))
        unit = table.unit if name.form == "level" and name.definition.kind not in ("rate", "index") else ""
        figures = figures_of(grid, row, years, str(name), layout.empty)
        if name in rows and rows[name].series.figures != figures:
            raise InputError(f"{grid.place(row)}: {name} is also in {rows[name].series.place}, with other figures")
        reported = Reported(
            in_stated_form(name, unit),
            unit,
            layout.source,
            country_code(layout.country),
            max(figures),
            figures,
            grid.place(row),
        )
        rows[name] = Row(reported, file, label, is_marked=False)
