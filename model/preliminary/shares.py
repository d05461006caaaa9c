"""A component of GDP or a total that the series lack keeps its share of GDP."""

import numpy as np

from modis.model.accounts.supply_use import STOCKS, Accounts
from modis.model.basics.notes import Notes
from modis.model.preliminary.items import SIGNS, item
from modis.model.series.series import Series
from modis.model.series.setting_aside import Unmet
from modis.model.series.vocabulary import COMPONENTS

ROOM_IN_STOCKS = 0.02  # of GDP: the most that they take of what the shares miss
LARGEST_MOVE = 0.5  # of the lacking components, to take the rest


def kept_shares(
    series: Series, tables: Accounts, values: dict[str, float], year: int, notes: Notes
) -> dict[str, float]:
    """The values of what is lacking, each at the last share that is known of it."""
    lacking = _lacking_components(values)
    lacking += ["wage_costs"] * _lacks_wages(series, values, year)
    last_shares = {name: _last_share(series, tables, name, year) for name in lacking}
    kept = {name: share * values["gdp"] for name, (_, share) in last_shares.items() if share > 0}
    kept |= _within_gdp(series, tables, values, {name: kept[name] for name in COMPONENTS if name in kept}, year)

    by_cause: dict[str, list[str]] = {}
    for name in (name for name in kept if name not in series.set_aside):
        known = f"the share of GDP of {last_shares[name][0]} stands in, as far as the other totals allow"
        by_cause.setdefault(f"the series have no figure for {year}, so {known}", []).append(name)
    for cause, names in by_cause.items():
        notes.does_without(names, f"{cause}; add a series that has it")
    return kept


def _lacking_components(values: dict[str, float]) -> list[str]:
    """Where the series have no component, or only sums that leave stocks no part, the prior keeps the shares."""
    known = {*values, *["private_consumption"] * ("household_consumption" in values)}
    if known.isdisjoint(COMPONENTS) or "gross_investment" in known:
        return []
    known |= {"exports", "imports"} if "net_exports" in known else set()
    return [name for name in COMPONENTS if name not in known]


def _lacks_wages(series: Series, values: dict[str, float], year: int) -> bool:
    """Industries' own wage costs say more than a share does. So do the prices, where little but GDP is known."""
    if "wage_costs" in values or any(
        series.has(f"wage_costs:{each}", year) for each in series.industries("wage_costs")
    ):
        return False
    return "wage_costs" in (*series.names, *series.set_aside) or not values.keys().isdisjoint(COMPONENTS)


def _last_share(series: Series, tables: Accounts, name: str, year: int) -> tuple[int, float]:
    """With its year: the series' last, or else the tables'."""
    last = series.last_year(name, year)
    if last is not None and last >= tables.year and series.share(name, last) > 0:
        return last, series.share(name, last)
    amount = tables.wage_costs.sum() if name == "wage_costs" else item(name, tables).of(tables)
    return tables.year, float(amount / tables.gdp)


def _within_gdp(
    series: Series, tables: Accounts, values: dict[str, float], kept: dict[str, float], year: int
) -> dict[str, float]:
    """The lacking components, moved in proportion to their sizes by what stocks cannot take."""
    if not kept:
        return {}
    gdp, usual_stocks = values["gdp"], series.value("stock_change", year)
    if np.isnan(usual_stocks):
        usual_stocks = tables.use[:, STOCKS].sum() / tables.gdp * gdp
    known = {name: values[name] for name in COMPONENTS if name in values}
    if "household_consumption" in values:
        of_npish = values.get("npish_consumption", item("npish_consumption", tables).of(tables) / tables.gdp * gdp)
        known["private_consumption"] = values["household_consumption"] + of_npish
    uses = sum(SIGNS[name] * value for name, value in (known | kept).items()) + values.get("net_exports", 0.0)
    miss = gdp - uses - usual_stocks
    beyond_stocks = miss - np.clip(miss, -ROOM_IN_STOCKS * gdp, ROOM_IN_STOCKS * gdp)
    move = float(beyond_stocks / sum(kept.values()))
    if abs(move) > LARGEST_MOVE:
        given = [name for name in (*COMPONENTS, "household_consumption") if name in values]
        raise Unmet(
            f"the components of GDP that are known for {year} leave no room for {', '.join(kept)}; these totals "
            "cannot all be met",
            given,
            ["gdp"],
        )
    return {name: value * (1 + SIGNS[name] * move) for name, value in kept.items()}
