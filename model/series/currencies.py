"""Which currency each series is in, and changing euros at market rates into the country's own."""

import math
from collections.abc import Mapping
from dataclasses import replace

from modis.model.basics.countries import EURO, EURO_AREA, FIRST_YEAR_OF_EURO, is_own_currency
from modis.model.series.reported import EUROSTAT, Reported
from modis.model.series.setting_aside import Unusable
from modis.model.series.unit_words import unit_of

AT_MARKET_RATES = "ECU/EUR"  # AMECO's word for it
_REMEDY = "download it in national currency, or add the series currency_per_euro, which AMECO's chapter 13 has"


def stated_currency(unit: str, country: str) -> str:
    """The code that the words give; none for "national currency". Dollars are the country's own, if it has any."""
    meant = unit_of(unit).currencies
    own = (code for code in meant if country and is_own_currency(code, country))
    return next(own, meant[0] if meant else "")


def currency_at_publication(series: Reported) -> str:
    """What a publisher means by national currency in the euro area, where the file's date or its years tell that."""
    changeover = EURO_AREA.get(series.country)
    if changeover is None or series.is_own:
        return ""
    if series.published:
        return EURO if int(series.published[:4]) >= changeover.year else changeover.former_currency
    last_observed = min(series.last_observed, max(series.figures))
    return EURO if last_observed + 1 >= changeover.year else ""


def fixed_rate(source: str, target: str, country: str) -> float | None:
    """Units of `target` to one of `source`, where that never changes. A currency that is not told is the other one."""
    changeover = EURO_AREA.get(country)
    if source == target:
        return 1.0
    if changeover and (source, target) == (EURO, changeover.former_currency):
        return changeover.fixed_rate
    if changeover and (source, target) == (changeover.former_currency, EURO):
        return 1 / changeover.fixed_rate
    if source and target:
        return None
    return 1.0 if not (source and country) or is_own_currency(source, country) else None


def in_own_currency(series: Reported, per_euro: Mapping[int, float], tables_currency: str, year: int) -> Reported:
    """A series in euros would otherwise count every move of the exchange rate as growth. `year` is the tables'."""
    if stated_currency(series.unit, series.country) != EURO:
        return series
    if series.country in EURO_AREA:
        is_at_market_rates = series.publisher == EUROSTAT or AT_MARKET_RATES in series.unit
        return _at_fixed_rate(series, per_euro, year) if is_at_market_rates else series
    if fixed_rate(EURO, tables_currency, series.country):
        return series
    figures = {when: figure * per_euro[when] for when, figure in series.figures.items() if when in per_euro}
    if not figures:
        raise Unusable(f"is in euros, and the tables are in another currency; {_REMEDY}")
    scale = unit_of(series.unit).scale
    return replace(series, figures=figures, unit=f"{scale:.0f} national currency" if scale else series.unit)


def _at_fixed_rate(series: Reported, per_euro: Mapping[int, float], year: int) -> Reported:
    """A member's years before the euro are left out where their rate is not known."""
    changeover = EURO_AREA[series.country]
    first_fixed = changeover.at_fixed_rate_from
    if first_fixed == FIRST_YEAR_OF_EURO <= year:
        return series
    figures = {}
    for when, figure in series.figures.items():
        if when >= first_fixed:
            figures[when] = figure
        elif per_euro.get(when, 0) > 0:
            # The rate is given in the former currency, or in euros at the fixed rate.
            either = (per_euro[when], per_euro[when] / changeover.fixed_rate)
            figures[when] = figure * min(either, key=lambda rate: abs(math.log(rate)))
    if not figures or any(when >= year for when in series.figures.keys() - figures.keys()):
        raise Unusable(f"is in euros at each year's market rate before {first_fixed}, which is no growth; {_REMEDY}")
    return replace(series, figures=figures)
