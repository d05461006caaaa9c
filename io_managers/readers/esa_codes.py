"""What the codes of ESA tables mean, in the spellings of Eurostat and of the questionnaires, old and new."""

from collections.abc import Callable, Iterable

from modis.io_managers.readers.blocks import COMMODITY, SECTOR, SECTOR_TOTAL, TOTAL, Line
from modis.model.accounts.nace_codes import DIVISIONS, IMPUTED_RENT, Span, parse, union

# Each role goes to the first of its alternatives that has figures. A + joins columns that are added up.
_COLUMNS = {
    "imports": "P7 P7_S2 P7_S21+P7_S22 P7_B0+P7_D0",
    "margins": "OTTM P118",
    "net_taxes": "D21X31 O21X31 D21_M_D31 D21_D31",
    "households": "P3_S14",
    "npish": "P3_S15",
    "government": "P3_S13",
    "investment": "P51G P51",
    "stocks": "P5M P5N P52_P53 P52+P53",
    "exports": "P6 P6_S2 P6_S21+P6_S22 P6_B0+P6_D0",
    SECTOR_TOTAL: "TOTAL",
    TOTAL: "TS_PP TSPR SUPPP TU TUPR TUBS",
}
_ROWS = {
    TOTAL: "CPA_TOTAL TOTAL",
    "abroad": "OP_RES RN33 P33",
    "foreigners": "OP_NRES RN34 P34",
    "cif_fob": "ADJ_P7 ADJ_P6 RNA2 RNA1 DP7A DP6A",
    "value_added": "B1G",
    "wage_costs": "D1",
    "wages": "D11",
    "net_production_taxes": "D29X39 D29_M_D39 D29_D39",
    "depreciation": "P51C K1",
    "operating_surplus": "B2A3N B2N_B3N",
    "gross_operating_surplus": "B2A3G B2G_B3G",
    "mixed_income": "B3G",
    "investment": "P51G P51",
    "employment": "EETO EMP EMP_DC",
    "non_market_output": "P13",
}
_UNDER_BASIC_PRICES = {"net_taxes": "RNTS D21X31 D21_M_D31 D21_D31", "imported": "RNAM"}
_CONSUMPTION, _CAPITAL = ("households", "npish", "government"), ("investment", "stocks")
_SUBTOTALS = {
    "TS_BP": (SECTOR, "imports"),
    "P3": _CONSUMPTION,
    "P5": _CAPITAL,
    "TFU": (*_CONSUMPTION, *_CAPITAL, "exports"),
}
_TRANSACTIONS = {
    code for roles in (_COLUMNS, _ROWS) for codes in roles.values() for code in codes.replace("+", " ").split()
}
_TRANSACTIONS |= {"P1", "P2", "P3", "P5", "P11", "P12", "B2G", "B2N"}
_MERGED = "05-09 10-12 13-15 31-32 37-39 41-43 55-56 59-60 62-63 69-70 74-75 80-82 87-88 90-92 97-98"
_REAL_ESTATE, _ACTUAL_RENT = parse("68"), parse("68B")
# The 64 groups of Europe's supply and use tables, with imputed rent as one more.
_GROUPS = {*map(parse, _MERGED.split()), _ACTUAL_RENT, IMPUTED_RENT}
_GROUPS |= {parse(f"{division:02d}") for division in DIVISIONS - union(_GROUPS).divisions}

Filled = Callable[[Line], bool]


def is_product_or_industry(code: str) -> bool:
    """ESA's codes are in capitals, unlike the letters of footnotes."""
    return code not in _TRANSACTIONS and code == code.upper() and bool(parse(code))


def transaction(code: str) -> str:
    """A transaction's code, spelt so that it cannot be taken for an industry's, as P61 or N11 would be."""
    return f"{code}__Z" if is_product_or_industry(code) else code


def parts_of(subtotal: Line, lines: list[Line]) -> list[int]:
    """Where the lines stand that one without a role is the sum of: a section's groups, or consumption's purchasers."""
    if not is_product_or_industry(subtotal.code):
        return [at for at, line in enumerate(lines) if line.role in _SUBTOTALS.get(subtotal.code, ())]
    whole = parse(subtotal.code)
    spans = {at: parse(line.code) for at, line in enumerate(lines) if line.role in (COMMODITY, SECTOR)}
    parts = [at for at, span in spans.items() if span and span < whole]
    return parts if union(spans[at] for at in parts) == whole else []


def give_roles(name: str, rows: list[Line], columns: list[Line], filled_row: Filled, filled_column: Filled) -> None:
    """Give each line its role, in place. Only supply and use have rows of adjustments that count."""
    is_main = name.startswith(("supply", "use", "sectors"))
    _by_alternatives(columns, _COLUMNS, filled_column)
    _by_alternatives(rows, _ROWS if is_main else {TOTAL: _ROWS[TOTAL]}, filled_row)
    if name in ("basic", "purchasers"):
        _by_alternatives(rows, _UNDER_BASIC_PRICES, filled_row)
    for line in one_level((line for line in columns if is_product_or_industry(line.code)), filled_column):
        line.role = SECTOR
    if name != "purchasers":
        for line in one_level((line for line in rows if is_product_or_industry(line.code)), filled_row):
            line.role = COMMODITY


def _by_alternatives(lines: list[Line], roles: dict[str, str], filled: Filled) -> None:
    by_code = {line.code: line for line in reversed(lines)}
    for role, alternatives in roles.items():
        present = [[by_code[code] for code in each.split("+") if code in by_code] for each in alternatives.split()]
        present = [each for each in present if each]
        for line in next((each for each in present if any(map(filled, each))), present[0] if present else []):
            line.role = role


def one_level(lines: Iterable[Line], filled: Filled) -> list[Line]:
    """The lines that count each division once: Eurostat's 64 groups where they have figures, else what there is."""
    spans = [(line, parse(line.code), filled(line)) for line in lines]
    with_figures = [span for _, span, has_figures in spans if has_figures]
    kept, spellings = [], dict[Span, str]()
    for line, span, has_figures in spans:
        if has_figures and spellings.setdefault(span, line.code) != line.code:
            continue  # a section that is one division, such as D and D35, may stand under both codes
        above, below = [s for s in with_figures if s > span], [s for s in with_figures if s < span]
        if not has_figures:  # an empty group is kept, unless something stands in for it
            counts = span in _GROUPS and not below and span not in with_figures
        elif span in _GROUPS:  # imputed rent can stand alone as an "of which" line of real estate
            counts = span != IMPUTED_RENT or _REAL_ESTATE not in above or _ACTUAL_RENT in with_figures
        elif any(span < group for group in _GROUPS):
            counts = not any(s <= group for s in above for group in _GROUPS)
        else:
            counts = not below or (span == _REAL_ESTATE and _ACTUAL_RENT not in below)
        if counts and not (not has_figures and _REAL_ESTATE in above and _ACTUAL_RENT not in with_figures):
            kept.append(line)
    return kept
