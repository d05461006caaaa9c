"""Electricity and fuels replace each other as their prices move (MODAG A, sections 3.4.3 and 3.6)."""

from dataclasses import replace

import numpy as np

from modis.model.basics.arrays import Array, Mask, pick, ratio
from modis.model.basics.assumptions import Matrices
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, listing
from modis.model.basics.notes import Notes
from modis.model.basics.settings import setting
from modis.model.behaviour.block import BaseYear, Behaviour, Year
from modis.model.behaviour.equations import Equation, log_of_volume, not_zero, power_mean
from modis.model.behaviour.modag import ModagBlock
from modis.model.behaviour.parameters import ADJUSTMENT, Figures, Items, Term, sectors
from modis.model.prices.domestic_prices import Prices
from modis.model.prices.purchasers_prices import prices_paid_by_sectors
from modis.model.scenarios.calibration import Calibration

ELECTRICITY, FUELS = 35, 19  # divisions of CPA


def _carriers(base: BaseYear) -> tuple[Mask, Mask]:
    accounts = base.economy.accounts

    def chosen(codes: list[str] | None, division: int, place: str) -> Mask:
        by_division: Mask = accounts.divisions == division
        vocabulary = Vocabulary("commodity", accounts.commodities)
        return by_division if codes is None else vocabulary.select_all(codes, setting(place))

    electricity = chosen(base.settings.electricity, ELECTRICITY, "modag.electricity")
    fuels = chosen(base.settings.fuels, FUELS, "modag.fuels")
    if both := listing(pick(accounts.commodities, electricity & fuels)):
        raise InputError(f"{setting('modag.fuels')}: {both} cannot be both electricity and a fuel")
    return electricity, fuels


class Energy(ModagBlock):
    """The last item is households, whose mix is a part of their demand for items."""

    name = "energy"
    hint = "name modag.electricity and modag.fuels in modis.toml"
    terms = (Term("price", highest=0.0, is_substitution=True), ADJUSTMENT)
    sets, replaces = ("input_coefficient",), False
    correction = "energy_correction"
    reads = (Prices,)

    @staticmethod
    def items(base: BaseYear) -> Items:
        return sectors(base).extended(("households",), "households")

    @classmethod
    def possible(cls, base: BaseYear) -> Mask:
        (electricity, fuels), inputs = _carriers(base), base.economy.accounts.inputs
        uses_both = (electricity @ inputs > 0) & (fuels @ inputs > 0) & base.economy.follows_output
        return np.append(uses_both, electricity.any() and fuels.any())

    @classmethod
    def fitted(cls, base: BaseYear, equation: Equation, figures: Figures, notes: Notes) -> Equation:
        substitutes = equation.effects_of("price")[1] != 0
        return replace(equation, on=equation.on & substitutes, constants={"carriers": np.array(_carriers(base), float)})

    @classmethod
    def reshaped(cls, base: BaseYear, equation: Equation) -> BaseYear:
        substitution = float(-equation.effects_of("price")[1][-1])
        form = replace(base.consumption, carriers=equation.constants["carriers"], substitution=substitution)
        return replace(base, consumption=form)

    def __init__(self, model: Calibration, behaviour: Behaviour) -> None:
        super().__init__(model, behaviour)
        self.parameters = self.parameters.without_last_item()
        carriers = self.parameters.constants["carriers"]
        self._rows = np.flatnonzero(carriers.any(axis=0))
        self._carrier = carriers[:, self._rows].argmax(axis=0)  # of each row: electricity is 0, and fuels are 1

        bought = carriers[:, self._rows, None] * self.accounts.inputs[self._rows]  # (2, rows, m)
        self._weights = ratio(bought, bought.sum(axis=1, keepdims=True))
        self._electricity_share = ratio(bought[0].sum(axis=0), bought.sum(axis=(0, 1))) * self.on
        sigma = -self.parameters.effects_of("price")[1]
        self._power = not_zero(ratio(sigma - 1, sigma))

    def equation(self, year: Year) -> Array:
        """The logarithm of a sector's electricity over its fuels, as an index (MODAG A, eq. 3.18).

            electricity / fuels = (price of electricity / price of fuels)^-sigma

        That is the long run, at the sector's own purchasers' prices, with the carbon price on what it burns.
        """
        prices, taxes = year[Prices], self.model.taxes
        paid = prices_paid_by_sectors(self.economy, taxes, prices.basic, prices.margins, year[Matrices], self._rows)
        if prices.carbon.exist:
            paid = paid + prices.carbon.on_fuel[..., None, :] * self.model.emitters.fuel_weights[self._rows]
        log_prices = log_of_volume(np.einsum("crm,...rm->...cm", self._weights, paid))
        return self.response(year, price=log_prices[..., 0, :] - log_prices[..., 1, :]) + self.corrected(year)

    def assume(self, year: Year, value: Array) -> dict[str, Array]:
        """The indices of electricity and of fuels that give the same energy in that mix (MODAG A, eq. 3.17).

            1 = [share * electricity^p + (1 - share) * fuels^p]^(1 / p),   p = (sigma - 1) / sigma

        The share is electricity's in the base year.
        """
        log_fuels = -power_mean(self._electricity_share, value, self._power)
        log_inputs = log_fuels[..., None, :] + value[..., None, :] * (self._carrier == 0)[:, None]
        coefficients = year.path("input_coefficient").copy()
        coefficients[..., self._rows, :] *= np.exp(log_inputs)
        return {"input_coefficient": coefficients}
