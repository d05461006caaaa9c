"""Each stage as a Dagster asset, partitioned by base year, with its identities as blocking checks.

Scenarios stay inside the assets, each with its own fingerprint, and the job runs in one process.
"""

from collections.abc import Callable, Iterator

import dagster as dg

from modis.io_managers.codec import digest
from modis.io_managers.parquet_io_manager import ParquetIOManager
from modis.io_managers.refresh import Refresh, Results, code_version
from modis.io_managers.stage import Stage
from modis.model.economy import Economy
from modis.model.notes import IDENTITY_TOLERANCE

JOB = "national_budget"
Progress = Callable[[Stage, Results], None]


def definitions(refresh: Refresh, progress: Progress) -> dg.Definitions:
    base_years = dg.StaticPartitionsDefinition([str(refresh.base_year)])

    @dg.asset(
        deps=[stage.name for stage in refresh.stages],
        partitions_def=base_years,
        description="Publishes all stages at once, when every identity has held.",
    )
    def warehouse() -> None:
        refresh.store.publish(refresh.to_publish())

    return dg.Definitions(
        assets=[*(_asset(stage, refresh, base_years, progress) for stage in refresh.stages), warehouse],
        jobs=[dg.define_asset_job(JOB, executor_def=dg.in_process_executor)],
        resources={"io_manager": ParquetIOManager(refresh)},
    )


def _asset(
    stage: Stage, refresh: Refresh, base_years: dg.PartitionsDefinition, progress: Progress
) -> dg.AssetsDefinition:
    needs = (*stage.needs, *([Economy] if stage.per_scenario else []))  # its size sets the batches'
    parents = {maker.name for kind in needs if (maker := refresh.maker(kind))}

    @dg.asset(
        name=stage.name,
        description=stage.description,
        ins={parent: dg.AssetIn(dagster_type=dg.Any) for parent in sorted(parents)},
        partitions_def=base_years,
        code_version=code_version(),
        check_specs=[dg.AssetCheckSpec(name, asset=stage.name, blocking=True) for name in stage.checks],
    )
    def materialise(**upstream: Results) -> Iterator[dg.Output[Results] | dg.AssetCheckResult]:
        results = refresh.refresh(stage, upstream)
        records = [result.record for result in results.values()]
        yield dg.Output(
            results,
            data_version=dg.DataVersion(
                digest([(record.scenario, record.parts or record.inputs) for record in records])
            ),
            metadata={"computed": sum(result.is_new for result in results.values()), "results": len(results)},
        )
        progress(stage, results)
        for name in stage.checks:
            residuals = {str(record.scenario): record.checks[name] for record in records}
            passed = all(residual <= IDENTITY_TOLERANCE for residual in residuals.values())
            yield dg.AssetCheckResult(check_name=name, passed=passed, metadata={"residuals": residuals})

    return materialise
