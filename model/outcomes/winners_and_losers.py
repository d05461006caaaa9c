"""What a scenario does to each income group, against its parent. The groups add up to the households' accounts."""

from dataclasses import dataclass

import numpy as np

from modis.model.basics.arrays import Array, ratio, weigh
from modis.model.basics.assumptions import TaxAssumptions
from modis.model.basics.gras import gras
from modis.model.incomes.income_shares import GROUPS, PENSIONERS, Incomes
from modis.model.incomes.tax_micro_model import by_interval
from modis.model.outcomes.income_groups import IncomeGroups
from modis.model.outcomes.institutions import Institutions
from modis.model.taxes.tax_schedules import Schedules

INCOMES = ("earnings", "transfers", "other_income", "direct_taxes")
ITEMS = (*INCOMES, "cost_of_basket", "cost_of_saving", "net_gain")
_SIGNS = np.array([1.0, 1.0, 1.0, -1.0])  # of the incomes, in disposable income
_NO_DISTRIBUTION = "no income distribution in the accounts"
_NO_BUDGETS, _NO_BRIDGE = "no household budgets in the accounts", "no bridge to the purposes of the household budgets"


@dataclass(frozen=True)
class ParentHouseholds:
    """The income groups in each alternative's parent. NaN is not known."""

    has_parent: Array  # (): 1 or 0
    incomes: Array  # (INCOMES, groups)
    disposable: Array  # (groups,)
    baskets: Array  # (groups, n), at base-year prices
    prices: Array  # (n,)


def incomes_by_group(
    groups: IncomeGroups, incomes: Incomes, schedules: Schedules, rules: TaxAssumptions, accounts: Institutions
) -> Array:
    """(INCOMES, groups). Each household group's totals are divided among its members.

    Income taxes go as the schedules assess them. Transfers are equal for each taxpayer, but for those that replace
    earnings: pensioners' taxable ones, and benefits to the unemployed. Those follow income, as does all the rest.
    """
    households, members = accounts.households, groups.members
    if members is None:
        return np.full((*households.disposable.shape[:-1], len(INCOMES), len(groups.names)), np.nan)
    intervals = members.intervals
    by_income, by_head = members.shares(intervals.count * intervals.mean), members.shares(intervals.count)
    wages, surplus, transfers, taxes = (
        accounts.items[name][..., GROUPS] for name in ("wages", "operating_surplus", "transfers", "direct_taxes")
    )
    earnings = wages + surplus
    paid = rules.transfers * ratio(accounts.benefits, rules.transfers.sum(axis=-1))[..., None]
    is_pension = np.outer(incomes.transfers.taxable, np.arange(len(by_head)) == PENSIONERS)
    replacing = (paid * (is_pension | incomes.transfers.to_unemployed[:, None])).sum(axis=-2)
    other_income = households.disposable - earnings - transfers - taxes
    other_taxes = -taxes - households.income_taxes.sum(axis=-2)

    per_taxpayer = np.maximum(ratio(households.taxable, incomes.taxable_income * households.taxpayers, 1.0), 1e-6)
    as_assessed = members.shares(by_interval(schedules, intervals, rules, per_taxpayer)["revenue"], by_income)
    income_taxes = (households.income_taxes[..., None] * as_assessed).sum(axis=(-3, -2))
    return np.stack(
        [
            weigh(earnings, by_income),
            weigh(replacing, by_income) + weigh(transfers - replacing, by_head),
            weigh(other_income, by_income),
            income_taxes + weigh(other_taxes, by_income),
        ],
        axis=-2,
    )


def as_parent(
    groups: IncomeGroups, by_group: Array, disposable: Array, volumes: Array, prices: Array
) -> ParentHouseholds:
    """From one solved alternative: `incomes_by_group`, all disposable income, and residents' purchases.

    A survey's households are not the tax model's taxpayers. So where there are both, a group has the survey's mix of
    purchases, but spends its own income: at the survey's rate of saving, or else at everybody's.
    """
    shares, own_income = groups.bought, _SIGNS @ by_group
    if groups.members is None:
        own_income = disposable[..., None] * groups.income / groups.income.sum()
    elif groups.has_baskets:
        spent = np.maximum(own_income[0, 0], 0) * np.nan_to_num(groups.spending / groups.income, nan=1.0)
        base = np.abs(volumes[0, 0])
        fitted = gras(shares * base[:, None], base, spent * base.sum() / spent.sum())
        shares = ratio(fitted, fitted.sum(axis=1, keepdims=True), shares)
    return ParentHouseholds(np.ones(disposable.shape), by_group, own_income, volumes[..., None, :] * shares.T, prices)


def changes(parent: ParentHouseholds, by_group: Array, prices: Array) -> Array:
    """(ITEMS, groups), in current prices.

    cost of the basket = the parent's purchases * (prices - the parent's prices)
    cost of saving = the parent's saving * the rise in the basket's price, so that pure inflation gains nobody
    net gain = change in disposable income - both costs
    """
    of_incomes = by_group - parent.incomes
    cost = np.vecdot(parent.baskets, (prices - parent.prices)[..., None, :])
    on_saving = (parent.disposable - spending(parent)) * ratio(cost, spending(parent))
    return np.concatenate([of_incomes, np.stack([cost, on_saving, _SIGNS @ of_incomes - cost - on_saving], -2)], -2)


def spending(parent: ParentHouseholds) -> Array:
    """(groups,), in current prices."""
    spent: Array = np.vecdot(parent.baskets, parent.prices[..., None, :])
    return spent


def why_missing(groups: IncomeGroups) -> list[str | None]:
    """For each of the ITEMS."""
    of_incomes = None if groups.members else _NO_DISTRIBUTION
    of_basket = None if groups.has_baskets else _NO_BUDGETS if np.isnan(groups.spending).any() else _NO_BRIDGE
    of_saving = of_basket or (of_incomes if np.isnan(groups.income).any() else None)
    return [*[of_incomes] * len(INCOMES), of_basket, of_saving, of_incomes or of_basket]
