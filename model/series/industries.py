"""Series by industry as totals over groups of the tables' sectors, made to agree with each other.

A coarser total goes before a finer one. Those that fill it are scaled to it, and one that exceeds it is `Unmet`.
"""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Array, Codes, Mask, ratio
from modis.model.basics.entropy import Fit
from modis.model.basics.errors import listing
from modis.model.basics.notes import WITHOUT, Notes
from modis.model.series.groupings import groupings
from modis.model.series.series import Series
from modis.model.series.setting_aside import Unmet, stand_in_for
from modis.model.series.vocabulary import Name

# A series against the same sectors in the tables' own year. Beyond the first factor it covers other ground, and
# beyond the last it has another scale. Parts that may not be all of their sector must come closer.
OTHER_GROUND, OTHER_SCALE, INCOMPLETE = 1.5, 100.0, 1.1
LARGEST_SCALING = 0.1  # of parts, to give their total
NEGLIGIBLE = 0.002  # of a total: sectors so small may lie outside its parts by rounding alone
YEARS_CARRIED = 5


@dataclass(frozen=True)
class Group:
    series: Codes  # several, where each is only a part of a sector
    members: Mask  # (m,)
    value: float
    price: float  # since the tables' year; NaN is not known
    last_year: int  # of the series; from an earlier one it is carried at its share

    @property
    def name(self) -> str:
        return " + ".join(self.series)


class Industries:
    """`own` is each sector's figure in the tables, in the unit of the series; NaN where they have none."""

    def __init__(self, series: Series, accounts: Accounts, subject: str, own: Array, notes: Notes) -> None:
        self._series, self._accounts, self._subject, self._own, self._notes = series, accounts, subject, own, notes
        self._active = np.where(np.isnan(own), accounts.output > 0, own != 0)
        self._left_out: dict[str, str] = {}  # with the cause

    def groups(self, year: int, total: float) -> list[Group]:
        """The year's totals, coarsest first. `total` is the whole economy's, or NaN."""
        found: dict[bytes, Group] = {}
        for names, members, is_whole in groupings(
            self._series, self._accounts, self._subject, self._active, self._notes
        ):
            if members.any() and (group := self._group(names, members, is_whole, year)):
                other = found.get(members.tobytes())
                found[members.tobytes()] = other if other and other.last_year >= group.last_year else group
        coarsest_first = sorted(found.values(), key=lambda group: (-group.members.sum(), group.name))
        whole = Group((self._subject,), self._active, total, np.nan, year)
        groups = self._reconciled(whole, coarsest_first, 1.0, year)
        if self._left_out:
            self._warn_of_left_out()
        return groups

    def _warn_of_left_out(self) -> None:
        stand_in = stand_in_for(Name(self._subject, industry="any"))
        causes = listing((f"{name} ({cause})" for name, cause in self._left_out.items()), 4)
        self._notes.warn(
            f"some series by industry are not used: {causes}; each such industry moves with the rest of the economy. "
            "If a sector is misplaced in NACE, a table with the headings sector,nace mends that"
        )
        for name, cause in self._left_out.items():
            self._notes.estimated(WITHOUT + name, f"set aside, since {cause}; {stand_in}")

    def _group(self, names: Codes, members: Mask, is_whole: bool, year: int) -> Group | None:
        series, start = self._series, self._accounts.year

        def total(when: int) -> float:
            return sum(series.value(name, when) for name in names)

        recent = range(year, max(min(start, year - 1), year - YEARS_CARRIED - 1), -1)
        last = next((when for when in recent if not np.isnan(total(when))), None)
        if last is None or not self._fits(names, total(start), members, is_whole):
            return None
        since = series.change(self._subject, last, year)
        since = series.change("gdp", last, year) if np.isnan(since) and self._subject != "employment" else since
        price = np.nan
        if last == year and self._subject in ("value_added", "output"):
            volume = sum(series.value(name, start) * series.volume_change(name, start, year) for name in names)
            price = total(year) / volume if volume > 0 and total(year) > 0 else np.nan
        return Group(names, members, total(last) * (1.0 if np.isnan(since) else since), price, last)

    def _fits(self, names: Codes, given: float, members: Mask, is_whole: bool) -> bool:
        """Whether the series and the tables agree in the tables' own year, as far as that can be seen."""
        name, own, year = " + ".join(names), float(self._own[members].sum()), self._accounts.year
        if np.isnan(given) or np.isnan(own):
            self._left_out |= {} if is_whole else {name: "it is only a part of a sector"}
            return is_whole
        factor = max(given / own, own / given) if given * own > 0 else OTHER_GROUND * 2
        both = f"{given:,.1f} in {year}, against the tables' {own:,.1f}"
        if factor > OTHER_SCALE and abs(own) > 1e-3 * np.nansum(self._own):
            raise Unmet(f"the series {name} is {both}; it is of another scale", names)
        if factor > (OTHER_GROUND if is_whole else INCOMPLETE):
            self._left_out[name] = f"it is {both}"
            return False
        return True

    def _reconciled(self, whole: Group, inside: list[Group], inherited: float, year: int) -> list[Group]:
        """The groups inside `whole`, scaled as it was itself, and then to fill it if they cover it."""
        parts, covered = list[Group](), np.zeros_like(whole.members)
        for group in inside:
            if not (group.members & covered).any():
                parts.append(group)
                covered = covered | group.members
            elif not any(_lies_in(group, part) for part in parts):
                self._left_out[group.name] = "it cuts across a coarser one"
        factors = self._factors(whole, parts, inherited, self._rest(whole, covered), year)
        found = []
        for part, factor in zip(parts, factors, strict=True):
            scaled = replace(part, value=part.value * factor)
            within = [group for group in inside if group is not part and _lies_in(group, part)]
            found += [scaled, *self._reconciled(scaled, within, factor, year)]
        return found

    def _rest(self, whole: Group, covered: Mask) -> float:
        """The share of the whole that lies outside its parts, in the tables."""
        sizes = np.abs(self._accounts.wage_costs if np.isnan(self._own[whole.members]).any() else self._own)
        return float(ratio(sizes[whole.members & ~covered].sum(), sizes[whole.members].sum()))

    def _factors(self, whole: Group, parts: list[Group], inherited: float, rest: float, year: int) -> list[float]:
        if np.isnan(whole.value) or not parts:
            return [inherited] * len(parts)
        firm = [part for part in parts if part.last_year == year]
        given, carried = (inherited * sum(each.value for each in some) for some in (firm, parts))
        carried -= given
        fill = rest == 0 or (rest < NEGLIGIBLE and given >= whole.value)
        to_fill = whole.value * (1 - rest)
        gap = given / whole.value - 1 if whole.value else np.inf
        fill_alone = fill and len(firm) == len(parts)
        is_wrong = abs(gap) > LARGEST_SCALING if fill_alone else given >= whole.value > 0
        if is_wrong and whole.last_year == year:
            raise Unmet(
                f"the series {listing([part.name for part in firm], 5)} sum to {given / inherited:,.1f} in {year}, "
                f"but they are {'all' if fill_alone else 'only a part'} of {whole.name}, which is "
                f"{whole.value / inherited:,.1f}; these totals cannot both be met",
                [name for part in firm for name in part.series],
                whole.series,
            )
        if fill_alone and whole.last_year == year and given:
            return [inherited * to_fill / given] * len(parts)
        of_carried = (to_fill - given) / carried if fill and carried > 0 and to_fill > given else 1.0
        return [inherited * (1.0 if part.last_year == year else of_carried) for part in parts]


def _lies_in(group: Group, other: Group) -> bool:
    return not (group.members & ~other.members).any()


def spread(subject: str, prior: Array, total: float, groups: list[Group], year: int) -> Array:
    """Each sector's figure, as near to the prior's proportions as the totals allow."""
    if np.isnan(total) and not groups:
        return prior
    fit = Fit(sectors=prior if np.isnan(total) else prior * total / prior.sum())
    if not np.isnan(total):
        fit.total(subject, total, sectors=1.0)
    for group in groups:
        fit.total(group.name, group.value, slack_of(group, year), sectors=group.members)
    fitted = fit.solve()
    if not fitted.is_met:
        worst = max(groups, key=lambda group: fitted.strain[group.name], default=None)
        names = worst.series if worst else (subject,)
        raise Unmet(f"the series {' + '.join(names)} cannot be met in {year}", names, [subject])
    return fitted.blocks["sectors"]


def slack_of(group: Group, year: int) -> float:
    """A total that is carried from an earlier year counts for as much as the prior does."""
    return abs(group.value) * (group.last_year < year)
