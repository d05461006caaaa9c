"""Income and capital accounts of the institutions, down to net lending (book 2.2, 5.4, 5.7 and 6.3)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS, INVESTMENT
from modis.model.basics.arrays import Array, sum_by, times, weigh
from modis.model.basics.assumptions import (
    CapitalAssumptions,
    PaymentAssumptions,
    PriceAssumptions,
    VolumeAssumptions,
    active,
)
from modis.model.basics.notes import Check, identity
from modis.model.incomes.base_budget import ACCOUNTS, WORLD, Budget, net_received
from modis.model.incomes.base_direct_taxes import DirectTaxes
from modis.model.incomes.government_purchases import Programmes
from modis.model.incomes.households import HouseholdIncomes, household_incomes, taxpayers
from modis.model.incomes.income_shares import CORPORATIONS, GROUPS, STATE, Incomes
from modis.model.incomes.labour_market import unemployed, with_claimants
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.incomes.tax_micro_model import MacroRates
from modis.model.outcomes.current_prices import Values, size_of
from modis.model.outcomes.government_accounts import (
    PURPOSE_ITEMS,
    Taxed,
    TaxRevenue,
    by_purpose,
    in_current_prices,
    tax_revenue,
)
from modis.model.outcomes.group_consumption import consumption_response, consumption_shares
from modis.model.outcomes.national_accounts import NationalAccounts
from modis.model.production.economy import Economy
from modis.model.quantities.consumption import Consumption
from modis.model.quantities.quantities import Quantities
from modis.model.taxes.tax_definitions import PRODUCT_KINDS

# Government's revenue from each type of tax.
TAX_ITEMS = {
    "net_product_taxes": PRODUCT_KINDS,
    "net_production_taxes": ("sector",),
    "employer_contributions": ("employer",),
    "direct_taxes": ("income", "given", "employee", "profit"),
}


@dataclass(frozen=True)
class Institutions:
    items: dict[str, Array]  # each (institutions,); received is positive, down to disposable income
    households: HouseholdIncomes
    revenue: TaxRevenue
    benefits: Array  # (kinds,): the transfers to households, as paid
    dividends: Array  # (): what government gets from the corporations that it owns
    state_investment: Array  # (m,): government's investment in each sector
    purposes_by_account: Array  # (PURPOSE_ITEMS, accounts)
    consumption_response: Array  # (groups,): what each group's income has added to its real consumption


@dataclass(frozen=True)
class LastIncomes:
    """Of the year before the first."""

    accrued: Array  # (taxes,)
    consumption_response: Array  # (groups,)


def institutional_accounts(
    economy: Economy,
    incomes: Incomes,
    consumption: Consumption,
    programmes: Programmes,
    direct: DirectTaxes,
    budget: Budget,
    rates: MacroRates,
    quantities: Quantities,
    values: Values,
    sectors: SectorAccounts,
    totals: NationalAccounts,
    costs: PriceAssumptions,
    given: VolumeAssumptions,
    capital: CapitalAssumptions,
    payments: PaymentAssumptions,
    last: LastIncomes | None = None,
) -> Institutions:
    """Each institution's incomes, what it consumes and invests of them, and what it has left to lend."""
    labour = quantities.flows.production.labour
    taxpayer_index = taxpayers(economy.accounts, labour, given)
    without_work = unemployed(economy.accounts, incomes, labour, active(given))
    given = with_claimants(incomes, given, np.maximum(without_work, 0))
    households = household_incomes(incomes, rates, sectors, taxpayer_index, costs, given)
    profits, funded = incomes.surplus_shares[CORPORATIONS] * sectors.surplus, incomes.funded_rate * sectors.wages
    on_profits = direct.profit.accrued(payments.profit_tax_rate, profits)
    employers = sectors.employer_contributions - funded
    carbon = np.stack([values.carbon, sectors.carbon.sum(axis=-1)], axis=-1)
    taxed = Taxed(values.taxes, sectors.sector_taxes, employers, households, given.given_tax, on_profits, carbon)
    revenue = tax_revenue(budget.ledger, taxed, payments, last.accrued if last else None)
    dividends = np.maximum(profits - on_profits.sum(axis=-2), 0) @ budget.owned

    invested = capital.investment.weigh(values.final_prices[..., INVESTMENT, :])
    state_investment = incomes.investment_shares[STATE] * invested
    into_accounts = _into_accounts(programmes)
    amounts = in_current_prices(sectors, state_investment, values)
    by_account = by_purpose(economy, programmes, quantities, given, amounts, into_accounts)

    consumer_prices = values.final_prices[..., HOUSEHOLDS, :]
    last_response = last.consumption_response[:, 0] if last else 0.0
    response = consumption_response(consumption, households.motivating, consumer_prices, given, last_response)
    of_groups = consumption_shares(consumption, incomes, response) * totals.value("household_consumption")[..., None]

    shape = *taxpayer_index.shape[:-1], len(budget.institutions)
    book = _Bookkeeper(shape, _accounts_of_sectors(economy, programmes, into_accounts))
    items = {
        **_from_production(book, incomes, sectors, totals),
        **_taxes(book, budget, revenue, taxed, funded),
        **_transfers(book, budget, given, dividends),
    }
    items["disposable_income"] = np.sum(list(items.values()), axis=0)
    items["consumption"] = book.to(
        (GROUPS, of_groups),
        (CORPORATIONS, totals.value("npish_consumption")),
        (ACCOUNTS, by_account[..., PURPOSE_ITEMS.index("consumption"), :]),
    )
    items["saving"] = items["disposable_income"] - items["consumption"]
    items["depreciation"] = book.to_owners(incomes.depreciation_shares, sectors.depreciation)
    items["fixed_investment"] = book.to_owners(incomes.investment_shares, invested)
    items["stock_change"] = book.to((CORPORATIONS, totals.value("stock_change")))
    items["net_lending"] = items["saving"] + items["depreciation"] - items["fixed_investment"] - items["stock_change"]
    if budget.is_capital.any():
        items["capital_transfers"] = net_received(given.other_transfers[..., budget.is_capital, :, :].sum(axis=-3))
        items["net_lending"] = items.pop("net_lending") + items["capital_transfers"]
    benefits = given.transfers.sum(axis=-1)
    return Institutions(items, households, revenue, benefits, dividends, state_investment, by_account, response)


@dataclass(frozen=True)
class _Bookkeeper:
    """Makes an item of the accounts, with an amount for every institution."""

    shape: tuple[int, ...]  # (alternatives, years, institutions)
    accounts_of_sectors: Array  # (m, government accounts): their shares of what government owns in each sector

    def to(self, *entries: tuple[int | slice, Array]) -> Array:
        """From some institutions' amounts. The others have none."""
        item = np.zeros(self.shape)
        for institutions, amounts in entries:
            item[..., institutions] = amounts
        return item

    def to_owners(self, shares: Array, by_sector: Array) -> Array:
        """From the sectors' amounts, and the shares (owners, m) in which they are owned."""
        private = shares[: CORPORATIONS + 1].T
        government = self.accounts_of_sectors * shares[STATE, :, None]
        abroad = np.zeros(len(private))
        return weigh(by_sector, np.column_stack([private, government, abroad]))


def _into_accounts(programmes: Programmes) -> Array:
    """(lines of sectors and then of commodities, government accounts): one in each line's account."""
    account = np.concatenate([programmes.account_of(programmes.sectors), programmes.account_of(programmes.commodities)])
    into: Array = np.eye(len(programmes.accounts))[account]
    return into


def _accounts_of_sectors(economy: Economy, programmes: Programmes, into_accounts: Array) -> Array:
    lines = programmes.sectors
    shares = into_accounts[: len(lines.code)] * lines.share[:, None]
    return sum_by(shares.T, lines.code, len(economy.accounts.sectors)).T


def _from_production(
    book: _Bookkeeper, incomes: Incomes, sectors: SectorAccounts, totals: NationalAccounts
) -> dict[str, Array]:
    return {
        "wages": book.to((GROUPS, times(incomes.wage_shares, sectors.wages))),
        "operating_surplus": book.to_owners(incomes.surplus_shares, sectors.surplus),
        "net_imports": book.to((WORLD, totals.value("imports") - totals.value("exports"))),
    }


def _taxes(book: _Bookkeeper, budget: Budget, revenue: TaxRevenue, taxed: Taxed, funded: Array) -> dict[str, Array]:
    """Only direct taxes are debited, since the others are in prices and costs. Private funds are corporations."""
    items = {name: book.to((ACCOUNTS, collected(budget, revenue.accrued, name))) for name in TAX_ITEMS}
    items["employer_contributions"][..., CORPORATIONS] = funded.sum(axis=-1)
    on_incomes = taxed.households.income_taxes.sum(axis=-2) + taxed.households.contributions
    items["direct_taxes"][..., GROUPS] -= on_incomes + taxed.given[..., GROUPS].sum(axis=-2)
    items["direct_taxes"][..., CORPORATIONS] -= taxed.of_corporations
    return items


def _transfers(book: _Bookkeeper, budget: Budget, given: VolumeAssumptions, dividends: Array) -> dict[str, Array]:
    received = given.transfers.sum(axis=-2)
    paid = weigh(given.transfers.sum(axis=-1), budget.transfer_accounts)
    owned = book.to((CORPORATIONS, -dividends), (ACCOUNTS.start, dividends))
    return {
        "property_income": net_received(given.property_income) + owned,
        "transfers": book.to((GROUPS, received), (ACCOUNTS, -paid)),
        "other_transfers": net_received(given.other_transfers[..., ~budget.is_capital, :, :].sum(axis=-3)),
    }


def incomes_left(result: Institutions) -> LastIncomes:
    return LastIncomes(result.revenue.accrued, result.consumption_response)


def collected(budget: Budget, taxes: Array, item: str) -> Array:
    """Each account's part of one type of tax."""
    return weigh(taxes * budget.ledger.of(*TAX_ITEMS[item]), budget.ledger.accounts)


def check_institutions(economy: Economy, values: Values, totals: NationalAccounts, result: Institutions) -> list[Check]:
    size, items = size_of(economy, values), result.items
    return [
        identity("net_lending_sums_to_zero", size, items["net_lending"].sum(axis=-1)),
        identity(
            "institutions_add_up",
            size,
            items["consumption"][..., ACCOUNTS].sum(axis=-1) - totals.value("government_consumption"),
            items["disposable_income"][..., GROUPS] - result.households.disposable,
            items["direct_taxes"].sum(axis=-1),
        ),
    ]
