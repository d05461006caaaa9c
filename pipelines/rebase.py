"""What a rebasing changes in a project's files. It is worked out, and tried, in memory."""

from dataclasses import dataclass

from modis.io_managers.project.inputs import Inputs, read_inputs
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.atomic import change_files
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import pick
from modis.model.basics.errors import InputError, listing
from modis.model.behaviour.modag import ModagBlock
from modis.model.history.revaluation import Revaluation
from modis.model.production.economy import Economy
from modis.model.scenarios.resolver import REFERENCE
from modis.pipelines.carrying import Changes, move_to
from modis.pipelines.converting import converted
from modis.pipelines.in_memory import Model
from modis.pipelines.replacement import replacement


@dataclass(frozen=True)
class Plan:
    changes: Changes
    remarks: list[str]


def plan(snapshot: Snapshot, year: int, marker: Changes | None = None) -> Plan:
    """Fails, with every fault, unless all scenarios solve in the new base year. A `marker` makes that preliminary."""
    due = replacement(snapshot, snapshot.base_year()).changes
    snapshot = snapshot.changed(due)
    inputs = read_inputs(snapshot)
    inputs.faults.stop_if_any()
    start = inputs.settings.base_year
    if year <= start:
        raise InputError(f"rebase {year}: the base year is {start} already; for an earlier year, use run --base-year")
    if year not in snapshot.years("accounts") and not marker:
        raise InputError(
            f"rebase {year}: there is no folder accounts/{year}; bring its tables with `modis add`, or estimate them "
            "from series with `modis update`"
        )
    move = move_to(snapshot, inputs, year, inputs.settings.accounts, marker or {})
    archived: Changes = {f"archive/{start}/{name}": data for name, data in snapshot.assumed().items()}
    changes = due | archived | move.carried(move.rolled())
    new = converted(snapshot.changed(changes), move)
    remarks = [*new.remarks, *_remarks(inputs, move.old, new.model, move.change)]
    return Plan(changes | new.changes, list(dict.fromkeys(remarks)))


def apply(snapshot: Snapshot, planned: Plan) -> None:
    """Change the files, all or none. Call this with the project's lock held."""
    start = snapshot.base_year()
    if Snapshot(snapshot.root).assumed() != snapshot.assumed():
        raise InputError("the settings, scenarios, rules or series were edited during the rebasing; try again")
    if start in snapshot.years("archive"):
        raise InputError(f"archive/{start} exists already, although {start} is the base year; move it away first")
    change_files(snapshot.root, planned.changes)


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
