"""DuckDB views over the Parquet files. The catalogue holds no data, and can be made again at any time."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path

import duckdb

from modis.model.basics.errors import InputError
from modis.warehouse import library
from modis.warehouse.columns import Table, View
from modis.warehouse.layouts import literal
from modis.warehouse.reserved import RESERVED
from modis.warehouse.tables import TABLES
from modis.warehouse.views import COMPARED, ROUNDS, VIEWS

DERIVED = (*VIEWS, *library.VIEWS)  # each after those that it reads
Statements = dict[str, list[str]]  # by the view that they make, with its schema
_GIVING_WAY = {table.name for table in (*TABLES, *(view.table for view in DERIVED))} - RESERVED
_OF_CATALOGUE = (
    "information_schema",
    "duckdb_",
    "sqlite_",
    "pg_",
    "show",
    "describe",
    "pragma",
    "query",
    "export ",
    "copy",
)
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
class UserView:
    name: str
    place: str
    query: str
    fault: str = ""

    @property
    def title(self) -> str:
        """The comment that it opens with, or else its name."""
        match = re.match(r"\s*--+[ \t]*(\S.*)", self.query)
        return match[1].strip() if match else self.name


@dataclass(frozen=True)
class Sources:
    files: Mapping[str, Sequence[Path]]  # by table
    blocks: Mapping[str, Sequence[tuple[Path, str]]]  # by table: files without a scenario, and whose they are
    damaged: Mapping[str, str]  # the error that a query of such a table gets
    rounds: Sequence[Round]
    own: Sequence[UserView]


@dataclass(frozen=True)
class _Written:
    """A catalogue without the user's views, and the statements that made it."""

    statements: Statements
    data: bytes


# Binding and commenting views is slow, and most are the same each time. So a process keeps the first catalogue that
# it writes, and makes later ones from a copy.
_template: list[_Written] = []


def connect(sources: Sources, query: str | None = None) -> duckdb.DuckDBPyConnection:
    """A private, in-memory catalogue, which no other reader or writer can block.

    Views and comments take time to make, and are left out where `query` cannot need them. An empty query gets all the
    stored views under their own names, whatever the user's are called. None gets the derived ones and the user's too.
    """
    text = (query or "").lower()
    is_about_itself = any(word in text for word in _OF_CATALOGUE)
    needs_all = query is None or is_about_itself or any(view.name.lower() in text for view in sources.own)
    derived = DERIVED if needs_all else _read_by(text)
    statements = _statements(sources, derived, is_about_itself, sources.own if needs_all else ())
    if text and not needs_all:
        readers = " ".join([text, *(view.table.name + view.query for view in derived)])
        statements |= {name: [_name_alone(name)] for name in statements if name.partition(".")[2] not in readers}
    connection = duckdb.connect(config=_OFFLINE)
    _create(connection, statements, None)
    add_user_views(connection, sources.own if needs_all else ())
    return connection


def _name_alone(name: str) -> str:
    """A view that is only there to be suggested for a misspelt name."""
    return f"CREATE VIEW {name} AS SELECT 1 AS fault WHERE error('name {name} in the query to read it')"


def _read_by(query: str) -> list[View]:
    """The derived views that a query may read, directly or through others."""
    needed: list[View] = []
    for view in reversed(DERIVED):
        if any(view.table.name in text for text in (query, *(reader.query for reader in needed))):
            needed.insert(0, view)
    return needed


def write(path: Path, sources: Sources) -> None:
    """Write a catalogue for DuckDB clients from version 1.1 on.

    A view is stored as it is parsed here, so it may call only what 1.1 has as a function: `CASE`, and not `if()`.
    """
    statements = _statements(sources, DERIVED, True, sources.own)
    template = _template[0] if _template else None
    if template:
        path.write_bytes(template.data)
    try:
        with duckdb.connect(config=_OFFLINE) as connection:
            connection.execute(f"ATTACH {literal(str(path))} AS modis (STORAGE_VERSION 'v1.0.0'); USE modis")
            _create(connection, statements, template.statements if template else None)
            add_user_views(connection, sources.own)
            connection.execute("CHECKPOINT")  # closing would hide a full disk
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(f"the catalogue cannot be written: {error}") from None
    if not template and not sources.own:
        _template.append(_Written(statements, path.read_bytes()))


@contextmanager
def executed(connection: duckdb.DuckDBPyConnection, query: str) -> Iterator[duckdb.DuckDBPyConnection]:
    """The result of a user's query, whose mistakes are the user's to mend. Some only show as its rows are fetched."""
    try:
        if not connection.extract_statements(query):
            raise InputError("the query is empty")
        yield connection.execute(query)
    except (duckdb.InternalException, duckdb.FatalException, duckdb.OutOfMemoryException):
        raise
    except duckdb.Error as error:
        raise InputError(f"the query failed: {error}") from None


def _create(connection: duckdb.DuckDBPyConnection, wanted: Statements, existing: Statements | None) -> None:
    """Make the views that are not there yet, and drop those that should not be."""
    if existing is None:
        # A derived view is bound against empty stand-ins for those that it reads, which is much quicker.
        stand_ins = [view.table for view in library.LIBRARY if f"main.{view.table.name}" in wanted]
        first = ["CREATE SCHEMA pinned", *(f"CREATE VIEW {each.name} AS {_select(each, [])}" for each in stand_ins)]
        changed = [*wanted.values()]
    else:
        first = [f"DROP VIEW {name}" for name in existing if name not in wanted]
        changed = [own for name, own in wanted.items() if existing.get(name) != own]
    connection.execute(";\n".join(["BEGIN", *first, *chain.from_iterable(changed), "COMMIT"]))


def giving_way(query: str, own: Sequence[UserView]) -> str:
    """One of our queries, with the other names that our views have where the user's have taken theirs."""
    taken = {view.name.lower() for view in own} & _GIVING_WAY
    return re.sub(rf"\bmain\.({'|'.join(taken)})\b", r"main.modis_\1", query) if taken else query


def _statements(sources: Sources, derived: Sequence[View], with_comments: bool, own: Sequence[UserView]) -> Statements:
    statements: Statements = {}

    def create(table: Table, query: str, schema: str = "main") -> None:
        name = giving_way(f"{schema}.{table.name}", own)
        made = statements[name] = [f"CREATE OR REPLACE VIEW {name} AS {query}"]
        if with_comments:
            made.append(f"COMMENT ON VIEW {name} IS {literal(table.comment)}")
            made.extend(f'COMMENT ON COLUMN {name}."{c.name}" IS {literal(c.comment)}' for c in table.columns)

    for table in TABLES:
        files = sources.files.get(table.name)
        if table.name in sources.damaged:
            create(
                table,
                _select(table, []).replace("WHERE false", f"WHERE error({literal(sources.damaged[table.name])})"),
            )
        else:
            create(
                table,
                _select(table, [f"FROM {_parquet(files)}", *_blocks(sources.blocks.get(table.name))] if files else []),
            )
        pinned = Table(table.name, f"{table.comment}, by round", (ROUNDS.columns[0], *table.columns))
        kept = [each for each in sources.rounds if table.name in each.files]
        parts = [f"SELECT {literal(each.name)} AS round, * FROM {_parquet([each.files[table.name]])}" for each in kept]
        if parts or table.name in COMPARED:
            create(pinned, _select(pinned, parts), "pinned")
    facts = [
        f"SELECT {literal(each.name)} AS round, TIMESTAMP '{each.pinned_at}' AS pinned_at, {each.base_year:d} AS "
        f"base_year, {literal(each.version)} AS version, {literal(each.code)} AS code"
        for each in sources.rounds
    ]
    create(ROUNDS, _select(ROUNDS, facts))
    for view in reversed(derived):  # those that read others come first, while those are still stand-ins
        create(view.table, giving_way(view.query, own))
    return statements


def faults_of(sources: Sources) -> list[str]:
    """What is wrong with the user's views."""
    with duckdb.connect(config=_OFFLINE) as connection:
        _create(connection, _statements(sources, DERIVED, False, sources.own), None)
        return add_user_views(connection, sources.own)


def add_user_views(connection: duckdb.DuckDBPyConnection, views: Sequence[UserView]) -> list[str]:
    """Returns the faults. A view with a fault gives it as an error when it is queried."""
    pending, faults = list(views), list[str]()
    while len(faults := [_add_user_view(connection, view) for view in pending]) > sum(map(bool, faults)):
        pending = [view for view, fault in zip(pending, faults, strict=True) if fault]  # they may read each other
    for view, fault in zip(pending, faults, strict=True):
        with suppress(duckdb.CatalogException):
            connection.execute(
                f"CREATE VIEW {identifier(view.name)} AS SELECT 1 AS fault WHERE error({literal(fault)})"
            )
    return faults


def _add_user_view(connection: duckdb.DuckDBPyConnection, view: UserView) -> str:
    if view.fault:
        return f"{view.place}: {view.fault}"
    try:
        statements = connection.extract_statements(view.query)
        if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
            return f"{view.place}: a view is one SELECT, and a PIVOT in it must list its columns"
        if connection.execute(
            "FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal AND lower(view_name) = lower(?)",
            [view.name],
        ).fetchall():
            return f"{view.place}: there is a view called {view.name} already; rename the file"
        connection.execute(f"CREATE VIEW {identifier(view.name)} AS {statements[0].query}")
        connection.execute(f"COMMENT ON VIEW {identifier(view.name)} IS {literal(view.title)}")
    except (duckdb.InternalException, duckdb.FatalException):
        raise
    except duckdb.Error as error:
        return f"{view.place}: {str(error).partition(chr(10) * 2)[0]}"
    return ""


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _select(table: Table, parts: Sequence[str]) -> str:
    """The table's columns. One that an earlier version did not store is NULL."""
    nothing = "SELECT " + ", ".join(f'NULL::{c.type} AS "{c.name}"' for c in table.columns) + " WHERE false"
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    return f"SELECT {columns} FROM ({' UNION ALL BY NAME '.join([*parts, nothing])})" if parts else nothing


def _blocks(blocks: Sequence[tuple[Path, str]] | None) -> list[str]:
    if not blocks:
        return []
    owners = ", ".join(f"({literal(path.name)}, {literal(scenario)})" for path, scenario in blocks)
    files = _parquet([*dict.fromkeys(path for path, _ in blocks)], ", filename = 'file'")
    return [f"FROM {files} JOIN (VALUES {owners}) AS owners(owned, scenario) ON parse_filename(file) = owned"]


def _parquet(files: Sequence[Path], options: str = "") -> str:
    # DuckDB takes a path as a pattern, and a folder called key=value as a column.
    patterns = ", ".join(literal(re.sub(r"([*?\[])", r"[\1]", path.as_posix())) for path in files)
    return f"read_parquet([{patterns}], hive_partitioning = false, union_by_name = true{options})"
