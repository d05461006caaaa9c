"""One year's tables together, and their figures by code."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from modis.io_managers.readers.blocks import Block
from modis.io_managers.readers.tables import IN_PARTS, Document, Table
from modis.io_managers.text.grids import name_of
from modis.model.accounts.nace_codes import parse
from modis.model.basics.arrays import Array, Index, Mask, pick
from modis.model.basics.codes import Vocabulary
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.series.reported import Sources


@dataclass(frozen=True)
class Year:
    year: int
    facts: dict[str, str]
    tables: tuple[Table, ...]  # companions last
    warnings: tuple[str, ...] = ()
    read_from: tuple[Block, ...] = field(default=(), compare=False)

    @property
    def folder(self) -> str:
        return f"accounts/{self.year}"

    def table(self, name: str) -> Table | None:
        return next((table for table in self.tables if table.name == name), None)

    def blocks(self, *names: str) -> list[Block]:
        """The offices' tables as they were read: all, or those of these names."""
        return [block for block in self.read_from if block.name in names or not names]

    def required(self, name: str) -> Table:
        table = self.table(name)
        if table is None:
            found = listing(f"{table.name} ({table.source})" for table in self.tables) or "nothing"
            number = {"supply": " (ESA table 1500)", "use": " (ESA table 1600)"}.get(name, "")
            if (self.table("purchasers") or self.table("symmetric")) and not (
                self.table("supply") or self.table("use")
            ):
                found += "; a symmetric table needs the model modis1, modis2 or modis3, or accounts.symmetric = true"
            raise InputError(f"{self.folder}: the {name} table{number} is missing; found {found}")
        return table

    def column(self, name: str, column: str, rows: Vocabulary) -> Array:
        """A column of a table by sector, commodity or purchaser. NaN is not given."""
        figures = np.full(len(rows.codes), np.nan)
        table = next((table for table in self.tables if table.name == name and column in table.columns), None)
        if table is not None:
            given = table.values[:, table.columns.index(column)]
            at = positions(table, rows, skip=~(np.abs(given) > 0) | table.is_companion)
            figures[at[at >= 0]] = given[at >= 0]
        return figures

    def labels(self, rows: Vocabulary, *names: str) -> tuple[str, ...]:
        """The first label that these tables give each code, or else the code."""
        labels = list(rows.codes)
        for table in (table for name in reversed(names) for table in reversed(self.tables) if table.name == name):
            for code, label in table.labels.items():
                if label and (position := rows.get(code)) is not None:
                    labels[position] = " ".join(label.split())
        return tuple(labels)


@dataclass(frozen=True)
class Published:
    """The base year's tables, and those of earlier years, latest first, that can lend a matrix."""

    base: Year
    earlier: tuple[Year, ...]
    carried: Year | None = None  # what a rebasing took over from an earlier base year
    update: "Update | None" = None  # in a preliminary year, whose `base` has no supply and use

    def has(self, name: str) -> bool:
        """Whether the base year has this table: of its own, carried forward, or as an update's emissions."""
        years = self.base, self.carried, self.update and self.update.emissions
        return any(year and year.table(name) for year in years)

    @property
    def tables(self) -> "Published":
        """Those with supply and use that the year rests on."""
        return self.update.basis if self.update else self


@dataclass(frozen=True)
class Update:
    """What a preliminary year is estimated from."""

    basis: Published
    sources: Sources
    rebased_from: int
    warnings: tuple[str, ...] = ()
    emissions: Year | None = None  # the latest emission accounts, from the year of the tables on
    replaced: tuple[Published, ...] = ()  # earlier bases, latest first, which lend the optional tables that it lacks


def gather(year: int, documents: Sequence[Document]) -> Year:
    """Join one year's documents, which must agree on their facts and not give anything twice."""
    faults, facts, stated, holders = Faults(), {"year": str(year)}, {"year": "its folder"}, dict[str, str]()
    tables: list[Table] = []
    for document in documents:
        for fact, text in document.facts.items():
            spelt = country_code if fact == "country" else str.casefold
            if spelt(facts.setdefault(fact, text)).casefold() != spelt(text).casefold():
                faults.add(f"{document.source}: its {fact} is {text}, but that of {stated[fact]} is {facts[fact]}")
            stated.setdefault(fact, document.source)
        with faults.caught():
            tables += document.tables
    for table in tables:
        _refuse_repeats(table, faults)
        for content in sorted(table.contents):
            if content in holders:
                what = table.name if table.is_part else content
                faults.add(f"{table.source}: {what} is also in {holders[content]}; remove one of them")
            holders[content] = table.source
    faults.stop_if_any()
    blocks = {id(table.read_from): table.read_from for table in tables if table.read_from}
    tables.sort(key=lambda table: (table.is_companion, table.name, table.columns))
    warnings = tuple(warning for table in tables for warning in table.doubts)
    return Year(year, dict(sorted(facts.items())), _with_parts_joined(tables), warnings, tuple(blocks.values()))


def _with_parts_joined(tables: list[Table]) -> tuple[Table, ...]:
    """The parts of a matrix stand side by side, and must have the same rows."""
    joined: list[Table] = []
    for table in tables:
        first = joined[-1] if joined else None
        if first is None or first.name != table.name or table.name in IN_PARTS or table.is_companion:
            joined.append(table)
        elif not (first.is_part and table.is_part):
            raise InputError(f"{table.source}: {table.name} is also in {first.source}; remove one of them")
        else:
            joined[-1] = _side_by_side(first, table)
    return tuple(joined)


def _side_by_side(left: Table, right: Table) -> Table:
    roles = right.roles | left.roles
    same = {code: roles[role] for role, code in right.roles.items()}
    codes = [same.get(code, code) for code in right.codes]
    if odd := sorted((set(left.codes) ^ set(codes)) - set(roles.values())):
        raise InputError(
            f"{left.source} and {right.source} are parts of the table {left.name}, but only one has {listing(odd)}"
        )
    places = dict(zip(codes, right.places, strict=True)) | dict(zip(left.codes, left.places, strict=True))
    rows = list(dict.fromkeys([*left.codes, *codes]))
    values = np.full((len(rows), len(left.columns) + len(right.columns)), np.nan)
    values[: len(left.codes), : len(left.columns)] = left.values
    values[[rows.index(code) for code in codes], len(left.columns) :] = right.values
    return replace(
        left,
        keys=tuple((code,) for code in rows),
        columns=left.columns + right.columns,
        values=values,
        labels=right.labels | left.labels,
        source=f"{left.source} and {right.source}",
        places=tuple(places[code] for code in rows),
        flags=left.flags + right.flags,
        roles=roles,
        misses=tuple(sorted(left.misses + right.misses, reverse=True)),
        gdp=right.gdp if left.gdp is None else left.gdp,
    )


def _refuse_repeats(table: Table, faults: Faults) -> None:
    seen = set()
    for key, place in zip(table.keys, table.places, strict=True):
        if key in seen:
            faults.add(f"{place}: {', '.join(key)} stands twice")
        seen.add(key)
    for column in {column for column in table.columns if table.columns.count(column) > 1}:
        faults.add(f"{table.source}: the column {column} stands twice")


def _locate(codes: Sequence[str], places: Sequence[str], vocabulary: Vocabulary, skip: Mask, by_span: bool) -> Index:
    """Each code's position, or -1 for one that is unknown and may be skipped.

    With `by_span`, CPA and NACE codes match whatever their spelling: C31_C32 is C31_32, and R84 is VO.
    """
    spans = {parse(code): i for i, code in enumerate(vocabulary.codes) if by_span and parse(code)}
    exact = [vocabulary.get(code) for code in codes]
    # Among other statistics' codes, 017 is not 17 with a zero too many.
    exact = [
        None if by_span and at is not None and len(code) > len(vocabulary.codes[at]) else at
        for code, at in zip(codes, exact, strict=True)
    ]
    faults, found = Faults(), []
    for code, place, position, may_skip in zip(codes, places, exact, skip, strict=True):
        if position is None and (position := spans.get(parse(code))) is not None:
            position = None if position in exact or position in found else position
        with faults.caught(place):
            found.append(position if position is not None else -1 if may_skip else vocabulary.find(code))
    faults.stop_if_any()
    return np.array(found, dtype=np.intp)


def positions(table: Table, vocabulary: Vocabulary, key: int = 0, skip: Mask | None = None) -> Index:
    """Where each row's code stands in the vocabulary. An unknown code is an error, but -1 on a row in `skip`."""
    skip = np.zeros(len(table.keys), dtype=bool) if skip is None else skip
    by_span = table.is_companion or table.name == "purchasers"
    found = _locate([keys[key] for keys in table.keys], table.places, vocabulary, skip, by_span)
    if table.keys and len(table.keys[0]) == 1:
        _refuse_twice(found, table.places, vocabulary)
    return found


def _refuse_twice(found: Index, places: Sequence[str], vocabulary: Vocabulary) -> None:
    again = np.setdiff1d(np.flatnonzero(found >= 0), np.unique(found, return_index=True)[1])
    if again.size:
        raise InputError(*(f"{places[i]}: {vocabulary.codes[found[i]]} stands twice" for i in again))


def matrix(table: Table, rows: Vocabulary, columns: Vocabulary, as_far_as_shared: bool = False) -> Array:
    """The table in the order of the vocabularies. An empty cell is zero: the table's totals are checked later.

    An unknown code is an error if it has figures, unless the table is only wanted `as_far_as_shared`.
    """
    values, header = np.nan_to_num(table.values), (f"{table.source}, header",) * len(table.columns)
    faults, found = Faults(), []
    for codes, places, vocabulary, axis in ((table.codes, table.places, rows, 1), (table.columns, header, columns, 0)):
        with faults.caught():
            skip = np.asarray(~values.any(axis=axis) | as_far_as_shared)
            found.append(_locate(codes, places, vocabulary, skip, as_far_as_shared))
            _refuse_twice(found[-1], places, vocabulary)
    faults.stop_if_any()
    i, k = (np.flatnonzero(at >= 0) for at in found)
    aligned = np.zeros((len(rows.codes), len(columns.codes)))
    aligned[np.ix_(found[0][i], found[1][k])] = values[np.ix_(i, k)]
    return aligned


def keywords(table: Table, key: int, vocabulary: Vocabulary) -> Index:
    codes = [name_of(keys[key]) for keys in table.keys]
    return _locate(codes, table.places, vocabulary, np.zeros(len(codes), dtype=bool), by_span=False)


def refuse_rows(table: Table, wrong: Mask, cause: str) -> None:
    if wrong.any():
        raise InputError(*(f"{place}: {cause}" for place in pick(table.places, wrong)))
