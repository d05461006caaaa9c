"""One figure for each series and year, from sources that overlap.

An observation goes before a forecast. Then the user's own sheets go before the publishers, the last added first. A
source that continues another is joined to it by its growth, so that a revised level is not taken for growth.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from modis.model.basics.errors import listing
from modis.model.basics.notes import Notes
from modis.model.series.editions import of_other_editions, on_the_years_of_gdp, with_outdated_marked
from modis.model.series.reported import GDP, UN, Reported, Sources
from modis.model.series.series import NO_SERIES, Series
from modis.model.series.setting_aside import Rejected, Unusable
from modis.model.series.sizes import believed, beside_others
from modis.model.series.units import Basis, converted

SHOWN_DISAGREEMENT = 0.01
SHOWN_AGAINST_UN = 0.05  # its figures are its own estimates, five years apart
YEARS_BACK = 10  # before the tables, from which sizes and disagreements matter


class _Figure(NamedTuple):
    value: float
    publisher: str
    is_forecast: bool


def joined(sources: Sources, basis: Basis, largest_revision: float, notes: Notes) -> Series:
    notes.warnings += sources.warnings
    rejected, first_year = Rejected(), basis.year - YEARS_BACK
    series = rejected.sift(
        sorted(with_outdated_marked(sources.series), key=lambda each: (each.rank, str(each.name))), _read
    )
    series = converted(on_the_years_of_gdp(series, notes), basis, largest_revision, rejected, notes)

    def sized(some: Iterable[Reported], gdp: dict[int, float]) -> list[Reported]:
        return rejected.sift(some, lambda each: believed(each, gdp or {basis.year: basis.gdp}, first_year))

    of_gdp = sized((each for each in series if each.name == GDP), {})
    gdp = {year: each.value for year, each in _join(of_gdp).items()}
    series = of_gdp + sized((each for each in series if each.name != GDP), gdp)
    as_shares = tuple(sorted({each.name.subject for each in series if each.name.form == "share" and each.is_own}))
    held = [form for each in series for form in _as_held(each, series, gdp) if form.figures]
    series = _with_identities(rejected.sift(held, lambda each: beside_others(each, held)))
    set_aside = rejected.settle(series, notes)
    series.sort(key=lambda each: (str(each.name), each.rank))
    by_name = {name: list(own) for name, own in groupby(series, lambda each: str(each.name))}
    _show_disagreements(by_name, gdp, first_year, notes)
    _show_moved_figures(by_name, notes)
    found = _as_series({name: _join(own) for name, own in by_name.items()})
    return replace(
        found, set_aside=set_aside, mixes_editions=bool(of_other_editions(sources.series)), as_shares=as_shares
    )


def _read(series: Reported) -> Reported:
    if series.fault:
        raise Unusable(f"cannot be read ({series.fault})")
    return series


def _as_held(series: Reported, every: Sequence[Reported], gdp: dict[int, float]) -> Iterator[Reported]:
    """Volumes and indices as growth, and shares as money where GDP is known: the source's own, if it has one."""
    name, figures = series.name, series.figures
    if name.form == "volume" or (name.form == "level" and name.definition.kind == "index"):
        linked = (year for year in figures if figures[year] > 0 and figures.get(year - 1, 0) > 0)
        growth = {year: 100 * (figures[year] / figures[year - 1] - 1) for year in linked}
        yield replace(series, name=name.in_form("growth"), figures=growth)
    elif name.form == "share":
        own = (each.figures for each in every if (each.name, each.publisher) == (GDP, series.publisher))
        known = gdp | next(own, {})
        money = {year: share * known[year] / 100 for year, share in figures.items() if year in known}
        yield replace(series, name=name.in_form("level"), figures=money)
        yield replace(series, figures={year: share for year, share in figures.items() if year not in known})
    else:
        yield series


def _with_identities(series: list[Reported]) -> list[Reported]:
    """What follows from two series of one source, where it lacks the third."""
    held = {(each.publisher, each.name): each for each in series}
    for total, first, second, sign in (
        ("value_added", "output", "inputs", -1),
        ("output", "value_added", "inputs", 1),
        ("private_consumption", "household_consumption", "npish_consumption", 1),
    ):
        for (publisher, name), each in list(held.items()):
            other = held.get((publisher, replace(name, subject=second)))
            wanted = replace(name, subject=total)
            if name.subject == first and name.form == "level" and other and (publisher, wanted) not in held:
                both = each.figures.keys() & other.figures.keys()
                figures = {year: each.figures[year] + sign * other.figures[year] for year in sorted(both)}
                held[publisher, wanted] = replace(each, name=wanted, figures=figures)
                series.append(held[publisher, wanted])
    return [each for each in series if each.figures]


def _join(sources: Sequence[Reported]) -> dict[int, _Figure]:
    figures: dict[int, _Figure] = {}
    for is_forecast in (False, True):
        for each in sorted(sources, key=lambda each: each.rank):
            new = [year for year in each.figures if year not in figures and (year > each.last_observed) == is_forecast]
            levels = _levels_against(each, figures)
            for year in new:
                nearest = min(levels, key=lambda other: abs(other - year), default=None)
                factor = 1.0 if nearest is None else levels[nearest]
                figures[year] = _Figure(each.figures[year] * factor, each.publisher, is_forecast)
    return figures


def _levels_against(series: Reported, figures: dict[int, _Figure]) -> dict[int, float]:
    """The joined figures over the source's own, in the years that both have. Balances and rates are not rescaled."""
    if series.name.form != "level" or series.name.definition.is_signed:
        return {}
    shared = (year for year, own in series.figures.items() if own > 0 and year in figures and figures[year].value > 0)
    return {year: figures[year].value / series.figures[year] for year in shared}


def _disagreement(first: Reported, second: Reported, year: int, gdp: float) -> float:
    """Relative to the figure. A balance is measured against a tenth of GDP at least, and a rate against 100."""
    a, b, name = first.figures[year], second.figures[year], first.name
    if name.form != "level" or name.definition.kind == "rate":
        return abs(a - b) / 100
    size = max(abs(a), gdp / 10 if name.definition.is_signed else 0.0)
    return abs(a - b) / size if size else 0.0


def _shown_above(publisher: str) -> float:
    return SHOWN_AGAINST_UN if publisher == UN else SHOWN_DISAGREEMENT


def _show_disagreements(
    by_name: dict[str, list[Reported]], gdp: dict[int, float], first_year: int, notes: Notes
) -> None:
    found: dict[tuple[str, str], list[tuple[float, str]]] = {}
    for name, (first, *others) in by_name.items():
        for other in (each for each in others if each.publisher != first.publisher):
            observed = range(first_year, min(first.last_observed, other.last_observed) + 1)
            shared = [year for year in observed if year in first.figures and year in other.figures]
            gaps = [(_disagreement(first, other, year, gdp.get(year, 0.0)), year) for year in shared]
            gap, year = max(gaps, default=(0.0, 0))
            if gap > _shown_above(other.publisher):
                both = f"{name} in {year} ({first.figures[year]:,.7g} against {other.figures[year]:,.7g})"
                found.setdefault((first.publisher, other.publisher), []).append((gap, both))
    for (used, other_source), own in found.items():
        cases = [both for _, both in sorted(own, reverse=True)]
        words = f"{used} and {other_source} disagree by more than {_shown_above(other_source):.0%}, and {used} decides"
        notes.warnings.append(
            f"{words}: {listing(cases, 3)}; provenance has all. The other's further years are joined by their growth"
        )
        notes.estimated(f"series of {other_source} against {used}", f"{words}: {', '.join(cases)}")


def _show_moved_figures(by_name: dict[str, list[Reported]], notes: Notes) -> None:
    """The user's own levels are joined by their growth too, which must not pass for what was written."""
    for name, sources in by_name.items():
        figures = _join(sources) if len(sources) > 1 else {}
        for own in (each for each in sources if each.is_own and figures):
            used = [year for year, figure in own.figures.items() if figure and figures[year].publisher == own.publisher]
            factors = {year: figures[year].value / own.figures[year] for year in used}
            if moved := [year for year, factor in factors.items() if abs(factor - 1) > SHOWN_DISAGREEMENT]:
                notes.warn(
                    f"{name} of {own.publisher} is moved by {factors[moved[-1]] - 1:+.1%} in {moved[-1]}, since it "
                    "continues another source's level by its growth; to keep your figures as they are, leave out the "
                    "years that the other has, or mark them as observed with last_observed"
                )


def _as_series(by_name: dict[str, dict[int, _Figure]]) -> Series:
    if not by_name:
        return NO_SERIES
    years = [year for figures in by_name.values() for year in figures]
    publishers = tuple(sorted({each.publisher for figures in by_name.values() for each in figures.values()}))
    first, shape = min(years), (len(by_name), max(years) - min(years) + 1)
    values, is_forecast, publisher = np.full(shape, np.nan), np.zeros(shape, dtype=bool), np.zeros(shape, dtype=np.intp)
    for row, figures in enumerate(by_name.values()):
        for year, each in figures.items():
            cell = row, year - first
            values[cell], is_forecast[cell] = each.value, each.is_forecast
            publisher[cell] = publishers.index(each.publisher)
    return Series(tuple(by_name), first, values, is_forecast, publisher, publishers)
