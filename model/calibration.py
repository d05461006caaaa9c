"""Everything that is estimated from the base year."""

from dataclasses import dataclass

from modis.model.behaviour import Behaviour
from modis.model.budget import Budget
from modis.model.capital import Capital
from modis.model.carving import TaxRules
from modis.model.closure import Closure
from modis.model.consumption import Consumption
from modis.model.economy import Economy
from modis.model.incomes import Incomes
from modis.model.personal_taxes import DirectTaxes
from modis.model.price_classes import PriceFormation
from modis.model.product_taxes import ProductTaxes
from modis.model.programmes import Programmes
from modis.model.tax_schedules import Schedules


@dataclass(frozen=True)
class Calibration:
    economy: Economy
    formation: PriceFormation
    closure: Closure
    capital: Capital
    behaviour: Behaviour
    programmes: Programmes
    taxes: ProductTaxes
    tax_rules: TaxRules
    incomes: Incomes
    schedules: Schedules
    direct: DirectTaxes
    budget: Budget
    consumption: Consumption
