"""The carbon price: how far emitters abate, and what the tax adds to their costs."""

from dataclasses import dataclass

import numpy as np

from modis.model.basics.arrays import Array, ratio
from modis.model.basics.assumptions import Matrices, PriceAssumptions
from modis.model.production.economy import Economy
from modis.model.production.emitters import Emitters, fuel_per_level, output_per_level
from modis.model.production.inputs import inputs_under

TAX = "carbon_price"  # its name among the taxes


@dataclass(frozen=True)
class Charges:
    """The tax on a unit of each flow, in the money of the accounts. Without emission accounts they have no width."""

    per_level: Array  # (users,)
    on_fuel: Array  # (m,): on as much fuel as the sector had in the base year
    on_households: Array  # (n,), at base-year purchasers' prices

    @property
    def exist(self) -> bool:
        return bool(self.per_level.shape[-1])


def intensity(emitters: Emitters, given: PriceAssumptions) -> Array:
    """(emitters,): the index of emissions for each unit of fuel or of output.

        intensity = as assumed / (1 + abatement * real carbon price / halving price)

    Each further tonne is dearer to abate than the last, and a higher price never lowers the tax that is paid.
    """
    real_price = given.carbon_price / given.price_level[..., None]
    abated = given.abatement * ratio(real_price, np.nan_to_num(emitters.halving_price))
    index: Array = given.emission_intensity / (1 + abated)
    return index


def per_tonne(emitters: Emitters, given: PriceAssumptions) -> Array:
    """(emitters,): the carbon price in the money of the accounts."""
    return ratio(given.carbon_price, np.nan_to_num(emitters.money_unit))


def charges(economy: Economy, emitters: Emitters, given: PriceAssumptions, matrices: Matrices) -> Charges:
    if not emitters.gases:
        return Charges(given.carbon_price, given.carbon_price, given.carbon_price)
    on_base_tonne = per_tonne(emitters, given) * intensity(emitters, given)
    on_fuel, on_output = (on_base_tonne[..., :-1] * tonnes[0] for tonnes in (emitters.from_fuel, emitters.from_output))
    fuel = matrices.structure.each(lambda each: fuel_per_level(emitters, inputs_under(economy, each)))
    return Charges(
        per_level=on_fuel[..., economy.users] * fuel + on_output[..., economy.users] * output_per_level(economy),
        on_fuel=on_fuel,
        on_households=on_base_tonne[..., -1:] * emitters.of_households[0],
    )


def paid_by_sectors(economy: Economy, carbon: Charges, levels: Array) -> Array:
    """(m,), at these levels of the users."""
    if not carbon.exist:
        return np.zeros((*carbon.per_level.shape[:-1], len(economy.accounts.sectors)))
    return economy.sum_users(carbon.per_level * levels)


def paid_by_households(carbon: Charges, purchases: Array) -> Array:
    """(), on these purchases. No VAT comes on top, since the tax is on the emitter."""
    paid: Array = np.vecdot(carbon.on_households, purchases) if carbon.exist else np.zeros(purchases.shape[:-1])
    return paid
