"""Workbooks of the ESA transmission questionnaire: tables 1500 and 1600, and the totals of table 1850."""

import re
from dataclasses import dataclass

import numpy as np

from modis.io_managers.grids import Grid
from modis.io_managers.readers.tables import Document, Table
from modis.model.arrays import Array
from modis.model.errors import Faults, InputError

LOOKS_FOR = "an ESA questionnaire (a title such as 'ESA Questionnaire 1500')"
_TITLE = re.compile(r"ESA Questionnaire (\d{4})", re.IGNORECASE)
_PRODUCT, _INDUSTRY = (re.compile(rf"{letter}(?:\d\d[AB]?(?:_\d\d)?|[A-U])") for letter in "RV")
_MULTIPLES = {"0": "", "3": "thousand ", "6": "million ", "9": "billion "}
_DOES_NOT_EXIST = ("M", "-")
ABROAD, FOREIGNERS, CIF_FOB = "RN33", "RN34", "RNA2"
_CIF_FOB_ON_EXPORTS = "RNA1"

# Each column is the first of its alternatives that has figures: a sum of (transaction, reporting sector).
Alternatives = tuple[tuple[tuple[str, str], ...], ...]


def _with_the_world(transaction: str) -> Alternatives:
    return ((transaction, "S2"),), ((transaction, "S21"), (transaction, "S22"))


_SUPPLY: dict[str, Alternatives] = {
    "imports": _with_the_world("P7"),
    "margins": ((("OTTM", "S"),), (("P118", "S"),)),
    "net_taxes": ((("O21X31", "S"),), (("D21X31", "S"),)),
}
_FINAL_USE: dict[str, Alternatives] = {
    "households": ((("P3", "S14"),),),
    "npish": ((("P3", "S15"),),),
    "government": ((("P3", "S13"),),),
    "investment": ((("P51", "S1"),), (("P51G", "S1"),)),
    "stocks": ((("P5N", "S1"),), (("P5M", "S1"),), (("P52", "S1"), ("P53", "S1"))),
    "exports": _with_the_world("P6"),
}
_SECTOR_ROWS = {
    "D1": "wage_costs",
    "D11": "wages",
    "D29X39": "net_production_taxes",
    "K1": "depreciation",
    "P51C": "depreciation",
    "B2A3N": "operating_surplus",
    "B3G": "mixed_income",
    "B1G": "value_added",
    "P51": "investment",
    "P51G": "investment",
    "EETO": "employment",
    "P13": "non_market_output",
}


def read(grid: Grid) -> list[Document] | None:
    titles = (_TITLE.match(text) for row in range(min(len(grid.rows), 10)) for text in grid.texts(row))
    title = next((match for match in titles if match), None)
    if title is None:
        return None
    sheet = _Sheet.locate(grid)
    facts = {"year": sheet.fact("TIME"), "country": sheet.fact("REF_AREA")}
    if not re.fullmatch(r"[0-9]{4}", facts["year"]):
        raise InputError(f"{grid.source}: the cell beside 'TIME:' holds '{facts['year']}', which is not a year")
    if sheet.fact("PRICE") not in ("V", ""):
        return [Document(facts=facts, unused=f"table {title[1]} in other than current prices", source=grid.source)]
    tables: tuple[Table, ...]
    if title[1] == "1500":
        facts["unit"] = f"{_MULTIPLES.get(sheet.fact('UNIT_MULT'), '')}national currency"
        tables = sheet.flows("supply", "P1", _SUPPLY)
    elif title[1] == "1600":
        facts["foreigners"] = FOREIGNERS
        tables = sheet.flows("use", "P2", _FINAL_USE)
    elif title[1] == "1850":
        tables = (sheet.totals_by_purchaser(),)
    else:
        return [Document(facts=facts, unused=f"table {title[1]}", source=grid.source)]
    return [Document(tables, {fact: text for fact, text in facts.items() if text}, source=grid.source)]


@dataclass(frozen=True)
class _Sheet:
    grid: Grid
    transactions: int  # the header rows
    institutions: int
    codes: int
    code_column: int

    @staticmethod
    def locate(grid: Grid) -> "_Sheet":
        def row_with(what: str, found: list[bool]) -> int:
            if not any(found):
                raise InputError(f"{grid.source}: it is an ESA questionnaire, but has no row {what}")
            return found.index(True)

        rows = [grid.texts(row) for row in range(len(grid.rows))]
        transactions = row_with("headed 'Transaction'", ["Transaction" in texts for texts in rows])
        institutions = row_with("headed 'Reporting Sector'", ["Reporting Sector" in texts for texts in rows])
        is_code = [[bool(_PRODUCT.fullmatch(text) or _INDUSTRY.fullmatch(text)) for text in texts] for texts in rows]
        codes = row_with("of industry codes", [i > institutions and sum(row) > 1 for i, row in enumerate(is_code)])
        first = row_with("with a product code", [i > codes and any(row) for i, row in enumerate(is_code)])
        return _Sheet(grid, transactions, institutions, codes, is_code[first].index(True))

    def fact(self, name: str) -> str:
        for row in range(self.transactions):
            texts = self.grid.texts(row)
            if f"{name}:" in texts:
                return self.grid.text(row, texts.index(f"{name}:") + 1)
        return ""

    def flows(self, name: str, transaction: str, others: dict[str, Alternatives]) -> tuple[Table, Table]:
        """The table by product, and the rows below it that are by industry."""
        grid, industries = self.grid, self._industries(transaction, _INDUSTRY)
        body = range(self.codes + 1, len(grid.rows))
        codes = {row: grid.text(row, self.code_column).replace(_CIF_FOB_ON_EXPORTS, CIF_FOB) for row in body}
        rows = [row for row in body if _PRODUCT.fullmatch(codes[row]) or codes[row] in (ABROAD, FOREIGNERS, CIF_FOB)]
        values = self._columns(rows, industries, others)
        kept = [i for i, row in enumerate(rows) if _PRODUCT.fullmatch(codes[row]) or np.nan_to_num(values[i]).any()]
        rows = [rows[i] for i in kept]
        by_product = Table(
            name,
            tuple((codes[row],) for row in rows),
            (*(grid.text(self.codes, column) for column in industries), *others),
            values[kept],
            {codes[row]: _tidy(grid.text(row, self.code_column + 1)) for row in rows},
            grid.source,
            tuple(grid.place(row) for row in rows),
        )
        below = {
            _SECTOR_ROWS[text]: row
            for row in body
            for text in grid.texts(row)[: self.code_column]
            if text in _SECTOR_ROWS
        }
        figures = self._block(list(below.values()), industries, secrets=True)
        filled = np.count_nonzero(~np.isnan(figures), axis=1) > 0
        by_industry = Table(
            "sectors",
            tuple((grid.text(self.codes, column),) for column in industries),
            tuple(heading for heading, has_figures in zip(below, filled, strict=True) if has_figures),
            figures[filled].T,
            {grid.text(self.codes, column): _tidy(grid.text(self.codes - 1, column)) for column in industries},
            grid.source,
            tuple(grid.place(self.codes, column) for column in industries),
        )
        return by_product, by_industry

    def totals_by_purchaser(self) -> Table:
        """Imports and net taxes. The industries of this table carry the codes of their products."""
        grid, industries = self.grid, self._industries("P2", _PRODUCT) or self._industries("P2", _INDUSTRY)
        codes = [grid.text(row, self.code_column) for row in range(len(grid.rows))]
        wanted = {name: code for name, code in (("imported", "RNAM"), ("net_taxes", "RNTS")) if code in codes}
        values = self._columns([codes.index(code) for code in wanted.values()], industries, _FINAL_USE, secrets=True)
        purchasers = (*(grid.text(self.codes, column) for column in industries), *_FINAL_USE)
        keys = tuple((purchaser,) for purchaser in purchasers)
        return Table(
            "purchasers", keys, tuple(wanted), values.T, {}, grid.source, (grid.place(self.codes),) * len(keys)
        )

    def _industries(self, transaction: str, code: re.Pattern[str]) -> list[int]:
        headings = enumerate(self.grid.texts(self.codes))
        return [
            k for k, text in headings if code.fullmatch(text) and self.grid.text(self.transactions, k) == transaction
        ]

    def _columns(
        self, rows: list[int], industries: list[int], others: dict[str, Alternatives], secrets: bool = False
    ) -> Array:
        grid = self.grid
        headings = zip(grid.texts(self.transactions), grid.texts(self.institutions), strict=False)
        position = {heading: column for column, heading in enumerate(headings)}
        columns = [self._block(rows, industries, secrets)]
        for name, alternatives in others.items():
            present = [
                [position[part] for part in parts] for parts in alternatives if all(p in position for p in parts)
            ]
            if not present:
                transaction, institution = alternatives[0][0]
                raise InputError(
                    f"{grid.place(self.transactions)}: no column for {name} ({transaction}, {institution})"
                )
            blocks = [self._block(rows, parts, secrets) for parts in present]
            block = next((block for block in blocks if np.nan_to_num(block).any()), blocks[0])
            columns.append(np.where(np.isnan(block).all(axis=1), np.nan, np.nansum(block, axis=1))[:, None])
        return np.hstack(columns)

    def _block(self, rows: list[int], columns: list[int], secrets: bool) -> Array:
        """The figures. With `secrets`, one that is flagged as missing or confidential is unknown, not an error."""
        grid, faults = self.grid, Faults()
        values = np.full((len(rows), len(columns)), np.nan)
        for i, row in enumerate(rows):
            for k, column in enumerate(columns):
                cell = grid.cell(row, column)
                if not isinstance(cell, str):
                    values[i, k] = cell
                elif cell in _DOES_NOT_EXIST:
                    values[i, k] = 0.0
                elif cell and not (secrets and cell.upper() in ("L", "C", ":")):
                    with faults.caught():
                        about = f"{grid.text(row, self.code_column)}, {grid.text(self.codes, column)}"
                        values[i, k] = grid.number(row, column, about)
        faults.stop_if_any()
        return values


def _tidy(label: str) -> str:
    return " ".join(label.split())
