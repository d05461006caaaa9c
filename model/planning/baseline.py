"""A reference scenario: a balanced path from a few figures, and the series' own figures as far as they go."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from modis.model.outcomes.national_accounts import ITEMS, published_items
from modis.model.planning.corrections import candidates, list_corrections
from modis.model.planning.published import ByYear, Published
from modis.model.scenarios.resolver import OBSERVED, REFERENCE, Remarks, Row, Scenario
from modis.model.series import trends
from modis.model.series.series import Series, growth_of
from modis.model.solving.solver import Solver

DECIMALS = 3
LONGEST_GLIDE = 2.0  # points
_GROWING = {
    "exports": "Volumes grow with the labour force and productivity",
    "investment": "",
    "stock_change": "",
    "production": "",
    "household_consumption": "",
    "npish_consumption": "",
    "government_consumption": "The part that is bought from market producers",
    "government_purchases": "",
}


@dataclass(frozen=True)
class Baseline:
    trend: list[Row]
    observed: list[Row]
    warnings: tuple[str, ...] = ()
    of_the_user: frozenset[tuple[str, str, int]] = frozenset()  # the results, items and years that no publisher gave
    in_money: tuple[str, ...] = ()  # the results whose money counts, and not their share of the series' GDP

    @property
    def rows(self) -> tuple[Row, ...]:
        return (*self.trend, *self.observed)


def baseline(solver: Solver, series: Series, trend_only: bool = False) -> Baseline:
    """On trend alone nobody ages, and nothing after the base year is used."""
    writer = _Writer(solver, series, trend_only)
    trend = [row for row in writer.trend() if row.figures]
    if trend_only:
        return Baseline(trend, [])
    levels = dict(zip(ITEMS, published_items(solver.model.economy.accounts).tolist(), strict=True))
    published = Published(series, solver.years, levels, writer.usual_growth)
    return Baseline(
        trend, writer.observed(published), published.warnings(), published.of_the_user(), published.in_money()
    )


def _compound(*rates: ByYear) -> ByYear:
    return lambda year: 100 * (float(np.prod([1 + rate(year) / 100 for rate in rates])) - 1)


class _Writer:
    def __init__(self, solver: Solver, series: Series, trend_only: bool) -> None:
        self._solver, self._series, self._trend_only, self._base_year = solver, series, trend_only, solver.years[0]
        last = self._base_year if trend_only else min(series.last_observed or 0, solver.years[-1])
        self._trends = trends.trends(series, max(last, self._base_year))

    @property
    def usual_growth(self) -> float:
        """Of what neither the series nor the private demand decide, in per cent. Government has little productivity."""
        return self._trends["people"].growth + self._trends["productivity"].growth / 2

    def _row(self, variable: str, item: str, change: str, figure: ByYear, note: str = "", source: str = "") -> Row:
        figures = ((year, figure(year)) for year in self._solver.years[1:])
        known = tuple((year, round(x, DECIMALS) + 0.0) for year, x in figures if not np.isnan(x))
        return Row(variable, item, change, known, False, f"the baseline's {variable},{item}", Remarks(note, source))

    def _or_else(self, published: ByYear, trend: ByYear) -> ByYear:
        return lambda year: trend(year) if self._trend_only or np.isnan(published(year)) else published(year)

    def _gliding(self, published: ByYear, trend: ByYear) -> ByYear:
        """After the last published year, half of what is left of its distance from the trend goes each year."""
        last = max((year for year in self._solver.years[1:] if not np.isnan(published(year))), default=None)
        if last is None or self._trend_only:
            return trend
        distance = float(np.clip(published(last) - trend(last), -LONGEST_GLIDE, LONGEST_GLIDE))
        return lambda year: trend(year) + distance / 2 ** (year - last) * (year > last)

    def _sources(self, *names: str) -> str:
        """Of the figures for the years ahead."""
        held = (each for name in names for each in (name, growth_of(name), f"{name}_share"))
        found = (self._series.source(name, year) for name in held for year in self._solver.years[1:])
        return ", ".join(sorted(set(found) - {""})) * (not self._trend_only)

    def _note(self, trend: str, *names: str) -> tuple[str, str]:
        basis = self._trends[trend].source or "a round figure, since no series gives it"
        return (
            (f"As published, and then towards {basis}", source)
            if (source := self._sources(*names))
            else (basis.capitalize(), "")
        )

    def trend(self) -> Iterator[Row]:
        series, variables, economy = self._series, self._solver.variables, self._solver.model.economy
        usual = {name: partial(lambda _, rate: rate, rate=each.growth) for name, each in self._trends.items()}
        inflation, people = partial(trends.inflation, series), partial(trends.people, series)
        prices = self._or_else(inflation, self._gliding(inflation, usual["inflation"]))
        labour = self._or_else(people, self._gliding(partial(trends.labour, series), usual["people"]))
        of_all = self._gliding(partial(trends.productivity, series), lambda year: max(usual["productivity"](year), 0.0))
        population = self._or_else(partial(trends.growth, series, "population"), labour)
        in_markets = 1 - economy.accounts.wage_costs @ economy.is_government / economy.accounts.gdp

        def productivity(year: int) -> float:  # government's own labour has none, so the others have more
            return of_all(year) / float(in_markets)

        def grown(name: str, rate: ByYear, note: str = "", source: str = "") -> list[Row]:
            """Unless the model determines it, or it follows the steady state already."""
            variable = variables[name]
            is_given = variable.settable.any() and (not variable.overrides or variable.replaced)
            is_needed = is_given and variable.base[variable.settable].any() and variable.follows != "steady_state"
            items = ["*"]
            if np.any(variable.outright):  # a row for those items would override the user's equation
                items = variable.item_names(variable.settable & (variable.base != 0) & ~np.asarray(variable.outright))
            return [self._row(name, item, "growth", rate, note, source) for item in items] * bool(is_needed)

        yield from grown("price_level", prices, *self._note("inflation", "private_consumption", "consumer_prices"))
        yield from grown("population", population, *self._note("people", "population"))
        if self._sources("old_population"):
            old = self._or_else(partial(trends.growth, series, "old_population"), population)
            yield from grown("old_population", old, "Pensions follow it", self._sources("old_population"))
        yield from grown("labour_force", labour, *self._note("people", "working_age_population", "population"))
        is_explained = bool(variables["productivity"].followers)
        note = f"{self._note('productivity')[0]}, in market sectors"
        yield from grown("trend_productivity" if is_explained else "productivity", productivity, note)
        if not variables["wage_rate"].follows:
            yield from grown("wage_rate", _compound(prices, productivity), "Prices and productivity")
        volumes = _compound(labour, productivity)
        if not variables["steady_state"].followers:
            yield from grown("steady_state", volumes, "World demand, exports, investment and stocks follow it")
        for name, note in _GROWING.items():
            yield from grown(name, volumes, note)
        yield from grown("government_employment", labour)
        yield from self._finances()

    def _finances(self) -> Iterator[Row]:
        series, base_rate = self._series, self._solver.behaviour.interest_rate

        def market_rate(year: int) -> float:
            last = series.last_year("long_interest_rate", year) or self._base_year
            return (
                series.value("long_interest_rate", last)
                if last > self._base_year and not self._trend_only
                else base_rate
            )

        def one_offs(year: int) -> float:
            level = self._solver.model.economy.accounts.gdp * series.change("gdp", self._base_year, year)
            return series.share("one_offs", year) * level or np.nan

        if self._solver.behaviour.has_interest_rate and "interest_rate" not in self._solver.behaviour.written.variables:
            note = "The last known long rate"
            yield self._row("interest_rate", "*", "level", market_rate, note, self._sources("long_interest_rate"))
        else:
            yield self._row("interest_rate", "*", "add", lambda _: 0.0, f"Points above the default of {base_rate:.2f}%")
        if not self._trend_only:
            note = "They only count in the structural balance"
            yield self._row("one_offs", "*", "add", one_offs, note, self._sources("one_offs"))

    def observed(self, published: Published) -> list[Row]:
        """Only for the results that have a correction in this project."""
        solver = self._solver
        own = list_corrections(solver, solver.resolver.resolve(Scenario(REFERENCE, (), None)).paths)
        rows = (
            self._row(result, item, OBSERVED, figure, note, self._sources(*names))
            for result, item, figure, names, note in published.figures()
            if any(correction in own for correction in candidates(result, item)[:1])
        )
        return [row for row in rows if row.figures]
