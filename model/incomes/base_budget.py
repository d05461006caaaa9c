"""The base year's government accounts, and the given flows between institutions (book 2.2 and 6.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS
from modis.model.basics.arrays import Array, Codes, Mask, ratio
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import Faults, unknown
from modis.model.basics.settings import BudgetSettings
from modis.model.incomes.base_direct_taxes import DirectTaxes
from modis.model.incomes.government_purchases import government_accounts
from modis.model.incomes.income_shares import CORPORATIONS, Incomes
from modis.model.prices.carbon import TAX
from modis.model.taxes.named_taxes import TaxRules
from modis.model.taxes.product_taxes import ProductTaxes
from modis.model.taxes.profit_taxes import PAID_SAME_YEAR
from modis.model.taxes.tax_definitions import (
    EMPLOYEE,
    EMPLOYER,
    OTHER,
    Archive,
    Named,
    TaxData,
    TaxEntry,
    TransferEntry,
)
from modis.model.taxes.tax_schedules import Schedules

PROPERTY_INCOME, UNEXPLAINED = "property_income", "unexplained"
# Kinds of other transfers that are no income, but go to the capital account
CAPITAL_REVENUE, CAPITAL_SPENDING, CAPITAL_ABROAD = CAPITAL_KINDS = ("capital_revenue", "capital_spending", "capital")
# Institutions are the household groups, corporations, the government accounts, and the rest of the world.
ACCOUNTS, WORLD = slice(CORPORATIONS + 1, -1), -1


@dataclass(frozen=True)
class FlowData:
    """Property income and other transfers, as the accounts list them."""

    kinds: Codes
    payers: Codes
    receivers: Codes
    amounts: Array


@dataclass(frozen=True)
class Ledger:
    """Every tax: on products, on production, employers' contributions, on incomes, given, employees' and on profits."""

    names: Codes
    kinds: Codes
    accounts: Array  # (taxes, accounts), shares
    paid_same_year: Array
    previous: Array  # accrued in the year before the base year; NaN is as in the base year
    carbon_lines: int = 0  # the last two taxes are the carbon price, where there are emission accounts

    def of(self, *kinds: str) -> Mask:
        return np.isin(np.array(self.kinds), kinds)


@dataclass(frozen=True)
class Budget:
    institutions: Codes
    ledger: Ledger
    transfer_accounts: Array  # (kinds of transfer, accounts), shares
    property_income: Array  # (payer, receiver)
    other_transfers: Named  # (kinds, payer, receiver)
    is_capital: Mask  # for each of those kinds
    owned: Array  # (m,): the part of corporations' surplus after tax that government receives as dividends and rents

    @property
    def accounts(self) -> Codes:
        return self.institutions[ACCOUNTS]


def net_received(flows: Array) -> Array:
    """For each institution, from a matrix of payers by receivers."""
    net: Array = flows.sum(axis=-2) - flows.sum(axis=-1)
    return net


def tax_ledger(
    products: ProductTaxes,
    rules: TaxRules,
    schedules: Schedules,
    direct: DirectTaxes,
    incomes: Incomes,
    archive: Archive,
    data: TaxData,
    settings: BudgetSettings,
) -> Ledger:
    """List every tax, with the accounts that receive it and the timing of its payment."""
    taxes = [
        *zip(products.names, products.kinds, strict=True),
        *((name, "sector") for name in rules.sector_taxes.names),
        (EMPLOYER, "employer"),
        *((name, "income") for name in schedules.taxes),
        *((name, "given") for name in direct.given.names),
        *([] if np.isnan(incomes.unemployment) else [(EMPLOYEE, "employee")]),
        *((name, "profit") for name in direct.profit.names),
    ]
    names, kinds = zip(*taxes, strict=True)
    accounts = government_accounts(settings)
    faults = Faults()
    _check_names(names, kinds, data, faults)
    entries = [[entry for entry in archive.taxes if (entry.tax, entry.kind) == tax] for tax in taxes]
    shares = _account_shares(entries, accounts, faults)
    faults.stop_if_any()
    usual = [PAID_SAME_YEAR if kind == "profit" else 1.0 for kind in kinds]
    paid_same_year = [own[0].paid_same_year if own else part for own, part in zip(entries, usual, strict=True)]
    previous = [np.nan if (figures := data.revenue.get(name)) is None else figures[1] for name in names]
    return Ledger(names, kinds, shares, np.array(paid_same_year), np.array(previous))


def with_carbon_price(budget: Budget) -> Budget:
    """Households pay it as a tax on their fuel, and sectors as one on production. It goes to the first account."""
    old, kinds = budget.ledger, ("quantity_trade", "sector")
    ledger = Ledger(
        names=(*old.names, TAX, TAX),
        kinds=(*old.kinds, *kinds),
        accounts=np.vstack([old.accounts, np.eye(len(budget.accounts))[[0, 0]]]),
        paid_same_year=np.append(old.paid_same_year, np.ones(len(kinds))),
        previous=np.append(old.previous, np.zeros(len(kinds))),
        carbon_lines=len(kinds),
    )
    return replace(budget, ledger=ledger)


def _check_names(names: Codes, kinds: Codes, data: TaxData, faults: Faults) -> None:
    for name in {name for name in names if names.count(name) > 1} - {OTHER}:
        faults.add(f"two taxes of different kinds are called {name}; rename one of them")
    for name in data.revenue.names:
        if name not in names or name == OTHER:
            faults.add(f"the table of tax revenues: {unknown('tax', name, set(names) - {OTHER})}")
        elif not np.isnan(data.revenue_of(name)) and kinds[names.index(name)] in ("given", "employer", "employee"):
            faults.add(f"the table of tax revenues: that of {name} follows from its amounts by payer, or from wages")


def _account_shares(
    entries: Sequence[Sequence[TaxEntry | TransferEntry]], accounts: Vocabulary, faults: Faults
) -> Array:
    """(taxes or transfers, accounts). What names no account belongs to the first."""
    shares = np.zeros((len(entries), len(accounts.codes)))
    for row, named in zip(shares, entries, strict=True):
        for entry in named:
            with faults.caught(entry.place):
                row[accounts.find(entry.account) if entry.account else 0] += entry.share
    return ratio(shares, shares.sum(axis=1, keepdims=True), np.eye(len(accounts.codes))[0])


def listed_budget(
    incomes: Incomes, ledger: Ledger, archive: Archive, listed: FlowData, settings: BudgetSettings
) -> Budget:
    """With the flows that the accounts list."""
    accounts = government_accounts(settings)
    institutions = Vocabulary("institution", (*HOUSEHOLD_GROUPS, "corporations", *accounts.codes, "rest_of_world"))
    faults, size = Faults(), len(institutions.codes)
    flows = {kind: np.zeros((size, size)) for kind in sorted({*listed.kinds, PROPERTY_INCOME, OTHER})}
    for kind, payer, receiver, amount in zip(
        listed.kinds, listed.payers, listed.receivers, listed.amounts, strict=True
    ):
        with faults.caught("the table of flows between institutions"):
            flows[kind][institutions.find(payer), institutions.find(receiver)] += amount
    entries = [[entry for entry in archive.transfers if entry.transfer == kind] for kind in incomes.transfers.kinds]
    transfer_accounts = _account_shares(entries, accounts, faults)
    faults.stop_if_any()
    property_income = flows.pop(PROPERTY_INCOME)
    other, owned = Named(tuple(flows), np.array(list(flows.values()))), np.zeros(len(incomes.wages))
    is_capital = np.zeros(len(flows), dtype=bool)
    return Budget(institutions.codes, ledger, transfer_accounts, property_income, other, is_capital, owned)
