"""Where the forecasts begin, in a file that does not say."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from modis.io_managers.series.rows import Row
from modis.model.series.reported import AMECO, GDP, last_observed


def with_forecasts_marked(row: Row, stated: int | None) -> Row:
    """The user's year decides where the source does not say, and can only bring forward one that does."""
    own = row.series.last_observed
    if stated is not None:
        return replace(row.with_series(last_observed=min(own, stated) if row.is_marked else stated), is_marked=True)
    last_whole_year = datetime.now().year - 1
    return row if row.is_marked else row.with_series(last_observed=min(own, last_whole_year))


def warnings_of_guesses(rows: Sequence[Row], remedy: str) -> list[str]:
    """One for each source. AMECO's other chapters follow that of GDP, and need none of their own."""
    warnings = []
    for publisher in dict.fromkeys(row.series.publisher for row in rows):
        own = [row for row in rows if row.series.publisher == publisher and row.series.figures]
        guessed = [row.series for row in own if not row.is_marked]
        follows_gdp = publisher == AMECO and any(row.series.name == GDP and row.is_marked for row in own)
        if not guessed or follows_gdp:
            continue
        observed, last = last_observed(guessed), max(max(each.figures) for each in guessed)
        if publisher == AMECO:
            taken = f"its last three years, from {observed + 1}, are taken as forecasts (a spring edition has two)"
        elif last > observed:
            taken = f"the years after {observed} are taken as forecasts"
        else:
            taken = "all are taken as observed"
        warnings.append(f"{publisher} does not say which figures are forecasts, so {taken}; {remedy}")
    return warnings
