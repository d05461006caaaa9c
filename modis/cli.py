"""The command line. Results go to standard output; progress and warnings go to standard error."""

import io
import json
import re
import sys
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from modis import display, findings, intake, scaffold
from modis.display import Format, say
from modis.io_managers import project_file
from modis.io_managers.atomic import replace_file
from modis.io_managers.files import read_file
from modis.io_managers.inputs import read_inputs
from modis.io_managers.readers.observations import country_code
from modis.io_managers.scenario_sheet import read_rows
from modis.io_managers.snapshot import Snapshot
from modis.io_managers.store import Store
from modis.model.errors import Faults, IdentityError, InputError, ServiceError, unknown
from modis.model.scenarios import REFERENCE
from modis.model.settings import AccountsSettings
from modis.model.solve import Solver
from modis.pipelines import in_memory, micro
from modis.pipelines import run as runs
from modis.pipelines.estimate import estimate as estimate_parameters
from modis.pipelines.passes import stale_years
from modis.pipelines.report import Order
from modis.pipelines.status import stale_units
from modis.project import Project
from modis.template import template as scenario_template
from modis.warehouse import catalogue

MOST_FAULTS = 100
DEMO_EXAMPLE = "fictional"

app = typer.Typer(
    help="National budgets from supply and use tables: the model MODIS IV.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
Folder = Annotated[Path, typer.Option("--project", metavar="DIR", help="The project's folder.")]
Year = Annotated[int | None, typer.Option(help="The year of files that do not say, and the base year.")]
Layout = Annotated[str | None, typer.Option(metavar="FILE", help="How to read the files; or finland, or spain.")]
Scenarios = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this scenario; may be repeated.")]
Json = Annotated[bool, typer.Option("--json", help="Print what was computed and reused.")]
Around = Annotated[str, typer.Option(metavar="NAME", help="The scenario to start from.")]
Shown = Annotated[str, typer.Option(metavar="RESULT:ITEM", help="The result to print; the view has all.")]
Forget = Annotated[bool, typer.Option("--forget", help="Remove the study, so that runs stop refreshing it.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on this dask.distributed cluster.")]
Form = Annotated[Format, typer.Option("--format", help="How to print the result.")]


class Document(StrEnum):
    html = "html"
    xlsx = "xlsx"


@app.command()
def demo(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo")) -> None:
    """Write the example project, a fictional economy, run it, and write its report."""
    studies = []
    if (folder / project_file.NAME).exists():
        say(f"{folder} holds a project already; running it as it is")
    else:
        scaffold.init_from_example(folder, DEMO_EXAMPLE)
        studies.append(("uncertainty", REFERENCE))
    root = Project(folder).folder
    _show_run(root, runs.write_report(root, Order(), say, studies), None, False)
    print(f"Results: {folder / 'warehouse' / 'modis.duckdb'}")
    print(f"Try: modis sql --project {folder} \"select * from national_accounts where item = 'gdp'\"")
    print(f"Report: {folder / Order().file}")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="[--from FILE...]")] = None,
    files: Annotated[list[Path] | None, typer.Option("--from", metavar="FILE...", help="Files of accounts.")] = None,
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Start from fictional or brazil instead.")] = None,
    year: Year = None,
    country: Annotated[str | None, typer.Option(metavar="CC", help="The country to read from the files.")] = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="PRESET", help="modis4 (the default), modis1, modis2, modis3, modag or leontief."),
    ] = None,
    layout: Layout = None,
    balance: Annotated[bool, typer.Option("--balance", help="Spread gaps beyond rounding by GRAS.")] = False,
) -> None:
    """Start a project from an office's files, or from an example."""
    if bool(files) == bool(example) or (example and more):
        raise InputError("give either --from FILE... or --example NAME")
    if files or example == scaffold.BRAZIL:
        given = _read([*files, *(more or [])], layout) if files else scaffold.brazil()
        settings = AccountsSettings(country=country, balance=balance)
        base_year = scaffold.init_from_files(folder, given, year, settings, model or "modis4", say)
        print(f"Started {folder} with base year {base_year}.")
    elif year or country or model or layout or balance:
        raise InputError(f"--example {example} takes no other options")
    else:
        scaffold.init_from_example(folder, str(example))
        print(f"Started {folder} from the example '{example}'.")
    print(f"Write assumptions in {folder / 'scenarios' / 'reference.csv'}, then: modis run --project {folder}")


def _read(files: list[Path], layout: str | None) -> intake.Files:
    layouts = [] if layout is None else [Path(layout) if Path(layout).suffix else scaffold.shipped("layouts", layout)]
    return intake.read_given([*files, *layouts])


@app.command()
def add(
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE...")] = None,
    project: Folder = Path(),
    year: Year = None,
    layout: Layout = None,
    rules: Annotated[
        str | None, typer.Option(metavar="NAME", help="Add tax rules that ship with modis: norway.")
    ] = None,
) -> None:
    """Add or revise a year's accounts. Replaced files are kept."""
    if not files and not rules:
        raise InputError("give the files of accounts to add, or --rules NAME")
    if files:
        intake.add_files(Project(project).folder, _read(files, layout), year, print)
    if rules:
        scaffold.add_rules(Project(project).folder, rules, print)


@app.command()
def fetch(
    source: Annotated[str, typer.Argument(metavar="eurostat")],
    country: Annotated[str, typer.Option(metavar="CC", help="Eurostat's code of the country.")],
    year: Annotated[int, typer.Option(help="The year of the accounts.")],
    project: Folder = Path(),
    service: Annotated[
        str | None, typer.Option("--url", envvar="MODIS_EUROSTAT_URL", help="Another address of the service.")
    ] = None,
) -> None:
    """Download a year's accounts into a project, and start the project if there is none."""
    from modis.io_managers import fetch as eurostat

    if source != "eurostat":
        raise InputError(unknown("source", source, ["eurostat"]))
    if not re.fullmatch(r"[A-Za-z]{2}", country):
        raise InputError(f"--country {country}: give two letters, such as NO")
    with display.progress_bar(eurostat.STEPS) as advance:
        files = eurostat.Eurostat(country_code(country), service or eurostat.SERVICE, say, advance).year(year)
    if (project / project_file.NAME).exists():
        intake.add_files(Project(project).folder, files, year, print)
    else:
        scaffold.init_from_files(project, files, year, AccountsSettings(country=country_code(country)), "modis4", say)
        print(f"Started a project in {project} with base year {year}.")


@app.command()
def check(project: Folder = Path()) -> None:
    """Check the accounts and scenarios, and list every fault at once."""
    inputs = read_inputs(Project(project).folder)
    inputs.faults.found += Store(Project(project).folder).faults_of_views()
    for warning in in_memory.check(inputs):
        say(f"warning: {warning}")
    print(f"No faults in the accounts of {inputs.settings.base_year}, or in {', '.join(inputs.scenarios)}.")


@app.command()
def variables(
    name: Annotated[str | None, typer.Argument(metavar="[VARIABLE]")] = None,
    project: Folder = Path(),
    form: Form = Format.table,
) -> None:
    """List what a scenario can set, or one variable's items."""
    solver = _solver(Project(project).folder)
    every = solver.variables
    if name is None:
        display.variables(every, solver.own_groups, form)
    elif name in every:
        display.items(every[name], solver.own_groups, form)
    else:
        raise InputError(unknown("variable", name, every))


@app.command()
def run(
    project: Folder = Path(),
    scenario: Scenarios = None,
    as_json: Json = False,
    base_year: Annotated[int | None, typer.Option(help="Only this base year, of those in accounts/.")] = None,
) -> None:
    """Bring the warehouse up to date, computing only what is stale."""
    root = Project(project).folder
    _show_run(root, runs.run(root, scenario or None, say, base_year), base_year, as_json)


def _show_run(root: Path, report: runs.RunReport, base_year: int | None, as_json: bool) -> None:
    _warn(report)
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
        display.main_table(connection, year, sorted(names, key=lambda name: (name != "reference", name)))
        print(display.origins(connection, year))


def _warn(report: runs.RunReport) -> None:
    for warning in report.warnings:
        say(f"warning: {warning}")
    say(f"{len(report.computed)} computed, {len(report.reused)} reused")


@app.command()
def report(
    project: Folder = Path(),
    form: Annotated[
        Document, typer.Option("--format", help="A page to read and print, or a workbook.")
    ] = Document.html,
    scenario: Annotated[str, typer.Option(metavar="NAME", help="The scenario that the report is about.")] = REFERENCE,
) -> None:
    """Bring the results up to date, and write the budget document in reports/."""
    order = Order(form.value, scenario)
    _warn(runs.write_report(Project(project).folder, order, say))
    print(project / order.file)


@app.command()
def template(project: Folder = Path()) -> None:
    """Write a workbook of everything that a scenario can set, to fill in and save in scenarios/."""
    root = Project(project).folder
    file = Path("reports", "scenario_template.xlsx")
    data = scenario_template(_solver(root))
    if (root / file).exists() and read_rows(str(file), read_file(root / file, str(file)), Faults()):
        raise InputError(f"{project / file} has been filled in; move it to scenarios/, or delete it")
    replace_file(root / file, data)
    print(project / file)


def _solver(root: Path) -> Solver:
    inputs = read_inputs(root, only=[])
    inputs.faults.stop_if_any()
    return in_memory.Model(inputs).solver


@app.command()
def rebase(
    year: Annotated[int, typer.Argument(metavar="YEAR")], project: Folder = Path(), as_json: Json = False
) -> None:
    """Move the project to a later base year, archive the old one, and run."""
    root = Project(project).folder
    _show_run(root, runs.rebase(root, year, say), year, as_json)


@app.command()
def pin(name: Annotated[str, typer.Argument(metavar="NAME")], project: Folder = Path()) -> None:
    """Keep today's results and inputs as a named round."""
    _warn(runs.pin(Project(project).folder, name, say))
    print(f"Pinned in rounds/{name}. Its results are in the views pinned.*, and `revisions` compares rounds.")


@app.command()
def backtest(project: Folder = Path(), form: Form = Format.table) -> None:
    """Compare the model, one year ahead, with the outcomes and with a naive forecast."""
    root = Project(project).folder
    runs.run_backtest(root, say)
    _query(root, "FROM backtest_scores", form)


@app.command()
def estimate(project: Folder = Path(), form: Form = Format.table) -> None:
    """Fit MODAG's import-share, price, employment and consumption equations to the years in accounts/."""
    findings.estimates(estimate_parameters(Project(project).folder, say), form)


def _study(project: Path, requests: list[tuple[str, str | None]], forget: bool, scheduler: str | None) -> Path | None:
    """The project's folder, if there is something to show."""
    root = Project(project).folder
    _warn(runs.study(root, requests, say, forget, scheduler))
    return None if forget else root


@app.command()
def impact(
    project: Folder = Path(),
    scenario: Around = REFERENCE,
    form: Form = Format.table,
    forget: Forget = False,
    scheduler: Scheduler = None,
) -> None:
    """Compute the effect of each group of assumptions on the main results, and multipliers."""
    if root := _study(project, [("impact", scenario), ("multipliers", None)], forget, scheduler):
        findings.impact(root, scenario, form)


@app.command()
def explain(
    first: Annotated[str, typer.Argument(metavar="A")],
    second: Annotated[str, typer.Argument(metavar="B")],
    project: Folder = Path(),
    result: Shown = "volume:gdp",
    form: Form = Format.table,
    forget: Forget = False,
    scheduler: Scheduler = None,
) -> None:
    """Split the difference from scenario A to B among the assumptions that differ."""
    if "/" in first + second:
        raise InputError("give the scenarios' names, not their files")
    if root := _study(project, [("explanation", f"{first}/{second}")], forget, scheduler):
        findings.explanation(root, first, second, result, form)


@app.command()
def uncertainty(
    project: Folder = Path(),
    scenario: Around = REFERENCE,
    result: Shown = "volume_growth:gdp",
    form: Form = Format.table,
    forget: Forget = False,
    scheduler: Scheduler = None,
) -> None:
    """Draw the shocks in modis.toml around a scenario, and compute quantiles of the main results."""
    if root := _study(project, [("uncertainty", scenario)], forget, scheduler):
        findings.quantiles(root, scenario, result, form)


@app.command()
def ui(
    project: Folder = Path(), port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 3000
) -> None:
    """Start Dagster's web server, and its daemon with the sensor and the schedule."""
    from modis.pipelines.server import serve

    serve(Project(project).folder, port, say)


@app.command()
def status(project: Folder = Path()) -> None:
    """Say what is stale, and which input made it so."""
    root = Project(project).folder
    stale, snapshot = stale_units(root), Snapshot(root)
    others = [year for year in stale_years(Store(root), snapshot) if year != snapshot.base_year()]
    if not stale and not others:
        print("Everything is up to date.")
    for year in others:
        print(f"base year {year}: its files were touched, or its results are damaged or missing")
    by_owner = sorted(stale, key=lambda unit: (unit[2] or "", stale[unit]))
    for (owner, reasons), units in groupby(by_owner, lambda unit: (unit[2] or f"base year {unit[1]}", stale[unit])):
        print(f"{owner}: stale, since {' and '.join(reasons)}\n  {', '.join(unit[0] for unit in units)}")


@app.command()
def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY")], project: Folder = Path(), form: Form = Format.table
) -> None:
    """Query the warehouse."""
    _query(Project(project).folder, query, form)


def _query(root: Path, query: str, form: Format) -> None:
    with Store(root).connected(query) as connection:
        result = catalogue.execute(connection, query)
        display.show([column[0] for column in result.description], result.fetchall(), form)


@app.command()
def taxes(
    project: Folder = Path(),
    scenario: Scenarios = None,
    year: Annotated[int | None, typer.Option(help="Only this year; needed with --distribution.")] = None,
    distribution: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An income distribution, in place of a project.")
    ] = None,
    rules: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Rules for --distribution, or norway.")
    ] = None,
    form: Form = Format.table,
) -> None:
    """Run the direct-tax micro model alone: revenue and rates by group, class and income interval."""
    if distribution and rules and year and not scenario:
        files = {
            name: read_file(Path(name), name) if Path(name).suffix else scaffold.shipped("rules", name).read_bytes()
            for name in rules
        }
        rows = micro.of_files(distribution, files, year)
    elif not distribution and not rules:
        rows = micro.of_scenarios(Project(project).folder, scenario or None, year)
    else:
        raise InputError("give --distribution, --rules and --year together, or use a project's scenarios")
    display.show(rows.column_names, [list(row.values()) for row in rows.to_pylist()], form)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="modis")
    except InputError as error:
        for fault in error.faults[:MOST_FAULTS]:
            say(f"error: {fault}")
        if error.faults[MOST_FAULTS:]:
            say(f"and {len(error.faults) - MOST_FAULTS} more")
        sys.exit(2)
    except (IdentityError, ServiceError, OSError) as error:
        say(f"error: {error}")
        sys.exit(1)
