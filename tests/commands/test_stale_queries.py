"""`modis sql` warns when the input files are not those that gave the results, and only then."""

import shutil
import tarfile
from unittest import mock

import pytest
from invented_series import write_series
from support import ROOT, add_settings, add_year, command, replace_in, succeed, without_dagster, write_scenario

from modis.examples.generator import generate, write_project
from modis.io_managers.project import inputs
from modis.io_managers.project.snapshot import Snapshot

pytestmark = pytest.mark.usefixtures("quick")
QUERY = "select count(*) as n from base_years"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = write_project(tmp_path_factory.mktemp("stale") / "project", generate(seed=1, sectors=6))
    write_scenario(folder, "boom", "exports,*,percent,5")
    with without_dagster():
        succeed("run", "--project", folder)
    return folder


@pytest.fixture
def moved(original, tmp_path):
    return shutil.copytree(original, tmp_path / "moved", symlinks=True)


def warning(folder):
    finished = command("sql", QUERY, "--project", folder)
    assert finished.status == 0
    return finished.err


def test_each_kind_of_change_is_seen_without_parsing(moved):
    changes = {
        "scenarios/boom.csv": "variable,item,change\n",
        "scenarios/new.csv": "variable,item,change\n",
        "accounts/2020/use.csv": "damaged",
        "rules/rates.csv": "",
        "series/mine.csv": "",
        "modis.toml": "base_year = 2020\nhorizon = 2\n",
    }
    with mock.patch.object(Snapshot, "documents") as parse, mock.patch.object(inputs, "read_settings") as read:
        for name, text in changes.items():
            assert warning(moved) == ""
            path = moved / name
            before = path.read_bytes() if path.exists() else None
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
            assert "warning: the results may be stale, since the input files have changed" in warning(moved), name
            path.unlink() if before is None else path.write_bytes(before)
    assert not parse.called
    assert not read.called


def test_the_answer_is_the_same_and_a_run_ends_the_warning(moved):
    calls = [("sql", QUERY, "--project", moved, "--format", form) for form in ("table", "csv", "json")]
    fresh = [succeed(*call) for call in calls]
    (moved / "scenarios/README.md").write_text("A note is no input.")
    assert warning(moved) == ""
    add_settings(moved, "# a comment")
    for call, answer in zip(calls, fresh, strict=True):
        finished = command(*call)
        assert (finished.out, "`modis run`" in finished.err) == (answer, True)
    succeed("run", "--project", moved)
    assert warning(moved) == ""


def test_it_answers_though_the_settings_cannot_be_read(moved):
    add_settings(moved, "horizon = = 3")
    finished = command("sql", QUERY, "--project", moved, "--format", "csv")
    assert (finished.status, finished.out) == (0, "n\n1\n")
    assert "may be stale, and an input cannot be read" in finished.err
    assert "modis.toml" in finished.err


def test_a_run_of_one_scenario_leaves_a_warning_only_if_others_are_stale(moved):
    write_scenario(moved, "boom", "exports,*,percent,6")
    succeed("run", "--scenario", "boom", "--project", moved)
    assert warning(moved) == ""
    write_scenario(moved, "reference", "exports,*,growth,1")
    succeed("run", "--scenario", "reference", "--project", moved)
    assert "the results of the others may be stale" in warning(moved)
    succeed("run", "--scenario", "boom", "--project", moved)
    assert warning(moved) == ""


def test_a_base_year_that_is_changed_by_hand_has_no_results_yet(moved):
    add_year(moved, 2021)
    assert warning(moved) == ""
    replace_in(moved / "modis.toml", "base_year = 2020", "base_year = 2021")
    assert "the results may be stale" in warning(moved)
    write_scenario(moved, "boom", "exports,*,percent,5", first=2022)
    succeed("run", "--project", moved)
    assert warning(moved) == ""  # no run can renew 2020, whose settings are gone


def test_a_warehouse_of_format_1_is_fresh_until_its_archive_changes(tmp_path):
    with tarfile.open(ROOT / "tests/releases/format1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    project = tmp_path / "project"
    assert warning(project) == ""
    archived = min((project / "archive").iterdir())
    write_series(archived)
    assert f"the results of base year {archived.name} may be stale" in warning(project)
