"""DuckDB views over the Parquet files. The catalogue holds no data, and can be made again at any time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import duckdb

from modis.model.errors import InputError
from modis.warehouse.columns import Table
from modis.warehouse.tables import TABLES
from modis.warehouse.views import COMPARED, ROUNDS, VIEWS

_OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


@dataclass(frozen=True)
class Round:
    name: str
    pinned_at: datetime
    base_year: int
    version: str
    code: str
    files: Mapping[str, Path]  # by table


@dataclass(frozen=True)
class Sources:
    files: Mapping[str, Sequence[Path]]  # by table
    blocks: Mapping[str, Sequence[tuple[Path, str]]]  # by table: files without a scenario, and whose they are
    damaged: Mapping[str, str]  # the error that a query of such a table gets
    rounds: Sequence[Round]


def connect(sources: Sources) -> duckdb.DuckDBPyConnection:
    """A private, in-memory catalogue, which no other reader or writer can block."""
    connection = duckdb.connect(config=_OFFLINE)
    _create_views(connection, sources)
    return connection


def write(path: Path, sources: Sources) -> None:
    """Write a catalogue that DuckDB clients from version 1.0 on can open."""
    try:
        with duckdb.connect(config=_OFFLINE) as connection:
            connection.execute(f"ATTACH {_literal(str(path))} AS modis (STORAGE_VERSION 'v1.0.0'); USE modis")
            _create_views(connection, sources)
            connection.execute("CHECKPOINT")  # closing would hide a full disk
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(f"the catalogue cannot be written: {error}") from None


def execute(connection: duckdb.DuckDBPyConnection, query: str) -> duckdb.DuckDBPyConnection:
    """Run a user's query, whose mistakes are the user's to mend."""
    try:
        if not connection.extract_statements(query):
            raise InputError("the query is empty")
        return connection.execute(query)
    except (duckdb.InternalException, duckdb.FatalException):
        raise
    except duckdb.Error as error:
        raise InputError(f"the query failed: {error}") from None


def _create_views(connection: duckdb.DuckDBPyConnection, sources: Sources) -> None:
    statements = ["BEGIN", "CREATE SCHEMA pinned"]

    def create(table: Table, query: str, schema: str = "main") -> None:
        name = f"{schema}.{table.name}"
        statements.extend([f"CREATE VIEW {name} AS {query}", f"COMMENT ON VIEW {name} IS {_literal(table.comment)}"])
        statements.extend(f'COMMENT ON COLUMN {name}."{c.name}" IS {_literal(c.comment)}' for c in table.columns)

    for table in TABLES:
        files = sources.files.get(table.name)
        if table.name in sources.damaged:
            create(
                table,
                _select(table, []).replace("WHERE false", f"WHERE error({_literal(sources.damaged[table.name])})"),
            )
        else:
            create(
                table,
                _select(table, [f"FROM {_parquet(files)}", *_blocks(sources.blocks.get(table.name))] if files else []),
            )
        pinned = Table(table.name, f"{table.comment}, by round", (ROUNDS.columns[0], *table.columns))
        kept = [each for each in sources.rounds if table.name in each.files]
        parts = [f"SELECT {_literal(each.name)} AS round, * FROM {_parquet([each.files[table.name]])}" for each in kept]
        if parts or table.name in COMPARED:
            create(pinned, _select(pinned, parts), "pinned")
    facts = [
        f"SELECT {_literal(each.name)} AS round, TIMESTAMP '{each.pinned_at}' AS pinned_at, {each.base_year:d} AS "
        f"base_year, {_literal(each.version)} AS version, {_literal(each.code)} AS code"
        for each in sources.rounds
    ]
    create(ROUNDS, _select(ROUNDS, facts))
    for view in VIEWS:
        create(view.table, view.query)
    connection.execute(";\n".join([*statements, "COMMIT"]))


def _select(table: Table, parts: Sequence[str]) -> str:
    """The table's columns. One that an earlier version did not store is NULL."""
    nothing = "SELECT " + ", ".join(f'NULL::{c.type} AS "{c.name}"' for c in table.columns) + " WHERE false"
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    return f"SELECT {columns} FROM ({' UNION ALL BY NAME '.join([*parts, nothing])})" if parts else nothing


def _blocks(blocks: Sequence[tuple[Path, str]] | None) -> list[str]:
    if not blocks:
        return []
    owners = ", ".join(f"({_literal(path.name)}, {_literal(scenario)})" for path, scenario in blocks)
    files = _parquet([*dict.fromkeys(path for path, _ in blocks)], ", filename = 'file'")
    return [f"FROM {files} JOIN (VALUES {owners}) AS owners(owned, scenario) ON parse_filename(file) = owned"]


def _parquet(files: Sequence[Path], options: str = "") -> str:
    # DuckDB takes a path as a pattern, and a folder called key=value as a column.
    patterns = ", ".join(_literal(re.sub(r"([*?\[])", r"[\1]", path.as_posix())) for path in files)
    return f"read_parquet([{patterns}], hive_partitioning = false{options})"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
