"""The chapters of the page. One whose results do not exist has no blocks, and is left out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from modis.warehouse.report import charts, plan, premises
from modis.warehouse.report.charts import COLOURS, Chart, Points
from modis.warehouse.report.costing import costing
from modis.warehouse.report.emissions import emissions
from modis.warehouse.report.figures import Figures
from modis.warehouse.report.households import purposes, winners_and_losers
from modis.warehouse.report.source import CHARTED_YEARS, Chapter, Line, Sheet, Source, by_year
from modis.warehouse.report.sustainability import sustainability

MOST_INDUSTRIES = 12
CHARTED_AHEAD = 10  # years after the budget year, so that a long horizon does not crowd out the next few
_PRICES = {"household_consumption": "Consumer prices", "gdp": "GDP deflator", "fixed_investment": "Investment"}


def _points(source: Source, view: str, measure: str, names: Mapping[str, str]) -> Points:
    """Items that share a name are added up."""
    rows = source.rows(
        f"""SELECT $names[list_position($items, item)], year, sum({measure}) FROM {source.held(view)}
        WHERE scenario = $scenario AND list_contains($items, item)
            AND year BETWEEN $base_year - {CHARTED_YEARS} AND {source.budget_year + CHARTED_AHEAD}
        GROUP BY 1, 2 ORDER BY min(list_position($items, item)), 2""",
        items=[*names],
        names=[*names.values()],
    )
    return [(name, year, figure) for name, year, figure in rows]


def _marked(source: Source, *drawn: Chart | None) -> list[Chart | None]:
    return [*map(source.marked, drawn)]


def growth(source: Source) -> Chapter:
    parts = dict.fromkeys(("household_consumption", "npish_consumption"), "Private consumption") | {
        "government_consumption": "Government consumption",
        "fixed_investment": "Fixed investment",
        "stock_change": "Stocks",
        "net_exports": "Exports less imports",
    }
    volumes = {
        "gdp": "GDP",
        "household_consumption": "Household consumption",
        "fixed_investment": "Investment",
        "exports": "Exports",
    }
    view, prices = "gdp_by_expenditure", f"projected from {source.years[0]}, in {source.base_year} prices"
    total = _points(source, view, "volume_growth", {"gdp": "GDP growth"})
    return Chapter(
        "Growth",
        _marked(
            source,
            charts.columns(
                "Contributions to GDP growth",
                f"Percentage points; {prices}",
                _points(source, view, "growth_contribution", parts),
                total,
            ),
            charts.lines("Volume growth", f"Per cent; {prices}", _points(source, view, "volume_growth", volumes)),
        ),
    )


def prices(source: Source) -> Chapter:
    return Chapter(
        "Prices",
        _marked(
            source,
            *(
                charts.lines(
                    title,
                    f"Per cent on the year before; projected from {source.years[0]}",
                    _points(source, "gdp_by_expenditure", "price_growth", names),
                )
                for title, names in (
                    ("Prices at home", _PRICES),
                    ("Prices in foreign trade", {"exports": "Exports", "imports": "Imports"}),
                )
            ),
        ),
    )


def budget(source: Source) -> Chapter:
    def shares(**names: str) -> Points:
        return _points(source, "budget_summary", "per_cent_of_gdp", names)

    unit = "Per cent of GDP, as accrued"
    return Chapter(
        "The government budget",
        _marked(
            source,
            charts.columns("Net lending", unit, shares(net_lending="Net lending")),
            charts.lines("Revenue and outlays", unit, shares(revenue="Revenue", outlays="Outlays")),
        ),
        remark=source.fiscal_caution,
    )


def finances(figures: Figures) -> Chapter:
    source, points = figures.source, figures.points
    balances = points({"balance_share": "Balance", "structural_balance_share": "Structural balance"})
    sides = points({"revenue_share": "Revenue", "expenditure_share": "Expenditure"})
    drawn = _marked(
        source,
        charts.lines("The balance", plan.SHARES, balances),
        charts.close_up(charts.lines("Revenue and expenditure", plan.SHARES, sides)),
    )
    return Chapter("The government budget", drawn, plan.of_government(figures), source.fiscal_caution)


def industries(source: Source) -> Chapter:
    rows = source.rows(
        f"""SELECT label, 100 * ((arg_max(constant_value, year) / size) ^ (1 / (max(year) - $base_year)) - 1),
            arg_min(per_cent_of_gdp, year), count(*) OVER () FROM (
            SELECT *, arg_min(constant_value, year) OVER (PARTITION BY item) AS size
                FROM {source.held("gdp_by_industry")}
            WHERE scenario = $scenario AND year >= $base_year
                AND item IN (SELECT industry_group FROM industries WHERE base_year = $base_year)
        ) WHERE size > 0 GROUP BY label, size HAVING min(constant_value) > 0 ORDER BY size DESC, 1
            LIMIT {MOST_INDUSTRIES}"""
    )
    span = f"{source.base_year} to {source.years[-1]}"
    return Chapter(
        "Industries",
        [
            charts.bars(
                "Growth of value added",
                f"Per cent a year, {span}, in {source.base_year} prices",
                [row[:2] for row in rows],
            ),
            charts.bars("Value added", f"Per cent of GDP in {source.base_year}", [(row[0], row[2]) for row in rows]),
        ],
        remark=f"The {MOST_INDUSTRIES} largest industry groups." * any(row[3] > MOST_INDUSTRIES for row in rows),
    )


def _sheet(
    title: str, unit: str, rows: Sequence[tuple[Any, ...]], decimals: int, others: Mapping[str, int] = {}
) -> Sheet:
    """From rows of heading, label, year and figure. `others` has the decimals of the headings that differ."""
    years, lines, heading = sorted({row[-2] for row in rows}), [], ""
    for (section, label), figures in by_year(rows, years):
        lines += [Line([heading := section], is_heading=True)] if section != heading else []
        lines.append(Line([label, *figures], others.get(section, decimals), is_total=label == "Total"))
    return Sheet(title, unit, ("", *map(str, years)), lines)


def scenarios(source: Source) -> Chapter:
    relative = "100 * (a.{0} / b.{0} - 1)"
    measures = (
        (
            "GDP",
            f"Per cent, in {source.base_year} prices",
            "national_accounts",
            "gdp",
            relative.format("constant_value"),
        ),
        ("Consumer prices", "Per cent", "national_accounts", "household_consumption", relative.format("price_index")),
        (
            "Government's net lending",
            "Points of GDP",
            source.held("budget_summary"),
            "net_lending",
            "a.per_cent_of_gdp - b.per_cent_of_gdp",
        ),
        (
            "Government's net lending, in money",
            source.unit.capitalize(),
            source.held("budget_summary"),
            "net_lending",
            "a.current_value - b.current_value",
        ),
        (
            "Current account",
            "Points of GDP",
            source.held("current_account"),
            "surplus",
            "a.per_cent_of_gdp - b.per_cent_of_gdp",
        ),
    )
    drawn, rows, shown = [], [], source.other_scenarios[: len(COLOURS)]
    for title, unit, view, item, figure in measures if shown else ():
        points = source.rows(
            f"""SELECT a.scenario, year, {figure} FROM {view} a JOIN {view} b USING (base_year, year, item)
            WHERE base_year = $base_year AND item = '{item}' AND b.scenario = $scenario AND a.scenario <> $scenario
                AND year >= base_year ORDER BY 1, 2"""
        )
        drawn.append(
            charts.lines(
                title, f"{unit}, above {source.scenario}", [each for each in points if each[0] in shown], shown
            )
        )
        rows += [(f"{title}, {unit[0].lower()}{unit[1:]}", *point) for point in points if point[1] > source.base_year]
    decimals = {row[0]: source.decimals for row in rows if "in money" in row[0]}
    sheets = [_sheet("Differences", f"Each scenario less {source.scenario}", rows, 2, decimals)] if rows else []
    remark = f"The charts show the first {len(shown)} scenarios." * (shown != source.other_scenarios)
    return Chapter(f"Scenarios against {source.scenario}", drawn, sheets, remark)


def attribution(source: Source) -> Chapter:
    rows = source.rows(
        """SELECT to_scenario || ' less ' || from_scenario, concat_ws(', ', variable, nullif(e.item, '*')), year,
            100 * contribution / constant_value
        FROM explanations e JOIN national_accounts n USING (base_year, year)
        WHERE base_year = $base_year AND result = 'volume' AND result_item = 'gdp' AND n.item = 'gdp'
            AND scenario = from_scenario ORDER BY ALL"""
    )
    drawn, sheets, last = [], [], source.years[-1]
    for pair in dict.fromkeys(row[0] for row in rows):
        own, unit = [("", *row[1:]) for row in rows if row[0] == pair], f"Per cent of GDP, in {source.base_year} prices"
        final = sorted(((label, x) for _, label, year, x in own if year == last), key=lambda each: -abs(each[1]))
        drawn.append(charts.bars(f"GDP in {last}: {pair}", unit, final[:MOST_INDUSTRIES]))
        totals = [("", "Total", year, sum(row[3] for row in own if row[2] == year)) for year in source.years]
        sheets.append(_sheet(f"GDP: {pair}", unit, own + totals, 2))
    return Chapter("What makes the difference", drawn, sheets)


def uncertainty(source: Source) -> Chapter:
    results = (
        ("GDP growth", f"Per cent, in {source.base_year} prices", "volume_growth", "gdp"),
        ("Consumer prices", "Per cent on the year before", "price_growth", "household_consumption"),
        ("Government's net lending", "Per cent of GDP", "government_balance", "total"),
        ("Government debt", "Per cent of GDP", "government_debt", "total"),
        ("Current account", "Per cent of GDP", "current_account", "total"),
    )
    query = """SELECT quantile, year, value FROM quantiles WHERE base_year = $base_year AND scenario = $scenario
        AND result = $result AND result_item = $item AND value IS NOT NULL ORDER BY ALL"""
    drawn = [
        charts.fan(title, unit, source.rows(query, result=result, item=item)) for title, unit, result, item in results
    ]
    remark = "The bands show the stated shocks alone, not the model's own errors. " + source.fiscal_caution
    return Chapter("Uncertainty", drawn, remark=remark)


def revisions(source: Source) -> Chapter:
    """Against the latest round, or else the latest earlier base year."""
    earlier = source.rows(
        """SELECT round, base_year FROM (
            SELECT round, base_year, pinned_at FROM rounds WHERE base_year <= $base_year
            UNION ALL SELECT 'current', base_year, NULL FROM base_years WHERE base_year < $base_year
        ) ORDER BY pinned_at DESC NULLS LAST, base_year DESC LIMIT 1"""
    )
    drawn, rows = [], []
    for name, year in earlier:
        before = f"Base year {year}" if name == "current" else f"Round {name}"
        found = source.rows(
            """SELECT subject, item, year, old_value, new_value FROM revisions WHERE old_round = $round
                AND old_base_year = $year
            AND new_round = 'current' AND new_base_year = $base_year AND scenario = $scenario ORDER BY year""",
            round=name,
            year=year,
        )
        for title, key in (
            ("GDP growth", ("volume_growth", "gdp")),
            ("Consumer prices", ("price_growth", "household_consumption")),
        ):
            own = [row[2:] for row in found if row[:2] == key]
            if not any(old is not None and new is not None for _, old, new in own):
                continue  # the two have no year in common
            points = [("Now", x, new) for x, _, new in own] + [(before, x, old) for x, old, _ in own]
            drawn.append(charts.lines(title, "Per cent on the year before", points))
            rows += [(title, *point) for point in points if point[2] is not None]
    return Chapter(
        "Revisions", drawn, [_sheet("Now and before", "Per cent on the year before", rows, 1)] if rows else []
    )


def backtest(source: Source) -> Chapter:
    query = """SELECT series, year, figure FROM (UNPIVOT (
            SELECT year, actual AS "Outcome", model AS "Model", naive AS "Naive forecast" FROM backtest
            WHERE consumption = 'given' AND measure = $measure AND item = $item
        ) ON COLUMNS(* EXCLUDE year) INTO NAME series VALUE figure) ORDER BY series <> 'Outcome', 1, 2"""
    drawn = [
        charts.lines(title, "Per cent, with consumption given", source.rows(query, measure=measure, item=item))
        for title, measure, item in (
            ("GDP growth", "volume", "gdp"),
            ("Consumer prices", "price", "household_consumption"),
        )
    ]
    scores = source.rows(
        """SELECT consumption, replace(measure || if(item = '*', '', ' of ' || item), '_', ' '), years,
            model_error, naive_error
        FROM backtest_scores ORDER BY consumption DESC, 2"""
    )
    unit = "Points of growth; for sectors, the sum of errors in per cent of output"
    sheet = Sheet(
        "Mean absolute errors",
        unit,
        ("Consumption", "Measure", "Years", "Model", "Naive"),
        [Line(row, 2) for row in scores],
    )
    remark = "One year ahead, with the assumptions that came true."
    return Chapter("The back-test", drawn, [sheet] if scores else [], remark)


def _of_plan(figures: Figures) -> list[Chapter]:
    source = figures.source
    return [
        replace(growth(source), sheets=[plan.prospects(figures), *plan.own_totals(figures)]),
        replace(prices(source), sheets=[plan.prices(figures)]),
        Chapter(
            "Labour and sectoral balances",
            (),
            [plan.labour(figures), plan.balances(figures)],
            source.caution_of_balances,
        ),
        finances(figures),
        costing(source),
        sustainability(figures),
        Chapter("Against the source's forecast", (), plan.comparison(figures)),
    ]


def chapters(figures: Figures) -> list[Chapter]:
    source = figures.source
    if source.has_finances:
        first = _of_plan(figures)
    else:
        first = [
            replace(growth(source), sheets=plan.own_totals(figures)),
            prices(source),
            budget(source),
            costing(source),
        ]
    later = (
        industries,
        purposes,
        scenarios,
        attribution,
        uncertainty,
        winners_and_losers,
        emissions,
        revisions,
        backtest,
    )
    return first + [make(source) for make in (*later, premises.assumptions, premises.corrections)]
