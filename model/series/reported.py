"""Series as their sources give them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from modis.model.basics.errors import InputError
from modis.model.series.unit_words import unit_of
from modis.model.series.vocabulary import Name

AMECO, EUROSTAT, IMF, UN = "AMECO", "Eurostat", "IMF", "UN"
PUBLISHERS = (EUROSTAT, AMECO, IMF, UN)  # in the order that decides, after the user's own
GDP = Name("gdp")


@dataclass(frozen=True)
class Reported:
    """One series from one source."""

    name: Name
    unit: str
    publisher: str
    country: str
    last_observed: int
    figures: dict[int, float]
    place: str = ""
    edition: int = 0  # a year that rises from one of the publisher's editions to the next; 0 is not told
    published: str = ""  # the day, as 2025-04-22, where the file tells it
    fault: str = ""  # why a downloaded series could not be read; it then has no figures
    added_since: int = 0  # how many of the user's own have given the same series after this one
    is_outdated: bool = False  # another publisher has observed a year that had not ended when this was published

    @property
    def is_own(self) -> bool:
        return self.publisher not in PUBLISHERS

    @property
    def is_money(self) -> bool:
        return self.name.definition.is_money and self.name.form == "level"

    @property
    def rank(self) -> tuple[bool, int, int, str]:
        return (
            self.is_outdated,
            -1 if self.is_own else PUBLISHERS.index(self.publisher),
            self.added_since,
            self.publisher,
        )

    @property
    def title(self) -> str:
        return f"{self.place}: {self.name}" if self.place else f"{self.name} of {self.publisher}"

    def times(self, factor: float) -> "Reported":
        return replace(self, figures={year: figure * factor for year, figure in self.figures.items()})


@dataclass(frozen=True)
class Sources:
    """All the series of a project, and the warnings about the files that they stand in."""

    series: tuple[Reported, ...] = ()
    warnings: tuple[str, ...] = ()


def last_observed(series: Sequence[Reported]) -> int:
    """Of one source: as its GDP is, or else the latest of its series."""
    deciding = [each for each in series if each.name == GDP] or series
    return max(min(each.last_observed, max(each.figures)) for each in deciding)


def in_stated_form(name: Name, unit: str) -> Name:
    """The unit can say that a volume is given as growth, or money as a share of GDP."""
    stated, kind = unit_of(unit), name.definition.kind
    if not stated.is_per_cent or kind == "rate" or name.form == "share":
        return name
    if name.form == "level" and name.definition.is_money and stated.is_share:
        return name.in_form("share")
    if (name.form != "level" or kind == "index") and not stated.is_share:
        return name.in_form("growth")
    raise InputError(f"{name} cannot be in '{unit}'")
