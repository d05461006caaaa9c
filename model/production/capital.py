"""The base year's capital: investment by sector, service lives and past vintages (book 5.7)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modis.model.accounts import cpa
from modis.model.accounts.supply_use import INVESTMENT, Accounts
from modis.model.basics.arrays import Array, Index, Mask, pick, ratio
from modis.model.basics.errors import listing
from modis.model.basics.gras import gras
from modis.model.basics.notes import Notes
from modis.model.basics.shared_matrices import Memory
from modis.model.production.capital_goods import suited_investment, with_known_investors
from modis.model.production.economy import Economy
from modis.model.series.base_figures import BaseFigures

DEFAULT_LIFE, LONGEST_LIFE = 20.0, 200.0
DECLINE = 2.0  # a declining balance loses this over the service life, each year
DEFAULT_GROWTH = 0.02
SLOWEST_GROWTH, FASTEST_GROWTH = -0.15, 0.5


@dataclass(frozen=True)
class CapitalData:
    """What the accounts tell of capital. NaN is not known."""

    depreciation: Array  # (m,)
    sector_investment: Array  # (m,)
    investment: Array | None  # (n, m)
    service_life: Array  # (n,), years
    history_goods: Index  # the commodities in the history
    history: Array  # (years back from 1, goods, m), at base-year prices
    has_history: Mask  # (m,)
    past_growth: Array  # (m,), of investment before the history; NaN is none


@dataclass(frozen=True)
class Capital:
    investment: Array  # (n, m) in the base year
    life: Array  # (n, m)
    inherited: Array  # (years, n, m): depreciation of the vintages from before the base year
    goods: Index  # the commodities in the history
    history: Array  # (years back from 1, goods, m): the latest of those vintages
    past_growth: Array  # (m,), of the vintages before them
    method: str
    per_unit: Array  # (m,), of output, where depreciation follows that

    @cached_property
    def rate(self) -> Array:
        return charge(self.life, 0)

    @cached_property
    def shortest_life(self) -> int:
        return int(min(self.life.min(), 1000))

    @cached_property
    def memory(self) -> Memory:
        """For the depreciation of the latest path of investment that a whole batch shared."""
        return Memory(3 * self.inherited.nbytes)

    def composition(self, charges: Array) -> Array:
        """Each sector's shares of the goods. One with nothing to depreciate takes the whole economy's."""
        usual = np.abs(self.investment).sum(axis=1, keepdims=True)
        return ratio(charges, charges.sum(axis=0), ratio(usual, usual.sum(), 1 / len(usual)))

    @property
    def base_charges(self) -> Array:
        """The base year's depreciation, (n, m)."""
        charges: Array = self.inherited[0] + self.investment * self.rate
        return charges

    @cached_property
    def base_depreciation(self) -> Array:
        base: Array = self.base_charges.sum(axis=0)
        return base

    @cached_property
    def base_goods(self) -> Array:
        """MODIS II has one price index for all depreciation, and the others one for each sector."""
        charges = self.base_charges
        return self.composition(0 * charges + charges.sum(axis=1, keepdims=True) if self.per_unit.any() else charges)

    @cached_property
    def stock(self) -> Array:
        """Each sector's capital in the base year, if it declines at twice the straight-line rate."""
        stock: Array = (self.base_charges * np.clip(self.life, DECLINE, LONGEST_LIFE) / DECLINE).sum(axis=0)
        return stock

    @cached_property
    def decay(self) -> Array:
        return np.clip(ratio(self.base_depreciation, self.stock, DECLINE / DEFAULT_LIFE), DECLINE / LONGEST_LIFE, 1)

    def added_stock(self, before: Array, invested: Array) -> Array:
        """Capital beyond the base year's, from last year's and from investment beyond the base year's."""
        return (1 - self.decay) * before + invested


@dataclass(frozen=True)
class _Past:
    """Investment before the base year, up to a factor for each sector."""

    goods: Index  # the commodities in it
    life: Array  # (goods, m)
    usual_mix: Array  # (goods, 1): their shares of the whole economy's investment
    trend: Array  # (goods, m): where a steady growth path stands in the base year
    recorded: Array  # (years back from 1, goods, m)
    has_history: Mask  # (m,)
    growth: Array  # (m,), before what is recorded

    def vintage(self, age: int) -> Array:
        """What was invested so many years before the base year, (goods, m)."""
        steady: Array = self.trend / (1 + self.growth) ** age
        if not len(self.recorded):
            return steady
        nearest = min(age, len(self.recorded))
        from_history = self.recorded[nearest - 1] / (1 + self.growth) ** (age - nearest)
        return np.where(self.has_history, from_history, steady)


def calibrate_capital(
    economy: Economy, data: CapitalData, figures: BaseFigures, method: str, years: int, notes: Notes
) -> Capital:
    """Past vintages that give the published depreciation: the history scaled, or else a steady growth path.

    The history is extended backwards at `past_growth`, and a steady path grows by -15% to 50% a year. Either is scaled
    by one factor for each sector.
    """
    accounts = economy.accounts
    investment = _investment_by_sector(economy, data, figures, notes)
    usual_life = _service_lives(accounts, data, investment, notes)
    life, too_short = _lengthened(usual_life, investment, data.depreciation)
    on_newest = investment * charge(life, 0)
    owed = data.depreciation - on_newest.sum(axis=0)  # by the earlier vintages; NaN where nothing is published

    ages = np.arange(1, int(np.ceil(usual_life.max())) + 1)
    past = _past_investment(data, investment, life, owed, ages)
    inherited = np.zeros((years, *investment.shape))
    years_ahead = np.arange(years)[:, None, None]
    for age in ages.tolist():
        inherited[:, past.goods] += past.vintage(age) * charge(past.life, age + years_ahead)

    implied = inherited[0].sum(axis=0)
    scale = np.where(np.isnan(owed), 1.0, ratio(owed, implied))
    inherited *= scale
    # What no vintage explains, as when lives are a year or less, stays as it is.
    unexplained = np.where(implied == 0, np.nan_to_num(owed), 0.0)
    inherited[:, past.goods] += past.usual_mix * unexplained
    _record(accounts, data, scale, too_short, notes)

    base_depreciation = (inherited[0] + on_newest).sum(axis=0)
    latest_ages = range(1, max(len(past.recorded), 1) + 1)
    return Capital(
        investment=investment,
        life=life,
        inherited=inherited,
        goods=past.goods,
        history=np.array([past.vintage(age) * scale for age in latest_ages]),
        past_growth=past.growth,
        method=method,
        per_unit=ratio(base_depreciation, accounts.output) * economy.follows_output * (method == "per_unit"),
    )


def _service_lives(accounts: Accounts, data: CapitalData, investment: Array, notes: Notes) -> Array:
    is_known = ~np.isnan(data.service_life)
    if is_known[investment.any(axis=1)].all():
        notes.observed("service_lives", "as given for each capital good")
    else:
        notes.default("service_lives", f"{DEFAULT_LIFE:.0f} years, or by CPA division where the codes are CPA's")
    return np.where(is_known, data.service_life, cpa.by_division(accounts.divisions, cpa.SERVICE_LIFE, DEFAULT_LIFE))


def _lengthened(usual_life: Array, investment: Array, published: Array) -> tuple[Array, Mask]:
    """Lives by good and sector, and the sectors in which the usual ones are too short.

    There, the base year's investment alone would lose more than the published depreciation. It is made to lose half.
    """
    on_newest = (investment * charge(usual_life[:, None], 0)).sum(axis=0)
    too_short = on_newest > published
    factor = np.where(too_short, ratio(2 * on_newest, published, np.inf), 1.0)
    return usual_life[:, None] * factor, too_short


def _past_investment(data: CapitalData, investment: Array, life: Array, owed: Array, ages: Index) -> _Past:
    goods = np.union1d(np.flatnonzero(investment.any(axis=1)), data.history_goods)
    if not goods.size:
        goods = np.arange(len(investment))
    invested, life = investment[goods], life[goods]
    by_good = np.abs(invested).sum(axis=1, keepdims=True)
    usual_mix = ratio(by_good, by_good.sum(), 1 / len(goods))

    is_idle = ~(invested.sum(axis=0) > 0)  # with no investment to go by, the past looked like the whole economy's
    trend = np.where(is_idle, usual_mix * np.nan_to_num(owed), invested)
    charges_by_age = np.array([(trend * charge(life, age)).sum(axis=0) for age in ages.tolist()])
    steady_growth = np.where(is_idle, 0.0, _steady_growth(charges_by_age, owed, ages))
    growth = np.where(data.has_history, np.nan_to_num(data.past_growth), steady_growth)

    recorded = np.zeros((len(data.history), *trend.shape))
    recorded[:, np.searchsorted(goods, data.history_goods)] = data.history
    return _Past(goods, life, usual_mix, trend, recorded, data.has_history, growth)


def charge(life: Array, age: int | Index) -> Array:
    """The part of its cost that a vintage loses at this age."""
    charge: Array = np.clip(life - age, 0, 1) / life
    return charge


def _steady_growth(charges: Array, owed: Array, ages: Index) -> Array:
    """The growth at which past vintages, whose `charges` by age are this year's investment's, give `owed`."""
    low, high = np.full(len(owed), SLOWEST_GROWTH), np.full(len(owed), FASTEST_GROWTH)
    for _ in range(60):
        middle = (low + high) / 2
        too_much = (charges / (1 + middle) ** ages[:, None]).sum(axis=0) > owed
        low, high = np.where(too_much, middle, low), np.where(too_much, high, middle)
    return np.where(np.isnan(owed), DEFAULT_GROWTH, (low + high) / 2)


def _investment_by_sector(economy: Economy, data: CapitalData, figures: BaseFigures, notes: Notes) -> Array:
    accounts = economy.accounts
    totals = accounts.use[:, INVESTMENT]
    if is_published := not np.isnan(data.sector_investment).any() and data.sector_investment.sum() > 0:
        weights, source = data.sector_investment, "investment by sector"
    elif not np.isnan(data.depreciation).any() and data.depreciation.sum() > 0:
        weights, source = data.depreciation, "depreciation"
    else:
        weights, source = np.maximum(accounts.value_added, 0), "value added"
    if not weights.any():
        weights = accounts.output
    shares = weights / weights.sum()
    if data.investment is None and figures.is_used:
        is_informed = figures.has("government_investment") and not is_published
        how = source + ", and the series' for government and dwellings" * is_informed
        notes.estimated("investment_by_sector", f"sectors invest by {how}; each buys the goods that suit its industry")
        return suited_investment(economy, weights if is_published else with_known_investors(economy, weights, figures))
    if data.investment is None:
        notes.estimated("investment_by_sector", f"each capital good is spread over sectors in proportion to {source}")
        return np.outer(totals, shares)
    investment = gras(data.investment, totals)
    investment += np.outer(totals - investment.sum(axis=1), shares)
    moved = float(ratio(np.abs(investment - data.investment).sum(), np.abs(totals).sum()))
    if moved < 1e-4:
        notes.observed("investment_by_sector", "the published matrix")
    else:
        detail = f"the published matrix, changed by {moved:.2%} to fit the use table"
        notes.estimated("investment_by_sector", detail)
        if moved > 0.01:
            notes.warnings.append(f"investment_by_sector: {detail}")
    investment[np.abs(investment) < 1e-14 * accounts.gdp] = 0.0
    return investment


def _record(accounts: Accounts, data: CapitalData, scale: Array, too_short: Mask, notes: Notes) -> None:
    missing = np.isnan(data.depreciation) & (accounts.output > 0)
    if missing.any():
        notes.default(
            "depreciation",
            f"not published for {listing(pick(accounts.sectors, missing))}: computed from the investment history, or "
            f"from past investment that grew {DEFAULT_GROWTH:.0%} a year",
        )
    else:
        notes.observed("depreciation", "as published for each sector")
    longer = f"; lives were lengthened in {listing(pick(accounts.sectors, too_short))}" if too_short.any() else ""
    if data.has_history.any():
        used = scale[data.has_history]
        fitted = f"{used.min():.3f} to {used.max():.3f} to give the base year's depreciation{longer}"
        record = notes.observed if data.has_history[accounts.output > 0].all() else notes.estimated
        record("vintages", f"the investment history of {data.has_history.sum()} sectors, scaled by {fitted}")
    else:
        notes.default("vintages", f"a steady growth path for each sector that gives its depreciation{longer}")
