"""The report as one HTML file, with no scripts and nothing to fetch."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from importlib import metadata, resources

from modis.model.basics.errors import listing
from modis.model.basics.notes import WITHOUT
from modis.warehouse import library
from modis.warehouse.report import appendix, drawing, plan, premises
from modis.warehouse.report.chapters import chapters as all_chapters
from modis.warehouse.report.figures import Figures
from modis.warehouse.report.fitting import narrowed, shown
from modis.warehouse.report.source import Chapter, Source
from modis.warehouse.report.sustainability import debt_path

MOST_OWN_ROWS = 200
_ORIGINS = ("default", "estimated", "observed")
_STARTS = {"government_debt": "the debt", "labour_force": "the rate of unemployment"}
_HEADLINES = {
    "gdp_growth": ("GDP", "volume growth, per cent"),
    "household_consumption_inflation": ("Consumer prices", "growth, per cent"),
    "employment_growth": ("Employment", "growth, per cent"),
    "net_lending_share": ("Government's net lending", "per cent of GDP"),
    "surplus_share": ("Current account", "per cent of GDP"),
    "net_exports_share": ("Exports less imports", "per cent of GDP"),
}
_OF_PLAN = {
    "gdp_growth": ("gdp_growth", "Real GDP", "growth, per cent"),
    "household_consumption_inflation": ("consumer_prices", "Consumer prices", "growth, per cent"),
    "unemployment_rate": ("unemployment_rate", "Unemployment", "per cent"),
    "net_lending_share": ("balance_share", "Budget balance", "per cent of GDP"),
    "structural_balance_share": ("structural_balance_share", "Structural balance", "per cent of GDP"),
    "debt_share": ("debt_share", "Government debt", "per cent of GDP"),
}


def _headlines(figures: Figures) -> list[tuple[str, str, str, float | None]]:
    """A balance that rests on defaults is no headline."""
    source = figures.source
    if source.has_finances and not source.fiscal_caution:
        points = figures.points({name: item for item, (name, *_) in _OF_PLAN.items()})
        found = {item: figure for item, year, figure in points if year == source.budget_year}
        return [(item, title, unit, found.get(item)) for item, (_, title, unit) in _OF_PLAN.items()]
    query = f"SELECT item, value FROM {source.held('main_indicators')} WHERE scenario = $scenario AND year = $year"
    found = dict(source.rows(query, year=source.budget_year))
    left_out = ("net_lending_share", "surplus_share") if source.fiscal_caution else ("net_exports_share",)
    return [(item, *words, found.get(item)) for item, words in _HEADLINES.items() if item not in left_out]


def _origins(source: Source) -> dict[str, list[tuple[str, str]]]:
    """Each input with its detail, by its origin. The series that are set aside or lacking stand apart, by cause."""
    found: dict[str, list[tuple[str, str]]] = {origin: [] for origin in _ORIGINS}
    without: dict[str, list[str]] = {}
    for origin, name, detail in (map(str, line.cells) for line in source.provenance.lines):
        if name.startswith(WITHOUT):
            without.setdefault(detail, []).append(name.removeprefix(WITHOUT))
        else:
            found[origin].append((name, detail))
    return found | {"without": [(", ".join(names), detail) for detail, names in without.items()]}


def page(source: Source, say: Callable[[str], None]) -> bytes:
    import jinja2

    figures = Figures(source)
    front = Chapter("", [debt_path(figures)], [plan.outlook(figures)]) if source.has_finances else Chapter("")
    chapters = [replace(each, charts=[*filter(None, each.charts)]) for each in (front, *all_chapters(figures))]
    pictures, without_charts = list[str](), ""
    try:
        pictures = drawing.drawn([chart.specification for chapter in chapters for chart in chapter.charts if chart])
    except drawing.DrawingError as error:
        chapters = [replace(each, charts=[]) for each in chapters]
        without_charts = f"report has no charts, since {error}"
        say(f"warning: the {without_charts}")
    tables = [appendix.sheet(source, view) for view in library.LIBRARY]
    idle = source.rows(
        """SELECT year FROM (
            SELECT year, value - lag(value) OVER (PARTITION BY variable, item ORDER BY year) AS change FROM assumptions
            WHERE base_year = $base_year AND scenario = $scenario AND variable IN ('price_level', 'wage_rate')
        ) GROUP BY year HAVING max(abs(change)) < 1e-12 ORDER BY year"""
    )
    origins = {tuple(line.cells[:2]) for line in source.provenance.lines}
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"shown": shown, "narrowed": partial(narrowed, source=source)}
    template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    return template.render(
        source=source,
        headlines=_headlines(figures),
        front=chapters[0],
        invented=" and ".join(words for name, words in _STARTS.items() if ("default", name) in origins),
        flags=premises.flags(source),
        flagged=premises.count_of_flags(source),
        idle_years=listing(str(year) for (year,) in idle),
        indicators=tables[0],
        pictures=iter(pictures),
        without_charts=without_charts,
        chapters=[chapter for chapter in chapters[1:] if chapter.charts or chapter.sheets],
        origins=_origins(source),
        own_tables=source.own_sheets(MOST_OWN_ROWS),
        tables=[table for table in tables[not source.has_finances :] if table.lines],
        version=metadata.version("modis-iv"),
        today=datetime.now().astimezone().isoformat(" ", "minutes"),
    ).encode()
