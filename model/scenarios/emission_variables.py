"""The variables of emissions and their price."""

import numpy as np

from modis.model.scenarios.calibration import Calibration
from modis.model.scenarios.variables import Lock, Variable, axes

_NO_ACCOUNTS = "the base year has no emission accounts; bring them with `modis add`"
_NO_SCALE = (
    "a price per tonne needs the scale of the accounts' money; give their unit in a table `about`, such as "
    "'million euro', or 'units'"
)


def emission_variables(model: Calibration) -> list[Variable]:
    emitters = model.emitters
    keys, ones = axes(("emitter", emitters.codes)), np.ones(len(emitters.codes))
    absent = "" if emitters.gases else _NO_ACCOUNTS
    unpriced = absent or _NO_SCALE * bool(np.isnan(emitters.money_unit))
    has_output = np.append(model.economy.accounts.output > 0, True)[: len(ones)]
    idle = (
        Lock(~has_output, "it has no output, so any emissions of its industry are another sector's; see `provenance`"),
        Lock(np.isnan(emitters.tonnes[:1]).ravel(), "the emission accounts have no figure for it"),
    )
    return [
        Variable(
            "emission_intensity",
            "Emissions per unit of fuel or output, before abatement",
            "index",
            keys,
            ones,
            locks=idle,
            lowest=0,
            lacking=absent,
        ),
        Variable(
            "carbon_price",
            "A tax on greenhouse gases, in currency units, on top of today's taxes",
            "money per tonne",
            keys,
            0 * ones,
            nominal=True,
            lowest=0,
            size=float(np.nan_to_num(emitters.halving_price)),
            is_uniform=True,
            locks=idle,
            lacking=unpriced,
        ),
        Variable(
            "abatement",
            "The response of intensity to the carbon price, over the default; 0 is none",
            "number",
            keys,
            ones,
            locks=idle,
            lowest=0,
            lacking=unpriced,
        ),
    ]
