"""The project's own sheet of series, in which every source is kept: a row for each series, and a column for each year.

It is also read with the columns year and value, as the view `series` has them.
"""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import PurePath

from modis.io_managers.readers.eurostat_formats import day_of
from modis.io_managers.series.rows import MISSING, Download, Row, chosen_country, figures_of, year_columns
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid, name_of
from modis.io_managers.text.records import Record, records
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.series.reported import PUBLISHERS, Reported, in_stated_form
from modis.model.series.unit_words import unit_of
from modis.model.series.vocabulary import Name, name_of_series

MARK = b"series"
_ALWAYS_WRITTEN = ("series", "unit", "source", "country", "last_observed", "edition", "note")
_FACTS = (*_ALWAYS_WRITTEN, "industry", "published", "set_aside")
_KEPT = "kept by modis"
_LONG = ("year", "value", "is_forecast")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def is_header(names: list[str]) -> bool:
    """A year in a workbook is a number, whose name is 0."""
    return "series" in names and ({"year", "value"} <= set(names) or any(n == "0" or numbers.is_year(n) for n in names))


def read(grid: Grid, header: int, country: str | None) -> Download:
    years, faults = year_columns(grid, header), Faults()
    lines = list(records(grid, header, (*_FACTS, *(map(str, years.values()) if years else _LONG)), faults))
    if present := {line.text("country", "") for line in lines} - {""}:
        code = chosen_country(grid.source, present, country)[1]
        lines = [line for line in lines if country_code(line.text("country", code)) == code]
    by_series: dict[tuple[Name, str], list[Record]] = {}
    for line in lines:
        with faults.caught():
            by_series.setdefault((_name(line), _publisher(line)), []).append(line)
    rows = []
    for (name, publisher), own in by_series.items():
        with faults.caught():
            figures = _wide(own, years, name) if years else _long(own, name)
            if figures or own[0].text("set_aside", ""):
                rows.append(_row(own, name, publisher, figures, header))
    faults.stop_if_any()
    return Download(grid.source, rows, comments=_commented_lines(grid, header))


def _row(lines: Sequence[Record], name: Name, publisher: str, figures: dict[int, float], header: int) -> Row:
    first, grid, observed = lines[0], lines[0].grid, _last_observed(lines, figures)
    series = Reported(
        name,
        first.text("unit", ""),
        publisher,
        country_code(first.text("country", "")),
        max(figures, default=0) if observed is None else observed,
        figures,
        first.place,
        first.year("edition") if first.text("edition", "") else 0,
        _published(first),
        "" if figures else first.text("set_aside"),
    )
    remarks = {grid.text(header, k): grid.text(first.row, k) for k in sorted(grid.notes(header))}
    comments = {heading: text for heading, text in remarks.items() if text and name_of(heading) not in _FACTS}
    return Row(series, grid.source, first.text("note", ""), observed is not None, comments)


def _published(line: Record) -> str:
    text = line.text("published", "")
    if text and not (day_of(text) or re.fullmatch(r"[0-9]{4}-[0-9]{2}", text)):
        raise InputError(f"{line.place}: published is '{text}'; write the day as 2025-04-22")
    return day_of(text) or text


def _commented_lines(grid: Grid, header: int) -> list[dict[str, str]]:
    """Each with its text under no heading, and its figures under their years."""
    years, body, found = year_columns(grid, header), set(grid.body(header)), []
    for row in (row for row in range(len(grid.rows)) if row != header and row not in body):
        figures = {str(year): grid.text(row, k) for k, year in years.items() if row > header and grid.text(row, k)}
        words = [text for k, text in enumerate(grid.texts(row)) if text and not (figures and k in years)]
        if (words or figures) and not any(_KEPT in text for text in words):
            found.append({"": "# " + ", ".join(words).lstrip("# "), **figures})
    return found


def _name(line: Record) -> Name:
    text = ":".join(filter(None, (line.text("series"), line.text("industry", ""))))
    faults = Faults()
    with faults.caught(line.place):
        return in_stated_form(name_of_series(text), line.text("unit", ""))
    raise InputError(*faults.found)


def _publisher(line: Record) -> str:
    """By default the name of the file."""
    file = line.grid.source.partition(", sheet '")[0]
    stated = line.text("source", PurePath(file).name.partition(".")[0])
    return next((each for each in PUBLISHERS if each.casefold() == stated.casefold()), stated)


def _refuse_per_cent(line: Record, column: int, name: Name) -> None:
    if "%" in line.grid.text(line.row, column) and name.form in ("level", "volume") and name.definition.kind != "rate":
        raise InputError(f"{line.grid.place(line.row, column)}: {name} is not in per cent; use its _growth or _share")


def _wide(lines: Sequence[Record], years: dict[int, int], name: Name) -> dict[int, float]:
    first, *others = lines
    if others:
        raise InputError(f"{others[0].place}: {name} stands twice")
    for column in years:
        _refuse_per_cent(first, column, name)
    return dict(sorted(figures_of(first.grid, first.row, years, str(name)).items()))


def _long(lines: Sequence[Record], name: Name) -> dict[int, float]:
    figures: dict[int, float] = {}
    for line in lines:
        if line.year() in figures:
            raise InputError(f"{line.place}: {name} for {line.year()} stands twice")
        if unit_of(line.text("unit", "")) != unit_of(lines[0].text("unit", "")):
            raise InputError(f"{line.place}: {name} changes its unit")
        if line.text("value", "").lower() not in ("", *MISSING):
            _refuse_per_cent(line, line.columns["value"], name)
            figures[line.year()] = line.number("value")
    return dict(sorted(figures.items()))


def _last_observed(lines: Sequence[Record], figures: dict[int, float]) -> int | None:
    if lines[0].text("last_observed", ""):
        return lines[0].year("last_observed")
    if not any(line.text("is_forecast", "") for line in lines):
        return None
    forecasts = [line.year() for line in lines if _TRUTHS[line.choice("is_forecast", tuple(_TRUTHS), "no")]]
    return min(forecasts, default=max(figures, default=0) + 1) - 1


def written(rows: Sequence[Row], comments: Sequence[dict[str, str]] = ()) -> bytes:
    """The user's commented lines go to the end."""
    lines = [
        *map(_cells, rows),
        *({"series": each[""], **each} for at, each in enumerate(comments) if each not in comments[:at]),
    ]
    given = dict.fromkeys(heading for line in lines for heading, cell in line.items() if heading and cell)
    years = sorted(filter(numbers.is_year, given))
    headings = [*dict.fromkeys([*_ALWAYS_WRITTEN, *(each for each in given if each not in years)]), *years]
    sources = listing(dict.fromkeys(row.series.publisher for row in rows))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([[f"# Series from {sources}, {_KEPT}. The years after last_observed are forecasts."], headings])
    writer.writerows([line.get(heading, "") for heading in headings] for line in lines)
    return text.getvalue().encode()


def _cells(row: Row) -> dict[str, str]:
    each = row.series
    return {
        "series": str(each.name),
        "unit": each.unit,
        "source": each.publisher,
        "country": each.country,
        "last_observed": str(each.last_observed or ""),
        "edition": str(each.edition or ""),
        "note": row.note,
        "published": each.published,
        "set_aside": each.fault,
        **row.comments,
        **{str(year): f"{figure:.15g}" for year, figure in each.figures.items()},
    }


def file_name(publisher: str) -> str:
    return "".join(letter if letter.isalnum() or letter in "-_" else "_" for letter in name_of(publisher)) + ".csv"
