"""The manual's commands and queries are followed word for word, and must print what it shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from support import ROOT, add_settings, command, official, replace_in, succeed

import modis

BLOCK = re.compile(r"(?:`(\w+/[^`\n]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
UNUSED = "warning: iot_1950_2019.xlsx: table 1950 is not used: the model needs no such table\n"


def shell(text):
    """Commands of modis, with wildcards, comments and > as a shell has them."""
    for line in re.findall(r'^modis (?:[^"\n]|"[^"]*")*', text, re.MULTILINE):
        words = shlex.split(line, comments=True)[1:]
        words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
        expanded = (sorted(Path().glob(word)) if re.fullmatch(r"\S*\*\S*", word) else [word] for word in words)
        finished = command(*(each for word in expanded for each in word))
        assert finished.status == 0, finished.err
        yield finished.err
        if target:
            Path(target).write_text(finished.out)


def follow(page, project):
    """Carry out each block in the current folder. Returns the warnings, and what is shown beside what is printed."""
    warnings, pairs = [], []
    for file, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if file and language == "toml" and text.startswith("["):
            add_settings(Path(file).parent, text)
        elif file and language == "toml":
            replace_in(Path(file), "[groups]\n", f"[groups]\n{text}")
        elif file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text)
        elif language == "sh":
            warnings += [said for said in shell(text) if "warning" in said]
        elif language == "sql":
            printed = succeed("sql", "--project", project, "--format", "csv", text)
            assert len(printed.splitlines()) > 1, text
        elif language == "python":
            exec(text, {})
        elif language == "text":
            pairs.append((text, printed))
    return warnings, pairs


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bring_norway():
    for path in [*official("norway").glob("iot_*_2019.xlsx"), official("norway/income_by_age.csv")]:
        shutil.copyfile(path, path.name)


@pytest.mark.usefixtures("quick")
def test_the_reform_and_the_carbon_price_print_what_they_show():
    bring_norway()
    warnings, pairs = follow("docs/reform.md", "norway")
    assert (warnings, len(pairs)) == ([UNUSED], 4)
    for name in ("norway/emissions/AEA_Questionnaire_2023.xlsx", "bridges/14156.xlsx", "bridges/cpa-coicop/DK.csv"):
        shutil.copy(official(name), ".")
    pairs += follow("docs/carbon.md", "norway")[1]
    assert len(pairs) == 6
    assert [shown for shown, _ in pairs] == [printed for _, printed in pairs]


def test_the_readme():
    for path in [*official("netherlands-eurostat").iterdir(), *official("ameco/2024-autumn").iterdir()]:
        shutil.copyfile(path, path.name)
    warnings, _ = follow("README.md", "nl")
    assert not [said for said in warnings if "plausible" in said]
    assert "2025" in Path("nl/reports/report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("quick")
def test_the_tutorial():
    follow("docs/tutorial.md", "demo")
    report = Path("demo/reports/report.html").read_text(encoding="utf-8")
    assert "teachers" in report
    assert "Revisions" in report


@pytest.mark.usefixtures("quick")
def test_the_pages_that_start_from_the_example(example):
    shutil.copytree(example, "demo", symlinks=True)
    for page in ("cookbook", "operations", "report", "planning"):
        assert follow(f"docs/{page}.md", "demo") == ([], [])
    assert "Wage costs, per cent of value added" in Path("demo/reports/report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("quick")
def test_the_own_equations_do_what_the_page_says():
    succeed("init", "demo", "--example", "fictional")
    for name in ("stimulus", "tax_reform", "balanced_budget"):
        Path(f"demo/scenarios/{name}.csv").write_text("variable,item,change\n")
    replace_in(Path("demo/modis.toml"), "consistent = true", "consistent = false")
    assert follow("docs/own_equations.md", "demo") == ([], [])

    def by_year(column, view, condition, scenario="reference"):
        query = f"SELECT sum({column}) FROM {view} WHERE scenario = '{scenario}' AND {condition} GROUP BY year"
        return modis.Project("demo").sql(f"{query} ORDER BY year").iloc[:, 0]

    spending = by_year("current_value", "national_accounts", "item = 'government_consumption'")
    assert spending.pct_change()[1:].tolist() == pytest.approx([0.04] * 4)
    # Wages rose by about 3.6% in 2026, and the old grow by 1.5% a year.
    pensions = by_year("value", "assumptions", "variable = 'transfers' AND item LIKE 'pensions%'")
    assert 100 * pensions.pct_change()[2] == pytest.approx(3.6 + 1.5 - 0.75, abs=0.15)
    drift = [by_year("value", "equations", "name = 'wage_drift'", name)[4] for name in ("reference", "export_slump")]
    assert -1 < drift[1] - drift[0] < -0.4
