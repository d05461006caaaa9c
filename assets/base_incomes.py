import numpy as np

from modis.assets.stage import Outcome, stage
from modis.model.basics.arrays import pick
from modis.model.basics.notes import Notes
from modis.model.basics.settings import ConsumptionSettings, GroupSettings, Horizon
from modis.model.history.supplements import Carried
from modis.model.incomes.base_budget import Budget, with_carbon_price
from modis.model.incomes.base_direct_taxes import DirectTaxes
from modis.model.incomes.base_finances import Finances, calibrate_finances
from modis.model.incomes.budget_sources import Given
from modis.model.incomes.fitted_budget import calibrate_budget
from modis.model.incomes.fitted_incomes import DEFAULT_KINDS
from modis.model.incomes.households import base_motivating_income
from modis.model.incomes.income_shares import DEFAULT_TRANSFERS, GROUPS, OWNERS, Incomes
from modis.model.outcomes.income_groups import HouseholdData, IncomeGroups, calibrate_income_groups
from modis.model.outcomes.purposes import PurposeShares, fit_bridge
from modis.model.production.economy import Economy
from modis.model.production.emitters import Emitters
from modis.model.quantities.consumption import Consumption, ConsumptionData, ConsumptionForm, calibrate_consumption
from modis.model.taxes.statutory_rates import with_built_in
from modis.model.taxes.tax_definitions import warn_of_lookalikes, warn_of_new_schedules
from modis.model.taxes.tax_schedules import Schedules
from modis.warehouse.rows import Rows, crossed
from modis.warehouse.stage_tables import BASE_INCOMES


@stage(
    Incomes,
    Schedules,
    DirectTaxes,
    Budget,
    Finances,
    Consumption,
    PurposeShares,
    IncomeGroups,
    per_scenario=False,
    bundles=(Given,),
)
def base_incomes(
    given: Given,
    emitters: Emitters,
    households: HouseholdData,
    form: ConsumptionForm,
    consumption_data: ConsumptionData,
    consumption_settings: ConsumptionSettings,
    groups: GroupSettings,
    horizon: Horizon,
    carried: Carried,
) -> Outcome:
    """The base year's incomes, direct taxes and budgets, and the consumption function that returns that year."""
    notes, economy, archive, data, taxes = Notes(), given.economy, given.archive, given.data, given.taxes
    members = with_built_in(groups.members, economy)
    incomes, schedules, direct, budget = calibrate_budget(given, members, horizon.years, notes)
    budget = with_carbon_price(budget) if emitters.gases else budget
    finances = calibrate_finances(economy, given.tax_rules, budget, given.figures, given.finance_settings, notes)
    benefits = (
        data.transfers.names if data.transfers else DEFAULT_KINDS if given.figures.is_used else tuple(DEFAULT_TRANSFERS)
    )
    warn_of_lookalikes(
        archive, (*benefits, *taxes.by_commodity.names, *taxes.by_sector.names, *taxes.by_payer.names), notes
    )
    levied = np.asarray(schedules.in_force[0].any(axis=(1, 2, 3)))
    warn_of_new_schedules(archive, pick(schedules.taxes, levied), pick(schedules.taxes, ~levied), notes)
    income = base_motivating_income(incomes, direct, budget)
    consumption = calibrate_consumption(economy.accounts, consumption_data, consumption_settings, form, income, notes)
    purposes = fit_bridge(economy.accounts, consumption, households.bridge, notes)
    income_groups = calibrate_income_groups(incomes, consumption, purposes, households.budgets, notes)
    carried.mark(notes)
    tables = {BASE_INCOMES: lambda: _by_receiver(economy, incomes)}
    return Outcome(
        [incomes, schedules, direct, budget, finances, consumption, purposes, income_groups], tables, notes=notes
    )


def _by_receiver(economy: Economy, incomes: Incomes) -> Rows:
    surplus = incomes.surplus_shares * incomes.surplus
    wages = np.zeros(surplus.shape)
    wages[GROUPS] = incomes.group_wages
    keys = crossed(sector=economy.accounts.sectors, institution=OWNERS)
    return Rows(keys, {"wages": wages.T.ravel(), "operating_surplus": surplus.T.ravel()})
