"""Eurostat's downloads as one long list of figures: JSON-stat, SDMX-CSV and the bulk TSV."""

import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from modis.io_managers.readers.near_misses import IN_ENGLISH
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid
from modis.model.basics.errors import InputError

_FLAGS = ("obs_flag", "obs_status", "flag and footnotes")
# Dimensions stand before the figure, but these are also found where a user has moved them.
_DIMENSIONS = {"unit", "geo", "time", "time_period", "stk_flow", "direct", "na_item", "sector", "nace_r2", "asset10"}
_DIMENSIONS |= {"prd_amo", "prd_ava", "cpa2_1", "prod_na", "ind_impv", "ind_use", "induse", "airpol"}
_YEAR = re.compile(r"(?:0?1[/.]0?1[/.])?([0-9]{4})(?:[.,]0+|[-/]01[-/]01)?(?:[T ]00:00(?::00)?Z?)?")
_PART_OF_YEAR = re.compile(r"[0-9]{4}([- ]?[QSM][0-9]{1,2}|-[0-9]{2}(-[0-9]{2})?|\.(25|5|75))|[0-9/.]{4,6}[0-9]{4}")
_FRENCH_OR_GERMAN = re.compile(r"Annuel|Jährlich|Prix courants|Millions? d.|Jeweilige Preise|Millionen|Volumes cha")
_VALUES = ("obs_value", "value", "values")
_FIGURE = re.compile(r"(.*?[\d:])\s*([a-zA-Z|@ ]*)")


class Figure(NamedTuple):
    codes: tuple[str, ...]  # along the dimensions
    value: Callable[[], float | None]
    flag: str
    place: str


@dataclass
class Dataset:
    source: str
    name: str  # as the file gives it, such as ESTAT:NAIO_10_CP15(1.0); it may be empty
    dimensions: list[str]
    figures: list[Figure]
    labels: dict[str, dict[str, str]] = field(default_factory=dict)  # by dimension and code
    published: str = ""  # the day of its last update, as 2025-04-22
    sheets: tuple[str, ...] = ()  # those that it was read from, where they are several


def day_of(text: str) -> str:
    """As 2025-04-22, from that form or from Eurostat's 22/04/25. Nothing, if it is neither."""
    if found := re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        return found[0]
    found = re.match(r"([0-3]?[0-9])[/.](0?[1-9]|1[0-2])[/.](?:20)?([0-9]{2})\b", text)
    return f"20{found[3]}-{int(found[2]):02}-{int(found[1]):02}" if found else ""


def with_years(dataset: Dataset) -> Dataset:
    """R and spreadsheets write a year as its first day, or with decimals. The first day of a quarter is no year."""
    if "time" not in dataset.dimensions:
        return dataset
    at = dataset.dimensions.index("time")
    matches = {period: _YEAR.fullmatch(period) for period in {figure.codes[at] for figure in dataset.figures}}
    years = {period: found[1] for period, found in matches.items() if found and found[1] != period}
    if years and all(matches.values()):
        dataset.figures = [
            each._replace(codes=(*each.codes[:at], years.get(each.codes[at], each.codes[at]), *each.codes[at + 1 :]))
            for each in dataset.figures
        ]
    return dataset


def annual_figures(dataset: Dataset) -> list[Figure]:
    """A file may have quarters or months beside the years, but not alone."""
    at, annual = dataset.dimensions.index("time"), []
    for figure in dataset.figures:
        if re.fullmatch(r"[0-9]{4}", figure.codes[at]):
            annual.append(figure)
        elif not _PART_OF_YEAR.fullmatch(figure.codes[at]):
            raise InputError(f"{figure.place}: '{figure.codes[at]}' is not a year")
    if dataset.figures and not annual:
        raise InputError(
            f"{dataset.source}: it has quarters or months, such as {dataset.figures[0].codes[at]}; download the annual "
            "data set in its place, such as nama_10_gdp for namq_10_gdp, or gov_10a_main for gov_10q_ggnfa"
        )
    return annual


def refuse_other_language(dataset: Dataset) -> None:
    """Codes are the same in every language, but a file may have labels alone."""
    at = [k for k, name in enumerate(dataset.dimensions) if name in ("freq", "unit")]
    if any(_FRENCH_OR_GERMAN.match(figure.codes[k]) for figure in dataset.figures[:1] for k in at):
        raise InputError(f"{dataset.source}: {IN_ENGLISH}")


def from_json(source: str, text: str) -> Dataset:
    """JSON-stat, whose values may be a list or a sparse object. The libraries for it drop the flags."""
    try:
        answer = json.loads(text)
        if "error" in answer:
            raise InputError(f"{source}: it is an error message from the service, not data: {answer['error']}")
        answer = answer.get("dataset", answer)
        dimensions, sizes = (answer.get(key) or answer["dimension"][key] for key in ("id", "size"))
        categories = [answer["dimension"][name]["category"] for name in dimensions]
        codes = [_in_order(category.get("index", category.get("label"))) for category in categories]
        values, flags = (_by_position(answer.get(key) or {}) for key in ("value", "status"))
        positions = sorted(values.keys() | flags.keys())
        if not all(
            value is None or (type(value) in (int, float) and math.isfinite(value)) for value in values.values()
        ):
            raise ValueError("a value is not a number")
        indices = zip(
            *(axis.tolist() for axis in np.unravel_index(np.array(positions, dtype=np.int64), sizes)), strict=True
        )
        figures = [
            Figure(
                tuple(str(axis[i]) for axis, i in zip(codes, index, strict=True)),
                partial(values.get, at),
                str(flags.get(at) or ""),
                source,
            )
            for at, index in zip(positions, indices, strict=True)
        ]
        labels = {
            str(name).lower(): {str(k): str(v) for k, v in each.get("label", {}).items()}
            for name, each in zip(dimensions, categories, strict=True)
        }
        name = f"{answer.get('extension', {}).get('id', '')} {answer.get('label', '')}"
        published = day_of(str(answer.get("updated", "")))
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, OverflowError, RecursionError) as error:
        raise InputError(f"{source}: it is not whole JSON-stat ({type(error).__name__}: {error})") from None
    return Dataset(source, name, [*labels], figures, labels, published)


def _in_order(index: Any) -> list[str]:
    if isinstance(index, dict) and all(isinstance(position, int) for position in index.values()):
        return sorted(index, key=index.__getitem__)
    return list(index)


def _by_position(values: Any) -> dict[int, Any]:
    if isinstance(values, str):  # one status for all
        return {}
    pairs = values.items() if isinstance(values, dict) else enumerate(values)
    return {int(position): value for position, value in pairs if value is not None}


def from_grid(grid: Grid) -> Dataset | None:
    for header in range(min(len(grid.rows), 20)):
        names = [text.partition(":")[0].strip().lower() for text in grid.texts(header)]
        if "geo" in names and {*_VALUES} & {*names} and {"time_period", "time"} & {*names}:
            return with_years(_sdmx(grid, header, names))
        last = next((k for k, name in enumerate(names) if re.search(r"geo\\time", name)), None)
        if last is not None:
            return _bulk(grid, header, last)
    return None


def _sdmx(grid: Grid, header: int, names: list[str]) -> Dataset:
    """Cells hold a code, a label, or both with a colon between. Version 2 gives labels a column beside the code's."""
    value = next(names.index(name) for name in _VALUES if name in names)
    if "time_period" in names:  # a column Time then has its labels
        names = [name * (name != "time") for name in names]
    flags = [k for k, name in enumerate(names) if name in _FLAGS]
    secrecy = [k for k, name in enumerate(names) if name == "conf_status"]
    flow = [k for k, name in enumerate(names) if name in ("dataflow", "structure_id")]
    has_label_columns = "structure_name" in names
    first = next((names.index(name) for name in ("freq", "unit") if name in names), 0) if flow else 0
    usual = range(first, value, 2 if has_label_columns else 1)
    moved = (k for k, name in enumerate(names) if name in _DIMENSIONS and k == names.index(name) and k not in usual)
    columns = [*usual, *moved]
    dimensions = [names[k].replace("time_period", "time") for k in columns]
    dataset = Dataset(grid.source, "", dimensions, [], {name: {} for name in dimensions})
    known: list[dict[str, str]] = [{} for _ in columns]

    def code(position: int, row: int) -> str:
        text = grid.text(row, columns[position])
        if text not in known[position]:
            both = re.fullmatch(r"([A-Z0-9_-]+): ?(.*)", text)
            known[position][text] = both[1] if both else text
            label = both[2] if both else grid.text(row, columns[position] + 1) * has_label_columns
            dataset.labels[dimensions[position]][known[position][text]] = label
        return known[position][text]

    updates = [k for k, name in enumerate(names) if name in ("last update", "last_update", "last.update")]
    for row in grid.body(header):
        dataset.published = dataset.published or day_of(" ".join(grid.text(row, k) for k in updates))
        dataset.name = dataset.name or " ".join(grid.text(row, k) for k in flow)
        flag = "".join(_letter(grid.text(row, k)) for k in flags) + "".join(
            f"|{_letter(grid.text(row, k))}" for k in secrecy
        )
        figure = partial(_nothing if grid.text(row, value) in (":", "NaN", "NA", "n/a") else grid.number, row, value)
        codes = tuple(code(position, row) for position in range(len(columns)))
        dataset.figures.append(Figure(codes, figure, flag.rstrip("|"), grid.place(row)))
    return dataset


def _letter(flag: str) -> str:
    """A flag given by its label counts for its first letter: confidential, estimated, provisional."""
    flag = flag.partition(":")[0]
    return flag if len(flag) <= 4 else flag[0].lower()


def _nothing(*_: object) -> None:
    return None


def _bulk(grid: Grid, header: int, last: int) -> Dataset:
    """The first cell joins a series' codes with commas, and each year has a figure and its flags."""

    def codes(row: int) -> list[str]:
        return [code.strip() for k in range(last + 1) for code in grid.text(row, k).split(",")]

    def figure(text: str, place: str) -> float | None:
        try:
            return None if text == ":" else numbers.parse(text, None if "," in text else ".")
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def figures() -> Iterator[Figure]:
        for row in grid.body(header):
            series, place = codes(row), grid.place(row)
            if len(series) != len(dimensions):
                raise InputError(f"{place}: the row has {len(series)} codes, and the header {len(dimensions)}")
            for k, year in years.items():
                if (cell := grid.text(row, k)) not in ("", ":"):
                    text, flag = match.groups() if (match := _FIGURE.fullmatch(cell)) else (cell, "")
                    yield Figure((*series, year), partial(figure, text, place), flag.replace("@", "|").strip(), place)

    dimensions = [name.lower().partition("\\")[0] for name in codes(header)]
    years = {k: text for k, text in enumerate(grid.texts(header)) if k > last and text}
    return Dataset(grid.source, "", [*dimensions, "time"], list(figures()))
