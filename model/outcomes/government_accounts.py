"""Government's accounts: taxes accrued and paid, and purchases by purpose (book 6.1-6.3)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import GOVERNMENT
from modis.model.basics.arrays import Array, Index, ratio, weigh
from modis.model.basics.assumptions import PaymentAssumptions, VolumeAssumptions
from modis.model.incomes.base_budget import Ledger
from modis.model.incomes.government_purchases import Programmes
from modis.model.incomes.households import HouseholdIncomes
from modis.model.incomes.income_shares import CORPORATIONS
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes.current_prices import Values
from modis.model.production.economy import Economy
from modis.model.quantities.quantities import Quantities

PURPOSE_ITEMS = ("wage_costs", "purchases", "other_costs", "sales", "consumption", "fixed_investment")
# The sectors' wage costs, inputs, output, non-market output and government's investment; and the final purchases.
Amounts = tuple[Array, Array, Array, Array, Array, Array]


@dataclass(frozen=True)
class TaxRevenue:
    """Each (taxes,), in the order of `Ledger.names`."""

    accrued: Array
    paid: Array


@dataclass(frozen=True)
class Taxed:
    """What each kind of tax yields, by those who pay it."""

    on_products: Array  # (taxes,)
    on_sectors: Array  # (taxes, m)
    employers: Array  # (m,): the contributions that government receives
    households: HouseholdIncomes
    given: Array  # (taxes, payers)
    on_profits: Array  # (taxes, m)
    carbon: Array  # (2,): the carbon price from households, and from the sectors

    @property
    def of_corporations(self) -> Array:
        """Their direct taxes."""
        paid: Array = self.given[..., CORPORATIONS].sum(axis=-1) + self.on_profits.sum(axis=(-2, -1))
        return paid


def accrued_taxes(ledger: Ledger, taxed: Taxed) -> Array:
    """In the order of the ledger."""
    employees = taxed.households.contributions.sum(axis=-1, keepdims=True)
    return np.concatenate(
        [
            taxed.on_products,
            taxed.on_sectors.sum(axis=-1),
            taxed.employers.sum(axis=-1, keepdims=True),
            taxed.households.income_taxes.sum(axis=-1),
            taxed.given.sum(axis=-1),
            employees[..., : ledger.kinds.count("employee")],
            taxed.on_profits.sum(axis=-1),
            taxed.carbon[..., : ledger.carbon_lines],
        ],
        axis=-1,
    )


def tax_revenue(ledger: Ledger, taxed: Taxed, payments: PaymentAssumptions, before: Array | None) -> TaxRevenue:
    """Taxes paid are linear in this year's and last year's accruals, plus the user's correction.

    `before` accrued in the year before the first. Without it, the first is the base year.
    """
    accrued = accrued_taxes(ledger, taxed)
    if before is None:
        before = np.where(np.isnan(ledger.previous), accrued[:, :1], ledger.previous)
    previous = np.concatenate([before + 0 * accrued[:, :1], accrued[:, :-1]], axis=1)
    paid = ledger.paid_same_year * accrued + (1 - ledger.paid_same_year) * previous + payments.tax_payment
    return TaxRevenue(accrued, paid)


def by_purpose(
    economy: Economy,
    programmes: Programmes,
    quantities: Quantities,
    given: VolumeAssumptions,
    amounts: Amounts,
    into: Array,
) -> Array:
    """Government's costs, sales and investment by purpose or by account: (PURPOSE_ITEMS, columns of `into`).

    `into` has a row for each line of the sectors, and then of the commodities, and says which column it counts in.
    """
    of_sectors, of_commodities = programmes.sectors, programmes.commodities
    in_government = np.flatnonzero(economy.is_government[of_sectors.code])
    lines = _Lines(of_sectors.code[in_government], of_sectors.share[in_government])
    employment = given.government_employment[..., in_government] * lines.share
    purchases = quantities.government_purchases[..., in_government]
    items = weigh(_of_sectors(lines, amounts, employment, purchases), into[in_government])

    final_purchases = amounts[-1]
    from_market = final_purchases[..., GOVERNMENT, of_commodities.code] * of_commodities.share
    from_market = weigh(from_market, into[len(of_sectors.code) :])
    for item in ("purchases", "consumption"):
        items[..., PURPOSE_ITEMS.index(item), :] += from_market
    return items


@dataclass(frozen=True)
class _Lines:
    """The government sectors, divided by purpose and account."""

    sector: Index
    share: Array  # of the sector, in the base year

    def shares_of(self, volumes: Array) -> Array:
        """Each line's part of its sector's volume; or its base-year share, if the sector has none."""
        same_sector = 1.0 * (self.sector[:, None] == self.sector)
        return ratio(volumes, weigh(volumes, same_sector), self.share)


def _of_sectors(lines: _Lines, amounts: Amounts, employment: Array, purchases: Array) -> Array:
    """(PURPOSE_ITEMS, lines). Employment and purchases are given for each line. The rest keeps its base-year shares."""
    wage_costs, inputs, output, non_market, investment = (each[..., lines.sector] for each in amounts[:-1])
    own_wage_costs = wage_costs * lines.shares_of(employment)
    own_purchases = inputs * lines.shares_of(purchases)
    other_costs = (output - wage_costs - inputs) * lines.share
    sales = (output - non_market) * lines.share
    consumption = own_wage_costs + own_purchases + other_costs - sales
    return np.stack([own_wage_costs, own_purchases, other_costs, sales, consumption, investment * lines.share], axis=-2)


def in_current_prices(sectors: SectorAccounts, invested: Array, values: Values) -> Amounts:
    return sectors.wage_costs, sectors.inputs, sectors.output, sectors.non_market, invested, values.final
