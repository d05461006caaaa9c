from collections.abc import Callable
from dataclasses import replace

import numpy as np

from modis.assets.stage import Outcome, stage
from modis.model.accounts.emissions import EmissionData
from modis.model.accounts.layers import Layers
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import pick
from modis.model.basics.errors import Faults
from modis.model.basics.notes import Notes
from modis.model.basics.settings import (
    BudgetSettings,
    DepreciationSettings,
    EmissionSettings,
    Horizon,
    IndustrySettings,
    ModagSettings,
    PriceSettings,
    ProductionSettings,
)
from modis.model.behaviour.block import BaseYear, Behaviour
from modis.model.behaviour.fitting import calibrate_behaviour, reshaped
from modis.model.behaviour.parameters import Parameters
from modis.model.behaviour.written import Written
from modis.model.history.supplements import Carried
from modis.model.incomes.government_purchases import Programmes, PurposeData, calibrate_programmes
from modis.model.outcomes.industry_groups import exposure, industry_groups
from modis.model.prices.price_classes import PriceFormation, price_formation
from modis.model.production.activities import Activities
from modis.model.production.capital import Capital, CapitalData, calibrate_capital
from modis.model.production.economy import Economy, build_economy
from modis.model.production.emitters import Emitters, calibrate_emitters
from modis.model.production.given_production import Closure, choose_closure
from modis.model.quantities.consumption import ConsumptionForm
from modis.model.series.base_figures import BaseFigures
from modis.warehouse.columns import Table
from modis.warehouse.rows import Listed, Rows
from modis.warehouse.stage_tables import BASE_CAPITAL, CALIBRATION
from modis.warehouse.tables import INDUSTRIES


@stage(Economy, PriceFormation, Closure, Capital, Programmes, Behaviour, ConsumptionForm, Emitters, per_scenario=False)
def calibration(
    accounts: Accounts,
    activities: Activities,
    layers: Layers,
    figures: BaseFigures,
    capital_data: CapitalData,
    purposes: PurposeData,
    emissions: EmissionData,
    horizon: Horizon,
    prices: PriceSettings,
    production: ProductionSettings,
    depreciation: DepreciationSettings,
    budget: BudgetSettings,
    modag: ModagSettings,
    abatement: EmissionSettings,
    parameters: Parameters,
    written: Written,
    industries: IndustrySettings,
    carried: Carried,
) -> Outcome:
    """The structure of markets, prices, capital, government's purchases and behaviour: one part for each submodel."""
    notes, faults = Notes(), Faults()
    accounts = replace(accounts, employment=figures.employment)
    economy = build_economy(accounts, activities, layers, production.taxes_per_unit)
    capital = calibrate_capital(economy, capital_data, figures, depreciation.method, len(horizon.years), notes)
    with faults.caught():
        formation = price_formation(economy, capital, prices, notes)
    with faults.caught():
        closure = choose_closure(economy, production)
    with faults.caught():
        programmes = calibrate_programmes(economy, purposes, budget, notes)
    with faults.caught():
        emitters = calibrate_emitters(economy, emissions, modag.fuels, abatement, notes)
    faults.stop_if_any()
    base = BaseYear(economy, formation, closure, capital, ConsumptionForm(), modag, figures)
    behaviour = calibrate_behaviour(base, parameters.rows, notes, written)
    groups, positions = industry_groups(economy, industries)
    rows = [*zip(accounts.sectors, groups, positions, exposure(economy, formation), strict=True)]
    base = reshaped(base, behaviour)
    formation, capital = base.formation, base.capital
    carried.mark(notes)
    tables: dict[Table, Callable[[], Rows | Listed]] = {
        CALIBRATION: lambda: _markets(accounts, formation, closure),
        BASE_CAPITAL: lambda: _capital_goods(accounts, capital),
        INDUSTRIES: lambda: Listed([rows]),
    }
    parts = [economy, formation, closure, capital, programmes, behaviour, base.consumption, emitters]
    return Outcome(parts, tables, notes=notes)


def _markets(accounts: Accounts, formation: PriceFormation, closure: Closure) -> Rows:
    producers = zip(pick(accounts.sectors, formation.producer), formation.cost_weight, strict=True)
    keys = {
        "commodity": accounts.commodities,
        "price_class": formation.classes,
        "cost_sector": [sector if weight else None for sector, weight in producers],
        "balanced_by": [residual or "production" for residual in closure.residual],
    }
    return Rows(keys, {"world_weight": formation.world_weight})


def _capital_goods(accounts: Accounts, capital: Capital) -> Rows:
    charges = capital.base_charges
    sector, good = np.nonzero(((capital.investment != 0) | (charges != 0)).T)
    life = capital.life[good, sector]
    values = {
        "investment": capital.investment[good, sector],
        "depreciation": charges[good, sector],
        "service_life": np.where(np.isfinite(life), life, np.nan),
    }
    return Rows({"sector": pick(accounts.sectors, sector), "commodity": pick(accounts.commodities, good)}, values)
