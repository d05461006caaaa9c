"""A detail never stops a project. A downloaded series that cannot be used is set aside; the user's own is an error."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from modis.model.basics.errors import InputError, listing
from modis.model.basics.notes import Notes
from modis.model.series.reported import GDP, Reported
from modis.model.series.series import Series
from modis.model.series.vocabulary import COMPONENTS, Name, name_of_series

Result = TypeVar("Result")
MOST_FAULTS = 8


class Unusable(Exception):
    """Why one series cannot be read, converted or believed. The cause continues "it ..."."""


class Unmet(InputError):
    """Series that cannot all be met. `suspects` are those to set aside, and `others` only take part."""

    def __init__(self, fault: str, suspects: Iterable[str], others: Iterable[str] = ()) -> None:
        super().__init__(fault)
        self.suspects, self.others = tuple(suspects), tuple(others)


class Rejected:
    """The series that could not be used while the sources were joined, each with its cause."""

    def __init__(self) -> None:
        self._found: list[tuple[Reported, str]] = []

    def sift(self, series: Iterable[Reported], usable: Callable[[Reported], Reported]) -> list[Reported]:
        """What `usable` makes of each series, but for those that it finds `Unusable`."""
        kept = []
        for each in series:
            try:
                kept.append(usable(each))
            except Unusable as cause:
                self._found.append((each, str(cause)))
        return kept

    def settle(self, used: Sequence[Reported], notes: Notes) -> tuple[str, ...]:
        """Refuse the user's own, and a GDP that nothing stands in for. Warn of the rest, and return their names."""
        has_gdp = any(each.name == GDP for each in used)
        faults = [
            f"{each.title} {cause}" for each, cause in self._found if each.is_own or (each.name == GDP and not has_gdp)
        ]
        if faults:
            raise InputError(*faults[:MOST_FAULTS])
        alike: dict[tuple[str, str, str], list[Name]] = {}
        for each, cause in self._found:
            others = [other.publisher for other in sorted(used, key=lambda x: x.rank) if other.name == _held(each.name)]
            stand_in = f"{others[0]}'s series stands in" if others else stand_in_for(each.name)
            alike.setdefault((each.publisher, cause, stand_in), []).append(each.name)
        for (publisher, cause, stand_in), names in alike.items():
            subject = "it" if len(names) == 1 else "each"
            notes.does_without(map(str, names), f"set aside from {publisher}, since {subject} {cause}; {stand_in}")
        return tuple(str(_held(each.name)) for each, _ in self._found)


def _held(name: Name) -> Name:
    """The form in which a series is joined."""
    if name.form == "volume" or name.definition.kind == "index":
        return name.in_form("growth")
    return name.in_form("level") if name.form == "share" else name


def stand_in_for(name: Name) -> str:
    """What the model does where no source has the series."""
    if name.industry:
        return "the industry moves with the rest of the economy"
    if name.form in ("volume", "growth") or name.definition.kind == "index":
        return "the general growth of prices and volumes stands in"
    if name.subject in (*COMPONENTS, "wage_costs"):
        return "it keeps its share of GDP"
    return "the model's own estimate stands in, as the view `provenance` describes"


def as_far_as_met(series: Series, notes: Notes, compute: Callable[[Series, Notes], Result]) -> Result:
    """Compute from the series, and again without each downloaded one that is `Unmet`."""
    while True:
        tried = Notes()
        try:
            result = compute(series, tried)
        except Unmet as error:
            suspects = [name for name in error.suspects if name in series and name != str(GDP)]
            if not suspects or any(map(series.is_own, (*error.suspects, *error.others))):
                raise InputError(*error.faults) from None
            publishers = listing(
                dict.fromkeys(series.source(name, year) for name in suspects for year in series.years(name))
            )
            stand_in = stand_in_for(name_of_series(suspects[0]))
            notes.does_without(suspects, f"set aside from {publishers}, since {error}; {stand_in}")
            series = series.without(suspects)
        else:
            notes.origins += tried.origins
            notes.warnings += tried.warnings
            return result
