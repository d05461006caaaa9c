"""Figures that no country has, and that therefore show a wrong unit or a slip."""

import math
from collections.abc import Mapping

from modis.model.series.reported import GDP, Reported
from modis.model.series.setting_aside import Unusable

LARGEST_JUMP = 100.0  # from one year to the next
FARTHEST_YEAR = 5  # from which a GDP may serve as the measure
FEWEST_BALANCES = 3  # one year's balance may well be near zero


def believed(series: Reported, gdp: Mapping[int, float], first_year: int) -> Reported:
    """The series, unless it is `Unusable` in the years from `first_year`. Money is in the unit of `gdp`."""
    recent = {year: figure for year, figure in sorted(series.figures.items()) if year >= first_year}
    for year, figure in recent.items():
        _refuse_odd_figure(series, year, figure)
    if series.is_money and series.name != GDP:
        shares = {year: abs(figure) / size for year, figure in recent.items() if (size := _nearest(gdp, year)) > 0}
        _refuse_odd_shares(series, shares)
    return series


def _nearest(gdp: Mapping[int, float], year: int) -> float:
    nearest = min(gdp, key=lambda other: abs(other - year))
    return gdp[nearest] if abs(nearest - year) <= FARTHEST_YEAR else math.nan


def _is_main(series: Reported) -> bool:
    definition = series.name.definition
    return not series.name.industry and (definition.is_large or series.name == GDP or definition.kind == "persons")


def _refuse_odd_figure(series: Reported, year: int, figure: float) -> None:
    name, before, stated = series.name, series.figures.get(year - 1, math.nan), f"is {figure:,.6g} in {year}"
    if name.form == "growth" and figure <= -100:
        raise Unusable(f"{stated}, but nothing falls by 100% or more")
    if name.subject == "unemployment_rate" and not 0 < figure < 100:
        raise Unusable(f"{stated}, but a rate in per cent lies between 0 and 100")
    if name.form != "level" or not _is_main(series):
        return
    if figure <= 0:
        remedy = "; leave the cell empty if the figure is not known" * series.is_own
        raise Unusable(f"{stated}, which is not positive{remedy}")
    if before > 0 and not 1 / LARGEST_JUMP < figure / before < LARGEST_JUMP:
        raise Unusable(f"{stated} and {before:,.6g} the year before, so its scale changes")


def _refuse_odd_shares(series: Reported, shares: dict[int, float]) -> None:
    """A main item must be large enough in every year, and any other in some year. Nothing at all is no wrong unit."""
    if not any(shares.values()):
        return
    definition = series.name.definition
    smallest, largest = min(shares, key=shares.__getitem__), max(shares, key=shares.__getitem__)
    judged = smallest if _is_main(series) else largest
    has_floor = not series.name.industry and (not definition.is_signed or len(shares) >= FEWEST_BALANCES)
    if shares[largest] > definition.most:
        odd = largest
    elif has_floor and shares[judged] < definition.least:
        odd = judged
    else:
        return
    remedy = f"; state its unit, or give it as {series.name.in_form('share')} if that is true" * series.is_own
    raise Unusable(f"is {100 * shares[odd]:,.5g}% of GDP in {odd}, so it is of another scale or currency{remedy}")
