from collections.abc import Callable, Iterator

import numpy as np

from modis.assets.stage import Outcome, stage
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.notes import Notes
from modis.model.basics.settings import AccountsSettings, Edition, EquationSettings
from modis.model.behaviour.written import Written, as_written
from modis.model.outcomes.national_accounts import ITEMS, published_items
from modis.model.series.base_figures import BaseFigures, base_figures, unused
from modis.model.series.joining import joined
from modis.model.series.linking import chained, history
from modis.model.series.reported import Sources, last_observed
from modis.model.series.series import Series
from modis.model.series.trends import Ranges, ranges
from modis.model.series.units import THOUSAND_PERSONS, UNSTATED, Basis
from modis.model.series.vocabulary import Name, name_of_series
from modis.warehouse.columns import Table
from modis.warehouse.rows import Listed, Rows
from modis.warehouse.series import BASE_SERIES, SERIES_HISTORY


@stage(Series, BaseFigures, Ranges, Written, per_scenario=False)
def series(
    sources: Sources,
    accounts: Accounts,
    basis: Basis,
    settings: AccountsSettings,
    edition: Edition,
    equations: EquationSettings,
) -> Outcome:
    """The time series, joined and in the unit of the accounts; and the base year's history, linked to them."""
    notes = Notes()
    found = joined(sources, basis, settings.largest_revision, notes)
    for publisher in found.publishers:
        own = [each for each in sources.series if each.publisher == publisher and each.figures]
        observed = last_observed(own)
        notes.observed(f"series of {publisher}", f"{len(own)} series; any figure after {observed} is a forecast")
    figures = base_figures(found, accounts, notes) if edition.has_finances else unused(accounts)
    if not edition.has_finances and found.has("government_balance", accounts.year):
        notes.default("public_finances", f"in format {edition.format} they do not meet the series; see `modis upgrade`")
    items = dict(zip(ITEMS, published_items(accounts).tolist(), strict=True))
    items["employment"] = float(figures.employment[accounts.wage_costs != 0].sum())
    tables: dict[Table, Callable[[], Rows | Listed]] = {
        BASE_SERIES: lambda: Listed([list(_rows(found, accounts))]),
        SERIES_HISTORY: lambda: Listed([history(found, items, accounts.year)]),
    }
    parts = [
        found,
        figures,
        ranges(found, max(found.last_observed or 0, accounts.year)),
        as_written(equations, found, accounts.year),
    ]
    return Outcome(parts, tables, notes=notes)


def _rows(found: Series, accounts: Accounts) -> Iterator[tuple[object, ...]]:
    """A growth rate also gives its volume or index, chain-linked from the base year."""
    for text in found.names:
        name, years = name_of_series(text), found.years(text)
        for year in years:
            unit = _unit(name, accounts)
            yield text, year, found.value(text, year), unit, found.source(text, year), found.forecasts(text, year)
        if name.form == "growth":
            level = name.in_form("level")
            reference = min(max(accounts.year, years[0] - 1), years[-1])
            value = found.value(str(level), reference)
            shown = name.in_form("volume") if name.definition.kind == "flow" else level
            unit = f"{reference} = 100" if np.isnan(value) else f"{_unit(level, accounts)}, at {reference} prices"
            for year, figure in chained(found, str(level), reference, 100.0 if np.isnan(value) else value).items():
                linked = year if found.has(text, year) else year + 1
                yield str(shown), year, figure, unit, found.source(text, linked), found.forecasts(text, year)


def _unit(name: Name, accounts: Accounts) -> str:
    kind = name.definition.kind
    if name.form != "level" or kind == "rate":
        return "per cent" + " of GDP" * (name.form == "share")
    return {"persons": THOUSAND_PERSONS, "number": "currency units"}.get(kind, accounts.unit or UNSTATED)
