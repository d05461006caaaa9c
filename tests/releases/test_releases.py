"""A project as each release stored it opens whole, runs, and gives that release's figures."""

import shutil
import tarfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from countries import calibrated
from support import command, replace_in, succeed

import modis
from modis.model.behaviour.blocks import export_prices
from modis.model.series.series import Series

PRESETS = ("modis4", "modis3", "modis2", "modis1", "modag", "leontief")
EXACT, ITERATED = 1e-9, 1e-7
ITERATING = ("balanced_budget", "tax_reform")  # a target, and a consistent solution


@pytest.fixture(scope="module", params=["format1", "format2"])
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    with tarfile.open(Path(__file__).with_name(f"{request.param}.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def project(stored, tmp_path):
    return shutil.copytree(stored / "project", tmp_path / "project", symlinks=True)


def catalogue(project):
    return duckdb.connect(project / "warehouse/modis.duckdb", read_only=True)


def assert_figures(project, expected, tolerance):
    """A figure is held to its own size. A sum that cancels is held to a thousandth of the largest in its column."""
    files = sorted(expected.glob("*.parquet"))
    assert len(files) > 15
    with catalogue(project) as views:
        for file in files:
            old = pd.read_parquet(file)
            keys = [name for name in old if name == "lower" or not pd.api.types.is_float_dtype(old[name])]
            order = ", ".join(f'"{name}"' for name in keys)
            old, new = (views.sql(f"FROM {source} ORDER BY {order}").df() for source in (f"'{file}'", file.stem))
            if file.stem == "provenance":
                new = without_later_rows(new)
            pd.testing.assert_frame_equal(new[keys], old[keys], obj=file.stem)
            iterated = old.scenario.isin(ITERATING) if "scenario" in old else False
            allowed = np.where(iterated, ITERATED, tolerance) if tolerance else 0.0
            for name in old.columns.difference([*keys, "residual"]):
                figures = old["staged" if name == "gap" else name].abs()  # a gap is a difference of two such
                size = np.maximum(figures, max(figures.max() / 1000, 1e-3))
                is_near = ((new[name] - old[name]).abs() <= allowed * size) | (old[name].isna() & new[name].isna())
                assert is_near.all(), f"{file.stem}.{name}:\n{old[~is_near]}\n{new[name][~is_near]}"


def without_later_rows(provenance):
    """No stored release has a row for each series that the model does without."""
    return provenance[~provenance.input.str.startswith("without:")].reset_index(drop=True)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_opens_whole_without_a_run(stored, project):
    opened = modis.Project(project)
    assert_figures(project, stored / "results/stored", 0)
    with catalogue(project) as views:
        columns = views.sql("SELECT schema_name, table_name, column_name, data_type FROM duckdb_columns()").fetchall()
        for (name,) in views.sql(
            "SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal"
        ).fetchall():
            views.sql(f"FROM {name} LIMIT 1").fetchall()
    released = pd.read_csv(stored / "results/columns.csv").itertuples(index=False, name=None)
    assert {*released} <= {*columns}
    assert opened.sql("FROM rounds")["round"].tolist() == ["spring"]
    assert len(opened.sql("FROM revisions WHERE old_round = 'spring'")) > 0


def test_it_runs_to_the_same_figures_and_its_files_and_round_stay(stored, project):
    own = {path: data for path, data in files_in(project).items() if "warehouse" not in path.parts}
    pinned = modis.Project(project).sql("FROM pinned.national_accounts ORDER BY ALL")
    finished = command("run", "--project", project)
    assert (finished.status, "damaged" in finished.err) == (0, False), finished.err
    assert_figures(project, stored / "results/stored", EXACT)
    assert {path: path.read_bytes() for path in own} == own
    assert modis.Project(project).sql("FROM pinned.national_accounts ORDER BY ALL").equals(pinned)
    assert succeed("status", "--project", project) == "Everything is up to date.\n"


@pytest.mark.usefixtures("quick")
@pytest.mark.parametrize("stored", ["format1"], indirect=True)
@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_gives_the_same_figures(stored, project, preset, monkeypatch):
    """The release let MODAG's exporters of world-priced commodities set their prices. That error alone is put back."""
    monkeypatch.setattr(
        export_prices, "is_world_priced", lambda base, _: np.zeros(len(base.formation.classes), dtype=bool)
    )
    for folder in ("warehouse", "rounds", "archive"):
        shutil.rmtree(project / folder)
    replace_in(project / "modis.toml", 'model = "modis4"', f'model = "{preset}"')
    for name in ITERATING if preset == "modis1" else ():  # it has no tax rates on products
        (project / f"scenarios/{name}.csv").write_text("variable,item,change\n")
    modis.Project(project).run()
    assert_figures(project, stored / "results" / preset, ITERATED if preset == "modag" else EXACT)


@pytest.mark.usefixtures("quick")
@pytest.mark.parametrize("stored", ["format2"], indirect=True)
def test_its_series_take_a_new_edition(project, tmp_path):
    """The release kept no order of addition, and no dates."""
    (tmp_path / "weo.xls").write_text("ISO\tWEO Subject Code\t2028\t2029\nNOR\tNGDP_RPCH\t0.5\t0.6\n")
    assert "1 revised: gdp_growth" in succeed("add", tmp_path / "weo.xls", "--project", project)
    series = calibrated(project).parts[Series]
    assert [series.value("gdp_growth", year) for year in (2027, 2028)] == [1.9, 0.5]
    assert series.value("unemployment_rate", 2029) == 4.9
