"""What a scenario can set: each variable's items, unit and base-year values."""

from dataclasses import dataclass, field
from functools import cached_property
from types import EllipsisType
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from modis.model.basics.arrays import Array, Codes, Index, Mask
from modis.model.basics.codes import Groups, Vocabulary
from modis.model.basics.errors import InputError, listing

Unit = Literal["index", "volume", "money", "per cent", "money per person", "money per tonne", "number"]
Factors = tuple[str, ...]  # an index that is their product


@dataclass(frozen=True)
class Key:
    """One part of an item's name. It gives a code to each position along one axis of the variable."""

    vocabulary: Vocabulary
    axis: int
    codes: Index


@dataclass(frozen=True)
class Lock:
    """Items that the model determines, and how to make them given."""

    items: Mask
    reason: str
    is_solved: bool = False  # the assumptions stage fills them in


@dataclass(frozen=True)
class Variable:
    name: str
    meaning: str
    unit: Unit
    keys: tuple[Key, ...]
    base: Array
    nominal: bool | Mask = False
    indexation: str | NDArray[np.str_] = "prices"  # of nominal items: to "prices", to "wages", or "none"
    follows: str | NDArray[np.str_] = ""  # a further factor of `indexation.indices`
    locks: tuple[Lock, ...] = ()
    lowest: float = -np.inf
    highest: float = np.inf
    positive: bool = False
    overrides: bool = False  # it corrects or replaces an equation
    replaced: bool = False  # there is no equation, so the override is a path like any other
    usual: bool | Mask = True  # the items worth listing; the others are empty in the base year
    shares: Array | None = None  # spread an amount by these where the base-year values sum to zero
    exempt_if_zero: bool | Mask = False  # `*` and groups pass over these items while their value is zero
    on_request: bool | Mask = False  # and they reach these only where they have a value
    hint: str = ""  # how to get an item that does not exist
    caution: str = ""  # of giving it a level
    of_all: str = ""  # what `*` does not do, unless the scenario also sets one of the `companions`
    companions: Codes = ()
    outright: bool | Mask = False  # a user's equation gives these items' values, so no block indexes them
    lacking: str = ""  # why no item of it can be set in this project, so that any row for it is an error
    size: float = 0.0  # a large value of it, where neither its unit nor the base year tells that
    is_uniform: bool = False  # an instrument adds the same to all its items, but for those that a row sets to nothing
    # Dated rules, by year: the values as written, the year whose prices they are in, and where they apply.
    dated: Array | None = None
    written: Index | None = None
    in_force: Mask | None = None
    settable: Mask = field(init=False)

    def __post_init__(self) -> None:
        settable = np.full(self.base.shape, not self.lacking)
        for lock in self.locks:
            settable &= ~lock.items
        object.__setattr__(self, "settable", settable)

    @property
    def is_amount(self) -> bool:
        """Whether a figure for several items is their sum."""
        return self.unit in ("volume", "money")

    @cached_property
    def followers(self) -> dict[Factors, Index | EllipsisType]:
        """For each index, the positions along the first axis that follow it."""
        size = len(self.base) if self.base.ndim else 1
        prices = np.where(np.ravel(self.nominal), np.ravel(self.indexation), "")
        pairs = zip(*(np.broadcast_to(each, size).tolist() for each in (prices, np.ravel(self.follows))), strict=True)
        found: dict[Factors, list[int]] = {}
        for position, pair in enumerate(pairs):
            if factors := tuple(filter(None, pair)):
                found.setdefault(factors, []).append(position)
        return {factors: ... if len(rows) == size else np.array(rows) for factors, rows in found.items()}

    @cached_property
    def is_nominal(self) -> bool:
        return bool(np.any(self.nominal))

    @property
    def listed(self) -> Mask:
        return self.settable & self.usual

    @cached_property
    def solved(self) -> Mask:
        solved = np.zeros((), dtype=bool)
        for lock in (lock for lock in self.locks if lock.is_solved):
            solved = solved | np.broadcast_to(lock.items, self.base.shape)
        return solved

    def passed_over(self, item: str, groups: Groups) -> str:
        """A remark, if `item` reaches what MODAG determines."""
        if not self.solved.any() or not (passed := self.named(item, groups)[0] & self.solved).any():
            return ""
        return f"passes over {listing(self.item_names(passed), 3)}: {self.why_locked(passed)}"

    def named(self, item: str, groups: Groups) -> tuple[Mask, bool]:
        """The items that `item` names, and whether it has a code among its keys."""
        if not item and self.keys:
            raise InputError("the item is missing; write * for all")
        names = [name.strip() for name in (item or "*").split(":")]
        if len(names) > len(self.keys) and names != ["*"]:
            keys = ":".join(key.vocabulary.kind for key in self.keys)
            raise InputError(f"'{item}' has too many keys: {self.name} takes {keys or 'none, so write *'}")
        chosen = np.ones(self.base.shape, dtype=bool)
        by_code = False
        for key, name in zip(self.keys, names, strict=False):
            shape = [-1 if axis == key.axis else 1 for axis in range(chosen.ndim)]
            chosen &= key.vocabulary.select(name, groups)[key.codes].reshape(shape)
            by_code |= key.vocabulary.get(name) is not None
        return chosen, by_code

    def select(self, item: str, groups: Groups) -> Mask:
        """The settable items that `item` names. Naming only locked ones, by their codes, is an error."""
        if self.lacking:
            raise InputError(f"{self.name} cannot be set: {self.lacking}")
        chosen, by_code = self.named(item, groups)
        if not chosen.any() and (by_code or chosen.size):
            raise InputError(f"{self.name} has no item '{item}'{self.hint}")
        if by_code and not (chosen & self.settable).any():
            raise InputError(f"{self.name} cannot be set for {item}: {self.why_locked(chosen)}")
        return chosen & self.settable

    def applying(self, chosen: Mask, path: Array) -> Mask:
        """The chosen items that the tax applies to; failing those, the ones that it can be extended to."""
        if not np.any(self.exempt_if_zero):
            return chosen
        applies = chosen & ((path != 0).any(axis=0) | ~np.asarray(self.exempt_if_zero))
        return next((some for some in (applies, chosen & ~np.asarray(self.on_request)) if some.any()), chosen)

    def borne(self, chosen: Mask, values: Array) -> Mask:
        """For each year, the chosen items that are not exempt in it; all of them, if all are."""
        bears = (values != 0) | ~np.broadcast_to(self.exempt_if_zero, chosen.shape)[chosen]
        reached: Mask = bears | ~bears.any(axis=1, keepdims=True)
        return reached

    def why_locked(self, items: Mask | bool = True) -> str:
        otherwise = self.lacking or f"there is none{self.hint}"
        return next((lock.reason for lock in self.locks if (lock.items & items).any()), otherwise)

    def item_names(self, items: Mask) -> list[str]:
        """The names of the chosen items, in the order of the array."""
        positions = np.argwhere(items)
        parts = [np.array(key.vocabulary.codes, dtype=object)[key.codes[positions[:, key.axis]]] for key in self.keys]
        return [":".join(codes) for codes in zip(*parts, strict=True)] if parts else ["*"] * len(positions)


def axes(*kinds: tuple[str, Codes]) -> tuple[Key, ...]:
    """One key for each axis."""
    return tuple(Key(Vocabulary(kind, codes), axis, np.arange(len(codes))) for axis, (kind, codes) in enumerate(kinds))
