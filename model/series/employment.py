"""Employment by sector, from the series and wage costs."""

import numpy as np

from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Array, ratio
from modis.model.basics.notes import Notes
from modis.model.series.industries import Industries, spread
from modis.model.series.series import Series

SAME_MEASURE = 0.05  # the tables count what the series count, if their totals are this close


def employment(series: Series, tables: Accounts, wage_costs: Array, year: int, notes: Notes) -> Array:
    """In a year whose `wage_costs` are known. The tables' own employment keeps its unit, and moves with the series.

    Where they have none it is in thousands of persons. Within the series' industries, pay per head is the same
    everywhere, or moves alike.
    """
    total, own = series.value("employment", year), tables.employment
    is_published = not np.isnan(own[tables.wage_costs != 0]).any()
    per_thousand = 1.0
    if is_published:
        per_thousand = float(np.nansum(own)) / series.value("employment", tables.year)
        power = float(10 ** np.round(np.log10(per_thousand))) if per_thousand > 0 else np.nan
        per_thousand = power if abs(per_thousand / power - 1) < SAME_MEASURE else per_thousand
    if np.isnan(total * per_thousand):
        notes.default("employment", f"the series have none for {year}, so it is NULL; wage costs weigh the sectors")
        return np.full(len(own), np.nan)
    if is_published:
        growth = ratio(wage_costs, tables.wage_costs, wage_costs.sum() / tables.wage_costs.sum())
        prior, compared = np.nan_to_num(own) * growth, np.nan_to_num(own) / per_thousand
    else:
        employs = (wage_costs > 0) & (tables.output > 0)  # an idle sector's wage costs are a rest of rounding
        prior, compared = np.where(employs, wage_costs, 0.0), np.where(employs, np.nan, 0.0)
    groups = Industries(series, tables, "employment", compared, notes).groups(year, total)
    how = f"that of {tables.year}, moved with wage costs" if is_published else "thousand persons, spread by wage costs"
    notes.estimated("employment", f"{how} to the series' total" + f" and {len(groups)} industries" * bool(groups))
    return per_thousand * spread("employment", prior, total, groups, year)
