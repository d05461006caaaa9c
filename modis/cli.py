"""The command line. Results go to standard output; progress and warnings go to standard error."""

import io
import sys

import duckdb
import typer

from modis.commands import preparing, running, studying
from modis.commands.names import with_composed_names
from modis.display import say
from modis.model.basics.errors import IdentityError, InputError, ServiceError
from modis.refusals import refusal

_NO_ROOM = ("failed to map segment", "can't start new thread")  # for a library, or for a thread's stack

app = typer.Typer(
    help="National budgets from supply and use tables: the model MODIS IV. Try `modis demo` first.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    running.demo,
    *(preparing.init, preparing.add, preparing.fetch, preparing.variables, preparing.template, preparing.check),
    *(
        running.run,
        running.report,
        running.sql,
        running.status,
        running.rebase,
        running.update,
        running.baseline,
        running.upgrade,
        running.pin,
        running.ui,
    ),
    studying.costing,
    *(studying.impact, studying.explain, studying.uncertainty, studying.taxes, studying.backtest, studying.estimate),
):
    app.command()(with_composed_names(command))


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows writes to a file or a pipe in its local code page, which lacks most letters.
        sys.stdout.reconfigure(encoding="utf-8" if sys.platform == "win32" else None, errors="backslashreplace")
    try:
        app(prog_name="modis")
    except InputError as error:
        for message in refusal(error.faults, command=sys.argv[1]):
            say(message)
        sys.exit(2)
    except (IdentityError, ServiceError, OSError) as error:
        say(f"error: {error}")
        sys.exit(1)
    except Exception as error:
        if not _is_out_of_memory(error):
            raise
        say("error: there is not enough memory; free some, or raise the cap on it")
        sys.exit(1)


def _is_out_of_memory(error: BaseException | None) -> bool:
    """Dagster hands a step's error on as the cause of its own."""
    if isinstance(error, ImportError | RuntimeError) and any(words in str(error) for words in _NO_ROOM):
        return True
    return error is not None and (
        isinstance(error, MemoryError | duckdb.OutOfMemoryException) or _is_out_of_memory(error.__cause__)
    )
