"""The UN's population by five-year age group, as the package wpp2019 has it: estimates and projections for each sex."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from math import inf
from pathlib import PurePath

from modis.io_managers.series.rows import Download, Row, chosen_country, figures_of, refuse_if_cut, year_columns
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid, name_of
from modis.model.basics.errors import InputError, listing
from modis.model.series.reported import UN, Reported
from modis.model.series.units import THOUSAND_PERSONS
from modis.model.series.vocabulary import Name

MARKS = (b"country_code", b"country code")
AGES = {"population": (0, inf), "working_age_population": (15, 75), "old_population": (65, inf)}  # from, and below
_SEXES = {"women": r"pop_?f|female|women", "men": r"pop_?m|(?<!fe)male|(?<!wo)men(?![a-z])"}
Group = tuple[int, float]  # ages from, and below


def is_header(names: list[str]) -> bool:
    """A year in a workbook is a number, whose name is 0."""
    return {"country_code", "name", "age"} <= set(names) and any(n == "0" or numbers.is_year(n) for n in names)


def read(grid: Grid, header: int, country: str | None) -> Download:
    """One sex, which is each row's note, at the file's own years. `both_sexes` makes series of them."""
    at = {name_of(text): column for column, text in enumerate(grid.texts(header))}
    years, sex = year_columns(grid, header), _sex(grid)
    if not years:
        raise InputError(f"{grid.place(header)}: the header has no years")
    areas = {row: grid.text(row, at["country_code"]).removesuffix(".0").zfill(3) for row in grid.body(header)}
    if areas:
        refuse_if_cut(grid, header, max(areas), max(years))
    own, code = chosen_country(grid.source, set(areas.values()), country)
    lines = [row for row, area in areas.items() if area == own]
    by_age = {group: _persons(grid, row, years) for group, row in _age_groups(grid, lines, at["age"]).items()}

    first, last = min(years.values()), max(years.values())
    is_projected = "proj" in PurePath(grid.source).name.lower() or last > datetime.now().year
    rows = []
    for name, (youngest, below) in AGES.items():
        counted = [persons for (age, _), persons in by_age.items() if youngest <= age < below]
        figures = {year: sum(persons[year] for persons in counted) for year in sorted(years.values())}
        if min(figures.values()) <= 0:
            raise InputError(f"{grid.source}: {name} is zero in {min(figures, key=figures.__getitem__)}")
        observed = first - 1 if is_projected else last
        rows.append(
            Row(Reported(Name(name), THOUSAND_PERSONS, UN, code, observed, figures, grid.source), grid.source, sex)
        )
    return Download(grid.source, rows, UN)


def _sex(grid: Grid) -> str:
    named = [sex for sex, pattern in _SEXES.items() if re.search(pattern, PurePath(grid.source).name.lower())]
    if len(named) != 1:
        raise InputError(f"{grid.source}: only its name can say which sex it counts; begin that with popF or popM")
    return named[0]


def _age_groups(grid: Grid, lines: Sequence[int], column: int) -> dict[Group, int]:
    """The row of each. They must hold every age once, and part where the series do."""
    groups: list[tuple[Group, int]] = []
    for row in lines:
        found = re.fullmatch(r"(\d+) ?(?:[-\u2013] ?(\d+)|\+)", grid.text(row, column))
        if not found:
            raise InputError(
                f"{grid.place(row, column)}: '{grid.text(row, column)}' is no age group such as 5-9 or 100+; "
                "a spreadsheet may have made a date of it"
            )
        groups.append(((int(found[1]), int(found[2]) + 1 if found[2] else inf), row))
    reached: float = 0
    for (youngest, below), row in sorted(groups):
        if youngest != reached:
            fault = f"the ages from {reached} are missing" if youngest > reached else f"age {youngest} stands twice"
            raise InputError(f"{grid.place(row, column)}: {fault}")
        if inside := [age for bounds in AGES.values() for age in bounds if youngest < age < below]:
            raise InputError(f"{grid.place(row, column)}: the age groups must part at {inside[0]}")
        reached = below
    if reached != inf:
        raise InputError(f"{grid.place(lines[-1])}: the ages from {reached} are missing; is the file whole?")
    return dict(groups)


def _persons(grid: Grid, row: int, years: dict[int, int]) -> dict[int, float]:
    persons = figures_of(grid, row, years, "population")
    for column, year in years.items():
        if persons.get(year, -1) < 0:
            raise InputError(f"{grid.place(row, column)}: the number of persons in {year} is missing or negative")
    return persons


def both_sexes(downloads: Sequence[Download]) -> list[Download]:
    """The UN's files become one download, with a figure for every year. The others stay as they are."""
    own = [each for each in downloads if each.publisher == UN]
    if not own:
        return list(downloads)
    parts, files = [row for each in own for row in each.rows], listing(each.file for each in own)
    estimates = [row.series for row in parts if row.series.last_observed in row.series.figures]
    if not estimates:
        raise InputError(f"{files}: these are projections; add them together with the estimates, popF and popM")
    if len({found[1] for each in own if (found := re.search(r"proj(high|med|low)", each.file.lower()))}) > 1:
        raise InputError(f"{files}: the projections are of different variants; give one, for both sexes")
    observed, rows = max(each.last_observed for each in estimates), []
    for name in map(Name, AGES):
        women, men = (
            _each_year_once([row.series for row in parts if (row.series.name, row.note) == (name, sex)])
            for sex in _SEXES
        )
        if alone := sorted(women.keys() ^ men.keys()):
            has, lacks = ("women", "men") if alone[0] in women else ("men", "women")
            raise InputError(f"{files}: {alone[0]} has {has} but no {lacks}; add the files of both sexes together")
        if name.subject == "population" and (same := [year for year in women if women[year] == men[year]]):
            raise InputError(f"{files}: women and men have the same figures in {same[0]}; one file is a copy")
        figures = _interpolated({year: women[year] + men[year] for year in women})
        series = replace(estimates[0], name=name, last_observed=observed, figures=figures)
        rows.append(Row(series, own[0].file, "both sexes; geometric between the published years"))
    return [*(each for each in downloads if each.publisher != UN), Download(own[0].file, rows, UN)]


def _each_year_once(parts: Sequence[Reported]) -> dict[int, float]:
    holders: dict[int, Reported] = {}
    for part in parts:
        for year in part.figures:
            if (other := holders.setdefault(year, part)) is not part:
                raise InputError(f"{part.place}: it counts the same sex in {year} as {other.place}; give one of them")
    return {year: holders[year].figures[year] for year in sorted(holders)}


def _interpolated(points: dict[int, float]) -> dict[int, float]:
    """Growth is steady from one point to the next."""
    between = {
        year: points[start] * (points[end] / points[start]) ** ((year - start) / (end - start))
        for start, end in pairwise(points)
        for year in range(start + 1, end)
    }
    return {year: round(figure, 3) for year, figure in sorted((points | between).items())}
