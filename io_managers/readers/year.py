"""One year's tables together, and their figures by code."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modis.io_managers.grids import name_of
from modis.io_managers.readers.tables import Document, Table
from modis.model import cpa
from modis.model.arrays import Array, Index, Mask, pick
from modis.model.codes import Vocabulary
from modis.model.errors import Faults, InputError, listing


@dataclass(frozen=True)
class Year:
    year: int
    facts: dict[str, str]
    tables: tuple[Table, ...]

    @property
    def folder(self) -> str:
        return f"accounts/{self.year}"

    def table(self, name: str) -> Table | None:
        return next((table for table in self.tables if table.name == name), None)

    def required(self, name: str) -> Table:
        table = self.table(name)
        if table is None:
            found = listing(f"{table.name} ({table.source})" for table in self.tables) or "nothing"
            number = {"supply": " (ESA table 1500)", "use": " (ESA table 1600)"}.get(name, "")
            raise InputError(f"{self.folder}: the {name} table{number} is missing; found {found}")
        return table

    def column(self, name: str, column: str, rows: Vocabulary) -> Array:
        """A column of a table by sector, commodity or purchaser. NaN is not given."""
        figures = np.full(len(rows.codes), np.nan)
        for table in self.tables:
            if table.name == name and column in table.columns:
                figures[positions(table, rows)] = table.values[:, table.columns.index(column)]
        return figures

    def labels(self, rows: Vocabulary, *names: str) -> tuple[str, ...]:
        """The first label that these tables give each code, or else the code."""
        labels = list(rows.codes)
        for table in (table for name in reversed(names) for table in self.tables if table.name == name):
            for code, label in table.labels.items():
                if label and (position := rows.get(code)) is not None:
                    labels[position] = " ".join(label.split())
        return tuple(labels)


@dataclass(frozen=True)
class Published:
    """The base year's tables, and those of earlier years, latest first, that can lend a matrix."""

    base: Year
    earlier: tuple[Year, ...]


def gather(year: int, documents: Sequence[Document]) -> Year:
    """Join the documents of one folder, which must agree on their facts and not give anything twice."""
    faults, facts, stated, holders = Faults(), {"year": str(year)}, {"year": "its folder"}, dict[str, str]()
    for document in documents:
        for fact, text in document.facts.items():
            if facts.setdefault(fact, text).casefold() != text.casefold():
                faults.add(f"{document.source}: its {fact} is {text}, but that of {stated[fact]} is {facts[fact]}")
            stated.setdefault(fact, document.source)
        for table in document.tables:
            _refuse_repeats(table, faults)
            for content in sorted(table.contents):
                if content in holders:
                    faults.add(f"{table.source}: {content} is also in {holders[content]}; remove one of them")
                holders[content] = table.source
    faults.stop_if_any()
    tables = sorted((table for document in documents for table in document.tables), key=lambda t: (t.name, t.columns))
    return Year(year, dict(sorted(facts.items())), tuple(tables))


def _refuse_repeats(table: Table, faults: Faults) -> None:
    seen = set()
    for key, place in zip(table.keys, table.places, strict=True):
        if key in seen:
            faults.add(f"{place}: {', '.join(key)} stands twice")
        seen.add(key)
    for column in {column for column in table.columns if table.columns.count(column) > 1}:
        faults.add(f"{table.source}: the column {column} stands twice")


def positions(table: Table, vocabulary: Vocabulary, key: int = 0) -> Index:
    """Where each row's code stands in the vocabulary."""
    by_division = {cpa.division(code): i for i, code in enumerate(vocabulary.codes)}
    by_division.pop(cpa.UNKNOWN, None)
    faults, found = Faults(), []
    for keys, place in zip(table.keys, table.places, strict=True):
        # Symmetric tables give their industries the codes of their products.
        alias = by_division.get(cpa.division(keys[key])) if table.name == "purchasers" else None
        with faults.caught(place):
            found.append(
                alias if vocabulary.get(keys[key]) is None and alias is not None else vocabulary.find(keys[key])
            )
            if len(keys) == 1 and found[-1] in found[:-1]:
                raise InputError(f"{vocabulary.codes[found[-1]]} stands twice")
    faults.stop_if_any()
    return np.array(found, dtype=np.intp)


def matrix(table: Table, rows: Vocabulary, columns: Vocabulary) -> Array:
    """The table in the order of the vocabularies. An empty cell is zero: the table's totals are checked later."""
    faults, at = Faults(), []
    for column in table.columns:
        with faults.caught(f"{table.source}, header"):
            at.append(columns.find(column))
            if at[-1] in at[:-1]:
                raise InputError(f"the column {column} stands twice")
    with faults.caught():
        where = positions(table, rows)
    faults.stop_if_any()
    aligned = np.zeros((len(rows.codes), len(columns.codes)))
    aligned[np.ix_(where, np.array(at, dtype=np.intp))] = np.nan_to_num(table.values)
    return aligned


def keywords(table: Table, key: int, vocabulary: Vocabulary) -> Index:
    faults, found = Faults(), []
    for keys, place in zip(table.keys, table.places, strict=True):
        with faults.caught(place):
            found.append(vocabulary.find(name_of(keys[key])))
    faults.stop_if_any()
    return np.array(found, dtype=np.intp)


def refuse_rows(table: Table, wrong: Mask, cause: str) -> None:
    if wrong.any():
        raise InputError(*(f"{place}: {cause}" for place in pick(table.places, wrong)))
