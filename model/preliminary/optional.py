"""The optional figures that are parts of the accounts, moved with them: depreciation, investment, wages and taxes."""

from dataclasses import replace
from functools import partial

import numpy as np

from modis.model.accounts.supply_use import INVESTMENT, Accounts
from modis.model.basics.arrays import Array, Codes, ratio
from modis.model.basics.notes import Notes
from modis.model.basics.settings import GovernmentSettings
from modis.model.history.supplements import Supplements, filled, is_missing
from modis.model.production.activities import government_sectors
from modis.model.series.industries import YEARS_CARRIED, Industries, spread
from modis.model.series.series import Series
from modis.model.series.setting_aside import as_far_as_met
from modis.model.taxes.tax_definitions import Named

NO_SURPLUS = 0.02  # of value added; a sector with less net surplus is taken to be valued at cost


def with_moved_supplements(
    own: Supplements, old: Accounts, published: Supplements, new: Accounts, series: Series, notes: Notes
) -> tuple[Supplements, Codes]:
    """The year's `own`, with the `published` ones moved where it has none; and the names of those."""
    whole, names = _with_moved(own, old, published, new)
    if is_missing(own.capital.depreciation):
        depreciation = as_far_as_met(series, notes, partial(_depreciation, old, published.capital.depreciation, new))
        return replace(whole, capital=replace(whole.capital, depreciation=depreciation)), (*names, "depreciation")
    return whole, names


def with_lent_supplements(own: Supplements, old: Accounts, earlier: Supplements, new: Accounts) -> Supplements:
    """Those of published tables, with `earlier` ones where they have none. Their own investment by sector stands."""
    whole, _ = _with_moved(own, old, earlier, new)
    has_investment = not (is_missing(own.capital.investment) and is_missing(own.capital.sector_investment))
    return replace(whole, capital=own.capital) if has_investment else whole


def _with_moved(own: Supplements, old: Accounts, published: Supplements, new: Accounts) -> tuple[Supplements, Codes]:
    capital, incomes, taxes = published.capital, published.incomes, published.taxes.by_commodity
    invested = ratio(new.use[:, INVESTMENT], old.use[:, INVESTMENT])
    taxed = ratio(new.net_taxes, old.net_taxes, ratio(new.supply, old.supply))
    moved = replace(
        own,
        capital=replace(
            own.capital, investment=None if capital.investment is None else capital.investment * invested[:, None]
        ),
        incomes=replace(
            own.incomes,
            wages=incomes.wages * ratio(new.wage_costs, old.wage_costs),
            mixed_income=incomes.mixed_income * np.abs(ratio(new.value_added, old.value_added)),
        ),
        taxes=replace(own.taxes, by_commodity=Named(taxes.names, taxes.values * taxed)),
        households=published.households,
    )
    whole, taken = filled(own, moved)
    if is_missing(own.capital.sector_investment):
        growth = ratio(new.use[:, INVESTMENT].sum(), capital.sector_investment.sum())
        whole = replace(whole, capital=replace(whole.capital, sector_investment=capital.sector_investment * growth))
    return whole, taken.inputs


def _gross_surplus(accounts: Accounts) -> Array:
    surplus: Array = accounts.value_added - accounts.wage_costs - accounts.net_production_taxes
    return surplus


def _depreciation(old: Accounts, published: Array, new: Accounts, series: Series, notes: Notes) -> Array:
    """A sector that is valued at cost has its gross surplus. The others are scaled alike to the series' totals.

    Where the tables have none, the series' total is spread by gross surplus.
    """
    total = _total_depreciation(old, published, new, series)
    if np.isnan(total):
        return published * np.nan
    surplus = np.maximum(_gross_surplus(new), 0)
    if np.isnan(published).any():
        at_cost, prior = government_sectors(old, GovernmentSettings()), np.maximum(_gross_surplus(old), 0)
    else:
        at_cost, prior = np.abs(_gross_surplus(old) - published) < NO_SURPLUS * old.value_added, published
    if prior[~at_cost].sum() > 0 and total > surplus[at_cost].sum():
        prior = np.where(at_cost, surplus, prior * (total - surplus[at_cost].sum()) / prior[~at_cost].sum())
    groups = Industries(series, old, "depreciation", published, notes).groups(new.year, total)
    return spread("depreciation", prior, total, groups, new.year) if prior.any() else prior


def _total_depreciation(old: Accounts, published: Array, new: Accounts, series: Series) -> float:
    """From the last year that is known it keeps its ratio to investment, since both follow the price of capital."""
    last = series.last_year("depreciation", new.year)
    if last is not None and last >= max(old.year, new.year - YEARS_CARRIED):
        since = (series.change(name, last, new.year) for name in ("fixed_investment", "gdp"))
        return series.value("depreciation", last) * next((each for each in since if not np.isnan(each)), np.nan)
    return float(published.sum() * ratio(new.use[:, INVESTMENT].sum(), old.use[:, INVESTMENT].sum(), 1.0))
