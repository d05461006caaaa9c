"""From the codes of one base year to those of the next."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from modis.model.basics.arrays import Array, Codes, Mask, pick, ratio
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, listing, unknown

DROPPED = "none"  # as a new code: the old one has no successor


@dataclass(frozen=True)
class Links:
    """A concordance as written: pairs of an old and a new code."""

    old: Codes
    new: Codes


class Concordance:
    """For commodities or for sectors. A code that is not listed keeps its name."""

    def __init__(self, kind: str, old: Codes, new: Codes, links: Links, sizes: tuple[Array, Array]) -> None:
        """`sizes` weigh the old codes of a merger, and the new codes of a split."""
        self.kind, self.old, self.new = kind, Vocabulary(kind, old), Vocabulary(kind, new)
        self.links: Mask = np.zeros((len(new), len(old)), dtype=bool)
        self._listed = np.zeros(len(old), dtype=bool)
        for source, target in zip(links.old, links.new, strict=True):
            if (j := self.old.get(source)) is None:  # a code of the tables before aggregation
                continue
            self._listed[j] = True
            if (i := self.new.get(target)) is not None:
                self.links[i, j] = True
            elif target.casefold() != DROPPED:
                raise InputError(f"the concordance gives {source} an {unknown(f'new {kind}', target, new)}")
        for same in np.flatnonzero(~self._listed):
            if (i := self.new.get(old[same])) is not None:
                self.links[i, same] = True
        self._old_size, self.new_size = (np.where(size == 0, 1e-12, np.abs(size)) for size in sizes)
        self._named: dict[tuple[int, Hashable], dict[int, str]] = {}

    @property
    def changes_codes(self) -> bool:
        """Whether any old code has become anything but itself."""
        is_same = np.array(self.new.codes)[:, None] == np.array(self.old.codes)
        return not (np.array_equal(self.links, is_same) and is_same.any(axis=0).all())

    def amounts(self, values: Array, axis: int = -1) -> Array:
        """Add up what is merged, and divide what is split by the new codes' sizes."""
        weights = self.links * self.new_size[:, None]
        return np.moveaxis(np.moveaxis(values, axis, -1) @ ratio(weights, weights.sum(axis=0)).T, -1, axis)

    def means(self, values: Array) -> Array:
        """Weighted means over the last axis, of the values that are known."""
        weights = (self.links * self._old_size).T
        return ratio(np.nan_to_num(values) @ weights, ~np.isnan(values) @ weights, np.nan)

    def successors(self, code: str) -> Codes:
        """Fails for a code that has vanished, unless the concordance says so."""
        j = self.old.find(code)
        if not self.links[:, j].any() and not self._listed[j]:
            raise InputError(
                f"the {self.kind} {code} is not in the new accounts; give it a new code, or '{DROPPED}', in a table "
                f"with the headings old_{self.kind},new_{self.kind}"
            )
        return pick(self.new.codes, self.links[:, j])

    def rename(self, code: str, statement: Hashable, place: str) -> Codes:
        """The successors of which `statement` has not been made yet. `partly_named` checks the mergers afterwards."""
        j, fresh = self.old.find(code), []
        for successor in self.successors(code):
            named = self._named.setdefault((self.new.find(successor), statement), {})
            fresh += [successor] if not named or j in named else []
            named[j] = place
        return tuple(fresh)

    def partly_named(self) -> list[str]:
        """Statements about only some parts of a merged code, which would come to hold for the whole."""
        faults = []
        for (i, _), named in self._named.items():
            if rest := [self.old.codes[j] for j in np.flatnonzero(self.links[i]) if j not in named]:
                faults.append(
                    f"{next(iter(named.values()))}: {listing(self.old.codes[j] for j in named)} is merged with "
                    f"{listing(rest)} into {self.new.codes[i]}; say the same of all of them, or remove it"
                )
        return faults


def of_kind(concordances: Sequence[Concordance], code: str) -> list[Concordance]:
    """Those that have the code among their old ones."""
    return [each for each in concordances if each.old.get(code) is not None]
