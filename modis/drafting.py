"""Offering a draft of a layout for files that no reader knows."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from modis.intake import Files
from modis.io_managers.readers.draft import draft
from modis.io_managers.readers.recognise import NOT_RECOGNISED
from modis.model.basics.errors import InputError


@contextmanager
def drafting(files: Files, target: Path) -> Iterator[None]:
    """Where files are not recognised, say what they seem to hold, and write a layout for them at or near `target`."""
    try:
        yield
    except InputError as error:
        strange = {
            name: data for name, data in files.items() if any(f"{name}: {NOT_RECOGNISED}" in x for x in error.faults)
        }
        remarks: list[str] = []
        with suppress(InputError, OSError):  # the first error says more
            remarks, layout = draft(strange)
            if layout is not None:
                path = _written_anew(target, layout.encode())
                remarks.append(f"a draft of a layout is in {path}; check it, and give it with --layout")
        raise InputError(*error.faults, *remarks) from None


def _written_anew(target: Path, data: bytes) -> Path:
    """With a number in its name, if another file has that name."""
    names = chain([target], (target.with_stem(f"{target.stem}-{number}") for number in count(2)))
    path = next(each for each in names if not each.exists() or each.read_bytes() == data)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path
