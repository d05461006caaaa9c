"""Commands that run a project and show its results."""

import json
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from modis import display, findings, scaffold
from modis.commands.options import Folder, Json, Scenarios
from modis.display import Format, say
from modis.io_managers.project import settings_file
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.store import Store
from modis.model.scenarios.resolver import REFERENCE
from modis.pipelines import run as runs
from modis.pipelines.baseline import FILE as BASELINE_FILE
from modis.pipelines.baseline import write_baseline
from modis.pipelines.file_digests import stale_warning
from modis.pipelines.report import Order
from modis.pipelines.status import other_stale_years, stale_units
from modis.project import Project
from modis.refusals import shortened

DEMO_EXAMPLE = "fictional"


class Document(StrEnum):
    html = "html"
    xlsx = "xlsx"


class Answer(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


def demo(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo")) -> None:
    """Write an example project, run it, and write its report."""
    studies = []
    if (folder / settings_file.NAME).exists():
        say(f"{folder} holds a project already; running it as it is")
    else:
        scaffold.init_from_example(folder, DEMO_EXAMPLE)
        studies.append(("uncertainty", REFERENCE))
    root = Project(folder).folder
    _show_run(root, runs.write_report(root, Order(), say, studies), None, False)
    print(f"Results: {folder / 'warehouse' / 'modis.duckdb'}")
    print(f"Try: modis sql --project {folder} \"select * from national_accounts where item = 'gdp'\"")
    print(f"Report: {folder / Order().file}")


def run(
    project: Folder = Path(),
    scenario: Scenarios = None,
    as_json: Json = False,
    base_year: Annotated[int | None, typer.Option(help="Only this base year, of those in accounts/.")] = None,
) -> None:
    """Compute what is stale, and print the main table."""
    root = Project(project).folder
    _show_run(root, runs.run(root, scenario or None, say, base_year), base_year, as_json)


def _show_run(root: Path, report: runs.RunReport, base_year: int | None, as_json: bool) -> None:
    display.warnings(report)
    if as_json:
        print(json.dumps({"computed": report.computed, "reused": report.reused}))
        return
    year = base_year or Snapshot(root).base_year()
    names = {
        str(each["scenario"])
        for each in report.computed + report.reused
        if each["stage"] == "national_accounts" and each["base_year"] == year
    }
    with Store(root).connected("") as connection:
        in_order = sorted(names, key=lambda name: (name != "reference", name))
        display.main_table(connection, year, in_order)
        print(display.origins(connection, year))


def report(
    project: Folder = Path(),
    form: Annotated[
        Document, typer.Option("--format", help="A page to read and print, or a workbook.")
    ] = Document.html,
    scenario: Annotated[str, typer.Option(metavar="NAME", help="The scenario that the report is about.")] = REFERENCE,
) -> None:
    """Write the budget document, as a page or a workbook.

    It brings the results up to date first, and prints the file's path.
    """
    order = Order(form.value, scenario)
    display.warnings(runs.write_report(Project(project).folder, order, say))
    print(project / order.file)


def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    project: Folder = Path(),
    form: Annotated[
        Answer, typer.Option("--format", help="csv is verbatim, for programs; xlsx keeps text as text in spreadsheets.")
    ] = Answer.table,
) -> None:
    """Query the warehouse.

    A workbook goes to standard output, or to reports/query.xlsx if that is a terminal.
    """
    root = Project(project).folder
    published = Store(root).sources()
    if form == Answer.xlsx:
        findings.query_as_workbook(root, query)
    else:
        findings.query(root, query, Format(form))
    if warning := stale_warning(published, Snapshot(root)):
        say(f"warning: {shortened(warning)}")


def status(project: Folder = Path()) -> None:
    """Say what is stale, and which input made it so."""
    root = Project(project).folder
    stale, others = stale_units(root), other_stale_years(root)
    for warning in Store(root).catalogue_warnings():
        say(f"warning: {warning}")
    if not stale and not others:
        print("Everything is up to date.")
    for year, cause in others.items():
        print(f"base year {year}: {cause}")
    by_owner = sorted(stale, key=lambda unit: (unit[2] or "", unit[1], stale[unit]))
    for (owner, reasons), units in groupby(by_owner, lambda unit: (unit[2] or f"base year {unit[1]}", stale[unit])):
        print(f"{owner}: stale, since {' and '.join(reasons)}\n  {', '.join(unit[0] for unit in units)}")


def rebase(
    year: Annotated[int, typer.Argument(metavar="YEAR")], project: Folder = Path(), as_json: Json = False
) -> None:
    """Move to a later base year, archive the old one, and run."""
    root = Project(project).folder
    _show_run(root, runs.rebase(root, year, say), year, as_json)


def update(
    year: Annotated[int | None, typer.Argument(metavar="[YEAR]")] = None,
    project: Folder = Path(),
    as_json: Json = False,
) -> None:
    """Make preliminary accounts from the series, and rebase.

    The year is by default the last that the series have observed.
    """
    root = Project(project).folder
    _show_run(root, runs.update(root, year, say), None, as_json)


def baseline(
    project: Folder = Path(),
    trend_only: Annotated[
        bool, typer.Option("--trend-only", help="Leave out the series' figures and forecasts.")
    ] = False,
) -> None:
    """Write the scenario `reference` from the series.

    It has their figures as far as they go, and then a balanced path. The file that it replaces is kept.
    """
    for warning in write_baseline(Project(project).folder, trend_only, say):
        say(f"warning: {warning}")
    print(project / BASELINE_FILE)


def upgrade(project: Folder = Path()) -> None:
    """Move to the latest format, and show how the results change."""
    if (done := runs.upgrade(Project(project).folder, say)) is None:
        print(f"The project has format {settings_file.FORMAT} already.")
        return
    display.warnings(done[1])
    display.before_and_after(done[0])
    print(f"\nThe project has format {settings_file.FORMAT}. To go back, write format = 1 in {settings_file.NAME}.")


def pin(name: Annotated[str, typer.Argument(metavar="NAME")], project: Folder = Path()) -> None:
    """Keep today's results and inputs as a named round."""
    display.warnings(runs.pin(Project(project).folder, name, say))
    print(f"Pinned in rounds/{name}. Its results are in the views pinned.*, and `revisions` compares rounds.")


def ui(
    project: Folder = Path(),
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 3000,
    catch_up: Annotated[
        bool, typer.Option("--catch-up", help="For a server: also make a rebasing that fell due while it was down.")
    ] = False,
) -> None:
    """Start Dagster's web interface, sensor and schedule."""
    from modis.pipelines.server import serve

    serve(Project(project).folder, port, catch_up, say)
