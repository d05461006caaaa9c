"""The direct-tax micro model, and the macro rates that it hands to the main model (book 6.1)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS
from modis.model.basics.arrays import Array, compact, ratio, sum_by, times
from modis.model.basics.assumptions import TaxAssumptions
from modis.model.basics.errors import CaseError
from modis.model.incomes.income_shares import Incomes
from modis.model.taxes.assessment import assessor
from modis.model.taxes.income_distribution import TAX_CLASSES, Cells, IncomeDistribution, tail
from modis.model.taxes.tax_schedules import Schedules

# Below this real growth the secant is lost in rounding, and the derivative takes its place.
SMALLEST_SECANT = 1e-6


@dataclass(frozen=True)
class MacroRates:
    """Each (taxes, groups)."""

    average: Array  # on base-year income times the price level
    marginal: Array  # from there to the expected income

    def accrued(self, income: Array, anchor: Array) -> Array:
        """Each group's income taxes (book, eq. 6.1; MODAG A, eq. 3.19).

            tax = average rate * anchor + marginal rate * (taxable income - anchor)
            anchor = base-year taxable income * index of taxpayers * price level

        The rates are the book's t_g and t_m. Its anchor has no price level, so that general inflation would raise real
        taxes. MODAG's given taxes (TE) are added with the other given flows. Both arguments are (groups,).
        """
        return self.average * anchor[..., None, :] + self.marginal * (income - anchor)[..., None, :]


def implied_income(incomes: Incomes, given: TaxAssumptions) -> Array:
    """Gross taxable income per taxpayer over the base year's, (groups,), as the scenario implies it.

    Wages follow wage rates, operating surplus follows the price level, and transfers are shared by the population.
    """
    expected = (
        times(incomes.group_wages, given.wage_rate)
        + incomes.group_surplus.sum(axis=1) * given.price_level[..., None]
        + incomes.taxable_transfers(given.transfers) / given.population[..., None]
    )
    implied = ratio(expected / given.taxpayers, incomes.taxable_income, given.price_level[..., None])
    return np.maximum(implied, 1e-6)


def macro_rates(schedules: Schedules, incomes: Incomes, given: TaxAssumptions) -> MacroRates:
    """Average and marginal rates, from two revenues under the same year's rules (see eq. 6.1).

    The first is at base-year incomes times the price level, and the second at the expected incomes. The marginal rate
    is the secant between them, or the derivative where they coincide. The default tax has one rate, and its marginal
    rate is that times its elasticity.
    """
    _refuse_disorder(schedules, given)
    distribution = incomes.distribution
    anchor = given.price_level[..., None] * np.ones(len(HOUSEHOLD_GROUPS))
    expected = implied_income(incomes, given) * given.expected_income

    cells = Cells(distribution)
    assess = assessor(schedules, cells, cells.tail, given).assess
    at_anchor = assess(compact(anchor))
    at_expected = assess(compact(expected))

    def by_group(amounts: Array) -> Array:
        return sum_by(amounts, cells.group, len(HOUSEHOLD_GROUPS))

    growth = (expected - anchor)[..., None, :]
    secant = ratio(by_group(at_expected.tax - at_anchor.tax), growth)
    derivative = by_group(at_anchor.slope + at_expected.slope) / 2
    slope = np.where(np.abs(growth) > SMALLEST_SECANT * anchor[..., None, :], secant, derivative)
    base_income = sum_by(distribution.mean * distribution.count, distribution.group, len(HOUSEHOLD_GROUPS))
    return MacroRates(
        average=ratio(by_group(at_anchor.tax), base_income * anchor[..., None, :]),
        marginal=ratio(slope, base_income) * np.nan_to_num(incomes.tax_elasticity, nan=1.0),
    )


def by_interval(
    schedules: Schedules, distribution: IncomeDistribution, given: TaxAssumptions, factor: Array
) -> dict[str, Array]:
    """The micro model's own results, (taxes, intervals), with each group's incomes multiplied by `factor`."""
    assessed = assessor(schedules, distribution, partial(tail, distribution), given).assess(factor)
    count = distribution.count * (given.population[..., None] * given.taxpayers)[..., None, distribution.group]
    mean = distribution.mean * factor[..., None, distribution.group]
    columns = {
        "taxpayers": count,
        "income": count * mean,
        "revenue": count * assessed.tax,
        "average_rate": 100 * ratio(assessed.tax, mean, np.nan),
        "marginal_rate": 100 * ratio(assessed.slope, distribution.mean, np.nan),
    }
    return {name: np.broadcast_to(column, assessed.tax.shape) for name, column in columns.items()}


def as_written(schedules: Schedules, wage_rate: Array, transfers: Array, taxable: Array) -> TaxAssumptions:
    """The first year's rules, with nothing else changed."""
    one, each = np.ones((1, 1)), np.ones((1, 1, len(HOUSEHOLD_GROUPS)))
    return TaxAssumptions(
        price_level=one,
        population=one,
        taxpayers=each,
        expected_income=each,
        taxable_income=taxable[None, None],
        wage_rate=wage_rate[None, None],
        transfers=transfers[None, None],
        income_tax_rate=schedules.rate[None, :1],
        income_tax_threshold=schedules.threshold[None, :1],
        income_tax_allowance=schedules.allowance[None, :1],
        income_tax_floor=schedules.floor[None, :1],
    )


def _refuse_disorder(schedules: Schedules, given: TaxAssumptions) -> None:
    thresholds = given.income_tax_threshold
    crossed = (np.diff(thresholds, axis=3) < 0) & schedules.in_force[: thresholds.shape[1], :, 1:]
    for alternative, year, tax, bracket, group, tax_class in np.argwhere(crossed)[:1]:
        raise CaseError(
            (alternative, year),
            f"income_tax_threshold: bracket {bracket + 2} of {schedules.taxes[tax]} starts below bracket "
            f"{bracket + 1} for {HOUSEHOLD_GROUPS[group]} in class {TAX_CLASSES[tax_class]}",
        )
