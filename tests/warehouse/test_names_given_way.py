"""A user's view may have any name that format 1 lacked. Ours gives way, and nothing that we print or keep changes."""

import shutil

import duckdb
import openpyxl
import pandas as pd
import pytest
from invented_series import write_series
from support import command, succeed, without_dagster, write_scenario

import modis
from modis.examples.generator import generate, write_project
from modis.warehouse.catalogue import DERIVED
from modis.warehouse.reserved import RESERVED
from modis.warehouse.tables import TABLES

pytestmark = pytest.mark.usefixtures("quick")
NAMES = sorted({table.name for table in (*TABLES, *(view.table for view in DERIVED))} - RESERVED)


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    """The same project without and with views of every such name. It was upgraded with the views in place."""
    folder = tmp_path_factory.mktemp("names")
    plain, own = (write_project(folder / name / "project", generate(seed=1, sectors=6)) for name in ("plain", "own"))
    (own / "views").mkdir()
    for position, name in enumerate(NAMES):
        (own / f"views/{name.title() if position % 2 else name}.sql").write_text(f"select {position} as mine")
    for project in (plain, own):
        write_series(project)
        write_scenario(project, "boom", "exports,*,percent,5")
        (project / "accounts/2020/emissions.csv").write_text("emitter,gas,tonnes\nS03,ghg,500\n")
        with without_dagster():
            succeed("upgrade", "--project", project)
    return plain, own


@pytest.mark.parametrize(
    "words",
    [
        ["run"],
        ["costing"],
        ["check"],
        ["status"],
        ["explain", "reference", "boom"],
        ["sql", "from main_indicators order by all"],
    ],
    ids=" ".join,
)
def test_commands_print_the_same(projects, words):
    plain, own = (command(*words, "--project", project) for project in projects)
    assert plain.status == 0
    assert own == plain


def test_each_name_is_the_users_and_ours_has_a_prefix(projects):
    plain, own = projects
    theirs = " union all ".join(f"from {name}" for name in NAMES)
    assert sorted(modis.Project(own).sql(theirs).mine) == list(range(len(NAMES)))
    with (
        duckdb.connect(plain / "warehouse/modis.duckdb", read_only=True) as without_views,
        duckdb.connect(own / "warehouse/modis.duckdb", read_only=True) as with_views,
    ):
        for name in NAMES:
            expected = without_views.sql(f"from {name} order by all").df()
            pd.testing.assert_frame_equal(with_views.sql(f"from modis_{name} order by all").df(), expected, obj=name)


def rounded(rows):
    """DuckDB sums in no fixed order."""
    return [[round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in rows]


def test_the_report_has_the_same_figures(projects):
    for project in projects:
        succeed("report", "--project", project, "--format", "xlsx")
    plain, own = (
        {sheet.title: rounded(sheet.values) for sheet in openpyxl.load_workbook(project / "reports/report.xlsx")}
        for project in projects
    )
    assert len(own) == len(plain) + len(NAMES)
    assert {title: own[title] for title in plain} == plain
    succeed("report", "--project", projects[1])
    assert (projects[1] / "reports/report.html").read_text().count(">mine<") == len(NAMES)


def test_a_round_keeps_our_rows(projects, tmp_path):
    project = shutil.copytree(projects[1], tmp_path / "project", symlinks=True)
    succeed("pin", "spring", "--project", project)
    kept = "select tonnes from pinned.emissions where year = 2020 and scenario = 'reference' and emitter = 'S03'"
    assert [*modis.Project(project).sql(kept).tonnes] == pytest.approx([500])
