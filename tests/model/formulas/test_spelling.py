"""Decimal commas are refused, and the letter case of a name does not matter."""

import re

import pytest
from invented_series import write_series
from support import add_settings, refusal, replace_in, solve

from modis import InputError
from modis.model.formulas.grammar import Number, Operation, Reference, parse, written


def figure(project, name):
    (value,) = solve(project)["equations"].query(f"name == '{name}' and year == 2021").value
    return value


@pytest.mark.parametrize(
    ("formula", "number", "meant"),
    [
        ("min(0,5 * lag(wage_growth('total')), 3)", "0,5", "0.5"),
        ("MAX(x, -1,25)", "1,25", "1.25"),
        ("max(x, 0,05)", "0,05", "0.05"),
        ("1 + log(min(volume('æøå'), 2 * wage-2,5e3))", "2,5", "2.5"),
        ("min(x, 1.000,5)", "1.000,5", "1000.5"),
        ("min(x, 1,500.5)", "1,500.5", "1500.5"),
        ("where(x > 0,5, 1, 2)", "0,5", "0.5"),
        ("lag(x * 1,5)", "1,5", "1.5"),
        ("log(1,5)", "1,5", "1.5"),
    ],
)
def test_a_decimal_comma_is_refused_with_both_spellings(formula, number, meant):
    advice = f"'{number}' has a comma between digits; write {meant} for one number, or put a space after the comma"
    with pytest.raises(InputError, match=re.escape(advice)):
        parse(formula)


@pytest.mark.parametrize(
    "formula",
    [
        "min(x1,2,y)",
        "lag(x,2)",
        "lag(x_1,2)",
        "max(0,2 * x)",
        "where(x > 0,1,0)",
        "max(0.5,1.5,x)",
        "max(0,1.5,x)",
        "max(1e-05,3,x)",
    ],
)
def test_a_comma_that_can_only_part_arguments_does_so(formula):
    assert written(parse(formula)) == formula.replace(",", ", ")


def test_a_comma_in_an_item_is_left_alone():
    assert parse("min(volume('1,5'), 1, 2)").operands[0] == Reference("volume", "1,5")


def test_functions_have_any_letter_case():
    assert written(parse("MIN(Max(1, LAG(x, Years=2)), Where(x, Log(x), EXP(x)))")) == (
        "min(max(1, lag(x, 2)), where(x, log(x), exp(x)))"
    )
    assert parse("Max(MAX, 1)") == Operation("max", (Reference("MAX"), Number(1.0)))


def test_names_have_any_letter_case_and_their_past_comes_from_the_series(project):
    write_series(project, growth=1.1, prices=1.04)
    add_settings(project, '[equations.Half]\nformula = "0.5 * weight"\nparameters = { Weight = 6 }')
    add_settings(project, "[equations.sum]\nformula = \"HALF + Price_Level + LAG(PRICE_GROWTH('gdp'))\"")
    assert figure(project, "sum") == pytest.approx(3 + 1 + 4)


def test_an_exact_name_goes_first_and_a_doubtful_one_is_refused(project):
    add_settings(project, '[equations.a]\nformula = "Population + population"\nparameters = { Population = 6 }')
    assert figure(project, "a") == pytest.approx(7)
    replace_in(project / "modis.toml", "+ population", "+ POPULATION")
    assert "'POPULATION' may mean Population or population" in refusal("check", "--project", project)
