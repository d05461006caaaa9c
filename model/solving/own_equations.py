"""The user's own equations, as one block of the year step. Each gives the figure of a scenario row, year by year."""

from dataclasses import dataclass

import numpy as np

from modis.model.basics.arrays import Array, Mask
from modis.model.basics.errors import Faults, InputError, listing, unknown
from modis.model.basics.settings import setting
from modis.model.behaviour.block import Behaviour, Block, Surroundings, Year
from modis.model.behaviour.equations import Equation
from modis.model.formulas.grammar import Node, Reference, parse, references, renamed
from modis.model.scenarios.calibration import Calibration
from modis.model.scenarios.equation_variables import EQUATION, EQUATION_VALUE, ROWS
from modis.model.scenarios.resolver import Paths, spreading
from modis.model.solving.own_figures import Figures, Formulas, History
from modis.model.solving.own_names import Reading, as_defined, reading
from modis.model.solving.own_rows import Applied, Governed, Last, Rows
from modis.model.solving.results import LAST_PARTS, list_results


@dataclass(frozen=True)
class Past:
    history: History
    last: dict[str, Last]  # by equation with a variable


class OwnEquations(Block):
    """The unknowns are the figures of the equations that have a variable. Helpers are computed from them."""

    name = "equations"
    family = "the year"
    replaces = False
    reads = LAST_PARTS
    is_first = True

    def __init__(self, model: Calibration, behaviour: Behaviour) -> None:
        self.model, self.economy, self.accounts = model, model.economy, model.economy.accounts
        self.behaviour, self._written = behaviour, behaviour.written
        self._names = self._written.names
        solved = tuple(name for name, variable in zip(self._names, self._written.variables, strict=True) if variable)
        none, on = np.zeros((0, len(solved))), np.ones(len(solved), dtype=bool)
        self.parameters = Equation("equation", solved, on, (), none, none, none.sum(0), 0, {})
        self.sets = (EQUATION_VALUE,)

    def bind(self, surroundings: Surroundings) -> None:
        written, faults, results = self._written, Faults(), list_results(self.model)
        variables = {
            name: variable
            for name, variable in surroundings.variables.items()
            if not name.endswith(ROWS) and name not in (EQUATION, EQUATION_VALUE)
        }
        governed, readings = dict[str, Governed](), dict[Reference, Reading]()
        for name in (*self._names, *written.parameters):
            if name in results or name in surroundings.variables:
                faults.add(f"{setting('equations')}: {name} is the name of a result or a variable; choose another")
        known, trees = {*self._names, *written.parameters, *results, *variables}, dict[str, Node]()
        for name, variable, item, change, formula in zip(
            self._names, written.variables, written.items, written.changes, written.formulas, strict=True
        ):
            with faults.caught(setting(f"equations.{name}")):
                trees[name] = renamed(parse(formula), lambda each: as_defined(each, known))
                for reference, _ in references(trees[name]):
                    if reference.name not in self._names:
                        readings[reference] = reading(reference, results, variables, surroundings.groups, written)
                    elif reference.item is not None:
                        raise InputError(f"the equation {reference.name} takes no item")
                if variable and variable not in variables:
                    raise InputError(unknown("variable", variable, variables))
                if variable:
                    governed[name] = self._governed(name, variable, item, change, surroundings)
                    _refuse_overlap(governed, name)
        faults.stop_if_any()

        base = {name: path[:1] for name, path in surroundings.flat.items()}
        solution = surroundings.solve([base])
        levels = {each: own.level(solution, lambda name: base[name][None]) for each, own in readings.items()}
        self._formulas = Formulas(trees, readings, levels, {name: row.at_rest for name, row in governed.items()})
        self._rows = Rows(governed, surroundings.variables)
        self.sets = (*self._rows.sets, EQUATION_VALUE)

    def _governed(self, equation: str, name: str, item: str, change: str, surroundings: Surroundings) -> Governed:
        variable, flat = surroundings.variables[name], surroundings.flat[name]
        chosen: Mask = variable.applying(variable.select(item, surroundings.groups), flat)
        if not chosen.any():
            raise InputError(f"no such item can be set: {variable.why_locked()}")
        if change == "growth" and not variable.base[chosen].any() and (variable.overrides or not flat[:, chosen].any()):
            raise InputError(f"{name} {item} is zero in the base year, so it cannot grow; use level or add")
        weights = np.zeros(chosen.shape)
        weights[chosen] = spreading(variable, chosen, None) if change in ("level", "add") else 1.0
        return Governed(equation, variable, chosen, change, weights, flat, self.accounts.gdp)

    def outright(self) -> dict[str, Mask]:
        """By variable, the items whose value an equation gives."""
        found: dict[str, Mask] = {}
        for row in (row for row in self._rows.governed.values() if row.is_outright):
            found[row.variable.name] = found.get(row.variable.name, False) | row.chosen
        return found

    def base_figures(self) -> Array:
        """Of every equation, in the base year."""
        return np.hstack([self._formulas.before_first_year(Reference(name), 0) for name in self._names])

    def is_overridden(self, paths: Paths) -> list[str]:
        """The equations that a scenario's rows override for every item in every year."""
        return [name for name, row in self._rows.governed.items() if row.is_overridden(paths)]

    def replayed(self, paths: Paths, solved: Paths) -> Paths:
        """A scenario's paths, with the figures that the equations have in another, which is solved."""
        return self._rows.replayed(paths, dict(zip(self._names, solved[EQUATION_VALUE].T, strict=True)))

    # One year

    def start(self) -> Past:
        return Past(History(), self._rows.start())

    def assume(self, year: Year, value: Array) -> dict[str, Array]:
        guessed = {name: row.figure(value[:, 0, k]) for k, (name, row) in enumerate(self._rows.governed.items())}
        figures = np.stack([guessed.get(name, np.zeros(len(value))) for name in self._names], axis=-1)
        return self._applied(year, guessed)[0] | {EQUATION_VALUE: figures[:, None]}

    def equation(self, year: Year) -> Array:
        figures = self._figures(year).computed(self._formulas.iterated)
        found = [row.unknown(figures[name]) for name, row in self._rows.governed.items()]
        return np.stack(found, axis=-1)[:, None] if found else np.zeros((len(year.path(EQUATION)), 1, 0))

    def reported(self, year: Year) -> dict[str, Array]:
        figures = self._figures(year).computed(self._formulas.order)
        for name, applied in self._applied(year, figures)[1].items():
            self._rows.governed[name].refuse_impossible(applied)
        return {EQUATION_VALUE: np.stack([figures[name] for name in self._names], axis=-1)[:, None]}

    def leaves(self, year: Year) -> Past:
        history = self._figures(year).history()
        return Past(history, {name: each.last for name, each in self._applied(year, history.figures[-1])[1].items()})

    def _figures(self, year: Year) -> Figures:
        return Figures(self._formulas, year.left_by(self).history, year)

    def _applied(self, year: Year, figures: dict[str, Array]) -> tuple[Paths, dict[str, Applied]]:
        return self._rows.applied(year.number, year.given, figures, year.left_by(self).last)


def _refuse_overlap(governed: dict[str, Governed], name: str) -> None:
    own = governed[name]
    for other, row in governed.items():
        if other != name and row.variable.name == own.variable.name and (row.chosen & own.chosen).any():
            both = listing(own.variable.item_names(row.chosen & own.chosen), 3)
            raise InputError(f"{own.variable.name} of {both} has the equation {other} too; an item can have only one")
