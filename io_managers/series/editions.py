"""Which figures stand when a series has been given more than once. Editions go by series, and not by file.

What a file says of its date decides. Where it says nothing, what was added last counts.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import PurePath

from modis.io_managers.series.rows import Row
from modis.io_managers.series.splicing import continued
from modis.model.basics.errors import listing
from modis.model.series.reported import AMECO, GDP, IMF, Reported
from modis.model.series.unit_words import unit_of
from modis.model.series.vocabulary import Name

# Two files differ by more than rounding: as a share of GDP, or else of the series' largest figure.
MATTERS_OF_GDP, MATTERS_OF_SERIES = 0.0005, 0.005


class Change(StrEnum):
    new = "new"
    revised = "revised"
    unchanged = "unchanged"
    not_used = "not used"


@dataclass
class Standing:
    """The rows in use, in the order in which they were added."""

    gdp: float = math.nan  # in units of the currency, where the tables tell it
    rows: dict[tuple[str, Name], Row] = field(default_factory=dict)
    _remarks: dict[str, list[str]] = field(default_factory=dict)  # the series that each is about

    def add(self, together: Sequence[Row]) -> list[Change]:
        """Rows that come together count in their order, with a warning where that decides something."""
        changes = []
        for position, row in enumerate(together):
            self._compare(row, together[:position])
            changes.append(self._add(row))
        return changes

    def warnings(self) -> list[str]:
        """Those since the last call."""
        remarks, self._remarks = self._remarks, {}
        return [f"{listing(dict.fromkeys(names), 6)}: {remark}" for remark, names in remarks.items()]

    def in_use(self) -> list[Row]:
        """Each of the user's own knows how many have been added since that give the same series."""
        rows = [row for row in self.rows.values() if not self._is_needless(row.series)]
        found = []
        for position, row in enumerate(rows):
            later = [other for other in rows[position + 1 :] if other.series.is_own and other.subject == row.subject]
            found.append(row.with_series(added_since=len(later) * row.series.is_own))
        return found

    def _is_needless(self, series: Reported) -> bool:
        """AMECO's shares of GDP, from its chapter 17, only serve where chapter 16 does not give the amounts."""
        amounts = self.rows.get((AMECO, series.name.in_form("level")))
        return (series.publisher, series.name.form) == (AMECO, "share") and bool(amounts and amounts.series.figures)

    def _remark(self, row: Row, remark: str) -> None:
        self._remarks.setdefault(remark, []).append(str(row.series.name))

    def _earlier(self, row: Row) -> Row | None:
        """The row that this one is an edition of. Only the user's own and AMECO hold two forms of one series."""
        series = row.series
        if series.is_own or series.publisher == AMECO:
            return self.rows.get(row.key)
        rivals = (each for each in self.rows.values() if each.series.publisher == series.publisher)
        return next((each for each in rivals if each.subject == row.subject), None)

    def _add(self, row: Row) -> Change:
        old, file = self._earlier(row), PurePath(row.file).name
        if old is None or old.series.fault:
            self.rows.pop(old.key if old else row.key, None)
            self.rows[row.key] = row
            return Change.not_used if row.series.fault else Change.new
        if row.series.fault:
            self._remark(row, f"set aside, since it cannot be read ({row.series.fault}); the earlier edition stands in")
            return Change.not_used
        if _is_older(row.series, old.series):
            remedy = f"to go back, delete its rows in {old.file} first" * old.file.startswith("series/")
            remark = f"came in an older edition, in {file}, than the project has, and so not used"
            self._remark(row, "; ".join(filter(None, (remark, remedy))))
            return Change.not_used
        new = continued(old, row)
        if lost := sorted(old.series.figures.keys() - new.series.figures.keys()):
            years = f"{lost[0]}" + f" to {lost[-1]}" * (len(lost) > 1)
            self._remark(row, f"the earlier figures for {years} go out of use, since {file} lacks those years")
        del self.rows[old.key]
        self.rows[new.key] = new
        return Change.unchanged if _content(new.series) == _content(old.series) else Change.revised

    def _compare(self, row: Row, others: Iterable[Row]) -> None:
        series = row.series
        for other in (each for each in others if each.series.name == series.name and each.file != row.file):
            is_rival = other.series.publisher == series.publisher or (other.series.is_own and series.is_own)
            is_told = _is_older(series, other.series) or _is_older(other.series, series)
            if is_rival and not (is_told and series.publisher in (AMECO, IMF)) and self._differ(series, other.series):
                first, last = (row, other) if _is_older(series, other.series) else (other, row)
                files = f"{PurePath(first.file).name} and {PurePath(last.file).name}"
                remedy = "; to choose, give the one that should count to `modis add`" * (not is_told)
                self._remark(row, f"{files} differ by more than rounding, and the latter decides{remedy}")

    def _differ(self, first: Reported, second: Reported) -> bool:
        scale, other_scale = (unit_of(each.unit).scale or 1.0 for each in (first, second))
        shared = first.figures.keys() & second.figures.keys()
        gap = max((abs(first.figures[y] * scale - second.figures[y] * other_scale) for y in shared), default=0.0)
        if first.is_money and unit_of(first.unit).scale and self._gdp() > 0:
            return gap > MATTERS_OF_GDP * self._gdp()
        return gap > MATTERS_OF_SERIES * scale * max(map(abs, first.figures.values()), default=0.0)

    def _gdp(self) -> float:
        """The tables', or else the latest that stands."""
        held = (row.series for row in self.rows.values() if row.series.name == GDP and row.series.figures)
        sizes = (each.figures[max(each.figures)] * (unit_of(each.unit).scale or math.nan) for each in held)
        return self.gdp if self.gdp > 0 else next(sizes, math.nan)


def _is_older(series: Reported, other: Reported) -> bool:
    """Only if both tell their date, or their edition."""
    if series.published and other.published:
        days = min(len(series.published), len(other.published))  # one may tell only the month
        return series.published[:days] < other.published[:days]
    return series.publisher in (AMECO, IMF) and 0 < series.edition < other.edition


def _content(series: Reported) -> Reported:
    return replace(series, place="", published="", edition=0, country="")
