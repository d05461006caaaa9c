"""The European Commission's AMECO, a chapter to a file: XLSX, CSV and the older TXT."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from modis.io_managers.series.codes import Code, codes_of
from modis.io_managers.series.rows import (
    Download,
    Row,
    figures_of,
    of_country,
    refuse_if_cut,
    year_columns,
)
from modis.io_managers.text.grids import Grid
from modis.model.basics.countries import EURO_AREA, FIRST_YEAR_OF_EURO, country_code
from modis.model.basics.errors import InputError
from modis.model.series.currencies import AT_MARKET_RATES
from modis.model.series.reported import AMECO, Reported
from modis.model.series.unit_words import unit_of
from modis.model.series.vocabulary import Name

FORECAST_YEARS = 3  # in an autumn edition; a spring edition has two
SAME_FIGURE = 0.001  # a line and its twin differ by rounding alone
NATIONAL, EURO = "0", "99"
# country . transformation . aggregation . unit . comparison . code
KEY = re.compile(r"(\w+)\.[13]\.\d+\.(\d+)\.0\.(\w+)")
ANY_KEY = re.compile(r"(\w+)(?:\.\d+){4}\.(\w+)")
MARK = b"sub-chapter"


def is_header(names: list[str]) -> bool:
    return {"sub_chapter", "title"} <= set(names) and bool({"series", "code"} & set(names))


@cache
def _wanted() -> set[str]:
    return {name for each in codes_of(AMECO) for name in _terms(each.code)}


def _terms(code: str) -> dict[str, int]:
    """A code, or the codes of a sum, with their signs."""
    words = ["+", *code.rpartition(".")[2].split()]
    return {name: -1 if sign == "-" else 1 for sign, name in zip(words[::2], words[1::2], strict=True)}


def shortened(country: str | None, row: list[object]) -> list[object]:
    """A workbook's row, or only its key if that is of no use. Converting all cells would take as long as reading."""
    key = ANY_KEY.fullmatch(str(row[0]).strip()) if row else None
    is_needed = key is None or (
        key[2] in _wanted() and (country is None or country_code(key[1]) == country_code(country))
    )
    return row if is_needed else row[:1]


def read(grid: Grid, header: int, country: str | None) -> Download:
    names = [text.lower() for text in grid.texts(header)]
    key_column = names.index("series" if "series" in names else "code")
    keyed = {
        row: key for row in range(header + 1, len(grid.rows)) if (key := KEY.fullmatch(grid.text(row, key_column)))
    }
    # One column of that name has the unit's code, and the other its words.
    in_words = (k for k, name in enumerate(names) if name == "unit" and not _holds_codes(grid, keyed, k))
    unit_column, years = next(in_words, None), year_columns(grid, header)
    if unit_column is None or not years:
        raise InputError(f"{grid.place(header)}: AMECO's header lacks its column UNIT, or its years")
    if ANY_KEY.fullmatch(grid.text(len(grid.rows) - 1, key_column)):
        refuse_if_cut(grid, header, len(grid.rows) - 1, max(years))

    def rows(own: str, code: str) -> list[Row]:
        lines = {(key[2], key[3]): row for row, key in reversed(keyed.items()) if key[1] == own}
        return _Chapter(grid, lines, years, key_column, unit_column, code).rows()

    return of_country(grid.source, AMECO, {key[1] for key in keyed.values()}, country, rows)


@dataclass(frozen=True)
class _Chapter:
    """One country's lines, by their code of the unit and their own code."""

    grid: Grid
    lines: dict[tuple[str, str], int]
    years: dict[int, int]
    key_column: int
    unit_column: int
    country: str

    def rows(self) -> list[Row]:
        """Where the line in national currency is missing, its twin in euros serves."""
        found: dict[Name, Row] = {}
        for each in codes_of(AMECO):
            unit = each.code.rpartition(".")[0]
            is_money = each.name.definition.is_money and each.name.form == "level"
            for unit_code in [unit] if unit else [NATIONAL, *[EURO] * is_money]:
                is_wanted = each.name not in found or found[each.name].series.fault
                if is_wanted and (row := self._row(each, unit_code)):
                    found[each.name] = row if row.series.figures else found.get(each.name, row)
        return list(found.values())

    def _row(self, code: Code, unit_code: str) -> Row | None:
        terms, edition = _terms(code.code), max(self.years.values())
        if any((unit_code, name) not in self.lines for name in terms):
            return None
        first, fault = self.lines[unit_code, next(iter(terms))], ""
        try:
            figures = self._summed(terms, unit_code)
        except InputError as error:
            figures, fault = {}, error.faults[0]
        unit = _unit(self.grid.text(first, self.unit_column), code.name)
        if code.name.definition.is_money and code.name.form == "level":
            unit = f"billion {AT_MARKET_RATES}" if unit_code == EURO else self._money(unit, terms, figures)
            figures = {year: x for year, x in figures.items() if unit_code != EURO or year >= FIRST_YEAR_OF_EURO}
        observed, place = edition - FORECAST_YEARS, self.grid.place(first)
        series = Reported(code.name, unit, AMECO, self.country, observed, figures, place, edition, fault=fault)
        note = " ".join([self.grid.text(first, self.key_column), *code.code.split()[1:]])
        return Row(series, self.grid.source, note, is_marked=False) if figures or fault else None

    def _summed(self, terms: dict[str, int], unit_code: str) -> dict[int, float]:
        """The sum of some lines, in the years that all have."""
        rows = {self.lines[unit_code, name]: sign for name, sign in terms.items()}
        parts = [
            (sign, figures_of(self.grid, row, self.years, self.grid.text(row, self.key_column)))
            for row, sign in rows.items()
        ]
        shared = (year for year in parts[0][1] if all(year in figures for _, figures in parts))
        return {year: sum(sign * figures[year] for sign, figures in parts) for year in shared}

    def _money(self, unit: str, terms: dict[str, int], figures: dict[int, float]) -> str:
        """Since 2025 some lines say only "National currency", and are billions like their neighbours.

        A line may also keep the name of a former currency, although its twin shows that it is in euros.
        """
        if unit_of(unit).scale is None and re.fullmatch(r"national currency", unit, re.IGNORECASE):
            words = (self.grid.text(row, self.unit_column) for key, row in self.lines.items() if key[0] == NATIONAL)
            neighbours = Counter(_in_words(text) for text in words if text.startswith("Mrd"))
            unit = next((text for text, _ in neighbours.most_common(1)), "billion national currency")
        if self.country in EURO_AREA and "EUR" not in unit and self._equals_twin(terms, figures):
            return "billion EUR"
        return unit

    def _equals_twin(self, terms: dict[str, int], figures: dict[int, float]) -> bool:
        if not figures or any((EURO, name) not in self.lines for name in terms):
            return False
        largest = max(figures, key=lambda year: abs(figures[year]))
        try:
            in_euros = self._summed(terms, EURO).get(largest, math.nan)
        except InputError:
            return False
        return bool(in_euros) and math.isclose(figures[largest], in_euros, rel_tol=SAME_FIGURE)


def _holds_codes(grid: Grid, rows: Iterable[int], column: int) -> bool:
    return any(grid.text(row, column).isdecimal() for row in rows)


def _unit(text: str, name: Name) -> str:
    kind = name.definition.kind
    if name.form == "share" or kind == "rate":
        return "per cent" + " of GDP" * (name.form == "share")
    if name.form == "volume" or kind in ("index", "number"):
        return ""
    return _in_words(text)


def _in_words(text: str) -> str:
    """EURO-NLG is euros, into which the guilders of earlier years have been converted."""
    return re.sub(r"EURO-\w+|ECU/EUR", "EUR", text.strip("() ")).replace("Mrd", "billion").replace("1000", "thousand")
