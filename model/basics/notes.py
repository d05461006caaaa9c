"""What a stage says beside its numbers: where inputs came from, warnings, and checks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from modis.model.basics.arrays import Array
from modis.model.basics.errors import listing

IDENTITY_TOLERANCE = 1e-9
WITHOUT = "without:"  # in `provenance`, before the name of a series that is set aside or lacking


class Origin(NamedTuple):
    input: str
    origin: Literal["observed", "estimated", "default"]
    detail: str


@dataclass
class Notes:
    """Collects the rows of `provenance`, and warnings."""

    origins: list[Origin] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def observed(self, name: str, detail: str) -> None:
        self.origins.append(Origin(name, "observed", detail))

    def estimated(self, name: str, detail: str) -> None:
        self.origins.append(Origin(name, "estimated", detail))

    def default(self, name: str, detail: str) -> None:
        self.origins.append(Origin(name, "default", detail))

    def warn(self, warning: str) -> None:
        """Unless it has been said."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def does_without(self, series: Iterable[str], why: str) -> None:
        """One warning for these series, and a row for each. `why` gives the cause, and what stands in."""
        names = list(series)
        self.warn(f"{listing(names, 12)}: {why}")
        for name in names:
            self.estimated(WITHOUT + name, why)

    def restate(self, name: str, origin: Literal["observed", "estimated", "default"], detail: str) -> None:
        """In place of what has been said of this input."""
        self.origins[:] = [*(each for each in self.origins if each.input != name), Origin(name, origin, detail)]


@dataclass(frozen=True)
class Check:
    """An identity's largest gap in each alternative, relative to the size of the economy."""

    name: str
    residual: Array

    @property
    def passed(self) -> list[bool]:
        return [bool(gap <= IDENTITY_TOLERANCE) for gap in self.residual]


def identity(name: str, scale: Array | float, *gaps: Array) -> Check:
    """Check that all `gaps` vanish. Each leads with the axis of alternatives; a NaN fails."""
    largest = [np.abs(gap).reshape(len(gap), -1).max(axis=1, initial=0.0) for gap in gaps]
    return Check(name, np.max(largest, axis=0) / scale)
