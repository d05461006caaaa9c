"""Offering a draft of a layout for files that no reader knows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path, PurePath
from textwrap import shorten

from modis.examples import EXAMPLES
from modis.intake import Files, checked
from modis.io_managers.readers import layout
from modis.io_managers.readers.completion import completed
from modis.io_managers.readers.draft import draft
from modis.io_managers.readers.layout_file import read_layout
from modis.io_managers.readers.recognise import NOT_RECOGNISED
from modis.io_managers.readers.symmetric import from_symmetric
from modis.io_managers.readers.year import gather
from modis.io_managers.series.layout import is_series_layout
from modis.io_managers.text.grids import Grid, read_grids
from modis.model.basics.errors import InputError, listing
from modis.model.basics.settings import AccountsSettings

LONGEST_FAULT = 220  # characters, of what is wrong with a draft
_NO_YEAR = 2000  # stands in while tables that state none are tried
Grids = Mapping[str, Sequence[Grid]]


@contextmanager
def drafting(files: Files, target: Path, year: int | None = None) -> Iterator[None]:
    """Where files are not recognised, say what they seem to hold, and write a layout for them at or near `target`."""
    try:
        yield
    except InputError as error:
        strange = {name: files[name] for name in files if any(f"{name}: {NOT_RECOGNISED}" in x for x in error.faults)}
        if not strange:
            raise
        seen, advice = list[str](), list[str]()
        with suppress(InputError, OSError):  # the first error says more
            seen, text = draft(strange)
            grids = {name: read_grids(PurePath(name).name, data) for name, data in strange.items()}
            advice += _on_draft(text.encode(), grids, target, year) if text else []
            advice += _on_shipped(grids, year)
        raise InputError(*_briefly(error.faults, [*strange], bool(advice)), *advice, *seen) from None


def _briefly(faults: Sequence[str], strange: Sequence[str], has_advice: bool) -> list[str]:
    """One fault for all the files that are not recognised, and the first of the others."""
    first, *more = strange
    refusal = next(fault for fault in faults if f"{first}: {NOT_RECOGNISED}" in fault)
    others = [fault for fault in faults if NOT_RECOGNISED not in fault]
    lines = [f"{first}: {NOT_RECOGNISED} without a layout; see docs/layouts.md" if has_advice else refusal]
    if more:
        lines.append(f"the same holds for {listing((PurePath(name).name for name in more), 2)}")
    if others:
        lines.append(others[0] + f" (and {len(others) - 1} more faults)" * (len(others) > 1))
    return lines


def _on_draft(text: bytes, grids: Grids, target: Path, year: int | None) -> list[str]:
    path = _written_anew(target, text)
    try:
        outcome = _tried(text, grids, year)
    except InputError as error:
        fault = error.faults[0].removeprefix(f"accounts/{_NO_YEAR}: ")
        outcome = f"the tables do not balance yet: {shorten(fault, LONGEST_FAULT)}"
    return [f"a draft of a layout is in {path}; check it, and give it with --layout", f"with the draft, {outcome}"]


def _on_shipped(grids: Grids, year: int | None) -> list[str]:
    advice = []
    for path in sorted(EXAMPLES.glob("layouts/*")):
        if not is_series_layout(path.name, text := path.read_bytes()):
            with suppress(InputError):
                advice.append(
                    f"give --layout {path.stem}, which ships with modis: with it, {_tried(text, grids, year)}"
                )
    return advice


def _tried(text: bytes, grids: Grids, wanted: int | None) -> str:
    """Say that a layout's tables balance, in the `wanted` year or else their last. Fails if they do not."""
    stated = read_layout("the layout", text)
    documents = [each for name, own in grids.items() for each in layout.read(stated, PurePath(name).name, own, wanted)]
    years = {each.year for each in documents if each.year and "use" in each.holds}
    years = years or {each.year for each in documents if each.year}
    year = wanted if wanted in years or not years else max(years)
    own = [each for each in documents if each.year in (year, None)]
    tables = completed(gather(year or _NO_YEAR, own))
    if is_symmetric := tables.table("symmetric") and not tables.table("supply"):
        tables = from_symmetric(tables, own)
    gdp = checked(tables, AccountsSettings(), lambda _: None).gdp
    needs = ["--year"] * (year is None) + ["--model modis2"] * bool(is_symmetric)
    return (
        f"the tables{f' of {year}' if year else ''} balance, and GDP is {gdp:,.{0 if gdp >= 100 else 2}f}"
        + f"; they need {' and '.join(needs)}" * bool(needs)
    )


def _written_anew(target: Path, data: bytes) -> Path:
    """With a number in its name, if another file has that name."""
    names = chain([target], (target.with_stem(f"{target.stem}-{number}") for number in count(2)))
    path = next(each for each in names if not each.exists() or each.read_bytes() == data)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path
