"""Who receives wages, operating surplus and transfers (book 5.4)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modis.model.accounts import cpa
from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS
from modis.model.basics.arrays import Array, Codes, Index, Mask, pick, ratio, sum_by, times, weigh
from modis.model.basics.errors import InputError, listing
from modis.model.basics.notes import Notes
from modis.model.basics.settings import IncomeSettings
from modis.model.production.capital import Capital
from modis.model.production.economy import Economy
from modis.model.taxes.income_distribution import IncomeDistribution
from modis.model.taxes.tax_definitions import Archive, Named

OWNERS = (*HOUSEHOLD_GROUPS, "corporations", "government")
WAGE_EARNERS, SELF_EMPLOYED, PENSIONERS, CORPORATIONS, STATE = range(len(OWNERS))
GROUPS = slice(len(HOUSEHOLD_GROUPS))

# The rows and columns of sector accounts.
TRANSACTIONS = (
    "operating_surplus",
    "depreciation",
    "fixed_investment",
    "direct_taxes",
    "social_benefits",
    "property_income",
    "other_transfers",
    "net_lending",
    "employer_contributions",  # what government receives of them
    "gdp",  # of the revision that the figures belong to
)
REPORTERS = ("households", "corporations", "government", "rest_of_world")

DEFAULT_EMPLOYER_RATE = 0.15
DEFAULT_HOUSEHOLD_SURPLUS = 0.25
DEFAULT_TRANSFERS = {"benefits": (WAGE_EARNERS, 0.05), "pensions": (PENSIONERS, 0.10)}  # shares of GDP


@dataclass(frozen=True)
class IncomeData:
    """What the accounts tell of incomes. NaN and None are not known."""

    wages: Array  # (m,), without employers' contributions
    mixed_income: Array  # (m,), gross
    wage_shares: Array  # (groups, m)
    surplus_shares: Array  # (owners, m)
    transfers: Named | None  # (kinds, groups)
    distribution: IncomeDistribution | None
    sector_accounts: Array  # (TRANSACTIONS, REPORTERS)

    def reported(self, transaction: str, by: str) -> float:
        return float(self.sector_accounts[TRANSACTIONS.index(transaction), REPORTERS.index(by)])


@dataclass(frozen=True)
class Transfers:
    """Government's transfers to households."""

    kinds: Codes
    amounts: Array  # (kinds, groups) in the base year
    taxable: Mask
    motivating: Mask  # false for what reimburses consumption that government finances (see eq. 5.21)
    indexation: Codes
    follows: Codes  # for each kind, one of `RECIPIENTS`, or nothing

    @cached_property
    def to_unemployed(self) -> Mask:
        return np.isin(np.array(self.follows, dtype=str), "unemployed")


@dataclass(frozen=True)
class Incomes:
    """The base year's incomes, and the fixed shares that divide them."""

    employer_rate: Array  # (m,)
    wage_shares: Array  # (groups, m)
    surplus_shares: Array  # (owners, m)
    depreciation_shares: Array  # (owners, m)
    investment_shares: Array  # (owners, m)
    wages: Array  # (m,)
    surplus: Array  # (m,), net
    transfers: Transfers
    distribution: IncomeDistribution
    has_distribution: bool
    marginal_tax_on: str
    funded_rate: Array  # (m,): the part of `employer_rate` that private funds receive
    employee_rate: float = 0.0
    tax_elasticity: float = np.nan  # of the default income tax, to income per taxpayer; NaN where a schedule applies
    unemployment: float = np.nan  # of the labour force; NaN in a project without one
    unspent: int = -1  # the kind of other transfer that is the pension adjustment, if there is one

    @cached_property
    def corporate_surplus(self) -> Array:
        surplus: Array = self.surplus_shares[CORPORATIONS] * self.surplus
        return surplus

    @cached_property
    def group_wages(self) -> Array:
        return self.wage_shares * self.wages

    @cached_property
    def group_surplus(self) -> Array:
        return self.surplus_shares[GROUPS] * self.surplus

    @cached_property
    def taxable_income(self) -> Array:
        return self.earned(self.wages, self.surplus) + self.taxable_transfers(self.transfers.amounts)

    @cached_property
    def heads(self) -> Array:
        """What a new transfer is spread by: each group's taxpayers, or its income where they are not known."""
        taxpayers = sum_by(self.distribution.count, self.distribution.group, len(HOUSEHOLD_GROUPS))
        return taxpayers if self.has_distribution else np.maximum(self.taxable_income, 0)

    def earned(self, wages: Array, surplus: Array) -> Array:
        """Each household group's income from production (book, eq. 5.20).

            earned = sum over sectors of (wage share * wages + surplus share * net operating surplus)

        The shares are F_W and F_E. The book's third term shares out transfers; here they are given by group.
        """
        return times(self.wage_shares, wages) + times(self.surplus_shares[GROUPS], surplus)

    def taxable_transfers(self, transfers: Array) -> Array:
        """The transfers in a group's gross taxable income (book, eq. 5.22).

            gross taxable income = earned + sum of the kinds of transfer that are taxable

        Returns the sum, from `transfers` (kinds, groups).
        """
        return weigh(self.transfers.taxable.astype(np.float64), transfers)

    def motivating_transfers(self, transfers: Array) -> Array:
        """The transfers in a group's consumption-motivating income (book, eq. 5.21).

            motivating income = earned + sum of the kinds of transfer that do not just reimburse consumption

        Returns the sum, from `transfers` (kinds, groups).
        """
        return weigh(self.transfers.motivating.astype(np.float64), transfers)


def calibrate_incomes(
    economy: Economy,
    data: IncomeData,
    capital: Capital,
    archive: Archive,
    settings: IncomeSettings,
    divisions: Index,
    notes: Notes,
) -> Incomes:
    """`divisions` (m,) are those of CPA by which a sector has its usual owners."""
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
    owners = np.where(
        no_shares, _usual_owners(economy, divisions, data.mixed_income, gross_surplus), data.surplus_shares
    )
    if not np.isnan(data.reported("operating_surplus", "households")):
        notes.estimated("surplus_shares", "scaled to the sector accounts")
    elif no_shares[active].any() and not np.isnan(data.mixed_income[active]).any():
        notes.estimated("surplus_shares", "the self-employed get mixed income's share of each sector's surplus")
    else:
        usual = f"households get {DEFAULT_HOUSEHOLD_SURPLUS:.0%} of market sectors' surplus, or a share by CPA division"
        record("surplus_shares", no_shares, "as given for each sector", usual)

    surplus, wages = gross_surplus - capital.base_depreciation, accounts.wage_costs / (1 + rate)
    to_government = ratio(data.reported("employer_contributions", "government"), rate @ wages, 1.0)
    return Incomes(
        employer_rate=rate,
        wage_shares=wage_shares,
        surplus_shares=_fit_shares(owners, surplus, data, "operating_surplus"),
        depreciation_shares=_fit_shares(owners, capital.base_depreciation, data, "depreciation"),
        investment_shares=_fit_shares(owners, capital.investment.sum(axis=0), data, "fixed_investment"),
        wages=wages,
        surplus=surplus,
        transfers=calibrate_transfers(data, archive, accounts.gdp, notes),
        distribution=_distribution(data.distribution, notes),
        has_distribution=data.distribution is not None,
        marginal_tax_on=settings.marginal_tax_on,
        funded_rate=rate * np.nan_to_num(1 - np.clip(to_government, 0, 1)),
    )


def _usual_owners(economy: Economy, divisions: Index, mixed_income: Array, gross_surplus: Array) -> Array:
    households = cpa.by_division(divisions, cpa.HOUSEHOLD_SURPLUS, DEFAULT_HOUSEHOLD_SURPLUS)
    owner_occupied = households == 1
    observed = ~np.isnan(mixed_income) & ~owner_occupied
    households = np.where(observed, np.clip(ratio(mixed_income, gross_surplus), 0, 1), households)
    shares = np.zeros((len(OWNERS), len(households)))
    shares[np.where(owner_occupied, WAGE_EARNERS, SELF_EMPLOYED), np.arange(len(households))] = households
    shares[CORPORATIONS] = 1 - households
    return np.where(economy.is_government, np.eye(len(OWNERS))[:, [STATE]], shares)


def _fit_shares(owners: Array, amounts: Array, data: IncomeData, transaction: str) -> Array:
    """Households' and government's shares, at the totals of the sector accounts."""
    shares = owners
    for reporter in ("households", "government"):
        target = data.reported(transaction, reporter)
        shares, miss = moved_shares(shares, amounts, reporter, target)
        if abs(miss) > 1e-9 * np.abs(amounts).sum():
            raise InputError(
                f"the sector accounts give {reporter} {transaction} of {target:,.6g}, but the supply and use tables "
                f"leave room for {target - miss:,.6g}; is it net, and in the same unit?"
            )
    return shares


def moved_shares(owners: Array, amounts: Array, reporter: str, target: float) -> tuple[Array, float]:
    """Move households' or government's shares towards a total; corporations have the rest. Also return the miss.

    A share that is too large shrinks in proportion. One that is too small takes a common part of corporations'
    share: for households, in the sectors where they have a share already.
    """
    shares, rows = owners.copy(), GROUPS if reporter == "households" else slice(STATE, None)
    own = shares[rows]
    miss = target - float((own @ amounts).sum())
    if np.isnan(target) or abs(miss) <= 1e-12 * np.abs(amounts).sum():
        return shares, 0.0
    # A sector's amount may be negative, so both ways of moving can bring the total nearer.
    among_members = ratio(own, own.sum(axis=0), 1.0 * (reporter == "government"))
    giving_up = -own * (amounts * miss < 0)
    taking_over = among_members * shares[CORPORATIONS] * (amounts * miss > 0)
    for direction in (giving_up, taking_over):
        step = float(np.clip(ratio(miss, (direction @ amounts).sum()), 0, 1))
        shares[rows] += step * direction
        shares[CORPORATIONS] -= step * direction.sum(axis=0)
        miss -= step * float((direction @ amounts).sum())
    return shares, miss


def calibrate_transfers(data: IncomeData, archive: Archive, gdp: float, notes: Notes) -> Transfers:
    """The accounts' kinds of transfer, and those that only the rules have, which start from nothing."""
    given, total = data.transfers, data.reported("social_benefits", "households")
    if given is not None:
        notes.observed("transfers", "as given by kind and household group")
    else:
        usual = np.zeros((len(DEFAULT_TRANSFERS), len(HOUSEHOLD_GROUPS)))
        for kind, (group, share) in enumerate(DEFAULT_TRANSFERS.values()):
            usual[kind, group] = share
        given = Named(tuple(DEFAULT_TRANSFERS), usual * (gdp if np.isnan(total) else total / usual.sum()))
        if np.isnan(total):
            shares = (f"{kind} of {share:.0%} of GDP" for kind, (_, share) in DEFAULT_TRANSFERS.items())
            notes.default("transfers", ", ".join(shares))
        else:
            notes.estimated("transfers", "the sector accounts' social benefits, two thirds of them as pensions")
    entries = {entry.transfer: entry for entry in archive.transfers}
    kinds = tuple(sorted({*given.names, *entries}))
    amounts = np.zeros((len(kinds), len(HOUSEHOLD_GROUPS)))
    amounts[[kinds.index(kind) for kind in given.names]] = given.values
    return Transfers(
        kinds=kinds,
        amounts=amounts,
        taxable=np.array([kind not in entries or entries[kind].taxable for kind in kinds]),
        motivating=np.array([kind not in entries or entries[kind].motivates_consumption for kind in kinds]),
        indexation=tuple(entries[kind].indexation if kind in entries else "prices" for kind in kinds),
        follows=tuple(entries[kind].follows if kind in entries else "" for kind in kinds),
    )


def _distribution(given: IncomeDistribution | None, notes: Notes) -> IncomeDistribution:
    if given is not None:
        notes.observed("income_distribution", f"{len(given.count)} intervals")
        return given
    notes.default("income_distribution", "none, so only proportional taxes can be assessed, and all are in class 1")
    groups = np.arange(len(HOUSEHOLD_GROUPS))
    ones = np.ones(len(groups))
    return IncomeDistribution(groups, 0 * groups, 0 * ones, np.inf * ones, ones, ones)
