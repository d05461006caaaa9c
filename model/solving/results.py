"""The results that targets, impacts, explanations and quantiles speak of."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS
from modis.model.basics.arrays import Array, Codes, denoised, pick, ratio, weigh
from modis.model.incomes.base_budget import ACCOUNTS, WORLD
from modis.model.incomes.income_shares import GROUPS
from modis.model.incomes.labour_market import employment_index
from modis.model.outcomes.emissions import Emissions
from modis.model.outcomes.national_accounts import ITEMS
from modis.model.outcomes.public_finances import PublicFinances
from modis.model.scenarios.calibration import Calibration
from modis.model.solving.chain import Solution

TOTAL = "total"
LAST_PARTS = (PublicFinances, Emissions)  # a year step that makes these can give every result
FREE_OF_BASE = (
    "value",
    "volume_growth",
    "price_growth",
    "employment_growth",
    "government_balance",
    "current_account",
    "net_lending",
    "tax_revenue",
    "wage_growth",
    "unemployment_rate",
    "output_gap",
    "government_revenue",
    "primary_balance",
    "structural_balance",
    "government_debt",
    "emissions",
)


@dataclass(frozen=True)
class Result:
    meaning: str
    items: Codes  # `*` stands for the first
    level: Callable[[Solution], Array]
    is_main: bool = True
    is_growth: bool = False  # it is the level's growth, in per cent
    size: float = 1.0  # of a notable change in it. Tolerances are fractions of this

    def of(self, solution: Solution) -> Array:
        """In a solution of all years. The base year has no growth."""
        level = self.level(solution)
        if not self.is_growth:
            return level
        return _growth(np.concatenate([np.nan * level[:, :1], level[:, :-1]], axis=1), level)

    def after(self, last_year: Solution, solution: Solution) -> Array:
        """In a solution of one year."""
        level = self.level(solution)
        return _growth(self.level(last_year), level) if self.is_growth else level


def _growth(before: Array, now: Array) -> Array:
    return 100 * (ratio(now, before, np.nan) - 1)


def _with_total(parts: Array) -> Array:
    return np.concatenate([parts.sum(axis=-1, keepdims=True), parts], axis=-1)


def list_results(model: Calibration) -> dict[str, Result]:
    accounts, budget = model.economy.accounts, model.budget
    steady = np.array(ITEMS) != "stock_change"
    taxes, tax = np.unique(np.array(budget.ledger.names), return_inverse=True)
    by_name, private = np.eye(len(taxes))[tax], slice(ACCOUNTS.start)
    money = abs(accounts.gdp) / 100  # so that an amount is held as closely as its share of GDP

    def volumes(solution: Solution) -> Array:
        return denoised(solution.totals.constant, accounts.gdp)

    def prices(solution: Solution) -> Array:
        return ratio(denoised(solution.totals.current, accounts.gdp), volumes(solution), np.nan)

    def lending(solution: Solution) -> Array:
        return solution.institutions.items["net_lending"]

    def of_gdp(solution: Solution, amounts: Array) -> Array:
        return 100 * amounts / solution.totals.current[..., :1]

    def employment(solution: Solution) -> Array:
        return employment_index(accounts, solution.quantities.flows.production.labour, np.nan)[..., None]

    def real_income(solution: Solution) -> Array:
        income = _with_total(solution.institutions.items["disposable_income"][..., GROUPS])
        return income / prices(solution)[..., [ITEMS.index("household_consumption")]]

    def by_institution(solution: Solution) -> Array:
        each = lending(solution)
        return np.concatenate(
            [each[..., ACCOUNTS].sum(axis=-1, keepdims=True), each[..., private], each[..., WORLD:]], axis=-1
        )

    def detail(meaning: str, items: Codes, of: Callable[[Solution], Array], size: float = money) -> Result:
        return Result(meaning, items, of, is_main=False, size=size)

    def wages(solution: Solution) -> Array:
        return ratio(solution.sectors.wage_costs.sum(axis=-1, keepdims=True), employment(solution), np.nan)

    def share(item: str) -> Result:
        return Result("Per cent of GDP", (TOTAL,), lambda s: of_gdp(s, s.finances.items[item][..., None]))

    newer = {
        "wage_growth": Result("Per cent, of wage costs for each person employed", (TOTAL,), wages, is_growth=True),
        "unemployment_rate": Result("Per cent", (TOTAL,), lambda s: 100 * s.finances.unemployment_rate[..., None]),
        "output_gap": Result("Per cent", (TOTAL,), lambda s: 100 * s.finances.output_gap[..., None]),
        "government_revenue": share("revenue"),
        "primary_balance": share("primary_balance"),
        "structural_balance": share("structural_balance"),
        "government_debt": share("debt"),
    }
    results = {
        "volume": Result("In base-year prices", ITEMS, lambda s: s.totals.constant, size=money),
        "value": Result("In current prices", ITEMS, lambda s: s.totals.current, size=money),
        "price_index": Result("1 in the base year", pick(ITEMS, steady), lambda s: prices(s)[..., steady]),
        "volume_growth": Result("Per cent", pick(ITEMS, steady), lambda s: volumes(s)[..., steady], is_growth=True),
        "price_growth": Result("Per cent", pick(ITEMS, steady), lambda s: prices(s)[..., steady], is_growth=True),
        "employment_index": Result(
            "1 in the base year; by wage costs where employment is not known", (TOTAL,), employment
        ),
        "employment_growth": Result("Per cent", (TOTAL,), employment, is_growth=True),
        "government_balance": Result(
            "Net lending in per cent of GDP",
            (TOTAL, *budget.accounts),
            lambda s: of_gdp(s, _with_total(lending(s)[..., ACCOUNTS])),
        ),
        "current_account": Result(
            "The surplus in per cent of GDP",
            (TOTAL,),
            lambda s: of_gdp(s, -s.institutions.items["saving"][..., WORLD:]),
        ),
        "net_lending": Result(
            "In current prices",
            ("government", *budget.institutions[private], "rest_of_world"),
            by_institution,
            size=money,
        ),
        "real_disposable_income": Result(
            "Households', in base-year prices", (TOTAL, *HOUSEHOLD_GROUPS), real_income, size=money
        ),
        "tax_revenue": detail(
            "Accrued, in current prices",
            (TOTAL, *taxes.tolist()),
            lambda s: _with_total(weigh(s.institutions.revenue.accrued, by_name)),
        ),
        "sector_output": detail("In base-year prices", accounts.sectors, lambda s: s.sectors.output_volume),
        "sector_value_added": detail(
            "In base-year prices", accounts.sectors, lambda s: s.sectors.output_volume - s.sectors.inputs_volume
        ),
        "sector_surplus": detail("Net, in current prices", accounts.sectors, lambda s: s.sectors.surplus),
        "sector_employment": detail(
            "1 in the base year", accounts.sectors, lambda s: s.quantities.flows.production.labour, size=1.0
        ),
        "commodity_price": detail(
            "The domestic price index", accounts.commodities, lambda s: s.prices.basic.domestic, size=1.0
        ),
        "commodity_imports": detail("In base-year prices", accounts.commodities, lambda s: s.quantities.flows.imports),
        "item_consumption": detail("In base-year prices", model.consumption.items, lambda s: s.quantities.consumption),
    }
    if model.emitters.gases:
        results["emissions"] = Result(
            "Greenhouse gases, in tonnes of CO2 equivalent",
            (TOTAL,),
            lambda s: s[Emissions].greenhouse_gases.sum(axis=-1, keepdims=True),
            size=float(np.nansum(model.emitters.tonnes[0])) / 100,
        )
    return results | newer if model.has_finances else results


def listed(model: Calibration, main_only: bool) -> list[tuple[str, str]]:
    """Results with their items."""
    return [
        (name, item)
        for name, each in list_results(model).items()
        if each.is_main or not main_only
        for item in each.items
    ]
