"""One year's supply and use tables, aligned: what every reader ends in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modis.model.accounts import cpa
from modis.model.accounts.nace import LAST_GOODS
from modis.model.basics.arrays import Array, Codes, Index, Mask
from modis.model.basics.notes import Check, identity

FINAL_PURCHASERS = ("households", "npish", "government", "investment", "stocks", "exports")
HOUSEHOLDS, NPISH, GOVERNMENT, INVESTMENT, STOCKS, EXPORTS = range(-len(FINAL_PURCHASERS), 0)
HOUSEHOLD_GROUPS = ("wage_earners", "self_employed", "pensioners")


@dataclass(frozen=True)
class Accounts:
    """Supply at basic prices and use at purchasers' prices.

    The purchasers are the sectors and then `FINAL_PURCHASERS`. Households' column is consumption on the home
    territory and abroad; `foreigners` is the part of it that non-residents buy, which counts as an export.
    NaN is a figure that is not known.
    """

    year: int
    unit: str
    commodities: Codes
    commodity_labels: Codes
    divisions: Index  # (n,), of CPA; zero where the classification is another
    sectors: Codes
    sector_labels: Codes
    make: Array  # (n, m)
    imports: Array  # (n,)
    margins: Array  # (n,), negative for the commodities that supply margins
    net_taxes: Array  # (n,)
    use: Array  # (n, k)
    visitors: Codes  # the code of foreigners' consumption, if the tables have it
    foreigners: float
    wage_costs: Array  # (m,)
    net_production_taxes: Array  # (m,)
    employment: Array  # (m,)
    non_market_output: Array  # (m,)
    nace: Codes = ()  # each sector's code of NACE; none where that cannot be told
    is_nace_exact: bool = False  # as opposed to inferred
    kept_in_government: Mask | None = None  # (m,), in a preliminary year: those that are in its published tables

    @cached_property
    def purchasers(self) -> Codes:
        return self.sectors + FINAL_PURCHASERS

    @cached_property
    def output(self) -> Array:
        output: Array = self.make.sum(axis=0)
        return output

    @cached_property
    def inputs(self) -> Array:
        return self.use[:, :HOUSEHOLDS]

    @cached_property
    def value_added(self) -> Array:
        added: Array = self.output - self.inputs.sum(axis=0)
        return added

    @cached_property
    def gdp(self) -> float:
        return float(self.value_added.sum() + self.net_taxes.sum())

    @cached_property
    def supply(self) -> Array:
        """Each commodity's supply at purchasers' prices."""
        supply: Array = self.make.sum(axis=1) + self.imports + self.margins + self.net_taxes
        return supply

    @cached_property
    def consumed_by_government(self) -> Mask:
        """The commodities of which government consumes more than half."""
        consumed: Mask = self.use[:, GOVERNMENT] > abs(self.use).sum(axis=1) / 2
        return consumed

    @cached_property
    def labour_weights(self) -> Array:
        """Employment, or wage costs where that is not known."""
        is_known = not np.isnan(self.employment[self.wage_costs != 0]).any()
        return np.nan_to_num(self.employment if is_known else self.wage_costs)

    @cached_property
    def sector_divisions(self) -> Index:
        """Each sector's first division, where the commodities are CPA's: by its code, or else its main commodity's."""
        by_product: Index = self.divisions[self.main_commodity]
        if not cpa.is_cpa(self.divisions):
            return by_product
        spans = [cpa.span(code, is_stated=code in self.nace) for code in self.sectors]
        return np.array([min(span, default=k) for span, k in zip(spans, by_product, strict=True)])

    @cached_property
    def nace_divisions(self) -> tuple[Index, Index]:
        """Of the commodities and of the sectors, in any classification; zero is not known."""
        places = self.nace or [""] * len(self.sectors)
        sectors = np.array([min(cpa.span(place, is_stated=True), default=0) for place in places])
        if cpa.is_cpa(self.divisions):
            return self.divisions, sectors
        return np.where(self.make.any(axis=1), sectors[self.make.argmax(axis=1)], self.divisions), sectors

    @cached_property
    def is_good(self) -> Mask:
        """As opposed to a service."""
        divisions = self.nace_divisions[0]
        return (divisions > 0) & (divisions <= LAST_GOODS)

    @cached_property
    def main_commodity(self) -> Index:
        """Each sector's largest output."""
        largest: Index = self.make.argmax(axis=0)
        return largest


@dataclass(frozen=True)
class PreviousPrices:
    """The year's flows at the previous year's prices, where they are published."""

    accounts: Accounts | None
    by_groups: Accounts | None = None  # in their place where the codes are coarser; it only measures prices
    years: int = 1  # how far back the prices are; preliminary accounts have those of the base year before them


def check_balance(accounts: Accounts) -> Check:
    gaps = accounts.supply - accounts.use.sum(axis=1)
    return identity("accounts_balance", accounts.gdp, gaps[None], accounts.margins.sum()[None])
