"""From published tables and series to a later year's accounts: totals, a prior, and GRAS."""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.layers import Evidence, LayerEvidence
from modis.model.accounts.supply_use import EXPORTS, Accounts
from modis.model.basics.arrays import Array, ratio
from modis.model.basics.errors import InputError, listing
from modis.model.basics.notes import WITHOUT, Notes
from modis.model.preliminary.fitting import fitted
from modis.model.preliminary.items import item
from modis.model.preliminary.prior import PriceIndices, Tables, at_new_volumes, at_prices, general_price, new_prices
from modis.model.preliminary.totals import Totals, totals_of
from modis.model.series.employment import employment
from modis.model.series.series import Series
from modis.model.series.setting_aside import as_far_as_met
from modis.model.series.vocabulary import COMPONENTS

SMALLEST_GAP = 1e-3  # of GDP, in both exports and imports, that is taken for re-exports


@dataclass(frozen=True)
class Updated:
    accounts: Accounts
    evidence: LayerEvidence
    prices: PriceIndices | None  # since the year of the tables; None if the series have no prices


def updated(published: Tables, series: Series, year: int, notes: Notes) -> Updated:
    return as_far_as_met(series, notes, lambda usable, notes: _updated(published, usable, year, notes))


def _updated(published: Tables, series: Series, year: int, notes: Notes) -> Updated:
    old = _with_re_exports(published, series, notes)
    totals = totals_of(series, old.accounts, year, notes)
    volumes = at_new_volumes(old, totals)
    prices = new_prices(volumes, totals)
    accounts = fitted(at_prices(volumes.accounts, prices), totals)
    accounts = replace(accounts, employment=employment(series, old.accounts, accounts.wage_costs, year, notes))
    _record(totals, old.accounts, accounts, series, notes)
    return Updated(accounts, _moved_layers(old, accounts), prices if "gdp" in totals.prices else None)


def at_earlier_prices(published: Tables, series: Series, new: Updated, year: int) -> Accounts | None:
    """The new accounts at the prices of an earlier base year, which need not be that of the tables."""
    if new.prices is None:
        return None
    volumes, start = at_prices(new.accounts, new.prices, -1), published.accounts.year
    if year == start:
        return volumes
    if year < start:
        level = series.price_change("gdp", start, year)
        alike = PriceIndices(*(np.full(np.shape(each), level) for each in vars(new.prices).values()))  # type: ignore[arg-type]
        return None if np.isnan(level) else at_prices(volumes, alike)
    try:
        between = updated(published, series, year, Notes()).prices
    except InputError:
        return None
    return None if between is None else at_prices(volumes, between)


def _with_re_exports(published: Tables, series: Series, notes: Notes) -> Tables:
    """What the series have in both exports and imports beyond the tables passes through the country."""
    accounts, layers = published.accounts, published.layers
    gaps = [series.value(name, accounts.year) - item(name, accounts).of(accounts) for name in ("exports", "imports")]
    if not all(gap > SMALLEST_GAP * accounts.gdp for gap in gaps):
        return published
    goods = np.maximum(accounts.imports, 0) * (accounts.is_good | ~accounts.is_good.any())
    added = np.zeros(accounts.use.shape)
    added[:, EXPORTS] = min(gaps) * goods / goods.sum()
    notes.estimated(
        "re_exports",
        f"in {accounts.year} the series have {min(gaps):,.0f} more than the tables in both exports and imports, "
        "which is carried as re-exports of imported goods",
    )
    return Tables(
        replace(accounts, use=accounts.use + added, imports=accounts.imports + added[:, EXPORTS]),
        replace(layers, basic=layers.basic + added, imported=layers.imported + added),
    )


def _moved_layers(old: Tables, new: Accounts) -> LayerEvidence:
    """Each cell keeps its rates. The stage `import_shares` fits them to the new totals."""
    growth, unknown = ratio(new.use, old.accounts.use, 1.0), np.full(len(new.purchasers), np.nan)

    def moved(layer: Array) -> Evidence:
        return Evidence(layer * growth, old.accounts.year, unknown)

    margins = old.layers.margins * np.where(new.margins[:, None] < 0, 1.0, growth)
    return LayerEvidence(
        Evidence(margins, old.accounts.year, unknown), moved(old.layers.net_taxes), moved(old.layers.imported), None
    )


def _record(totals: Totals, old: Accounts, new: Accounts, series: Series, notes: Notes) -> None:
    year, industries = totals.year, totals.groups["value_added"] or totals.groups["output"]
    given = [name for name in totals.values if name not in totals.kept]
    met = [*given, *(f"{name} of {len(own)} industries" for name, own in totals.groups.items() if own)]
    notes.estimated(
        "supply_and_use",
        f"preliminary: the tables of {old.year}, updated to {series.source('gdp', year)}'s series for {year}; they "
        f"meet {', '.join(met)}",
    )
    if carried := [each for own in totals.groups.values() for each in own if each.last_year < year]:
        names = listing(f"{group.name} ({group.last_year})" for group in carried)
        notes.estimated("series_carried", f"these end earlier, and their last shares are only a guide: {names}")
    if "gdp" in totals.prices:
        notes.estimated(
            "price_changes",
            f"since {old.year}, from {len(totals.prices)} deflators and the sectors' costs; "
            f"the general price rose by {general_price(totals) - 1:.1%}",
        )
    lacking = [name for name in (*COMPONENTS, "wage_costs") if name not in totals.values]
    for name in lacking:
        notes.estimated(WITHOUT + name, f"the series have no figure for {year}; it follows the structure of {old.year}")
    lacking += ["any industry"] * (not industries) + ["prices"] * ("gdp" not in totals.prices)
    if lacking:
        known = [name for name in given if name != "net_product_taxes" or series.has(name, year)]
        notes.warnings.append(
            f"the preliminary accounts of {year} know little: they meet {listing(known, 12)}, but the series have no "
            f"figure for {listing(lacking)}, which follow the structure of {old.year}; add series that have them"
        )
