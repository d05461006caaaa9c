import numpy as np

from modis.assets.stage import Outcome, stage
from modis.io_managers.readers.air_emissions import NAME as TABLE
from modis.model.basics.assumptions import Matrices
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes.emissions import Emissions
from modis.model.outcomes.footprints import footprints
from modis.model.outcomes.national_accounts import FINAL_DEMAND
from modis.model.production.economy import Economy
from modis.model.production.emitters import Emitters
from modis.model.production.given_production import Closure
from modis.model.quantities.consumption import Consumption
from modis.model.quantities.quantities import Quantities
from modis.warehouse.emissions import EMISSIONS, FOOTPRINTS
from modis.warehouse.rows import Rows, crossed, flat


@stage(only_with=TABLE)
def emissions(
    economy: Economy,
    closure: Closure,
    consumption: Consumption,
    emitters: Emitters,
    quantities: Quantities,
    sectors: SectorAccounts,
    matrices: Matrices,
    result: Emissions,
) -> Outcome:
    """Each emitter's emissions, and the final uses that cause them. It runs only with emission accounts."""

    def by_emitter() -> Rows:
        tonnes = np.where(np.isnan(emitters.tonnes), np.nan, result.tonnes)
        return Rows(crossed(gas=emitters.gases, emitter=emitters.codes), {"tonnes": flat(tonnes)})

    def by_final_use() -> Rows:
        tonnes = footprints(economy, closure, consumption, quantities, sectors, matrices, result)
        return Rows(crossed(final_use=FINAL_DEMAND, gas=emitters.gases), {"tonnes": flat(tonnes)})

    return Outcome(tables={EMISSIONS: by_emitter, FOOTPRINTS: by_final_use} if emitters.gases else {})
