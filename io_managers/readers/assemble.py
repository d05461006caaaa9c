"""From one year's supply and use tables to balanced accounts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from modis.io_managers.readers.completion import ESTIMATED_MAKE
from modis.io_managers.readers.gaps import causes_of_gaps
from modis.io_managers.readers.swaps import refuse_swaps
from modis.io_managers.readers.tables import FOREIGNERS, OUTPUT, SUPPLY_COLUMNS, Table
from modis.io_managers.readers.year import Year, matrix, positions, refuse_rows
from modis.io_managers.text import limits
from modis.model.accounts import cpa, nace
from modis.model.accounts.balancing import (
    LARGEST_DISCREPANCY,
    LARGEST_ROUNDING_GAP,
    ON_REQUEST,
    Adjustments,
    balanced,
    large_gaps,
)
from modis.model.accounts.stand_ins import are_stand_ins, without_stand_ins
from modis.model.accounts.supply_use import EXPORTS, FINAL_PURCHASERS, HOUSEHOLDS, Accounts
from modis.model.basics.arrays import Array, Mask, pick
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.notes import Notes
from modis.model.basics.settings import AccountsSettings

DEFAULT_WAGE_SHARE = 0.55
# As parts of a table's sum. Beyond the largest, the table is cut short or misread, which no balancing should hide.
REPORTED_MISS, LARGEST_MISS = 1e-4, 0.02


def assemble_accounts(year: Year, settings: AccountsSettings, notes: Notes) -> tuple[Accounts, Adjustments]:
    faults = Faults()
    for name in ("supply", "use"):
        with faults.caught():
            year.required(name)
    faults.stop_if_any()
    supply, use = year.required("supply"), year.required("use")
    refuse_swaps(year, notes, settings.balance and (settings.largest_gap or 0) > LARGEST_DISCREPANCY)
    notes.warnings += year.warnings
    with _after_misses(year):
        accounts = flows(year, supply, use)
    sectors = Vocabulary("sector", accounts.sectors)
    empty = ~accounts.make.any(axis=0) & (accounts.value_added == 0)

    def by_sector(column: str) -> Array:
        return sector_column(year, column, sectors, empty)

    wage_costs, production_taxes = by_sector("wage_costs"), by_sector("net_production_taxes")
    net = by_sector("depreciation") + by_sector("operating_surplus")
    incomes = wage_costs + production_taxes + np.where(np.isnan(net), by_sector("gross_operating_surplus"), net)
    value_added = by_sector("value_added"), incomes
    if large_gaps(accounts, value_added) and (causes := causes_of_gaps(year, accounts, value_added[0])):
        raise InputError(*causes)
    _judge_misses(year, _stated_totals(year, accounts, by_sector(OUTPUT)), settings.balance, notes)
    _warn_of_strangers(year, sectors, notes)
    for name, figures in (("wage_costs", wage_costs), ("net_production_taxes", production_taxes)):
        if not np.isnan(figures).any():
            notes.observed(name, "as published for each sector")
        elif not np.isnan(figures[~empty]).all():
            missing = listing(pick(sectors.codes, np.isnan(figures)))
            faults.add(f"{year.folder}: {name} is missing for sector {missing}; write 0 where there is none")
        else:
            share = DEFAULT_WAGE_SHARE if name == "wage_costs" else 0.0
            figures[:] = share * np.maximum(accounts.value_added, 0)
            notes.default(name, f"not published: {share:.0%} of each sector's value added")
    employment = by_sector("employment")
    if np.isnan(employment[~empty]).all():
        notes.default("employment", "not published, so it is NULL; wage costs weigh the sectors' changes")
    else:
        notes.observed("employment", f"as published for {(~np.isnan(employment)).sum()} of {len(employment)} sectors")
    accounts = replace(
        accounts,
        wage_costs=wage_costs,
        net_production_taxes=production_taxes,
        employment=employment,
        non_market_output=by_sector("non_market_output"),
    )
    accounts = _placed_in_nace(year, accounts, sectors)
    if "symmetric" in year.facts:
        how = "each purchaser's net product taxes are spread in proportion to its purchases"
        notes.estimated("supply_and_use", f"from a symmetric table of {len(sectors.codes)} sectors; {how}")
    else:
        notes.observed("supply_and_use", f"{len(accounts.commodities)} commodities and {len(sectors.codes)} sectors")
    if ESTIMATED_MAKE in year.facts:
        secondary = 1 - accounts.make.max(axis=1).sum() / accounts.make.sum()
        how = f"each sector makes its own products, but for the {secondary:.1%} of output that the totals do not allow"
        notes.estimated("make_matrix", f"not published: {how}")
    with faults.caught(f"{supply.source} against {use.source}"):
        result = balanced(accounts, value_added, settings, notes)
    faults.stop_if_any()
    return result


def _placed_in_nace(year: Year, accounts: Accounts, sectors: Vocabulary) -> Accounts:
    """By the user's table, by the codes where they are NACE's, or else by inference."""
    is_stated = "classification" in year.facts
    is_exact = cpa.is_cpa(accounts.divisions) and all(cpa.span(code, is_stated) for code in accounts.sectors)
    if is_exact:
        places = list(accounts.sectors)
    elif cpa.is_cpa(accounts.divisions):
        places = [*map(cpa.code_of, accounts.sector_divisions)]
    else:
        places = list(nace.inferred(accounts.sectors, accounts.sector_labels, accounts.value_added))
    if table := year.table("sector_nace"):
        stated = [key[1].upper() for key in table.keys]
        is_strange = np.array([not cpa.span(code, is_stated=True) for code in stated])
        refuse_rows(table, is_strange, "that is no code of NACE, such as C, 10 or 10.1")
        places = places or [""] * len(sectors.codes)
        for position, code in zip(positions(table, sectors), stated, strict=True):
            places[position] = code
        if missing := [code for code, place in zip(sectors.codes, places, strict=True) if not place]:
            raise InputError(f"{table.source}: the sectors {listing(missing)} have no place in NACE")
        is_exact = is_exact or len(stated) == len(places)
    return replace(accounts, nace=tuple(places), is_nace_exact=is_exact)


@contextmanager
def _after_misses(year: Year) -> Iterator[None]:
    """A table that is far from its own totals is cut short or misread, which says more than what follows from it."""
    try:
        yield
    except InputError:
        if far := [table for table in year.tables if table.misses and table.misses[0][0] > LARGEST_MISS]:
            raise InputError(*(fault for _, fault in far[0].misses)) from None
        raise


def _stated_totals(year: Year, accounts: Accounts, output: Array) -> list[Table]:
    """The tables, with their misses of the GDP and the sectors' output that they state."""
    supply, use, misses = year.required("supply"), year.required("use"), []
    stated = [(table.source, table.gdp) for table in (supply, use) if table.gdp is not None]
    stated += [(f"{year.folder}, about", float(year.facts["gdp"]))] if "gdp" in year.facts else []
    pairs = [(f"{source}: GDP", gdp, accounts.gdp) for source, gdp in stated]
    by_sector = zip(accounts.sectors, output, accounts.output, strict=True)
    pairs += [(f"{use.source}: the output of {code}", figure, read) for code, figure, read in by_sector]
    for what, figure, read in pairs:
        if (miss := abs(figure - read) / abs(accounts.gdp or 1.0)) > LARGEST_ROUNDING_GAP:
            misses.append((miss, f"{what} is stated as {figure:,.10g}, but the cells that were read give {read:,.10g}"))
    return [*year.tables, replace(use, misses=tuple(sorted(misses, reverse=True)))]


def _judge_misses(year: Year, tables: list[Table], by_gras: bool, notes: Notes) -> None:
    """Cells that miss the source's own totals are refused in the main tables. The others are only fitted to those."""
    for table in (table for table in tables if table.misses):
        (largest, first), faults = table.misses[0], [fault for _, fault in table.misses]
        is_main = table.name in ("supply", "use", "sectors") and not table.is_companion
        if largest > LARGEST_MISS:
            raise InputError(*faults, *year.warnings)
        if is_main and not by_gras:
            raise InputError(*faults, *(year.warnings or [ON_REQUEST]))
        if is_main or largest > REPORTED_MISS:
            notes.warnings.append(
                f"the {table.name} table misses {len(faults)} of its own totals, most of all in {first}"
            )


def _warn_of_strangers(year: Year, sectors: Vocabulary, notes: Notes) -> None:
    """Other statistics may have more codes than the tables, but not only others."""
    for table in (table for table in year.tables if table.name == "sectors" and table.is_companion and table.columns):
        if not (positions(table, sectors, skip=np.ones(len(table.keys), dtype=bool)) >= 0).any():
            unused = f"its {listing(table.columns)} is not used"
            notes.warnings.append(f"{table.source}: {unused}, since none of {listing(table.codes, 3)} is a sector")


def flows(year: Year, supply: Table, use: Table) -> Accounts:
    """Commodities and sectors are put in the order of their codes, so that the files' order cannot matter."""
    commodities = Vocabulary("commodity", tuple(sorted(set(supply.codes) - {supply.roles.get("foreigners")})))
    sectors = Vocabulary("sector", tuple(sorted(set(supply.columns) - set(SUPPLY_COLUMNS))))
    _refuse_odd_codes(supply, commodities, sectors)
    supplied = matrix(supply, commodities, Vocabulary("column", sectors.codes + SUPPLY_COLUMNS))

    # The adjustment from cif to fob has one code on the side of imports, and another on that of exports.
    same = {
        use.roles[role]: supply.roles[role]
        for role in ("cif_fob", "abroad")
        if role in use.roles and role in supply.roles
    }
    use = replace(use, keys=tuple((same.get(code, code),) for code in use.codes))
    visitors = use.roles.get("foreigners", FOREIGNERS)
    used = matrix(
        use,
        Vocabulary("commodity", (*commodities.codes, visitors)),
        Vocabulary("purchaser", sectors.codes + FINAL_PURCHASERS),
    )
    if "abroad" in supply.roles and "abroad" not in use.roles:  # a use table of purchases at home
        abroad = commodities.find(supply.roles["abroad"])
        used[abroad, HOUSEHOLDS] = supplied[abroad].sum()
    foreigners = float(used[-1, EXPORTS])
    if foreigners < 0 or abs(used[-1, HOUSEHOLDS] + foreigners) > 1e-6 * foreigners or np.count_nonzero(used[-1]) > 2:
        raise InputError(
            f"{use.source}: the row {visitors} moves non-residents' purchases to exports, so it holds one amount: "
            "negative under households, and positive under exports"
        )
    unknown = np.full(len(sectors.codes), np.nan)
    accounts = Accounts(
        year=year.year,
        unit=year.facts.get("unit", ""),
        commodities=commodities.codes,
        commodity_labels=year.labels(commodities, "commodities", "supply", "use"),
        divisions=cpa.divisions(commodities.codes, supply.roles, "classification" in year.facts),
        sectors=sectors.codes,
        sector_labels=year.labels(sectors, "sectors"),
        make=supplied[:, :-3],
        imports=supplied[:, -3],
        margins=supplied[:, -2],
        net_taxes=supplied[:, -1],
        use=used[:-1],
        visitors=(visitors,) if foreigners else (),
        foreigners=foreigners,
        wage_costs=unknown,
        net_production_taxes=unknown,
        employment=unknown,
        non_market_output=unknown,
    )
    return without_stand_ins(accounts)


def _refuse_odd_codes(supply: Table, commodities: Vocabulary, sectors: Vocabulary) -> None:
    faults = Faults()
    for codes in (commodities, sectors):
        with faults.caught(supply.source):
            limits.within(len(codes.codes), limits.CODES, f"of its {codes.kind} codes")
        if not codes.codes:
            faults.add(f"{supply.source}: the supply table has no {codes.kind}")
        for code in codes.codes:
            if ":" in code or code == "*" or (code in FINAL_PURCHASERS and codes is sectors):
                faults.add(f"{supply.source}: '{code}' cannot be a code, since scenarios give it another meaning")
            if code.casefold() in ("total", "totals", "sum"):
                faults.add(f"{supply.source}: remove the row or column '{code}', which would be counted twice")
    faults.stop_if_any()


def sector_column(year: Year, column: str, sectors: Vocabulary, empty: Mask) -> Array:
    """A figure for each sector. Where other sectors have it, an `empty` sector's blank is a zero."""
    figures = year.column("sectors", column, sectors)
    figures[empty & are_stand_ins(figures)] = 0.0
    return figures if np.isnan(figures).all() else np.where(empty & np.isnan(figures), 0.0, figures)
