"""The debt in the longer run: why it moves, what would hold it, and how it stands up to shocks.

This is the usual arithmetic of debt. It starts from the model's path, and extends that on trend with an unchanged
primary balance. The shocks do not pass through the model.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from modis.model.basics.arrays import Array, ratio
from modis.model.basics.assumptions import DebtAssumptions
from modis.model.basics.settings import Horizon, UncertaintySettings
from modis.model.incomes.base_finances import Opening
from modis.model.outcomes.debt import accumulated, carried_over
from modis.model.planning.costing import Parent
from modis.model.scenarios.resolver import Paths
from modis.model.series import trends
from modis.model.series.series import Series
from modis.model.solving.chain import Solution

YEARS_AHEAD = 10  # of the budget year
POINT = 0.01
# Lasting changes in real growth, in the market rate, and in the primary balance as a share of GDP.
STRESS = {
    "higher_interest": (0, POINT, 0),
    "lower_growth": (-POINT, 0, 0),
    "weaker_primary_balance": (0, 0, -POINT),
    "combined": (-POINT, POINT, -POINT),
}
STATED_SHOCKS, STATED_PERSISTENCE, MOST_PERSISTENT = np.array([0.025, 0.007, 0.015]), 0.5, 0.8


@dataclass(frozen=True)
class Outlook:
    """Each (years,), or (draws, years). Rates and shares are fractions."""

    gdp: Array
    volume: Array
    price_level: Array
    market_rate: Array
    primary: Array  # of GDP
    adjustment: Array  # of stocks and flows, of GDP


def extended(solution: Solution, paths: Paths, series: Series, last_year: int, years: int) -> Outlook:
    """Beyond the horizon, potential output and the price level grow by the median of its last three years.

    A horizon that ends within the series has no trend of its own, so the series' trend stands in.
    """
    finances, gdp, volume = solution.finances, solution.totals.value("gdp")[0], solution.totals.constant[0, :, 0]
    potential, prices = volume / (1 + finances.output_gap[0]), paths["price_level"]
    if np.isnan(trends.volume_growth(series, "gdp", last_year)):
        yearly = [np.median((each[1:] / each[:-1])[-3:]) for each in (potential, prices)]
    else:
        usual = trends.trends(series, min(series.last_observed or last_year, last_year))
        factor = {name: 1 + each.growth / 100 for name, each in usual.items()}
        yearly = [factor["people"] * max(factor["productivity"], 1.0), factor["inflation"]]
    more = np.arange(1, years - len(gdp) + 1)
    real, inflation = (each**more for each in yearly)

    def longer(path: Array, factor: Array | float = 1.0) -> Array:
        return np.concatenate([path, path[-1] * factor + 0 * more])

    return Outlook(
        gdp=longer(gdp, real * inflation),
        volume=longer(volume, real),
        price_level=longer(prices, inflation),
        market_rate=longer(paths["interest_rate"] / 100),
        primary=longer(finances.items["primary_balance"][0] / gdp),
        adjustment=longer(paths["stock_flow_adjustment"] / gdp, 0.0),
    )


def debt_and_interest(opening: Opening, outlook: Outlook) -> tuple[Array, Array]:
    """In money, (draws, years). The first year is the base year."""
    gdp, price_level, market_rate, primary, adjustment = np.broadcast_arrays(
        *map(
            np.atleast_2d, (outlook.gdp, outlook.price_level, outlook.market_rate, outlook.primary, outlook.adjustment)
        )
    )
    last, debt, interest = None, np.empty(gdp.shape), np.zeros(gdp.shape)
    for t in range(gdp.shape[1]):
        year = np.s_[:, t : t + 1]
        if last is not None:
            start = carried_over(opening, last, market_rate[year], price_level[year])
            interest[year] = start.rate * start.debt
        terms = DebtAssumptions(
            price_level[year], market_rate[year], adjustment[year] * gdp[year], *np.zeros((3, 1, 1))
        )
        last = accumulated(opening, primary[year] * gdp[year] - interest[year], terms, last)
        debt[year] = last.debt
    return debt, interest


def decomposed(opening: Opening, outlook: Outlook) -> dict[str, Array]:
    """Shares of GDP. With d the debt's, i the implicit rate, g real growth and y nominal growth:

    change = primary deficit + d(-1) * (i - g - (y - g)) / (1 + y) + stock-flow
    stabilising primary balance = d(-1) * (i - y) / (1 + y)
    """
    debt, interest = (each[0] / outlook.gdp for each in debt_and_interest(opening, outlook))
    before, nominal, real = debt[:-1], *(each[1:] / each[:-1] - 1 for each in (outlook.gdp, outlook.volume))
    parts = {
        "primary_deficit": -outlook.primary[1:],
        "interest": interest[1:],
        "growth": -before * real / (1 + nominal),
        "inflation": -before * (nominal - real) / (1 + nominal),
    }
    change = np.diff(debt)
    items = {"change": change, **parts, "stock_flow": change - np.sum([*parts.values()], axis=0)}
    items["stabilising_primary_balance"] = parts["interest"] + parts["growth"] + parts["inflation"]
    return {"debt": debt} | {name: np.concatenate([[np.nan], path]) for name, path in items.items()}


def shocked(opening: Opening, outlook: Outlook, shocks: Array) -> Array:
    """The debt's share of GDP, (draws, years), after `shocks` (draws, 3, years) in the order of `STRESS`."""
    growth, interest, primary = np.moveaxis(shocks, 1, 0)
    gdp = outlook.gdp * np.exp(np.cumsum(np.log1p(growth), axis=1))
    moved = replace(outlook, gdp=gdp, market_rate=outlook.market_rate + interest, primary=outlook.primary + primary)
    share: Array = debt_and_interest(opening, moved)[0] / gdp
    return share


def stress_tests(years: int, first: int) -> Array:
    return np.array([*STRESS.values()])[:, :, None] * (np.arange(years) >= first)


def drawn_shocks(series: Series, last_year: int, draws: int, years: int, first: int, seed: int) -> Array:
    """Whole years of the country's surprises, drawn at random, which die out as they have done.

    Surprises are the residuals of an autoregression of nominal growth, of the primary balance, and of the change in the
    long rate, whose level therefore wanders. Where there is no history, stated normal shocks stand in.
    """

    def primary(year: int) -> float:
        own = series.share("primary_balance", year)
        return series.share("government_balance", year) + series.share("interest", year) if np.isnan(own) else own

    def change_of_rate(year: int) -> float:
        return (series.value("long_interest_rate", year) - series.value("long_interest_rate", year - 1)) / 100

    random, past = np.random.default_rng(seed), partial(trends.past, last=last_year, years=trends.YEARS_OF_TREND + 6)
    history = np.array([past(partial(trends.growth, series, "gdp")) / 100, past(change_of_rate), past(primary)])
    chosen = random.integers(history.shape[1] - 1, size=(draws, years))
    shocks = STATED_SHOCKS[:, None] * random.standard_normal((draws, len(history), years))
    persistence = np.array([0.0, 0.0, STATED_PERSISTENCE])
    for k, figures in enumerate(history):
        is_known = ~np.isnan(figures[1:] + figures[:-1])
        if is_known.sum() >= trends.FEWEST_YEARS:
            now, before = (each[is_known] - each[is_known].mean() for each in (figures[1:], figures[:-1]))
            persistence[k] = np.clip(ratio(now @ before, before @ before), 0, MOST_PERSISTENT)
            surprises = np.full(len(is_known), np.nan)
            surprises[is_known] = now - persistence[k] * before
            others = random.choice(surprises[is_known], size=chosen.shape)
            shocks[:, k] = np.where(is_known[chosen], surprises[chosen], others)
    shocks[..., :first] = 0.0
    for t in range(1, years):
        shocks[..., t] += persistence * shocks[..., t - 1]
    shocks[:, 1] = shocks[:, 1].cumsum(axis=-1)
    return shocks


def analysis(
    opening: Opening, solved: Parent, series: Series, horizon: Horizon, budget_year: int, draws: UncertaintySettings
) -> dict[tuple[str, str], Array]:
    """Paths from the base year on, by case and item: the baseline's drivers, the stress tests, and the quantiles."""
    first, known = budget_year - horizon.base_year, max(series.last_observed or 0, horizon.base_year)
    count = max(first + YEARS_AHEAD, horizon.length) + 1
    outlook = extended(solved.solution, solved.paths, series, horizon.years[-1], count)
    paths = {("baseline", item): path for item, path in decomposed(opening, outlook).items()}

    stressed = shocked(opening, outlook, stress_tests(count, first))
    paths |= {(name, "debt"): path for name, path in zip(STRESS, stressed, strict=True)}

    shocks = drawn_shocks(series, known, draws.draws, count, known + 1 - horizon.base_year, draws.seed)
    fan = np.percentile(shocked(opening, outlook, shocks), draws.quantiles, axis=0)
    return paths | {(f"quantile_{each:g}", "debt"): path for each, path in zip(draws.quantiles, fan, strict=True)}
