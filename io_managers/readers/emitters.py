"""A year's table of emissions, set against its sectors. No tonne is left out."""

import numpy as np

from modis.io_managers.readers.air_emissions import ALL_INDUSTRIES, HOUSEHOLDS, NAME, gas_of
from modis.io_managers.readers.tables import Table
from modis.io_managers.readers.year import Year, refuse_rows
from modis.io_managers.text.grids import name_of
from modis.model.accounts import nace
from modis.model.accounts.emissions import EQUIVALENTS, GHG, NO_EMISSIONS, EmissionData, Placer, own_parts
from modis.model.accounts.nace_codes import IMPUTED_RENT, NOTHING, Span, parse
from modis.model.accounts.stand_ins import are_stand_ins
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Array, Codes, pick
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, InputError, listing, unknown
from modis.model.basics.notes import Notes

ROUNDING = 1e-4  # of all the industries' emissions of a gas


def emission_data(year: Year, accounts: Accounts, notes: Notes) -> EmissionData:
    table = year.table(NAME)
    if table is None or not table.keys:
        return NO_EMISSIONS
    tonnes, heating = table.values.T
    refuse_rows(table, ~(tonnes >= 0), "tonnes are missing or negative; write 0 where there are none")
    of_households = np.array([name_of(code) in (HOUSEHOLDS, "hh") for code in table.codes])
    is_wrong = (heating < 0) | (heating > tonnes * (1 + ROUNDING)) | (~of_households & (heating > 0))
    refuse_rows(table, is_wrong, "heating is a part of households' tonnes")
    named = np.array([gas_of(gas) or gas for _, gas in table.keys])
    gases = (GHG, *sorted(set(named.tolist()) - {GHG}))

    reader, faults = _Reader(table, accounts), Faults()
    found = np.full((len(gases), len(accounts.sectors) + 2), np.nan)  # households and their heating come last
    for row, gas in zip(found, gases, strict=True):
        own = np.flatnonzero((named == gas) & of_households)
        if len(own) > 1:
            faults.add(f"{table.places[own[1]]}: {HOUSEHOLDS}, {gas} stands twice")
        row[-2:] = table.values[own[0]] if own.size else np.nan
        with faults.caught():
            row[:-2] = reader.by_sector(np.flatnonzero((named == gas) & ~of_households).tolist())
    faults.stop_if_any()
    found[0] = _with_equivalents(table, gases, found, notes)
    found[:, np.flatnonzero(accounts.output <= 0)] = 0.0
    reader.record(pick((*accounts.sectors, HOUSEHOLDS), np.isnan(found[0, :-1])), notes)
    return EmissionData(gases, found[:, :-1], np.minimum(found[:, -1], found[:, -2]))


def _with_equivalents(table: Table, gases: Codes, found: Array, notes: Notes) -> Array:
    """Where the sum of greenhouse gases is not given, it is that of the gases that are."""
    counted = [row for row, gas in enumerate(gases) if gas in EQUIVALENTS]
    parts = found[counted] * np.array([EQUIVALENTS[gases[row]] for row in counted])[:, None]
    is_summed = np.isnan(found[0]) & ~np.isnan(parts).all(axis=0)
    if np.isnan(found[0]).all() and not counted:
        raise InputError(f"{table.source}: it has no greenhouse gas; name them {listing((GHG, *EQUIVALENTS), 7)}")
    if is_summed[:-1].any() and len(counted) < len(EQUIVALENTS):
        only = listing(gases[row] for row in counted)
        notes.warnings.append(f"{table.source}: where it has no {GHG}, that is the CO2 equivalent of {only} alone")
    is_short = ~is_summed & (np.nansum(parts, axis=0) > 1.5 * found[0] + ROUNDING * np.nansum(found[0]))
    if is_short[:-1].any():
        raise InputError(f"{table.source}: {GHG} is far less than the gases that it sums; give them all in tonnes")
    tonnes: Array = np.where(is_summed, np.nansum(parts, axis=0), found[0])
    return tonnes


class _Reader:
    """An emitter is one of the sectors, or an industry of NACE. An industry may hold others, or several sectors."""

    def __init__(self, table: Table, accounts: Accounts) -> None:
        self._table, self._accounts, self._placer = table, accounts, Placer(accounts)
        self._sectors = Vocabulary("emitter", accounts.sectors)
        self._divided, self._moved, self._missed = set[str](), set[str](), dict[str, str]()
        self._by_nace = False

    def by_sector(self, rows: list[int]) -> Array:
        """One gas."""
        table, faults = self._table, Faults()
        rows = [row for row in rows if not self._repeats_real_estate(row, rows)]
        sectors = [None if table.is_companion else self._sectors.get(table.codes[row]) for row in rows]
        spans = [self._span(row, sector) for row, sector in zip(rows, sectors, strict=True)]
        seen: set[object] = set()
        for row, sector, span in zip(rows, sectors, spans, strict=True):
            if sector is None and not span:
                known = (*self._sectors.codes, HOUSEHOLDS)
                faults.add(f"{table.places[row]}: {unknown('emitter', table.codes[row], known)}")
            elif (span or sector) in seen:
                faults.add(f"{table.places[row]}: {', '.join(table.keys[row])} stands twice")
            seen.add(span or sector)
        faults.stop_if_any()

        parts = own_parts(spans, table.values[rows, 0].tolist())
        is_negligible = dict(zip(rows, are_stand_ins(table.values[rows, 0]), strict=True))
        rounding = ROUNDING * sum(max(tonnes, 0) for span, tonnes in parts if span) + 1.0 * table.is_companion
        found, is_known = np.zeros(len(self._sectors.codes)), np.zeros(len(self._sectors.codes), dtype=bool)
        for row, sector, whole, (span, tonnes) in zip(rows, sectors, spans, parts, strict=True):
            if whole and (abs(tonnes) if not span else -tonnes) > rounding:
                given = table.values[row, 0]
                self._missed.setdefault(table.codes[row], f"{given:,.0f} against {given - tonnes:,.0f}")
            if span or not whole:
                is_known[self._placer.within(span) if sector is None else sector] = True
                is_small = is_negligible[row] or (span != whole and tonnes <= rounding)
                has_output = self._placer.shares(span).any() if sector is None else self._accounts.output[sector] > 0
                is_noise = is_small and not has_output
                if tonnes > 0 and not is_noise:  # rounding alone is not moved to another industry
                    found += tonnes * self._shares(row, sector, span)
        return np.where(is_known | (found > 0), found, np.nan)

    def _span(self, row: int, sector: int | None) -> Span:
        if sector is None:
            return nace.industry(self._table.codes[row].upper(), self._accounts.nace)
        return self._placer.spans[sector] if self._accounts.is_nace_exact and self._is_alone(sector) else NOTHING

    def _is_alone(self, sector: int) -> bool:
        return bool(self._placer.within(self._placer.spans[sector]).sum() == 1)

    def _repeats_real_estate(self, row: int, rows: list[int]) -> bool:
        """Some offices give imputed rent the figure of all real estate, although owners' heating is households'."""
        codes, tonnes = self._table.codes, self._table.values[:, 0]
        return parse(codes[row]) == IMPUTED_RENT and any(
            parse(codes[other]) == parse("L") and tonnes[other] == tonnes[row] > 0
            for other in (rows if self._table.is_companion else ())
        )

    def _shares(self, row: int, sector: int | None, span: Span) -> Array:
        code, accounts = self._table.codes[row], self._accounts
        if sector is not None and accounts.output[sector] > 0:
            return self._all_to(sector)
        if not accounts.nace:
            cause = "it has no output" if sector is not None else "the sectors' places in NACE are not known"
            raise InputError(
                f"{self._table.places[row]}: the emissions of {code} cannot be placed, since {cause}; give them under "
                "a sector with output, or add a table with the columns sector, nace"
            )
        self._by_nace = True
        span = span or (self._placer.spans[sector] if sector is not None else span)
        if (shares := self._placer.shares(span)).any():
            self._divided |= {code} if np.count_nonzero(shares) > 1 else set()
            return shares
        if (other := self._placer.stand_in(span)) is None:
            raise InputError(f"{self._table.places[row]}: {code} has emissions but no output; give them to a sector")
        self._moved.add(f"{code} to {accounts.sectors[other]}")
        return self._all_to(other)

    def _all_to(self, sector: int) -> Array:
        return np.where(np.arange(len(self._sectors.codes)) == sector, 1.0, 0.0)

    def record(self, unknowns: Codes, notes: Notes) -> None:
        source, remarks = self._table.source, []
        if self._moved:
            moved = listing(sorted(self._moved), 20)
            remarks.append(f"moved {moved}")
            notes.warnings.append(f"{source}: emitters without output in the tables are moved: {moved}")
        if self._divided:
            remarks.append(f"{listing(sorted(self._divided), 8)} divided among their sectors by fuel")
        if self._by_nace and not self._accounts.is_nace_exact:
            remarks.append("the sectors' places in NACE are inferred")
            notes.warnings.append(f"{source}: {remarks[-1]}; to state them, add a table with the columns sector, nace")
        if self._missed:
            names = {ALL_INDUSTRIES: "all industries"}
            totals = listing(f"{names.get(code, code)} ({miss})" for code, miss in sorted(self._missed.items()))
            notes.warnings.append(f"{source}: the subtotals {totals} are not the sums of their parts, which are used")
        if unknowns:
            remarks.append(f"not known for {listing(unknowns)}")
            notes.warnings.append(
                f"{source}: it has no emissions of {listing(unknowns)}, which are left out of the totals and pay no "
                "carbon price; write 0 where there are none"
            )
        record = notes.estimated if remarks else notes.observed
        record(NAME, "; ".join(["as given by emitter", *remarks]))
