"""Commands that bring in accounts, and help to write scenarios."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from modis import display, intake, scaffold
from modis.commands.options import Folder, Form, LastObserved, Layout, Year
from modis.display import Format, say
from modis.drafting import drafting
from modis.io_managers.project import settings_file
from modis.io_managers.project.account_ledger import account_ledger
from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.ledger import ledger
from modis.io_managers.project.scenario_sheet import read_rows
from modis.io_managers.project.series_files import FOLDER
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.readers.unused import unused_warnings
from modis.io_managers.store.atomic import replace_file
from modis.io_managers.store.store import Store
from modis.io_managers.text.files import read_file
from modis.model.accounts.balancing import LARGEST_DISCREPANCY
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError, unknown
from modis.model.basics.settings import AccountsSettings
from modis.model.scenarios.equation_variables import ROWS
from modis.model.solving.solver import Solver
from modis.pipelines import in_memory
from modis.pipelines.replacement import as_replaced
from modis.pipelines.update import last_observed as last_observed_year
from modis.project import Project
from modis.series_intake import Given, keep, sort_given, tried
from modis.template import template as scenario_template


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="[--from FILE...]")] = None,
    files: Annotated[
        list[Path] | None, typer.Option("--from", metavar="FILE...", help="Files of accounts, and of series.")
    ] = None,
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Start from fictional or brazil instead.")] = None,
    year: Year = None,
    country: Annotated[str | None, typer.Option(metavar="CC", help="The country to read from the files.")] = None,
    model: Annotated[
        str | None,
        typer.Option(
            metavar="PRESET", help="modis4 (the default), modis1, modis2, modis3, modag, medium_term or leontief."
        ),
    ] = None,
    layout: Layout = None,
    balance: Annotated[bool, typer.Option("--balance", help="Spread gaps beyond rounding by GRAS.")] = False,
    largest_gap: Annotated[
        float, typer.Option(metavar="PER_CENT", help="The most that --balance may spread, in per cent of GDP.")
    ] = LARGEST_DISCREPANCY,
    last_observed: LastObserved = None,
) -> None:
    """Start a project from an office's files or an example."""
    if bool(files) == bool(example) or (example and more):
        raise InputError("give either --from FILE... or --example NAME")
    if files or example == scaffold.BRAZIL:
        given = sort_given(_read([*files, *(more or [])], layout) if files else scaffold.brazil(), last_observed)
        if not 0 < largest_gap < float("inf"):
            raise InputError(f"--largest-gap {largest_gap:g}: give a positive per cent of GDP")
        settings = AccountsSettings(country=country, balance=balance, largest_gap=largest_gap)
        with drafting(given.accounts, folder.resolve().with_name(f"{folder.resolve().name}-layout.toml"), year):
            base_year = scaffold.init_from_files(folder, given, year, settings, model or "modis4", say)
        print(f"Started {folder} with base year {base_year}.")
    elif year or country or model or layout or balance or last_observed:
        raise InputError(f"--example {example} takes no other options")
    else:
        scaffold.init_from_example(folder, str(example))
        print(f"Started {folder} from the example '{example}'.")
    if (folder / FOLDER).is_dir() and (last_observed_year(Snapshot(folder)) or 0) > Snapshot(folder).base_year():
        print(f"The series go further. To move to their last observed year: modis update --project {folder}")
    if not example or example == scaffold.BRAZIL:
        print(f"To write a reference scenario: modis baseline --project {folder}")
    print(f"Assumptions are in {folder / 'scenarios' / 'reference.csv'}. To solve them: modis run --project {folder}")


def _read(files: list[Path], layout: str | None) -> intake.Files:
    layouts = [] if layout is None else [Path(layout) if Path(layout).suffix else scaffold.shipped("layouts", layout)]
    return intake.read_given([*files, *layouts])


def add(
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE...")] = None,
    project: Folder = Path(),
    year: Year = None,
    layout: Layout = None,
    rules: Annotated[
        str | None, typer.Option(metavar="NAME", help="Add tax rules that ship with modis: norway.")
    ] = None,
    last_observed: LastObserved = None,
) -> None:
    """Add or revise a year's accounts, or series. Replaced files are kept."""
    if not files and not rules:
        raise InputError("give the files of accounts or series to add, or --rules NAME")
    if files:
        root = Project(project).folder
        _add(root, sort_given(_read(files, layout), last_observed, Snapshot(root).files(FOLDER)), year)
    if rules:
        scaffold.add_rules(Project(project).folder, rules, print)


def _add(root: Path, given: Given, year: int | None) -> None:
    """The series are tried first and written last, so that a fault in either kind leaves the project as it was."""
    before = Snapshot(root)
    series = tried(before, given, say) if given.series else None
    if given.accounts:
        with drafting(given.accounts, root / "draft-layout.toml", year):
            intake.add_files(root, given.accounts, year, print)
    if series:
        with Store(root).locked(say):
            if Snapshot(root).files(FOLDER) != before.files(FOLDER):
                raise InputError(f"{FOLDER}/ was changed meanwhile; try again")
            keep(before, series, print, say)


def fetch(
    source: Annotated[str, typer.Argument(metavar="eurostat")],
    country: Annotated[str, typer.Option(metavar="CC", help="Eurostat's code of the country.")],
    year: Annotated[int, typer.Option(help="The year of the accounts.")],
    project: Folder = Path(),
    service: Annotated[
        str | None, typer.Option("--url", envvar="MODIS_EUROSTAT_URL", help="Another address of the service.")
    ] = None,
) -> None:
    """Download a year's accounts, and the series, from Eurostat.

    A folder without a project gets one.
    """
    from modis.io_managers.readers import fetch as eurostat

    if source != "eurostat":
        raise InputError(unknown("source", source, ["eurostat"]))
    if not re.fullmatch(r"[A-Za-z]{2}", country):
        raise InputError(f"--country {country}: give two letters, such as NO")
    with display.progress_bar(eurostat.STEPS) as advance:
        client = eurostat.Eurostat(country_code(country), service or eurostat.SERVICE, say, advance)
        files, series = client.year(year), client.series()
    if (project / settings_file.NAME).exists():
        intake.add_files(Project(project).folder, files, year, print)
    else:
        settings = AccountsSettings(country=country_code(country))
        scaffold.init_from_files(project, Given(files, {}, {}, None), year, settings, "modis4", say)
        print(f"Started a project in {project} with base year {year}.")
    try:
        _add(Project(project).folder, replace(sort_given(series, None), accounts={}), None)
    except InputError as error:
        say(f"warning: the tables are kept, but not the series: {error.faults[0]}")


def check(
    project: Folder = Path(),
    files: Annotated[bool, typer.Option("--files", help="Show what each file's lines were taken as.")] = False,
) -> None:
    """List every fault in the accounts, rules and scenarios."""
    snapshot = Snapshot(Project(project).folder)
    inputs = read_inputs(as_replaced(snapshot))
    year, settings = inputs.settings.base_year, inputs.settings.accounts
    with suppress(InputError):  # the same faults are among the inputs'
        if files:
            display.ledger(ledger(snapshot))
            display.ledger(account_ledger(snapshot, year, settings))
        for warning in unused_warnings(snapshot.documents(f"accounts/{year}", settings.country, year), year):
            say(f"warning: {warning}")
    inputs.faults.found += Store(Project(project).folder).faults_of_views()
    for warning in in_memory.check(inputs):
        say(f"warning: {warning}")
    print(f"No faults in the accounts of {inputs.settings.base_year}, or in {', '.join(inputs.scenarios)}.")


def variables(
    name: Annotated[str | None, typer.Argument(metavar="[VARIABLE]")] = None,
    project: Folder = Path(),
    form: Form = Format.table,
) -> None:
    """List what a scenario can set, or one variable's items."""
    solver = _solver(Project(project).folder)
    every = {name: variable for name, variable in solver.variables.items() if not name.endswith(ROWS)}
    if name is None:
        display.variables(every, solver.own_groups, form)
    elif name in every:
        display.items(every[name], solver.own_groups, form)
    else:
        raise InputError(unknown("variable", name, every))


def template(project: Folder = Path()) -> None:
    """Write a scenario workbook to fill in.

    It lists everything that can be set. Save it in scenarios/ under the scenario's name.
    """
    root = Project(project).folder
    file = Path("reports", "scenario_template.xlsx")
    data = scenario_template(_solver(root))
    if (root / file).exists() and read_rows(str(file), read_file(root / file, str(file)), Faults()):
        raise InputError(f"{project / file} has been filled in; move it to scenarios/, or delete it")
    replace_file(root / file, data)
    print(project / file)


def _solver(root: Path) -> Solver:
    inputs = read_inputs(as_replaced(Snapshot(root)), only=[])
    return in_memory.Model(inputs).solver
