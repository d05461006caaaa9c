"""What the series say of the base year's public finances, households and labour market."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS, NPISH, Accounts
from modis.model.basics.arrays import Array
from modis.model.basics.errors import listing
from modis.model.basics.notes import Notes
from modis.model.series.employment import employment
from modis.model.series.series import Series
from modis.model.series.setting_aside import as_far_as_met

YEARS_CARRIED, YEARS_OF_HABIT = 5, 10
OF_GOVERNMENT = (
    "government_revenue", "indirect_taxes", "vat", "direct_taxes", "social_contributions", "other_current_revenue",
    "property_and_transfer_revenue", "transfer_revenue", "capital_revenue", "government_expenditure",
    "government_wages", "government_purchases", "social_benefits", "pensions", "unemployment_benefits",
    "benefits_in_kind", "interest", "subsidies", "other_current_expenditure", "government_investment",
    "other_capital_expenditure", "government_depreciation", "government_balance", "government_debt",
    "government_net_debt",
)  # fmt: skip
_TOTALS = ("government_revenue", "government_expenditure", "government_balance")
_REVENUES = ("indirect_taxes", "direct_taxes", "social_contributions", "other_current_revenue", "capital_revenue")
_NEVER_CARRIED_BACK = ("government_balance", "government_debt", "government_net_debt")
_OF_WORLD = ("current_account", "income_from_abroad", "transfers_from_abroad", "capital_from_abroad")
# These keep their ratio to wage costs where they are carried, which a boom in profits does not move.
_OF_HOUSEHOLDS = (
    "household_surplus", "household_property_income", "household_taxes", "household_investment", "pension_adjustment",
    "employer_contributions",
)  # fmt: skip
_OF_THE_YEAR_ALONE = ("corporate_taxes", "household_income", "one_offs", "dwellings_investment")


@dataclass(frozen=True)
class BaseFigures:
    """Money has the series' share of GDP, at the level of the tables. Rates are fractions. NaN is not known."""

    is_used: bool  # the project's format has public finances that meet them
    figures: dict[str, float]
    employment: Array  # (m,)

    def __getitem__(self, name: str) -> float:
        return self.figures.get(name, np.nan)

    def has(self, name: str) -> bool:
        return name in self.figures

    def get(self, name: str, otherwise: float) -> float:
        return self.figures.get(name, otherwise)


def unused(accounts: Accounts) -> BaseFigures:
    return BaseFigures(False, {}, accounts.employment)


def base_figures(series: Series, accounts: Accounts, notes: Notes) -> BaseFigures:
    """A series that has ended within the last few years is carried, with a warning."""
    year, shares, carried = accounts.year, dict[str, float](), dict[int, list[str]]()
    for name in (*OF_GOVERNMENT, *_OF_WORLD, *_OF_HOUSEHOLDS, "saving_ratio"):
        known = [each for each in range(year - 2 * YEARS_CARRIED, year + 1) if not np.isnan(_share(series, name, each))]
        if known and known[-1] >= year - YEARS_CARRIED:
            shares[name] = _carried(series, name, known, year)
            carried.setdefault(known[-1], []).append(name)
    for last, names in sorted(carried.items())[: -1 if year in carried else None]:
        rule = "households' at their median ratio to wage costs over five years, and the others as shares of GDP"
        notes.estimated(f"series that end in {last}", f"{listing(names, 20)} are carried to {year}: {rule}")
        how = "they keep their share of GDP"
        if not {*names} <= {*OF_GOVERNMENT, *_OF_WORLD}:
            how = "households' items keep their median ratio to wage costs, and any others their share of GDP"
        notes.does_without(names, f"the series end in {last}, so in {year} {how}; add later figures if there are any")
    if forecasts := [name for name in carried.get(year, ()) if series.forecasts(name, year)]:
        notes.warnings.append(
            f"the figures for {year} of {listing(forecasts, 4)} are forecasts, and are taken as known; add a newer "
            "edition of the series when it appears"
        )

    shares |= _from_later_years(series, shares, year, notes)
    shares |= {name: series.share(name, year) for name in _OF_THE_YEAR_ALONE}
    if "saving_ratio" not in shares:  # series without consumption take that of the tables
        saving, consumption = series.share("household_saving", year), private_consumption(accounts) / accounts.gdp
        shares["saving_ratio"] = saving / (saving + consumption)
        shares["pension_adjustment"] = saving + consumption - shares["household_income"]
    shares["previous_debt"] = series.share("government_debt", year - 1) / series.change("gdp", year - 1, year)
    figures = {name: share * (1.0 if name == "saving_ratio" else accounts.gdp) for name, share in shares.items()}
    figures |= _rates(series, year) | {"surplus_saved": _surplus_saved(series, year)}
    known_figures = {name: float(figure) for name, figure in figures.items() if not np.isnan(figure)}
    return BaseFigures(True, known_figures, _employment(series, accounts, notes))


def _from_later_years(series: Series, shares: dict[str, float], year: int, notes: Notes) -> dict[str, float]:
    """Government's items that begin after the base year, as the UK's do in AMECO, take their first share of GDP.

    The totals follow from the items and the balance where they can, since those are the base year's own.
    """
    found, by_year = dict[str, float](), dict[int, list[str]]()
    for name in (name for name in OF_GOVERNMENT if name not in (*shares, *_NEVER_CARRIED_BACK)):
        later = (each for each in range(year + 1, year + YEARS_OF_HABIT + 1) if not np.isnan(series.share(name, each)))
        if (first := next(later, None)) is not None:
            found[name] = series.share(name, first)
            by_year.setdefault(first, []).append(name)
    for first, names in sorted(by_year.items()):
        why = f"the series begin in {first}, so in {year} they have that year's shares of GDP, or follow from the rest"
        notes.does_without(names, f"{why}; add figures for {year} in a sheet of your own if you have them")
    known = shares | found
    if "government_revenue" in found and all(name in known for name in _REVENUES):
        found["government_revenue"] = sum(known[name] for name in _REVENUES)
    if {"government_revenue", "government_expenditure"} <= found.keys() and "government_balance" in known:
        found["government_expenditure"] = found["government_revenue"] - known["government_balance"]
    return found


def private_consumption(accounts: Accounts) -> float:
    """Of resident households and non-profit institutions."""
    return float(accounts.use[:, HOUSEHOLDS].sum() - accounts.foreigners + accounts.use[:, NPISH].sum())


def _share(series: Series, name: str, year: int) -> float:
    """Of GDP; but the saving ratio is gross saving over income and the pension adjustment (D8)."""
    saving, consumption = series.share("household_saving", year), series.share("private_consumption", year)
    if "household_saving" not in series:  # as for Romania in AMECO. The pension adjustment is then not known
        saving = series.share("household_income", year) - consumption
    if name == "saving_ratio":
        return saving / (saving + consumption)
    if name == "pension_adjustment":
        return saving + consumption - series.share("household_income", year)
    if name == "interest" and np.isnan(series.share(name, year)):  # net of interest received, in the IMF's outlook
        net = series.share("primary_balance", year) - series.share("government_balance", year)
        return net if net > 0 else np.nan
    if name in _TOTALS and np.isnan(series.share(name, year)):  # any two give the third
        revenue, spent, balance = (series.share(each, year) for each in _TOTALS)
        return (spent + balance, revenue - balance, revenue - spent)[_TOTALS.index(name)]
    if name == "employer_contributions":
        part = 1 - series.share("household_wages", year) / series.share("household_wage_costs", year)
        return part * series.share("wage_costs", year)
    return series.share(name, year)


def _carried(series: Series, name: str, known: list[int], year: int) -> float:
    if known[-1] == year or name in (*OF_GOVERNMENT, *_OF_WORLD):
        return _share(series, name, known[-1])
    wages = np.array([series.share("wage_costs", each) for each in (*known[-YEARS_CARRIED:], year)])
    factors = 1.0 if name == "saving_ratio" or np.isnan(wages).any() else wages[-1] / wages[:-1]
    return float(np.median(np.array([_share(series, name, each) for each in known[-YEARS_CARRIED:]]) * factors))


def _rates(series: Series, year: int) -> dict[str, float]:
    names = ("unemployment_rate", "structural_unemployment_rate", "output_gap", "long_interest_rate")
    return {name: series.value(name, year) / 100 for name in names}


def _surplus_saved(series: Series, year: int) -> float:
    """Where surpluses are the rule: the part of them that has not lowered the debt."""
    past = range(year - YEARS_OF_HABIT + 1, year + 1)
    balance = np.array([series.value("government_balance", each) for each in past])
    debt = np.array([series.value("government_debt", each) for each in (past[0] - 1, *past)])
    in_surplus = (balance > 0) & ~np.isnan(np.diff(debt))
    if in_surplus.sum() <= YEARS_OF_HABIT / 2:
        return np.nan
    return float(np.clip(1 + np.diff(debt)[in_surplus].sum() / balance[in_surplus].sum(), 0, 1))


def _employment(series: Series, accounts: Accounts, notes: Notes) -> Array:
    if not np.isnan(accounts.employment[accounts.wage_costs != 0]).any() or not series.has("employment", accounts.year):
        return accounts.employment
    return as_far_as_met(
        series, notes, lambda usable, notes: employment(usable, accounts, accounts.wage_costs, accounts.year, notes)
    )
