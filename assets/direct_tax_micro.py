from modis.io_managers.stage import Outcome, stage
from modis.model.accounts import HOUSEHOLD_GROUPS
from modis.model.assumptions import TaxAssumptions
from modis.model.direct_taxes import MacroRates, macro_rates
from modis.model.incomes import Incomes
from modis.model.tax_schedules import Schedules
from modis.warehouse.rows import Rows, crossed, flat
from modis.warehouse.tables import DIRECT_TAX_RATES


@stage(MacroRates)
def direct_tax_micro(schedules: Schedules, incomes: Incomes, given: TaxAssumptions) -> Outcome:
    """Tax schedules over the income distribution, giving macro average and marginal rates."""
    rates = macro_rates(schedules, incomes, given)
    keys = crossed(tax=schedules.taxes, household_group=HOUSEHOLD_GROUPS)
    values = {"average_rate": 100 * flat(rates.average), "marginal_rate": 100 * flat(rates.marginal)}
    return Outcome([rates], {DIRECT_TAX_RATES: lambda: Rows(keys, values)})
