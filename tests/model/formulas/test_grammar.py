"""Any text gives a tree or an InputError, each tree has one spelling, and values agree with plain arithmetic."""

import math
import operator
import string

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modis import InputError
from modis.model.formulas.arithmetic import evaluate
from modis.model.formulas.grammar import Lag, Node, Number, Operation, Reference, parse, references, written

OPERATORS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": math.pow,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
FUNCTIONS = {"log": math.log, "exp": math.exp, "min": min, "max": max}
NAMES = {"a": 2.0, "b_2": -0.75, "volume('gdp')": 31.0}
PIECES = [
    *OPERATORS,
    *FUNCTIONS,
    *NAMES,
    *"()(),.'\"[]{}:=#\\\n\0 ^%@~é",
    "lag",
    "where",
    "years",
    "if",
    "not",
    "1e999",
]
PIECES += ["1", "0.5", "2j", "True", "None", "lambda", "__import__", "f'{a}'", "'\\x23'", "\ud800"]


def value_of(name, year):
    return NAMES[name] + year


def applied(function, *parts):
    def value(year):
        operands = [part(year) for _, part in parts]
        try:
            result = float(function(*operands))
        except (ArithmeticError, ValueError):
            return math.nan
        return result if all(map(math.isfinite, [result, *operands])) else math.nan

    return value


def compound(parts):
    """Pairs of a text and its value by year, which owe nothing to the parser."""

    def binary(sign, left, right):
        return f"({left[0]}) {sign} ({right[0]})", applied(OPERATORS[sign], left, right)

    def call(name, arguments):
        return f"{name}({', '.join(text for text, _ in arguments)})", applied(FUNCTIONS[name], *arguments)

    def where(test, yes, no):
        def value(year):
            return math.nan if math.isnan(test[1](year)) else (yes if test[1](year) else no)[1](year)

        return f"where({test[0]}, {yes[0]}, {no[0]})", value

    return st.one_of(
        st.builds(binary, st.sampled_from([*OPERATORS]), parts, parts),
        st.builds(call, st.sampled_from(["log", "exp"]), st.tuples(parts)),
        st.builds(call, st.sampled_from(["min", "max"]), st.lists(parts, min_size=2, max_size=3)),
        st.builds(where, parts, parts, parts),
        parts.map(lambda part: (f"-({part[0]})", applied(operator.neg, part))),
        st.builds(lambda part, k: (f"lag({part[0]}, years={k})", lambda t: part[1](t - k)), parts, st.integers(1, 3)),
    )


FORMULAS = st.recursive(
    st.sampled_from([0, 1, 2, 0.1, 2.5, 1e-7, 3e8]).map(lambda x: (repr(x), lambda _: float(x)))
    | st.sampled_from([*NAMES]).map(lambda name: (name, lambda year: value_of(name, year))),
    compound,
    max_leaves=8,
)


def computed(text, year=5):
    return float(evaluate(parse(text), year, lambda name, t: value_of(written(name), t)))


@settings(max_examples=150)
@given(FORMULAS)
def test_values_agree_with_plain_arithmetic_and_the_spelling_parses_to_the_same_tree(formula):
    text, value = formula
    assert computed(text) == pytest.approx(value(5), rel=1e-9, nan_ok=True)
    tree = parse(text)
    assert parse(written(tree)) == tree
    assert written(parse(" " + text.replace("(", "(\n ").replace(", ", " ,"))) == written(tree)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(string.printable, max_size=20))
def test_any_text_gives_a_tree_or_an_input_error(text):
    try:
        tree = parse(text)
    except InputError as error:
        assert "formula" in str(error) or "()" in str(error) or "power" in str(error)
    else:
        assert isinstance(tree, Node)
        assert parse(written(tree)) == tree


@pytest.mark.parametrize(
    ("text", "value"),
    [("1 + 2 * 3", 7), ("-2 ** 2", -4), ("2 ** 3 ** 2", 512), ("8 / 4 / 2", 1), ("5 - 2 - 1", 2), ("1 + 1 < 3", 1)],
)
def test_operators_bind_as_in_school(text, value):
    assert computed(text) == value


def test_lags_add_up_and_alternatives_are_apart():
    tree = parse("lag(a + lag(volume(' gdp '), 2))")
    assert tree == Lag(Operation("+", (Reference("a"), Lag(Reference("volume", "gdp"), 2))), 1)
    assert [years for _, years in references(tree)] == [1, 3]
    assert parse("+3") == Number(3.0)
    found = evaluate(parse("where(a > 0, 1 / a, log(a))"), 1, lambda *_: np.array([4.0, 0.0]))
    np.testing.assert_array_equal(found, [0.25, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').mkdir('ran')",
        "open('ran', 'w')",
        "[open('ran', 'w') for a in (1,)]",
        "volume(f\"{open('ran', 'w')}\")",
        "(lambda: open('ran', 'w'))()",
    ],
)
def test_python_is_refused_and_not_run(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError):
        parse(text)
    assert not [*tmp_path.iterdir()]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a" * 1001, "may have 1,000"),
        ("max(" + ",".join(["+".join(["a"] * 30)] * 10) + ")", "may have 1,000"),  # only once it is spaced
        ("-" * 40 + "a", "more than 40 operations deep"),
        ("-" * 990 + "a", "deep|cannot be read"),
        ("(" * 400 + "a" + ")" * 400, "cannot be read"),
        ("a ^ 2", r"a power is written \*\*"),
        ("0,5 * a", "is not part of a formula"),
        ("0 < a < 1", "one comparison at a time"),
        ("lag(a, 0)", "from 1 to 10"),
        ("lag(a, b_2)", "from 1 to 10"),
        ("min(a)", "2 to 10 arguments, not 1"),
        ("sqrt(a)", "is no function"),
        ("volume('\\x23')", "cannot hold #"),
        ("", "cannot be read"),
    ],
    ids=lambda each: each[:12],
)
def test_slips_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
