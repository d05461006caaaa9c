"""The series' figures and forecasts, as figures for the model's results to meet."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from modis.model.basics.errors import listing
from modis.model.series import trends
from modis.model.series.reported import PUBLISHERS
from modis.model.series.series import Series, growth_of
from modis.model.series.vocabulary import GROWTH, SHARE, name_of_series

ByYear = Callable[[int], float]
# The series that can give each use's volume, the nearest first.
_SERIES_OF_USES = {
    "household_consumption": ("household_consumption", "private_consumption"),
    "npish_consumption": ("npish_consumption", "private_consumption"),
    "government_consumption": ("government_consumption",),
    "fixed_investment": ("fixed_investment",),
    "exports": ("exports",),
    "imports": ("imports",),
}
_IN_MONEY = ("government_revenue", "government_balance", "government_debt")
# The series that the baseline's assumptions read, as opposed to its observed figures
_IN_THE_TREND = (
    "population", "old_population", "working_age_population", "consumer_prices", "long_interest_rate", "one_offs",
    "private_consumption",
)  # fmt: skip
SAME_SHARE = 0.0005  # of GDP
_PRIVATE_DEMAND = ("household_consumption", "fixed_investment")
_OF_GOVERNMENT = ("government_revenue", "government_expenditure", "government_balance")


class Figure(NamedTuple):
    result: str
    item: str
    by_year: ByYear  # NaN is not known
    series: tuple[str, ...]  # those behind it
    note: str = ""


def _first_known(*figures: float) -> float:
    return next((figure for figure in figures if not np.isnan(figure)), np.nan)


@dataclass(frozen=True)
class Published:
    series: Series
    years: range  # from the base year
    levels: Mapping[str, float]  # the base year's national accounts
    usual_growth: float  # per cent a year, of government's and non-profit institutions' consumption and of stocks

    def figures(self) -> Iterator[Figure]:
        series, ahead = self.series, self.years[1:]
        yield Figure(
            "volume_growth", "gdp", partial(self._volume, "gdp"), ("gdp",), "Stocks take what its components leave"
        )
        for item, names in _SERIES_OF_USES.items():
            is_filled = item in _PRIVATE_DEMAND and bool(self._years_lacking(item))
            by_year = partial(self._private_demand if is_filled else self._use, item)
            yield Figure("volume_growth", item, by_year, (*names, *["gdp"] * is_filled), self._note(item))

        consumption = ("household_consumption", "private_consumption")
        has_deflator = any(not np.isnan(self._price(name, year)) for name in consumption for year in ahead)
        of_prices = consumption if has_deflator else ("consumer_prices",)
        yield Figure("price_growth", "household_consumption", self._consumer_prices, of_prices)
        for name in ("exports", "imports"):
            yield Figure("price_growth", name, partial(self._price, name), (name,))
        if not any(series.has("exports", year) for year in ahead):
            yield Figure("price_growth", "gdp", partial(self._price, "gdp"), ("gdp",), "Export prices meet it")

        wages, employment = partial(trends.wage_growth, series), partial(trends.growth, series, "employment")
        yield Figure("wage_growth", "total", wages, ("wage_costs",), "For each person employed")
        yield Figure("employment_growth", "total", employment, ("employment",))
        for name in ("unemployment_rate", "output_gap"):
            yield Figure(name, "total", partial(series.value, name), (name,))
        for name in ("government_revenue", "government_balance", "government_debt", "current_account"):
            behind = _OF_GOVERNMENT if name in _OF_GOVERNMENT and name not in series else (name,)
            yield Figure(name, "total", partial(self._share, name), behind, "Per cent of GDP")

    def of_the_user(self) -> frozenset[tuple[str, str, int]]:
        """The results, items and years that rest on the user's own sheets alone."""

        def sources(figure: Figure, year: int) -> set[str]:
            forms = (GROWTH,) if figure.result == "volume_growth" else ("", GROWTH, SHARE)
            by_name = ({self.series.source(name + form, year) for form in forms} - {""} for name in figure.series)
            return next(filter(None, by_name), set())

        return frozenset(
            (figure.result, figure.item, year)
            for figure in self.figures()
            for year in self.years[1:]
            if sources(figure, year).isdisjoint(PUBLISHERS)
        )

    def in_money(self) -> tuple[str, ...]:
        """Government's results of which no share has been published, since GDP is of another source or edition."""

        def is_mixed(name: str) -> bool:
            years = (year for year in self.years[1:] if self.series.has(name, year) and self.series.has("gdp", year))
            return any(self.series.source(name, year) != self.series.source("gdp", year) for year in years)

        names = (name for name in _IN_MONEY if name not in self.series.as_shares)
        return tuple(name for name in names if self.series.mixes_editions or is_mixed(name))

    def warnings(self) -> tuple[str, ...]:
        return (*self._of_lacking_uses(), *self._of_unused_forecasts())

    def _of_unused_forecasts(self) -> tuple[str, ...]:
        """The user's own figures for the years ahead that the baseline has no row for."""
        series, used = self.series, {name for figure in self.figures() for name in figure.series}
        used |= {*_IN_THE_TREND, "stock_change"}
        used -= {"gdp"} if self._is_own_gdp_overruled() else set()
        used |= {"government_expenditure"} if self._is_expenditure_implied() else set()
        own = (name for name in series.names if any(self._is_own(name, year) for year in self.years[1:]))
        unused = [name for name in own if name_of_series(name).subject not in used or name_of_series(name).industry]
        unused = [name for name in unused if name != growth_of("gdp")]
        warning = (
            f"the baseline does not meet your forecasts of {listing(unused)}, which follow from the model and the "
            "other figures; to move them, write rows in a scenario"
        )
        return (warning,) if unused else ()

    def _is_own(self, name: str, year: int) -> bool:
        return self.series.source(name, year) not in ("", *PUBLISHERS)

    def _is_own_gdp_overruled(self) -> bool:
        """GDP's price follows from its components', unless the series have no prices of trade."""
        source, ahead = self.series.source, self.years[1:]
        return any(source("exports", year) not in ("", source("gdp", year)) for year in ahead)

    def _is_expenditure_implied(self) -> bool:
        shares = np.array([[self.series.share(name, year) for name in _OF_GOVERNMENT] for year in self.years[1:]])
        return not (np.abs(shares @ [1, -1, -1]) > SAME_SHARE).any()

    def _of_lacking_uses(self) -> tuple[str, ...]:
        """Of the uses whose growth is not published for years in which GDP's is."""
        lacking = {item: years for item in _SERIES_OF_USES if (years := self._years_lacking(item))}
        lacking.pop("npish_consumption", None)  # few sources have it, and it is small
        if not lacking:
            return ()
        stand_ins = [f"{item} from {years[0]} ({self._stand_in(item, years[0])})" for item, years in lacking.items()]
        return (
            f"the series have GDP's growth, but not that of {listing(stand_ins)}; if you have a forecast, add it as a "
            "series",
        )

    def _stand_in(self, item: str, year: int) -> str:
        if item not in _PRIVATE_DEMAND:
            return "it follows the model and the trend"
        return "it takes what GDP and the rest leave" if self._lacks_private_demand(year) else "it keeps its share"

    def _note(self, item: str) -> str:
        if lacking := self._years_lacking(item):
            return f"Not published from {lacking[0]}, so {self._stand_in(item, lacking[0])}"
        is_own = not np.isnan(self._volume(item, self.years[1]))
        return "" if is_own else "Private consumption"

    def _years_lacking(self, item: str) -> list[int]:
        of_gdp = (year for year in self.years[1:] if not np.isnan(self._volume("gdp", year)))
        return [year for year in of_gdp if np.isnan(self._use(item, year))]

    def _volume(self, name: str, year: int) -> float:
        return trends.volume_growth(self.series, name, year)

    def _price(self, name: str, year: int) -> float:
        return trends.price_growth(self.series, name, year)

    def _use(self, item: str, year: int) -> float:
        return _first_known(*(self._volume(name, year) for name in _SERIES_OF_USES[item]))

    def _consumer_prices(self, year: int) -> float:
        return _first_known(self._price("household_consumption", year), trends.inflation(self.series, year))

    def _share(self, name: str, year: int) -> float:
        """In per cent of GDP. Any two of revenue, expenditure and the balance give the third."""
        revenue, spent, balance = (self.series.share(each, year) for each in _OF_GOVERNMENT)
        implied = {"government_revenue": spent + balance, "government_balance": revenue - spent}.get(name, np.nan)
        return 100 * _first_known(self.series.share(name, year), implied)

    def _lacks_private_demand(self, year: int) -> bool:
        return all(np.isnan(self._use(item, year)) for item in _PRIVATE_DEMAND)

    def _private_demand(self, item: str, year: int) -> float:
        """Where neither consumption nor investment is published, both take what GDP leaves. One alone grows as GDP."""
        if self._lacks_private_demand(year):
            return 100 * (self._left_of_gdp(year) / self._left_of_gdp(year - 1) - 1)
        return _first_known(self._use(item, year), self._volume("gdp", year))

    def _left_of_gdp(self, year: int) -> float:
        """In the base year's prices. Trade that is not published grows as GDP does, and the other uses as is usual."""

        def level(item: str, otherwise: ByYear) -> float:
            growth = (_first_known(self._use(item, each), otherwise(each)) for each in range(self.years[1], year + 1))
            return self.levels[item] * float(np.prod([1 + rate / 100 for rate in growth]))

        of_gdp, usual = partial(self._volume, "gdp"), (1 + self.usual_growth / 100) ** (year - self.years[0])
        gdp = self.levels["gdp"] * self.series.volume_change("gdp", self.years[0], year)
        public = sum(
            level(item, lambda _: self.usual_growth) for item in ("government_consumption", "npish_consumption")
        )
        return gdp - level("exports", of_gdp) + level("imports", of_gdp) - public - self.levels["stock_change"] * usual
