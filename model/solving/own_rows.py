"""How equations' figures become the variables' paths, and how a scenario's rows correct or override them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modis.model.basics.arrays import Array, Mask
from modis.model.basics.assumptions import SCALE, SHIFT
from modis.model.basics.errors import CaseError
from modis.model.behaviour.supply_side import followers, following
from modis.model.scenarios.equation_variables import ADDED, BY_GROWTH, BY_LEVEL, CARRIED, FACTOR, ROWS, has_rows
from modis.model.scenarios.indexation import FACTORS_OF, UNINDEXED, Paths, held, indices, leading
from modis.model.scenarios.variables import Variable

Path = Callable[[str], Array]  # a variable in one year: (alternatives, 1, ...)
_SMALLEST = 1e-2  # stands for an index that a guess takes to zero or below


@dataclass(frozen=True)
class Last:
    """Last year's values of the variable, before any `percent` or `add` row."""

    solved: Array
    given: Array  # as the scenario had them


@dataclass(frozen=True)
class Applied:
    """One equation in one year."""

    path: Array  # within the variable's range, since a mere guess may leave it
    last: Last
    impossible: Array | None = None  # the values that were out of range, and NaN for the others


@dataclass(frozen=True)
class Governed:
    """The items of one variable that one equation sets."""

    name: str  # of the equation
    variable: Variable
    chosen: Mask
    change: str
    weights: Array  # what each item gets of a figure
    flat: Array  # the variable's path in a scenario without rows
    gdp: float

    @property
    def is_outright(self) -> bool:
        """It gives the value. The other changes come on top of the scenario's."""
        return self.change in ("growth", "level")

    @cached_property
    def at_rest(self) -> float:
        """The figure that keeps the base year."""
        base = self.variable.base[self.chosen]
        return 0.0 if self.change != "level" else float(base.sum() if self.variable.is_amount else base.mean())

    @cached_property
    def _size(self) -> float:
        if self.change in ("growth", "percent") or self.variable.unit == "per cent":
            return 100.0
        size = abs(float(self.variable.base[self.chosen].sum()))
        return (
            max(size, self.gdp / 100)
            if self.variable.is_amount
            else max(size / self.chosen.sum(), self.variable.size, 1.0)
        )

    @cached_property
    def _reached(self) -> Mask:
        """By year, as for a row: a tax rule only while it is in force, and its growth only from its second year."""
        variable, chosen = self.variable, self.chosen
        reached = np.broadcast_to(chosen, (len(self.flat), *chosen.shape)).copy()
        if variable.in_force is not None:
            reached &= held(variable.in_force, len(reached))
        elif np.any(variable.exempt_if_zero):
            reached[:, chosen] = variable.borne(chosen, self.flat[:, chosen])
        if self.change == "growth":
            reached[1:] = reached[1:] & reached[:-1]
        return reached

    def unknown(self, figure: Array) -> Array:
        """Zero at rest, and of the size of a logarithm, as the year step wants it."""
        return (figure - self.at_rest) / self._size

    def figure(self, unknown: Array) -> Array:
        return self.at_rest + self._size * unknown

    def start(self) -> Last:
        return Last(self.variable.base, self.variable.base)

    def applied(self, year: int, path: Array, given: Path, figures: Array, last: Last) -> Applied:
        figure = figures.reshape(-1, 1, *[1] * self.variable.base.ndim)
        if not has_rows(self.variable):
            return self._as_override(path, figure, last)
        old = path[:, :, SHIFT] if self.variable.overrides else path
        said = np.moveaxis(given(self.variable.name + ROWS), 2, 0)
        if self.is_outright:
            wanted = self._outright(old, said, figure, last)
        else:
            figure = figure * (1 - said[BY_LEVEL])
            wanted = old * (1 + figure / 100) if self.change == "percent" else old + figure * self.weights
        new, impossible = self._within_range(np.where(self._reached[year], wanted, old), old)
        if self.is_outright:
            last = Last(_uncorrected(new, said, self._by_equation(figure, last)), _uncorrected(old, said, last.given))
        return Applied(np.stack([0 * new, new], axis=2) if self.variable.overrides else new, last, impossible)

    def _by_equation(self, figure: Array, last: Last) -> Array:
        return last.solved * (1 + figure / 100) if self.change == "growth" else figure * self.weights

    def _outright(self, given: Array, said: Array, figure: Array, last: Last) -> Array:
        """The equation's value with its corrections, or else that of the `level` or `growth` row that overrides it."""
        corrected = self._by_equation(figure, last) * said[FACTOR] + said[ADDED]
        grown = last.solved * _quotient(given - said[CARRIED], last.given, 1.0) + said[CARRIED]
        is_free = 1 - said[BY_LEVEL] - said[BY_GROWTH]
        value: Array = is_free * corrected + said[BY_LEVEL] * given + said[BY_GROWTH] * grown
        return value

    def _as_override(self, path: Array, figure: Array, last: Last) -> Applied:
        """The path holds the scenario's corrections, and has a scale of zero where its rows give the value."""
        scale, shift = path[:, :, SCALE], path[:, :, SHIFT]
        if self.is_outright:
            last = Last(self._by_equation(figure, last), last.given)
            new = 0 * scale, last.solved * scale + shift
        elif self.change == "percent":
            new = scale * (1 + figure / 100), shift * (1 + figure / 100)
        else:
            new = scale, shift + figure * self.weights
        is_open = self.chosen & (scale != 0)
        return Applied(np.where(is_open[:, :, None], np.stack(np.broadcast_arrays(*new), axis=2), path), last)

    def _within_range(self, new: Array, old: Array) -> tuple[Array, Array | None]:
        """Shares that an equation moves together stop at their bounds, as they do for a row."""
        variable = self.variable
        kept = np.where(new <= 0, _SMALLEST, new) if variable.positive else new.clip(variable.lowest, variable.highest)
        kept = np.where(new == old, old, kept)
        stops = (variable.lowest, variable.highest) == (0, 100) and self.change != "level" and self.chosen.sum() > 1
        is_wrong = np.abs(kept - new) > 1e-9
        return kept, np.where(is_wrong, new, np.nan) if is_wrong.any() and not stops else None

    def refuse_impossible(self, applied: Applied) -> None:
        if applied.impossible is not None:
            place = tuple(np.argwhere(~np.isnan(applied.impossible))[0])
            raise CaseError(
                (place[0], 0),
                f"the equation {self.name} makes {self.variable.name} {applied.impossible[place]:.6g}, which it "
                "cannot be",
            )

    def is_overridden(self, paths: Paths) -> bool:
        """For every item, in every year."""
        if not has_rows(self.variable):
            return not paths[self.variable.name][1:, SCALE][:, self.chosen].any()
        said = paths[self.variable.name + ROWS][1:]
        return bool((said[:, BY_LEVEL] + said[:, BY_GROWTH] * self.is_outright == 1)[:, self.chosen].all())


def _quotient(above: Array, below: Array, otherwise: Array | float) -> Array:
    return np.where(below == 0, otherwise, above / np.where(below == 0, 1.0, below))


def _uncorrected(value: Array, said: Array, otherwise: Array) -> Array:
    return _quotient(value - said[ADDED], said[FACTOR], otherwise)


class Rows:
    """All the equations that have a variable. Whatever follows such a variable, follows it as in a child scenario."""

    def __init__(self, governed: Mapping[str, Governed], variables: Mapping[str, Variable]) -> None:
        self.governed, self._variables = governed, variables
        moved = {row.variable.name for row in governed.values()}
        while (
            more := {*followers(variables, {factor for name in moved for factor in FACTORS_OF.get(name, ())})} - moved
        ):
            moved |= more
        self._leaders = (*leading(variables), "productivity") if moved & FACTORS_OF.keys() else ()
        self.sets = tuple(name for name in dict.fromkeys((*leading(variables), *sorted(variables))) if name in moved)

    def start(self) -> dict[str, Last]:
        return {name: row.start() for name, row in self.governed.items()}

    def applied(
        self, year: int, given: Path, figures: Mapping[str, Array], last: Mapping[str, Last]
    ) -> tuple[Paths, dict[str, Applied]]:
        """One year's paths, and what each equation did. `figures` and `last` are by equation."""
        paths, done = {name: given(name) for name in (*self._leaders, *self.sets)}, {}
        before, moved = indices(self._variables, paths) if self._leaders else {}, dict[str, Array]()
        for name in self.sets:
            if moved:
                paths[name] = following(self._variables[name], paths[name], moved)
            for equation, row in self.governed.items():
                if row.variable.name == name:
                    done[equation] = row.applied(year, paths[name], given, figures[equation], last[equation])
                    paths[name] = done[equation].path
            if name in self._leaders:
                now = indices(self._variables, paths)
                moved = {to: now[to] / before[to] for to in now if to != UNINDEXED}
        return {name: paths[name] for name in self.sets}, done

    def replayed(self, paths: Paths, figures: Mapping[str, Array]) -> Paths:
        """A scenario's paths as these figures (years,) would leave them, without any feedback."""
        last, years = self.start(), [{name: paths[name][None, :1] for name in self.sets}]
        for t in range(1, len(paths["price_level"])):
            of_year = {name: path[None, t : t + 1] for name, path in paths.items()}
            found, done = self.applied(
                t, of_year.__getitem__, {name: x[t : t + 1] for name, x in figures.items()}, last
            )
            last = {name: each.last for name, each in done.items()}
            years.append(found)
        return paths | {name: np.concatenate([year[name][0] for year in years]) for name in self.sets}
