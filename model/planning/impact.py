"""The impact table (book 7.1), and multipliers."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from modis.model.basics.arrays import Array
from modis.model.basics.errors import InputError
from modis.model.behaviour.blocks.consumption import second_year
from modis.model.outcomes.national_accounts import ITEMS
from modis.model.planning.studies import Job, Workers, as_child, evaluate, variables_in
from modis.model.quantities.quantities import Injection
from modis.model.scenarios.resolver import Row, Scenario
from modis.model.scenarios.variables import Variable
from modis.model.solving.results import listed
from modis.model.solving.solver import Solver

GROUPS = 130
LOOPS = ("none", "first_year", "long_run")
# Whole variables; and those that are also split by one key, with how many of its largest codes each round takes.
_WHOLE = (
    "price_level", "population", "wage_rate", "productivity", "markup", "import_price", "export_price",
    "domestic_price", "import_share", "input_coefficient", "exports", "production", "npish_consumption", "investment",
    "government_consumption", "government_purchases", "government_employment", "employer_contribution_rate",
    "sector_tax", "income_tax_rate", "income_tax_threshold", "given_tax", "transfers", "household_consumption",
    "world_demand", "competing_price", "interest_rate", "credit", "old_population", "labour_force", "profit_tax_rate",
    "employee_contribution_rate", "emission_intensity",
)  # fmt: skip
_SPLIT = (
    ("exports", 0), ("product_tax_rate", 0), ("import_price", 0), ("investment", 1), ("wage_rate", 0),
    ("export_price", 0), ("productivity", 0), ("government_employment", 0), ("government_purchases", 0),
    ("income_tax_rate", 0), ("transfers", 0), ("domestic_price", 0), ("production", 0), ("household_consumption", 0),
)  # fmt: skip


def _sizes(solver: Solver, variable: Variable) -> Array:
    accounts, taxes = solver.model.economy.accounts, solver.model.taxes
    by_name = {
        "import_price": accounts.imports,
        "export_price": accounts.use[:, -1],
        "domestic_price": accounts.use.sum(axis=1),
        "wage_rate": accounts.wage_costs,
        "productivity": accounts.wage_costs,
        "product_tax_rate": solver.variables["product_tax_rate"].base * accounts.use[taxes.line_commodity],
    }
    sizes: Array = np.abs(by_name.get(variable.name, variable.base)) * variable.settable
    return sizes


def _largest(solver: Solver, name: str, position: int) -> Iterator[tuple[str, str]]:
    variable = solver.variables[name]
    key, sizes = variable.keys[position], _sizes(solver, variable)
    along = np.moveaxis(sizes, key.axis, 0).reshape(len(key.codes), -1).sum(axis=1)
    totals = np.bincount(key.codes, along, len(key.vocabulary.codes))
    for code in np.argsort(-totals, kind="stable")[: int((totals > 0).sum())]:
        yield name, "*:" * position + key.vocabulary.codes[code]


def shocks(solver: Solver, around: Scenario) -> list[Row]:
    """One per cent, or one point on a rate, in every year ahead: on whole variables, and then on large items."""
    items = [(name, "*") for name in _WHOLE if name in solver.variables]
    splits = [list(_largest(solver, *split)) for split in _SPLIT]
    items += [each[rank] for rank in range(max(map(len, splits))) for each in splits if rank < len(each)]
    rows: list[Row] = []
    for name, item in items:
        change = "add" if solver.variables[name].unit == "per cent" and name != "import_share" else "percent"
        row = Row(name, item, change, tuple((year, 1.0) for year in solver.years[1:]), False, "the impact table")
        try:
            remarks = solver.resolver.resolve(Scenario("", (row,), around)).warnings
        except InputError:  # it would leave its range
            continue
        if not any("reaches nothing" in remark or "no effect" in remark for remark in remarks):
            rows.append(row)
        if len(rows) == GROUPS:
            break
    return rows


def impacts(solver: Solver, around: Scenario, rows: list[Row], workers: Workers) -> tuple[Array, Array]:
    """The main results (years, results), and each shock's effect on them (shocks, years, results)."""
    job = Job(solver, f"the impact table of '{around.name}'", partial(as_child, around), listed(solver.model, True))
    found = evaluate(job, [(), *((row,) for row in rows)], variables_in, workers)
    return found[0], found[1:] - found[0]


def multipliers(solver: Solver) -> dict[str, Array]:
    """The base year's responses (LOOPS, n) to one unit of demand for each home-made commodity, at basic prices."""
    economy, accounts = solver.model.economy, solver.model.economy.accounts
    flat = {name: path[:1] for name, path in solver.resolver.resolve(Scenario("", (), None)).paths.items()}
    count, size = len(accounts.commodities), accounts.gdp / 1000
    found: dict[str, list[Array]] = {}
    long_run = (1 + second_year(solver.behaviour.equations["consumption"])) / (1 - solver.model.consumption.lag)
    for factor in (0.0, 1.0, long_run):
        paths = {name: np.concatenate([path, path]) for name, path in flat.items()}
        paths["propensity_to_consume"][1] *= factor
        paths["depreciation"][1] = np.stack([0 * accounts.output, solver.model.capital.base_depreciation])
        injected = np.zeros((count + 1, 2, count))
        injected[1:, 1] = size * np.eye(count)
        for start in range(1, count + 1, 200):
            some = injected[[0, *range(start, min(start + 200, count + 1))]]
            solution = solver.solve([paths] * len(some), Injection(some))
            sectors, labour = solution.sectors, solution.quantities.flows.production.labour
            totals = {
                "output": sectors.output_volume.sum(axis=-1),
                "value_added": solution.totals.constant[..., ITEMS.index("value_added")],
                "wage_costs": labour @ accounts.wage_costs,
                "employment": labour
                @ np.where(accounts.wage_costs == 0, np.nan_to_num(accounts.employment), accounts.employment),
                "imports": solution.totals.constant[..., ITEMS.index("imports")],
            }
            for name, total in totals.items():
                found.setdefault(name, []).append((total[1:, 1] - total[0, 1]) / size)
    return {
        name: np.where(economy.is_produced, np.concatenate(each).reshape(len(LOOPS), count), np.nan)
        for name, each in found.items()
    }
