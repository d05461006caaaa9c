"""What a report is made from, and the tables that both its forms show."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import duckdb

from modis.model.basics.errors import InputError
from modis.model.basics.settings import Horizon, ReportSettings
from modis.warehouse.catalogue import UserView, giving_way, identifier
from modis.warehouse.report.charts import Chart, with_grounds

PAST_YEARS, CHARTED_YEARS = 3, 6  # of history, in tables and in charts
# Government's and households' accounts mean little while one of these rests on a default.
FISCAL_INPUTS = frozenset(
    {"income_tax_rules", "transfers", "employer_contributions", "given_taxes", "institutional_flows"}
)
Cell = str | float | None


def resting_on_defaults(by_origin: Mapping[str, Collection[str]]) -> list[str]:
    """Those of them that are defaults, unless the public finances meet the series."""
    is_met = "public_finances" in by_origin.get("estimated", ())
    return [] if is_met else sorted(FISCAL_INPUTS.intersection(by_origin.get("default", ())))


@dataclass(frozen=True)
class Line:
    cells: Sequence[Cell]
    decimals: int | None = None  # by the size of the figure, if None
    is_heading: bool = False
    is_total: bool = False
    is_part: bool = False  # of a line above
    is_sparse: bool = False  # an empty cell says nothing, and is not an unknown figure
    note: str = ""


@dataclass(frozen=True)
class Sheet:
    title: str
    unit: str
    headings: Sequence[str]
    lines: Sequence[Line]
    name: str = ""
    remark: str = ""  # a caution
    note: str = ""


@dataclass(frozen=True)
class Chapter:
    title: str
    charts: Sequence[Chart | None] = ()
    sheets: Sequence[Sheet] = ()
    remark: str = ""


@dataclass
class Source:
    """One base year's published results. A query can refer to $base_year and $scenario."""

    connection: duckdb.DuckDBPyConnection
    base_year: int
    scenario: str
    model: str
    own_views: Sequence[UserView]
    warnings: Sequence[str]
    choices: ReportSettings
    has_finances: bool  # the format has a debt and a labour market
    country: str | None
    _held: set[str] = field(default_factory=set)

    def rows(self, query: str, **more: object) -> list[tuple[Any, ...]]:
        given = {"base_year": self.base_year, "scenario": self.scenario} | more
        query = giving_way(query, self.own_views)
        return self.connection.execute(query, {name: x for name, x in given.items() if f"${name}" in query}).fetchall()

    def held(self, view: str) -> str:
        """The name of a copy of a view's rows for this base year, so that it is computed once."""
        if view not in self._held:
            self.rows(f"CREATE TEMP TABLE modis_held_{view} AS FROM main.{view} WHERE base_year = {self.base_year:d}")
            self._held.add(view)
        return f"modis_held_{view}"

    @cached_property
    def years(self) -> list[int]:
        """The years ahead."""
        query = (
            "SELECT DISTINCT year FROM national_accounts WHERE base_year = $base_year AND year > base_year ORDER BY 1"
        )
        return [year for (year,) in self.rows(query)]

    @cached_property
    def last_observed(self) -> int | None:
        query = f"SELECT max(year) FROM {self.held('base_series')} WHERE series = 'gdp' AND NOT is_forecast"
        year: int | None = self.rows(query)[0][0]
        return year

    @cached_property
    def budget_year(self) -> int:
        horizon = Horizon(base_year=self.base_year, length=len(self.years))
        return horizon.budget_year(self.choices.budget_year, self.last_observed)

    @cached_property
    def lineage(self) -> list[str]:
        """The scenario, after those that it builds on."""
        parents, names = (
            dict(self.rows(f"SELECT DISTINCT scenario, parent FROM {self.held('costing')}")),
            [self.scenario],
        )
        while names[0] in parents and parents[names[0]] not in names:
            names.insert(0, parents[names[0]])
        return names

    @cached_property
    def gdp(self) -> float:
        return float(
            self.rows("SELECT current_value FROM published_accounts WHERE base_year = $base_year AND item = 'gdp'")[0][
                0
            ]
        )

    @property
    def decimals(self) -> int:
        """For money, so that a hundred-thousandth of GDP shows."""
        return max(0, 5 - len(str(int(abs(self.gdp)))) + 1)

    @cached_property
    def other_scenarios(self) -> list[str]:
        query = "SELECT DISTINCT scenario FROM net_lending WHERE base_year = $base_year ORDER BY 1"
        return [name for (name,) in self.rows(query) if name != self.scenario]

    @cached_property
    def unit(self) -> str:
        return str(
            self.rows("SELECT unit FROM base_years WHERE base_year = $base_year")[0][0] or "the unit of the accounts"
        )

    @cached_property
    def updated_from(self) -> int | None:
        """The year of the tables behind preliminary accounts."""
        year: int | None = self.rows("SELECT updated_from FROM base_years WHERE base_year = $base_year")[0][0]
        return year

    def status(self, year: int | str) -> str:
        """History, preliminary, projected or extended. A heading that is no year has none."""
        if not str(year).isdecimal():
            return ""
        if int(year) > self.base_year:
            return "projected" if int(year) <= self.years[-1] else "extended"
        if int(year) == self.base_year:
            return "preliminary" if self.updated_from else "history"
        return "preliminary" if self.updated_from and int(year) > (self.last_observed or self.base_year) else "history"

    def marked(self, chart: Chart | None) -> Chart | None:
        return with_grounds(chart, self.status)

    @cached_property
    def provenance(self) -> Sheet:
        query = "SELECT origin, input, detail FROM provenance WHERE base_year = $base_year ORDER BY ALL"
        return Sheet("Inputs", "", ("Origin", "Input", "Detail"), [Line(row) for row in self.rows(query)], "provenance")

    @cached_property
    def fiscal_caution(self) -> str:
        lines = groupby(self.provenance.lines, lambda line: str(line.cells[0]))
        if not (
            lacking := resting_on_defaults({origin: [str(each.cells[1]) for each in own] for origin, own in lines})
        ):
            return ""
        names = ", ".join(name.replace("_", " ") for name in lacking)
        return f"Do not quote these levels: they rest on round defaults for {names}."

    @property
    def caution_of_balances(self) -> str:
        return self.fiscal_caution.replace("these levels", "government's net lending or the current account")

    def own_sheets(self, most: int) -> list[Sheet]:
        sheets = []
        for view in self.own_views:
            try:
                result = self.connection.execute(f"FROM {identifier(view.name)} LIMIT {most + 1}")
                headings, rows = [column[0] for column in result.description], result.fetchall()
            except duckdb.Error as error:
                raise InputError(f"{view.place}: {error}") from None
            lines = [Line([_cell(value) for value in row]) for row in rows[:most]]
            remark = f"Only the first {most:,} rows are shown." * (len(rows) > most)
            sheets.append(Sheet(view.title, f"From {view.place}", headings, lines, view.name, remark))
        return sheets


def _cell(value: Any) -> Cell:
    if value is None or isinstance(value, bool | str) or not hasattr(value, "__float__"):
        return None if value is None else str(value)
    return value if isinstance(value, int) else float(value) if abs(float(value)) < float("inf") else None


def by_year(rows: Sequence[tuple[Any, ...]], years: Sequence[int]) -> list[tuple[tuple[Any, ...], list[float | None]]]:
    """From ordered rows that end in a year and a figure: each key, and its figures. Keys without any are left out."""
    lines = []
    for key, own in groupby(rows, lambda row: row[:-2]):
        figures = {row[-2]: row[-1] for row in own}
        if any(figures.get(year) is not None for year in years):
            lines.append((key, [figures.get(year) for year in years]))
    return lines
