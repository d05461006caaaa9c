"""Taxpayers by income interval, with a density inside each interval (book 6.1)."""

from dataclasses import dataclass

import numpy as np

from modis.model.arrays import Array, Index, ratio

TAX_CLASSES = ("1", "2")


@dataclass(frozen=True)
class IncomeDistribution:
    """One entry for each interval of each household group and tax class. The top interval's `upper` is infinite."""

    group: Index
    tax_class: Index
    lower: Array
    upper: Array
    count: Array
    mean: Array


@dataclass(frozen=True)
class Tail:
    """The part of each interval above an income, per taxpayer of the interval."""

    share: Array
    income: Array
    density: Array


def tail(distribution: IncomeDistribution, income: Array) -> Tail:
    """The tail above `income` (..., intervals), under a density that is never negative and has the interval's mean.

    In a closed interval the density is the book's trapezium. Where the mean lies outside the middle third, that
    would go negative, so it is a triangle on the part of the interval nearest the mean. The open interval is
    Pareto, or exponential if it starts at zero.
    """
    lower, mean = distribution.lower, distribution.mean
    is_open = np.isinf(distribution.upper)
    upper = np.where(is_open, mean, distribution.upper)

    start, end = np.maximum(lower, 3 * mean - 2 * upper), np.minimum(upper, 3 * mean - 2 * lower)
    width = end - start
    slope = 12 * (ratio(mean - start, width, 0.5) - 0.5)  # the density on [0, 1] is 1 + slope * (u - 1/2)
    u = np.clip(ratio(income - start, width, 1.0 * (income >= start)), 0, 1)
    share = 1 - u + slope * (u - u**2) / 2
    above = start * share + width * ((1 - u**2) / 2 + slope * ((1 - u**3) / 3 - (1 - u**2) / 4))
    density = ratio(1 + slope * (u - 0.5), width) * ((income >= start) & (income < end))

    spread = mean > lower
    pareto, exponential = is_open & spread & (lower > 0), is_open & spread & (lower <= 0)
    beyond = np.maximum(income, lower)
    shape = np.where(pareto, ratio(mean, mean - lower), 1.0)
    pareto_share = np.where(pareto, ratio(lower, beyond), 1.0) ** shape
    exponential_share = np.exp(-ratio(beyond - lower, mean - lower))

    def choose(if_pareto: Array, if_exponential: Array, if_closed: Array) -> Array:
        return np.where(pareto, if_pareto, np.where(exponential, if_exponential, if_closed))

    inside = income >= lower
    return Tail(
        share=choose(pareto_share, exponential_share, share),
        income=choose(pareto_share * beyond * ratio(mean, lower), exponential_share * (beyond + mean - lower), above),
        density=choose(
            ratio(shape * pareto_share, beyond) * inside, ratio(exponential_share, mean - lower) * inside, density
        ),
    )
