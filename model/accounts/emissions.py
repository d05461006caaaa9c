"""A year's emission accounts, and how industries of NACE are placed among the tables' sectors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts import cpa, nace
from modis.model.accounts.nace_codes import Span, parse, union
from modis.model.accounts.supply_use import HOUSEHOLDS, Accounts
from modis.model.basics.arrays import Array, Codes, Mask, ratio

GHG, CO2 = "ghg", "co2"
# Tonnes of CO2 equivalent for a tonne, by the IPCC's fifth assessment. Fluorinated gases come in equivalents.
EQUIVALENTS = {CO2: 1.0, "ch4": 28.0, "n2o": 265.0, "hfc": 1.0, "pfc": 1.0, "nf3_sf6": 1.0}
REFINED, REAL_ESTATE = 19, 68  # divisions; the first makes motor fuels and heating oil


@dataclass(frozen=True)
class EmissionData:
    """NaN is not known. Without emission accounts there are no gases."""

    gases: Codes  # GHG is the first
    tonnes: Array  # (gases, the sectors and then households)
    heating: Array  # (gases,): the part of households' that is from heating

    def moved(self, indices: Array) -> "EmissionData":
        """With each emitter's multiplied by its index."""
        return replace(self, tonnes=self.tonnes * indices, heating=self.heating * indices[-1]) if self.gases else self

    def regrouped(self, added: Callable[[Array], Array]) -> "EmissionData":
        """In other sectors, to which `added` takes amounts. A sector's is known if that of any of its parts is."""
        if not self.gases:
            return self
        of_sectors = self.tonnes[:, :-1]
        found = np.where(added(1.0 * ~np.isnan(of_sectors)) > 0, added(np.nan_to_num(of_sectors)), np.nan)
        return replace(self, tonnes=np.column_stack([found, self.tonnes[:, -1]]))


NO_EMISSIONS = EmissionData((), np.zeros((0, 0)), np.zeros(0))


def fuel_of_households(accounts: Accounts, bought: Array) -> float:
    """What their emissions are carried to another year by, from their purchases: refined fuel, or else everything."""
    is_fuel = (accounts.nace_divisions[0] == REFINED) & (bought > 0)
    return float(bought[is_fuel].sum() if is_fuel.any() else bought.sum())


def at_same_intensity(data: EmissionData, then: Accounts, now: Accounts) -> EmissionData:
    """The emissions of `then`, moved by the volumes of `now`, which is at the same prices."""
    before, after = (np.append(each.output, fuel_of_households(each, each.use[:, HOUSEHOLDS])) for each in (then, now))
    return data.moved(ratio(after, before, 1.0))


def own_parts(spans: Sequence[Span], figures: Sequence[float]) -> list[tuple[Span, float]]:
    """For each industry, what no finer one covers, and what the finer ones leave of its figure.

    A subtotal is left with nothing to cover, so its rest is by how much it misses. That rest counts nowhere.
    """
    parts = [(span, figure) for span, figure in zip(spans, figures, strict=True)]
    for at in sorted(range(len(spans)), key=lambda at: spans[at].size):
        finer = [parts[other] for other, span in enumerate(spans) if span and span < spans[at]]
        left = spans[at] - union(span for span, _ in finer)
        parts[at] = left, figures[at] - sum(max(figure, 0.0) for span, figure in finer if span)
    return parts


class Placer:
    """Finds the sectors that an industry's emissions belong to."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._is_active = accounts, accounts.output > 0
        places = accounts.nace or ("",) * len(accounts.sectors)
        self.spans = nace.spans(places, True) if accounts.is_nace_exact else [parse(each, True) for each in places]
        self._fuel = np.maximum(accounts.inputs, 0)[accounts.nace_divisions[0] == REFINED].sum(axis=0)

    def within(self, span: Span) -> Mask:
        """The sectors that hold any of the industry, with or without output."""
        return nace.overlapping(span, self.spans)

    def shares(self, span: Span) -> Array:
        """Among the industry's sectors: by their fuel, or else by output. All zero if none has any output."""
        chosen = self.within(span) & self._is_active
        output = self._accounts.output * chosen
        return ratio(self._fuel * chosen, self._fuel @ chosen, ratio(output, output.sum()))

    def stand_in(self, span: Span) -> int | None:
        """For an industry that has no sector with output: the largest maker of its products, or else the nearest."""
        accounts = self._accounts
        made = accounts.make[np.isin(accounts.divisions, [*span.divisions])].sum(axis=0) * self._is_active
        if made.max() > 0:
            return int(made.argmax())
        placed = [j for j, own in enumerate(self.spans) if own and self._is_active[j]]
        if not (span and placed):
            return None

        def distance(j: int) -> tuple[bool, int, float]:
            own = self.spans[j].divisions - {cpa.DWELLINGS} or {REAL_ESTATE}
            apart = min(abs(one - other) for one in span.divisions for other in own)
            return not self.spans[j].overlaps(nace.section(min(span.divisions))), apart, -accounts.output[j]

        return min(placed, key=distance)
