"""A scenario's resolved paths, in a separate part for each stage that reads them.

Each field is the variable of the same name, behind the axes of alternative and year. Rates and shares are
fractions here. An override has two rows, scale and shift: the result is scale * equation + shift. A field that begins
with `base_` is the variable's value in the base year.
"""

from dataclasses import dataclass

import numpy as np

from modis.model.basics.arrays import Array
from modis.model.basics.shared_matrices import Shared

SCALE, SHIFT = 0, 1
_NO_OVERRIDE = np.array([[1.0], [0.0]])


@dataclass(frozen=True)
class PriceAssumptions:
    price_level: Array  # ()
    labour_force: Array  # ()
    trend_productivity: Array  # ()
    wage_rate: Array  # (m,)
    productivity: Array  # (m,)
    markup: Array  # (m,)
    import_price: Array  # (n,)
    export_price: Array  # (n,)
    domestic_price: Array  # (n,)
    employer_contribution_rate: Array  # (m,)
    sector_tax: Array  # (sector taxes, m)
    emission_intensity: Array  # (emitters,)
    carbon_price: Array  # (emitters,)
    abatement: Array  # (emitters,)
    base_employer_contribution_rate: Array
    base_sector_tax: Array


@dataclass(frozen=True)
class Matrices:
    import_share: Shared  # (n, k)
    structure: Shared  # input_coefficient, market_share and new_technology, as `structure.packed` joins them
    value_tax_rate: Shared  # (lines, k): product_tax_rate, but for quantity taxes
    quantity_tax_rate: Shared  # (lines, k): these follow the price level, and so are kept apart
    vat_refund: Shared  # (lines of VAT, k)

    @property
    def regime(self) -> list[Shared]:
        """What the factorised cost calculation depends on."""
        return [self.import_share, self.structure, self.value_tax_rate, self.vat_refund]


@dataclass(frozen=True)
class TaxAssumptions:
    price_level: Array  # ()
    population: Array  # ()
    taxpayers: Array  # (groups,)
    expected_income: Array  # (groups,)
    taxable_income: Array  # (taxes, groups)
    wage_rate: Array  # (m,)
    transfers: Array  # (kinds, groups)
    income_tax_rate: Array  # (taxes, brackets, groups, classes)
    income_tax_threshold: Array  # (taxes, brackets, groups, classes)
    income_tax_allowance: Array  # (taxes, groups, classes)
    income_tax_floor: Array  # (taxes, groups, classes)


@dataclass(frozen=True)
class CapitalAssumptions:
    investment: Shared  # (n, m)
    depreciation: Array  # (2, m)
    steady_state: Array  # ()


@dataclass(frozen=True)
class VolumeAssumptions:
    population: Array  # ()
    labour_force: Array  # ()
    participation: Array  # ()
    trend_productivity: Array  # ()
    taxpayers: Array  # (groups,)
    exports: Array  # (n,), and then foreigners' consumption where the accounts have it
    stock_change: Array  # (n,)
    production: Array  # (n,)
    npish_consumption: Array  # (n,)
    government_consumption: Array  # (n,)
    government_consumption_value: Array  # (2, n)
    government_purchases: Array  # (programmes,)
    government_purchases_value: Array  # (2, programmes)
    government_employment: Array  # (programmes,)
    transfers: Array  # (kinds, groups)
    given_tax: Array  # (taxes, payers)
    employee_contribution_rate: Array  # ()
    property_income: Array  # (institutions, institutions), from payer to receiver
    other_transfers: Array  # (kinds, institutions, institutions)
    household_consumption: Array  # (2, items)
    consumption_constant: Array  # ()
    consumption_lag: Array  # ()
    propensity_to_consume: Array  # (groups,)
    engel_elasticity: Array  # (items,)
    price_response: Array  # ()


@dataclass(frozen=True)
class PaymentAssumptions:
    tax_payment: Array  # (all taxes,)
    profit_tax_rate: Array  # (profit taxes, m)


@dataclass(frozen=True)
class DebtAssumptions:
    price_level: Array  # ()
    interest_rate: Array  # ()
    stock_flow_adjustment: Array  # ()
    one_offs: Array  # ()
    semi_elasticity: Array  # ()
    potential_output: Array  # ()


PARTS = (
    PriceAssumptions,
    Matrices,
    TaxAssumptions,
    CapitalAssumptions,
    VolumeAssumptions,
    PaymentAssumptions,
    DebtAssumptions,
)


def active(given: VolumeAssumptions) -> Array:
    """The index of those who work or seek work."""
    return given.labour_force * given.participation


def trend(given: PriceAssumptions | VolumeAssumptions) -> Array:
    """The index of the economy's size in real terms, on its trend."""
    return given.labour_force * given.trend_productivity


def overrides(override: Array) -> bool:
    """Whether it changes anything, in any case."""
    return bool(np.count_nonzero(override != _NO_OVERRIDE))


def overridden(equation: Array, override: Array) -> Array:
    return override[..., SCALE, :] * equation + override[..., SHIFT, :]
