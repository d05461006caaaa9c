"""One run of one base year, from one snapshot of the files. The project's lock is held throughout."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from modis.assets.graph import STAGES, parents
from modis.assets.stage import Stage
from modis.io_managers.project.inputs import Source
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.records import Record
from modis.io_managers.store.results import Results, ResultStore, Stored
from modis.io_managers.store.store import Store
from modis.model.basics.errors import InputError, identity_error, listing, unknown
from modis.model.planning.studies import Workers
from modis.pipelines import file_digests, past_years, staleness
from modis.pipelines.base_years import inputs_of
from modis.pipelines.batches import compute_stale
from modis.pipelines.cluster import workers_at
from modis.pipelines.in_memory import check
from modis.pipelines.report import Order
from modis.pipelines.staleness import NEVER_RUN, Judge, Reasons
from modis.pipelines.update import keep_preliminary
from modis.pipelines.wanted import Request, Wanted, scenarios_in

Say = Callable[[str], None]


@dataclass
class YearRun:
    store: Store
    snapshot: Snapshot
    year: int
    say: Say
    only: Collection[str] | None = None  # the scenarios; all by default
    asked: Collection[Request] = ()
    forgotten: Collection[Request] = ()
    scheduler: str | None = None
    report: Order = field(default_factory=Order)
    computed: list[Record] = field(default_factory=list, init=False)
    _done: int = field(default=0, init=False)

    @cached_property
    def wanted(self) -> Wanted:
        """Reads the files, and raises their faults."""
        if staleness.is_orphan(self.store, self.snapshot, self.year):
            raise InputError(
                f"base year {self.year}: its results would be lost, since there is no folder archive/{self.year} with "
                "the modis.toml, scenarios and rules that made them"
            )
        inputs = inputs_of(self.snapshot, self.year, self.only)
        if inputs.faults.found:
            check(inputs)  # raises these faults, with any more that it can find
        for name in (name for _, key in self.asked for name in scenarios_in(key) if name not in inputs.scenarios):
            raise InputError(f"scenarios/: {unknown('scenario', name, inputs.scenarios)}")
        inputs.shared[Workers] = Source(workers_at(self.scheduler or os.environ.get("MODIS_SCHEDULER")), {})
        return Wanted(inputs, self.store.published(), self.asked, self.forgotten)

    @cached_property
    def _stored(self) -> ResultStore:
        return ResultStore(self.store)

    @cached_property
    def judge(self) -> Judge:
        """Of all that is stored, whether it is published or not."""
        return Judge(self.store, self.wanted, lambda stage: self._stored.load(stage.name, self.year).records)

    @cached_property
    def untouched(self) -> list[Record]:
        """The published results, if they are all that is asked for and no file needs parsing to see that."""
        if self.only is not None or self.forgotten:
            return []
        records = staleness.untouched(self.store, self.snapshot, self.year)
        has_studies = {*self.asked} <= {(record.stage, record.scenario) for record in records}
        return records if records and has_studies and not staleness.history(self.store, self.snapshot).stale() else []

    def records(self) -> list[Record]:
        """The fresh results, in the order of the stages."""
        if self.untouched:
            order = [stage.name for stage in STAGES]
            return sorted(self.untouched, key=lambda record: order.index(record.stage))
        return [record for stage in STAGES for record in self.judge.records(stage)]

    def refresh(self, stage: Stage, upstream: Mapping[str, Stored]) -> Results:
        """Reuse the stage's fresh results, and compute the others from those of its parents, which must be fresh."""
        stale = {each.name: self.judge.stale(each, upstream[each.name].records) for each in parents(stage)}
        self._require(stage.name, stale)

        def read(record: Record, kind: type) -> Any:
            return upstream[record.stage].part(record, kind)

        results = compute_stale(stage, self.judge, read)
        self.computed += results.new
        return results

    def _require(self, reader: str, stale_by_stage: Mapping[str, Reasons]) -> None:
        faults = [
            f"{reader} needs {name}, which {_state(stale)}; materialise {name} for base year {self.year} too"
            for name, stale in stale_by_stage.items()
            if stale
        ]
        if faults:
            raise InputError(*faults)

    def progress(self, stage: Stage, state: str) -> None:
        due = [each.name for each in STAGES if self.wanted.scenarios(each)]
        self._done += 1
        self.say(f"[{self._done:2}/{len(due)}] {stage.name:<23} {state}")

    def check_identities(self) -> None:
        for record in self.computed:
            for name in record.failed_checks:
                raise identity_error(record.stage, record.scenario, name, record.checks[name])

    def publish(self) -> None:
        """Show the stored results to queries, all at once. Every stage must be fresh: none is computed here."""
        self.check_identities()
        self._require("warehouse", {stage.name: self.judge.stale(stage) for stage in STAGES})
        own = [record for stage in STAGES for record in self.judge.records(stage)]
        keep_preliminary(self.store, self.snapshot, self.year, own, self.say)
        records = [each for each in self.wanted.publication(own) if each.stage != past_years.NAME]
        records += past_years.records(self.store, self.snapshot)
        is_whole_year = self.only is None
        digest = file_digests.of_year(self.snapshot, self.year) + ("" if is_whole_year else file_digests.IN_PART)
        sources = self.store.sources()
        is_same = {record.unit: record for record in records} == self.store.published()
        if self.computed or not is_same or sources.get(self.year) != digest:
            self.store.publish(records, sources | {self.year: digest}, settled=[self.year] if is_whole_year else [])

    def vouch_for_the_rest(self) -> None:
        """Record, after a run of some scenarios, that no published result of the others is stale."""
        digest = file_digests.of_year(self.snapshot, self.year) + file_digests.REST_IS_FRESH
        self.store.publish([*self.store.published().values()], self.store.sources() | {self.year: digest})

    def without_dagster(self) -> None:
        """Do what the job does: refresh and store each stage, and publish."""
        for stage in STAGES:
            upstream = {parent.name: self._stored.load(parent.name, self.year) for parent in parents(stage)}
            self._stored.save(self.refresh(stage, upstream))
        self.publish()


def _state(stale: Reasons) -> str:
    scenarios = [scenario for _, _, scenario in stale if scenario]
    whose = f" for the scenario{'s' * (len(scenarios) > 1)} {listing(scenarios)}" if scenarios else ""
    reasons = list(dict.fromkeys(reason for each in stale.values() for reason in each))
    if reasons == [NEVER_RUN]:
        return f"is missing{whose}"
    return f"is stale{whose}, since {' and '.join(reasons)}"
