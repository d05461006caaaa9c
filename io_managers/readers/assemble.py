"""From one year's tables to balanced accounts, and the evidence on their layers."""

from dataclasses import replace

import numpy as np

from modis.io_managers.readers.tables import FOREIGNERS, SUPPLY_COLUMNS, Table
from modis.io_managers.readers.year import Published, Year, matrix
from modis.model.accounts import EXPORTS, FINAL_PURCHASERS, HOUSEHOLDS, Accounts, balanced
from modis.model.arrays import Array, Mask, pick, ratio
from modis.model.codes import Vocabulary
from modis.model.errors import Faults, InputError, listing
from modis.model.layers import Evidence, LayerEvidence
from modis.model.notes import Notes

LAYERS = ("margins", "net_taxes", "imported")
DEFAULT_WAGE_SHARE = 0.55


def assemble_accounts(year: Year, notes: Notes) -> Accounts:
    """Commodities and sectors are put in the order of their codes, so that the files' order cannot matter."""
    faults = Faults()
    for name in ("supply", "use"):
        with faults.caught():
            year.required(name)
    faults.stop_if_any()
    supply, use = year.required("supply"), year.required("use")
    commodities = Vocabulary("commodity", tuple(sorted(supply.codes)))
    sectors = Vocabulary("sector", tuple(sorted(set(supply.columns) - set(SUPPLY_COLUMNS))))
    if not commodities.codes or not sectors.codes:
        raise InputError(f"{supply.source}: the supply table has no {'sector' if commodities.codes else 'commodity'}")
    for code in (*commodities.codes, *sectors.codes):
        if ":" in code or code == "*" or (code in FINAL_PURCHASERS and code in sectors.codes):
            faults.add(f"{supply.source}: '{code}' cannot be a code, since scenarios give it another meaning")
        if code.casefold() in ("total", "totals", "sum"):
            faults.add(f"{supply.source}: remove the row or column '{code}', which would be counted twice")
    faults.stop_if_any()

    supplied = matrix(supply, commodities, Vocabulary("column", sectors.codes + SUPPLY_COLUMNS))
    visitors = year.facts.get("foreigners", FOREIGNERS)
    rows = Vocabulary("commodity", (*commodities.codes, visitors))
    used = matrix(use, rows, Vocabulary("purchaser", sectors.codes + FINAL_PURCHASERS))
    foreigners = float(used[-1, EXPORTS])
    if foreigners < 0 or used[-1, HOUSEHOLDS] != -foreigners or np.count_nonzero(used[-1]) > 2:
        raise InputError(
            f"{use.source}: the row {visitors} moves non-residents' purchases to exports, so it holds one amount: "
            "negative under households, and positive under exports"
        )
    make, imports, margins, net_taxes = supplied[:, :-3], supplied[:, -3], supplied[:, -2], supplied[:, -1]
    value_added = make.sum(axis=0) - used[:-1, :HOUSEHOLDS].sum(axis=0)
    empty = ~make.any(axis=0) & (value_added == 0)

    def by_sector(column: str) -> Array:
        return sector_column(year, column, sectors, empty)

    wage_costs, production_taxes = by_sector("wage_costs"), by_sector("net_production_taxes")
    components = wage_costs + production_taxes + by_sector("depreciation") + by_sector("operating_surplus")
    for name, figures in (("wage_costs", wage_costs), ("net_production_taxes", production_taxes)):
        if not np.isnan(figures).any():
            notes.observed(name, "as published for each sector")
        elif not np.isnan(figures[~empty]).all():
            missing = listing(pick(sectors.codes, np.isnan(figures)))
            faults.add(f"{year.folder}: {name} is missing for sector {missing}; write 0 where there is none")
        else:
            share = DEFAULT_WAGE_SHARE if name == "wage_costs" else 0.0
            figures[:] = share * np.maximum(value_added, 0)
            notes.default(name, f"not published: {share:.0%} of each sector's value added")
    employment = by_sector("employment")
    if np.isnan(employment[~empty]).all():
        notes.default("employment", "not published, so it is NULL; wage costs weigh the sectors' changes")
    else:
        notes.observed("employment", f"as published for {(~np.isnan(employment)).sum()} sectors")
    accounts = Accounts(
        year=year.year,
        unit=year.facts.get("unit", ""),
        commodities=commodities.codes,
        commodity_labels=year.labels(commodities, "commodities", "supply", "use"),
        sectors=sectors.codes,
        sector_labels=year.labels(sectors, "sectors"),
        make=make,
        imports=imports,
        margins=margins,
        net_taxes=net_taxes,
        use=used[:-1],
        visitors=(visitors,) if foreigners else (),
        foreigners=foreigners,
        wage_costs=wage_costs,
        net_production_taxes=production_taxes,
        employment=employment,
        non_market_output=by_sector("non_market_output"),
    )
    notes.observed("supply_and_use", f"{len(commodities.codes)} commodities and {len(sectors.codes)} sectors")
    with faults.caught(f"{supply.source} against {use.source}"):
        accounts = balanced(accounts, (by_sector("value_added"), components), notes)
    faults.stop_if_any()
    return accounts


def sector_column(year: Year, column: str, sectors: Vocabulary, empty: Mask) -> Array:
    """A figure for each sector. Where other sectors have it, an `empty` sector's blank is a zero."""
    figures = year.column("sectors", column, sectors)
    return figures if np.isnan(figures).all() else np.where(empty & np.isnan(figures), 0.0, figures)


def assemble_evidence(published: Published, accounts: Accounts) -> LayerEvidence:
    year = published.base
    commodities, purchasers = (
        Vocabulary("commodity", accounts.commodities),
        Vocabulary("purchaser", accounts.purchasers),
    )
    tables = {name: year.table(name) for name in (*LAYERS, "basic")}
    matrices = {name: matrix(table, commodities, purchasers) for name, table in tables.items() if table is not None}
    if basic := tables["basic"]:
        known = [name for name in ("net_taxes", "margins") if name in matrices]
        if not known:
            raise InputError(f"{basic.source}: a table at basic prices needs the margins or the net_taxes table too")
        other = "margins" if known[0] == "net_taxes" else "net_taxes"
        rest = accounts.use - matrices["basic"] - matrices[known[0]]
        matrices[other] = np.where(np.abs(rest) < 1e-13 * accounts.gdp, 0.0, rest)

    def evidence(name: str) -> Evidence:
        totals = year.column("purchasers", name, purchasers)
        if name in matrices:
            return Evidence(matrices[name], year.year, totals)
        for earlier in published.earlier:
            if (table := earlier.table(name)) and (old := _shared_codes(table, commodities, purchasers)).any():
                use = earlier.table("use")
                moved = ratio(accounts.use, _shared_codes(use, commodities, purchasers), 1.0) if use else 1.0
                return Evidence(old * moved, earlier.year, totals)
        return Evidence(None, year.year, totals)

    return LayerEvidence(*(evidence(name) for name in LAYERS))


def _shared_codes(table: Table, rows: Vocabulary, columns: Vocabulary) -> Array:
    """Another year's table, as far as it has this year's codes."""
    i = [i for i, code in enumerate(table.codes) if rows.get(code) is not None]
    k = [k for k, code in enumerate(table.columns) if columns.get(code) is not None]
    shared = replace(
        table,
        keys=tuple(table.keys[row] for row in i),
        places=tuple(table.places[row] for row in i),
        columns=tuple(table.columns[column] for column in k),
        values=table.values[np.ix_(i, k)],
    )
    return matrix(shared, rows, columns)
