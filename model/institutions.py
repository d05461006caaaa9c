"""Income and capital accounts of the institutions, down to net lending (book 2.2, 5.4 and 5.7)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import HOUSEHOLD_GROUPS, INVESTMENT
from modis.model.arrays import Array, Codes, ratio, times, weigh
from modis.model.assumptions import VolumeAssumptions
from modis.model.households import HouseholdIncomes
from modis.model.incomes import CORPORATIONS, GROUPS, OWNERS, STATE, Incomes
from modis.model.national_accounts import NationalAccounts
from modis.model.sector_accounts import SectorAccounts
from modis.model.values import Values

INSTITUTIONS: Codes = (*OWNERS, "rest_of_world")


@dataclass(frozen=True)
class Institutions:
    households: dict[str, Array]  # item: (groups,)
    government: dict[str, Array]  # item: ()
    net_lending: Array  # (INSTITUTIONS,)


def institutional_accounts(
    incomes: Incomes,
    households: HouseholdIncomes,
    sectors: SectorAccounts,
    values: Values,
    totals: NationalAccounts,
    given: VolumeAssumptions,
) -> Institutions:
    """Owners share a sector's depreciation and investment as they share its surplus."""
    invested = weigh(values.purchasers_prices[..., INVESTMENT], given.investment)
    surplus, depreciation, investment = (
        times(incomes.surplus_shares, amount) for amount in (sectors.surplus, sectors.depreciation, invested)
    )
    disposable = households.disposable
    shares = ratio(disposable, disposable.sum(axis=-1, keepdims=True), 1 / len(HOUSEHOLD_GROUPS))
    consumed = shares * totals.value("household_consumption")[..., None]
    of_households = {
        "wages": times(incomes.wage_shares, sectors.wages),
        "operating_surplus": surplus[..., GROUPS],
        "transfers": given.transfers.sum(axis=-2),
        "direct_taxes": households.direct_taxes.sum(axis=-2),
        "disposable_income": disposable,
        "consumption": consumed,
        "saving": disposable - consumed,
        "depreciation": depreciation[..., GROUPS],
        "fixed_investment": investment[..., GROUPS],
        "net_lending": disposable - consumed + (depreciation - investment)[..., GROUPS],
    }
    revenue = {
        "net_product_taxes": totals.value("net_product_taxes"),
        "net_production_taxes": sectors.net_production_taxes.sum(axis=-1),
        "employer_contributions": (sectors.wage_costs - sectors.wages).sum(axis=-1),
        "direct_taxes": households.direct_taxes.sum(axis=(-1, -2)),
        "operating_surplus": surplus[..., STATE],
    }
    outlays = {"transfers": given.transfers.sum(axis=(-1, -2)), "consumption": totals.value("government_consumption")}
    saving = np.sum(list(revenue.values()), axis=0) - np.sum(list(outlays.values()), axis=0)
    of_government = (
        revenue
        | outlays
        | {
            "saving": saving,
            "depreciation": depreciation[..., STATE],
            "fixed_investment": investment[..., STATE],
            "net_lending": saving + (depreciation - investment)[..., STATE],
        }
    )
    corporations = (surplus + depreciation - investment)[..., CORPORATIONS]
    corporations = corporations - totals.value("npish_consumption") - totals.value("stock_change")
    others = np.stack(
        [corporations, of_government["net_lending"], totals.value("imports") - totals.value("exports")], axis=-1
    )
    return Institutions(of_households, of_government, np.concatenate([of_households["net_lending"], others], axis=-1))
