"""Government's accounts: taxes accrued and paid, and purchases by purpose (book 6.1-6.3)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import GOVERNMENT
from modis.model.arrays import Array, ratio, sum_by
from modis.model.assumptions import PaymentAssumptions, VolumeAssumptions
from modis.model.budget import Ledger
from modis.model.economy import Economy
from modis.model.households import HouseholdIncomes
from modis.model.programmes import Programmes
from modis.model.quantities import Quantities
from modis.model.sector_accounts import SectorAccounts
from modis.model.values import Values

PURPOSE_ITEMS = ("wage_costs", "purchases", "other_costs", "sales", "consumption", "fixed_investment")


@dataclass(frozen=True)
class TaxRevenue:
    """Each (taxes,), in the order of the ledger."""

    accrued: Array
    paid: Array


def tax_revenue(
    ledger: Ledger,
    values: Values,
    sectors: SectorAccounts,
    households: HouseholdIncomes,
    given: VolumeAssumptions,
    payments: PaymentAssumptions,
) -> TaxRevenue:
    """Taxes paid are linear in this year's and last year's accruals, plus the user's correction."""
    accrued = np.concatenate(
        [
            values.taxes,
            sectors.sector_taxes.sum(axis=-1),
            (sectors.wage_costs - sectors.wages).sum(axis=-1, keepdims=True),
            households.income_taxes.sum(axis=-1),
            given.given_tax.sum(axis=-1),
        ],
        axis=-1,
    )
    before = np.where(np.isnan(ledger.previous), accrued[:, :1], ledger.previous)
    previous = np.concatenate([before, accrued[:, :-1]], axis=1)
    paid = ledger.paid_same_year * accrued + (1 - ledger.paid_same_year) * previous + payments.tax_payment
    return TaxRevenue(accrued, paid)


def by_purpose(
    economy: Economy,
    programmes: Programmes,
    quantities: Quantities,
    values: Values,
    sectors: SectorAccounts,
    invested: tuple[Array, Array],
    given: VolumeAssumptions,
) -> tuple[Array, Array]:
    """Current and constant values, (lines of sectors and then of commodities, PURPOSE_ITEMS).

    `invested` is government's investment in each sector, current and constant. Purchases and employment are given
    for each line; the rest of a sector's costs, its sales and its investment keep their base-year division.
    """
    lines, bought, count = programmes.sectors, programmes.commodities, len(economy.accounts.sectors)
    flows, in_government = quantities.flows, economy.is_government[lines.code]

    def shares(amounts: Array) -> Array:
        return ratio(amounts, sum_by(amounts, lines.code, count)[..., lines.code], lines.share)

    employed, purchased = shares(given.government_employment * lines.share), shares(quantities.government_purchases)

    def items(wages: Array, inputs: Array, output: Array, non_market: Array, investment: Array, market: Array) -> Array:
        costs = [wages[..., lines.code] * employed, inputs[..., lines.code] * purchased]
        rest, sales, investment = (
            amount[..., lines.code] * lines.share
            for amount in (output - wages - inputs, output - non_market, investment)
        )
        of_sectors = np.stack([*costs, rest, sales, costs[0] + costs[1] + rest - sales, investment], axis=-1)
        is_purchase = np.isin(PURPOSE_ITEMS, ("purchases", "consumption"))
        of_commodities = (market[..., GOVERNMENT, bought.code] * bought.share)[..., None] * is_purchase
        return np.concatenate([of_sectors * in_government[:, None], of_commodities], axis=-2)

    labour = economy.accounts.wage_costs * flows.production.labour
    return (
        items(sectors.wage_costs, sectors.inputs, sectors.output, sectors.non_market, invested[0], values.final),
        items(
            labour,
            sectors.inputs_volume,
            sectors.output_volume,
            sectors.non_market_volume,
            invested[1],
            flows.final,
        ),
    )
