"""The report as a workbook: a sheet for each table, with every scenario and every line."""

from dataclasses import replace

from modis.warehouse import library
from modis.warehouse.columns import View
from modis.warehouse.layouts import AMOUNTS
from modis.warehouse.report import households, plan, premises, sustainability
from modis.warehouse.report.appendix import ON_DEFAULTS, TOTALS, measures, years_of
from modis.warehouse.report.costing import overview, reckoner
from modis.warehouse.report.emissions import emissions
from modis.warehouse.report.figures import Figures
from modis.warehouse.report.source import Line, Sheet, Source, by_year
from modis.warehouse.report.spreadsheet import MOST_ROWS, spreadsheet

_KEYS = ("Scenario", "Measure", "Section", "Item", "Label")


def workbook(source: Source) -> bytes:
    tables = [_sheet(source, view) for view in library.LIBRARY]
    differences = [_differences(source)] if source.other_scenarios else []
    sheets = [
        *_of_plan(Figures(source)),
        *tables,
        *differences,
        *_costs(source),
        *households.in_workbook(source),
        *emissions(source).sheets,
        *premises.rows_in_workbook(source),
        *premises.corrections(source).sheets,
        *premises.flags(source),
        *source.own_sheets(MOST_ROWS),
        _inputs(source),
    ]
    return spreadsheet(sheets, status=source.status)


def _of_plan(figures: Figures) -> list[Sheet]:
    """These are of the report's own scenario."""
    source = figures.source
    if not source.has_finances:
        return plan.own_totals(figures)
    sheets = [
        plan.outlook(figures),
        plan.prospects(figures),
        *plan.own_totals(figures),
        plan.prices(figures),
        plan.labour(figures),
        plan.balances(figures),
        *plan.of_government(figures),
        *overview(source),
        *sustainability.sheets(source),
        *plan.comparison(figures),
    ]
    about = f"Budget for {source.budget_year}, scenario {source.scenario}."
    caution = source.fiscal_caution.replace("these levels", "government's figures or the balances")
    return [replace(sheet, unit=f"{about} {sheet.unit}".strip(), remark=caution) for sheet in sheets if sheet.lines]


def _sheet(source: Source, view: View) -> Sheet:
    name, years, lines = view.table.name, years_of(source, view.table.name), list[Line]()
    columns = measures(source) if view.table.columns == AMOUNTS else {"value": ("", None)}
    for measure, (title, decimals) in columns.items():
        query = f"""SELECT scenario, {"$title" if title else "unit"}, section, item, label, year, {measure}
            FROM {source.held(name)} ORDER BY scenario <> $scenario, scenario, line, section, item, year"""
        rows = by_year(source.rows(query, title=title), years)
        lines += [Line([*key, *figures], decimals, is_total=key[3] in TOTALS) for key, figures in rows]
    lines.sort(key=lambda line: (line.cells[0] != source.scenario, line.cells[0]))
    base = f"Base year {source.base_year}" + " (preliminary)" * bool(source.updated_from)
    unit = f"{base}, model {source.model}. Money: {source.unit}."
    remark = source.fiscal_caution * (name in ON_DEFAULTS)
    remark += source.caution_of_balances * (view is library.MAIN_INDICATORS)
    return Sheet(view.table.comment, unit, (*_KEYS, *map(str, years)), lines, name, remark)


def _costs(source: Source) -> list[Sheet]:
    query = f"""SELECT scenario, parent, effect, item, year, figure FROM (UNPIVOT {source.held("costing")}
        ON direct, feedback, total INTO NAME effect VALUE figure) ORDER BY ALL"""
    lines = [Line([*key, *figures], source.decimals) for key, figures in by_year(source.rows(query), source.years)]
    headings = ("Scenario", "Parent", "Effect", "Item", *map(str, source.years))
    costs = Sheet("What each scenario costs", f"Current prices, {source.unit}", headings, lines, "costing")
    return [costs] * bool(lines) + reckoner(source)


def _inputs(source: Source) -> Sheet:
    warnings = [Line(["warning", "", warning]) for warning in source.warnings]
    return replace(source.provenance, lines=[*warnings, *source.provenance.lines])


def _differences(source: Source) -> Sheet:
    query = """SELECT scenario, unit, section, item, a.label, year, difference FROM (
            SELECT a.*, a.value - b.value AS difference FROM {0} a JOIN {0} b USING (year, section, item)
            WHERE b.scenario = $scenario AND a.scenario <> $scenario
        ) a ORDER BY scenario, line, year"""
    rows = by_year(source.rows(query.format(source.held("main_indicators"))), source.years)
    lines, unit = [Line([*key, *figures]) for key, figures in rows], "Differences, in the indicator's own unit"
    return Sheet(
        f"Main indicators: each scenario less {source.scenario}",
        unit,
        (*_KEYS, *map(str, source.years)),
        lines,
        "scenario_differences",
    )
