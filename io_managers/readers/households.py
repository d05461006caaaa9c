"""The optional tables that tell what households buy: the bridge to purposes, and the budgets of income groups."""

import re

import numpy as np

from modis.io_managers.readers.by_purpose import BRIDGE, BUDGETS
from modis.io_managers.readers.year import Year, matrix, refuse_rows
from modis.io_managers.text.grids import name_of
from modis.model.accounts import coicop
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Array, Codes, Index, pick
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, listing
from modis.model.outcomes.income_groups import Budgets, HouseholdData
from modis.model.outcomes.purposes import Bridge, at_own_purchases, from_cpa

INCOME, ALL_SPENDING = "disposable_income", f"CP{coicop.ALL}"  # in place of a purpose
_EVERYBODY = re.compile(r"all(_households)?|average|mean")


def household_data(year: Year, accounts: Accounts) -> HouseholdData:
    return HouseholdData(_bridge(year, accounts), _budgets(year))


def _bridge(year: Year, accounts: Accounts) -> Bridge | None:
    table = year.table(BRIDGE)
    if table is None or not table.keys:
        return None
    values = np.nan_to_num(table.values)
    numbers = [number for code in table.columns if (number := coicop.digits(code))]
    if wholes := [own for own in numbers if sum(other.startswith(own) for other in numbers) > 1]:
        raise InputError(f"{table.source}: the purpose {listing(wholes)} stands beside its parts; remove it or them")
    purposes = tuple(sorted(table.columns))
    if table.is_companion:
        purchases = from_cpa(accounts, table.codes, purposes, values[:, np.argsort(table.columns)])
    else:
        purchases = matrix(table, Vocabulary("commodity", accounts.commodities), Vocabulary("purpose", purposes))
    if not (purchases > 0).any():
        raise InputError(
            f"{table.source}: no commodity can be found in the bridge; add a table with the columns sector, nace, or "
            "give a bridge in the tables' own codes"
        )
    return Bridge(purposes, at_own_purchases(accounts, purchases), table.origin)


def _budgets(year: Year) -> Budgets | None:
    table = year.table(BUDGETS)
    if table is None or not table.keys:
        return None
    refuse_rows(table, table.values[:, 0] < 0, "the amount is negative")
    is_everybody = np.array([bool(_EVERYBODY.fullmatch(name_of(code))) for code in table.codes])
    refuse_rows(table, is_everybody, "all households are no income group; call them total, or leave them out")
    written = [_purpose(purpose) for _, purpose in table.keys]
    groups, purposes = tuple(sorted(set(table.codes))), tuple(sorted(set(written) - {INCOME, ALL_SPENDING}))
    rows = (*purposes, ALL_SPENDING, INCOME)
    amounts, is_listed = np.full((len(rows), len(groups)), np.nan), np.zeros((len(rows), len(groups)), dtype=bool)
    cells = [*map(rows.index, written)], [*map(groups.index, table.codes)]
    amounts[cells], is_listed[cells] = table.values[:, 0], True
    for row, group in np.argwhere(~is_listed & is_listed.any(axis=1, keepdims=True))[:1]:
        raise InputError(
            f"{table.source}: {groups[group]} has no row for {rows[row]}; leave the amount empty if unknown"
        )
    spending, stated, income = amounts[:-2], amounts[-2], amounts[-1]
    total = np.where(np.isnan(stated), spending[_outermost(purposes)].sum(axis=0), stated)
    if np.isnan(total).any():
        raise InputError(
            f"{table.source}: an amount of {listing(pick(groups, np.isnan(total)))} is missing; give it, or each "
            f"group's whole spending under the purpose {ALL_SPENDING}"
        )
    if len(groups) < 2 or not (total > 0).all() or not purposes:
        raise InputError(f"{table.source}: it takes two income groups or more, each with spending by purpose")
    if is_listed[-1].any() and not (income > 0).all():
        raise InputError(f"{table.source}: {INCOME} must be above zero for every income group")
    order = _ranked(groups, total if np.isnan(income).any() else income)
    return Budgets(pick(groups, order), purposes, spending[:, order], total[order], income[order])


def _purpose(text: str) -> str:
    return INCOME if name_of(text) == INCOME else ALL_SPENDING if coicop.digits(text) == coicop.ALL else text


def _outermost(purposes: Codes) -> list[int]:
    numbers = [coicop.digits(code) for code in purposes]
    return [
        row
        for row, own in enumerate(numbers)
        if not any(other and other != own and own.startswith(other) for other in numbers)
    ]


def _ranked(groups: Codes, sizes: Array) -> Index:
    """By the number in each name, as in D1 to D10; or else by income or spending."""
    numbers = [int(found[0]) for name in groups if len(found := re.findall(r"\d+", name)) == 1]
    return np.argsort(numbers if len(set(numbers)) == len(groups) else sizes, kind="stable")
