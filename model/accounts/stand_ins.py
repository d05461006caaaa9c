"""Figures such as 1e-30, which other tools write in place of zero so that they can divide."""

from dataclasses import replace

import numpy as np

from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import NOISE, Array, Mask

# As parts of GDP. The model takes a smaller purchase for none, and must not have production that serves only those.
SMALLEST_CELL, SMALLEST_LINE = 1e-13, 1e-12


def without_stand_ins(accounts: Accounts) -> Accounts:
    """With zero for them. A commodity or sector that has hardly more is emptied whole."""
    supply = np.column_stack([accounts.make, accounts.imports, accounts.margins, accounts.net_taxes])
    use, sectors, least = accounts.use.copy(), len(accounts.sectors), SMALLEST_LINE * abs(accounts.gdp)
    sizes = np.abs(supply), np.abs(use)
    idle_commodities = sum(size.sum(axis=1) for size in sizes) < least
    idle_sectors = sum(size[:, :sectors].sum(axis=0) for size in sizes) < least
    for table in (supply, use):
        table[np.abs(table) < SMALLEST_CELL * abs(accounts.gdp)] = 0.0
        table[idle_commodities] = 0.0
        table[:, np.flatnonzero(idle_sectors)] = 0.0
    imports, margins, net_taxes = supply[:, sectors:].T.copy()
    make = supply[:, :sectors].copy()
    return replace(accounts, make=make, imports=imports, margins=margins, net_taxes=net_taxes, use=use)


def are_stand_ins(figures: Array) -> Mask:
    """Among figures of one kind in any unit, such as the sectors' employment."""
    return np.asarray(np.abs(figures) < NOISE * np.nansum(np.abs(figures)))
