"""A project's settings, rules and scenarios, written for other accounts and tried in memory."""

from dataclasses import dataclass
from pathlib import PurePosixPath

from modis.io_managers.project import rewriting, settings_file, settings_rewriting
from modis.io_managers.project.inputs import Inputs, read_inputs
from modis.io_managers.project.scenario_sheet import scenario_name
from modis.io_managers.project.snapshot import Snapshot
from modis.model.basics.arrays import Codes, pick
from modis.model.basics.errors import Faults, listing
from modis.model.behaviour.parameters import Parameters
from modis.model.history.conversion import Converter
from modis.model.scenarios.resolver import Row
from modis.model.taxes.tax_definitions import Archive
from modis.model.taxes.tax_schedules import IncomeTaxRules
from modis.pipelines.carrying import Changes, Move
from modis.pipelines.in_memory import Model, check


@dataclass(frozen=True)
class Converted:
    changes: Changes
    remarks: list[str]
    model: Model  # of the new accounts


def converted(snapshot: Snapshot, move: Move) -> Converted:
    """`snapshot` has the new accounts and what is carried. Fails, with every fault, unless all scenarios solve."""
    old, new, year = move.old, move.change.new, move.change.new.year
    converter, faults = Converter(move.change, move.commodities, move.sectors, old.solver), Faults()
    not_made = pick(new.commodities, new.make.max(axis=1) <= 0)
    settings = settings_rewriting.rewritten(snapshot.settings(), year, converter, not_made, faults)
    changes: Changes = {settings_file.NAME: settings, **_rules(snapshot, old, converter, faults)}
    after = None
    if not faults.found:
        with faults.caught(f"with the base year {year}"):
            inputs = read_inputs(snapshot.changed(changes), only=[])
            after = Model(inputs)
    years = range(year + 1, year + move.inputs.settings.horizon + 1)
    changes |= _scenarios(snapshot, move.inputs, old, after or old, converter, years, faults)
    faults.found += move.commodities.partly_named() + move.sectors.partly_named()
    if not faults.found:
        with faults.caught(f"with the base year {year}"):
            check(read_inputs(snapshot.changed(changes)))
    faults.stop_if_any()
    assert after is not None
    return Converted(changes, converter.remarks, after)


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
        before = snapshot.files("rules").get(rewriting.INDEXED)
        changes[rewriting.INDEXED] = rewriting.schedules([line for _, line in pairs if line.tax in moved], before)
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
