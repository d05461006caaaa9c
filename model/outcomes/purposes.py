"""Households' consumption by purpose. A bridge only sorts the results, and changes none of them."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import coicop, cpa, nace
from modis.model.accounts.nace_codes import NOTHING, Span, parse
from modis.model.accounts.supply_use import HOUSEHOLDS, Accounts
from modis.model.basics.arrays import Array, Codes, ratio, sum_by, weigh
from modis.model.basics.errors import listing
from modis.model.basics.gras import gras
from modis.model.basics.notes import Notes
from modis.model.quantities.consumption import Consumption

_WITHOUT_PURPOSE = {"abroad": "Purchases abroad", "unclassified": "Not in the bridge"}
NOTABLE = 0.01  # of consumption, that may lack a purpose without a warning


@dataclass(frozen=True)
class Bridge:
    purposes: Codes
    purchases: Array  # (n, purposes). Only each commodity's proportions count
    origin: str  # whose it is, unless it is the user's own


@dataclass(frozen=True)
class PurposeShares:
    """Without a bridge there are no purposes."""

    purposes: Codes
    shares: Array  # (n, purposes); each row sums to one

    def by_division(self) -> tuple[Codes, Codes, Array]:
        """Codes, labels and shares, with COICOP's groups added up."""
        divisions = [f"CP{own[:2]}" if (own := coicop.digits(code)) else code for code in self.purposes]
        codes, position = np.unique(divisions, return_inverse=True)
        labels = {f"CP{number}": label for number, label in coicop.DIVISIONS.items()} | _WITHOUT_PURPOSE
        names = tuple(codes.tolist())
        return names, tuple(labels.get(code, code) for code in names), sum_by(self.shares, position, len(names))


def from_cpa(accounts: Accounts, products: Codes, purposes: Codes, values: Array) -> Array:
    """(n, purposes), from a bridge in CPA: each commodity is divided like the products that it overlaps."""
    divisions, is_cpa = accounts.nace_divisions[0], cpa.is_cpa(accounts.divisions)
    in_bridge = [parse(code, is_stated=True) for code in products]

    def covered(code: str, division: int) -> Span:
        own = parse(code, is_stated=True) if is_cpa and division != cpa.ABROAD else NOTHING
        return own or parse("68B" if division == 68 else cpa.code_of(division))

    spans = map(covered, accounts.commodities, divisions.tolist())
    purchases: Array = np.array([nace.overlapping(span, in_bridge) for span in spans]) @ values
    is_imputed = np.array([coicop.digits(code).startswith(coicop.IMPUTED_RENT) for code in purposes])
    if is_imputed.any() and (divisions == cpa.DWELLINGS).any():  # a bridge has real estate as one product
        purchases[divisions == cpa.DWELLINGS] = is_imputed
        purchases[divisions != cpa.DWELLINGS] *= ~is_imputed
    return purchases


def at_own_purchases(accounts: Accounts, purchases: Array) -> Array:
    """Fitted to what households buy of each commodity. A negative cell is a net sale, as of used boats."""
    bought = np.abs(accounts.use[:, HOUSEHOLDS])
    return gras(purchases * bought.sum() / np.abs(purchases).sum(), bought)


def fit_bridge(accounts: Accounts, consumption: Consumption, bridge: Bridge | None, notes: Notes) -> PurposeShares:
    if bridge is None:
        return PurposeShares((), np.zeros((len(accounts.commodities), 0)))
    shares = ratio(bridge.purchases, bridge.purchases.sum(axis=1, keepdims=True))
    residents = np.abs(consumption.purchases(consumption.volume))
    is_left, is_abroad = ~shares.any(axis=1), accounts.divisions == cpa.ABROAD
    others = np.column_stack([is_left & is_abroad, is_left & ~is_abroad])
    if (part := residents @ others[:, 1] / residents.sum()) > NOTABLE:
        largest = [accounts.commodities[i] for i in np.argsort(-residents) if others[i, 1] and residents[i]]
        notes.warnings.append(f"the bridge gives no purpose to {part:.0%} of consumption: {listing(largest)}")
    if bridge.origin:
        notes.estimated("purpose_bridge", f"that of {bridge.origin}, fitted by GRAS to the purchases of each commodity")
    else:
        notes.observed("purpose_bridge", f"{len(bridge.purposes)} purposes, each commodity scaled to its purchases")
    has_any = residents @ others > 0
    names = tuple(name for name, is_used in zip(_WITHOUT_PURPOSE, has_any, strict=True) if is_used)
    return PurposeShares(bridge.purposes + names, np.hstack([shares, others[:, has_any]]))


def by_purpose(shares: Array, volumes: Array, prices: Array) -> tuple[Array, Array]:
    """In current and in constant prices, from residents' purchases of each commodity."""
    return weigh(volumes * prices, shares), weigh(volumes, shares)
