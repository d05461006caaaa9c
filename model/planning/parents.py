"""The income groups of each scenario's parent, which its winners and losers are measured against."""

from collections.abc import Sequence

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS
from modis.model.basics.assumptions import TaxAssumptions
from modis.model.outcomes.income_groups import IncomeGroups
from modis.model.outcomes.winners_and_losers import INCOMES, ParentHouseholds, as_parent, incomes_by_group
from modis.model.planning.costing import solved_parent
from modis.model.scenarios.resolver import Scenario
from modis.model.solving.solver import Solver


def parent_households(solver: Solver, groups: IncomeGroups, scenarios: Sequence[Scenario]) -> ParentHouseholds:
    """Their targets must be settled. Without income groups no parent is solved."""
    count = len(groups.names)
    size = len(groups.bought) * bool(count)
    shapes = (), (len(INCOMES), count), (count,), (count, size), (size,)
    found = ParentHouseholds(*(np.zeros((len(scenarios), len(solver.years), *shape)) for shape in shapes))
    for alternative, scenario in enumerate(scenarios if count else ()):
        if scenario.parent:
            for name, array in vars(_of_parent(solver, groups, scenario.parent)).items():
                getattr(found, name)[alternative] = array[0]
    return found


def _of_parent(solver: Solver, groups: IncomeGroups, parent: Scenario) -> ParentHouseholds:
    def divided() -> ParentHouseholds:
        model, solution = solver.model, solved_parent(solver, parent).solution
        return as_parent(
            groups,
            incomes_by_group(groups, model.incomes, model.schedules, solution[TaxAssumptions], solution.institutions),
            solution.institutions.households.disposable.sum(axis=-1),
            model.consumption.purchases(solution.quantities.consumption),
            solution.values.final_prices[..., HOUSEHOLDS, :],
        )

    return solver.memory.recall("parent's households", [groups, parent], divided)
