"""DuckDB views over the Parquet files. The catalogue holds no data, and can be made again at any time."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import duckdb

from modis.model.errors import InputError
from modis.warehouse.tables import TABLES, Table

Files = Mapping[str, Sequence[Path]]  # by table

_OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


def connect(files: Files) -> duckdb.DuckDBPyConnection:
    """A private, in-memory catalogue, which no other reader or writer can block."""
    connection = duckdb.connect(config=_OFFLINE)
    _create_views(connection, files)
    return connection


def write(path: Path, files: Files) -> None:
    """Write a catalogue that DuckDB clients from version 1.0 on can open."""
    with duckdb.connect(config=_OFFLINE) as connection:
        connection.execute(f"ATTACH {_literal(str(path))} AS catalogue (STORAGE_VERSION 'v1.0.0'); USE catalogue")
        _create_views(connection, files)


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


def _create_views(connection: duckdb.DuckDBPyConnection, files: Files) -> None:
    statements = ["BEGIN"]
    for table in TABLES:
        statements.append(f"CREATE VIEW {table.name} AS {_select(table, files.get(table.name, []))}")
        statements.append(f"COMMENT ON VIEW {table.name} IS {_literal(table.comment)}")
        statements += [f'COMMENT ON COLUMN {table.name}."{c.name}" IS {_literal(c.comment)}' for c in table.columns]
    connection.execute(";\n".join([*statements, "COMMIT"]))


def _select(table: Table, files: Sequence[Path]) -> str:
    if not files:
        return "SELECT " + ", ".join(f'NULL::{c.type} AS "{c.name}"' for c in table.columns) + " WHERE false"
    # DuckDB takes a path as a pattern, and a folder called key=value as a column.
    patterns = ", ".join(_literal(re.sub(r"([*?\[])", r"[\1]", path.as_posix())) for path in files)
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    return f"SELECT {columns} FROM read_parquet([{patterns}], hive_partitioning = false)"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
