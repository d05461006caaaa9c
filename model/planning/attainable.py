"""A baseline without those of a publisher's figures that the model cannot meet."""

from dataclasses import replace

from modis.model.planning.baseline import Baseline
from modis.model.planning.observed import UnmetFigures, meet_observed
from modis.model.scenarios.resolver import REFERENCE, Row, Scenario
from modis.model.series.reported import PUBLISHERS
from modis.model.solving.solver import Solver


def attainable(solver: Solver, written: Baseline) -> Baseline:
    """The row that misses most is cut short, until the rest are met. GDP goes last, and the user's own never do."""
    while True:
        try:
            meet_observed(solver, Scenario(REFERENCE, written.rows, None))
        except UnmetFigures as error:
            if not all(map(_is_downloaded, error.rows)):
                raise
            written = _cut_short(written, min(error.rows, key=lambda row: row.item == "gdp"), error.year)
        else:
            return written


def _is_downloaded(row: Row) -> bool:
    return set(row.remarks.source.split(", ")) <= {*PUBLISHERS}


def _cut_short(written: Baseline, unmet: Row, year: int) -> Baseline:
    """The note of the first row says so too, so that the report does."""
    words = (
        f"{unmet.variable},{unmet.item} of {unmet.remarks.source} is set aside from {year} on, since the model cannot "
        "meet it together with the other figures; the model's own result stands in"
    )
    earlier = replace(unmet, figures=tuple(each for each in unmet.figures if each[0] < year))
    rows = [row for each in written.observed if (row := earlier if each.place == unmet.place else each).figures]
    for first in rows[:1]:
        note = ". ".join(filter(None, (first.remarks.note, words)))
        rows[0] = replace(first, remarks=first.remarks._replace(note=note))
    return replace(written, observed=rows, warnings=(*written.warnings, words))
