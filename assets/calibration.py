from modis.io_managers.rule_files import Rules
from modis.io_managers.stage import Outcome, stage
from modis.model.accounts import Accounts
from modis.model.activities import Activities
from modis.model.closure import Closure, choose_closure
from modis.model.consumption import Consumption, ConsumptionData, calibrate_consumption
from modis.model.depreciation import Capital, CapitalData, calibrate_capital
from modis.model.economy import Economy, build_economy
from modis.model.errors import Faults
from modis.model.households import base_disposable_income
from modis.model.incomes import IncomeData, Incomes, calibrate_incomes
from modis.model.layers import Layers
from modis.model.notes import Notes
from modis.model.price_classes import PriceFormation, price_formation
from modis.model.product_taxes import ProductTaxes, net_tax_layer
from modis.model.settings import ConsumptionSettings, Horizon, PriceSettings, ProductionSettings
from modis.model.tax_schedules import Schedules, schedules_by_year


@stage(Economy, PriceFormation, Closure, ProductTaxes, Capital, Schedules, Incomes, Consumption, per_scenario=False)
def calibration(
    accounts: Accounts,
    activities: Activities,
    layers: Layers,
    capital_data: CapitalData,
    income_data: IncomeData,
    consumption_data: ConsumptionData,
    rules: Rules,
    horizon: Horizon,
    prices: PriceSettings,
    production: ProductionSettings,
    consumption: ConsumptionSettings,
) -> Outcome:
    """The parameters with which the model returns the base year: one part for each submodel."""
    notes, faults = Notes(), Faults()
    economy = build_economy(accounts, activities, layers)
    capital = calibrate_capital(accounts, capital_data, len(horizon.years), notes)
    parts: list[object] = [economy, capital, net_tax_layer(economy)]
    with faults.caught():
        parts.append(price_formation(economy, prices, notes))
    with faults.caught():
        parts.append(choose_closure(economy, production))
    with faults.caught():
        schedules = schedules_by_year(rules.schedules, horizon.years, notes)
        incomes = calibrate_incomes(economy, income_data, capital.base_depreciation, schedules, notes)
        disposable = base_disposable_income(incomes, schedules)
        parts += [schedules, incomes, calibrate_consumption(accounts, consumption_data, consumption, disposable, notes)]
    faults.stop_if_any()
    return Outcome(parts, notes=notes)
