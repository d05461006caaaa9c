"""Each result's own correction: the ordinary rows that an `observed` figure moves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modis.model.basics.arrays import NOISE, Array, Codes, Mask, pick
from modis.model.incomes.base_budget import PROPERTY_INCOME
from modis.model.incomes.base_finances import CURRENT_REVENUE, CURRENT_SPENDING
from modis.model.scenarios.resolver import Paths, Row
from modis.model.scenarios.variables import Variable
from modis.model.solving.chain import Solution
from modis.model.solving.solver import Solver


class Part(NamedTuple):
    """One row of a correction."""

    variable: str
    item: str
    change: str
    per_unit: Array  # (years,): its figure for each per cent of the correction
    shares: Array | None = None  # by which an amount is spread


@dataclass(frozen=True)
class Correction:
    name: str
    parts: tuple[Part, ...]
    large: float  # a yearly move beyond this, in per cent, is flagged
    persists: bool = True

    def rows(self, sizes: Array, years: range, observed: Row) -> list[Row]:
        """`sizes` (years,) are in per cent."""
        return [
            Row(
                part.variable,
                part.item,
                part.change,
                tuple(
                    (year, figure)
                    for year, figure in zip(years, (sizes * part.per_unit).tolist(), strict=True)
                    if figure
                ),
                False,
                observed.place,
                observed.remarks,
                is_solved=True,
                shares=part.shares,
            )
            for part in self.parts
        ]


BY_COMMODITY = {"stocks", "import shares"}  # the corrections that can spare a commodity
_VOLUMES = {
    "household_consumption": "household consumption",
    "npish_consumption": "non-profit institutions' consumption",
    "government_consumption": "government consumption",
    "fixed_investment": "investment",
    "stock_change": "stocks",
    "exports": "exports",
    "imports": "import shares",
    "gdp": "stocks",
}
_PRICES = {
    "household_consumption": "mark-ups",
    "exports": "export prices",
    "imports": "import prices",
    "gdp": "mark-ups",
}
_OF_TOTALS = {
    "employment_growth": "productivity",
    "employment_index": "productivity",
    "unemployment_rate": "labour force",
    "wage_growth": "wage rates",
    "output_gap": "potential output",
    "government_revenue": "revenue without a base",
    "government_balance": "spending without a base",
    "primary_balance": "spending without a base",
    "structural_balance": "spending without a base",
    "government_debt": "stock-flow adjustment",
    "current_account": "income from abroad",
    "emissions": "emission intensity",
}


def candidates(result: str, item: str) -> list[str]:
    """The corrections that can meet a figure. It gets the first that no other figure needs."""
    volume, price = [_VOLUMES[item]] if item in _VOLUMES else [], [_PRICES[item]] if item in _PRICES else []
    price += ["export prices"] * (item == "gdp")
    if result in ("volume", "volume_growth", "price_index", "price_growth", "value"):
        return {"volume": volume, "price": price, "value": volume + price}[result.partition("_")[0]]
    if (result, item) == ("net_lending", "government"):
        return [_OF_TOTALS["government_balance"]]
    return [_OF_TOTALS[result]] if result in _OF_TOTALS and item == "total" else []


def is_own(result: str, item: str) -> bool:
    """GDP and values are made of other results, which choose their corrections first."""
    return result != "value" and item != "gdp"


def list_corrections(solver: Solver, paths: Paths, spared: Codes = ()) -> dict[str, Correction]:
    """Those that the project has. Where a block determines a variable, the block's correction moves instead.

    An amount keeps its share of the trend, as the scenario's `paths` have it. Neither stocks nor import shares move
    for the commodities that are `spared`.
    """
    model, variables = solver.model, solver.variables
    accounts, one = model.economy.accounts, np.ones(len(solver.years))
    real = paths["labour_force"] * paths["trend_productivity"] / 100
    money, account = accounts.gdp * real * paths["price_level"], model.budget.accounts[0]

    def percent(*names: str) -> list[Part]:
        return [Part(name, "*", "percent", one) for name in names]

    def added(name: str, sign: float = 1.0) -> list[Part]:
        return [Part(name, "*", "add", sign * one)] if name in variables else []

    is_moved = ~np.isin(np.array(accounts.commodities), spared)

    def by_commodity(parts: list[Part]) -> list[Part]:
        if not spared:
            return parts
        return [
            part._replace(item=code)
            for part in parts
            for code in pick(accounts.commodities, is_moved & _is_settable(variables[part.variable]))
        ]

    def spread(names: Sequence[str], sizes: Array, total: float) -> Iterator[Part]:
        for name in names:
            if (share := (sizes @ variables[name].settable) / sizes.sum()) > 0:
                yield Part(name, "*", "add", share * total * real, sizes)

    def flow(kind: str, payer: str, receiver: str) -> list[Part]:
        return [Part("other_transfers", f"{kind}:{payer}:{receiver}", "add", money)] * model.has_finances

    made = np.maximum(accounts.make.sum(axis=1), 0) * (accounts.is_good if accounts.is_good.any() else 1.0)
    made = made * is_moved
    invested = np.maximum(model.capital.investment.sum(axis=0), 0)
    constant = [Part("consumption_constant", "*", "add", model.consumption.volume.sum() * real)]
    has_trend = bool(variables["productivity"].followers)  # a block moves productivity around its trend
    productivity = percent("productivity") + added("employment_correction", -1)
    every: dict[str, tuple[list[Part], float]] = {
        "household consumption": (percent("household_consumption") if model.consumption.is_given else constant, 4),
        "non-profit institutions' consumption": (percent("npish_consumption"), 10),
        "government consumption": (
            percent("government_consumption", "government_purchases", "government_employment"),
            5,
        ),
        "investment": (
            percent("investment")
            + ([*spread(["investment_correction"], invested, invested.sum())] if invested.any() else []),
            15,
        ),
        "stocks": ([*spread(["stock_change", "stock_correction"], made, accounts.gdp)] if made.any() else [], 2),
        "exports": (percent("exports") + added("export_correction"), 15),
        "import shares": (by_commodity(percent("import_share") + added("import_share_correction")), 10),
        "mark-ups": (percent("markup") + added("domestic_price_correction"), 15),
        "export prices": (percent("export_price") + added("export_price_correction"), 25),
        "import prices": (percent("import_price"), 25),
        "productivity": (percent("trend_productivity") if has_trend else productivity, 4),
        "potential output": (percent("potential_output"), 3),
        "labour force": (percent("labour_force"), 3),
        "wage rates": (percent("wage_rate"), 5),
        "revenue without a base": (flow(CURRENT_REVENUE, "corporations", account), 1.5),
        "spending without a base": (flow(CURRENT_SPENDING, account, "corporations"), 1.5),
        "stock-flow adjustment": ([Part("stock_flow_adjustment", "*", "add", money)], 3),
        "income from abroad": ([Part(PROPERTY_INCOME, "rest_of_world:corporations", "add", money)], 3),
        "emission intensity": (percent("emission_intensity"), 10),
    }
    found = {}
    for name, (parts, large) in every.items():
        if settable := tuple(part for part in parts if _can_move(solver, part)):
            found[name] = Correction(name, settable, large, persists=name != "stock-flow adjustment")
    return found


def overdrawn(solver: Solver, solution: Solution) -> Codes:
    """The commodities whose production has turned negative."""
    economy = solver.model.economy
    levels = solution.quantities.flows.production.activity(economy)
    has_turned = (levels < -NOISE * economy.accounts.gdp).any(axis=(0, 1)) & (economy.activities.level >= 0)
    return pick(economy.accounts.commodities, np.unique(economy.activities.commodity[has_turned]))


def _is_settable(variable: Variable) -> Mask:
    """Along its first axis."""
    return np.asarray(variable.settable.reshape(len(variable.base), -1).any(axis=1))


def _can_move(solver: Solver, part: Part) -> bool:
    variable = solver.variables[part.variable]
    is_zero = part.change == "percent" and not variable.base[variable.settable].any()
    return bool(variable.settable.any()) and not is_zero
