"""What the user wrote around the figures survives the commands that rewrite a file."""

import io
import tomllib

import openpyxl
import pytest
from support import add_settings, add_year, replace_in, with_rules

from modis.io_managers.project import rewriting
from modis.io_managers.project.snapshot import Snapshot
from modis.pipelines import upgrade
from modis.pipelines.baseline import write_baseline
from modis.pipelines.rebase import apply, plan

SHEET = [
    ["Spring round"],
    ["#id", "variable", "item", "change", 2021, 2022, 2023, "Comment", "# last round", "owner", "source"],
    ["a", "exports", "*", "growth", 1.5, 2.5, 3.5, "firm", "2.2", "tax unit", "survey"],
    ["b", "#exports", "*", "growth", 4.5, 5.5, 6.5, "too high", "", "", ""],
    ["", "# Wages, as agreed"],
    ["c", "wage_rate", "*", "growth", 3, "", "", "the settlement", "", "", ""],
]
REWRITTEN = """\
# Spring round
variable,item,change,2022,2023,2024,2025,#id,Comment,# last round,owner,source,# 2021
exports,*,growth,2.5,3.5,,,a,firm,2.2,tax unit,survey,
#exports,*,growth,5.5,6.5,,,b,too high,,,,4.5
"# Wages, as agreed"
# wage_rate,*,growth,,,,,c,the settlement,,,,3
"""


def rebase(folder, year=2021, **options):
    add_year(folder, year, **options)
    apply(snapshot := Snapshot(folder), plan(snapshot, year))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def with_decimal_commas(rows):
    cells = ([str(cell).replace(".", ",") if isinstance(cell, float) else str(cell) for cell in row] for row in rows)
    return "".join(";".join(row) + "\n" for row in cells).encode()


@pytest.mark.parametrize(
    ("name", "data", "more"),
    [
        ("plan.csv", with_decimal_commas(SHEET), ""),
        ("plan.xlsx", workbook(plan=SHEET, Notes=[["Ask the tax unit"]]), "# The sheet 'Notes':\n# Ask the tax unit\n"),
    ],
    ids=["csv", "workbook"],
)
def test_a_scenario_keeps_its_titles_remarks_and_commented_rows(project, name, data, more):
    (project / "scenarios" / name).write_bytes(data)
    rebase(project)
    assert (project / "scenarios/plan.csv").read_text() == REWRITTEN + more
    rebase(project, 2022)
    assert "#exports,*,growth,6.5,,,,b,too high,,,,4.5,5.5\n" in (project / "scenarios/plan.csv").read_text()


def test_a_sentence_with_commas_is_not_taken_for_a_row():
    text = b"variable,item,change,2021,2022\n# Oil, gas, fish, ships, and more\n"
    assert rewriting.scenario("a.csv", text, {}, range(2022, 2023)).endswith(b'"# Oil, gas, fish, ships, and more"\n')


def test_rules_keep_their_remarks_and_commented_rows(project):
    rates = "Rates\nyear;tax;commodity;rate;source;#checked\n2020;vat;C03;1,5;the law;yes\n#2022;vat;C03;2,5;a bill;\n"
    with_rules(project, taxes="tax,kind\nvat,vat\n", rates=rates)
    rebase(project, rename={"C03": "N03"}, codes="old_commodity,new_commodity\nC03,N03")
    assert (project / "rules/rates.csv").read_text() == (
        "# Rates\nyear,tax,commodity,purchaser,rate,refund,source,#checked\n"
        "2020,vat,N03,*,1.5,,the law,yes\n#2022,vat,C03,,2.5,,a bill,\n"
    )


def test_the_settings_keep_every_comment(project):
    add_settings(
        project,
        '[report]\nbudget_year = 2021  # autumn\n[groups]\n"a#b" = [\n  # mines\n  "C03",  # coal\n  "C04",\n]\n'
        '[prices.classes]\nC03 = "regulated"  # by law\n',
    )
    rebase(project, rename={"C03": "N03"}, codes="old_commodity,new_commodity\nC03,N03")
    text = (project / "modis.toml").read_text()
    assert [text.count(f"# {comment}\n") for comment in ("autumn", "mines", "coal", "by law")] == [1] * 4
    assert tomllib.loads(text)["groups"] == {"a#b": ["N03", "C04"]}
    assert tomllib.loads(text)["prices"]["classes"] == {"N03": "regulated"}


def test_an_upgrade_changes_only_the_format(project):
    text = "# Ours\nformat = 1  # since spring\nbase_year = 2020\nhorizon = 1\n"
    (project / "modis.toml").write_text(text)
    (project / "scenarios/reference.csv").write_text("variable,item,change\n")
    assert upgrade.plan(Snapshot(project)).settings.decode() == text.replace("format = 1", "format = 2")


def test_a_new_baseline_keeps_titles_comments_and_owners(project):
    (project / "modis.toml").write_text("format = 2\nbase_year = 2020\nhorizon = 4\n")
    (reference := project / "scenarios/reference.csv").write_bytes(with_decimal_commas(SHEET))
    write_baseline(project, True, print)
    text = reference.read_text()
    assert text.startswith("# Spring round\nvariable,item,change,2021,2022,2023,2024,#id,Comment,# last round,owner,")
    assert '#exports,*,growth,4.5,5.5,6.5,,b,too high,,,,\n"# Wages, as agreed"\n' in text
    assert ",a,,2.2,tax unit," in next(line for line in text.splitlines() if line.startswith("exports,"))
    replace_in(reference, "tax unit", "budget unit")
    write_baseline(project, True, print)
    assert reference.read_text() == text.replace("tax unit", "budget unit")
