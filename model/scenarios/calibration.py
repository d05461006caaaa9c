"""Everything that is estimated from the base year."""

from dataclasses import dataclass

from modis.model.incomes.base_budget import Budget
from modis.model.incomes.base_direct_taxes import DirectTaxes
from modis.model.incomes.base_finances import Finances
from modis.model.incomes.government_purchases import Programmes
from modis.model.incomes.income_shares import Incomes
from modis.model.prices.price_classes import PriceFormation
from modis.model.production.capital import Capital
from modis.model.production.economy import Economy
from modis.model.production.emitters import Emitters
from modis.model.production.given_production import Closure
from modis.model.quantities.consumption import Consumption
from modis.model.taxes.named_taxes import TaxRules
from modis.model.taxes.product_taxes import ProductTaxes
from modis.model.taxes.tax_schedules import Schedules


@dataclass(frozen=True)
class Calibration:
    economy: Economy
    formation: PriceFormation
    closure: Closure
    capital: Capital
    programmes: Programmes
    taxes: ProductTaxes
    tax_rules: TaxRules
    incomes: Incomes
    schedules: Schedules
    direct: DirectTaxes
    budget: Budget
    finances: Finances
    consumption: Consumption
    emitters: Emitters

    @property
    def has_finances(self) -> bool:
        """Whether it has a debt, a labour force and a trend, as from format 2 on."""
        return self.finances.opening is not None
