"""The warehouse folder: Parquet files that never change, and one manifest that says which are published.

Replacing the manifest publishes a whole run at once. `modis.duckdb` then follows, as a link to a new catalogue.
"""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from modis.model.errors import InputError
from modis.warehouse import catalogue
from modis.warehouse.tables import TABLES

if TYPE_CHECKING:
    import pyarrow as pa

FORMAT = 1
Unit = tuple[str, int, str | None]  # stage, base year, scenario


@dataclass
class Record:
    """One stage's result for one base year and scenario."""

    stage: str
    base_year: int
    scenario: str | None
    inputs: dict[str, str]  # the fingerprint: a hash of the code, and of each input's values
    parts: dict[str, str] = field(default_factory=dict)  # the hash of each part's values
    files: dict[str, str] = field(default_factory=dict)  # by part or table, within the warehouse
    checks: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def unit(self) -> Unit:
        return self.stage, self.base_year, self.scenario


class Store:
    def __init__(self, root: Path) -> None:
        self.folder = root.resolve() / "warehouse"
        self.catalogue = self.folder / "modis.duckdb"
        self._manifest = self.folder / "manifest.json"

    def published(self) -> dict[Unit, Record]:
        try:
            manifest = json.loads(self._manifest.read_bytes())
            if manifest["format"] > FORMAT:
                raise InputError(
                    f"warehouse/manifest.json: the warehouse has format {manifest['format']}, and this modis reads "
                    f"up to {FORMAT}; upgrade modis"
                )
            records = [Record(**record) for record in manifest["records"]]
        except FileNotFoundError:
            return {}
        except (ValueError, KeyError, TypeError):
            raise InputError("warehouse/manifest.json is damaged; restore it, or delete it and run again") from None
        return {record.unit: record for record in records}

    def write(self, stage: str, name: str, table: "pa.Table") -> str:
        """Store a table under the hash of its bytes, so that damage can be seen."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        buffer = pa.BufferOutputStream()
        pq.write_table(table, buffer, compression="zstd")
        data = buffer.getvalue().to_pybytes()
        file = f"stages/{stage}/{name}-{_checksum(data)}.parquet"
        if not self._is_whole(file):
            _replace(self.folder / file, data)
        return file

    def read(self, file: str) -> "pa.Table":
        import pyarrow.parquet as pq

        return pq.ParquetFile(self.folder / file).read(use_threads=False)

    def is_whole(self, record: Record) -> bool:
        return all(self._is_whole(file) for file in record.files.values())

    def _is_whole(self, file: str) -> bool:
        try:
            return file.endswith(f"-{_checksum((self.folder / file).read_bytes())}.parquet")
        except OSError:
            return False

    def table_files(self, records: Iterable[Record]) -> dict[str, list[Path]]:
        files: dict[str, list[Path]] = {table.name: [] for table in TABLES}
        for record in records:
            for name, file in record.files.items():
                if name in files:
                    files[name].append(self.folder / file)
        return files

    def publish(self, records: list[Record]) -> None:
        """Call this with the lock held. All that can fail for want of space happens before the manifest changes."""
        made = self._make_catalogue(records)
        _replace(self._manifest, json.dumps({"format": FORMAT, "records": [asdict(r) for r in records]}).encode())
        self._link(made)

    def mend(self, locked: bool = False) -> None:
        """Make the catalogue again if the project has moved, or a run was cut short."""
        records = list(self.published().values())
        if not records or self._is_linked(self._catalogue_for(records)):
            return
        if locked:
            self._link(self._make_catalogue(records))
            return
        # A run that holds the lock mends it anyway, and a reader may have no right to write.
        with suppress(Timeout, OSError), FileLock(self.folder / "lock", timeout=0):
            self.mend(locked=True)

    @contextmanager
    def locked(self, waiting: Callable[[], None]) -> Iterator[None]:
        self.folder.mkdir(exist_ok=True)
        lock = FileLock(self.folder / "lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            waiting()
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def _catalogue_for(self, records: list[Record]) -> Path:
        contents = repr((self.table_files(records), TABLES)).encode(errors="replace")
        return self.folder / "catalogues" / _checksum(contents) / "modis.duckdb"

    def _make_catalogue(self, records: list[Record]) -> Path:
        path = self._catalogue_for(records)
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = _draft(path)
            catalogue.write(draft, self.table_files(records))
            draft.replace(path)
        return path

    def _is_linked(self, path: Path) -> bool:
        if self.catalogue.is_symlink():
            return path.exists() and self.catalogue.resolve() == path.resolve()
        copied = self.folder / "catalogues" / "copied"
        return self.catalogue.exists() and copied.exists() and copied.read_text() == path.parent.name

    def _link(self, path: Path) -> None:
        draft = _draft(self.catalogue)
        try:
            draft.symlink_to(path.relative_to(self.folder))
        except OSError:  # links are not allowed here
            shutil.copyfile(path, draft)
        # A log that an analyst left belongs to the old catalogue, and would break the new one.
        self.catalogue.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        draft.replace(self.catalogue)
        if not self.catalogue.is_symlink():
            _replace(self.folder / "catalogues" / "copied", path.parent.name.encode())


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _draft(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.tmp")


def _replace(path: Path, data: bytes) -> None:
    """Write a file whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft(path)
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
