from modis.io_managers.stage import Outcome, stage
from modis.model.assumptions import Matrices, PriceAssumptions, VolumeAssumptions
from modis.model.closure import Closure
from modis.model.consumption import Consumption
from modis.model.depreciation import Depreciation
from modis.model.direct_taxes import MacroRates
from modis.model.economy import Economy
from modis.model.incomes import Incomes
from modis.model.prices import Prices
from modis.model.programmes import Programmes
from modis.model.quantities import Quantities, check_quantities, solve_quantities


@stage(Quantities, checks=("supply_equals_use_constant", "consumption_function_holds"))
def quantities(
    economy: Economy,
    closure: Closure,
    consumption: Consumption,
    incomes: Incomes,
    programmes: Programmes,
    prices: Prices,
    rates: MacroRates,
    depreciation: Depreciation,
    costs: PriceAssumptions,
    matrices: Matrices,
    given: VolumeAssumptions,
) -> Outcome:
    """Production, imports, employment and household consumption, solved together."""
    solved = solve_quantities(
        economy, closure, consumption, incomes, programmes, prices, rates, depreciation, costs, matrices, given
    )
    return Outcome([solved], checks=check_quantities(economy, solved))
