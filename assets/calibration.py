from modis.io_managers.stage import Outcome, stage
from modis.model.accounts import Accounts
from modis.model.activities import Activities
from modis.model.closure import Closure, choose_closure
from modis.model.depreciation import Capital, CapitalData, calibrate_capital
from modis.model.economy import Economy, build_economy
from modis.model.errors import Faults
from modis.model.layers import Layers
from modis.model.notes import Notes
from modis.model.price_classes import PriceFormation, price_formation
from modis.model.programmes import Programmes, PurposeData, calibrate_programmes
from modis.model.settings import BudgetSettings, Horizon, PriceSettings, ProductionSettings
from modis.model.supplements import Carried


@stage(Economy, PriceFormation, Closure, Capital, Programmes, per_scenario=False)
def calibration(
    accounts: Accounts,
    activities: Activities,
    layers: Layers,
    capital: CapitalData,
    purposes: PurposeData,
    horizon: Horizon,
    prices: PriceSettings,
    production: ProductionSettings,
    budget: BudgetSettings,
    carried: Carried,
) -> Outcome:
    """The structure of markets, prices, capital and government's purchases: one part for each submodel."""
    notes, faults = Notes(), Faults()
    economy = build_economy(accounts, activities, layers)
    parts: list[object] = [economy, calibrate_capital(accounts, capital, len(horizon.years), notes)]
    with faults.caught():
        parts.append(price_formation(economy, prices, notes))
    with faults.caught():
        parts.append(choose_closure(economy, production))
    with faults.caught():
        parts.append(calibrate_programmes(economy, purposes, budget, notes))
    faults.stop_if_any()
    carried.mark(notes)
    return Outcome(parts, notes=notes)
