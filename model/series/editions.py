"""Series of different ages: a publisher's old download beside another's new one, and AMECO's chapters."""

from collections.abc import Sequence
from dataclasses import replace

from modis.model.basics.errors import listing
from modis.model.basics.notes import Notes
from modis.model.series.reported import AMECO, GDP, Reported


def with_outdated_marked(series: Sequence[Reported]) -> list[Reported]:
    """An old download would otherwise set the level of the newer observations that continue it."""
    observed: dict[tuple[str, str], int] = {}
    for each in (each for each in series if each.figures and not each.is_own):
        subject, last = (each.name.subject, each.name.industry), min(each.last_observed, max(each.figures))
        observed[subject] = max(observed.get(subject, 0), last)

    def is_outdated(each: Reported) -> bool:
        latest = observed.get((each.name.subject, each.name.industry), 0)
        return not each.is_own and bool(each.published) and int(each.published[:4]) <= latest

    return [replace(each, is_outdated=is_outdated(each)) for each in series]


def _gdp(series: Sequence[Reported]) -> Reported | None:
    return next((each for each in series if (each.publisher, each.name) == (AMECO, GDP) and each.edition), None)


def of_other_editions(series: Sequence[Reported]) -> list[Reported]:
    gdp = _gdp(series)
    return [each for each in series if gdp and each.publisher == AMECO and each.edition not in (0, gdp.edition)]


def on_the_years_of_gdp(series: Sequence[Reported], notes: Notes) -> list[Reported]:
    """GDP's edition sets the last observed and forecast years.

    Money stays as it is published, so its share of GDP is one of the GDP that the project has.
    """
    gdp, others = _gdp(series), of_other_editions(series)
    if gdp is None or not others:
        return list(series)

    def aligned(each: Reported) -> Reported:
        figures = {year: figure for year, figure in each.figures.items() if year <= gdp.edition}
        return replace(each, figures=figures, last_observed=min(each.last_observed, gdp.last_observed))

    ends = listing(map(str, sorted({each.edition for each in others})))
    words = (
        f"AMECO's chapters are of different editions: GDP's ends in {gdp.edition}, and that of "
        f"{listing((str(each.name) for each in others), 3)} in {ends}. Government's figures are met in money, so "
        f"their shares of GDP differ from those published. The last observed year is {gdp.last_observed}, and the last "
        f"forecast {gdp.edition}. Add all the chapters of the latest edition"
    )
    notes.warn(words)
    notes.estimated("editions of AMECO", words)
    return [own for each in series if (own := aligned(each) if each in others else each).figures]
