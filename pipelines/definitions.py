"""A project's Dagster definitions. As a code location, this module serves the project in MODIS_PROJECT.

Each stage is an asset, partitioned by base year, with its identities as blocking checks. Scenarios stay inside the
assets, each with its own fingerprint, and a run is one process.
"""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import dagster as dg

from modis.assets.graph import GROUPS, MODEL, STAGES, parents
from modis.assets.stage import Stage
from modis.io_managers.store.codec import digest
from modis.io_managers.store.parquet_io_manager import ParquetIOManager
from modis.io_managers.store.results import Results, Stored
from modis.io_managers.store.store import Store
from modis.pipelines import backtest, catch_up, report
from modis.pipelines.code_version import code_version
from modis.pipelines.previews import preview, schema
from modis.pipelines.rebase import apply
from modis.pipelines.replacement import opened
from modis.pipelines.run_tags import PARTITION, PROJECT, REBASE
from modis.pipelines.triggers import BASE_YEARS, JOB, annual_rebasing, new_files
from modis.pipelines.update import plan_move
from modis.pipelines.wanted import IMPACT_TABLE
from modis.pipelines.year_run import YearRun
from modis.warehouse.tables import BACKTEST

PUBLICATION = "publication"  # the group of `warehouse` and `report`


@dg.definitions
def defs() -> dg.Definitions:
    root = Path(os.environ.get("MODIS_PROJECT", ".")).resolve()
    triggers = dg.Definitions(schedules=[annual_rebasing(root)], sensors=[new_files(root)])
    return dg.Definitions.merge(definitions(root), triggers)


def definitions(root: Path, prepared: YearRun | None = None) -> dg.Definitions:
    """A command brings its own run, and holds the lock. A run that Dagster launches takes the lock here."""

    @dg.resource(description="The project's files and warehouse, locked for one run.")
    def project(context: dg.InitResourceContext) -> Iterator[YearRun]:
        if prepared:
            yield prepared
            return
        assert context.log and context.run and context.instance
        store, say, tags = Store(root), context.log.info, context.run.tags
        context.instance.add_run_tags(context.run.run_id, {PROJECT: str(root)})  # Dagster's own job lacks it
        with store.locked(say):
            snapshot, remarks = opened(root, say), list[str]()
            year = int(tags.get(PARTITION) or snapshot.base_year())
            if REBASE in tags and year > snapshot.base_year():
                if catch_up.is_left_to_a_server(context.run):
                    remarks = [catch_up.postpone(context.instance, context.run, year)]
                else:
                    remarks = _rebase(YearRun(store, snapshot, snapshot.base_year(), say), year)
                    snapshot = snapshot.anew()
            for remark in remarks:
                context.log.warning(remark)
            yield YearRun(store, snapshot, year, say, asked=IMPACT_TABLE if REBASE in tags else ())
            for warning in store.catalogue_warnings():
                context.log.warning(warning)

    @dg.io_manager(required_resource_keys={"project"}, description="Stores each stage as Parquet.")
    def parquet(context: dg.InitResourceContext) -> ParquetIOManager:
        return ParquetIOManager(context.resources.project.store)

    warehouse = _warehouse()

    @dg.asset(
        name=backtest.NAME,
        group_name="studies",
        required_resource_keys={"project"},
        description=BACKTEST.comment,
        metadata={"dagster/column_schema": schema([BACKTEST])},
    )
    def tested(context: dg.AssetExecutionContext) -> None:
        one: YearRun = context.resources.project
        backtest.publish(one.store, one.snapshot, one.say)

    @dg.asset(
        name=report.NAME,
        group_name=PUBLICATION,
        deps=[warehouse],
        required_resource_keys={"project"},
        kinds={"html"},
        description="The budget document, from the published results of the project's base year.",
    )
    def document(context: dg.AssetExecutionContext) -> None:
        one: YearRun = context.resources.project
        path = report.write(one.store, one.snapshot, one.report, one.say)
        context.add_output_metadata({"path": dg.MetadataValue.path(path)})

    stages = [_asset(stage, group) for group, members in GROUPS.items() for stage in members]
    job = partial(dg.define_asset_job, run_tags={PROJECT: str(root)})
    return dg.Definitions(
        assets=[*stages, warehouse, tested, document],
        jobs=[
            job(JOB, [*stages, warehouse], description="Brings one base year up to date."),
            job(f"{backtest.NAME}_job", [tested], description="Compares the model with outcomes."),
            job(f"{report.NAME}_job", [document], description="Writes the budget document."),
        ],
        resources={"project": project, "io_manager": parquet},
        executor=dg.in_process_executor,
    )


def _rebase(old: YearRun, year: int) -> list[str]:
    """Publish the old base year, and move the project. Returns the remarks."""
    planned = plan_move(old.snapshot, year)
    old.without_dagster()
    apply(old.snapshot, planned)
    return planned.remarks


def _warehouse() -> dg.AssetsDefinition:
    """Dagster skips a step when one of its inputs is absent, as a study is that nobody has asked for.

    The optional stages therefore go into one input, together with a step that is never absent.
    """
    read = {parent.name for stage in MODEL for parent in parents(stage)}
    last = [stage.name for stage in MODEL if stage.name not in read and not stage.is_optional]
    optional = [stage.name for stage in STAGES if stage.is_optional]

    @dg.op(out=dg.Out(dg.Nothing), description="Lets the publication go ahead without studies.")
    def begin() -> None:
        return None

    @dg.op(
        ins={name: dg.In(dg.Nothing) for name in (*last, "studies")},
        out=dg.Out(dg.Nothing),
        required_resource_keys={"project"},
    )
    def publish(context: dg.OpExecutionContext) -> None:
        context.resources.project.publish()

    def warehouse(**stages: Any) -> Any:
        any_studies = [begin(), *(stages[name] for name in optional)]
        return publish(studies=any_studies, **{name: stages[name] for name in last})

    return dg.graph_asset(
        ins={name: dg.AssetIn(dagster_type=dg.Nothing) for name in (*last, *optional)},
        group_name=PUBLICATION,
        partitions_def=BASE_YEARS,
        kinds={"duckdb"},
        description="Publishes all of a base year's stages at once, when each is fresh and every identity has held.",
    )(warehouse)


def _asset(stage: Stage, group: str) -> dg.AssetsDefinition:
    """Dagster wants a result for each check even where a stage is passed over, so an optional one declares none.

    Its identities still stop the publication.
    """
    checks = () if stage.is_optional else stage.checks

    @dg.asset(
        name=stage.name,
        description=stage.description,
        group_name=group,
        ins={parent.name: dg.AssetIn(dagster_type=dg.Any) for parent in parents(stage)},
        output_required=not stage.is_optional,
        partitions_def=BASE_YEARS,
        required_resource_keys={"project"},
        kinds={"parquet"},
        code_version=code_version(),
        check_specs=[dg.AssetCheckSpec(name, asset=stage.name, blocking=True) for name in checks],
    )
    def materialise(
        context: dg.AssetExecutionContext, **upstream: Stored
    ) -> Iterator[dg.Output[Results] | dg.AssetCheckResult]:
        one: YearRun = context.resources.project
        if not one.wanted.scenarios(stage):  # nobody has asked for it, or its table is absent
            return
        results = one.refresh(stage, upstream)
        records, new = results.records, len(results.new)
        version = digest([(record.scenario, record.parts or record.inputs) for record in records])
        metadata = {"computed": new, "reused": len(records) - new} | preview(one.store, results)
        yield dg.Output(results, data_version=dg.DataVersion(version), metadata=metadata)
        state = "reused" if not new else "computed" + f" for {new} of {len(records)} scenarios" * (len(records) > 1)
        one.progress(stage, state)
        for warning in (warning for record in records for warning in record.warnings):
            context.log.warning(warning)
        for name in checks:
            residuals = {str(record.scenario): record.checks[name] for record in records if name in record.checks}
            passed = not any(name in record.failed_checks for record in records)
            yield dg.AssetCheckResult(check_name=name, passed=passed, metadata={"residuals": residuals})

    return materialise
