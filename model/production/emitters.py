"""The base year's emissions, and what each emitter's follow: its fuel, or else its output.

This takes the place of the book's energy post-model (chapter 7), which has fixed coefficients on the same flows.
"""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.emissions import CO2, GHG, REFINED, EmissionData
from modis.model.accounts.supply_use import HOUSEHOLDS, Accounts
from modis.model.basics.arrays import Array, Codes, Mask, pick, ratio
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, listing
from modis.model.basics.notes import Notes
from modis.model.basics.settings import EmissionSettings, setting
from modis.model.production.economy import Economy
from modis.model.production.inputs import Inputs
from modis.model.series.unit_words import unit_of

# Divisions of NACE
COAL_OIL_AND_GAS, POWER_AND_MAINS_GAS, TRANSPORT = (5, 6), 35, (49, 50, 51)
HALVING_PRICE = 0.1  # of GDP per tonne. It is assumed


@dataclass(frozen=True)
class Emitters:
    """The emitters are the sectors, and then households. Without emission accounts there are none, and no gases."""

    codes: Codes
    gases: Codes  # the first is all greenhouse gases
    tonnes: Array  # (gases, emitters). NaN is not known, and counts as none
    from_fuel: Array  # (gases, m): the tonnes that follow a sector's fuel
    from_output: Array  # (gases, m): the rest
    fuel_weights: Array  # (n, m): they turn a sector's purchases into the index of its fuel
    of_households: Array  # (gases, n): tonnes for each unit that households buy
    halving_price: float  # in currency units per tonne, at base-year prices
    money_unit: float  # the currency units in one unit of the accounts; NaN if the accounts do not say


def fuel_per_level(emitters: Emitters, inputs: Inputs) -> Array:
    """(users,): what a unit of each one's level adds to the index of its sector's fuel."""
    return inputs.total(emitters.fuel_weights)


def output_per_level(economy: Economy) -> Array:
    """(users,): the same for the index of output. A government sector has that of its purchases instead."""
    of_activities = (economy.per_output * economy.follows_output)[economy.activities.sector]
    return np.pad(of_activities, (0, len(economy.users) - len(of_activities)), constant_values=1.0)


def calibrate_emitters(
    economy: Economy, data: EmissionData, fuels: list[str] | None, settings: EmissionSettings, notes: Notes
) -> Emitters:
    """`fuels` are the user's choice of commodities."""
    accounts = economy.accounts
    if not data.gases:
        none = np.zeros((0, 0))
        return Emitters((), (), none, none, none, none, none, np.nan, np.nan)
    tonnes = np.nan_to_num(data.tonnes)
    if not tonnes[0].sum() > 0:
        raise InputError("the emission accounts have no greenhouse gases")
    is_fuel = _fuels(accounts, fuels)
    basic = np.maximum(economy.basic_share, 0) * (economy.purchases > 0)  # of each purchase
    fuel_part = (basic * is_fuel)[:, :HOUSEHOLDS]
    bought = (fuel_part * accounts.inputs).sum(axis=0)
    from_fuel = _from_fuel(accounts, data.gases, tonnes[:, :-1], bought)
    _record_fuels(accounts, is_fuel, from_fuel[0].sum() / tonnes[0].sum(), notes)
    return Emitters(
        codes=(*accounts.sectors, "households"),
        gases=data.gases,
        tonnes=data.tonnes,
        from_fuel=from_fuel,
        from_output=tonnes[:, :-1] - from_fuel,
        fuel_weights=ratio(fuel_part, bought),
        of_households=_of_households(accounts, basic[:, HOUSEHOLDS], is_fuel[:, HOUSEHOLDS], tonnes[:, -1], data),
        halving_price=_halving_price(accounts, float(tonnes[0].sum()), settings, notes),
        money_unit=_money_unit(accounts.unit),
    )


def _money_unit(words: str) -> float:
    """A currency's name alone is not enough, since a scale in another language would be passed over."""
    return unit_of(words).scale or np.nan


def _fuels(accounts: Accounts, chosen: list[str] | None) -> Mask:
    """(n, k). Mining's products are a fuel up to the power stations; to builders and services they are stone."""
    if chosen is not None:
        listed = Vocabulary("commodity", accounts.commodities).select_all(chosen, setting("modag.fuels"))
        return np.repeat(listed[:, None], len(accounts.purchasers), axis=1)
    commodities, sectors = accounts.nace_divisions
    burns_mined = np.pad((sectors > 0) & (sectors <= POWER_AND_MAINS_GAS), (0, -HOUSEHOLDS))
    is_fuel: Mask = (commodities == REFINED)[:, None] | np.outer(np.isin(commodities, COAL_OIL_AND_GAS), burns_mined)
    return is_fuel


def _from_fuel(accounts: Accounts, gases: Codes, tonnes: Array, bought: Array) -> Array:
    """Carbon dioxide follows fuel, as far as the fuel that a sector buys can explain it.

    Transport burns only what it buys, so its tonnes for a unit of money are the most that fuel explains. The rest is
    from processes, or from fuel that never reaches the market, as on oil rigs.
    """
    carbon = np.minimum(tonnes[gases.index(CO2)], tonnes[0]) if CO2 in gases else tonnes[0]
    in_transport = np.isin(accounts.nace_divisions[1], TRANSPORT)
    most = ratio(carbon, bought)[in_transport].max(initial=0.0)
    burnt = np.minimum(carbon, most * bought) if most else carbon * (bought > 0)
    return np.outer([gas in (GHG, CO2) for gas in gases], burnt)


def _of_households(accounts: Accounts, basic: Array, is_fuel: Mask, tonnes: Array, data: EmissionData) -> Array:
    """Heating follows mains gas too. Where households buy no fuel, their emissions follow all that they buy."""

    def per_unit(follows: Mask, otherwise: Array) -> Array:
        return ratio(basic * follows, (basic * follows) @ accounts.use[:, HOUSEHOLDS], otherwise)

    of_fuel = per_unit(is_fuel, per_unit(basic > 0, 0 * basic))
    for_heating = is_fuel | np.isin(accounts.nace_divisions[0], (*COAL_OIL_AND_GAS, POWER_AND_MAINS_GAS))
    heating = np.nan_to_num(data.heating)
    return np.outer(tonnes - heating, of_fuel) + np.outer(heating, per_unit(for_heating, of_fuel))


def _record_fuels(accounts: Accounts, is_fuel: Mask, share: float, notes: Notes) -> None:
    if fuels := listing(pick(accounts.commodities, np.asarray(is_fuel.any(axis=1)))):
        detail = f"{share:.0%} of greenhouse gases follow the sectors' purchases of {fuels}"
        notes.estimated("emissions_from_fuel", detail)
    else:
        notes.default("emissions_from_fuel", f"none, since no fuel is known; name them in {setting('modag.fuels')}")


def _halving_price(accounts: Accounts, tonnes: float, settings: EmissionSettings, notes: Notes) -> float:
    """The default is free of the currency, and higher where little is emitted already."""
    price = settings.halving_price or HALVING_PRICE * accounts.gdp * _money_unit(accounts.unit) / tonnes
    if not np.isnan(price):
        record = notes.observed if settings.halving_price else notes.default
        record(
            "abatement", f"a carbon price of {price:,.0f} a tonne at base-year prices halves each emitter's intensity"
        )
    return price
