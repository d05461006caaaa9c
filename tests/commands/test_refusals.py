"""`modis check` lists every fault, and no other refusal is longer than a screen."""

import pytest
from invented_series import write_series
from support import add_settings, refusal, with_rules, write_scenario

from modis import InputError
from modis.io_managers.project.inputs import read_inputs
from modis.pipelines.in_memory import Model
from modis.refusals import refusal as messages

SLIPS = {
    "series": ("series/mine.csv", "series,unit,last_observed,2020\nshort_interest_rate,per cent,2020,2.8p\n", "2.8p"),
    "rules": ("rules/rates.csv", "year,tax,commodity,purchaser,rate\n2020,vat,*,*,high\n", "'high'"),
    "formula": ("modis.toml", '[equations.square]\nformula = "price_level^2"\n', "a power is written **"),
    "name": ("modis.toml", '[equations.other]\nformula = "price_levle"\n', "did you mean 'price_level'?"),
}


def slip(project, name):
    file, text, message = SLIPS[name]
    (project / file).parent.mkdir(exist_ok=True)
    with (project / file).open("a") as opened:
        opened.write(text)
    return message


@pytest.mark.parametrize("names", [["series"], ["rules"], ["formula"], ["name"], ["series", "rules", "formula"]])
def test_a_fault_elsewhere_hides_none_in_the_scenarios(project, names):
    expected = [slip(project, name) for name in names]
    write_scenario(project, "boom", "exports,C99,percent,1", "wage_rte,*,percent,1")
    said = refusal("check", "--project", project)
    assert [each for each in (*expected, "'C99'", "'wage_rte'") if each not in said] == []
    assert len(said.splitlines()) == len(names) + 2


def test_a_row_is_not_blamed_for_what_cannot_be_read(project):
    add_settings(project, '[equations.square]\nformula = "weight^2"\nparameters = { weight = 1 }')
    with_rules(project, taxes="tax,kind\nduty,value_trade\n", rates=SLIPS["rules"][1])
    write_scenario(project, "boom", "parameter,weight,level,2", "product_tax_rate,duty,add,1")
    assert "boom" not in refusal("check", "--project", project)


def test_a_fault_in_the_accounts_hides_none_in_the_series(project):
    (project / "accounts/2020/use.csv").write_text("")
    expected = slip(project, "series")
    said = refusal("check", "--project", project)
    assert "accounts/2020" in said
    assert expected in said


@pytest.mark.parametrize("name", ["series", "rules", "formula"])
def test_no_model_is_built_from_what_cannot_be_read(project, name):
    write_series(project)
    expected = slip(project, name)
    for inputs in (read_inputs(project), read_inputs(project).as_far_as_read()):
        with pytest.raises(InputError) as raised:
            Model(inputs)
        assert expected in str(raised.value)


def test_only_check_prints_more_than_a_screen(project):
    write_scenario(project, "boom", *(f"exports,X{number},percent,1" for number in range(150)))
    assert refusal("check", "--project", project).count("error: ") == 150
    *shown, last = refusal("run", "--project", project).splitlines()
    shown = [line for line in shown if line.startswith("error: ")]
    assert 5 <= len(shown) < 20
    assert last == f"and {150 - len(shown)} more; `modis check` lists every fault"


@pytest.mark.parametrize("middle", ["x" * 100_000, "x\n" * 500, ("x" * 90 + "\n") * 500], ids=["wide", "long", "both"])
def test_a_long_fault_keeps_its_place_and_its_advice(middle):
    first, *_, last = printed = messages([f"a.csv, line 2: {middle}; mend it"] * 30, "add")
    assert first.startswith("error: a.csv, line 2: ")
    assert first.endswith("; mend it")
    assert sum(len(line) // 100 + 1 for message in printed for line in message.splitlines()) <= 20
    assert last == f"and {30 - len(printed) + 1} more"
