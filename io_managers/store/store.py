"""The warehouse folder: Parquet files that never change, and one manifest that says which are published.

Replacing the manifest publishes a whole run at once. `modis.duckdb` then follows, as a link to a new catalogue.
"""

import json
import os
import re
import socket
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
from filelock import FileLock, Timeout

from modis.io_managers.store.atomic import PENDING, checksum, finish_changes, replace_file
from modis.io_managers.store.generations import Generations
from modis.io_managers.store.records import Record, Unit
from modis.io_managers.store.rounds import read_rounds
from modis.io_managers.store.unpublished import Unpublished
from modis.io_managers.store.user_views import read_user_views
from modis.model.basics.errors import InputError
from modis.warehouse import catalogue
from modis.warehouse.tables import TABLES

if TYPE_CHECKING:
    import pyarrow as pa

FORMAT = 1
_SHARED = re.compile(r".*/\w+-(\d+)-[0-9a-f]+\.parquet")  # a view's rows for that many scenarios


class Store:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.folder = self.root / "warehouse"
        self._manifest, self._generations = self.folder / "manifest.json", Generations(self.folder)
        self.unpublished = Unpublished(self.folder)
        self._whole: set[str] = set()
        self._parsed: dict[bytes, tuple[list[Record], dict[int, str]]] = {}  # the manifest as last read

    def _read_manifest(self) -> tuple[list[Record], dict[int, str]]:
        try:
            data = self._manifest.read_bytes()
        except FileNotFoundError:
            return [], {}
        if data not in self._parsed:
            self._parsed = {data: self._parse_manifest(data)}
        return self._parsed[data]

    @staticmethod
    def _parse_manifest(data: bytes) -> tuple[list[Record], dict[int, str]]:
        try:
            manifest: Any = json.loads(data)
            if manifest["format"] > FORMAT:
                raise InputError(
                    f"warehouse/manifest.json: the warehouse has format {manifest['format']}, and this modis reads "
                    f"up to {FORMAT}; upgrade modis"
                )
            sources = {int(year): str(digest) for year, digest in dict(manifest["sources"]).items()}
            return [Record(**record) for record in manifest["records"]], sources
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("warehouse/manifest.json is damaged; restore it, or delete it and run again") from None

    def published(self) -> dict[Unit, Record]:
        return {record.unit: record for record in self._read_manifest()[0]}

    def sources(self) -> dict[int, str]:
        """For each base year, the digest of the files that it was run from, and whether that was only in part."""
        return dict(self._read_manifest()[1])

    def write(self, stage: str, name: str, table: "pa.Table", scenarios: int = 1) -> str:
        """Store a table under the hash of its bytes, so that damage can be seen.

        Where a view's rows are those of several scenarios, the name says how many.
        """
        import pyarrow as pa
        import pyarrow.parquet as pq

        buffer = pa.BufferOutputStream()
        texts = [field.name for field in table.schema if field.type in (pa.string(), pa.int32())]
        pq.write_table(table, buffer, compression="zstd", use_dictionary=texts, write_statistics=texts)
        data = buffer.getvalue().to_pybytes()
        stem = name if scenarios == 1 else f"{name}-{scenarios}"
        file = f"stages/{stage}/{stem}-{checksum(data)}.parquet"
        if not self._is_whole(file):
            replace_file(self.folder / file, data)
            self._whole.add(file)
        return file

    def read(self, file: str) -> "pa.Table":
        import pyarrow.parquet as pq

        return pq.ParquetFile(self.folder / file).read(use_threads=False)

    def is_whole(self, record: Record) -> bool:
        return all(self._is_whole(file) for file in record.files.values())

    def _is_whole(self, file: str) -> bool:
        with suppress(OSError):
            if file not in self._whole and file.endswith(f"-{checksum((self.folder / file).read_bytes())}.parquet"):
                self._whole.add(file)
        return file in self._whole

    def table_files(self, records: Iterable[Record]) -> tuple[dict[str, list[Path]], dict[str, list[tuple[Path, str]]]]:
        """Each table's files; and its blocks, each with a scenario that it belongs to."""
        files: dict[str, dict[str, None]] = {table.name: {} for table in TABLES}
        blocks: dict[str, list[tuple[Path, str]]] = {}
        for record in records:
            for name, file in record.files.items():
                if name in files:
                    files[name][file] = None
                elif "/" in name:
                    blocks.setdefault(name.partition("/")[0], []).append((self.folder / file, str(record.scenario)))
        return {name: [self.folder / file for file in listed] for name, listed in files.items()}, blocks

    def _contents(self, records: Iterable[Record]) -> tuple[str, catalogue.Sources]:
        """What a catalogue of these records holds, and a hash of it."""
        files, blocks = self.table_files(records)
        damaged = {
            table: f"warehouse/{file} is damaged or missing, and `modis run` rebuilds it"
            for table, paths in files.items()
            for file in sorted(
                f"stages/{path.parent.name}/{path.name}"
                for path in {*paths, *(path for path, _ in blocks.get(table, ()))}
            )
            if not self._is_whole(file)
        }
        sources = catalogue.Sources(files, blocks, damaged, read_rounds(self.root)[0], read_user_views(self.root))
        return checksum(repr((sources, TABLES, catalogue.DERIVED)).encode(errors="replace")), sources

    def publish(self, records: list[Record], sources: Mapping[int, str], settled: Collection[int] = ()) -> None:
        """Call this with the lock held. All that can fail for want of space happens before the manifest changes.

        What is still unpublished of the base years in `settled` is given up.
        """
        records = self._with_own_rows_only(records)
        made = self._catalogue(records)
        manifest = {"format": FORMAT, "sources": dict(sources), "records": [vars(record) for record in records]}
        replace_file(self._manifest, json.dumps(manifest).encode())
        if made:
            self._generations.switch(made)
        self.unpublished.clear(settled)
        needed = [file for record in records for file in record.files.values()]
        self._generations.collect([*needed, *self.unpublished.files()])

    def _with_own_rows_only(self, records: list[Record]) -> list[Record]:
        """A view shows its files whole, so one that a scenario has left is written again without that scenario."""
        owners: dict[tuple[str, str], list[Record]] = {}
        for record in records:
            for name, file in record.files.items():
                owners.setdefault((name, file), []).append(record)
        rewritten = {
            file: self._rewrite(name, file, staying)
            for (name, file), staying in owners.items()
            if (shared := _SHARED.fullmatch(file)) and int(shared[1]) > len(staying)
        }
        return [
            replace(record, files={name: rewritten.get(file, file) for name, file in record.files.items()})
            for record in records
        ]

    def _rewrite(self, name: str, file: str, staying: list[Record]) -> str:
        import pyarrow as pa
        import pyarrow.compute as pc

        stage = staying[0].stage
        if not self._is_whole(file):  # if it were restored, its view would have some scenarios twice
            return f"stages/{stage}/{name}-lost.parquet"
        table = self.read(file)
        stays = pc.is_in(table["scenario"], pa.array([record.scenario for record in staying]))
        return self.write(stage, name, table.filter(stays), len(staying))

    def _catalogue(self, records: list[Record]) -> Path | None:
        """The generation to switch to, unless `modis.duckdb` shows these records."""
        contents, sources = self._contents(records)
        if (current := self._generations.whole()) and current.name.endswith(contents):
            return self._generations.waiting()
        return self._generations.make(contents, sources, (file for each in records for file in each.files.values()))

    def mend(self) -> None:
        """Finish what was cut short, and make the catalogue again if it is damaged or the project has moved."""
        records = list(self.published().values())
        current = self._generations.whole()
        is_stale = records and not (current and current.name.endswith(self._contents(records)[0]))
        if is_stale or self._generations.waiting() or (self.root / PENDING).exists():
            try:  # a run that holds the lock mends it anyway
                with suppress(Timeout), FileLock(self.folder / "lock", timeout=0):
                    self._mend()
            except OSError:  # a reader may have no right to write, but must not read files that are half changed
                if (self.root / PENDING).exists():
                    raise

    def _mend(self) -> None:
        finish_changes(self.root)
        records = list(self.published().values())
        if records and (made := self._catalogue(records)):
            self._generations.switch(made)

    @contextmanager
    def locked(self, say: Callable[[str], None]) -> Iterator[None]:
        """Hold the project. The system releases the lock if the process dies."""
        self.folder.mkdir(exist_ok=True)
        lock, holder = FileLock(self.folder / "lock"), self.folder / "holder"
        try:
            lock.acquire(timeout=0)
        except Timeout:
            who = ""
            with suppress(OSError):
                who = holder.read_text()
            say(f"waiting for another run of this project{who and ': '}{who}")
            lock.acquire()
        try:
            since = datetime.now().astimezone().isoformat(" ", "seconds")
            replace_file(holder, f"process {os.getpid()} on {socket.gethostname()}, since {since}".encode(), False)
            self._whole.clear()
            self._mend()
            yield
        finally:
            with suppress(PermissionError):  # on Windows, a run that waits may be reading it
                holder.unlink(missing_ok=True)
            lock.release()

    def is_locked(self) -> bool:
        """Whether a run holds the project."""
        try:
            with FileLock(self.folder / "lock", timeout=0):
                return False
        except Timeout:
            return True

    def catalogue_warnings(self) -> list[str]:
        """Where the latest results are, if `modis.duckdb` does not show them."""
        if not (waiting := self._generations.waiting()):
            return []
        link = self._generations.link
        return [
            f"warehouse/{link.name} still shows earlier results, since a program has it open. The new ones are in "
            f"{waiting / link.name}; any modis command puts them in its place once it is closed"
        ]

    def faults_of_views(self) -> list[str]:
        """What is wrong with the user's own .sql files."""
        if not (views := read_user_views(self.root)):
            return []
        return catalogue.faults_of(catalogue.Sources({}, {}, {}, read_rounds(self.root)[0], views))

    @contextmanager
    def connected(self, query: str | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
        """The published results, whole, whatever a run does meanwhile. With `query`, only what that may need."""
        with self._generations.reading():
            records = self.published().values()
            if not records and not read_rounds(self.root)[0]:
                raise InputError("warehouse/: there are no results yet; use `modis run` first")
            with catalogue.connect(self._contents(records)[1], query) as connection:
                yield connection
