"""Commands that study the model and its scenarios."""

from pathlib import Path
from typing import Annotated

import typer

from modis import display, findings, scaffold
from modis.commands.options import Around, Folder, Forget, Form, Scenarios, Scheduler, Shown
from modis.display import Format, say
from modis.io_managers.text.files import read_file
from modis.model.basics.errors import InputError
from modis.model.scenarios.resolver import REFERENCE
from modis.pipelines import micro, since_round
from modis.pipelines import run as runs
from modis.pipelines.estimate import estimate as estimate_parameters
from modis.project import Project


def _study(project: Path, requests: list[tuple[str, str | None]], forget: bool, scheduler: str | None) -> Path | None:
    """The project's folder, if there is something to show."""
    root = Project(project).folder
    display.warnings(runs.study(root, requests, say, forget, scheduler))
    return None if forget else root


def costing(project: Folder = Path(), scenario: Scenarios = None, form: Form = Format.table) -> None:
    """Print what each scenario costs against its parent."""
    root = Project(project).folder
    display.warnings(runs.run(root, scenario or None, say))
    findings.costing(root, scenario or [], form)


def impact(
    project: Folder = Path(),
    scenario: Around = REFERENCE,
    form: Form = Format.table,
    forget: Forget = False,
    scheduler: Scheduler = None,
) -> None:
    """Compute the impact table and the multipliers."""
    if root := _study(project, [("impact", scenario), ("multipliers", None)], forget, scheduler):
        findings.impact(root, scenario, form)


def explain(
    first: Annotated[str, typer.Argument(metavar="A")],
    second: Annotated[str, typer.Argument(metavar="B")],
    project: Folder = Path(),
    result: Shown = "volume:gdp",
    form: Form = Format.table,
    forget: Forget = False,
    scheduler: Scheduler = None,
) -> None:
    """Split the difference from A to B among the assumptions.

    A may be a pinned round, or ROUND:SCENARIO.
    """
    root = Project(project).folder
    if not forget and (pinned := since_round.named_round(root, first)):
        rows, warnings = since_round.contributions(root, pinned[0], pinned[1] or second, second)
        for warning in warnings:
            say(f"warning: {warning}")
        is_lost = result == "volume:gdp" and all(row[0] != result for row in rows)  # in another base year's prices
        findings.show_explanation(rows, first, second, "volume_growth:gdp" if is_lost else result, form)
        return
    if "/" in first + second:
        raise InputError("give the scenarios' names, not their files")
    if _study(project, [("explanation", f"{first}/{second}")], forget, scheduler):
        findings.explanation(root, first, second, result, form)


def uncertainty(
    project: Folder = Path(),
    scenario: Around = REFERENCE,
    result: Shown = "volume_growth:gdp",
    form: Form = Format.table,
    forget: Forget = False,
    scheduler: Scheduler = None,
) -> None:
    """Compute quantiles over the shocks in modis.toml."""
    if root := _study(project, [("uncertainty", scenario)], forget, scheduler):
        findings.quantiles(root, scenario, result, form)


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
    """Run the income tax model alone, by income interval."""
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


def backtest(project: Folder = Path(), form: Form = Format.table) -> None:
    """Compare the model, one year ahead, with what came true."""
    root = Project(project).folder
    runs.run_backtest(root, say)
    findings.query(root, "FROM backtest_scores", form)


def estimate(project: Folder = Path(), form: Form = Format.table) -> None:
    """Fit the equations of behaviour to the country's past.

    MODAG's are fitted to the years in accounts/, and wages and consumption to the series.
    """
    findings.estimates(estimate_parameters(Project(project).folder, say), form)
