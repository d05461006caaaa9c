"""The options that several commands have."""

from pathlib import Path
from typing import Annotated

import typer

from modis.display import Format

Folder = Annotated[Path, typer.Option("--project", metavar="DIR", help="The project's folder.")]
Year = Annotated[int | None, typer.Option(help="The year of the accounts, where the files have none or several.")]
Layout = Annotated[
    str | None, typer.Option(metavar="FILE", help="How to read the files; or finland, spain, uk or statbank-09170.")
]
LastObserved = Annotated[
    int | None, typer.Option(metavar="YEAR", help="The last year of the series that is no forecast.")
]
Scenarios = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this scenario; may be repeated.")]
Json = Annotated[bool, typer.Option("--json", help="Print what was computed and reused.")]
Around = Annotated[str, typer.Option(metavar="NAME", help="The scenario to start from.")]
Shown = Annotated[str, typer.Option(metavar="RESULT:ITEM", help="The result to print; the view has all.")]
Forget = Annotated[bool, typer.Option("--forget", help="Remove the study, so that runs stop refreshing it.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on this dask.distributed cluster.")]
Form = Annotated[Format, typer.Option("--format", help="How to print the result.")]
