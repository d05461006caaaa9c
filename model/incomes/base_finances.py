"""How government's flows in the model count as items of ESA 2010, and the stocks that the base year ends with."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import GOVERNMENT
from modis.model.basics.arrays import Array, Mask, ratio
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError
from modis.model.basics.notes import Notes
from modis.model.basics.settings import FinanceSettings, setting
from modis.model.incomes.base_budget import (
    ACCOUNTS,
    CAPITAL_REVENUE,
    CAPITAL_SPENDING,
    UNEXPLAINED,
    WORLD,
    Budget,
    Ledger,
)
from modis.model.incomes.income_shares import CORPORATIONS
from modis.model.prices.carbon import TAX
from modis.model.production.economy import Economy
from modis.model.series.base_figures import BaseFigures
from modis.model.taxes.named_taxes import TaxRules
from modis.model.taxes.product_taxes import VAT_KINDS
from modis.model.taxes.tax_definitions import PRODUCT_KINDS

CURRENT_REVENUE, CURRENT_SPENDING, TAXES_ABROAD = "current_revenue", "current_spending", "taxes_abroad"
COSTS = ("government_wages", "government_purchases", "benefits_in_kind")
DEFAULT_DEBT = 0.5  # of GDP
DEFAULT_YIELD = 0.03
# The item in which a kind of other transfer counts, and the sign of what government receives of it.
_ITEM_OF_KIND = {
    CURRENT_REVENUE: ("transfer_revenue", 1),
    CURRENT_SPENDING: ("other_current_expenditure", -1),
    CAPITAL_REVENUE: ("capital_revenue", 1),
    CAPITAL_SPENDING: ("other_capital_expenditure", -1),
    TAXES_ABROAD: ("indirect_taxes", 1),
    UNEXPLAINED: ("sales", 1),
}


@dataclass(frozen=True)
class Opening:
    """Debt and financial assets at the end of the base year, and their terms. Rates and shares are fractions."""

    debt: float
    assets: float
    rate: float  # the base year's interest over the debt that the year began with
    asset_yield: float
    renewed: float  # the part of the debt that was borrowed in the base year
    falling_due: float  # each year
    indexed: float
    surplus_saved: float
    creditors: Array  # (payer, receiver): shares of the interest paid
    debtors: Array  # likewise, of the income from assets


@dataclass(frozen=True)
class Finances:
    of_taxes: dict[str, Array]  # by item: each tax's weight in it
    of_transfers: dict[str, Array]  # by item: the weights (kinds, payer, receiver) of other transfers
    of_costs: Array  # (COSTS, 3): weights of government sectors' wage costs and inputs, and of market purchases
    opening: Opening | None  # None in a project without a debt
    output_gap: float
    one_offs: float


def paid_and_received(institutions: int) -> tuple[Mask, Mask]:
    """The cells (payer, receiver) in which government pays others, and those in which they pay it."""
    is_government = np.zeros(institutions, dtype=bool)
    is_government[ACCOUNTS] = True
    paid = np.outer(is_government, ~is_government)
    return paid, paid.T


def base_costs(economy: Economy) -> Array:
    """Government sectors' wage costs and inputs, and what government buys from market producers."""
    own = economy.is_government
    return np.array(
        [economy.accounts.wage_costs @ own, economy.base_inputs @ own, economy.purchases[:, GOVERNMENT].sum()]
    )


def cost_weights(economy: Economy, figures: BaseFigures) -> Array:
    """Each item starts at its published figure, and moves with the nearest flow.

    Government's sectors are industries, so they hold private schools and hospitals too. That part of their costs
    moves benefits in kind.
    """
    costs, weights = base_costs(economy), np.eye(len(COSTS))
    for row, name in enumerate(COSTS):
        if name == "benefits_in_kind" and figures.has(name):
            weights[row, :row] = np.maximum(1 - np.diag(weights)[:row], 0)
        if figures.has(name):
            nearest = weights[row] if weights[row] @ costs > 0 else np.ones(len(costs))
            weights[row] = nearest * ratio(figures[name], nearest @ costs)
    return weights


def social_contributions(ledger: Ledger, settings: FinanceSettings) -> Mask:
    """The income taxes that count as social contributions: those listed, or else those that are named so."""
    on_incomes = ledger.of("income")
    if settings.contributions is None:
        is_named: Mask = np.array(["insurance" in name or "contribution" in name for name in ledger.names])
        return on_incomes & is_named
    names = tuple(name for name, is_on in zip(ledger.names, on_incomes, strict=True) if is_on)
    listed = Vocabulary("income tax", names).select_all(settings.contributions, setting("finances.contributions"))
    is_listed: Mask = np.isin(np.array(ledger.names), np.array(names)[listed])
    return on_incomes & is_listed


def calibrate_finances(
    economy: Economy, rules: TaxRules, budget: Budget, figures: BaseFigures, settings: FinanceSettings, notes: Notes
) -> Finances:
    ledger = budget.ledger
    is_subsidy = np.pad(rules.is_subsidy, (0, len(ledger.names) - len(rules.is_subsidy)))
    is_contribution = social_contributions(ledger, settings)
    of_taxes = {
        "indirect_taxes": ledger.of(*PRODUCT_KINDS, "sector") & ~is_subsidy,
        "vat": ledger.of(*VAT_KINDS),
        "direct_taxes": ledger.of("income", "given", "profit") & ~is_contribution,
        "social_contributions": ledger.of("employer", "employee") | is_contribution,
        "subsidies": -1.0 * is_subsidy,
    }
    if ledger.carbon_lines:
        of_taxes[TAX] = np.arange(len(ledger.names)) >= len(ledger.names) - ledger.carbon_lines
    if figures.is_used and not figures.has("output_gap"):
        notes.default("output_gap", "zero in the base year")
    return Finances(
        of_taxes={item: np.asarray(weights, dtype=np.float64) for item, weights in of_taxes.items()},
        of_transfers=_transfer_weights(budget),
        of_costs=cost_weights(economy, figures),
        opening=_opening(economy.accounts.gdp, budget, figures, settings, notes) if figures.is_used else None,
        output_gap=figures.get("output_gap", 0.0 if figures.is_used else np.nan),
        one_offs=figures.get("one_offs", 0.0),
    )


def _transfer_weights(budget: Budget) -> dict[str, Array]:
    """A kind of the user's own is revenue where government receives it, and expenditure where government pays it."""
    paid, received = paid_and_received(len(budget.institutions))
    weights = {item: np.zeros(budget.other_transfers.values.shape) for item, _ in _ITEM_OF_KIND.values()}
    for position, kind in enumerate(budget.other_transfers.names):
        if kind in _ITEM_OF_KIND:
            item, sign = _ITEM_OF_KIND[kind]
            weights[item][position] = sign * (1.0 * received - paid)
        else:
            weights["transfer_revenue"][position] = received
            weights["other_current_expenditure"][position] = paid
    return weights


def opening_debt(gdp: float, figures: BaseFigures) -> tuple[float, float]:
    """At the end of the base year, and at its start."""
    debt = figures.get("government_debt", DEFAULT_DEBT * gdp)
    return debt, figures.get("previous_debt", debt)


def surplus_saved(figures: BaseFigures, settings: FinanceSettings) -> float:
    return figures.get("surplus_saved", 0.0) if settings.surplus_saved is None else settings.surplus_saved / 100


def _opening(gdp: float, budget: Budget, figures: BaseFigures, settings: FinanceSettings, notes: Notes) -> Opening:
    (debt, previous), saved = opening_debt(gdp, figures), surplus_saved(figures, settings)
    if figures.has("government_debt"):
        notes.observed("government_debt", f"{debt / gdp:.1%} of GDP, from the series")
    else:
        notes.default("government_debt", f"{DEFAULT_DEBT:.0%} of GDP; give the series government_debt")
    paid, received = (budget.property_income * cells for cells in paid_and_received(len(budget.institutions)))
    assets = received.sum() / DEFAULT_YIELD if settings.assets is None else settings.assets / 100 * gdp
    if received.sum() > 0 and not assets > 0:
        raise InputError(f"{setting('finances.assets')}: government has property income, so it has assets")
    if settings.assets is None:
        notes.default("government_assets", f"{assets / gdp:.0%} of GDP, which gives its income at {DEFAULT_YIELD:.0%}")
    if settings.surplus_saved is None:
        record = notes.estimated if figures.has("surplus_saved") else notes.default
        record("surplus_saved", f"{saved:.0%} of a surplus buys assets, and the rest pays off debt")

    def shares(amounts: Array, payer: int, receiver: int) -> Array:
        usual = np.zeros(amounts.shape)
        usual[payer, receiver] = 1.0
        return ratio(amounts, amounts.sum(), usual)

    falling_due = 1 / settings.maturity
    return Opening(
        debt=debt,
        assets=float(assets),
        rate=float(ratio(paid.sum(), previous, DEFAULT_YIELD)),
        asset_yield=float(ratio(received.sum(), assets, DEFAULT_YIELD)),
        renewed=float(np.clip(1 - ratio((1 - falling_due) * previous, debt), 0, 1)),
        falling_due=falling_due,
        indexed=settings.indexed / 100,
        surplus_saved=saved,
        creditors=shares(paid, ACCOUNTS.start, CORPORATIONS),
        debtors=shares(received, WORLD if saved else CORPORATIONS, ACCOUNTS.start),
    )
