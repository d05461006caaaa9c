"""The project's series, joined and in the unit of the tables."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from modis.model.basics.arrays import Array, Codes, Index, Mask
from modis.model.series.reported import PUBLISHERS
from modis.model.series.vocabulary import DEFINITIONS, GROWTH, SHARE


@dataclass(frozen=True)
class Series:
    """Volumes and indices are held as growth in per cent. NaN is not known, and so is any other name or year."""

    names: Codes
    first_year: int
    values: Array  # (names, years)
    is_forecast: Mask  # (names, years)
    publisher: Index  # (names, years)
    publishers: Codes
    set_aside: Codes = ()  # what a warning has been given of
    mixes_editions: bool = False  # some of AMECO's chapters are of another edition than its GDP
    as_shares: Codes = ()  # the money that the user has given in per cent of GDP

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    def __contains__(self, name: str) -> bool:
        return name in self._rows

    def _cell(self, name: str, year: int) -> tuple[int, int] | None:
        is_held = name in self._rows and 0 <= year - self.first_year < self.values.shape[1]
        return (self._rows[name], year - self.first_year) if is_held else None

    def value(self, name: str, year: int) -> float:
        cell = self._cell(name, year)
        return np.nan if cell is None else float(self.values[cell])

    def has(self, name: str, year: int) -> bool:
        return not np.isnan(self.value(name, year))

    def years(self, name: str, observed: bool = False) -> list[int]:
        if name not in self._rows:
            return []
        row = self._rows[name]
        known = ~np.isnan(self.values[row]) & ~(self.is_forecast[row] & observed)
        return [self.first_year + int(k) for k in np.flatnonzero(known)]

    def last_year(self, name: str, up_to: int) -> int | None:
        return max((year for year in self.years(name) if year <= up_to), default=None)

    @property
    def last_observed(self) -> int | None:
        """The last year whose GDP is no forecast."""
        return max(self.years("gdp", observed=True), default=None)

    def forecasts(self, name: str, year: int) -> bool:
        cell = self._cell(name, year)
        return cell is not None and bool(self.is_forecast[cell])

    def source(self, name: str, year: int) -> str:
        cell = self._cell(name, year)
        return self.publishers[self.publisher[cell]] if cell and self.has(name, year) else ""

    def is_own(self, name: str) -> bool:
        return any(self.source(name, year) not in PUBLISHERS for year in self.years(name))

    def share(self, name: str, year: int) -> float:
        """As a fraction of GDP."""
        share = self.value(name, year) / self.value("gdp", year)
        return self.value(name + SHARE, year) / 100 if np.isnan(share) else share

    def change(self, name: str, start: int, end: int) -> float:
        """The factor by which a level has grown."""
        before = self.value(name, start)
        return self.value(name, end) / before if before > 0 else np.nan

    def volume_change(self, name: str, start: int, end: int) -> float:
        """The factor by which a volume or an index has grown, chain-linked."""
        if end < start:
            return 1 / self.volume_change(name, end, start)
        growth = growth_of(name)
        return float(np.prod([1 + self.value(growth, year) / 100 for year in range(start + 1, end + 1)]))

    def price_change(self, name: str, start: int, end: int) -> float:
        if DEFINITIONS[name.partition(":")[0]].kind == "index":
            return self.volume_change(name, start, end)
        return self.change(name, start, end) / self.volume_change(name, start, end)

    def without(self, names: Collection[str]) -> "Series":
        kept = [row for row, name in enumerate(self.names) if name not in names]
        return replace(
            self,
            names=tuple(self.names[row] for row in kept),
            values=self.values[kept],
            is_forecast=self.is_forecast[kept],
            publisher=self.publisher[kept],
            set_aside=(*self.set_aside, *names),
        )

    def industries(self, subject: str) -> list[str]:
        return [name.partition(":")[2] for name in self.names if name.startswith(f"{subject}:")]


def growth_of(name: str) -> str:
    subject, colon, industry = name.partition(":")
    return subject + GROWTH + colon + industry


NO_SERIES = Series((), 0, np.zeros((0, 0)), np.zeros((0, 0), dtype=bool), np.zeros((0, 0), dtype=np.intp), ())
