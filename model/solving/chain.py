"""The stages of a solution, in order (book 4.3). The assets, batches in memory and the year step all run these."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from modis.model.basics.notes import Check
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.incomes.tax_micro_model import macro_rates
from modis.model.outcomes.current_prices import Values, check_taxes, final_sector_accounts, value_flows
from modis.model.outcomes.emissions import check_emissions, emitted
from modis.model.outcomes.institutions import Institutions, check_institutions, incomes_left, institutional_accounts
from modis.model.outcomes.national_accounts import NationalAccounts, check_accounts, national_accounts
from modis.model.outcomes.public_finances import PublicFinances, check_finances, public_finances, stocks_left
from modis.model.prices.domestic_prices import Prices, check_prices, solve_prices
from modis.model.production.depreciation import depreciate, investment_left
from modis.model.quantities.quantities import Quantities, check_quantities, consumption_left, solve_quantities
from modis.model.solving.steps import Provide, Step

Part = TypeVar("Part")

CHAIN = (
    Step("direct_tax_micro", macro_rates),
    Step("domestic_prices", solve_prices, check_prices, ("prices_cover_costs",)),
    Step("depreciation", depreciate, leaves=investment_left),
    Step(
        "quantities",
        solve_quantities,
        check_quantities,
        ("supply_equals_use_constant", "consumption_function_holds"),
        leaves=consumption_left,
    ),
    Step("indirect_taxes", value_flows, check_taxes, ("taxes_collected_equal_paid",)),
    Step("government_consumption", final_sector_accounts),
    Step(
        "national_accounts",
        national_accounts,
        check_accounts,
        ("supply_equals_use_current", "gdp_from_three_sides", "base_year_reproduced"),
    ),
    Step("emissions", emitted, check_emissions, ("base_year_emissions_reproduced", "carbon_price_paid_on_each_tonne")),
    Step(
        "institutions",
        institutional_accounts,
        check_institutions,
        ("net_lending_sums_to_zero", "institutions_add_up"),
        leaves=incomes_left,
    ),
    Step("public_finances", public_finances, check_finances, ("revenue_less_expenditure_is_lent",), leaves=stocks_left),
)
MAKERS = {step.makes: step for step in CHAIN}


def steps_up_to(parts: Iterable[type]) -> list[Step]:
    """The steps that it takes to make these parts, in order."""
    needed = set(parts)
    for step in reversed(CHAIN):
        if step.makes in needed:
            needed.update(step.signature.needs.values())
    return [step for step in CHAIN if step.makes in needed]


class Solution:
    """The parts of one batch, by type. A step runs when its part is first asked for.

    `provide` gives the parts that no step makes, and `extras` the steps' optional arguments.
    """

    def __init__(self, provide: Provide, extras: Mapping[Any, Any] | None = None) -> None:
        self._provide, self._extras, self._parts = provide, extras, dict[Any, Any]()

    def __getitem__(self, kind: type[Part]) -> Part:
        if kind not in self._parts:
            self._parts[kind] = self._make(kind)
        part: Part = self._parts[kind]
        return part

    def _make(self, kind: Any) -> Any:
        return MAKERS[kind].run(self.__getitem__, self._extras) if kind in MAKERS else self._provide(kind)

    def parts(self) -> list[object]:
        """Those that have been asked for."""
        return [*self._parts.values()]

    def completed(self) -> "Solution":
        for step in CHAIN:
            self[step.makes]
        return self

    def checks(self) -> list[Check]:
        return [check for step in CHAIN for check in step.checks(self.__getitem__)]

    @property
    def prices(self) -> Prices:
        return self[Prices]

    @property
    def quantities(self) -> Quantities:
        return self[Quantities]

    @property
    def values(self) -> Values:
        return self[Values]

    @property
    def sectors(self) -> SectorAccounts:
        return self[SectorAccounts]

    @property
    def totals(self) -> NationalAccounts:
        return self[NationalAccounts]

    @property
    def institutions(self) -> Institutions:
        return self[Institutions]

    @property
    def finances(self) -> PublicFinances:
        return self[PublicFinances]


class Finished(Solution):
    """Some parts of a solution that have been computed elsewhere."""

    def __init__(self, parts: Mapping[Any, Any]) -> None:
        super().__init__(parts.__getitem__)

    def _make(self, kind: Any) -> Any:
        return self._provide(kind)
