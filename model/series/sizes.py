"""Figures that no country has, and that therefore show a wrong unit or a slip."""

import math
from collections.abc import Mapping, Sequence

from modis.model.series.reported import GDP, Reported
from modis.model.series.setting_aside import Unusable

# From one year to the next. Ireland's investment has doubled in a year, and nominal GDP may follow any inflation.
LARGEST_JUMP, LARGEST_JUMP_OF_GDP = 4.0, 100.0
FAR_FROM_OTHERS = 8.0  # a factor, between two sources' figures for one year. For a balance it is squared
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
        if _is_main(series) or series.name.subject == "government_debt":
            _refuse_jumps(series, shares, LARGEST_JUMP)
    elif _is_main(series) and series.name.form == "level":
        _refuse_jumps(series, recent, LARGEST_JUMP_OF_GDP if series.name == GDP else LARGEST_JUMP)
    elif _is_main(series) and series.name.form == "volume":
        _refuse_jumps(series, recent, LARGEST_JUMP)
    return series


def beside_others(series: Reported, every: Sequence[Reported]) -> Reported:
    """The user's own series, unless it is far from a publisher's in all the years that both have, as a fraction is."""
    name, is_rate = series.name, series.name.subject.endswith("unemployment_rate")
    if not series.is_own or not (is_rate or series.is_money):
        return series
    limit = FAR_FROM_OTHERS * (FAR_FROM_OTHERS if name.definition.is_signed and not is_rate else 1)
    is_judged = is_rate or name.definition.least > 0
    for other in (each for each in every if is_judged and each.name == name and not each.is_own):
        shared = [year for year, figure in series.figures.items() if figure and other.figures.get(year)]
        factors = [abs(series.figures[year] / other.figures[year]) for year in shared]
        is_far = bool(factors) and (max(factors) < 1 / limit or min(factors) > limit)
        if is_far and (len(shared) > 1 or is_rate or not name.definition.is_signed):
            year = shared[0]
            raise Unusable(
                f"comes to {series.figures[year]:,.10g} in {year}, and {other.publisher}'s to "
                f"{other.figures[year]:,.10g}; check its unit, and that a rate or a share is in per cent"
            )
    return series


def _refuse_jumps(series: Reported, sizes: Mapping[int, float], limit: float) -> None:
    for year, size in sizes.items():
        if sizes.get(year - 1, 0) > 0 and size > 0 and not 1 / limit < size / sizes[year - 1] < limit:
            both = f"{series.figures[year]:,.10g} in {year} and {series.figures[year - 1]:,.10g} the year before"
            raise Unusable(f"is {both}, so its scale changes")


def _nearest(gdp: Mapping[int, float], year: int) -> float:
    nearest = min(gdp, key=lambda other: abs(other - year))
    return gdp[nearest] if abs(nearest - year) <= FARTHEST_YEAR else math.nan


def _is_main(series: Reported) -> bool:
    definition = series.name.definition
    return not series.name.industry and (definition.is_large or series.name == GDP or definition.kind == "persons")


def _refuse_odd_figure(series: Reported, year: int, figure: float) -> None:
    name, stated = series.name, f"is {figure:,.10g} in {year}"
    if name.form == "growth" and figure <= -100:
        raise Unusable(f"{stated}, but nothing falls by 100% or more")
    if name.form == "growth" and _is_main(series) and not 1 / LARGEST_JUMP < 1 + figure / 100 < LARGEST_JUMP:
        raise Unusable(f"{stated}, which no country's volume grows by in a year")
    if name.subject == "unemployment_rate" and not 0 < figure < 100:
        raise Unusable(f"{stated}, but a rate in per cent lies between 0 and 100")
    if name.form != "level" or not _is_main(series):
        return
    if figure <= 0:
        remedy = "; leave the cell empty if the figure is not known" * series.is_own
        raise Unusable(f"{stated}, which is not positive{remedy}")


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
