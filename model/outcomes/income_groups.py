"""Groups of equal size, from the lowest incomes to the highest: who is in them, and what they buy.

The book has only socio-economic groups (6.1). Those are divided here by the tax model's distribution of incomes, and
consumption by a survey of household budgets. The groups keep their members from the base year on.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from modis.model.accounts import coicop
from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS
from modis.model.basics.arrays import Array, Codes, Index, ratio
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, unknown
from modis.model.basics.notes import Notes
from modis.model.incomes.income_shares import Incomes
from modis.model.outcomes.purposes import Bridge, PurposeShares
from modis.model.quantities.consumption import Consumption
from modis.model.taxes.income_distribution import IncomeDistribution, tail

QUARTILES = ("Lowest quartile", "Second quartile", "Third quartile", "Highest quartile")


@dataclass(frozen=True)
class Budgets:
    """What a household of each income group spends, the lowest group first. NaN is not known."""

    groups: Codes
    purposes: Codes  # they may hold each other, as COICOP's do
    spending: Array  # (purposes, groups)
    total: Array  # (groups,)
    income: Array  # (groups,), disposable


@dataclass(frozen=True)
class HouseholdData:
    bridge: Bridge | None
    budgets: Budgets | None


@dataclass(frozen=True)
class Members:
    """The distribution of incomes, cut where one income group ends and the next begins."""

    intervals: IncomeDistribution
    income_group: Index  # of each interval

    def shares(self, amounts: Array, otherwise: Array | float = 0.0) -> Array:
        """(household groups, income groups): how each household group's part of `amounts` (intervals,) is divided."""
        of_household, of_income = self.intervals.group, self.income_group
        cells = np.eye(len(HOUSEHOLD_GROUPS))[of_household, :, None] * np.eye(of_income.max() + 1)[of_income, None, :]
        totals = np.tensordot(amounts, cells, 1)
        return ratio(totals, totals.sum(axis=-1, keepdims=True), otherwise)


@dataclass(frozen=True)
class IncomeGroups:
    """There are none without a distribution of incomes or budgets."""

    names: Codes
    members: Members | None
    bought: Array  # (n, groups): their shares of each commodity, as surveyed; NaN without budgets
    spending: Array  # (groups,), as surveyed; NaN is not known
    income: Array  # likewise

    @property
    def has_baskets(self) -> bool:
        return not np.isnan(self.bought).any()


def calibrate_income_groups(
    incomes: Incomes, consumption: Consumption, bridge: PurposeShares, budgets: Budgets | None, notes: Notes
) -> IncomeGroups:
    names = budgets.groups if budgets else QUARTILES * incomes.has_distribution
    unknowns = np.full(len(names), np.nan)
    bought = _bought(consumption, bridge, budgets, notes) if budgets else None
    return IncomeGroups(
        names=names,
        members=_members(incomes.distribution, len(names)) if incomes.has_distribution else None,
        bought=np.tile(unknowns, (len(consumption.bridge), 1)) if bought is None else bought,
        spending=budgets.total if budgets else unknowns,
        income=budgets.income if budgets else unknowns,
    )


def _members(distribution: IncomeDistribution, groups: int) -> Members:
    count, mean, size = distribution.count, distribution.mean, len(distribution.count)

    def excess_above(income: float, wanted: float) -> float:
        return float(tail(distribution, np.full(size, income)).share @ count / count.sum()) - wanted

    reach = distribution.lower.min() - 1, groups * np.abs(mean).max() + 1  # a group cannot lie wholly above that
    cuts = [scipy.optimize.brentq(excess_above, *reach, args=(1 - k / groups,)) for k in range(1, groups)]
    above = tail(distribution, np.outer(cuts, np.ones(size)))
    share = -np.diff(above.share, axis=0, prepend=1.0, append=0.0)  # (groups, intervals)
    income = -np.diff(above.income, axis=0, prepend=mean[None], append=0.0)
    group, at = np.nonzero(share * count > 1e-12 * count.sum())
    edges = np.array([-np.inf, *cuts, np.inf])
    lower, upper = (
        np.maximum(distribution.lower[at], edges[group]),
        np.minimum(distribution.upper[at], edges[group + 1]),
    )
    pieces = IncomeDistribution(
        group=distribution.group[at],
        tax_class=distribution.tax_class[at],
        lower=lower,
        upper=upper,
        count=count[at] * share[group, at],
        mean=np.clip(income[group, at] / share[group, at], lower, upper),
    )
    if group.max() + 1 < groups:
        raise InputError(f"the income distribution is too coarse for {groups} income groups; divide its top interval")
    return Members(pieces, group)


def _bought(consumption: Consumption, bridge: PurposeShares, budgets: Budgets, notes: Notes) -> Array | None:
    """A purpose that the survey lacks is divided like all spending. Without a bridge, the items are the purposes."""
    purchases = consumption.bridge * consumption.volume
    purposes = Vocabulary("purpose", bridge.purposes or consumption.items)
    shares = bridge.shares if bridge.purposes else ratio(purchases, purchases.sum(axis=1, keepdims=True))
    rows = _surveyed(purposes, budgets, by_coicop=bool(bridge.purposes))
    if not any(rows):
        notes.warnings.append("the household budgets are not used, since no bridge has their purposes; add one")
        return None
    spent = np.array([budgets.spending[own].sum(axis=0) for own in rows])
    like_all = budgets.total / budgets.total.sum()
    by_purpose = ratio(spent, spent.sum(axis=1, keepdims=True), like_all)
    covered = purchases.sum(axis=1) @ shares @ spent.any(axis=1) / purchases.sum()
    notes.estimated(
        "household_budgets",
        f"the survey divides {covered:.0%} of consumption among {len(budgets.groups)} income groups by purpose, and "
        "any rest like all spending",
    )
    bought = shares @ by_purpose
    return ratio(bought, bought.sum(axis=1, keepdims=True), like_all)


def _surveyed(purposes: Vocabulary, budgets: Budgets, by_coicop: bool) -> list[list[int]]:
    """For each purpose, the survey's rows that stand for it. A row with a missing figure gives way to its division."""
    is_whole = np.asarray(~np.isnan(budgets.spending).any(axis=1))
    numbers = [coicop.digits(code) for code in budgets.purposes]
    known = {number: row for row, number in enumerate(numbers) if number and is_whole[row]}
    rows: list[list[int]] = [[] for _ in purposes.codes]
    is_coicop = by_coicop or (all(numbers) and not all(purposes.get(code) is not None for code in budgets.purposes))
    for row, code in enumerate(budgets.purposes):
        if not (is_coicop and numbers[row]):
            if (position := purposes.get(code)) is None:
                raise InputError(f"the household budgets: {unknown('purpose', code, purposes.codes)}")
            rows[position] += [row] * bool(is_whole[row])
    for position, code in enumerate(purposes.codes):
        if is_coicop and (number := coicop.digits(code)) and (by_coicop or code.upper().startswith("CP")):
            rows[position] = [known[each] for each in coicop.nearest(number, numbers, known)]
    return rows
