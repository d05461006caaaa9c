"""What only a solution can show of a baseline: figures that cannot be met, and the GDP that shares are of."""

from dataclasses import replace

from modis.model.basics.errors import InputError
from modis.model.planning.baseline import DECIMALS, Baseline
from modis.model.planning.observed import UnmetFigures, meet_observed
from modis.model.scenarios.resolver import REFERENCE, Row, Scenario
from modis.model.series.series import Series
from modis.model.solving.results import list_results
from modis.model.solving.solver import Solver

WILD_GROWTH = 50.0  # per cent


def attainable(solver: Solver, written: Baseline, series: Series) -> Baseline:
    """The row that misses most is cut short, until the rest are met. GDP goes last, and the user's own never do."""
    while True:
        try:
            corrected, _ = meet_observed(solver, Scenario(REFERENCE, written.rows, None))
        except UnmetFigures as error:
            suspects = [*_wild(written, error.year), *error.rows]
            downloaded = [row for row in suspects if (row.variable, row.item, error.year) not in written.of_the_user]
            if (first := suspects[0]) not in downloaded:
                hint = f"look first at {first.variable},{first.item} for {error.year}, from {first.remarks.source}"
                raise InputError(f"{hint}; {error}") from None
            written = _cut_short(written, min(downloaded, key=lambda row: row.item == "gdp"), error.year)
        else:
            return _in_money(solver, written, corrected, series) if written.in_money else written


def _wild(written: Baseline, year: int) -> list[Row]:
    """Growth so fast that it may leave any of the other figures unmet, the fastest first."""
    growth = [(abs(dict(row.figures).get(year, 0.0)), row) for row in written.observed if "growth" in row.variable]
    return [row for size, row in sorted(growth, key=lambda each: -each[0]) if size > WILD_GROWTH]


def _in_money(solver: Solver, written: Baseline, corrected: Scenario, series: Series) -> Baseline:
    """Government's figures as shares of the model's own GDP, whose price follows from its components'.

    Where they and GDP are of two editions or sources, no share has been published, so it is the money that counts.
    """
    values, years = list_results(solver.model)["value"], solver.years
    gdp = values.of(solver.solve([solver.resolver.resolve(corrected).paths]))[0, :, values.items.index("gdp")]

    def rescaled(share: float, year: int) -> float:
        factor = series.change("gdp", years[0], year) / (gdp[years.index(year)] / gdp[0])
        return round(float(share * factor), DECIMALS) if factor > 0 else share

    def in_money(row: Row) -> Row:
        remarks = row.remarks._replace(note="The published money, in per cent of the model's GDP")
        return replace(
            row, figures=tuple((year, rescaled(share, year)) for year, share in row.figures), remarks=remarks
        )

    return replace(
        written, observed=[in_money(row) if row.variable in written.in_money else row for row in written.observed]
    )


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
