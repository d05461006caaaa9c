"""Rounds: results kept for good, with the inputs and the version that made them."""

import json
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

import duckdb

from modis.io_managers.store.atomic import checksum, new_folder, replace_file
from modis.io_managers.text.decoding import composed
from modis.model.basics.errors import InputError
from modis.warehouse.catalogue import Round
from modis.warehouse.tables import TABLES
from modis.warehouse.views import CURRENT

FORMAT = 1
NAME = "round.json"


def check_name(root: Path, name: str) -> None:
    if not re.fullmatch(r"\w[\w .+-]{0,79}(?<![ .])", name) or name.casefold() == CURRENT:
        raise InputError(
            f"pin '{name}': a round's name has up to 80 letters, digits, spaces and _ . + -, and is not '{CURRENT}'"
        )
    if any(composed(path.name).casefold() == name.casefold() for path in root.glob("rounds/*")):
        raise InputError(f"rounds/{name} exists already, and a round never changes; choose another name")


def write_round(
    root: Path, name: str, base_year: int, code: str, inputs: Mapping[str, bytes], results: duckdb.DuckDBPyConnection
) -> None:
    with new_folder(root / "rounds" / name) as draft:
        checksums, scratch = {}, draft / "scratch"
        for table in (each.name for each in TABLES):
            try:
                results.sql(f"FROM {table}").write_parquet(str(scratch), compression="zstd")
            except duckdb.IOException as error:
                raise OSError(f"rounds/{name} cannot be written: {error}") from None
            replace_file(draft / f"results/{table}.parquet", data := scratch.read_bytes())
            checksums[table] = checksum(data)
        scratch.unlink()
        for place, data in inputs.items():
            replace_file(draft / "inputs" / place, data)
        facts = {
            "format": FORMAT,
            "pinned_at": datetime.now(UTC).isoformat(),
            "base_year": base_year,
            "version": metadata.version("modis-iv"),
            "code": code,
            "results": checksums,
        }
        replace_file(draft / NAME, json.dumps(facts, indent=1).encode())


def read_rounds(root: Path) -> tuple[list[Round], list[str]]:
    """The rounds that are whole, and a warning for each of the others."""
    rounds, warnings = [], []
    for folder in sorted(path for path in root.glob("rounds/[!.]*") if path.is_dir()):
        try:
            facts = json.loads((folder / NAME).read_bytes())
            if facts["format"] > FORMAT:
                raise InputError(
                    f"rounds/{folder.name} has format {facts['format']}, and this modis reads up to "
                    f"{FORMAT}; upgrade modis"
                )
            files = {table: folder / f"results/{table}.parquet" for table in facts["results"]}
            if not files or any(
                checksum(file.read_bytes()) != facts["results"][table] for table, file in files.items()
            ):
                raise ValueError
            when = datetime.fromisoformat(facts["pinned_at"]).replace(tzinfo=None)
            rounds.append(
                Round(
                    composed(folder.name),
                    when,
                    int(facts["base_year"]),
                    str(facts["version"]),
                    str(facts["code"]),
                    files,
                )
            )
        except (OSError, ValueError, KeyError, TypeError, OverflowError, RecursionError):
            warnings.append(f"rounds/{folder.name} is damaged, and is left out of the views; restore it from a backup")
    return rounds, warnings
