"""The project's own tables, one to a CSV file or a sheet. docs/accounts.md describes them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modis.io_managers.readers.blocks import SECTOR_FIGURES
from modis.io_managers.readers.subtotals import Sums
from modis.io_managers.readers.tables import IN_PARTS, MATRICES, PREVIOUS, SUPPLY_COLUMNS, Document, Table
from modis.io_managers.text.entries import LEFT_OUT, of_lines, warnings_of
from modis.io_managers.text.grids import REMARKS, Grid, name_of
from modis.io_managers.text.records import Record, records
from modis.model.accounts.supply_use import FINAL_PURCHASERS, HOUSEHOLD_GROUPS
from modis.model.basics.arrays import Array, Codes, Mask, pick
from modis.model.basics.errors import Faults, InputError
from modis.model.incomes.income_shares import OWNERS, REPORTERS

LOOKS_FOR = "the project's own tables (a header that begins with supply, use, sector and so on)"
FACTS = ("year", "country", "unit", "classification", "previous_consumption", "gdp", "updated_from", "rebased_from")
_TOTAL = re.compile(
    r"(grand_|sub_?)?(totals?|totalt|totale|sum|summe|i_alt|totaal|insgesamt|yhteensä)(_(all|of)_.*)?:?"
)
_PART = re.compile(r"(of_which|thereof|herav|davon)(:|_|$)")
_AMOUNTS = ("previous_consumption", "gdp")
_NAMED_AMOUNTS = ("flows", "sector_taxes", "given_taxes", "tax_revenues", "transfers", "income_distribution")
# Keys and figures of each list. A header is the first list's whose keys it has.
LISTS: dict[str, tuple[Codes, Codes]] = {
    "commodity_aggregates": (("aggregate", "commodity"), ()),
    "sector_aggregates": (("aggregate", "sector"), ()),
    "commodity_concordance": (("old_commodity", "new_commodity"), ()),
    "sector_concordance": (("old_sector", "new_sector"), ()),
    "previous_aggregates": (("previous_commodity", "commodity"), ()),
    "sector_nace": (("sector", "nace"), ()),
    "known_inputs": (("sector", "product", "input"), ("coefficient",)),
    "investment_history": (("year", "sector", "commodity"), ("value",)),
    "income_distribution": (("household_group", "class", "lower"), ("upper", "count", "income")),
    "income_shares": (("sector", "income"), OWNERS),
    "sector_purposes": (("purpose", "account", "sector"), ("share",)),
    "commodity_purposes": (("purpose", "account", "commodity"), ("share",)),
    "emissions": (("emitter", "gas"), ("tonnes", "heating")),
    "household_budgets": (("income_group", "purpose"), ("amount",)),
    "flows": (("kind", "payer", "receiver"), ("amount",)),
    "sector_taxes": (("tax", "sector"), ("amount",)),
    "given_taxes": (("tax", "payer"), ("amount",)),
    "tax_revenues": (("tax",), ("revenue", "previous_revenue")),
    "sector_accounts": (("transaction",), REPORTERS),
    "transfers": (("kind",), HOUSEHOLD_GROUPS),
    "sectors": (("sector",), (*SECTOR_FIGURES, "past_growth")),
    "commodities": (("commodity",), ("service_life", "foreigners")),
    "purchasers": (("purchaser",), ("imported", "margins", "net_taxes")),
    "consumption_items": (("consumption_item",), ()),
}


def read(grids: Sequence[Grid]) -> list[Document]:
    return [_document(grid, header) for grid in grids if (header := grid.find_header(_table_name)) is not None]


def _document(grid: Grid, header: int) -> Document:
    name = _table_name([name_of(text) for text in grid.texts(header)])
    if name == "about":
        return Document(grid.source, _facts(grid, header), (name,))
    table = _matrix(name, grid, header) if name.removesuffix(PREVIOUS) in MATRICES else _list(name, grid, header)
    passed_over = [
        entry
        for entry in of_lines(grid, header, dict.fromkeys(grid.body(header), "read"))
        if entry.taken_as.startswith(LEFT_OUT)
    ]
    lines = tuple((entry.lines, entry.taken_as.removeprefix(LEFT_OUT)) for entry in passed_over)
    table = replace(
        table, lines_left_out=table.lines_left_out + lines, doubts=(*table.doubts, *warnings_of(passed_over))
    )
    return Document(grid.source, {}, (name,), lambda: (table,))


def _table_name(names: list[str]) -> str:
    present = [name for name in names if name]
    if len(present) < 2:
        return ""
    if present[0] in (*MATRICES, "supply" + PREVIOUS, "use" + PREVIOUS, "about") and not (
        present[0] in SECTOR_FIGURES + SUPPLY_COLUMNS and _list_name(present)
    ):
        return present[0]
    return _list_name(present)


def _list_name(names: list[str]) -> str:
    return next((name for name, (keys, _) in LISTS.items() if set(keys) <= set(names)), "")


def _facts(grid: Grid, header: int) -> dict[str, str]:
    faults, facts = Faults(), {}
    for record in records(grid, header, ("about", "value"), faults):
        with faults.caught():
            fact = record.choice("about", FACTS)
            if fact in facts:
                raise InputError(f"{record.place}: {fact} stands twice")
            if fact == "classification":
                facts[fact] = record.choice("value", ("cpa",))
            elif fact in ("year", "updated_from", "rebased_from"):
                facts[fact] = str(record.year("value"))
            elif record.text("value", ""):
                facts[fact] = repr(record.number("value")) if fact in _AMOUNTS else record.text("value")
    faults.stop_if_any()
    return facts


def _matrix(name: str, grid: Grid, header: int) -> Table:
    (corner, _), *headings = [(column, text) for column, text in enumerate(grid.texts(header)) if text]
    label = next((column for column, text in headings if name_of(text) == "label"), None)
    keywords = (*FINAL_PURCHASERS, *SUPPLY_COLUMNS)
    columns = {
        column: name_of(text) if name_of(text) in keywords else text
        for column, text in headings
        if name_of(text) not in REMARKS
    }
    faults, rows = Faults(), list(grid.body(header))
    values = np.full((len(rows), len(columns)), np.nan)
    for i, row in enumerate(rows):
        with faults.caught():
            grid.refuse_strays(header, row)
            if not grid.text(row, corner):
                raise InputError(f"{grid.place(row)}: the commodity's code is missing")
            for k, (column, heading) in enumerate(columns.items()):
                values[i, k] = grid.number(row, column, f"{grid.text(row, corner)}, {heading}")
    faults.stop_if_any()
    codes = [grid.text(row, corner) for row in rows]
    labels = {} if label is None else {code: grid.text(row, label) for code, row in zip(codes, rows, strict=True)}
    places = tuple(grid.place(row) for row in rows)
    counted = _counted(codes, places, values), _counted([*columns.values()], [grid.source] * len(columns), values.T)
    keys, kept = tuple((code,) for code in codes), pick(tuple(columns.values()), counted[1])
    left_out = [(f"row {code}", _why_left_out(code)) for code in pick(tuple(codes), ~counted[0])]
    left_out += [(f"column {code}", _why_left_out(code)) for code in pick(tuple(columns.values()), ~counted[1])]
    left_out += [(f"column {text}", "it is a remark") for column, text in headings if column not in (*columns, label)]
    table = Table(name, keys, kept, values[:, counted[1]], labels, grid.source, places, lines_left_out=tuple(left_out))
    return table.only(counted[0])


def _why_left_out(code: str) -> str:
    return "its name says that it is a " + ("part" if _PART.match(name_of(code)) else "total")


def _counted(codes: Sequence[str], places: Sequence[str], values: Array) -> Mask:
    """The rows that are neither totals nor parts of another. A total must be the sum of those."""
    is_total = np.array([bool(_TOTAL.fullmatch(name_of(code))) for code in codes], dtype=bool)
    counted: Mask = ~is_total & np.array([not _PART.match(name_of(code)) for code in codes], dtype=bool)
    sums, sizes = np.nansum(values[counted], axis=0), np.nansum(np.abs(values[counted]), axis=0)
    for i, k in np.argwhere(is_total[:, None] & (np.abs(values - sums) > 1e-3 * sizes + np.sqrt(counted.sum())))[:1]:
        raise InputError(f"{places[i]}: {codes[i]} is {values[i, k]:,.10g}, but its cells sum to {sums[k]:,.10g}")
    return counted


def _list(name: str, grid: Grid, header: int) -> Table:
    keys, figures = LISTS[name]
    faults, rows, values, labels, places, left_out = Faults(), [], [], {}, [], []

    def key(record: Record, heading: str) -> str:
        if heading in ("year", "lower"):
            return str(record.year()) if heading == "year" else repr(record.number(heading))
        return record.keyword(heading) if heading in ("class", "kind", "tax", "gas") else record.text(heading)

    for record in records(grid, header, (*keys, *figures, "label"), faults):
        with faults.caught():
            names = [name_of(record.text(heading, "")) for heading in keys]
            if figures and (said := [each for each in names if _TOTAL.fullmatch(each) or _PART.match(each)]):
                left_out.append((f"row {', '.join(names)}", _why_left_out(said[0])))
                continue
            row = tuple(key(record, heading) for heading in keys)
            values.append([record.optional(heading) for heading in figures])
            rows.append(row)
            places.append(record.place)
            if record.text("label", ""):
                labels[row[0]] = record.text("label")
    faults.stop_if_any()
    array = np.array(values, dtype=np.float64).reshape(len(rows), len(figures))
    kept = [k for k in range(len(figures)) if name not in IN_PARTS or not np.isnan(array[:, k]).all()]
    table = Table(
        name, tuple(rows), tuple(figures[k] for k in kept), array[:, kept], labels, grid.source, tuple(places)
    )
    return replace(table, lines_left_out=tuple(left_out), doubts=_seeming_totals(table))


def _seeming_totals(table: Table) -> Codes:
    """In a list of amounts with names of the user's own, nothing else shows that a row is a total."""
    if table.name not in _NAMED_AMOUNTS or len(table.keys) < 3:
        return ()
    sums = Sums(table.values[:, [column != "upper" for column in table.columns]])
    line = int(sums.sizes.argmax())
    others = np.flatnonzero((np.arange(len(table.keys)) != line) & (sums.sizes > 0))
    if len(others) < 2 or sums.miss(line, others) > 1e-3:
        return ()
    doubt = f"{', '.join(table.keys[line])} equals the sum of the other rows, and is counted beside them"
    return (f"{table.places[line]}: {doubt}; remove it if it is their total",)
