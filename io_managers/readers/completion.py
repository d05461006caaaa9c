"""What can only be settled once all of a year's tables are together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modis.io_managers.readers.blocks import COMMODITY, SECTOR, Block
from modis.io_managers.readers.counted_once import counted_once
from modis.io_managers.readers.evidence import LAYERS
from modis.io_managers.readers.ledger import NO_ROLE, LeftOut, left_out
from modis.io_managers.readers.tables import OUTPUT, PREVIOUS, SUPPLY_COLUMNS, Table
from modis.io_managers.readers.year import Year, matrix
from modis.model.accounts.make_matrix import estimate_make
from modis.model.accounts.nace_codes import parse
from modis.model.accounts.supply_use import FINAL_PURCHASERS
from modis.model.basics.arrays import Array, Codes, Index
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, InputError, listing

ESTIMATED_MAKE = "estimated_make"  # a fact of the year


def completed(year: Year) -> Year:
    """With each figure counted once, and with a make matrix. Fails where a layout has missed something."""
    if not (year.table("supply") and year.table("use")) and not year.table("symmetric"):
        return year
    warnings = list(year.warnings)
    _refuse_idle_patterns(year)
    _refuse_incomplete(year)
    warnings += _lines_without_role(year)
    year = replace(year, tables=tuple(counted_once(year.tables, warnings)))
    for suffix in ("", PREVIOUS):
        year = _with_make_matrix(year, suffix)
    tables = in_use_classification(year, warnings)
    return replace(year, tables=tuple(tables), warnings=tuple(warnings))


def in_use_classification(year: Year, warnings: list[str]) -> list[Table]:
    """The tables, without the layers that are in another classification than use."""
    return [table for table in year.tables if not _has_other_codes(year, table, warnings)]


def _refuse_idle_patterns(year: Year) -> None:
    blocks = year.blocks()
    found = {pattern for block in blocks for pattern in block.patterns_found}
    kinds = {block.name for block in blocks}
    faults = Faults()
    for block in blocks:
        for pattern, also_for in block.patterns_sought.items():
            if pattern not in found and also_for <= kinds:
                where = listing(dict.fromkeys(each.source for each in blocks if pattern in each.patterns_sought), 3)
                faults.add(f"{pattern} in {where}")
    faults.stop_if_any()


def _refuse_incomplete(year: Year) -> None:
    """A layout's tables may come in parts, so none of those was required to be whole."""
    for table in year.tables:
        kind = table.name.removesuffix(PREVIOUS)
        if table.is_part and kind in ("supply", "use", "symmetric"):
            needed = ("imports", "net_taxes") if kind == "supply" else ("households",)
            absent = [role for role in needed if role not in table.columns]
            if not set(table.columns) - {*SUPPLY_COLUMNS, *FINAL_PURCHASERS}:
                absent.append("sectors" + ", and no column with the role output" * (kind == "supply"))
            if absent:
                raise InputError(f"{table.source}: its {kind} table has no {listing(absent)}")


def _lines_without_role(year: Year) -> list[str]:
    """Warn of what a layout leaves out for no known reason. A row that balances like a commodity is an error."""
    names = ("supply", "use", "symmetric", "supply" + PREVIOUS, "use" + PREVIOUS)
    blocks = [block for block in year.blocks(*names) if block.is_by_layout]
    doubts = [(block, [each for each in left_out(block) if not each.is_explained]) for block in blocks]
    totals: dict[tuple[str, str], float] = {}
    for block, lines in doubts:
        for each in (each for each in lines if each.axis == "row"):
            key = block.name, each.line.name
            totals[key] = totals.get(key, 0.0) + _flows(block, each, SECTOR, *SUPPLY_COLUMNS, *FINAL_PURCHASERS)
    faults = Faults()
    for block, lines in (pair for pair in doubts if pair[0].name == "use"):
        for each in (each for each in lines if each.axis == "row" and each.reason == NO_ROLE):
            supplied, used = totals.get(("supply", each.line.name), 0.0), totals["use", each.line.name]
            if _flows(block, each, *FINAL_PURCHASERS) and abs(supplied - used) < 0.01 * abs(used):
                faults.add(
                    f"{each.line.place}: {each} has a supply of {supplied:,.10g} and as much use, like a {COMMODITY}, "
                    "but is not read; let the layout's codes match it, give it a role, or list it under skip"
                )
    faults.stop_if_any()
    return [
        f"{block.source}: {listing(map(_with_reason, lines), 6)} "
        f"{'have figures but are' if lines[1:] else 'has figures but is'} left out; in the layout, give each a role, "
        "or list it under skip"
        for block, lines in doubts
        if lines
    ]


def _with_reason(line: LeftOut) -> str:
    return str(line) if line.reason == NO_ROLE else f"{line} ({line.reason})"


def _flows(block: Block, row: LeftOut, *roles: str) -> float:
    return float(row.figures[block.where(block.columns, *roles)].sum())


def _with_make_matrix(year: Year, suffix: str) -> Year:
    supply, use = year.table("supply" + suffix), year.table("use" + suffix)
    if not supply or not use or set(supply.columns) - set(SUPPLY_COLUMNS) != {OUTPUT} or OUTPUT in use.columns:
        return year
    sectors = Vocabulary("sector", tuple(code for code in use.columns if code not in FINAL_PURCHASERS))
    made = np.nan_to_num(supply.values[:, supply.columns.index(OUTPUT)])
    producer = _producers(supply, made, sectors, year.labels(sectors, "sectors"))
    make = estimate_make(made, _sector_output(year, use, sectors, suffix), producer)
    others = [k for k, column in enumerate(supply.columns) if column != OUTPUT]
    columns = (*sectors.codes, *(supply.columns[k] for k in others))
    whole = replace(supply, columns=columns, values=np.hstack([make, supply.values[:, others]]))
    tables = tuple(whole if table is supply else table for table in year.tables)
    return replace(year, tables=tables, facts=year.facts | ({} if suffix else {ESTIMATED_MAKE: "yes"}))


def _sector_output(year: Year, use: Table, sectors: Vocabulary, suffix: str) -> Array:
    """As published, or else as inputs and value added. At previous prices, only the commodities' totals are used."""
    purchasers = Vocabulary("purchaser", sectors.codes + FINAL_PURCHASERS)
    inputs = matrix(use, Vocabulary("commodity", use.codes), purchasers).sum(axis=0)[: len(sectors.codes)]
    if suffix:
        return np.asarray(np.abs(inputs))
    published = year.column("sectors", OUTPUT, sectors)
    output = np.where(np.isnan(published), inputs + year.column("sectors", "value_added", sectors), published)
    if missing := [
        code for code, each, used in zip(sectors.codes, output, inputs, strict=True) if np.isnan(each) and used
    ]:
        raise InputError(
            f"{use.source}: supply has no make matrix, so each sector needs its output or its value_added, which "
            f"{listing(missing)} lack"
        )
    return np.nan_to_num(output)


def _producers(supply: Table, made: Array, sectors: Vocabulary, sector_labels: Sequence[str]) -> Index:
    """Each commodity's sector has the same code or label, or covers it in NACE."""

    def producer(code: str) -> int:
        label, span = " ".join(supply.labels.get(code, "").casefold().split()), parse(code)
        found = [sectors.get(code), sectors.get(code.removeprefix("CPA_"))]
        found += [j for j, own in enumerate(sector_labels) if label and own.casefold() == label]
        found += [j for j, own in enumerate(sectors.codes) if span and span <= parse(own)]
        return next((j for j in found if j is not None), -1)

    found = np.array([producer(code) for code in supply.codes], dtype=np.intp)
    if made[found < 0].sum() > 0.1 * made.sum():
        strays = listing(code for code, at, output in zip(supply.codes, found, made, strict=True) if at < 0 and output)
        raise InputError(
            f"{supply.source}: it has no make matrix, and no sector has the code or label of {strays}; give the "
            "sectors their main products' codes, with rename in the layout"
        )
    return found


def _has_other_codes(year: Year, table: Table, warnings: list[str]) -> bool:
    """Running numbers mean something else in a coarser table, though all of them are known."""
    use = year.table("use")
    if use is None or table.name not in (*LAYERS, "basic") or len(table.codes) >= len(use.codes):
        return False
    pairs = [(_words(label), _words(use.labels.get(code, ""))) for code, label in table.labels.items()]
    alike = [not set(own).isdisjoint(other) for own, other in pairs if own and other]
    if len(alike) < 2 or np.mean(alike) > 0.75:
        return False
    warnings.append(
        f"{table.source}: the table {table.name} is not used, since its {len(table.codes)} rows are in another "
        f"classification than the {len(use.codes)} of use"
    )
    return True


def _words(label: str) -> Codes:
    """Those that tell products apart."""
    common = ("services", "products", "other", "related", "activities", "manufacture")
    return tuple(word for word in label.casefold().replace(",", " ").split() if len(word) > 3 and word not in common)
