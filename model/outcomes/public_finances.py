"""Government's revenue and expenditure by the items of ESA 2010, its debt, and the cycle."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import GOVERNMENT
from modis.model.basics.arrays import Array, weigh
from modis.model.basics.assumptions import DebtAssumptions, VolumeAssumptions, active
from modis.model.basics.notes import Check, identity
from modis.model.incomes.base_budget import ACCOUNTS, Budget
from modis.model.incomes.base_finances import COSTS, Finances, paid_and_received
from modis.model.incomes.income_shares import CORPORATIONS, Incomes
from modis.model.incomes.labour_market import unemployed
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes.current_prices import Values, size_of
from modis.model.outcomes.debt import Stocks, accumulated
from modis.model.outcomes.institutions import Institutions
from modis.model.outcomes.national_accounts import NationalAccounts
from modis.model.prices.carbon import TAX
from modis.model.production.economy import Economy
from modis.model.quantities.quantities import Quantities

REVENUE = (
    "indirect_taxes", "direct_taxes", "social_contributions", "sales", "property_income", "transfer_revenue",
    "capital_revenue",
)  # fmt: skip
EXPENDITURE = (
    *COSTS, "social_benefits", "interest", "subsidies", "other_current_expenditure", "government_investment",
    "other_capital_expenditure",
)  # fmt: skip


@dataclass(frozen=True)
class GovernmentFlows:
    """All that the items are sums of, in current prices."""

    taxes: Array  # (taxes,), as accrued
    corporate_taxes: Array  # (): the part of them that is direct, and that corporations pay
    transfers: Array  # (kinds,), to households
    other_transfers: Array  # (kinds, payer, receiver)
    interest: Array
    property_income: Array
    costs: Array  # (3,): government sectors' wage costs and inputs, and purchases from market producers
    consumption: Array
    gross_surplus: Array
    investment: Array


@dataclass(frozen=True)
class PublicFinances:
    """NaN is not known: a project of format 1 has no debt, and no labour force."""

    flows: GovernmentFlows
    items: dict[str, Array]  # in money
    stocks: Stocks
    unemployment_rate: Array  # a fraction
    output_gap: Array  # likewise


def esa_items(incomes: Incomes, finances: Finances, flows: GovernmentFlows) -> dict[str, Array]:
    """Sales are the residual that keeps government's consumption whole.

    sales = wages + purchases + benefits in kind + gross surplus - consumption
    """
    items = {name: flows.taxes @ weights for name, weights in finances.of_taxes.items()}
    items |= dict(zip(COSTS, np.moveaxis(weigh(flows.costs, finances.of_costs.T), -1, 0), strict=True))
    items["sales"] = sum(items[name] for name in COSTS) + flows.gross_surplus - flows.consumption
    for name, weights in finances.of_transfers.items():
        items[name] = items.get(name, 0.0) + np.tensordot(flows.other_transfers, weights, 3)
    recipients = np.array(incomes.transfers.follows, dtype=str)
    items |= {
        "household_taxes": items["direct_taxes"] - flows.corporate_taxes,
        "corporate_taxes": flows.corporate_taxes,
        "property_income": flows.property_income,
        "social_benefits": flows.transfers.sum(axis=-1),
        "pensions": flows.transfers @ (recipients == "old") if finances.opening else np.nan * flows.interest,
        "unemployment_benefits": flows.transfers @ (recipients == "unemployed")
        if finances.opening
        else np.nan * flows.interest,
        "interest": flows.interest,
        "government_investment": flows.investment,
    }
    revenue, expenditure = (np.sum([items[name] for name in side], axis=0) for side in (REVENUE, EXPENDITURE))
    balance = revenue - expenditure
    return {
        "revenue": revenue,
        **{name: items[name] for name in (*REVENUE, "vat", "household_taxes", "corporate_taxes", TAX) if name in items},
        "expenditure": expenditure,
        **{name: items[name] for name in (*EXPENDITURE, "pensions", "unemployment_benefits")},
        "balance": balance,
        "primary_balance": balance + flows.interest,
    }


def with_stocks(
    items: dict[str, Array], finances: Finances, given: DebtAssumptions, cyclical: Array, last: Stocks | None
) -> tuple[dict[str, Array], Stocks]:
    """The items with those that follow from the balance. `cyclical` is the part of it that the cycle explains.

    structural balance = balance - semi-elasticity * output gap * GDP - one-offs
    """
    balance = items["balance"]
    if finances.opening is None:
        stocks = Stocks(*[np.nan * balance] * len(Stocks.__annotations__))
    else:
        stocks = accumulated(finances.opening, balance, given, last)
    before = np.concatenate([np.nan * balance[:, :1] if last is None else last.debt + 0 * balance, stocks.debt], axis=1)
    return items | {
        "structural_balance": balance - cyclical - given.one_offs,
        "debt": stocks.debt,
        "assets": stocks.assets,
        "stock_flow_adjustment": stocks.debt - before[:, : balance.shape[1]] + balance,
    }, stocks


def public_finances(
    economy: Economy,
    incomes: Incomes,
    budget: Budget,
    finances: Finances,
    quantities: Quantities,
    values: Values,
    sectors: SectorAccounts,
    totals: NationalAccounts,
    institutions: Institutions,
    given: VolumeAssumptions,
    terms: DebtAssumptions,
    last: Stocks | None = None,
) -> PublicFinances:
    def of_government(item: str) -> Array:
        total: Array = institutions.items[item][..., ACCOUNTS].sum(axis=-1)
        return total

    paid, received = paid_and_received(len(budget.institutions))
    own, bought = economy.is_government, values.final[..., GOVERNMENT, :].sum(axis=-1)
    flows = GovernmentFlows(
        taxes=institutions.revenue.accrued,
        corporate_taxes=-institutions.items["direct_taxes"][..., CORPORATIONS],
        transfers=institutions.benefits,
        other_transfers=given.other_transfers,
        interest=np.tensordot(given.property_income, paid, 2),
        property_income=np.tensordot(given.property_income, received, 2) + institutions.dividends,
        costs=np.stack([sectors.wage_costs @ own, sectors.inputs @ own, bought], axis=-1),
        consumption=totals.value("government_consumption"),
        gross_surplus=of_government("operating_surplus") + of_government("depreciation"),
        investment=of_government("fixed_investment"),
    )
    gap = (1 + _output_gap(economy, finances, totals, given)) / terms.potential_output - 1
    cyclical = terms.semi_elasticity * gap * totals.value("gdp")
    items, stocks = with_stocks(esa_items(incomes, finances, flows), finances, terms, cyclical, last)
    without_work = unemployed(economy.accounts, incomes, quantities.flows.production.labour, active(given))
    return PublicFinances(flows, items, stocks, without_work / active(given), gap)


def _output_gap(economy: Economy, finances: Finances, totals: NationalAccounts, given: VolumeAssumptions) -> Array:
    """Government's own labour has no growth in productivity, since its output is measured by its costs.

    potential output = the base year's * labour force * trend productivity
    """
    accounts = economy.accounts
    at_cost = accounts.wage_costs @ economy.is_government / accounts.gdp
    index = given.labour_force * (at_cost + (1 - at_cost) * given.trend_productivity)
    gap: Array = totals.constant[..., 0] / (accounts.gdp / (1 + finances.output_gap) * index) - 1
    return gap


def stocks_left(result: PublicFinances) -> Stocks:
    return result.stocks


def check_finances(
    economy: Economy, finances: Finances, values: Values, institutions: Institutions, result: PublicFinances
) -> list[Check]:
    """A project of format 1 keeps the checks that it had."""
    if finances.opening is None:
        return []
    lending = institutions.items["net_lending"][..., ACCOUNTS].sum(axis=-1)
    return [identity("revenue_less_expenditure_is_lent", size_of(economy, values), result.items["balance"] - lending)]
