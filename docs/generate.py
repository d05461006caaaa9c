"""Write docs/reference.md from the definitions of the variables and the views: python docs/generate.py"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from modis import scaffold
from modis.io_managers.project.inputs import read_inputs
from modis.model.scenarios.equation_variables import ROWS
from modis.model.series.vocabulary import DEFINITIONS
from modis.model.solving.results import list_results
from modis.model.solving.solver import Solver
from modis.pipelines.in_memory import Model
from modis.warehouse import library
from modis.warehouse.columns import Column, Table
from modis.warehouse.layouts import AMOUNTS, INDICATORS
from modis.warehouse.tables import TABLES
from modis.warehouse.views import ROUNDS, VIEWS

PAGE = Path(__file__).with_name("reference.md")
KEYS = ("base_year", "scenario", "year")
GROUPS = {KEYS: "By scenario and year", KEYS[:1]: "By base year", (): "Across base years"}
# The views whose columns are explained on the page, since their comments define the main items.
EXPLAINED = ("national_accounts", "public_finances")

VIEWS_INTRODUCTION = """\
Views hold every base year that has been run. What is not known is NULL. Money is in the unit of the accounts: current
values are in each year's prices, and constant values in the base year's. Every column has a comment in the warehouse,
with its unit or its values, which [a query shows](cookbook.md#what-a-views-columns-mean)."""


def reference() -> str:
    solver = Model(read_inputs(scaffold.EXAMPLES / "fictional")).solver
    lines = ["# Reference", "", "`python docs/generate.py` writes this page."]
    for title, section in (
        ("Variables", _variables(solver)),
        ("Results", _results(solver)),
        ("Series", _series()),
        ("Views", _views()),
        ("The library of tables", _library()),
    ):
        lines += ["", f"## {title}", "", *section]
    return "\n".join(lines) + "\n"


def _variables(solver: Solver) -> list[str]:
    lines = ["A nominal variable follows `price_level`. One without keys takes the item `*`.", ""]
    lines += ["| Variable | Keys | Unit | Meaning |", "|---|---|---|---|"]
    for variable in (each for name, each in solver.variables.items() if not name.endswith(ROWS)):
        keys = ", ".join(key.vocabulary.kind for key in variable.keys)
        lines.append(
            _row(f"`{variable.name}`", keys, variable.unit + ", nominal" * variable.is_nominal, variable.meaning)
        )
    return lines


def _results(solver: Solver) -> list[str]:
    alike = defaultdict(list)
    for name, result in list_results(solver.model).items():
        items = ", ".join(result.items[:2]) + ", ..." * (len(result.items) > 2)
        alike[items, result.meaning, "yes" * result.is_main].append(name)
    lines = ["Targets and studies speak of these. Impacts and quantiles cover the main ones.", ""]
    lines += ["| Result | Items, in the example | Unit | Main |", "|---|---|---|---|"]
    return lines + [_row(_names(names), *cells) for cells, names in alike.items()]


def _series() -> list[str]:
    kinds = {
        "flow": "Money, also with `_volume`, `_growth` (of the volume) or `_share` (per cent of GDP)",
        "money": "Money, also with `_share`",
        "index": "Indices, also with `_growth`",
        "persons": "Thousand persons",
        "rate": "Per cent",
        "number": "Others",
    }
    lines = ["Those with a colon can be given by industry.", ""]
    for kind, words in kinds.items():
        names = (f"`{name}{':' * each.by_industry}`" for name, each in DEFINITIONS.items() if each.kind == kind)
        lines.append(f"- {words}: {', '.join(names)}")
    return lines


def _views() -> list[str]:
    derived = (*VIEWS, library.SCENARIO_DIFFERENCES)
    tables = {table.name: table for table in (*TABLES, ROUNDS, *(view.table for view in derived))}
    groups: dict[tuple[str, ...], list[str]] = {keys: [] for keys in GROUPS}
    for name, table in sorted(tables.items()):
        if name not in EXPLAINED:
            columns = [column.name for column in table.columns]
            keys = next(keys for keys in GROUPS if set(keys) <= set(columns))
            groups[keys].append(_row(f"`{name}`", table.comment, _names(each for each in columns if each not in keys)))
    lines = [VIEWS_INTRODUCTION]
    for keys, rows in groups.items():
        lines += ["", f"### {GROUPS[keys]}", "", *[f"Each also has {_names(keys)}.", ""] * bool(keys)]
        lines += ["| View | Holds | Columns |", "|---|---|---|", *rows]
    for name in EXPLAINED:
        lines += ["", *_explained(tables[name])]
    return lines


def _library() -> list[str]:
    lines: list[str] = []
    for title, columns in (("Amounts", AMOUNTS), ("Indicators", INDICATORS)):
        names = _names(view.table.name for view in library.LIBRARY if view.table.columns == columns)
        lines += ["", f"{title} are in {names}.", "", *_columns(columns, known=() if columns == AMOUNTS else AMOUNTS)]
    return lines[1:]


def _explained(table: Table) -> list[str]:
    return [f"### `{table.name}`", "", f"{table.comment}.", "", *_columns(table.columns)]


def _columns(columns: Sequence[Column], known: Sequence[Column] = ()) -> list[str]:
    """The keys, and the columns that are explained further up, share the first row."""
    shared = [column for column in columns if column.name in KEYS or column in known]
    lines = ["| Column | Holds |", "|---|---|", _row(_names(column.name for column in shared), "")]
    return lines + [_row(f"`{column.name}`", column.comment) for column in columns if column not in shared]


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _row(*cells: str) -> str:
    return "|" + "".join(f" {cell} |" if cell else " |" for cell in cells)


if __name__ == "__main__":
    import equations

    PAGE.write_text(reference(), encoding="utf-8")
    equations.write()
