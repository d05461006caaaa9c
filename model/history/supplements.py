"""The optional part of a year's accounts, and filling its gaps from an earlier base year."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from modis.model.accounts.emissions import EmissionData
from modis.model.basics.arrays import Codes
from modis.model.basics.notes import Notes, Origin
from modis.model.incomes.base_budget import FlowData
from modis.model.incomes.government_purchases import PurposeData
from modis.model.incomes.income_shares import IncomeData
from modis.model.outcomes.income_groups import HouseholdData
from modis.model.production.activities import KnownInputs
from modis.model.production.capital import CapitalData
from modis.model.quantities.consumption import ConsumptionData
from modis.model.taxes.tax_definitions import TaxData


@dataclass(frozen=True)
class Supplements:
    known: KnownInputs
    capital: CapitalData
    incomes: IncomeData
    consumption: ConsumptionData
    taxes: TaxData
    purposes: PurposeData
    flows: FlowData
    emissions: EmissionData
    households: HouseholdData


# By the name in `provenance`: the part, and the fields that are carried together. The first says whether there is any.
_INPUTS: dict[str, tuple[str, Codes]] = {
    "known_inputs": ("known", ("sector", "commodity", "coefficients")),
    "service_lives": ("capital", ("service_life",)),
    "investment_by_sector": ("capital", ("investment",)),
    "vintages": ("capital", ("history", "history_goods", "has_history", "past_growth")),
    "employer_contributions": ("incomes", ("wages",)),
    "mixed_income": ("incomes", ("mixed_income",)),
    "wage_shares": ("incomes", ("wage_shares",)),
    "surplus_shares": ("incomes", ("surplus_shares",)),
    "transfers": ("incomes", ("transfers",)),
    "income_distribution": ("incomes", ("distribution",)),
    "sector_accounts": ("incomes", ("sector_accounts",)),
    "consumption_items": ("consumption", ("purposes",)),
    "foreigners_basket": ("consumption", ("foreigners_basket",)),
    "previous_consumption": ("consumption", ("previous_total",)),
    "taxes_by_commodity": ("taxes", ("by_commodity",)),
    "sector_taxes": ("taxes", ("by_sector",)),
    "given_taxes": ("taxes", ("by_payer",)),
    "tax_revenues": ("taxes", ("revenue",)),
    "government_purposes": ("purposes", ("sectors",)),
    "purposes_bought": ("purposes", ("commodities",)),
    "institutional_flows": ("flows", ("amounts", "kinds", "payers", "receivers")),
    "emissions": ("emissions", ("gases", "tonnes", "heating")),
    "purpose_bridge": ("households", ("bridge",)),
    "household_budgets": ("households", ("budgets",)),
}


@dataclass(frozen=True)
class Carried:
    """The inputs that come from an earlier base year."""

    inputs: Codes
    preliminary: Codes = ()  # moved with the accounts of a preliminary year

    def mark(self, notes: Notes) -> None:
        """What was carried forward is not observed."""
        notes.origins[:] = map(self._marked, notes.origins)

    def _marked(self, origin: Origin) -> Origin:
        if origin.input in self.inputs:
            return Origin(origin.input, "estimated", f"carried forward: {origin.detail}")
        if origin.input in self.preliminary and origin.origin == "observed":
            return Origin(origin.input, "estimated", "preliminary: moved from the published tables to the series")
        return origin


def is_missing(value: Any) -> bool:
    if is_dataclass(value):
        return is_missing(getattr(value, fields(value)[0].name))
    if value is None or isinstance(value, tuple):
        return not value
    return bool(np.isnan(value).all())


def filled(own: Supplements, carried: Supplements) -> tuple[Supplements, Carried]:
    """The year's own inputs, and the carried ones where it has none."""
    taken = []
    for name, (part, names) in _INPUTS.items():
        mine, theirs = getattr(own, part), getattr(carried, part)
        if is_missing(getattr(mine, names[0])) and not is_missing(getattr(theirs, names[0])):
            own = replace(own, **{part: replace(mine, **{each: getattr(theirs, each) for each in names})})
            taken.append(name)
    return own, Carried(tuple(taken))
