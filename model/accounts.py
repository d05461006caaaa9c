"""One year's supply and use tables, aligned: what every reader ends in."""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.arrays import Array, Codes, Index
from modis.model.errors import Faults
from modis.model.notes import Check, Notes, identity

FINAL_PURCHASERS = ("households", "npish", "government", "investment", "stocks", "exports")
HOUSEHOLDS, NPISH, GOVERNMENT, INVESTMENT, STOCKS, EXPORTS = range(-len(FINAL_PURCHASERS), 0)
HOUSEHOLD_GROUPS = ("wage_earners", "self_employed", "pensioners")

# A gap this small a part of GDP is rounding, however many decimals the table shows.
NEGLIGIBLE_GAP = 2e-6
# A gap this large a part of GDP is not rounding, however few decimals the table shows.
LARGEST_ROUNDING_GAP = 1e-3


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

    @property
    def purchasers(self) -> Codes:
        return self.sectors + FINAL_PURCHASERS

    @property
    def output(self) -> Array:
        output: Array = self.make.sum(axis=0)
        return output

    @property
    def inputs(self) -> Array:
        return self.use[:, :HOUSEHOLDS]

    @property
    def value_added(self) -> Array:
        added: Array = self.output - self.inputs.sum(axis=0)
        return added

    @property
    def gdp(self) -> float:
        return float(self.value_added.sum() + self.net_taxes.sum())

    @property
    def supply(self) -> Array:
        """Each commodity's supply at purchasers' prices."""
        supply: Array = self.make.sum(axis=1) + self.imports + self.margins + self.net_taxes
        return supply

    @property
    def main_commodity(self) -> Index:
        """Each sector's largest output."""
        largest: Index = self.make.argmax(axis=0)
        return largest


def balanced(accounts: Accounts, value_added: tuple[Array, Array], notes: Notes) -> Accounts:
    """Absorb gaps within the source's rounding in stocks, and refuse larger ones, largest first.

    `value_added` is each sector's as published, and as the sum of its incomes; NaN where not published.
    """
    figures = np.concatenate([accounts.make.ravel(), accounts.use.ravel()])
    steps = (step for step in (1.0, 0.1, 0.01) if np.allclose(figures / step, np.round(figures / step), 0, 1e-6))
    step, size = next(steps, 0.0), abs(accounts.gdp)

    def allowed_for(cells: int) -> float:
        """Four standard errors of a sum of so many rounded cells."""
        return float(np.clip(4 * step * np.sqrt(cells / 12), NEGLIGIBLE_GAP * size, LARGEST_ROUNDING_GAP * size))

    faults = Faults()
    if not accounts.gdp > 0:
        faults.add(f"output less inputs plus net taxes gives a GDP of {accounts.gdp:,.6g}, which is not positive")
    for j in np.flatnonzero((accounts.output <= 0) & accounts.make.any(axis=0)):
        faults.add(f"sector {accounts.sectors[j]} has an output of {accounts.output[j]:,.6g}, which is not positive")

    use = accounts.use.sum(axis=1)
    gaps = accounts.supply - use
    cells = np.count_nonzero(accounts.make, axis=1) + np.count_nonzero(accounts.use, axis=1) + 3
    for i in np.argsort(-np.abs(gaps), kind="stable"):
        if abs(gaps[i]) > allowed_for(cells[i]):
            faults.add(
                f"commodity {accounts.commodities[i]} does not balance: supply at purchasers' prices is "
                f"{accounts.supply[i]:,.10g} and use is {use[i]:,.10g}, a gap of {gaps[i]:,.6g}"
            )
    cells = np.count_nonzero(accounts.make, axis=0) + np.count_nonzero(accounts.inputs, axis=0) + 4
    for what, published in zip(("its value added is given as", "its incomes sum to"), value_added, strict=True):
        misses = np.abs(np.nan_to_num(accounts.value_added - published))
        for j in np.argsort(-misses, kind="stable")[: (misses > 0).sum()]:
            if misses[j] > allowed_for(cells[j]):
                faults.add(
                    f"sector {accounts.sectors[j]} does not balance: output less inputs is "
                    f"{accounts.value_added[j]:,.10g}, but {what} {published[j]:,.10g}"
                )
    paid, supplied = np.maximum(accounts.margins, 0), np.maximum(-accounts.margins, 0)
    if abs(accounts.margins.sum()) > allowed_for(len(paid)) or paid.any() != supplied.any():
        faults.add(
            f"margins do not balance: commodities carry {paid.sum():,.10g}, and the trade and transport services "
            f"(the negative entries) supply {supplied.sum():,.10g}"
        )
    faults.stop_if_any()

    if paid.any() and accounts.margins.sum():
        accounts = replace(accounts, margins=paid * (supplied.sum() / paid.sum()) - supplied)
    gaps = accounts.supply - use
    gaps[np.abs(gaps) <= 1e-14 * accounts.gdp] = 0.0
    absorbed = accounts.use.copy()
    absorbed[:, STOCKS] += gaps
    if gaps.any():
        worst = int(np.abs(gaps).argmax())
        notes.estimated(
            "rounding",
            f"gaps between supply and use, {np.abs(gaps).sum():.4g} in all, went to stocks; the largest is "
            f"{gaps[worst]:.4g} in {accounts.commodities[worst]}",
        )
    return replace(accounts, use=absorbed)


def check_balance(accounts: Accounts) -> Check:
    gaps = accounts.supply - accounts.use.sum(axis=1)
    return identity("accounts_balance", accounts.gdp, gaps[None], accounts.margins.sum()[None])
