"""The one rule for what is stale. `modis run`, `modis status`, the sensor and the assets all ask here.

`is_fresh` is the rule. `Judge` applies it to a base year's stages, `Yearly` to the history and the back-test, and
`stale_years` to a whole project.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from modis.assets.graph import MAKERS, STAGES
from modis.assets.stage import Stage
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.records import Record, Unit
from modis.io_managers.store.store import Store
from modis.model.basics.errors import InputError
from modis.pipelines import code_version as code
from modis.pipelines import file_digests, fingerprints
from modis.pipelines.base_years import inputs_of
from modis.pipelines.fingerprints import Fingerprint
from modis.pipelines.wanted import Wanted
from modis.warehouse.tables import BACKTEST, HISTORY

NEVER_RUN = "it has not been run"
DELETED = "its file was deleted, so the next run removes it"
Reasons = dict[Unit, list[str]]
Versions = Mapping[str | None, Sequence[Record]]  # of a stage, by scenario, the oldest first
_STAGE_NAMES = frozenset(stage.name for stage in STAGES)
_MAKER_OF_PART = {fingerprints.name_of_part(kind): maker for kind, maker in MAKERS.items()}


def is_fresh(store: Store, record: Record, fingerprint: Fingerprint) -> bool:
    """A result is fresh if it came from today's code and values, its identities hold, and its Parquet is whole."""
    return record.inputs == fingerprint and not record.failed_checks and store.is_whole(record)


def _why_stale(record: Record | None, fingerprint: Fingerprint, explain: Callable[[str], list[str]]) -> list[str]:
    """`explain` says what made an input differ."""
    if record is None:
        return [NEVER_RUN]
    changed = [name for name in fingerprint | record.inputs if fingerprint.get(name) != record.inputs.get(name)]
    reasons = [reason for name in changed for reason in explain(name)]
    reasons = reasons or [f"the identity {name} fails" for name in record.failed_checks]
    return list(dict.fromkeys(reasons)) or ["its Parquet is damaged or missing"]


class Judge:
    """The rule for one base year's stages. A stage is stale as long as one that it reads is.

    It judges the published results, unless `versions` gives others for a stage.
    """

    def __init__(self, store: Store, wanted: Wanted, versions: Callable[[Stage], Versions] | None = None) -> None:
        self.wanted, self._store, self._versions = wanted, store, versions
        self._fresh: dict[Unit, Record] = {}
        self._stale: Reasons = {}
        self._replaced: Reasons = {}  # why those that have since been computed were stale

    def fingerprint(self, stage: Stage, scenario: str | None) -> Fingerprint:
        return fingerprints.of_stage(stage, scenario, self.wanted.inputs, self.fresh)

    def fresh(self, stage: Stage, scenario: str | None, versions: Versions | None = None) -> Record | None:
        """The result that can be used, if there is one. `versions` are the stage's, where they are loaded already."""
        unit = stage.name, self.wanted.base_year, scenario
        if unit not in self._fresh and unit not in self._stale:
            candidates = self._candidates(stage, scenario) if versions is None else versions.get(scenario, ())
            fingerprint = self.fingerprint(stage, scenario) if candidates else {}
            if found := [record for record in candidates if is_fresh(self._store, record, fingerprint)]:
                self._fresh[unit] = found[0]
            else:
                latest = candidates[-1] if candidates else None
                self._stale[unit] = _why_stale(latest, fingerprint, lambda name: self._explain(name, scenario))
        return self._fresh.get(unit)

    def _candidates(self, stage: Stage, scenario: str | None) -> Sequence[Record]:
        if self._versions:
            return self._versions(stage).get(scenario, ())
        published = self.wanted.published.get((stage.name, self.wanted.base_year, scenario))
        return [published] if published else []

    def _explain(self, name: str, scenario: str | None) -> list[str]:
        maker = _MAKER_OF_PART.get(name)
        if maker is None:
            return [f"{self.wanted.inputs.files.get(name, name)} changed"]
        parent = maker.name, self.wanted.base_year, scenario if maker.per_scenario else None
        return self._stale.get(parent) or self._replaced.get(parent) or [f"{maker.name} was run again without it"]

    def stale(self, stage: Stage, versions: Versions | None = None) -> Reasons:
        """The reasons for each of the stage's scenarios that has no fresh result."""
        stale = [each for each in self.wanted.scenarios(stage) if self.fresh(stage, each, versions) is None]
        units = [(stage.name, self.wanted.base_year, scenario) for scenario in stale]
        return {unit: self._stale[unit] for unit in units}

    def records(self, stage: Stage) -> list[Record]:
        """The stage's fresh results."""
        return [record for scenario in self.wanted.scenarios(stage) if (record := self.fresh(stage, scenario))]

    def has_stale(self) -> bool:
        return any(self.stale(stage) for stage in STAGES)

    def accept(self, computed: Iterable[Record]) -> None:
        """Take new results as fresh. What was stale on their account is judged again."""
        for record in computed:
            self._fresh[record.unit] = record
            self._replaced[record.unit] = self._stale.get(record.unit, [])
        self._stale = {}


@dataclass(frozen=True)
class Yearly:
    """The rule for the history or the back-test, which have a result for each of some years of accounts."""

    store: Store
    name: str
    fingerprints: Mapping[int, Fingerprint]

    @cached_property
    def published(self) -> dict[int, Record]:
        return {year: record for (name, year, _), record in self.store.published().items() if name == self.name}

    def fresh(self) -> dict[int, Record]:
        return {
            year: record
            for year, record in self.published.items()
            if year in self.fingerprints and is_fresh(self.store, record, self.fingerprints[year])
        }

    def stale(self) -> Reasons:
        fresh, reasons = self.fresh(), Reasons()
        for year in sorted({*self.fingerprints, *self.published} - {*fresh}):
            unit = self.name, year, None
            if year in self.fingerprints:
                reasons[unit] = _why_stale(self.published.get(year), self.fingerprints[year], _changed)
            else:
                reasons[unit] = [DELETED]
        return reasons


def _changed(name: str) -> list[str]:
    return [f"{name} changed"]


def history(store: Store, snapshot: Snapshot) -> Yearly:
    return Yearly(store, HISTORY.name, fingerprints.of_history(snapshot))


def backtest(store: Store, snapshot: Snapshot) -> Yearly:
    return Yearly(store, BACKTEST.name, fingerprints.of_backtest(snapshot))


def stale_backtest(store: Store, snapshot: Snapshot) -> Reasons:
    """Like a study, the back-test is kept up to date once it has been published."""
    is_wanted = any(name == BACKTEST.name for name, _, _ in store.published())
    return backtest(store, snapshot).stale() if is_wanted else {}


def untouched(store: Store, snapshot: Snapshot, year: int, any_code: bool = False) -> list[Record]:
    """A base year's published results, if they can be seen to be fresh without parsing a file; otherwise none.

    The same bytes give the same values, so each fingerprint is the stored one with today's code. The shortcut never
    calls anything stale: where it gives nothing, a `Judge` decides.
    """
    if store.sources().get(year) != file_digests.of_year(snapshot, year):
        return []
    today = {} if any_code else {code.CODE: code.code_version()}
    records = [each for each in store.published().values() if each.base_year == year and each.stage in _STAGE_NAMES]
    return records if all(is_fresh(store, record, record.inputs | today) for record in records) else []


def is_orphan(store: Store, snapshot: Snapshot, year: int) -> bool:
    """Whether the year has whole results from files that are gone, as when `base_year` is edited by hand."""
    records = (record for record in store.published().values() if record.base_year == year)
    return file_digests.has_lost_settings(store.sources(), snapshot, year) and all(map(store.is_whole, records))


def touched_years(store: Store, snapshot: Snapshot) -> list[int]:
    """The base years, published or archived, that the shortcut cannot vouch for.

    An archived year's results are a record of their time, so new code alone does not make them due.
    """
    years = {*store.sources(), *snapshot.years("archive"), snapshot.base_year()} & {*snapshot.years("accounts")}
    return [
        year
        for year in sorted(years)
        if not untouched(store, snapshot, year, any_code=bool(snapshot.home(year)))
        and not is_orphan(store, snapshot, year)
    ]


def is_stale_year(store: Store, snapshot: Snapshot, year: int) -> bool:
    """Whether a run would change the results of the year's stages. Files that cannot be read count as changed."""
    try:
        wanted = Wanted(inputs_of(snapshot, year), store.published())
    except InputError:
        return True
    return bool(wanted.dropped) or Judge(store, wanted).has_stale()


def stale_years(store: Store, snapshot: Snapshot) -> list[int]:
    """The base years that are due for a run. The history is published with the project's own base year."""
    years = {year for year in touched_years(store, snapshot) if is_stale_year(store, snapshot, year)}
    if history(store, snapshot).stale():
        years.add(snapshot.base_year())
    return sorted(years)
