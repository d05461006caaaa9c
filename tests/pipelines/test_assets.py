"""The assets as Dagster's users meet them: groups, selections, the IO manager, and what counts as materialised."""

import dagster as dg
import pytest
from support import assert_same, published, succeed, without_dagster, write_scenario

import modis
from modis.io_managers.store.store import Store
from modis.pipelines.definitions import defs

STUDIES = {"impact", "multipliers", "explanation", "uncertainty", "ready_reckoner", "debt_sustainability"}
AFTER_QUANTITIES = ["indirect_taxes", "government_consumption", "national_accounts", "institutions", "public_finances"]


@pytest.fixture
def materialise(project, monkeypatch):
    """Each call is a run of its own, so its assets have nothing from earlier ones but what is on disk."""
    monkeypatch.setenv("MODIS_PROJECT", str(project))
    job = defs().resolve_job_def("national_budget")

    def selected(*names):
        with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            instance.add_dynamic_partitions("base_year", ["2020"])
            selection = [dg.AssetKey(name) for name in names] or None
            result = job.execute_in_process(instance=instance, partition_key="2020", asset_selection=selection)
        return {event.asset_key.path[-1] for event in result.get_asset_materialization_events()}

    return selected


def stored(project):
    return {path.parent.name for path in project.glob("warehouse/stages/*/*.parquet")}


def test_every_asset_is_in_its_group(project, monkeypatch):
    monkeypatch.setenv("MODIS_PROJECT", str(project))
    groups = {}
    for spec in defs().resolve_all_asset_specs():
        groups.setdefault(spec.group_name, set()).add(spec.key.path[-1])
    assert groups == {
        "base_year": {
            "accounts",
            "series",
            "coefficients",
            "import_shares",
            "calibration",
            "tax_archive",
            "base_incomes",
        },
        "assumptions": {"assumptions"},
        "solution": {"direct_tax_micro", "domestic_prices", "depreciation", "quantities"},
        "post_calculations": {*AFTER_QUANTITIES, "emissions"},
        "studies": {*STUDIES, "backtest"},
        "publication": {"warehouse", "report"},
    }


def test_a_missing_parent_is_named_and_not_computed(project, materialise):
    with pytest.raises(modis.InputError, match="coefficients needs accounts, which is missing; materialise accounts"):
        materialise("coefficients")
    assert stored(project) == set()

    assert materialise("accounts") == {"accounts"}
    assert materialise("coefficients") == {"coefficients"}
    with pytest.raises(modis.InputError, match="warehouse needs calibration, which is missing"):
        materialise("warehouse")
    assert stored(project) == {"accounts", "coefficients"}
    assert Store(project).published() == {}


def test_stages_are_stored_by_one_run_and_loaded_by_the_next(project, materialise):
    with without_dagster():
        succeed("run", "--project", project)
    before = published(project)
    write_scenario(project, "reference", "exports,C04,percent,5")
    cause = "assumptions, which is stale for the scenario reference, since scenarios/reference.csv changed"
    with pytest.raises(modis.InputError, match=f"quantities needs {cause}"):
        materialise("quantities")

    materialise("assumptions", "quantities")
    assert_same(published(project), before, 0, 0)
    assert materialise(*AFTER_QUANTITIES, "warehouse") == {*AFTER_QUANTITIES, "warehouse"}
    assert succeed("status", "--project", project) == "Everything is up to date.\n"
    exports = modis.Project(project).sql("FROM commodities WHERE commodity = 'C04' ORDER BY year").exports_constant
    assert (exports / exports[0]).tolist() == pytest.approx([1, 1.05, 1, 1, 1])


def test_only_studies_that_were_asked_for_are_materialised(project, materialise):
    with without_dagster():
        succeed("impact", "--project", project)
    materialised = materialise()
    assert materialised & STUDIES == {"impact", "multipliers"}
    assert "warehouse" in materialised
