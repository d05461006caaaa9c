"""Results as text for a terminal or a pipe."""

import csv
import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from enum import StrEnum
from itertools import groupby, pairwise

import duckdb
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from modis.model.basics.codes import Groups
from modis.model.basics.errors import listing
from modis.model.scenarios.variables import Variable
from modis.pipelines.run import RunReport
from modis.warehouse.report.source import resting_on_defaults

MOST_SCENARIOS = 6
_VOLUMES = {
    "gdp": "GDP",
    "household_consumption": "Household consumption",
    "government_consumption": "Government consumption",
    "fixed_investment": "Fixed investment",
    "exports": "Exports",
    "imports": "Imports",
}


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def progress_bar(steps: int) -> Iterator[Callable[[str], None]]:
    """Gives a function to call as each step begins."""
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("", total=steps, completed=-1)
        yield lambda step: bar.update(task, description=step, advance=1)
        bar.update(task, description="downloaded", completed=steps)


def show(columns: Sequence[str], rows: Sequence[Sequence[object]], form: Format = Format.table) -> None:
    if form == Format.json:
        names = [
            name if name not in columns[:i] else f"{name}_{columns[:i].count(name)}" for i, name in enumerate(columns)
        ]
        print(json.dumps([dict(zip(names, map(_plain, row), strict=True)) for row in rows], default=str))
    elif form == Format.csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows([columns, *rows])
    else:
        is_number = [any(isinstance(row[k], int | float | Decimal) for row in rows) for k in range(len(columns))]
        decimals = [_decimals([row[k] for row in rows]) for k in range(len(columns))]
        _print(columns, [[_cell(*pair) for pair in zip(row, decimals, strict=True)] for row in rows], is_number)


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_plain(element) for element in value]
    if isinstance(value, dict):
        return {str(key): _plain(element) for key, element in value.items()}
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _decimals(column: Sequence[object]) -> int:
    """Enough for five digits of the largest figure, and three of a typical one."""
    sizes = sorted(abs(value) for value in column if isinstance(value, float) and value and math.isfinite(value))
    if not sizes:
        return 0
    return max(0, 4 - math.floor(math.log10(sizes[-1])), min(4, 2 - math.floor(math.log10(sizes[len(sizes) // 2]))))


def _cell(value: object, decimals: int) -> str:
    if isinstance(value, float):
        return f"{value:z,.{decimals}f}" if decimals <= 8 else f"{value:.1e}"
    return "NULL" if value is None else str(value)


def _print(columns: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[bool], title: str = "") -> None:
    """Figures are never cut short, and users' text is never taken for markup."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, is_right in zip(columns, right, strict=True):
        table.add_column(Text(name), justify="right" if is_right else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=100_000, highlight=False)
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)


def main_table(connection: duckdb.DuckDBPyConnection, base_year: int, scenarios: Sequence[str]) -> None:
    """For each scenario, the base year's levels and the growth from there. It needs our views' own names."""
    figures: dict[tuple[str, str], dict[int, float | None]] = {}
    query = f"""
        SELECT scenario, name, year, value FROM (
            SELECT base_year, scenario, item AS name, year, constant_value AS value FROM national_accounts
            UNION ALL SELECT base_year, scenario, item || ' price', year, price_index FROM national_accounts
            UNION ALL SELECT base_year, scenario, item || ' value', year, current_value FROM national_accounts
            UNION ALL SELECT base_year, scenario, institution, year, value FROM net_lending
            UNION ALL SELECT base_year, scenario, item, year, value FROM public_finances WHERE item = 'debt'
            UNION ALL SELECT base_year, scenario, item, year, value FROM labour_market
                WHERE item = 'unemployment_rate'
            UNION ALL SELECT base_year, scenario, gas, year, sum(tonnes) / 1000 FROM emissions
                WHERE gas = 'ghg' GROUP BY ALL
            UNION ALL SELECT base_year, scenario, 'employment', year,
                CASE WHEN NOT bool_or(employment IS NULL AND wage_costs <> 0) THEN sum(employment) END
                FROM sectors GROUP BY base_year, scenario, year
        ) WHERE base_year = {base_year:d} ORDER BY year"""
    for scenario, name, year, value in connection.execute(query).fetchall():
        figures.setdefault((scenario, name), {})[year] = value
    gaps = dict(
        connection.execute(
            f"""SELECT scenario, max(abs(100 * gap / consistent)) FROM consistency_gap
            WHERE base_year = {base_year:d} AND item = 'gdp_constant' GROUP BY scenario"""
        ).fetchall()
    )
    shows_budget = not resting_on_defaults(_inputs_by_origin(connection, base_year))

    for scenario in scenarios[:MOST_SCENARIOS]:

        def series(name: str, scenario: str = scenario) -> list[float]:
            return [math.nan if value is None else value for value in figures[scenario, name].values()]

        def growth(label: str, name: str, level: bool = True) -> list[str]:
            path = series(name)
            changes = [100 * (new / old - 1) if old > 0 else math.nan for old, new in pairwise(path)]
            return [f"  {label}", _figure(path[0], 0) if level else "", *(_figure(change, 1) for change in changes)]

        def share(label: str, amounts: list[float]) -> list[str]:
            return [
                f"  {label}",
                *(_figure(100 * a / gdp, 1) for a, gdp in zip(amounts, series("gdp value"), strict=True)),
            ]

        rows = [
            ["Volumes: base-year level, then growth in per cent"],
            *(growth(label, item) for item, label in _VOLUMES.items()),
        ]
        rows += [] if math.isnan(series("employment")[0]) else [growth("Employment", "employment")]
        rows += [growth("Greenhouse gases, 1000 tonnes", "ghg")] if (scenario, "ghg") in figures else []
        rows += [["Prices: growth in per cent"], growth("GDP", "gdp price", False)]
        rows += [growth("Household consumption", "household_consumption price", False), ["Per cent of GDP"]]
        rows += [
            share(
                "Exports less imports",
                [x - m for x, m in zip(series("exports value"), series("imports value"), strict=True)],
            )
        ]
        rows += [share("Government's net lending", series("government"))] if shows_budget else []
        if shows_budget and not math.isnan(series("debt")[0]):
            rows += [share("Government's debt", series("debt")), ["Per cent of the labour force"]]
            rows += [["  Unemployment", *(_figure(rate, 1) for rate in series("unemployment_rate"))]]
        years = [str(year) for year in figures[scenario, "gdp"]]
        _print(["", *years], rows, [False] + [True] * len(years), f"Scenario {scenario}")
        _instruments(connection, base_year, scenario)
        if scenario in gaps:
            print(f"Consistent. The staged GDP differs by up to {gaps[scenario]:.4f}%; see consistency_gap.")
        print()
    if scenarios[MOST_SCENARIOS:]:
        print(f"Not shown: {listing(scenarios[MOST_SCENARIOS:])}. Use `modis run --scenario NAME`, or `modis sql`.")


def _instruments(connection: duckdb.DuckDBPyConnection, base_year: int, scenario: str) -> None:
    query = "SELECT role, variable, item, change, year, value, binding FROM policy WHERE base_year = ? AND scenario = ?"
    rows = connection.execute(query, [base_year, scenario]).fetchall()
    for key, years in groupby(sorted(rows, key=lambda row: (row[:3], row[4])), lambda row: row[:4]):
        figures = ", ".join(
            f"{row[5]:z,.3f} in {row[4]}" + f" ({row[6]})" * (row[6] in ("at_least", "at_most")) for row in years
        )
        print(f"{'Solved' if key[3] else 'Result'} {','.join(filter(None, key[1:]))}: {figures}")


def before_and_after(changes: Sequence[tuple[str, str, int, float, float]]) -> None:
    rows = [
        [scenario, title, str(year), *(_figure(x, 0 if abs(after) >= 1000 else 2) for x in (before, after))]
        for scenario, title, year, before, after in changes
    ]
    _print(("scenario", "result", "year", "before", "after"), rows, (False, False, True, True, True))


def _figure(value: float, decimals: int) -> str:
    return "-" if math.isnan(value) else f"{value:z,.{decimals}f}"


def _inputs_by_origin(connection: duckdb.DuckDBPyConnection, base_year: int) -> dict[str, list[str]]:
    query = f"SELECT origin, input FROM provenance WHERE base_year = {base_year:d} ORDER BY ALL"
    return {
        origin: [row[1] for row in rows]
        for origin, rows in groupby(connection.execute(query).fetchall(), lambda row: row[0])
    }


def origins(connection: duckdb.DuckDBPyConnection, base_year: int) -> str:
    """How much of the model rests on defaults."""
    found = _inputs_by_origin(connection, base_year)
    observed, estimated, defaults = (found.get(origin, []) for origin in ("observed", "estimated", "default"))
    names = f" ({', '.join(defaults)})" if defaults else ""
    (tables,) = connection.execute(f"SELECT updated_from FROM base_years WHERE base_year = {base_year:d}").fetchall()[0]
    preliminary = (
        f"The accounts of {base_year} are preliminary: estimated from the tables of {tables} and the series.\n"
    )
    return preliminary * bool(tables) + (
        f"Of the model's inputs, {len(observed)} are observed, {len(estimated)} estimated and {len(defaults)} are "
        f"defaults{names}. The view `provenance` has the details."
    )


def variables(every: Mapping[str, Variable], groups: Groups, form: Format) -> None:
    """An overview: each variable with the start of its items."""
    rows = []
    for variable in every.values():
        base = variable.base[variable.settable]
        if variable.is_amount or not base.size:
            summary = f"{base.sum():,.0f} in all" if base.size else ""
        else:
            summary = f"{base.min():,.4g}" + (f" to {base.max():,.7g}" if base.max() != base.min() else "")
        keys = ":".join(key.vocabulary.kind for key in variable.keys) or "*"
        unit = variable.unit + (", nominal" if variable.is_nominal else "")
        rows.append((variable.name, keys, unit, base.size, summary, listing(variable.item_names(variable.listed), 3)))
    show(("variable", "keys", "unit", "items", "base_year", "for_example"), rows, form)
    if form == Format.table:
        print("\n" + "".join(f"Group {name}: {listing(members, 20)}\n" for name, members in groups.items()), end="")
        print("`modis variables NAME` lists a variable's items and their base-year values.")


def items(variable: Variable, groups: Groups, form: Format) -> None:
    names = variable.item_names(variable.listed)
    rows = []
    for name, value in zip(names, variable.base[variable.listed], strict=True):
        member_of = [group for group, members in groups.items() if set(members) & set(name.split(":"))]
        rows.append((variable.name, name, variable.unit, float(value), ", ".join(member_of)))
    show(("variable", "item", "unit", "base_year_value", "groups"), rows, form)
    if not variable.settable.any():
        say(f"no item of {variable.name} can be set: {variable.why_locked()}")


def ledger(entries: Sequence[tuple[str, str, str]]) -> None:
    for source, own in groupby(entries, key=lambda entry: entry[0]):
        print(source)
        for _, lines, taken_as in own:
            print(f"  {lines}: {taken_as}")


def warnings(report: RunReport) -> None:
    for warning in report.warnings:
        say(f"warning: {warning}")
    say(f"{len(report.computed)} computed, {len(report.reused)} reused")
