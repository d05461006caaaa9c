"""Bringing each series of money into the unit of the tables, by its own words for its currency and scale.

A source's GDP against the tables' tells what the words leave open, and shows whether they are true.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from modis.model.basics.countries import EURO, EURO_AREA
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.notes import Notes
from modis.model.series.currencies import currency_at_publication, fixed_rate, in_own_currency, stated_currency
from modis.model.series.reported import GDP, Reported
from modis.model.series.setting_aside import Rejected, Unusable
from modis.model.series.unit_words import unit_of

REPORTED_REVISION = 5.0  # per cent of GDP
FARTHEST_YEAR, DRIFT = 5, 0.1  # GDP is compared across so many years at most, and may move so much in each
THOUSAND_PERSONS, UNSTATED = "thousand persons", "as the accounts"


@dataclass(frozen=True)
class Basis:
    """The published tables that a base year rests on: its own, or those that preliminary accounts start from."""

    year: int
    gdp: float
    unit: str


class _Conversion(NamedTuple):
    scale: float
    rate: float


def converted(
    series: Sequence[Reported], basis: Basis, largest_revision: float, rejected: Rejected, notes: Notes
) -> list[Reported]:
    """Money in the unit of the tables, and persons in thousands. The series come in the order that decides."""
    rest = [_in_thousands(each) for each in series if not each.is_money]
    rates = [each for each in rest if each.name.subject == "currency_per_euro"]
    per_euro = {year: rate for each in reversed(rates) for year, rate in each.figures.items()}
    country = next((each.country for each in series if each.country), "")
    converter, changed = _Converter(basis, country, notes), dict[str, list[str]]()

    def without_market_rates(each: Reported) -> Reported:
        own = in_own_currency(each, per_euro, converter.currency, basis.year)
        if any(figure != each.figures[year] for year, figure in own.figures.items() if year >= basis.year):
            changed.setdefault(each.publisher, []).append(str(each.name))
        return own

    money, faults = rejected.sift((each for each in series if each.is_money), without_market_rates), Faults()
    for each in (each for each in money if each.name == GDP):
        with faults.caught():
            converter.learn_from(each, largest_revision)
    faults.stop_if_any()
    for publisher, names in changed.items():
        notes.warn(
            f"{publisher}'s figures in euros ({listing(names, 3)}) are changed at each year's currency_per_euro; a "
            "download in national currency needs no such change"
        )
    return [*rejected.sift(money, converter.convert), *rest]


def _in_thousands(series: Reported) -> Reported:
    if series.name.definition.kind != "persons" or not series.unit:
        return series
    return series.times((unit_of(series.unit).scale or 1.0) / 1e3)


def _download(series: Reported) -> tuple[str, str, str]:
    """The series that have this in common have one unit, whatever the words leave open."""
    return series.publisher, series.unit, currency_at_publication(series)


class _Converter:
    """`scale` and `currency` are the tables', as they state them or as a series of GDP has shown."""

    def __init__(self, basis: Basis, country: str, notes: Notes) -> None:
        self._basis, self._country, self._notes = basis, country, notes
        self._changeover = EURO_AREA.get(country)
        self.scale, self.currency = unit_of(basis.unit).scale, stated_currency(basis.unit, country)
        if not self.currency and self._changeover and basis.year >= self._changeover.year:
            self.currency = EURO
        self._by_gdp: dict[tuple[str, str, str], float] = {}

    def _currency_of(self, series: Reported) -> str:
        return stated_currency(series.unit, self._country) or currency_at_publication(series)

    def learn_from(self, gdp: Reported, largest_revision: float) -> None:
        """The stated units must give about the tables' GDP. Where a scale is not stated, a power of 1,000 must."""
        basis = self._basis
        year = min(gdp.figures, key=lambda year: abs(year - basis.year))
        if abs(year - basis.year) > FARTHEST_YEAR:
            return
        if (figure := gdp.figures[year]) <= 0:
            raise InputError(f"{gdp.title} is {figure:g} in {year}, which is not positive")
        allowed = math.log1p(largest_revision / 100) + DRIFT * abs(year - basis.year)
        for conversion in self._conversions(gdp):
            revision = figure * conversion.scale * conversion.rate / basis.gdp
            if abs(math.log(revision)) <= allowed:
                self._accept(gdp, conversion)
                if year == basis.year and abs(revision - 1) > REPORTED_REVISION / 100:
                    self._notes.warn(
                        f"{gdp.publisher}'s GDP for {year} is {revision - 1:+.1%} off the tables'; check that both are "
                        "of one country and currency, since a revision of that size is rare"
                    )
                return
        given, published = f"{figure:,.10g} {gdp.unit}".strip(), f"{basis.gdp:,.0f} {basis.unit}".strip()
        raise InputError(
            f"{gdp.title} is {given} in {year}, but the tables of {basis.year} have {published}; it is of another "
            "country, currency or scale. If GDP has been revised by that much, raise accounts.largest_revision in "
            "modis.toml"
        )

    def _conversions(self, gdp: Reported) -> list[_Conversion]:
        """Those that the words of the series and of the tables allow, the plainest first."""
        own_scale, own_currency = unit_of(gdp.unit).scale, stated_currency(gdp.unit, self._country)
        tables_scale = unit_of(self._basis.unit).scale
        scales = [own_scale / tables_scale] if own_scale and tables_scale else [1e3**power for power in range(-4, 5)]
        if own_currency and self.currency:
            rates = [rate] if (rate := fixed_rate(own_currency, self.currency, self._country)) else []
        else:
            rates = [1.0, *((self._changeover.fixed_rate, 1 / self._changeover.fixed_rate) if self._changeover else ())]
        return [_Conversion(scale, rate) for rate in rates for scale in scales]

    def _accept(self, gdp: Reported, conversion: _Conversion) -> None:
        scale, rate = conversion
        self._by_gdp[_download(gdp)] = scale * rate
        own_scale = unit_of(gdp.unit).scale
        if scale != 1 and not (own_scale and unit_of(self._basis.unit).scale):
            self._notes.warn(
                f"judged by GDP, {gdp.publisher}'s money is multiplied by {scale:,.10g} to give the tables' unit, "
                "since one of them does not state its scale"
            )
        self.scale = self.scale or (own_scale and own_scale / scale)
        if self._changeover and rate != 1:
            self.currency = self._changeover.former_currency if rate == self._changeover.fixed_rate else EURO
            self._state_changeover(gdp.publisher)
        else:
            self.currency = self.currency or self._currency_of(gdp)

    def _state_changeover(self, publisher: str) -> None:
        assert self._changeover is not None
        former = self._changeover.former_currency
        own, tables = (former, "euros") if self.currency == EURO else ("euros", former)
        self._notes.warn(
            f"{publisher}'s figures in {own} are converted to the tables' {tables}, at the fixed rate of "
            f"{self._changeover.fixed_rate:g} to the euro"
        )

    def convert(self, series: Reported) -> Reported:
        """A series without any unit has the tables' own."""
        if (factor := self._by_gdp.get(_download(series))) is not None:
            return series.times(factor)
        if series.unit in ("", UNSTATED):
            return series
        own_scale, own_currency = unit_of(series.unit).scale, self._currency_of(series)
        rate = fixed_rate(own_currency, self.currency, self._country)
        if rate is None:
            raise Unusable(f"is in {own_currency}, but the tables are in {self.currency or 'national currency'}")
        if rate != 1:
            self._state_changeover(series.publisher)
        elif self._changeover and self._basis.year < self._changeover.year and not series.is_own:
            self._warn_of_doubt(series.publisher, own_currency)
        if series.unit == self._basis.unit:
            return series.times(rate)
        if own_scale is None:
            raise Unusable(f"has the unit '{series.unit}', which has no scale such as million or billion")
        if self.scale is None:
            raise Unusable(
                f"is in {series.unit}, but the tables of {self._basis.year} do not state their unit; state it in "
                "their table `about`, or add a series of GDP"
            )
        return series.times(rate * own_scale / self.scale)

    def _warn_of_doubt(self, publisher: str, own_currency: str) -> None:
        if not (own_currency and self.currency):
            self._notes.warn(
                f"{publisher}'s money is taken to be in the tables' currency, although that has since given way to the "
                "euro; to be sure, add the series gdp from the same source and edition"
            )
