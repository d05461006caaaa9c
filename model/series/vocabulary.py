"""The series that the model knows. Each source maps onto these names by a table of codes.

A flow also has a volume, `NAME_volume`, which can be given as growth in per cent, `NAME_growth`. Any money can be given
in per cent of GDP, `NAME_share`. An industry follows a colon: `value_added:C`.
"""

from dataclasses import dataclass
from typing import Literal

from modis.model.basics.errors import InputError, unknown

Kind = Literal["flow", "money", "persons", "rate", "index", "number"]
VOLUME, GROWTH, SHARE = "_volume", "_growth", "_share"
COMPONENTS = ("private_consumption", "government_consumption", "fixed_investment", "exports", "imports")
# The least shares of GDP. Each lies below what countries have, and above a thousandth of that.
LARGE, OF_DEBT, SUBSTANTIAL, SMALL = 0.01, 0.003, 0.0003, 0.00005
GROSS = 10.0  # the most of a stock, or of a flow that passes through


@dataclass(frozen=True)
class Definition:
    kind: Kind
    title: str
    is_signed: bool = False  # it may be negative, so its growth means nothing
    by_industry: bool = False
    least: float = 0.0  # money beyond these shares of GDP has a wrong unit
    most: float = 3.0

    @property
    def is_large(self) -> bool:
        return self.least == LARGE

    @property
    def is_money(self) -> bool:
        return self.kind in ("flow", "money")


def _balance(title: str, least: float = 0.0) -> Definition:
    return Definition("money", title, is_signed=True, least=least)


def _money(title: str, least: float = SMALL) -> Definition:
    return Definition("money", title, least=least)


def _rate(title: str) -> Definition:
    return Definition("rate", title, is_signed=True)


DEFINITIONS = {
    "gdp": Definition("flow", "Gross domestic product"),
    "private_consumption": Definition("flow", "Of households and non-profit institutions", least=LARGE),
    "household_consumption": Definition("flow", "Of households", least=LARGE),
    "npish_consumption": Definition("flow", "Of non-profit institutions", least=SMALL),
    "government_consumption": Definition("flow", "Of general government", least=LARGE),
    "fixed_investment": Definition("flow", "Gross, of all sectors", least=LARGE),
    "dwellings_investment": Definition("flow", "The part in dwellings", least=SUBSTANTIAL),
    "stock_change": _balance("With valuables"),
    "gross_investment": Definition("flow", "Fixed investment and the change in stocks", least=LARGE),
    "exports": Definition("flow", "Goods and services", least=LARGE, most=GROSS),
    "goods_exports": Definition("flow", "Goods", least=SUBSTANTIAL, most=GROSS),
    "services_exports": Definition("flow", "Services", least=SUBSTANTIAL, most=GROSS),
    "imports": Definition("flow", "Goods and services", least=LARGE, most=GROSS),
    "goods_imports": Definition("flow", "Goods", least=SUBSTANTIAL, most=GROSS),
    "services_imports": Definition("flow", "Services", least=SUBSTANTIAL, most=GROSS),
    "output": Definition("flow", "At basic prices", by_industry=True, least=LARGE, most=GROSS),
    "inputs": Definition("money", "Intermediate consumption", by_industry=True, least=LARGE, most=GROSS),
    "value_added": Definition("flow", "Gross, at basic prices", least=LARGE, by_industry=True),
    "wage_costs": Definition("money", "Compensation of employees", least=LARGE, by_industry=True),
    "depreciation": Definition("money", "Consumption of fixed capital", by_industry=True, least=SUBSTANTIAL),
    "net_product_taxes": _balance("D21 less D31", SUBSTANTIAL),
    "net_indirect_taxes": _balance("D2 less D3", SUBSTANTIAL),
    "consumer_prices": Definition("index", "The consumer price index"),
    "potential_output": Definition("index", "In volume"),
    "export_markets": Definition("index", "Trading partners' imports, in volume"),
    "employment": Definition("persons", "As in the national accounts", by_industry=True),
    "employees": Definition("persons", "As in the national accounts"),
    "population": Definition("persons", "All ages"),
    "working_age_population": Definition("persons", "15 to 74 years"),
    "old_population": Definition("persons", "65 years and over"),
    "unemployment_rate": _rate("Of the labour force"),
    "structural_unemployment_rate": _rate("At which wage growth is steady"),
    "output_gap": _rate("Of potential output"),
    "short_interest_rate": _rate("Three months"),
    "long_interest_rate": _rate("Ten years' government bonds"),
    "currency_per_euro": Definition("number", "The year's mean exchange rate"),
    "government_revenue": Definition("money", "TR", least=LARGE),
    "indirect_taxes": _money("D2 received by government", SUBSTANTIAL),
    "vat": _money("D211 received by government", SUBSTANTIAL),
    "direct_taxes": _money("D5 received by government", SUBSTANTIAL),
    "social_contributions": _money("D61 received by government", SUBSTANTIAL),
    "other_current_revenue": _money("Sales, property income and current transfers"),
    "property_and_transfer_revenue": _money("The same without sales"),
    "transfer_revenue": _money("D7 received by government"),
    "interest_revenue": _money("D41 received by government", 0.0),
    "capital_revenue": _balance("D9 received by government"),
    "government_expenditure": Definition("money", "TE", least=LARGE),
    "government_wages": _money("D1 paid by government", SUBSTANTIAL),
    "government_purchases": _money("P2 of government", SUBSTANTIAL),
    "social_benefits": _money("D62 paid by government", SUBSTANTIAL),
    "pensions": _money("The part for old age and survivors", SUBSTANTIAL),
    "unemployment_benefits": _money("The part for unemployment", 0.0),
    "benefits_in_kind": _money("D632 paid by government"),
    "interest": _money("D41 paid by government"),
    "subsidies": _money("D3 paid by government"),
    "other_current_expenditure": _balance("Mostly D7 paid by government"),
    "government_investment": _money("P51G of government", SUBSTANTIAL),
    "other_capital_expenditure": _balance("Mostly D9 paid by government"),
    "government_depreciation": _money("P51C of government", SUBSTANTIAL),
    "government_balance": _balance("B9 of government", SUBSTANTIAL),
    "primary_balance": _balance("The balance without interest", SUBSTANTIAL),
    "structural_balance": _balance("The balance without the cycle and one-offs", SUBSTANTIAL),
    "one_offs": _balance("Their effect on the balance"),
    "revenue_measures": _balance("The year's discretionary change in current revenue"),
    "government_debt": Definition("money", "Gross, at the year's end", least=OF_DEBT, most=GROSS),
    "government_net_debt": Definition("money", "Less financial assets of the same kinds", is_signed=True, most=GROSS),
    "stock_flow_adjustment": _balance("The change in debt that the balance does not explain"),
    "household_income": Definition("money", "Gross disposable income, with non-profit institutions", least=LARGE),
    "household_saving": _balance("Gross, with the pension adjustment", SUBSTANTIAL),
    "household_wage_costs": _money("D1 received by households", SUBSTANTIAL),
    "household_wages": _money("D11 received by households", SUBSTANTIAL),
    "household_surplus": _money("Gross operating surplus and mixed income", SUBSTANTIAL),
    "household_property_income": _balance("Net"),
    "household_taxes": _money("D5 paid by households", SUBSTANTIAL),
    "household_investment": _balance("Gross", SUBSTANTIAL),
    "household_balance": _balance("B9 of households"),
    "corporate_taxes": _money("D5 paid by corporations"),
    "current_account": _balance("The surplus", SUBSTANTIAL),
    "income_from_abroad": _balance("Net primary income"),
    "transfers_from_abroad": _balance("Net current transfers"),
    "capital_from_abroad": _balance("Net capital transfers"),
}
Form = Literal["level", "volume", "growth", "share"]
_FORMS: dict[str, Form] = {VOLUME: "volume", GROWTH: "growth", SHARE: "share"}
_KINDS_OF_FORM = {"volume": ("flow",), "growth": ("flow", "index"), "share": ("flow", "money")}


@dataclass(frozen=True)
class Name:
    """A series' name, taken apart."""

    subject: str
    form: Form = "level"
    industry: str = ""

    @property
    def definition(self) -> Definition:
        return DEFINITIONS[self.subject]

    def in_form(self, form: Form) -> "Name":
        return Name(self.subject, form, self.industry)

    def __str__(self) -> str:
        suffix = "" if self.form == "level" else f"_{self.form}"
        return self.subject + suffix + f":{self.industry}" * bool(self.industry)


def _names() -> dict[str, Name]:
    names = {subject: Name(subject) for subject in DEFINITIONS}
    for suffix, form in _FORMS.items():
        having = (subject for subject, each in DEFINITIONS.items() if each.kind in _KINDS_OF_FORM[form])
        names |= {subject + suffix: Name(subject, form) for subject in having}
    return names


NAMES = _names()


def name_of_series(text: str) -> Name:
    first, _, industry = (part.strip() for part in text.partition(":"))
    name = NAMES.get("_".join(first.lower().replace("-", " ").split()))
    if name is None:
        raise InputError(unknown("series", first, NAMES))
    if industry and not name.definition.by_industry:
        raise InputError(f"{name} is for the whole economy, and has no industries")
    return Name(name.subject, name.form, industry)
