"""What a new base year takes over from the old one, where it has no table of its own."""

from dataclasses import dataclass, replace
from typing import Any

from modis.assets.accounts import accounts
from modis.io_managers.project.account_files import MAPPINGS, emission_files, read_published
from modis.io_managers.project.carried import as_csv, carried_files
from modis.io_managers.project.inputs import Inputs, Source
from modis.io_managers.project.snapshot import CARRIED, Snapshot
from modis.io_managers.readers.air_emissions import NAME as EMISSIONS
from modis.io_managers.readers.mapping import links
from modis.io_managers.readers.own_format import LISTS
from modis.io_managers.readers.year import Published, Year
from modis.model.accounts.supply_use import Accounts, PreviousPrices
from modis.model.basics.settings import AccountsSettings, Horizon
from modis.model.history.concordance import Concordance
from modis.model.history.revaluation import Revaluation
from modis.model.history.rolling import Roller
from modis.model.history.supplements import Supplements, filled
from modis.model.planning.policy import settle
from modis.model.scenarios.resolver import REFERENCE
from modis.model.series.series import Series
from modis.pipelines.in_memory import Model, bundle

Changes = dict[str, bytes | None]


@dataclass(frozen=True)
class Move:
    """From a calibrated base year to other accounts."""

    inputs: Inputs  # of the old year
    old: Model
    own: Supplements  # of the new year
    change: Revaluation
    commodities: Concordance
    sectors: Concordance
    prepared: Changes  # to the new year's folder, before anything is carried

    def rolled(self) -> Supplements:
        return Roller(self.change, self.commodities, self.sectors).roll(bundle(Supplements, self.old.parts), self.own)

    def carried(self, rolled: Supplements) -> Changes:
        """All the changes to the new year's folder."""
        old, new = self.old.parts[Accounts], self.change.new
        remark = (
            f"Carried forward from {old.year} by modis rebase. A table among the year's own files replaces this one."
        )
        files = carried_files(rolled, filled(self.own, rolled)[1], new, remark)
        if rolled.emissions.gases and old.unit and not new.unit:  # a price per tonne needs it
            files["unit.csv"] = as_csv([[f"# {remark}"], ["about", "value"], ["unit", old.unit]])
        return self.prepared | {f"accounts/{new.year}/{CARRIED}/{name}": data for name, data in files.items()}


def move_to(snapshot: Snapshot, inputs: Inputs, year: int, settings: AccountsSettings, marker: Changes) -> Move:
    """`inputs` are those of the old base year, whose reference is solved up to `year`."""
    start = inputs.settings.base_year
    horizon = Horizon(base_year=start, length=max(inputs.settings.horizon, year - start))
    old = Model(replace(inputs, shared=inputs.shared | {Horizon: Source(horizon, {})}))
    old_tables: Year = old.parts[Published].tables.base

    changes: Changes = dict.fromkeys(snapshot.files(f"accounts/{year}/{CARRIED}")) | _mappings(inputs, year) | marker
    published = read_published(snapshot.changed(changes), year, settings)
    needs_emissions = old.calibration.emitters.gases and not (published.update or published.base.table(EMISSIONS))
    if needs_emissions and (found := emission_files(snapshot, old_tables.year, year, settings.country)):
        changes |= found
        published = read_published(snapshot.changed(changes), year, settings)
    new = parts_of(published, settings)
    is_same_basis = published.tables.base.year == old_tables.year
    linking = published.base if is_same_basis else published.tables.base
    commodities, sectors = _concordances(old.parts[Accounts], new[Accounts], linking)
    reference = old.solver.resolver.resolve(settle(old.solver, inputs.scenarios[REFERENCE].value).scenario).paths
    change = Revaluation(old.solver, reference, new[Accounts], new[PreviousPrices], commodities, old.parts[Series])
    return Move(inputs, old, bundle(Supplements, new), change, commodities, sectors, changes)


def parts_of(published: Published, settings: AccountsSettings) -> dict[Any, Any]:
    """What the stage `accounts` makes, by type."""
    return {type(part): part for part in accounts.function(published, settings).parts}


def _mappings(inputs: Inputs, year: int) -> Changes:
    """The old year's aggregation goes on serving, unless the new year has its own."""
    base: Year = inputs.shared[Published].value.base
    return {
        f"accounts/{year}/{CARRIED}/{name}.csv": as_csv(
            [(*LISTS[name][0], "label"), *((*key, table.labels.get(key[0], "")) for key in table.keys)]
        )
        for name in MAPPINGS
        if (table := base.table(name))
    }


def _concordances(old: Accounts, new: Accounts, year: Year) -> tuple[Concordance, Concordance]:
    sizes = old.make.sum(axis=1) + old.imports, new.make.sum(axis=1) + new.imports
    return (
        Concordance("commodity", old.commodities, new.commodities, links(year, "commodity"), sizes),
        Concordance("sector", old.sectors, new.sectors, links(year, "sector"), (old.output, new.output)),
    )
