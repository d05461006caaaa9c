"""The chapter on greenhouse gases."""

from modis.warehouse.report import charts
from modis.warehouse.report.source import Chapter, Line, Sheet, Source, by_year

_UNIT = "Million tonnes of CO2 equivalent"
_FINAL_USES = {
    "household_consumption": "Households, with their own",
    "npish_consumption": "Non-profit institutions",
    "government_consumption": "Government consumption",
    "fixed_investment": "Fixed investment",
    "stock_change": "Stocks",
    "exports": "Exports",
}


def emissions(source: Source) -> Chapter:
    totals = source.rows(
        """SELECT scenario, year, sum(tonnes) / 1e6 FROM main.emissions WHERE base_year = $base_year AND gas = 'ghg'
        GROUP BY 1, 2 ORDER BY scenario <> $scenario, 1, 2"""
    )
    if not totals:
        return Chapter("")
    caused = dict(
        source.rows(
            f"""SELECT final_use, tonnes / 1e6 FROM main.footprints
            WHERE base_year = $base_year AND scenario = $scenario AND gas = 'ghg' AND year = {source.budget_year}"""
        )
    )
    years, shown = [source.base_year, *source.years], [source.scenario, *source.other_scenarios][: len(charts.COLOURS)]
    drawn = [
        charts.close_up(charts.lines("Greenhouse gases", _UNIT, [point for point in totals if point[0] in shown])),
        charts.bars(
            "By the final use that causes them",
            f"{_UNIT} in {source.budget_year}; those of imports are not counted",
            [(label, caused[name]) for name, label in _FINAL_USES.items()],
        ),
    ]
    lines = [Line([name, *figures], 2) for (name,), figures in by_year(totals, years)]
    return Chapter("Emissions", drawn, [Sheet("Greenhouse gases", _UNIT, ("", *map(str, years)), lines, "emissions")])
