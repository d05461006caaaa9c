"""The chapters on households: what they buy, and who gains and who loses."""

from modis.warehouse.report import charts
from modis.warehouse.report.charts import Chart
from modis.warehouse.report.source import Chapter, Line, Sheet, Source, by_year

MOST_CHARTS, MOST_REFORMS = 6, 4
_GROUPS = {"wage_earners": "Wage earners", "self_employed": "Self-employed", "pensioners": "Pensioners"}
# Each item's name, and the sign that makes it a gain
_GAINS = {
    "earnings": ("Earnings", 1),
    "transfers": ("Transfers", 1),
    "other_income": ("Other income", 1),
    "direct_taxes": ("Direct taxes", -1),
    "cost_of_basket": ("Prices, on spending", -1),
    "cost_of_saving": ("Prices, on saving", -1),
    "net_gain": ("Net gain", 1),
}


def purposes(source: Source) -> Chapter:
    rows = source.rows(
        """SELECT purpose, label, year, 100 * current_value / sum(current_value) OVER (PARTITION BY year),
            100 * (price_index / lag(price_index) OVER (PARTITION BY purpose ORDER BY year) - 1)
        FROM main.consumption_by_purpose WHERE base_year = $base_year AND scenario = $scenario ORDER BY 1, 3"""
    )
    shares = {label: share for _, label, year, share, _ in rows if year == source.base_year}
    growth = by_year([(label, year, rise) for _, label, year, _, rise in rows], source.years)
    lines = [Line([label, shares[label], *figures], 1) for (label,), figures in growth]
    headings = ("", f"Share in {source.base_year}", *map(str, source.years))
    sheet = Sheet("Prices by purpose", "Per cent of consumption; growth in per cent", headings, lines, "purposes")
    return Chapter("Consumption by purpose", (), [sheet] * bool(lines))


def winners_and_losers(source: Source) -> Chapter:
    shown = source.rows(
        f"""SELECT scenario, parent, coalesce(min(year) FILTER (year >= {source.budget_year}), max(year))
        FROM {source.held("winners_and_losers")} JOIN (SELECT DISTINCT scenario, parent FROM {source.held("costing")})
        USING (scenario) WHERE change <> 0 GROUP BY ALL ORDER BY ALL"""
    )
    both = [_by_income_group(source, *each) for each in shown[:MOST_CHARTS]]
    remarks = [_what_is_missing(source), f"The first {MOST_CHARTS} scenarios are shown." * (len(shown) > MOST_CHARTS)]
    reforms, of_reforms = _from_income_taxes(source)
    drawn = [chart for chart, _ in both] + reforms
    return Chapter(
        "Winners and losers", drawn, [sheet for _, sheet in both], " ".join(filter(None, [*remarks, of_reforms]))
    )


def _what_is_missing(source: Source) -> str:
    query = f"""SELECT missing, list(DISTINCT item) FROM {source.held("winners_and_losers")}
        WHERE missing IS NOT NULL GROUP BY ALL ORDER BY ALL"""
    return " ".join(
        f"Not counted: {'; '.join(name.lower() for item, (name, _) in _GAINS.items() if item in items)} ({why})."
        for why, items in source.rows(query)
    )


def _by_income_group(source: Source, scenario: str, parent: str, year: int) -> tuple[Chart | None, Sheet]:
    rows = source.rows(
        f"""SELECT item, rank, income_group, change, percent_of_income, percent_of_spending
        FROM {source.held("winners_and_losers")} WHERE scenario = $name AND year = $year
        ORDER BY list_position($items, item), rank""",
        name=scenario,
        year=year,
        items=[*_GAINS],
    )
    has_income = any(of_income is not None for *_, of_income, _ in rows)
    whole = "disposable income" if has_income else "consumption"
    money, shares = dict[str, list[float | None]](), dict[str, list[float | None]]()
    for item, _, _, change, of_income, of_spending in rows:
        name, sign = _GAINS[item]
        for figures, figure in ((money, change), (shares, of_income if has_income else of_spending)):
            figures.setdefault(name, []).append(None if figure is None else sign * figure + 0.0)

    points = [(name, rank, figure) for name, own in shares.items() for rank, figure in enumerate(own, 1)]
    net = _GAINS["net_gain"][0]
    chart = charts.columns(
        f"Who gains: {scenario} against {parent}",
        f"Per cent of {whole} in {year}, from the lowest incomes up",
        [point for point in points if point[0] != net],
        [point for point in points if point[0] == net],
    )
    lines = []
    for heading, figures, decimals in (
        (source.unit.capitalize(), money, source.decimals),
        (f"Per cent of {whole}", shares, 2),
    ):
        lines.append(Line([heading], is_heading=True))
        lines += [Line([name, *own], decimals, is_total=name == net) for name, own in figures.items()]
    unit = "A loss is negative. Public services, and later taxes for a deficit, are not counted"
    headings = ("", *dict.fromkeys(group for _, _, group, *_ in rows))
    return chart, Sheet(f"Gains in {year}: {scenario} against {parent}", unit, headings, lines)


def in_workbook(source: Source) -> list[Sheet]:
    query = f"""SELECT scenario, measure, rank, income_group, item, year, figure
        FROM {source.held("winners_and_losers")}, LATERAL (VALUES
            ('change', change), ('percent_of_income', percent_of_income), ('percent_of_spending', percent_of_spending)
        ) AS measures(measure, figure) ORDER BY ALL"""
    lines = [Line([*key, *figures]) for key, figures in by_year(source.rows(query), source.years)]
    headings = ("Scenario", "Measure", "Rank", "Income group", "Item", *map(str, source.years))
    unit = f"Each scenario less its parent; current prices, {source.unit}"
    sheet = Sheet("Winners and losers", unit, headings, lines, "winners_and_losers", _what_is_missing(source))
    return [*purposes(source).sheets, *[sheet] * bool(lines)]


def _from_income_taxes(source: Source) -> tuple[list[Chart | None], str]:
    """Of the scenarios whose rules of income tax differ by more than indexation, each in the year that differs most."""
    rows = source.rows(
        """WITH rates AS (
            SELECT scenario, year, household_group, lower, sum(revenue) * count(DISTINCT tax) / sum(income) AS rate
            FROM tax_distribution WHERE base_year = $base_year AND income > 0 GROUP BY ALL
        ), rules AS (
            FROM assumptions WHERE base_year = $base_year
                AND (variable LIKE 'income_tax_%' OR variable IN ('wage_rate', 'price_level'))
        ), reforms AS (
            SELECT a.scenario FROM rules a JOIN rules b USING (year, variable, item)
            WHERE b.scenario = $scenario AND abs(a.value - b.value) > 1e-9 * abs(a.value) GROUP BY ALL
            HAVING bool_or(variable = 'income_tax_rate') OR bool_and(variable LIKE 'income_tax_%')
        )
        SELECT a.scenario, year, household_group, lower, 100 * (b.rate - a.rate) AS gain
        FROM rates a JOIN rates b USING (year, household_group, lower)
        WHERE b.scenario = $scenario AND a.scenario IN (FROM reforms)
        QUALIFY year = arg_max(year, abs(gain)) OVER (PARTITION BY a.scenario) ORDER BY 1, 4, 3"""
    )
    drawn, names = [], [*dict.fromkeys(row[0] for row in rows)]
    for name in names[:MOST_REFORMS]:
        own = [row for row in rows if row[0] == name]
        scale, word = (1000, " (thousands)") if own[-1][3] >= 1e5 else (1, "")
        points = [(_GROUPS[group], round(lower / scale), gain) for *_, group, lower, gain in own]
        unit = f"Per cent of income in {own[0][1]}, by income in {source.base_year}{word}"
        unit += f"; against {source.scenario}, without prices and transfers"
        drawn.append(charts.lines(f"Gain from income taxes: {name}", unit, points, [*_GROUPS.values()]))
    return drawn, f"The first {MOST_REFORMS} reforms of income tax are shown." * (len(names) > MOST_REFORMS)
