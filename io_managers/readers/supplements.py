"""The optional tables: what they tell of technology, capital, incomes, consumption and emissions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from modis.io_managers.readers.assemble import sector_column
from modis.io_managers.readers.distribution import income_distribution
from modis.io_managers.readers.emitters import emission_data
from modis.io_managers.readers.fiscal import flow_data, purpose_data, tax_data
from modis.io_managers.readers.households import household_data
from modis.io_managers.readers.year import Year, keywords, matrix, positions, refuse_rows
from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS, INVESTMENT, Accounts
from modis.model.basics.arrays import Array, Index, Mask, pick
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.notes import Notes
from modis.model.history.supplements import Supplements
from modis.model.incomes.income_shares import OWNERS, REPORTERS, TRANSACTIONS, IncomeData
from modis.model.production.activities import KnownInputs
from modis.model.production.capital import CapitalData
from modis.model.quantities.consumption import ConsumptionData, Purposes
from modis.model.taxes.tax_definitions import Named

LONGEST_LIFE = 200


def read_supplements(year: Year, accounts: Accounts, notes: Notes) -> Supplements:
    reader, faults, parts = _Reader(year, accounts, notes), Faults(), list[Any]()
    readers: tuple[Callable[[], object], ...] = (
        reader.known_inputs,
        reader.capital,
        reader.incomes,
        reader.consumption,
        lambda: tax_data(year, accounts),
        lambda: purpose_data(year, accounts),
        lambda: flow_data(year),
        lambda: emission_data(year, accounts, notes),
        lambda: household_data(year, accounts),
    )
    for read in readers:
        with faults.caught():
            parts.append(read())
    faults.stop_if_any()
    return Supplements(*parts)


class _Reader:
    def __init__(self, year: Year, accounts: Accounts, notes: Notes) -> None:
        self._year, self._accounts, self._notes = year, accounts, notes
        self._commodities = Vocabulary("commodity", accounts.commodities)
        self._sectors = Vocabulary("sector", accounts.sectors)

    def _by_sector(self, column: str) -> Array:
        return sector_column(self._year, column, self._sectors, self._accounts.output == 0)

    def _refuse(self, wrong: Mask, codes: Vocabulary, cause: str) -> None:
        if wrong.any():
            raise InputError(f"{self._year.folder}, {codes.kind} {listing(pick(codes.codes, wrong))}: {cause}")

    def known_inputs(self) -> KnownInputs:
        table, none = self._year.table("known_inputs"), np.zeros(0, dtype=np.intp)
        if table is None or not table.keys:
            return KnownInputs(none, none, np.zeros((len(self._commodities.codes), 0)))
        sector, product = positions(table, self._sectors), positions(table, self._commodities, 1)
        refuse_rows(table, ~(table.values[:, 0] >= 0), "the coefficient is missing or negative")
        refuse_rows(table, self._accounts.make[product, sector] <= 0, "the sector does not make that product")
        activities, activity = np.unique(np.stack([sector, product]), axis=1, return_inverse=True)
        coefficients = np.zeros((len(self._commodities.codes), activities.shape[1]))
        coefficients[positions(table, self._commodities, 2), activity.ravel()] = table.values[:, 0]
        return KnownInputs(activities[0], activities[1], coefficients)

    def capital(self) -> CapitalData:
        lives = self._year.column("commodities", "service_life", self._commodities)
        self._refuse(
            (lives < 1) | (lives > LONGEST_LIFE), self._commodities, f"service_life is from 1 to {LONGEST_LIFE} years"
        )
        depreciation = self._by_sector("depreciation")
        self._refuse(depreciation < 0, self._sectors, "depreciation is negative")
        by_sector, total = self._by_sector("investment"), self._accounts.use[:, INVESTMENT].sum()
        if abs(by_sector.sum() - total) > 0.005 * abs(total):
            self._notes.warnings.append(
                f"investment by sector sums to {by_sector.sum():,.0f} against the use table's {total:,.0f}, and is "
                "scaled to the table"
            )
        table = self._year.table("investment")
        investment = None if table is None else matrix(table, self._commodities, self._sectors)
        growth = self._by_sector("past_growth")
        self._refuse(np.abs(growth) > 60, self._sectors, "past_growth is in per cent a year, from -60 to 60")
        return CapitalData(depreciation, by_sector, investment, lives, *self._history(), growth / 100)

    def _history(self) -> tuple[Index, Array, Mask]:
        table, sectors = self._year.table("investment_history"), len(self._sectors.codes)
        if table is None or not table.keys:
            return np.zeros(0, dtype=np.intp), np.zeros((0, 0, sectors)), np.zeros(sectors, dtype=bool)
        age = self._year.year - np.array([int(key[0]) for key in table.keys])
        refuse_rows(table, age < 1, "the history ends in the year before the base year")
        sector = positions(table, self._sectors, 1)
        goods, good = np.unique(positions(table, self._commodities, 2), return_inverse=True)
        history = np.full((age.max(), len(goods), sectors), np.nan)
        history[age - 1, good, sector] = table.values[:, 0]
        listed = np.zeros(history.shape[1:], dtype=bool)
        listed[good, sector] = True
        for back, i, j in np.argwhere(np.isnan(history) & listed)[:1]:
            raise InputError(
                f"{table.source}: no value for {self._commodities.codes[goods[i]]} in sector {self._sectors.codes[j]} "
                f"in {self._year.year - 1 - back}; every series covers the same years, so write 0 where there was none"
            )
        return goods, np.nan_to_num(history), np.isin(np.arange(sectors), sector)

    def incomes(self) -> IncomeData:
        wages = self._by_sector("wages")
        wrong = (wages <= 0) & (self._accounts.wage_costs > 0) | (wages > 2 * np.abs(self._accounts.wage_costs))
        self._refuse(
            wrong, self._sectors, "wages are wage_costs less employers' contributions, and cannot be that far from them"
        )
        shares = np.full((2, len(OWNERS), len(wages)), np.nan)
        if table := self._year.table("income_shares"):
            income = keywords(table, 1, Vocabulary("income", ("wages", "operating_surplus")))
            figures = np.nan_to_num(table.values)
            totals = figures.sum(axis=1)
            refuse_rows(
                table,
                (np.abs(totals - 100) > 0.5) | (figures < 0).any(axis=1),
                "the shares are in per cent, and sum to 100",
            )
            refuse_rows(
                table, (income == 0) & figures[:, len(HOUSEHOLD_GROUPS) :].any(axis=1), "only households earn wages"
            )
            shares[income, :, positions(table, self._sectors)] = figures / totals[:, None]
        wage_shares = shares[0, : len(HOUSEHOLD_GROUPS)]
        return IncomeData(
            wages,
            self._by_sector("mixed_income"),
            wage_shares,
            shares[1],
            self._transfers(),
            income_distribution(self._year),
            self._sector_accounts(),
        )

    def _sector_accounts(self) -> Array:
        figures = np.full((len(TRANSACTIONS), len(REPORTERS)), np.nan)
        if table := self._year.table("sector_accounts"):
            figures[keywords(table, 0, Vocabulary("transaction", TRANSACTIONS))] = table.values
            stated = figures[TRANSACTIONS.index("gdp")]
            gdp = next(iter(stated[stated > 0]), self._accounts.gdp)
            figures *= self._accounts.gdp / gdp
            if abs(gdp / self._accounts.gdp - 1) > 1e-4:
                self._notes.warnings.append(
                    f"the sector accounts are of another revision or unit, with a GDP of {gdp:,.0f} against the "
                    f"tables' {self._accounts.gdp:,.0f}, and are scaled to the tables; their shares of GDP stand"
                )
        return figures

    def _transfers(self) -> Named | None:
        table = self._year.table("transfers")
        if table is None or not table.keys:
            return None
        refuse_rows(
            table,
            np.asarray(np.isnan(table.values).all(axis=1)),
            "the transfer has no amount; write 0 if there is none",
        )
        refuse_rows(
            table, np.array([":" in kind or kind == "*" for kind in table.codes]), "a kind cannot be * or hold a colon"
        )
        amounts = np.nan_to_num(table.values)
        is_sum = np.isclose(2 * amounts, amounts.sum(axis=0), rtol=1e-6).all(axis=1) & (amounts.any(axis=1).sum() > 2)
        refuse_rows(table, is_sum, "it is the sum of the other rows, and would count twice; call it total")
        order = np.argsort(table.codes)
        return Named(pick(table.codes, order), np.nan_to_num(table.values[order]))

    def consumption(self) -> ConsumptionData:
        purposes = None
        table = self._year.table("consumption")
        if (
            table
            and table.is_companion
            and sum(self._commodities.get(code) is None for code in table.codes) > len(table.codes) / 2
        ):
            self._notes.warnings.append(
                "the bridge to consumption purposes has other commodities than the tables, and is not used"
            )
        elif table:
            items = Vocabulary("consumption item", tuple(sorted(table.columns)))
            self._refuse(
                np.array([":" in code or code == "*" for code in items.codes]),
                items,
                "a code cannot be * or hold a colon",
            )
            labels = self._year.labels(items, "consumption_items")
            purposes = Purposes(items.codes, labels, matrix(table, self._commodities, items))
        basket = self._year.column("commodities", "foreigners", self._commodities)
        self._refuse(basket < 0, self._commodities, "foreigners' purchases are negative")
        return ConsumptionData(purposes, basket, float(self._year.facts.get("previous_consumption", "nan")))
