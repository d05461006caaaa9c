"""Which results a base year should have."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from modis.assets.graph import STAGES
from modis.assets.stage import Stage
from modis.io_managers.project.inputs import Inputs
from modis.io_managers.readers.year import Published
from modis.io_managers.store.records import Record, Unit
from modis.model.scenarios.resolver import REFERENCE
from modis.warehouse.tables import BACKTEST, HISTORY

Request = tuple[str, str | None]  # a stage that is computed on request, and its "scenario"
IMPACT_TABLE: list[Request] = [("impact", REFERENCE), ("multipliers", None)]  # made at each rebasing


def scenarios_in(key: str | None) -> list[str]:
    """A study's "scenario" is the names of those that it studies, joined by a slash."""
    return [] if key is None else key.split("/")


@dataclass(frozen=True)
class Wanted:
    inputs: Inputs
    published: Mapping[Unit, Record]
    asked: Collection[Request] = ()
    forgotten: Collection[Request] = ()

    def __post_init__(self) -> None:
        self.inputs.faults.stop_if_any()

    @property
    def base_year(self) -> int:
        return self.inputs.settings.base_year

    def scenarios(self, stage: Stage) -> list[str | None]:
        """Those that the stage is computed for; None for a base-year stage."""
        if stage.name in self._passed_over:
            return []
        if not stage.on_request:
            return [*self.inputs.scenarios] if stage.per_scenario else [None]
        keys = (key for name, key in self._requests if name == stage.name)
        return sorted((key for key in keys if {*scenarios_in(key)} <= self.inputs.scenarios.keys()), key=str)

    @cached_property
    def _passed_over(self) -> set[str]:
        """The stages whose table the accounts lack."""
        accounts = self.inputs.shared[Published].value
        return {each.name for each in STAGES if each.only_with and not accounts.has(each.only_with)}

    @cached_property
    def _requests(self) -> set[Request]:
        """A study stays wanted once it is published, and a new base year takes over the last one's."""
        run = [year for stage, year, _ in self.published if stage == STAGES[0].name and year <= self.base_year]
        latest = max(run, default=0)
        standing = {(stage, key) for stage, year, key in self.published if year == latest}
        return (standing | {*self.asked}) - {*self.forgotten}

    @cached_property
    def dropped(self) -> list[Unit]:
        """What is published of this base year, but belongs to a deleted scenario or table, or a forgotten study."""
        stages = ({stage.name for stage in STAGES} - self._passed_over) | {BACKTEST.name, HISTORY.name}
        exists = {*self.inputs.all_scenarios}
        return [
            (stage, year, key)
            for stage, year, key in self.published
            if year == self.base_year
            and (stage not in stages or (stage, key) in self.forgotten or not {*scenarios_in(key)} <= exists)
        ]

    def publication(self, records: Iterable[Record]) -> list[Record]:
        """These records, and the published ones of other base years and of scenarios that were not asked for."""
        dropped = {*self.dropped}
        by_unit = {unit: record for unit, record in self.published.items() if unit not in dropped}
        by_unit |= {record.unit: record for record in records}
        order = {scenario: position for position, scenario in enumerate((None, *self.inputs.all_scenarios))}
        return sorted(
            by_unit.values(),
            key=lambda each: (each.base_year, order.get(each.scenario, len(order)), each.scenario or "", each.stage),
        )
