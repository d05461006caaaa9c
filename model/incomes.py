"""Who receives wages, operating surplus and transfers (book 5.4, eq. 5.20-5.22)."""

from dataclasses import dataclass

import numpy as np

from modis.model import cpa
from modis.model.accounts import HOUSEHOLD_GROUPS
from modis.model.arrays import Array, Codes, Mask, pick, ratio, times
from modis.model.economy import Economy
from modis.model.errors import InputError, listing
from modis.model.income_distribution import IncomeDistribution
from modis.model.notes import Notes
from modis.model.tax_schedules import Schedules

OWNERS = (*HOUSEHOLD_GROUPS, "corporations", "government")
WAGE_EARNERS, SELF_EMPLOYED, PENSIONERS, CORPORATIONS, STATE = range(len(OWNERS))
GROUPS = slice(len(HOUSEHOLD_GROUPS))

DEFAULT_EMPLOYER_RATE = 0.15
DEFAULT_HOUSEHOLD_SURPLUS = 0.25
DEFAULT_TRANSFERS = {"benefits": (WAGE_EARNERS, 0.05), "pensions": (PENSIONERS, 0.10)}  # shares of GDP


@dataclass(frozen=True)
class Transfers:
    """Government's transfers to households in the base year."""

    kinds: Codes
    amounts: Array  # (kinds, groups)


@dataclass(frozen=True)
class IncomeData:
    """What the accounts tell of incomes. NaN and None are not known."""

    wages: Array  # (m,), without employers' contributions
    mixed_income: Array  # (m,), gross
    wage_shares: Array  # (groups, m)
    surplus_shares: Array  # (owners, m)
    transfers: Transfers | None
    distribution: IncomeDistribution | None


@dataclass(frozen=True)
class Incomes:
    """The base year's incomes, and the fixed shares that divide them."""

    employer_rate: Array  # (m,)
    wage_shares: Array  # (groups, m)
    surplus_shares: Array  # (owners, m)
    wages: Array  # (m,)
    surplus: Array  # (m,), net
    transfers: Transfers
    distribution: IncomeDistribution
    has_distribution: bool

    @property
    def group_wages(self) -> Array:
        return self.wage_shares * self.wages

    @property
    def group_surplus(self) -> Array:
        return self.surplus_shares[GROUPS] * self.surplus

    @property
    def taxable_income(self) -> Array:
        return self.earned(self.wages, self.surplus) + self.taxable_transfers(self.transfers.amounts)

    def earned(self, wages: Array, surplus: Array) -> Array:
        """Each household group's part of the sectors' wages and operating surplus."""
        return times(self.wage_shares, wages) + times(self.surplus_shares[GROUPS], surplus)

    def taxable_transfers(self, transfers: Array) -> Array:
        total: Array = transfers.sum(axis=-2)
        return total


def calibrate_incomes(
    economy: Economy, data: IncomeData, depreciation: Array, schedules: Schedules, notes: Notes
) -> Incomes:
    accounts = economy.accounts
    active = accounts.output > 0

    def record(name: str, missing: Mask, observed: str, default: str) -> None:
        if not (missing & active).any():
            notes.observed(name, observed)
        else:
            where = "" if missing[active].all() else f", for {listing(pick(accounts.sectors, missing & active))}"
            notes.default(name, default + where)

    no_wages = np.isnan(data.wages)
    rate = np.where(no_wages, DEFAULT_EMPLOYER_RATE, ratio(accounts.wage_costs, data.wages, 1.0) - 1)
    record("employer_contributions", no_wages, "wage costs less wages", f"{DEFAULT_EMPLOYER_RATE:.0%} of wages")

    no_shares = np.isnan(data.wage_shares[0])
    wage_shares = np.where(no_shares, np.eye(len(HOUSEHOLD_GROUPS))[:, [WAGE_EARNERS]], data.wage_shares)
    record("wage_shares", no_shares, "as given for each sector", "all wages go to wage earners")

    gross_surplus = accounts.value_added - accounts.wage_costs - accounts.net_production_taxes
    no_shares = np.isnan(data.surplus_shares[0])
    surplus_shares = np.where(no_shares, _usual_owners(economy, data.mixed_income, gross_surplus), data.surplus_shares)
    if no_shares[active].any() and not np.isnan(data.mixed_income[active]).any():
        notes.estimated("surplus_shares", "the self-employed get mixed income's share of each sector's surplus")
    else:
        usual = f"households get {DEFAULT_HOUSEHOLD_SURPLUS:.0%} of market sectors' surplus, or a share by CPA division"
        record("surplus_shares", no_shares, "as given for each sector", usual)

    return Incomes(
        employer_rate=rate,
        wage_shares=wage_shares,
        surplus_shares=surplus_shares,
        wages=accounts.wage_costs / (1 + rate),
        surplus=gross_surplus - depreciation,
        transfers=_transfers(data.transfers, accounts.gdp, notes),
        distribution=_distribution(data.distribution, schedules, notes),
        has_distribution=data.distribution is not None,
    )


def _usual_owners(economy: Economy, mixed_income: Array, gross_surplus: Array) -> Array:
    accounts = economy.accounts
    usual = cpa.by_division(accounts.commodities, cpa.HOUSEHOLD_SURPLUS, DEFAULT_HOUSEHOLD_SURPLUS)
    households = usual[accounts.main_commodity]
    owner_occupied = households == 1
    observed = ~np.isnan(mixed_income) & ~owner_occupied
    households = np.where(observed, np.clip(ratio(mixed_income, gross_surplus), 0, 1), households)
    shares = np.zeros((len(OWNERS), len(households)))
    shares[np.where(owner_occupied, WAGE_EARNERS, SELF_EMPLOYED), np.arange(len(households))] = households
    shares[CORPORATIONS] = 1 - households
    return np.where(economy.is_government, np.eye(len(OWNERS))[:, [STATE]], shares)


def _transfers(given: Transfers | None, gdp: float, notes: Notes) -> Transfers:
    if given is not None:
        notes.observed("transfers", "as given by kind and household group")
        return given
    amounts = np.zeros((len(DEFAULT_TRANSFERS), len(HOUSEHOLD_GROUPS)))
    for kind, (group, share) in enumerate(DEFAULT_TRANSFERS.values()):
        amounts[kind, group] = share * gdp
    notes.default(
        "transfers", ", ".join(f"{kind} of {share:.0%} of GDP" for kind, (_, share) in DEFAULT_TRANSFERS.items())
    )
    return Transfers(tuple(DEFAULT_TRANSFERS), amounts)


def _distribution(given: IncomeDistribution | None, schedules: Schedules, notes: Notes) -> IncomeDistribution:
    if given is not None:
        notes.observed("income_distribution", f"{len(given.count)} intervals")
        return given
    if schedules.threshold.any() or schedules.allowance.any() or schedules.floor.any():
        raise InputError(
            "the income tax rules have thresholds, which need an income distribution: add that table to the "
            "base year's accounts (see docs/accounts.md)"
        )
    notes.default("income_distribution", "none, so only proportional taxes can be assessed, and all are in class 1")
    groups = np.arange(len(HOUSEHOLD_GROUPS))
    ones = np.ones(len(groups))
    return IncomeDistribution(groups, 0 * groups, 0 * ones, np.inf * ones, ones, ones)
