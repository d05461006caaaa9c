"""MODAG A's price equation, which the blocks for domestic prices and for export prices both have."""

from functools import cached_property

import numpy as np

from modis.model.basics.arrays import Array, Mask, ratio
from modis.model.basics.errors import InputError
from modis.model.basics.notes import Notes
from modis.model.basics.settings import setting
from modis.model.behaviour.block import BaseYear, Year
from modis.model.behaviour.equations import Equation, log_of_volume
from modis.model.behaviour.modag import ModagBlock, capital_index, log_price_level, output_index
from modis.model.behaviour.parameters import ADJUSTMENT, Figures, Term, commodities
from modis.model.prices.domestic_prices import Prices, carbon_costs, input_costs
from modis.model.quantities.quantities import Quantities
from modis.model.scenarios.calibration import Calibration

NORMAL_UTILISATION, ONE_POINT = 0.95, 0.01
FULL_EFFECT = 0.02  # the tables give one step. Beyond this far from normal, its effect levels off at twice this


def log_unit_cost(model: Calibration, year: Year) -> Array:
    """(n,): the inputs, carbon price and wage costs of each producer per unit of output, over the price level."""
    economy, prices = model.economy, year[Prices]
    unit_labour_cost = prices.labour / year.path("productivity")
    costs = (
        input_costs(economy, prices)
        + carbon_costs(economy, prices.carbon)
        + economy.accounts.wage_costs * unit_labour_cost
    )
    index = ratio(costs, economy.variable_costs, unit_labour_cost)
    return log_of_volume(index).take(model.formation.producer, axis=-1) - year.once(log_price_level)


def output_per_capital(model: Calibration, year: Year) -> Array:
    return year.once(output_index) / np.maximum(year.once(capital_index), 1e-3)


class PriceBlock(ModagBlock):
    """Its state is each sector's normal output per unit of capital, as an index."""

    items = staticmethod(commodities)
    terms = (
        Term("costs"),
        Term("world_price", no_long_run="is one less that of costs"),
        Term("capacity"),
        Term("capacity_minimum", is_regressor=False, is_fraction=True),
        ADJUSTMENT,
    )
    reads = (Prices, Quantities)
    follows = ("productivity",)

    @classmethod
    def fitted(cls, base: BaseYear, equation: Equation, figures: Figures, notes: Notes) -> Equation:
        """In the long run a price is homogeneous in costs and the world price."""
        if base.formation.by_sector is not None and cls.name in base.settings.blocks:
            raise InputError(f'{setting("modag.blocks")}: the price equations need prices.by = "commodity"')
        of_world = (1 - equation.effects_of("costs")[1]) * equation.on
        homogeneous = equation.with_effects("world_price", equation.effects_of("world_price")[0], of_world)
        return homogeneous.adjusting_like("costs", "world_price")

    def price(self, year: Year, log_world_price: Array) -> Array:
        """The logarithm of a domestic or an export price, over the price level (MODAG A, eq. 3.7).

            log P = a * log unit cost + (1 - a) * log world price + b * utilisation + c * utilisation^2

        That is the long run; the first year has its own coefficients.
        """
        explained = self.response(
            year,
            costs=year.once(log_unit_cost),
            world_price=log_world_price - year.once(log_price_level),
            capacity=self._pressure(self.utilisation(year)),
        )
        return explained + self.corrected(year)

    def assume(self, year: Year, value: Array) -> dict[str, Array]:
        name = self.sets[0]
        return {name: np.where(self.on, np.exp(value + year.once(log_price_level)), year.path(name))}

    def utilisation(self, year: Year) -> Array:
        """Of the capacity of each commodity's producer (MODAG A, eq. 3.9).

            CAP = 95% * (output / capital) / normal output per unit of capital

        The paper draws the normal ratio through the peaks; here it follows the actual one with a lag.
        """
        by_sector: Array = NORMAL_UTILISATION * self._intensity(year) / year.left_by(self)
        return by_sector.take(self.model.formation.producer, axis=-1)

    def start(self) -> Array:
        return np.ones(len(self.accounts.sectors))

    def leaves(self, year: Year) -> Array:
        normal: Array = year.left_by(self)
        return normal + self.behaviour.general["normal_capacity"] * (self._intensity(year) - normal)

    def _intensity(self, year: Year) -> Array:
        return np.where(self._meets_demand, year.once(output_per_capital), 1.0)

    @cached_property
    def _meets_demand(self) -> Mask:
        """Where production is given, it presses on no capacity."""
        return self.economy.follows_output & self.model.closure.balanced_by("")[self.accounts.main_commodity]

    def _pressure(self, utilisation: Array) -> Array:
        """Zero at 95%, and one at 96%."""
        gap = utilisation - NORMAL_UTILISATION
        near = np.minimum(np.maximum(gap, -FULL_EFFECT), FULL_EFFECT)
        felt = near + FULL_EFFECT * np.tanh((gap - near) / FULL_EFFECT)
        linear, square = self._curve
        pressure: Array = felt * (linear + square * felt)
        return pressure

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        """A parabola in the gap from normal where costs have a known minimum, and otherwise a line."""
        minimum = self.parameters.constants["capacity_minimum"]
        slope = np.where(np.isnan(minimum), 1.0, 2 * (NORMAL_UTILISATION - minimum))
        bend = np.where(np.isnan(minimum), 0.0, 1.0)
        at_one_point = ONE_POINT * (slope + bend * ONE_POINT)
        return ratio(slope, at_one_point), ratio(bend, at_one_point)
