"""The commands, as a user runs them."""

import csv
import io
import json
import subprocess
import sys

import pandas as pd
import pytest
from support import command, official, refusal, succeed, write_scenario

import modis
from modis.examples.generator import generate, write_project


def test_the_three_commands_on_norway(tmp_path):
    def shell(*arguments):
        command = [sys.executable, "-m", "modis", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    shell("init", "norway", "--from", *official("norway").glob("iot_*_2019.xlsx"))
    assert (tmp_path / "norway/scenarios/reference.csv").read_text() == "variable,item,change,2020,2021,2022,2023\n"
    write_scenario(
        tmp_path / "norway",
        "reference",
        "wage_rate,*,growth,3.1,3.5,3.5",
        "exports,RB,growth,2,,1",
        "income_tax_rate,*,percent,,5,5",
        first=2020,
    )
    run = shell("run", "--project", "norway")
    assert "3,563,484" in run.stdout
    assert "are defaults" in run.stdout
    assert "net lending" not in run.stdout
    assert all(line.startswith("[") or line.endswith("reused") for line in run.stderr.splitlines())
    table = shell("sql", "--project", "norway", "select * from national_accounts where item = 'gdp'").stdout
    assert len(table.splitlines()) == 2 + 5
    assert table.splitlines()[2].split() == ["2019", "reference", "2019", "gdp", "3,563,484", "3,563,484", "1.0000"]


def test_the_demo_rests_on_no_default_and_tells_its_story(tmp_path):
    finished = command("demo", tmp_path / "demo")
    assert finished.status == 0
    assert "warning" not in finished.err
    assert "Government's net lending" in finished.out
    project = modis.Project(tmp_path / "demo")
    assert project.sql("FROM provenance WHERE origin = 'default'").empty
    gdp = project.sql("FROM national_accounts WHERE item = 'gdp' AND year = 2027").set_index("scenario").constant_value
    assert gdp["export_slump"] < gdp["stimulus"] < gdp["reference"]
    costs = project.sql("FROM costing WHERE year = 2027").set_index(["scenario", "item"]).sort_index()
    slump, stimulus = costs.total["export_slump"], costs.loc[("stimulus", "balance")]
    assert slump["corporate_taxes"] < 0 < min(slump["unemployment_benefits"], slump["interest"], slump["debt"])
    assert stimulus.direct < stimulus.total < 0
    assert "0 computed" in command("demo", tmp_path / "demo").err


def test_sql_formats_keep_precision_nulls_and_text(tmp_path):
    tables = generate(1, 6)
    label = "[bold]=1+1, 'x'[/bold]"
    tables["labels"] = [["sector", "label"], ["S01", label]]
    tables["sectors"] = [row[:-1] for row in tables["sectors"]]
    folder = write_project(tmp_path, tables)
    assert "use `modis run` first" in refusal("sql", "--project", folder, "SELECT 1")
    succeed("run", "--project", folder)
    query = "SELECT label, employment, 1 / 3 AS third, 1.5 AS exact FROM sectors WHERE sector = 'S01' AND year = 2020"

    def printed(form):
        return succeed("sql", "--project", folder, "--format", form, query)

    assert json.loads(printed("json")) == [{"label": label, "employment": None, "third": 1 / 3, "exact": 1.5}]
    assert list(csv.reader(io.StringIO(printed("csv"))))[1] == [label, "", repr(1 / 3), "1.5"]
    assert label in printed("table")
    assert "NULL" in printed("table")
    assert "sectors" in refusal("sql", "--project", folder, "FROM sektors")
    assert "the query is empty" in refusal("sql", "--project", folder, " ")


def test_variables_lists_items_units_and_base_year_values(norway):
    overview = succeed("variables", "--project", norway)
    assert all(name in overview for name in ("price_level", "import_share", "commodity:purchaser", "per cent"))
    exports = json.loads(succeed("variables", "exports", "--project", norway, "--format", "json"))
    values = {row["item"]: row["base_year_value"] for row in exports}
    assert (values["RB"], values["RN34"]) == pytest.approx((483_749, 51_870), abs=0.5)
    assert "did you mean 'exports'" in refusal("variables", "export", "--project", norway)


def test_init_refuses_and_leaves_nothing_behind(tmp_path):
    supply, use = official("norway/iot_1500_2019.xlsx"), official("norway/iot_1600_2019.xlsx")
    other = tmp_path / "notes.csv"
    other.write_text("a,b\n1,2\n")
    for arguments, message in [
        ([supply], "the use table (ESA table 1600) is missing"),
        ([supply, official("norway/iot_1600_2020.xlsx")], "download the supply table (ESA table 1500) for 2020"),
        ([supply, use, other], "notes.csv: not recognised as accounts. Looked for an ESA questionnaire"),
        ([supply, tmp_path / "nothing.xlsx"], "nothing.xlsx: no such file"),
        ([supply, use, "--year", 2018], "--year 2018: the files are for 2019"),
        ([supply, use, "--country", "SE"], "it is for NO, not for the country SE"),
        ([supply, use, "--model", "modis5"], "unknown preset 'modis5'"),
    ]:
        assert message in refusal("init", tmp_path / "new", "--from", *arguments)
        assert not (tmp_path / "new").exists()


def test_init_does_not_overwrite_a_project(project):
    before = (project / "modis.toml").read_text()
    assert "exists already" in refusal("init", project, "--from", project / "accounts/2020")
    assert (project / "modis.toml").read_text() == before
    assert "there is no modis.toml" in refusal("run", "--project", project / "accounts")


def test_init_sorts_files_of_several_years_and_takes_the_latest(tmp_path):
    printed = succeed("init", tmp_path / "all", "--from", *official("norway").glob("iot_*.xlsx"))
    assert "base year 2020" in printed
    assert sorted(path.name for path in (tmp_path / "all/accounts").iterdir()) == ["2017", "2018", "2019", "2020"]
    succeed("check", "--project", tmp_path / "all")


def test_add_revises_a_year_and_keeps_what_it_replaces(project, tmp_path):
    revised = write_project(tmp_path / "revised", generate(1, 6, scale=2.0)) / "accounts/2020"
    old = (project / "accounts/2020/use.csv").read_text()
    assert "give --year" in refusal("add", revised / "use.csv", "--project", project)
    assert "does not balance" in refusal("add", revised / "use.csv", "--year", 2020, "--project", project)
    assert (project / "accounts/2020/use.csv").read_text() == old

    def gdp():
        return modis.Project(project).solve({"a": "variable,item,change"})["national_accounts"].current_value[0]

    before = gdp()
    (revised / "use.csv").rename(revised / "use, revised.csv")
    succeed("add", *revised.iterdir(), "--project", project)
    assert gdp() == pytest.approx(2 * before)
    assert next(project.glob("accounts/2020/superseded/*/use.csv")).read_text() == old


def test_the_python_api(project):
    assert sorted(modis.__all__) == ["InputError", "Project", "RunReport"]
    frame = pd.DataFrame([{"variable": "exports", "item": "C03", "change": "growth", 2021: 2.345, 2022: None}])
    frame.to_csv(project / "scenarios/a.csv", index=False)
    opened = modis.Project(project)
    assert {"stage": "quantities", "base_year": 2020, "scenario": "a"} in opened.run("a").computed
    stored = opened.sql("FROM national_accounts WHERE scenario = 'a'")
    pd.testing.assert_frame_equal(opened.solve({"a": frame})["national_accounts"], stored)
    with pytest.raises(modis.InputError, match="alternative 'b', line 2: unknown commodity"):
        opened.solve({"b": frame.assign(item="X")})
