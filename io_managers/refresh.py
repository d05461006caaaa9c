"""Recomputing only what changed.

A stage's fingerprint is the code and the values that it reads. Where that equals the published fingerprint the
stored Parquet is reused. An output that comes out unchanged therefore stops the recomputation.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from modis.io_managers import codec
from modis.io_managers.inputs import Inputs
from modis.io_managers.stage import SCENARIOS, Outcome, Stage
from modis.io_managers.store import Record, Store, Unit
from modis.model.economy import Economy
from modis.model.notes import IDENTITY_TOLERANCE, Origin
from modis.warehouse.rows import arrow_table
from modis.warehouse.tables import CHECKS, PROVENANCE

if TYPE_CHECKING:
    import pyarrow as pa

CODE = "the version of modis"
CELLS_PER_BATCH = 2_000_000  # of alternatives x years x commodities x purchasers


@cache
def code_version() -> str:
    """A hash of every module that a stage can call, and of the numerical libraries' versions."""
    top = Path(__file__).parent.parent
    files = sorted(
        file for package in ("assets", "io_managers", "warehouse", "model") for file in (top / package).rglob("*.py")
    )
    hashed = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for file in files:
        hashed.update(file.read_bytes())
    return hashed.hexdigest()[:32]


@dataclass
class Result:
    """A stage's result for one scenario. Until it is stored, `parts` and `tables` hold it."""

    record: Record
    parts: dict[str, object] = field(default_factory=dict)
    tables: dict[str, "pa.Table"] = field(default_factory=dict)
    is_new: bool = False


Results = dict[str | None, Result]  # by scenario; None for a base-year stage


def batch_size(economy: Economy, years: int) -> int:
    return max(1, CELLS_PER_BATCH // (years * economy.purchases.size))


@dataclass
class Refresh:
    """One pass over the stages for one base year."""

    stages: Sequence[Stage]
    inputs: Inputs
    store: Store
    published: dict[Unit, Record]
    records: dict[Unit, Record] = field(default_factory=dict)  # as of this pass
    computed: list[Unit] = field(default_factory=list)
    _base_parts: dict[str, object] = field(default_factory=dict)

    @property
    def base_year(self) -> int:
        return self.inputs.settings.base_year

    def maker(self, kind: Any) -> Stage | None:
        return next((stage for stage in self.stages if kind in stage.makes), None)

    def scenarios(self, stage: Stage) -> list[str | None]:
        return [*self.inputs.scenarios] if stage.per_scenario else [None]

    def fingerprint(self, stage: Stage, scenario: str | None, upstream: Mapping[str, Results]) -> dict[str, str]:
        fingerprint = {CODE: code_version()}
        for kind in stage.needs:
            if maker := self.maker(kind):
                record = upstream[maker.name][scenario if maker.per_scenario else None].record
                fingerprint[f"{maker.name}/{kind.__name__}"] = record.parts[kind.__name__]
            else:
                fingerprint |= (
                    self.inputs.scenarios[str(scenario)] if kind == SCENARIOS else self.inputs.shared[kind]
                ).digests
        return fingerprint

    def reusable(self, stage: Stage, scenario: str | None, upstream: Mapping[str, Results]) -> Result | None:
        record = self.published.get((stage.name, self.base_year, scenario))
        if record and record.inputs == self.fingerprint(stage, scenario, upstream) and self.store.is_whole(record):
            return Result(record)
        return None

    def reuse_all(self) -> bool:
        """If nothing is stale, take the published records as this pass's."""
        found: dict[str, Results] = {}
        for stage in self.stages:
            found[stage.name] = {}
            for scenario in self.scenarios(stage):
                if (result := self.reusable(stage, scenario, found)) is None:
                    return False
                found[stage.name][scenario] = result
        self.records = {r.record.unit: r.record for results in found.values() for r in results.values()}
        return True

    def refresh(self, stage: Stage, upstream: Mapping[str, Results]) -> Results:
        """Reuse what is fresh, and solve the stale scenarios in batches."""
        reused = {scenario: self.reusable(stage, scenario, upstream) for scenario in self.scenarios(stage)}
        results = {scenario: result for scenario, result in reused.items() if result}
        stale = [scenario for scenario in reused if scenario not in results]
        for batch in self._batches(stale, upstream):
            outcome = stage.compute(self._provider(batch, upstream), self.base_year, batch)
            tables = {table: rows() for table, rows in outcome.tables.items()}
            for index, scenario in enumerate(batch):
                record = Record(stage.name, self.base_year, scenario, self.fingerprint(stage, scenario, upstream))
                results[scenario] = _result(record, outcome, index)
                for table, rows in tables.items():
                    results[scenario].tables[table.name] = rows.to_arrow(table, self.base_year, [scenario], index)
        return {scenario: results[scenario] for scenario in reused}

    def _batches(self, stale: list[str | None], upstream: Mapping[str, Results]) -> Iterator[list[str | None]]:
        size = 1
        if len(stale) > 1:
            size = batch_size(self._part(Economy, None, upstream), self.inputs.settings.horizon + 1)
        return (stale[start : start + size] for start in range(0, len(stale), size))

    def _provider(self, batch: list[str | None], upstream: Mapping[str, Results]) -> Callable[[Any], object]:
        def provide(kind: Any) -> object:
            if kind == SCENARIOS:
                return [self.inputs.scenarios[str(scenario)].value for scenario in batch]
            maker = self.maker(kind)
            if maker is None:
                return self.inputs.shared[kind].value
            return codec.stack(
                [self._part(kind, scenario, upstream) for scenario in (batch if maker.per_scenario else [None])]
            )

        return provide

    def _part(self, kind: type, scenario: str | None, upstream: Mapping[str, Results]) -> Any:
        name, maker = kind.__name__, self.maker(kind)
        if scenario is None and name in self._base_parts:
            return self._base_parts[name]
        assert maker is not None
        result = upstream[maker.name][scenario]
        part = result.parts.get(name) or codec.decode(kind, self.store.read(result.record.files[name]))
        if scenario is None:
            self._base_parts[name] = part
        return part

    def keep(self, results: Results) -> None:
        """Write what is new. It is not published yet."""
        for result in results.values():
            record = result.record
            if result.is_new:
                tables = {name: codec.encode(part) for name, part in result.parts.items()} | result.tables
                record.files = {name: self.store.write(record.stage, name, table) for name, table in tables.items()}
                self.computed.append(record.unit)
            self.records[record.unit] = record

    def to_publish(self) -> list[Record]:
        """This pass's records, and the published ones of other base years and of scenarios that were not asked for."""
        names = [*(stage.name for stage in self.stages), "backtest"]
        exists = (None, *self.inputs.all_scenarios)
        kept = {
            unit: record
            for unit, record in self.published.items()
            if record.base_year != self.base_year or (record.scenario in exists and record.stage in names)
        }
        order = {scenario: position for position, scenario in enumerate(exists)}
        return sorted(
            (kept | self.records).values(),
            key=lambda r: (r.base_year, order.get(r.scenario, len(order)), r.scenario or "", r.stage),
        )


def _result(record: Record, outcome: Outcome, index: int) -> Result:
    is_base = record.scenario is None
    parts = {type(part).__name__: part if is_base else codec.alternative(part, index) for part in outcome.parts}
    record.parts = {name: codec.digest(part) for name, part in parts.items()}
    record.checks = {check.name: float(check.residual[index]) for check in outcome.checks}
    record.warnings = [*outcome.notes.warnings, *(outcome.warnings[index] if outcome.warnings else ())]
    tables = {}
    if record.checks:
        residuals = list(record.checks.values())
        columns = {
            "name": list(record.checks),
            "passed": [gap <= IDENTITY_TOLERANCE for gap in residuals],
            "residual": residuals,
        }
        constant = {"base_year": [record.base_year] * len(residuals), "scenario": [record.scenario] * len(residuals)}
        tables[CHECKS.name] = arrow_table(CHECKS, columns | constant)
    if origins := outcome.notes.origins:
        by_field = dict(zip(Origin._fields, zip(*origins, strict=True), strict=True))
        tables[PROVENANCE.name] = arrow_table(PROVENANCE, {"base_year": [record.base_year] * len(origins), **by_field})
    return Result(record, parts, tables, is_new=True)
