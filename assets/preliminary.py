"""The accounts of a preliminary year, which the stage `accounts` makes in place of reading them."""

from dataclasses import dataclass, replace

import numpy as np

from modis.assets.import_shares import layers_of
from modis.io_managers.readers.air_emissions import NAME as EMISSIONS
from modis.io_managers.readers.assemble import assemble_accounts
from modis.io_managers.readers.confidential_year import with_estimates
from modis.io_managers.readers.emitters import emission_data
from modis.io_managers.readers.evidence import assemble_evidence
from modis.io_managers.readers.supplements import read_supplements
from modis.io_managers.readers.year import Update, Year
from modis.model.accounts.emissions import EmissionData, at_same_intensity
from modis.model.accounts.layers import LayerEvidence
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import listing
from modis.model.basics.notes import Notes
from modis.model.basics.settings import AccountsSettings
from modis.model.history.supplements import Supplements
from modis.model.preliminary.optional import with_lent_supplements, with_moved_supplements
from modis.model.preliminary.prior import Tables
from modis.model.preliminary.updating import Updated, at_earlier_prices, updated
from modis.model.series.joining import joined
from modis.model.series.series import Series
from modis.model.series.units import Basis

_FROM_SERIES = ("wage_costs", "net_production_taxes", "value_added", "operating_surplus", "output", "non_market_output")
_MATRICES = ("supply", "use", "basic", "imported", "margins", "net_taxes", "purchasers")


@dataclass(frozen=True)
class Preliminary:
    accounts: Accounts
    evidence: LayerEvidence
    optional: Supplements
    moved: tuple[str, ...]  # the optional inputs that are estimates
    earlier_prices: Accounts | None
    basis: Basis
    published: Accounts  # that it is estimated from


def preliminary(year: Year, update: Update, settings: AccountsSettings, notes: Notes) -> Preliminary:
    """`year` has whatever optional tables the user has for it. They go before what is moved or carried."""
    of_basis = Notes()  # its warnings belong to its own run
    basis_year = with_estimates(update.basis.base, of_basis)
    old, _ = assemble_accounts(basis_year, settings, of_basis)
    layers, _ = layers_of(old, assemble_evidence(replace(update.basis, base=basis_year), old))
    basis, tables = Basis(old.year, old.gdp, old.unit), Tables(old, layers)
    series = joined(update.sources, basis, settings.largest_revision, Notes())  # the stage `series` has these notes

    new = updated(tables, series, year.year, notes)
    accounts = _with_own_employment(new.accounts, year, notes)
    published, own = read_supplements(basis_year, old, of_basis), read_supplements(year, accounts, notes)
    for earlier in (with_estimates(each.base, Notes()) for each in update.replaced):
        lender, _ = assemble_accounts(earlier, settings, Notes())
        published = with_lent_supplements(published, lender, read_supplements(earlier, lender, Notes()), old)
    optional, moved = with_moved_supplements(own, old, published, accounts, series, notes)
    if update.emissions and not own.emissions.gases:
        optional = replace(optional, emissions=_emissions(update.emissions, tables, series, new, notes))
    for each in (each for each in of_basis.origins if each.input in ("wage_costs", "net_production_taxes")):
        record = notes.default if each.origin == "default" else notes.estimated
        record(each.input, f"preliminary: moved to the series from {old.year}, when they were {each.detail}")
    _warn_of_unused(year, notes)
    earlier_prices = at_earlier_prices(tables, series, new, update.rebased_from)
    return Preliminary(accounts, new.evidence, optional, moved, earlier_prices, basis, old)


def _emissions(latest: Year, tables: Tables, series: Series, new: Updated, notes: Notes) -> EmissionData:
    """The latest that are published, at their own year's intensity."""
    data, year = emission_data(latest, tables.accounts, notes), new.accounts.year
    if latest.year == year:
        return data
    if (volumes := at_earlier_prices(tables, series, new, latest.year)) is None:
        notes.restate(EMISSIONS, "estimated", f"preliminary: those of {latest.year}, since the series have no volumes")
        return data
    then = (
        tables.accounts
        if latest.year <= tables.accounts.year
        else updated(tables, series, latest.year, Notes()).accounts
    )
    notes.restate(EMISSIONS, "estimated", f"preliminary: those of {latest.year}, moved by each emitter's volume")
    return at_same_intensity(data, then, volumes)


def _with_own_employment(accounts: Accounts, year: Year, notes: Notes) -> Accounts:
    own = year.column("sectors", "employment", Vocabulary("sector", accounts.sectors))
    if np.isnan(own).all():
        return accounts
    notes.origins[:] = [each for each in notes.origins if each.input != "employment"]
    notes.observed("employment", f"as given for {(~np.isnan(own)).sum()} of {len(own)} sectors")
    return replace(accounts, employment=own)


def _warn_of_unused(year: Year, notes: Notes) -> None:
    for table in year.tables:
        unused = [table.name] if table.name in _MATRICES else [name for name in table.columns if name in _FROM_SERIES]
        if unused and table.name in (*_MATRICES, "sectors"):
            notes.warnings.append(
                f"{table.source}: {listing(unused)} is not used until {year.year} has both its supply and its use table"
            )
