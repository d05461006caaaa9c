"""The order in which a project's series were added, which the files themselves do not tell."""

import hashlib
from collections.abc import Sequence
from pathlib import PurePath

from modis.io_managers.series.rows import Row

NAME = "order.txt"
_REMARK = (
    "# The series in this folder, in the order in which they were added. modis keeps this list.\n"
    "# A series that is not listed, or that has been edited since, counts as added last.\n"
)


def is_order(data: bytes) -> bool:
    return _REMARK.partition("\n")[0].encode() in data[: len(_REMARK)]


def _line(row: Row) -> str:
    figures = " ".join(f"{year}:{figure:.12g}" for year, figure in sorted(row.series.figures.items()))
    return f"{PurePath(row.file).name} {row.series.name} {hashlib.sha256(figures.encode()).hexdigest()[:8]}"


def written(rows: Sequence[Row]) -> bytes:
    return (_REMARK + "".join(f"{_line(row)}\n" for row in rows)).encode(errors="replace")


def as_listed(rows: Sequence[Row], data: bytes) -> tuple[list[Row], list[Row]]:
    """The rows that the list has, in its order; and the others."""
    positions = {line.strip(): at for at, line in enumerate(data.decode("utf-8-sig", "replace").splitlines())}
    listed = sorted((row for row in rows if _line(row) in positions), key=lambda row: positions[_line(row)])
    return listed, [row for row in rows if _line(row) not in positions]
