from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import get_type_hints

import numpy as np

from modis.assets.preliminary import preliminary
from modis.assets.stage import Outcome, stage
from modis.io_managers.readers.assemble import assemble_accounts
from modis.io_managers.readers.confidential_year import with_estimates
from modis.io_managers.readers.evidence import assemble_evidence
from modis.io_managers.readers.mapping import groupings
from modis.io_managers.readers.previous_prices import at_previous_prices, by_groups
from modis.io_managers.readers.supplements import read_supplements
from modis.io_managers.readers.year import Published, Update, Year
from modis.model.accounts.balancing import Adjustments
from modis.model.accounts.layers import LayerEvidence
from modis.model.accounts.supply_use import Accounts, PreviousPrices, check_balance
from modis.model.basics.arrays import Codes, pick
from modis.model.basics.errors import Faults
from modis.model.basics.notes import Notes
from modis.model.basics.settings import AccountsSettings
from modis.model.history.aggregation import Aggregator
from modis.model.history.supplements import Carried, Supplements, filled
from modis.model.outcomes.national_accounts import ITEMS, published_items
from modis.model.production.activities import with_government_of
from modis.model.series.units import Basis
from modis.warehouse.columns import Table
from modis.warehouse.rows import Listed, Rows
from modis.warehouse.tables import ADJUSTMENTS, BASE_YEARS, FLAGS, PUBLISHED_ACCOUNTS


@dataclass(frozen=True)
class _Detail:
    """The year before any aggregation."""

    accounts: Accounts
    evidence: LayerEvidence
    optional: Supplements
    previous: PreviousPrices
    basis: Basis
    published_volumes: Accounts | None = None
    adjustments: Adjustments | None = None
    moved: Codes = ()
    updated_from: Accounts | None = None


@stage(
    Accounts, LayerEvidence, PreviousPrices, Carried, Basis, *get_type_hints(Supplements).values(),
    checks=("accounts_balance",), per_scenario=False,
)  # fmt: skip
def accounts(published: Published, settings: AccountsSettings) -> Outcome:
    """The base year's tables, aligned, balanced and aggregated; or else estimated from earlier ones and the series."""
    notes = Notes()
    year = published.base if published.update else with_estimates(published.base, notes)
    if published.update:
        detail = _estimated(year, published.update, settings, notes)
    else:
        detail = _read(replace(published, base=year), settings, notes)
    used, evidence, optional, previous = detail.accounts, detail.evidence, detail.optional, detail.previous
    updated_from = detail.updated_from
    if merging := groupings(year, used):
        merged = Aggregator(used, *merging, notes)
        used, evidence, updated_from = merged(used), merged(evidence), merged(updated_from)
        previous = replace(previous, accounts=merged(previous.accounts), by_groups=merged(previous.by_groups))
        optional = replace(optional, **{name: merged(part) for name, part in vars(optional).items()})
    if updated_from:
        used = with_government_of(updated_from, used)
    carried = Carried(())
    if published.carried:
        of_carried = Notes(warnings=notes.warnings)  # an origin only counts if its input is taken
        optional, carried = filled(optional, read_supplements(published.carried, used, of_carried))
        carried.mark(of_carried)
        notes.origins += [each for each in of_carried.origins if each.input in carried.inputs]
    if carried.inputs:
        notes.estimated("carried_forward", f"from an earlier base year: {', '.join(carried.inputs)}")
    carried = replace(carried, preliminary=detail.moved)
    volumes = detail.published_volumes
    totals = {
        "current_value": published_items(detail.accounts),
        "previous_price_value": published_items(volumes) if volumes else np.full(len(ITEMS), np.nan),
    }
    tables: dict[Table, Callable[[], Rows | Listed]] = {
        PUBLISHED_ACCOUNTS: lambda: Rows({"item": ITEMS}, totals),
        BASE_YEARS: lambda: Listed([[(used.unit or None, detail.basis.year if published.update else None)]]),
    }
    if adjustments := detail.adjustments:
        tables |= {ADJUSTMENTS: lambda: _adjustments(detail.accounts, adjustments), FLAGS: lambda: _flags(year)}
    parts = [used, evidence, previous, carried, detail.basis, *vars(optional).values()]
    return Outcome(parts, tables, [check_balance(detail.accounts)], notes)


def _read(published: Published, settings: AccountsSettings, notes: Notes) -> _Detail:
    year, faults = published.base, Faults()
    detail, adjustments = assemble_accounts(year, settings, notes)
    with faults.caught():
        evidence = assemble_evidence(published, detail)
    with faults.caught():
        optional = read_supplements(year, detail, notes)
    faults.stop_if_any()
    volumes = at_previous_prices(year, notes)
    if volumes and (volumes.commodities, volumes.sectors) != (detail.commodities, detail.sectors):
        previous = PreviousPrices(None, by_groups(year, detail, volumes, notes))
    else:
        previous = PreviousPrices(volumes)
    return _Detail(
        detail, evidence, optional, previous, Basis(year.year, detail.gdp, detail.unit), volumes, adjustments
    )


def _estimated(year: Year, update: Update, settings: AccountsSettings, notes: Notes) -> _Detail:
    notes.warnings += update.warnings
    new = preliminary(year, update, settings, notes)
    previous = PreviousPrices(None, new.earlier_prices, year.year - update.rebased_from)
    return _Detail(
        new.accounts, new.evidence, new.optional, previous, new.basis, moved=new.moved, updated_from=new.published
    )


def _adjustments(detail: Accounts, adjustments: Adjustments) -> Rows:
    i, k = np.nonzero(adjustments.published != adjustments.used)
    keys = {"commodity": pick(detail.commodities, i), "purchaser": pick((*detail.purchasers, "margins"), k)}
    return Rows(keys, {"published": adjustments.published[i, k], "used": adjustments.used[i, k]})


def _flags(year: Year) -> Listed:
    flags = [(table.name, *flag) for table in year.tables for flag in table.flags]
    return Listed([flags])
