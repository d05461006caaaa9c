"""Each emitter's emissions, on the solved flows."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS
from modis.model.basics.arrays import Array, weigh
from modis.model.basics.assumptions import Matrices, PriceAssumptions
from modis.model.basics.notes import Check, identity
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes.current_prices import Values, size_of
from modis.model.prices.carbon import intensity, per_tonne
from modis.model.production.economy import Economy
from modis.model.production.emitters import Emitters, fuel_per_level, output_per_level
from modis.model.production.inputs import inputs_under
from modis.model.quantities.quantities import Quantities


@dataclass(frozen=True)
class Emissions:
    tonnes: Array  # (gases, emitters)

    @property
    def greenhouse_gases(self) -> Array:
        """(emitters,), in CO2 equivalents."""
        return self.tonnes[..., 0, :]


def emitted(
    economy: Economy, emitters: Emitters, quantities: Quantities, given: PriceAssumptions, matrices: Matrices
) -> Emissions:
    """All gases of an emitter have the same index of intensity.

    a sector's = intensity * (tonnes from fuel * index of fuel + other tonnes * index of output)
    households' = intensity * sum over commodities of tonnes for each unit * purchases
    """
    flows = quantities.flows
    if not emitters.gases:
        return Emissions(np.zeros((*quantities.total.shape, 0, 0)))
    levels = flows.production.levels
    burnt = matrices.structure.each(lambda each: fuel_per_level(emitters, inputs_under(economy, each)))
    fuel, output = (economy.sum_users(levels * each)[..., None, :] for each in (burnt, output_per_level(economy)))
    of_sectors = emitters.from_fuel * fuel + emitters.from_output * output
    of_households = weigh(flows.final[..., HOUSEHOLDS, :], emitters.of_households.T)
    at_base_intensity = np.concatenate([of_sectors, of_households[..., None]], axis=-1)
    return Emissions(at_base_intensity * intensity(emitters, given)[..., None, :])


def check_emissions(
    economy: Economy,
    emitters: Emitters,
    values: Values,
    sectors: SectorAccounts,
    given: PriceAssumptions,
    result: Emissions,
) -> list[Check]:
    """The base year returns its accounts, and each emitter pays the price for its tonnes."""
    if not emitters.gases:
        return []
    published, paid = np.nan_to_num(emitters.tonnes), np.concatenate([sectors.carbon, values.carbon[..., None]], -1)
    due = per_tonne(emitters, given) * result.greenhouse_gases
    return [
        identity("base_year_emissions_reproduced", published.sum(), result.tonnes[:, 0] - published),
        identity("carbon_price_paid_on_each_tonne", size_of(economy, values), paid - due),
    ]
