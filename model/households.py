"""The household groups' incomes after direct taxes (book 5.4, eq. 5.11 and 6.1)."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import HOUSEHOLD_GROUPS, Accounts
from modis.model.arrays import Array, ratio
from modis.model.assumptions import TaxAssumptions, VolumeAssumptions
from modis.model.direct_taxes import MacroRates, macro_rates
from modis.model.incomes import WAGE_EARNERS, Incomes
from modis.model.sector_accounts import SectorAccounts
from modis.model.tax_schedules import Schedules


@dataclass(frozen=True)
class HouseholdIncomes:
    direct_taxes: Array  # (taxes, groups)
    disposable: Array  # (groups,)


def taxpayers(accounts: Accounts, labour: Array, population: Array) -> Array:
    """The index of each group's taxpayers. Wage earners follow employment, and the others the population."""
    weights = (
        accounts.employment
        if not np.isnan(accounts.employment[accounts.wage_costs != 0]).any()
        else accounts.wage_costs
    )
    weights = np.nan_to_num(weights)
    index = np.repeat(population[..., None], len(HOUSEHOLD_GROUPS), axis=-1)
    index[..., WAGE_EARNERS] = ratio((labour * weights).sum(axis=-1), weights.sum(), population)
    return index


def household_incomes(
    incomes: Incomes,
    rates: MacroRates,
    sectors: SectorAccounts,
    taxpayer_index: Array,
    price_level: Array,
    given: VolumeAssumptions,
) -> HouseholdIncomes:
    earned = incomes.earned(sectors.wages, sectors.surplus)
    anchor = incomes.taxable_income * taxpayer_index * price_level[..., None]
    taxes = rates.accrued(earned + incomes.taxable_transfers(given.transfers), anchor)
    return HouseholdIncomes(taxes, earned + given.transfers.sum(axis=-2) - taxes.sum(axis=-2))


def base_disposable_income(incomes: Incomes, schedules: Schedules) -> Array:
    """Each group's disposable income under the base year's rules."""
    one = np.ones((1, 1))
    base = TaxAssumptions(
        price_level=one,
        population=one,
        wage_rate=np.ones((1, 1, len(incomes.wages))),
        transfers=incomes.transfers.amounts[None, None],
        income_tax_rate=schedules.rate[None, :1],
        income_tax_threshold=schedules.threshold[None, :1],
        income_tax_allowance=schedules.allowance[None, :1],
        income_tax_floor=schedules.floor[None, :1],
    )
    taxes = macro_rates(schedules, incomes, base).average[0, 0].sum(axis=0) * incomes.taxable_income
    disposable: Array = incomes.earned(incomes.wages, incomes.surplus) + incomes.transfers.amounts.sum(axis=0) - taxes
    return disposable
