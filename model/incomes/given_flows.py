"""The base year's property income and other transfers, booked so that each institution meets its own figures."""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.supply_use import EXPORTS, GOVERNMENT, HOUSEHOLDS
from modis.model.basics.arrays import Array, ratio
from modis.model.basics.notes import Notes
from modis.model.incomes.base_budget import ACCOUNTS, PROPERTY_INCOME, UNEXPLAINED, WORLD, Budget, net_received
from modis.model.incomes.base_direct_taxes import DirectTaxes
from modis.model.incomes.income_shares import CORPORATIONS, GROUPS, STATE, IncomeData, Incomes
from modis.model.production.capital import Capital
from modis.model.production.economy import Economy
from modis.model.taxes.tax_definitions import OTHER, Named

LARGE_UNEXPLAINED = 0.01  # of GDP


@dataclass(frozen=True)
class _Reporter:
    """The institutions that share a column of the sector accounts."""

    members: slice
    weights: Array  # (institutions,): their shares of what is booked


class Flows:
    """A matrix (payer, receiver) for each kind. Corporations are the other party to all that is booked here.

    Household groups share by their taxable incomes, and the first government account stands for them all.
    """

    def __init__(self, budget: Budget, incomes: Incomes, gdp: float, notes: Notes) -> None:
        other = budget.other_transfers
        self.by_kind = {name: flow.copy() for name, flow in zip(other.names, other.values, strict=True)}
        self.by_kind[PROPERTY_INCOME] = budget.property_income.copy()
        self._budget, self._gdp, self._notes, self._negligible = budget, gdp, notes, 1e-9 * incomes.wages.sum()
        self.unexplained: list[str] = []
        alone = np.eye(len(budget.institutions))
        by_income = np.pad(incomes.taxable_income, (0, len(alone) - GROUPS.stop))
        self._reporters = {
            "households": _Reporter(GROUPS, ratio(by_income, by_income.sum())),
            "government": _Reporter(ACCOUNTS, alone[ACCOUNTS.start]),
            "rest_of_world": _Reporter(slice(WORLD, None), alone[WORLD]),
        }

    def __getitem__(self, kind: str) -> Array:
        flow: Array = self.by_kind.setdefault(kind, np.zeros(self.by_kind[OTHER].shape))
        return flow

    def net(self, reporter: str, *kinds: str, without: tuple[str, ...] = ()) -> float:
        """What it receives of these kinds; by default of all."""
        chosen = (
            flow for kind, flow in self.by_kind.items() if kind in (kinds or self.by_kind) and kind not in without
        )
        return sum(float(net_received(flow)[self._reporters[reporter].members].sum()) for flow in chosen)

    def book(self, reporter: str, kind: str, amount: float) -> float:
        """Add a receipt, or a payment if it is negative. Returns it."""
        flow, weights = self[kind], self._reporters[reporter].weights
        if np.isnan(amount) or abs(amount) < self._negligible:
            return 0.0
        flow[CORPORATIONS] += max(amount, 0) * weights
        flow[:, CORPORATIONS] += max(-amount, 0) * weights
        return amount

    def close(self, reporter: str, gap: float, what: str, source: str) -> None:
        """Book what no figure explains."""
        if amount := self.book(reporter, UNEXPLAINED, gap):
            self.unexplained.append(f"{reporter} {amount:+,.0f}")
            if abs(amount) > LARGE_UNEXPLAINED * self._gdp:
                self._notes.warnings.append(
                    f"the {what} of {reporter} meets {source} only through an unexplained transfer "
                    f"of {amount:+,.0f}, or {abs(amount) / self._gdp:.1%} of GDP; check the items behind it "
                    "before you quote their levels"
                )

    def budget(self, capital_kinds: tuple[str, ...] = ()) -> Budget:
        other = {kind: flow for kind, flow in self.by_kind.items() if kind != PROPERTY_INCOME}
        return replace(
            self._budget,
            property_income=self[PROPERTY_INCOME],
            other_transfers=Named(tuple(other), np.array([*other.values()])),
            is_capital=np.array([kind in capital_kinds for kind in other]),
        )


def lending_before_flows(economy: Economy, capital: Capital, incomes: Incomes, direct: DirectTaxes) -> dict[str, float]:
    """The base year's net lending, without property income and other transfers."""
    accounts = economy.accounts
    gross_surplus = incomes.surplus_shares @ incomes.surplus + incomes.depreciation_shares @ capital.base_depreciation
    after_investment = gross_surplus - incomes.investment_shares @ capital.investment.sum(axis=0)
    purchases = accounts.use.sum(axis=0)
    benefits = incomes.transfers.amounts.sum()
    on_incomes = direct.revenue.sum() + incomes.employee_rate * incomes.wages.sum()

    taxes_paid = on_incomes + direct.given.values[:, GROUPS].sum()
    consumption = purchases[HOUSEHOLDS] - accounts.foreigners
    households = incomes.wages.sum() + after_investment[GROUPS].sum() + benefits - taxes_paid - consumption

    from_employers = accounts.wage_costs - incomes.wages * (1 + incomes.funded_rate)
    indirect_taxes = accounts.net_taxes.sum() + (accounts.net_production_taxes + from_employers).sum()
    direct_taxes = on_incomes + direct.given.values.sum() + direct.on_profits(incomes).sum()
    return {
        "households": households,
        "government": after_investment[STATE] + indirect_taxes + direct_taxes - benefits - purchases[GOVERNMENT],
        "rest_of_world": accounts.imports.sum() - purchases[EXPORTS] - accounts.foreigners,
    }


def meeting_sector_accounts(flows: Flows, lending: dict[str, float], incomes: Incomes, data: IncomeData) -> str:
    """Book what the sector accounts have beyond the listed flows. Returns what to say of it."""
    for name in lending:
        flows.book(name, PROPERTY_INCOME, data.reported(PROPERTY_INCOME, name) - flows.net(name, PROPERTY_INCOME))

        reported = data.reported("other_transfers", name)
        if name == "households":  # benefits that the table of transfers lacks, such as private pensions, count here
            reported += np.nan_to_num(data.reported("social_benefits", name) - incomes.transfers.amounts.sum())
        flows.book(name, OTHER, reported - flows.net(name, without=(PROPERTY_INCOME,)))

        gap = data.reported("net_lending", name) - lending[name] - flows.net(name)
        flows.close(name, gap, "net lending", "the sector accounts")
    detail = "property income and other transfers meet the sector accounts, with corporations as the other party"
    return detail + f"; unexplained net lending: {', '.join(flows.unexplained)}" * bool(flows.unexplained)
