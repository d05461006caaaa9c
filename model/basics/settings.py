"""The choices in `modis.toml` that the economics reads."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from modis.model.basics.errors import InputError

PriceClass = Literal["exposed", "partly_exposed", "regulated", "cost_determined"]
Residual = Literal["stocks", "imports", "exports", "inputs"]
PerCent = Annotated[float, Field(ge=0, le=100)]
Propensity = Annotated[float, Field(ge=0, le=1)]


def setting(name: str) -> str:
    """The place of a setting, for a message."""
    return f"modis.toml, {name}"


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


class AccountsSettings(Section):
    country: str | None = None
    balance: bool = False
    largest_gap: float | None = Field(default=None, gt=0)  # that `balance` may spread, in per cent of GDP
    symmetric: bool = False
    largest_revision: float = Field(default=15.0, gt=0)  # of GDP between the tables and a series, in per cent


class NewActivity(Section):
    sector: str
    product: str | None = None
    inputs: Annotated[dict[str, Annotated[float, Field(ge=0)]], Field(min_length=1)]


class ActivitySettings(Section):
    threshold: PerCent = 5.0
    technology: Literal["commodity", "sector"] = "commodity"
    sector_technology: list[str] = []
    new: dict[str, NewActivity] = {}


class GovernmentSettings(Section):
    sectors: list[str] | None = None


class BudgetSettings(Section):
    accounts: Annotated[list[str], Field(min_length=1)] = ["general"]


class Edition(Section):
    """The project's `format`. From 2 on it has the better defaults, and public finances that meet the series."""

    format: int

    @property
    def has_finances(self) -> bool:
        return self.format >= 2


class FinanceSettings(Section):
    assets: Annotated[float, Field(ge=0)] | None = None  # in per cent of the base year's GDP
    owned: dict[str, PerCent] | None = None  # government's part of the corporations in a sector
    surplus_saved: PerCent | None = None  # the part of a surplus that buys assets
    maturity: Annotated[float, Field(ge=1)] = 7.0  # years
    indexed: PerCent = 0.0  # the part of debt and assets that follows the price level
    tax_elasticity: Annotated[float, Field(ge=0, le=3)] = 1.7  # of the default income tax
    contributions: list[str] | None = None  # the income taxes that are social contributions


class CorrectionSettings(Section):
    fade: PerCent = 0.0  # of a correction, each year after its last figure


class ReportSettings(Section):
    budget_year: int | None = None
    without: dict[str, list[str]] = {}  # a total's name, and the sectors that it leaves out


class EmissionSettings(Section):
    halving_price: Annotated[float, Field(gt=0)] | None = None  # currency units per tonne, at base-year prices


class TaxSettings(Section):
    unnamed_subsidies: Annotated[float, Field(ge=0)] = 5.0


class IncomeSettings(Section):
    marginal_tax_on: Literal["income", "wage_rates", "wage_rates_at_base_output"] = "income"


class ProductionSettings(Section):
    given: dict[str, Residual] = {}
    taxes_per_unit: bool = False


class DepreciationSettings(Section):
    method: Literal["straight_line", "declining_balance", "per_unit"] = "straight_line"


class PriceSettings(Section):
    by: Literal["commodity", "sector", "none"] = "commodity"
    depreciation_is_cost: bool = False
    classes: dict[str, PriceClass] = {}
    exposure: dict[str, PerCent] = {}
    leaders: dict[str, str] = {}


class Propensities(Section):
    """Propensities to consume, from the note to the book's eq. 5.10."""

    wage_earners: Propensity = 0.5378
    self_employed: Propensity = 0.2693
    pensioners: Propensity = 0.3273


class ConsumptionSettings(Section):
    given: bool = False
    profits: Literal["actual", "calculated"] = "actual"
    lag: Annotated[float, Field(ge=0, lt=1)] = 0.4686
    propensities: Propensities = Propensities()
    money_flexibility: Annotated[float, Field(lt=0)] = -2.0
    engel: dict[str, float] = {}
    within_total: list[str] = []
    not_adjusted: list[str] = []


class Instrument(Section):
    variable: str = "income_tax_rate"
    item: str = "*"


class ModagSettings(Section):
    blocks: list[str] = []
    off: dict[str, list[str]] = {}
    trends: bool = False
    interest_rate: Annotated[float, Field(ge=0, le=100)] | None = None
    electricity: list[str] | None = None
    fuels: list[str] | None = None
    fiscal_rule: Instrument | None = None
    taylor_rule: bool = False


class OwnEquation(Section):
    formula: str
    variable: str | None = None  # none for a helper series
    item: str = "*"
    change: Literal["growth", "level", "percent", "add"] | None = None
    parameters: dict[str, float] = {}


class EquationSettings(Section):
    members: dict[str, OwnEquation] = {}


class Shock(Section):
    variable: str
    item: str = "*"
    change: Literal["percent", "add"] = "percent"
    distribution: Literal["normal", "lognormal", "uniform", "triangular"] = "normal"
    sd: Annotated[float, Field(ge=0)] | None = None
    low: float | None = None
    high: float | None = None
    over_time: Literal["constant", "independent", "random_walk"] = "constant"
    first_year: int | None = None


class UncertaintySettings(Section):
    draws: Annotated[int, Field(ge=2, le=1_000_000)] = 1000
    seed: Annotated[int, Field(ge=0)] = 1
    quantiles: Annotated[list[PerCent], Field(min_length=1)] = [5.0, 25.0, 50.0, 75.0, 95.0]
    shocks: dict[str, Shock] = {}
    correlations: dict[str, Annotated[float, Field(ge=-1, le=1)]] = {}


class Horizon(Section):
    base_year: int
    length: int

    @property
    def years(self) -> range:
        """The base year and the years ahead."""
        return range(self.base_year, self.base_year + self.length + 1)

    def budget_year(self, stated: int | None, last_observed: int | None) -> int:
        """By default the year after the current one, which follows the last that the series have observed."""
        if stated is not None and stated not in self.years[1:]:
            raise InputError(
                f"{setting('report.budget_year')}: {stated} is outside the horizon, {self.years[1]} to {self.years[-1]}"
            )
        return stated or min(max((last_observed or 0) + 2, self.years[1]), self.years[-1])


class GroupSettings(Section):
    members: dict[str, list[str]] = {}


class IndustrySettings(Section):
    members: dict[str, list[str]] = {}
    order: list[str] = []  # so that a new order is a change
