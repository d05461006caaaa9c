"""When an identity fails through the input's fault: a figure so large that rounding it makes the gap."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from modis.model.basics.errors import InputError
from modis.model.basics.notes import Check

ROUNDING = 1e-13  # of the largest figure, after many sums
WIDE_GAP = 1e-4  # of the economy's size. Figures that round by more leave nothing to check


def refuse_huge_figures(place: str, checks: Iterable[Check], gdp: float, parts: Iterable[object]) -> None:
    """Any other failure is the program's fault, and is left to the caller."""
    failed = [gap for check in checks for gap, passed in zip(check.residual, check.passed, strict=True) if not passed]
    if not failed:
        return
    gap = float(np.fmin(np.max(failed), WIDE_GAP)) * gdp
    for name, size in (found for part in parts for found in _sizes(part, type(part).__name__)):
        if ROUNDING * size > gap > 0:
            raise InputError(
                f"{place}: {name} reaches {size:.3g}, which is too large to compute with beside a GDP of {gdp:,.0f}; "
                "look for a slip in the figures or settings behind it"
            )


def _sizes(value: object, name: str) -> Iterator[tuple[str, float]]:
    """The largest finite figure of each array in a part, by the path to it."""
    if is_dataclass(value):
        for field in fields(value):
            yield from _sizes(getattr(value, field.name), f"{name}.{field.name}")
    elif isinstance(value, Mapping):
        for key, each in value.items():
            yield from _sizes(each, f"{name}.{key}")
    elif isinstance(value, float) or (isinstance(value, np.ndarray) and value.dtype.kind == "f"):
        yield name, float(np.max(np.abs(value), where=np.isfinite(value), initial=0.0))
