"""What the series say that a year's tables must add up to, with their conflicts settled.

GDP comes first. Its components follow, and stocks take the statistical discrepancy. Net taxes on products then give
value added, and the industries are scaled to that, the coarser before the finer. Goods and services are scaled to
exports and imports.
"""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Array, Codes
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.notes import Notes
from modis.model.preliminary.items import SIGNS, item
from modis.model.preliminary.shares import kept_shares
from modis.model.series.industries import Group, Industries
from modis.model.series.series import Series, growth_of
from modis.model.series.setting_aside import Unmet
from modis.model.series.vocabulary import COMPONENTS, GROWTH

_PARTS_OF_TRADE = {trade: (f"goods_{trade}", f"services_{trade}") for trade in ("exports", "imports")}
_FLOWS = ("gdp", *COMPONENTS, "household_consumption", "npish_consumption", "gross_investment")
_OTHERS = ("value_added", "net_product_taxes", "net_indirect_taxes", "wage_costs", "depreciation", "employment")
REPORTED_DISCREPANCY, LARGEST_DISCREPANCY = 0.01, 0.05  # of GDP
BASIC_PRICES = 2.0  # GDP less value added is within this factor of the tables' net product taxes, at basic prices


@dataclass(frozen=True)
class Totals:
    year: int
    values: dict[str, float]  # those that are known
    prices: dict[str, float]  # since the tables' year
    volumes: dict[str, float]  # growth factors since then
    groups: dict[str, list[Group]]  # of value_added, output and wage_costs
    kept: Codes = ()  # the values that no series gives, and that keep their share of GDP


def totals_of(series: Series, tables: Accounts, year: int, notes: Notes) -> Totals:
    start = tables.year
    _refuse_gaps(series, start, year)
    trade = [name for parts in _PARTS_OF_TRADE.values() for name in parts if tables.nace]
    prices = _known({name: series.price_change(name, start, year) for name in (*_FLOWS, *trade, "consumer_prices")})
    volumes = _known({name: series.volume_change(name, start, year) for name in (*_FLOWS, *trade)})
    values = _known({name: series.value(name, year) for name in (*_FLOWS, "wage_costs", "output")})
    _without_overlaps(values, tables)
    _judge_discrepancy(values, series, tables, year, notes)
    values |= _net_exports(series, tables, values, year, notes)
    kept = kept_shares(series, tables, values, year, notes)
    values |= kept
    values |= _goods_and_services(series, tables, values, year)
    values |= _taxes(series, tables, values, year, notes)

    def groups(subject: str, own: Array, total: float) -> list[Group]:
        return Industries(series, tables, subject, own, notes).groups(year, total)

    value_added = values["gdp"] - values["net_product_taxes"]
    if values.get("wage_costs", 0.0) > value_added:
        raise Unmet(
            f"the series wage_costs is {values['wage_costs']:,.0f} in {year}, which is more than all value added, "
            f"{value_added:,.0f}; these totals cannot both be met",
            ["wage_costs"],
        )
    by_industry = {
        "value_added": groups("value_added", tables.value_added, value_added),
        "output": groups("output", tables.output, values.get("output", np.nan)),
        "wage_costs": groups("wage_costs", tables.wage_costs, values.get("wage_costs", np.nan)),
    }
    _say_what_is_forecast(
        series, [*values, *(name for own in by_industry.values() for g in own for name in g.series)], year, notes
    )
    return Totals(year, values, prices, volumes, by_industry, tuple(kept))


def _known(figures: dict[str, float]) -> dict[str, float]:
    return {name: figure for name, figure in figures.items() if np.isfinite(figure)}


def _refuse_gaps(series: Series, start: int, year: int) -> None:
    if not series.has("gdp", year):
        known = series.years("gdp")
        if not known:
            cause = "add series that have GDP in current prices, with `modis add`"
        else:
            cause = f"it ends in {known[-1]}" if year > known[-1] else f"it runs from {known[0]} to {known[-1]}"
        raise InputError(f"the series gdp has no figure for {year}; {cause}")
    faults = Faults()
    national = (*_FLOWS, *map(growth_of, _FLOWS), *_OTHERS, *(part for own in _PARTS_OF_TRADE.values() for part in own))
    by_industry = [name for name in series.names if name.partition(":")[0] in ("value_added", "output", "wage_costs")]
    for name in filter(series.__contains__, dict.fromkeys((*national, *by_industry))):
        known = series.years(name)
        needed = range(start, year + 1) if name in national else [year]
        gaps = [str(when) for when in needed if known[0] < when < known[-1] and when not in known]
        if gaps and series.is_own(name):
            faults.add(f"the series {name} of {series.source(name, known[-1])} has a gap in {listing(gaps)}")
        elif gaps and name != "gdp" and (str(year) in gaps or name.endswith(GROWTH)):  # a level needs no year between
            raise Unmet(f"it has a gap in {listing(gaps)}", [name])
    faults.stop_if_any()


def _without_overlaps(values: dict[str, float], tables: Accounts) -> None:
    """A part that follows from the others, or that the tables do not set apart, is no total of its own."""
    if "private_consumption" in values:
        values.pop("household_consumption", None)
    if not item("npish_consumption", tables).of(tables):
        values.pop("npish_consumption", None)
    if "fixed_investment" in values:
        values.pop("gross_investment", None)


def _judge_discrepancy(values: dict[str, float], series: Series, tables: Accounts, year: int, notes: Notes) -> None:
    if not all(name in values for name in COMPONENTS):
        return
    gdp, stocks = values["gdp"], series.value("stock_change", year)
    left = gdp - sum(values[name] for name in COMPONENTS) + 2 * values["imports"]
    discrepancy = left if np.isnan(stocks) else left - stocks
    parts = [*COMPONENTS, *["stock_change"] * (not np.isnan(stocks))]
    size = f"{abs(discrepancy):,.0f}, or {abs(discrepancy) / gdp:.1%} of it"
    miss = f"the series {listing(parts)} miss gdp in {year} by {size}"
    if abs(discrepancy) > LARGEST_DISCREPANCY * gdp * (2 if np.isnan(stocks) else 1):
        fault = f"{miss}; that is too much for stocks to take, so these totals cannot all be met"
        raise Unmet(fault, [_odd_one_out(values, tables, discrepancy)], ["gdp", *parts])
    if abs(discrepancy) > 1e-5 * gdp and not np.isnan(stocks):
        notes.estimated("statistical_discrepancy", f"{miss}, which goes to stocks")
        if abs(discrepancy) > REPORTED_DISCREPANCY * gdp:
            notes.warnings.append(f"{miss}, which goes to stocks; check that they are of one edition")


def _odd_one_out(values: dict[str, float], tables: Accounts, discrepancy: float) -> str:
    """GDP or the component that would close most of the discrepancy if it had grown as the others have."""
    signs = {name: -sign for name, sign in SIGNS.items()} | {"gdp": 1.0}
    before = {name: item(name, tables).of(tables) for name in signs}
    usual_growth = float(np.median([values[name] / level for name, level in before.items() if level > 0]))
    return min(signs, key=lambda name: abs(discrepancy + signs[name] * (usual_growth * before[name] - values[name])))


def _goods_and_services(series: Series, tables: Accounts, values: dict[str, float], year: int) -> dict[str, float]:
    """The tables draw the line between them by commodity, and the series by transaction. So only growth is used."""
    found = {}
    for trade, (goods, services) in _PARTS_OF_TRADE.items():
        moved = [item(name, tables).of(tables) * series.change(name, tables.year, year) for name in (goods, services)]
        if tables.nace and trade in values and all(part > 0 for part in moved):
            found[goods] = values[trade] * moved[0] / sum(moved)
    return found


def _net_exports(
    series: Series, tables: Accounts, values: dict[str, float], year: int, notes: Notes
) -> dict[str, float]:
    """Without the values of trade, its balance changes as the current account does."""
    change = series.share("current_account", year) - series.share("current_account", tables.year)
    if "exports" in values or "imports" in values or np.isnan(change):
        return {}
    notes.estimated("net_exports", "the series have no values of trade, so its balance moves with the current account")
    return {"net_exports": (item("net_exports", tables).of(tables) / tables.gdp + change) * values["gdp"]}


def _taxes(series: Series, tables: Accounts, values: dict[str, float], year: int, notes: Notes) -> dict[str, float]:
    """Net taxes on products, and the other net taxes on production."""
    own, gdp = float(tables.net_taxes.sum()), values["gdp"]
    on_products = series.value("net_product_taxes", year)
    if np.isnan(on_products) and _is_at_basic_prices(series, tables, year):
        on_products = gdp - series.value("value_added", year)
    if np.isnan(on_products):
        bases = (name for name in ("private_consumption", "household_consumption") if name in values)
        base = next(bases, "gdp")
        on_products = own * values[base] / item(base, tables).of(tables)
        notes.estimated("net_product_taxes", f"the series do not give them, so they move with {base}")
    others = series.value("net_indirect_taxes", year) - on_products
    return _known({"net_product_taxes": on_products, "net_production_taxes": others})


def _is_at_basic_prices(series: Series, tables: Accounts, year: int) -> bool:
    """The American value added in AMECO is at market prices, and leaves nothing for taxes."""
    when = tables.year if series.has("value_added", tables.year) else year
    implied, own = 1 - series.share("value_added", when), tables.net_taxes.sum() / tables.gdp
    return bool(implied * own > 0 and 1 / BASIC_PRICES < implied / own < BASIC_PRICES)


def _say_what_is_forecast(series: Series, used: list[str], year: int, notes: Notes) -> None:
    if forecasts := [name for name in used if series.forecasts(name, year)]:
        words = f"the accounts of {year} rest on forecasts, not observations, for {listing(forecasts, 6)}"
        notes.warnings.append(words)
        notes.estimated("forecasts", words)
