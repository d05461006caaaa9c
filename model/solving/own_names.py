"""What the names in users' formulas mean: a result, a variable, a parameter or another equation."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from modis.model.basics.arrays import Array, ratio
from modis.model.basics.codes import Groups, Vocabulary
from modis.model.basics.errors import InputError, listing, unknown
from modis.model.behaviour.written import Written, past_key
from modis.model.formulas.grammar import RESERVED, Reference
from modis.model.scenarios.equation_variables import PARAMETER
from modis.model.scenarios.variables import Variable
from modis.model.solving.own_rows import Path
from modis.model.solving.results import Result

_LEVELS = (
    "volume",
    "value",
    "price_index",
    "employment_index",
    "wage_rate",
    "price_level",
    "population",
    "old_population",
)


@dataclass(frozen=True)
class Reading:
    """A result or a variable, in a solution of one year."""

    level: Callable[[Any, Path], Array]  # from the solution and its paths: (alternatives,)
    is_growth: bool  # the name stands for the level's growth
    past: Array  # from the base year backwards, as `Written.past` has it
    is_relative: bool  # the past is in ratios to the base year

    def before_first_year(self, base: Array, back: int) -> Array | float:
        """The series' figure, or else the steady state's: no growth, and the base year's level."""
        known = self.past[back] if back < len(self.past) and (back or self.is_growth) else np.nan
        if np.isnan(known):
            return 0.0 if self.is_growth else base
        return base * known if self.is_relative else float(known)


def as_defined(name: str, known: Collection[str]) -> str:
    """The known name that is meant, whatever the letter case. An unknown one comes back as it is."""
    if name in known:
        return name
    alike = sorted({each for each in known if each.lower() == name.lower()})
    if len(alike) > 1:
        raise InputError(f"'{name}' may mean {' or '.join(alike)}; write it as one of them")
    return alike[0] if alike else name


def reading(
    reference: Reference,
    results: Mapping[str, Result],
    variables: Mapping[str, Variable],
    groups: Groups,
    written: Written,
) -> Reading:
    name, item = reference.name, reference.item or "*"
    past, is_relative = written.past.get(past_key(reference), np.zeros(0)), name in _LEVELS
    if name in written.parameters:
        if reference.item is not None:
            raise InputError(f"the parameter {name} takes no item")
        position = [*written.parameters].index(name)
        return Reading(lambda _, path: path(PARAMETER)[:, 0, position], False, past[:0], False)
    if name in results:
        result = results[name]
        column = 0 if item == "*" else Vocabulary(f"item of {name}", result.items).find(item)
        return Reading(lambda solution, _: result.level(solution)[:, 0, column], result.is_growth, past, is_relative)
    if name in variables:
        weights = _weights(variables[name], item, groups)
        return Reading(lambda _, path: np.tensordot(path(name)[:, 0], weights, weights.ndim), False, past, is_relative)
    raise InputError(unknown("name", name, [*written.names, *written.parameters, *results, *variables, *RESERVED]))


def _weights(variable: Variable, item: str, groups: Groups) -> Array:
    """Several amounts are summed. Several indices or rates give their mean, by the variable's shares if it has any."""
    if variable.overrides:
        raise InputError(
            f"{variable.name} only overrides a result; read the result, such as volume or item_consumption"
        )
    chosen = variable.named(item, groups)[0]
    if not chosen.any():
        raise InputError(
            f"{variable.name} has no item '{item}'; it has {listing(variable.item_names(variable.listed), 3)}"
        )
    # The path of an item that the stages determine is not its value.
    unknown_here = chosen & ~variable.settable & ~variable.solved
    chosen = chosen & ~unknown_here
    if not chosen.any() or (variable.is_amount and variable.base[unknown_here].any()):
        raise InputError(
            f"{variable.name} of {listing(variable.item_names(unknown_here), 3)} is no assumption, so read a result "
            f"instead: {variable.why_locked(unknown_here)}"
        )
    if variable.is_amount:
        return chosen.astype(np.float64)
    applying = variable.applying(chosen, variable.base[None]) & (variable.usual | ~(chosen & variable.usual).any())
    weights = applying * (1.0 if variable.shares is None else variable.shares)
    return ratio(weights, weights.sum(), applying / applying.sum())
