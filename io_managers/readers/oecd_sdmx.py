"""The OECD's supply and use tables as SDMX-CSV, in the structure DSD_NASU."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from modis.io_managers.readers.blocks import COMMODITY
from modis.io_managers.readers.confidential import tables_with_estimates
from modis.io_managers.readers.esa_codes import transaction
from modis.io_managers.readers.observations import Observation, block_of, one_country
from modis.io_managers.readers.oecd import add_adjustments
from modis.io_managers.readers.tables import PREVIOUS, Document, Table, facts
from modis.io_managers.text.grids import Grid, name_of
from modis.model.basics.countries import country_code
from modis.model.basics.errors import InputError, listing

LOOKS_FOR = "the OECD's SDMX-CSV (the columns REF_AREA, TRANSACTION, ACTIVITY, PRODUCT and OBS_VALUE)"
_TABLES = {
    "T1500": "supply",
    "T1600": "use",
    "T1610": "basic",
    "T1612": "imported",
    "T1620": "margins",
    "T1630": "net_taxes",
}
_TRANSACTIONS = {"P3S13": "P3_S13", "P3S14DC": "P3_S14", "P3S15": "P3_S15"}
_MULTIPLES = {"0": "", "3": "thousand", "6": "million", "9": "billion"}
_TOTAL, _NOT_APPLICABLE, _UNSPECIFIED = "_T", "_Z", "_X"
_BASIC_PRICES, _NET_TAXES = "B", "Y"  # valuations


class _Row(NamedTuple):
    """A row's codes, named as the columns are."""

    at: int
    ref_area: str
    time_period: str
    table_identifier: str
    transaction: str
    activity: str
    product: str
    valuation: str
    price_base: str
    unit_measure: str
    unit_mult: str
    currency: str
    obs_status: str
    conf_status: str
    dataflow: str


class _File:
    """Cells hold a code, or a code and its label with a colon between. Or the next column holds the labels."""

    def __init__(self, grid: Grid, header: int) -> None:
        self.grid, names = grid, [_heading(name_of(text)) for text in grid.texts(header)]
        self.at = {name: k for k, name in reversed(list(enumerate(names)))}
        self._has_label_columns = "structure_name" in self.at
        needed = (*_Row._fields[1:10], "obs_value")
        if absent := [name.upper() for name in needed if name not in self.at]:
            raise InputError(f"{grid.place(header)}: it is the OECD's SDMX-CSV, but has no column {listing(absent)}")
        flow = self.at.get("dataflow", self.at.get("structure_id"))
        columns = [self.at.get(name) for name in _Row._fields[1:-1]]
        rows = [
            _Row(
                row,
                *("" if k is None else grid.text(row, k).partition(":")[0].strip().upper() for k in columns),
                "" if flow is None else grid.text(row, flow).upper(),  # type: ignore[call-arg]
            )
            for row in grid.body(header)
        ]
        # What has no breakdown by activity may say so by either code.
        self.rows = [
            row._replace(activity=_NOT_APPLICABLE) if row.activity == _TOTAL and _is_by_product(row) else row
            for row in rows
        ]

    def label(self, row: _Row, column: str) -> str:
        if self._has_label_columns:
            return self.grid.text(row.at, self.at[column] + 1)
        return self.grid.text(row.at, self.at[column]).partition(":")[2].strip()

    def figure(self, row: _Row) -> float | None:
        column = self.at["obs_value"]
        return None if self.grid.cell(row.at, column) == "NaN" else self.grid.number(row.at, column)


def _is_by_product(row: _Row) -> bool:
    return "USEVA" not in row.dataflow and not re.fullmatch(r"P1[123]?|P2|P51C|B\w+|D1\w*|D29X39", row.transaction)


def _heading(name: str) -> str:
    return name.partition(":")[0]


def read(grids: Sequence[Grid], country: str | None) -> list[Document]:
    marks = {"ref_area", "transaction", "activity", "product"}
    headers = [(grid, grid.find_header(lambda names: marks <= set(map(_heading, names)))) for grid in grids]
    return [each for grid, header in headers if header is not None for each in _documents(_File(grid, header), country)]


def _documents(file: _File, country: str | None) -> list[Document]:
    source = file.grid.source
    if not file.rows:
        raise InputError(f"{source}: it holds no figures")
    if stray := next((row for row in file.rows if not row.ref_area), None):
        raise InputError(f"{file.grid.place(stray.at)}: the row has no country")
    area = one_country(source, {row.ref_area for row in file.rows}, country)
    groups: dict[tuple[str, str, str, str, str], list[_Row]] = {}
    for row in (row for row in file.rows if row.ref_area == area):
        if not re.fullmatch(r"[0-9]{4}", row.time_period):
            raise InputError(f"{file.grid.place(row.at)}: '{row.time_period}' is not a year")
        name, unused = _table_name(row)
        unit = f"{_MULTIPLES.get(row.unit_mult, f'10^{row.unit_mult}')} {row.currency}".strip()
        key = row.time_period, row.table_identifier, name, unused, unit if name and row.unit_mult else ""
        groups.setdefault(key, []).append(row)
    return [
        Document(
            source,
            facts(year=year, country=country_code(area), unit=unit),
            (name,) if name else (),
            partial(_tables, file, name, rows) if name else tuple,
            unused,
        )
        for (year, _, name, unused, unit), rows in sorted(groups.items())
    ]


def _table_name(row: _Row) -> tuple[str, str]:
    """The table that the row belongs to, or else what it is."""
    name, table = _TABLES.get(row.table_identifier, ""), f"table {row.table_identifier}"
    of_all_products = row.product in (_TOTAL, _NOT_APPLICABLE)
    if not name:
        return "", table
    if row.unit_measure != "XDC":
        return "", f"{table} in the unit {row.unit_measure}"
    is_under_matrix = row.activity != _NOT_APPLICABLE and row.transaction != ("P1" if name == "supply" else "P2")
    if "USEVA" in row.dataflow or is_under_matrix:
        if name not in ("supply", "use") or not of_all_products or row.price_base != "V":
            return "", f"the breakdown of output or value added in {table}, at the price base {row.price_base}"
        return "sectors", ""
    is_tax_row = name == "basic" and row.valuation == _NET_TAXES and of_all_products
    if name in ("basic", "imported") and row.valuation != _BASIC_PRICES and not is_tax_row:
        return "", f"{table} at the valuation {row.valuation}"
    if row.price_base == "Y" and name in ("supply", "use"):
        return name + PREVIOUS, ""
    return (name, "") if row.price_base == "V" else ("", f"{table} at the price base {row.price_base}")


def _tables(file: _File, name: str, rows: Sequence[_Row]) -> tuple[Table, ...]:
    observations, labels = [], (dict[str, str](), dict[str, str]())
    for row in rows:
        keys = _keys(name, row)
        labels[0][keys[0]] = file.label(row, "transaction" if name == "sectors" else "product")
        labels[1][keys[1]] = file.label(row, "transaction" if row.activity == _NOT_APPLICABLE else "activity")
        # A normal value that is free for publication has no flag.
        flag = f"{row.obs_status.removeprefix('A')}|{row.conf_status.removeprefix('F')}".rstrip("|")
        observations.append(Observation(*keys, partial(file.figure, row), flag, file.grid.place(row.at)))
    block = block_of(name, file.grid.source, observations, labels)
    for line in block.rows:
        line.role = COMMODITY if line.code == _UNSPECIFIED else line.role
    add_adjustments(block, "P33", "P34")
    return tables_with_estimates(block)


def _keys(name: str, row: _Row) -> tuple[str, str]:
    """The cell's row and column, with totals and transactions as Eurostat spells them."""
    code = _TRANSACTIONS.get(row.transaction, transaction(row.transaction))
    if code == "TS":
        code = "TS_BP" if row.valuation == _BASIC_PRICES else "TS_PP"
    column = {_TOTAL: "TOTAL", _NOT_APPLICABLE: code}.get(row.activity, row.activity)
    if name == "sectors":
        return code, column
    if name == "basic" and row.valuation == _NET_TAXES:
        return "D21X31", column
    return "TOTAL" if row.product in (_TOTAL, _NOT_APPLICABLE) else row.product, column
