"""The chapters on what measures cost."""

from modis.warehouse.report.premises import rows_on_page
from modis.warehouse.report.source import Chapter, Line, Sheet, Source, by_year

MOST_SCENARIOS = 12
NOTABLE = 1e-5  # of GDP; an item that moves less is left out
ITEMS = {
    "revenue": "Revenue",
    "indirect_taxes": "Taxes on production and imports",
    "carbon_price": "Of which the carbon price",
    "direct_taxes": "Taxes on income and wealth",
    "social_contributions": "Social contributions",
    "sales": "Sales",
    "property_income": "Property income",
    "transfer_revenue": "Current transfers received",
    "capital_revenue": "Capital revenue",
    "expenditure": "Expenditure",
    "government_wages": "Compensation of employees",
    "government_purchases": "Intermediate consumption",
    "benefits_in_kind": "Benefits in kind",
    "social_benefits": "Benefits in cash",
    "interest": "Interest",
    "subsidies": "Subsidies",
    "other_current_expenditure": "Other current expenditure",
    "government_investment": "Fixed investment",
    "other_capital_expenditure": "Other capital expenditure",
    "balance": "Balance",
    "debt": "Debt",
}
TOTALS = ("revenue", "expenditure", "balance")
_PARTS = {"direct": "Direct effect", "feedback": "Feedback", "total": "Total"}


def costing(source: Source, most: int = MOST_SCENARIOS) -> Chapter:
    view = source.held("costing")
    pairs = source.rows(f"SELECT DISTINCT scenario, parent FROM {view} ORDER BY 1")
    sheets = overview(source)
    for scenario, parent in pairs[:most]:
        sheets += [*rows_on_page(source, scenario), _costs(source, view, scenario, parent)]
    remark = f"The first {most} scenarios are shown in detail." * (len(pairs) > most)
    return Chapter("Measures and their cost", (), [*sheets, *reckoner(source)], remark)


def overview(source: Source) -> list[Sheet]:
    """Each scenario's effect on the balance, with the notes of its rows."""
    notes = dict(
        source.rows(
            f"""SELECT scenario, string_agg(note, '; ' ORDER BY line) FROM (
                SELECT scenario, note, min(line) AS line FROM {source.held("scenario_rows")} WHERE note <> ''
                GROUP BY ALL
            ) GROUP BY scenario"""
        )
    )
    lines = list[Line]()
    for heading, figure, decimals in (
        (f"Direct effect, {source.unit}", "direct", source.decimals),
        (f"With feedback, {source.unit}", "total", source.decimals),
        ("With feedback, per cent of the parent's GDP", "percent_of_gdp", 2),
    ):
        query = f"SELECT scenario, year, {figure} FROM {source.held('costing')} WHERE item = 'balance' ORDER BY ALL"
        own = [
            Line([name, *figures], decimals, note=notes.get(name, "") if figure == "direct" else "")
            for (name,), figures in by_year(source.rows(query), source.years)
        ]
        lines += [Line([heading], is_heading=True), *own] * bool(own)
    unit = "Each scenario against its parent, in current prices; a cost is negative"
    note = "The direct effect holds every base at the parent's values. Feedback is the rest."
    headings = ("", *map(str, source.years))
    return [Sheet("Effects on the balance", unit, headings, lines, "plan_measures", note=note)] * bool(lines)


def _costs(source: Source, view: str, scenario: str, parent: str) -> Sheet:
    years, lines = source.years, list[Line]()
    for part, heading in _PARTS.items():
        rows = source.rows(
            f"""SELECT item, year, {part} FROM {view} WHERE scenario = $name AND list_contains($items, item)
            QUALIFY item = 'balance' OR max(abs({part})) OVER (PARTITION BY item) > {NOTABLE * source.gdp}
            ORDER BY list_position($items, item), year""",
            name=scenario,
            items=[*ITEMS] if part != "feedback" else [*TOTALS],
        )
        lines.append(Line([heading], is_heading=True))
        lines += [
            Line([ITEMS[item], *figures], source.decimals, is_total=item in TOTALS)
            for (item,), figures in by_year(rows, years)
        ]
    query = f"SELECT item, year, percent_of_gdp FROM {view} WHERE scenario = $name AND item = 'balance' ORDER BY year"
    shares = by_year(source.rows(query, name=scenario), years)
    lines += [Line([f"Balance, per cent of GDP in {parent}", *figures], 2) for _, figures in shares]
    return Sheet(f"{scenario} against {parent}", f"Current prices, {source.unit}", ("", *map(str, years)), lines)


def reckoner(source: Source) -> list[Sheet]:
    rows = source.rows(
        """SELECT measure, arg_min(direct, year), arg_min(total, year), arg_max(total, year), min(year), max(year)
        FROM (SELECT *, row_number() OVER () AS place FROM main.ready_reckoner)
        WHERE base_year = $base_year AND scenario = $scenario GROUP BY measure ORDER BY min(place)"""
    )
    if not rows:
        return []
    first, last = rows[0][-2:]
    headings = ("", f"Direct, {first}", f"With feedback, {first}", f"With feedback, {last}")
    unit = f"The effect on the balance of a lasting change from {first}; current prices, {source.unit}"
    return [Sheet("Ready reckoner", unit, headings, [Line(row[:4], source.decimals) for row in rows], "ready_reckoner")]
