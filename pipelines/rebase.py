"""What a rebasing changes in a project's files. It is worked out, and tried, in memory."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from modis.assets.accounts import accounts
from modis.io_managers.project import rewriting, settings_file, settings_rewriting
from modis.io_managers.project.account_files import MAPPINGS, emission_files, read_published
from modis.io_managers.project.carried import as_csv, carried_files
from modis.io_managers.project.inputs import Inputs, Source, read_inputs
from modis.io_managers.project.scenario_sheet import scenario_name
from modis.io_managers.project.snapshot import CARRIED, Snapshot
from modis.io_managers.readers.air_emissions import NAME as EMISSIONS
from modis.io_managers.readers.mapping import links
from modis.io_managers.readers.own_format import LISTS
from modis.io_managers.readers.year import Published, Year
from modis.io_managers.store.atomic import change_files
from modis.model.accounts.supply_use import Accounts, PreviousPrices
from modis.model.basics.arrays import Codes, pick
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.settings import Horizon
from modis.model.behaviour.modag import ModagBlock
from modis.model.behaviour.parameters import Parameters
from modis.model.history.concordance import Concordance
from modis.model.history.conversion import Converter
from modis.model.history.revaluation import Revaluation
from modis.model.history.rolling import Roller
from modis.model.history.supplements import Supplements, filled
from modis.model.planning.policy import settle
from modis.model.production.economy import Economy
from modis.model.scenarios.resolver import REFERENCE, Row
from modis.model.series.series import Series
from modis.model.taxes.tax_definitions import Archive
from modis.model.taxes.tax_schedules import IncomeTaxRules
from modis.pipelines.in_memory import Model, bundle, check

Changes = dict[str, bytes | None]


@dataclass(frozen=True)
class Plan:
    changes: Changes
    remarks: list[str]


def plan(snapshot: Snapshot, year: int, marker: Changes | None = None) -> Plan:
    """Fails, with every fault, unless all scenarios solve in the new base year. A `marker` makes that preliminary."""
    inputs = read_inputs(snapshot)
    inputs.faults.stop_if_any()
    start, horizon = inputs.settings.base_year, inputs.settings.horizon
    if year <= start:
        raise InputError(f"rebase {year}: the base year is {start} already; for an earlier year, use run --base-year")
    if year not in snapshot.years("accounts") and not marker:
        raise InputError(
            f"rebase {year}: there is no folder accounts/{year}; bring its tables with `modis add`, or estimate them "
            "from series with `modis update`"
        )
    inputs.shared[Horizon] = Source(Horizon(base_year=start, length=max(horizon, year - start)), {})
    old = Model(inputs)

    changes: Changes = {f"archive/{start}/{name}": data for name, data in snapshot.assumed().items()}
    changes |= dict.fromkeys(snapshot.files(f"accounts/{year}/{CARRIED}")) | _mappings(inputs, year) | (marker or {})
    published = read_published(snapshot.changed(changes), year, inputs.settings.accounts)
    if old.calibration.emitters.gases and not (published.update or published.base.table(EMISSIONS)):
        since = old.parts[Published].tables.base.year
        if found := emission_files(snapshot, since, year, inputs.settings.accounts.country):
            changes |= found
            published = read_published(snapshot.changed(changes), year, inputs.settings.accounts)
    new: dict[Any, Any] = {type(part): part for part in accounts.function(published, inputs.settings.accounts).parts}
    is_same_basis = published.tables.base.year == old.parts[Published].tables.base.year
    linking = published.base if is_same_basis else published.tables.base
    commodities, sectors = _concordances(old.parts[Accounts], new[Accounts], linking)
    reference = old.solver.resolver.resolve(settle(old.solver, inputs.scenarios[REFERENCE].value).scenario).paths
    change = Revaluation(old.solver, reference, new[Accounts], new[PreviousPrices], commodities, old.parts[Series])

    own = bundle(Supplements, new)
    rolled = Roller(change, commodities, sectors).roll(bundle(Supplements, old.parts), own)
    remark = f"Carried forward from {start} by modis rebase. A table among the year's own files replaces this one."
    files = carried_files(rolled, filled(own, rolled)[1], new[Accounts], remark)
    if rolled.emissions.gases and old.parts[Accounts].unit and not new[Accounts].unit:  # a price per tonne needs it
        files["unit.csv"] = as_csv([[f"# {remark}"], ["about", "value"], ["unit", old.parts[Accounts].unit]])
    changes |= {f"accounts/{year}/{CARRIED}/{name}": data for name, data in files.items()}

    converter, faults = Converter(change, commodities, sectors, old.solver), Faults()
    not_made = pick(commodities.new.codes, ~(new[Accounts].make > 0).any(axis=1))
    changes[settings_file.NAME] = settings_rewriting.rewritten(snapshot.settings(), year, converter, not_made, faults)
    changes |= _rules(snapshot, old, converter, faults)
    after = None
    if not faults.found:
        with faults.caught(f"with the base year {year}"):
            converted = read_inputs(snapshot.changed(changes), only=[])
            converted.faults.stop_if_any()
            after = Model(converted)
    changes |= _scenarios(snapshot, inputs, old, after or old, converter, range(year + 1, year + horizon + 1), faults)
    faults.found += commodities.partly_named() + sectors.partly_named()
    if not faults.found:
        with faults.caught(f"with the base year {year}"):
            check(read_inputs(snapshot.changed(changes)))
    faults.stop_if_any()
    assert after is not None
    remarks = [*converter.remarks, *_remarks(inputs, old, after, change)]
    return Plan(changes, list(dict.fromkeys(remarks)))


def apply(snapshot: Snapshot, planned: Plan) -> None:
    """Change the files, all or none. Call this with the project's lock held."""
    start = snapshot.base_year()
    if Snapshot(snapshot.root).assumed() != snapshot.assumed():
        raise InputError("the settings, scenarios, rules or series were edited during the rebasing; try again")
    if start in snapshot.years("archive"):
        raise InputError(f"archive/{start} exists already, although {start} is the base year; move it away first")
    change_files(snapshot.root, planned.changes)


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


def _rules(snapshot: Snapshot, old: Model, converter: Converter, faults: Faults) -> Changes:
    archive: Archive = old.parts[Archive]
    changes, converted = Changes(), {}
    for rule in archive.rates:
        with faults.caught(rule.place):
            converted[rule.place] = converter.rate(rule, archive)
    changed = [rule.place for rule in archive.rates if converted.get(rule.place, [rule]) != [rule]]
    items: dict[str, Codes] = {}
    for parameter in old.parts[Parameters].rows:
        with faults.caught(parameter.place):
            if (new := converter.parameter_items(parameter)) != (parameter.item,):
                items[parameter.place] = new
    changed += items
    for name, data in snapshot.files("rules").items():
        if not faults.found and any(place.startswith(f"{name},") for place in changed):
            changes |= {name: None, **rewriting.rule_file(name, data, converted, items)}
    pairs = list(converter.schedules(old.parts[IncomeTaxRules].lines, archive))
    moved = {was.tax for was, line in pairs if was.amount != line.amount or was.place.startswith(rewriting.INDEXED)}
    if moved:
        changes[rewriting.INDEXED] = rewriting.schedules([line for _, line in pairs if line.tax in moved])
        converter.remarks.append(
            f"{rewriting.INDEXED}: {listing(sorted(moved))} had no rules for the new base year, and are indexed"
        )
    elif rewriting.INDEXED in snapshot.files("rules"):
        changes[rewriting.INDEXED] = None
    return changes


def _scenarios(
    snapshot: Snapshot, inputs: Inputs, old: Model, new: Model, converter: Converter, years: range, faults: Faults
) -> Changes:
    changes: Changes = {}
    for file, data in snapshot.files("scenarios").items():
        name, stem = scenario_name(file), PurePosixPath(file).stem
        scenario, rows = inputs.scenarios[name].value, dict[str, list[Row]]()
        paths = old.solver.resolver.resolve(scenario).paths
        for row in scenario.rows:
            with faults.caught(row.place):
                rows[row.place] = converter.row(row, name, paths, new.solver.variables, new.solver.groups)
        if not faults.found:
            changes |= {file: None} | {f"scenarios/{stem}.csv": rewriting.scenario(file, data, rows, years)}
    return changes


def _remarks(inputs: Inputs, old: Model, new: Model, change: Revaluation) -> list[str]:
    remarks = []
    if last := max((year for row in inputs.scenarios[REFERENCE].value.rows for year, _ in row.figures), default=None):
        first = max(last, change.new.year) + 1
        remarks.append(
            f"scenarios/{REFERENCE}.csv has no assumptions from {first} on, so its paths are flat from there"
            + "; `modis baseline` writes new ones" * new.calibration.has_finances
        )
    if any(isinstance(block, ModagBlock) for block in new.solver.blocks) and not new.calibration.has_finances:
        remarks.append(f"MODAG takes {change.new.year} as a steady state; set modag.interest_rate to that year's")
    if inputs.settings.emissions.halving_price:
        remarks.append(
            f"emissions.halving_price in modis.toml is kept, and now counts in the prices of {change.new.year}"
        )
    before, after = (set(pick(each.parts[Accounts].sectors, each.parts[Economy].is_government)) for each in (old, new))
    if moved := (before ^ after) & set(old.parts[Accounts].sectors) & set(new.parts[Accounts].sectors):
        remarks.append(
            f"{listing(sorted(moved))} moved into or out of government; see government.sectors in modis.toml"
        )
    return remarks
