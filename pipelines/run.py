"""Bringing a project's warehouse up to date."""

import os
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from modis.assets.graph import STAGES
from modis.io_managers.inputs import read_inputs
from modis.io_managers.refresh import Refresh, Results
from modis.io_managers.stage import Stage, identity_error
from modis.io_managers.store import Store, Unit
from modis.model.errors import InputError
from modis.model.notes import IDENTITY_TOLERANCE
from modis.pipelines.in_memory import check
from modis.pipelines.status import outdated


@dataclass(frozen=True)
class RunReport:
    """What a run did. Each entry of `computed` and `reused` has the keys stage, base_year and scenario."""

    computed: list[dict[str, object]]
    reused: list[dict[str, object]]
    warnings: list[str]


def run(root: Path, scenarios: Collection[str] | None, say: Callable[[str], None]) -> RunReport:
    """Publish everything or nothing. Dagster is only started if something is stale."""
    store = Store(root)
    with store.locked(lambda: say("waiting for another run of this project")):
        store.mend(locked=True)
        inputs = read_inputs(root, scenarios)
        if inputs.faults.found:
            check(inputs)  # raises these faults, with any more that it can find
        refresh = Refresh(STAGES, inputs, store, store.published())
        if not refresh.reuse_all():
            _materialise(refresh, say)
        elif len(refresh.to_publish()) < len(refresh.published):  # a scenario was deleted
            store.publish(refresh.to_publish())

    def entries(units: Collection[Unit]) -> list[dict[str, object]]:
        return [dict(zip(("stage", "base_year", "scenario"), unit, strict=True)) for unit in units]

    order = [stage.name for stage in STAGES]
    units = sorted(refresh.records, key=lambda unit: order.index(unit[0]))
    computed = set(refresh.computed)
    remarks = [
        f"scenario '{record.scenario}': {warning}" if record.scenario else warning
        for record in refresh.records.values()
        for warning in record.warnings
    ]
    if scenarios is not None:
        remarks += [f"scenario '{name}' was not run, and its results are stale" for name in outdated(root, scenarios)]
    return RunReport(
        entries([u for u in units if u in computed]), entries([u for u in units if u not in computed]), remarks
    )


def _materialise(refresh: Refresh, say: Callable[[str], None]) -> None:
    os.environ.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")
    import dagster as dg

    from modis.pipelines.definitions import JOB, definitions

    done: list[str] = []

    def progress(stage: Stage, results: Results) -> None:
        done.append(stage.name)
        new = sum(result.is_new for result in results.values())
        state = (
            "reused"
            if not new
            else "computed"
            if len(results) == 1
            else f"computed for {new} of {len(results)} scenarios"
        )
        say(f"[{len(done):2}/{len(STAGES)}] {stage.name:<23} {state}")

    try:
        with (
            warnings.catch_warnings(action="ignore", category=dg.BetaWarning),
            dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance,
        ):
            definitions(refresh, progress).resolve_job_def(JOB).execute_in_process(
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
                instance=instance,
                partition_key=str(refresh.base_year),
            )
    except InputError as error:
        raise InputError(*error.faults) from None
    except dg.DagsterError as error:
        for record in refresh.records.values():
            for name, residual in record.checks.items():
                if not residual <= IDENTITY_TOLERANCE:
                    raise identity_error(record.stage, record.scenario, name, residual) from None
        if isinstance(error.__cause__, OSError):
            raise error.__cause__ from None
        raise
