"""The user's own equations as they are written, and the past that their lags reach into."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from keyword import iskeyword

import numpy as np

from modis.model.basics.arrays import Array, Codes
from modis.model.basics.errors import Faults, InputError
from modis.model.basics.settings import EquationSettings, OwnEquation, setting
from modis.model.formulas.grammar import RESERVED, Reference, parse, references, written
from modis.model.series import trends
from modis.model.series.series import Series

YEARS_BACK = 30
ByYear = Callable[[int], float]
_SHARES = {name: name for name in ("government_balance", "government_revenue", "government_debt", "current_account")}
_SHARES |= {"structural_balance": "structural_balance", "primary_balance": "primary_balance"}


@dataclass(frozen=True)
class Written:
    """Each of the first five has an entry for each equation. A helper has no variable."""

    names: Codes
    variables: Codes
    items: Codes
    changes: Codes
    formulas: Codes
    parameters: dict[str, float]
    # By `past_key`, from the base year backwards: a figure, or for a level its ratio to the base year's.
    past: dict[str, Array]


NONE_WRITTEN = Written((), (), (), (), (), {}, {})


def tidied(equations: dict[str, OwnEquation]) -> EquationSettings:
    """With each formula in one spelling, so that only an edit that matters counts as one. Fails on their grammar."""
    faults, tidy, owners = Faults(), {}, dict[str, tuple[str, float]]()
    spellings: dict[str, str] = {}
    for name, equation in sorted(equations.items()):
        with faults.caught(setting(f"equations.{name}")):
            for each in (name, *equation.parameters):
                if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", each) or each in RESERVED or iskeyword(each):
                    raise InputError(f"'{each}' cannot be a name, which has letters, digits and _, and is no function")
                if spellings.setdefault(each.lower(), each) != each:
                    raise InputError(f"a scenario could not tell {each} from {spellings[each.lower()]}; rename one")
            for parameter, value in equation.parameters.items():
                owner, other = owners.setdefault(parameter, (name, value))
                if parameter in equations or other != value:
                    raise InputError(
                        f"the parameter {parameter} has another meaning in {parameter if other == value else owner}"
                    )
            if (not equation.variable) != (equation.change is None):
                raise InputError("an equation has a variable and a change, and a helper series has neither")
            if equation.variable is None and equation.item != "*":
                raise InputError("an item needs a variable and a change")
            tidy[name] = equation.model_copy(
                update={
                    "formula": written(parse(equation.formula)),
                    "item": ":".join(key.strip() for key in equation.item.split(":")),
                    "parameters": dict(sorted(equation.parameters.items())),
                }
            )
    faults.stop_if_any()
    return EquationSettings(members=tidy)


def past_key(reference: Reference) -> str:
    return f"{reference.name.lower()}:{reference.item or ''}"


def as_written(settings: EquationSettings, series: Series, base_year: int) -> Written:
    equations, past = settings.members.values(), {}
    for reference in (reference for each in equations for reference, _ in references(parse(each.formula))):
        if figure := _in_series(series, reference, base_year):
            past[past_key(reference)] = np.array([figure(base_year - back) for back in range(YEARS_BACK)])
    return Written(
        names=tuple(settings.members),
        variables=tuple(each.variable or "" for each in equations),
        items=tuple(each.item for each in equations),
        changes=tuple(each.change or "" for each in equations),
        formulas=tuple(each.formula for each in equations),
        parameters={name: value for each in equations for name, value in each.parameters.items()},
        past=past,
    )


def _in_series(series: Series, reference: Reference, base_year: int) -> ByYear | None:
    """What the series say of a result or a variable, by year."""
    is_whole = reference.item in (None, "*", "total")
    item = "gdp" if is_whole else str(reference.item).lower()

    def level(growth: ByYear) -> ByYear:
        return lambda year: float(np.prod([100 / (100 + growth(each)) for each in range(year + 1, base_year + 1)]))

    def of_item(growth: Callable[[Series, str, int], float], of_private: ByYear | None = None) -> ByYear:
        """Where households' consumption has no series, private consumption stands for it."""
        own, wider = partial(growth, series, item), of_private or partial(growth, series, "private_consumption")
        return lambda year: wider(year) if item == "household_consumption" and np.isnan(own(year)) else own(year)

    def inflation(year: int) -> float:
        general = trends.inflation(series, year)
        return trends.price_growth(series, "household_consumption", year) if np.isnan(general) else general

    volumes, prices = of_item(trends.volume_growth), of_item(trends.price_growth, inflation)
    jobs = partial(trends.growth, series, "employment")
    by_item: dict[str, ByYear] = {
        "volume_growth": volumes,
        "volume": level(volumes),
        "value": level(of_item(trends.growth)),
        "price_growth": prices,
        "price_index": level(prices),
    }
    of_whole: dict[str, ByYear] = {
        "employment_growth": jobs,
        "employment_index": level(jobs),
        "wage_growth": partial(trends.wage_growth, series),
        "wage_rate": level(partial(trends.wage_growth, series)),
        "price_level": level(inflation),
        "population": level(partial(trends.growth, series, "population")),
        "old_population": level(partial(trends.growth, series, "old_population")),
        "unemployment_rate": partial(series.value, "unemployment_rate"),
        "output_gap": partial(series.value, "output_gap"),
        "interest_rate": partial(series.value, "long_interest_rate"),
        **{result: partial(_per_cent, series, name) for result, name in _SHARES.items()},
    }
    return (by_item | (of_whole if is_whole else {})).get(reference.name.lower())


def _per_cent(series: Series, name: str, year: int) -> float:
    return 100 * series.share(name, year)
