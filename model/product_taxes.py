"""Taxes on products, by commodity and purchaser (book 6.2)."""

from dataclasses import dataclass

import numpy as np

from modis.model.arrays import Array, Codes, Index, ratio, sum_by
from modis.model.economy import Economy

OTHER = "other"


@dataclass(frozen=True)
class ProductTaxes:
    """The tax archive. A line is one tax on one commodity, with a rate for each purchaser."""

    names: Codes
    line_tax: Index
    line_commodity: Index
    rates: Array  # (lines, k) in the base year


@dataclass(frozen=True)
class Components:
    """What taxes are levied on. As a wedge: how much of each goes into the purchasers' value."""

    home_made: Array | float  # at current basic prices
    imported: Array | float  # at current basic prices
    margins: Array | float  # at current basic prices
    quantity: Array | float  # at base-year basic prices


def net_tax_layer(economy: Economy) -> ProductTaxes:
    """The published net taxes as one ad valorem tax on the basic value plus margins."""
    commodities = len(economy.purchases)
    rates = ratio(economy.tax_share, economy.basic_share + economy.margin_share)
    return ProductTaxes((OTHER,), np.zeros(commodities, dtype=np.intp), np.arange(commodities), rates)


def wedge(taxes: ProductTaxes, rates: Array, commodities: int) -> Components:
    """The purchasers' value per unit of each component, (n, k)."""
    factor = 1 + sum_by(rates.swapaxes(-1, -2), taxes.line_commodity, commodities).swapaxes(-1, -2)
    return Components(factor, factor, factor, 0.0)


def revenue(taxes: ProductTaxes, rates: Array, flows: Components) -> Array:
    """Each line's revenue from each purchaser: its rate times its base (eq. 6.3)."""
    base = np.asarray(flows.home_made + flows.imported + flows.margins)
    levied: Array = rates * base[..., taxes.line_commodity, :]
    return levied
