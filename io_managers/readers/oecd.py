"""The OECD's supply and use tables in its retired long CSV: its tables 30, 40, 41, 43 and 44."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from modis.io_managers.readers.blocks import TOTAL, Block, Line
from modis.io_managers.readers.confidential import tables_with_estimates
from modis.io_managers.readers.observations import Observation, block_of, one_country
from modis.io_managers.readers.tables import PREVIOUS, Document, Table, facts
from modis.io_managers.text.grids import Grid, name_of
from modis.model.basics.countries import country_code
from modis.model.basics.errors import InputError

LOOKS_FOR = "the OECD's retired CSV (the columns LOCATION, TRANSACT, TIME and Value)"
ABROAD, FOREIGNERS = "P33S14", "P34S14"
# Transactions in ESA's spelling, after the first letter, which says supply or use.
_TRANSACTIONS = {"TTM": "OTTM", "TOTP": "TS_PP", "TOT": "TU", "P3S13": "P3_S13", "P3S14": "P3_S14", "P3S15": "P3_S15"}
_VALUATIONS = {"VTTM": "margins", "VD21_D31": "net_taxes"}
_FLOWS = {"FTOT": "basic", "FP7": "imported"}


def read(grids: Sequence[Grid], country: str | None) -> list[Document]:
    return [document for grid in grids for document in _documents(grid, country)]


def _documents(grid: Grid, country: str | None) -> list[Document]:
    header = grid.find_header(lambda names: {"location", "transact", "time", "value"} <= set(names))
    if header is None:
        return []
    # A column of codes has the same heading as its labels, but for the case, and comes first.
    at = {name_of(text): k for k, text in reversed(list(enumerate(grid.texts(header))))}
    if not {"product", "activity"} & set(at):
        raise InputError(f"{grid.place(header)}: the heading PRODUCT or ACTIVITY is missing")
    rows = list(grid.body(header))
    location = one_country(grid.source, {grid.text(row, at["location"]) for row in rows}, country)
    groups: dict[tuple[str, str, str], list[int]] = {}
    for row in rows:
        cells: dict[str, str] = {
            name: grid.text(row, at[name]).upper()
            for name in ("location", "time", "transact", "product", "flow", "valuation", "measure", "unit", "powercode")
            if name in at
        }
        if cells["location"] == location.upper():
            if not re.fullmatch(r"[0-9]{4}", cells["time"]):
                raise InputError(f"{grid.place(row)}: '{cells['time']}' is not a year")
            unit = f"{cells.get('powercode', '').removesuffix('S')} {cells.get('unit', '')}".strip().lower()
            groups.setdefault((cells["time"], _table_name(cells), unit), []).append(row)
    return [
        Document(
            grid.source,
            facts(year=year, country=country_code(location), unit=unit),
            (name,),
            partial(_tables, grid, at, name, some),
        )
        if name
        else Document(grid.source, facts(year=year), unused="the part that is of another table, flow or price base")
        for (year, name, unit), some in groups.items()
    ]


def _table_name(cells: dict[str, str]) -> str:
    product = cells.get("product")
    if product is None:
        name = "sectors"
    elif "valuation" in cells:
        name = _VALUATIONS.get(cells["valuation"], "")
    elif product.startswith(("BP", "PPTOT", "D21")) or cells.get("flow", "FTOT") != "FTOT":
        name = _FLOWS.get(cells.get("flow", "FTOT"), "")
    else:
        name = "supply" if cells["transact"].startswith("S") else "use"
    measure = cells.get("measure", "C")
    return name if measure == "C" else name + PREVIOUS if measure == "VP" and name in ("supply", "use") else ""


def _tables(grid: Grid, at: dict[str, int], name: str, rows: Sequence[int]) -> tuple[Table, ...]:
    other = at["activity" if name == "sectors" else "product"]
    observations, labels = [], (dict[str, str](), dict[str, str]())
    for row in rows:
        transaction, code = grid.text(row, at["transact"])[1:].upper(), grid.text(row, other).upper()
        transaction = _TRANSACTIONS.get(transaction, re.sub(r"^P[12](?=Z)", "", transaction))
        if name == "sectors":
            keys, texts = (transaction, code), ("", grid.text(row, other + 1))
        else:
            # The product P51 is air transport, not investment, so products take Eurostat's prefix for a while.
            keys = re.sub(r"^B?P(?!PTOT)", "CPA_", code), transaction
            texts = (
                grid.text(row, other + 1).removesuffix(", bp"),
                re.sub(r"^.*?P[12]\)?, ", "", grid.text(row, at["transact"] + 1)),
            )
        keys = keys[0].replace("CPA_TOT", "CPA_TOTAL"), keys[1].replace("ZTOT", "TOTAL")
        for named, key, text in zip(labels, keys, texts, strict=True):
            named[key] = text
        flag = grid.text(row, at["flag_codes"]) if "flag_codes" in at else ""
        observations.append(Observation(*keys, partial(grid.number, row, at["value"]), flag, grid.place(row)))
    block = block_of(name, grid.source, observations, labels)
    for line in block.rows:
        line.code = line.code.replace("CPA_", "P")
    add_adjustments(block, ABROAD, FOREIGNERS)
    return tables_with_estimates(block)


def add_adjustments(block: Block, abroad: str, foreigners: str) -> None:
    """Purchases abroad, and by non-residents, are columns with only a total. They become rows, as in other tables.

    The adjustment from cif to fob is a column of imports.
    """
    totals = block.where(block.rows, TOTAL)
    for line in block.columns:
        line.role = "imports" if line.code == "P7ADJ" else line.role
    for k, line in enumerate(block.columns):
        if line.code in (abroad, foreigners) and totals.size and block.name.startswith(("supply", "use")):
            signs = {"imports": 1} if line.code == abroad else {"households": -1, "exports": 1}
            row, secret = np.full(len(block.columns), np.nan), np.zeros(len(block.columns), dtype=bool)
            for role, sign in signs.items():
                at = block.where(block.columns, role)[:1]
                row[at], secret[at] = sign * block.values[totals[0], k], block.secret[totals[0], k]
            line.reason = "its total is taken as a row"
            block.rows.append(Line(line.code, line.label, "abroad" if line.code == abroad else "foreigners"))
            block.values, block.secret = np.vstack([block.values, row]), np.vstack([block.secret, secret])
