"""What a code of NACE or CPA covers, at any depth and however an office writes it.

Many other codes look like these: ESA's transactions, running numbers, NAICS. So a code that is finer than a division
must show what it is, by its own section's letter (D351), by a point (35.1) or by a prefix (CPA_351).
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from string import ascii_uppercase

DWELLINGS = 100  # stands among the divisions for imputed rent, 68A
SECTIONS = {
    "A": (1, 3), "B": (5, 9), "C": (10, 33), "D": (35, 35), "E": (36, 39), "F": (41, 43), "G": (45, 47),
    "H": (49, 53), "I": (55, 56), "J": (58, 63), "K": (64, 66), "L": (68, 68), "M": (69, 75), "N": (77, 82),
    "O": (84, 84), "P": (85, 85), "Q": (86, 88), "R": (90, 93), "S": (94, 96), "T": (97, 98), "U": (99, 99),
}  # fmt: skip
DIVISIONS = frozenset(division for first, last in SECTIONS.values() for division in range(first, last + 1))

# Every code of six digits is a point on a line. An office's own parts of a division, such as 20A and 23OTHER, do not
# say which digits they hold, so they have points of their own beyond those.
_DEPTH, _PER_DIVISION, _LETTERED = 6, 10**4, 10**6
_PARTS = (*ascii_uppercase, "OTHER")


@dataclass(frozen=True)
class Span:
    """A set of industries or products, with `|`, `-` and the comparisons of sets."""

    stretches: tuple[tuple[int, int], ...] = ()  # from and below; in order, and apart

    def __bool__(self) -> bool:
        return bool(self.stretches)

    def __or__(self, other: "Span") -> "Span":
        return union((self, other))

    def __sub__(self, other: "Span") -> "Span":
        left = []
        for start, end in self.stretches:
            for low, high in other.stretches:
                if start < high and low < end:
                    left.append((start, low))
                    start = high
            left.append((start, end))
        return Span(tuple((start, end) for start, end in left if start < end))

    def __le__(self, other: "Span") -> bool:
        return self.size <= other.size and (not self or (self.overlaps(other) and not self - other))

    def __lt__(self, other: "Span") -> bool:
        return self.size < other.size and self <= other

    def overlaps(self, other: "Span") -> bool:
        for start, end in self.stretches:
            for low, high in other.stretches:
                if start < high and low < end:
                    return True
        return False

    @cached_property
    def size(self) -> int:
        """It only tells the coarser from the finer."""
        return sum(end - start for start, end in self.stretches)

    @cached_property
    def numbered_divisions(self) -> frozenset[int]:
        """Those of which it holds something that digits name."""
        return self._divisions(0, _PER_DIVISION)

    @cached_property
    def lettered_divisions(self) -> frozenset[int]:
        """Those of which it holds an office's own part, other than imputed rent."""
        return (self - IMPUTED_RENT)._divisions(_LETTERED, len(_PARTS))

    @cached_property
    def divisions(self) -> frozenset[int]:
        """Those that it holds all or a part of."""
        dwellings = {DWELLINGS} if self.overlaps(IMPUTED_RENT) else set()
        return self.numbered_divisions | self.lettered_divisions | dwellings

    def _divisions(self, origin: int, width: int) -> frozenset[int]:
        reached = (range((start - origin) // width, (end - 1 - origin) // width + 1) for start, end in self.stretches)
        return frozenset(division for each in reached for division in DIVISIONS if division in each)


NOTHING = Span()


def union(spans: Iterable[Span]) -> Span:
    joined: list[tuple[int, int]] = []
    for start, end in sorted(stretch for span in spans for stretch in span.stretches):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return Span(tuple(joined))


def _lettered(division: int, part: str | None = None) -> Span:
    """One of a division's lettered parts, or all of them."""
    start = _LETTERED + division * len(_PARTS) + (_PARTS.index(part) if part else 0)
    return Span(((start, start + (1 if part else len(_PARTS))),))


IMPUTED_RENT = _lettered(68, "A")
_LETTING = Span(((682_000, 682_100),))  # the class 68.20, which imputed rent belongs to


def _between(first: str, last: str) -> Span:
    """By their digits, both included."""
    start, end = int(first.ljust(_DEPTH, "0")), int(last.ljust(_DEPTH, "9")) + 1
    parts = []
    for division in DIVISIONS if start < end else ():
        low, high = division * _PER_DIVISION, (division + 1) * _PER_DIVISION
        if start <= low and high <= end:
            parts += [Span(((low, high),)), _lettered(division)]
        elif start < high and low < end:
            parts.append(Span(((max(start, low), min(end, high)),)))
    span = union(parts)
    return span | IMPUTED_RENT if span >= _LETTING else span


def _sections(first: str, last: str) -> Span:
    return _between(f"{SECTIONS[first][0]:02d}", f"{SECTIONS[last][1]:02d}")


def _part(division: str, name: str) -> Span:
    if (division, name) == ("68", "B"):
        return _between(division, division) - IMPUTED_RENT
    return _lettered(int(division), name) if int(division) in DIVISIONS else NOTHING


# In the international tables, offices put a letter of their own before a code: R and V in the questionnaire, P and Z
# at the OECD, and D in place of the section's.
_INTERNATIONAL = re.compile(
    r"(?:CPA_|CPA08_|[RVPZ])?(?:[A-U]?([0-9]{2})(?:[-_T][A-U]?([0-9]{2}))?|[A-U]?68([AB])|([A-U])(?:[-_]([A-U]))?)"
)
_PREFIX = re.compile(r"(CPA(08)?|NACE(_?R2)?)[_ :]*")
_EXCEPT = re.compile(r"_X_|(?<=[0-9A-U])X(?=[A-U]?[0-9])|EXCL\.?|EXCEPT")
_AND = re.compile(r"([,;&+/]|AND)")
_DIGITS = r"[0-9]{2}(?:\.?[0-9]){0,4}"
_NUMBERED = re.compile(rf"([A-U]?)({_DIGITS})(?:(?:[-_]|TO?)([A-U]?)({_DIGITS}|[0-9]))?")
_WITH_LETTER = re.compile(r"([A-U]?)([0-9]{2})[._]?(OTHER|[A-Z])")
_OF_SECTIONS = re.compile(r"([A-U])(?:[-_]([A-U]))?")
_OECD_SECTIONS = ("BTE", "GTI", "GTU", "OTQ", "RTU")  # T is "to", but ETS is no such range


@cache
def parse(code: str, is_stated: bool = False) -> Span:
    """What a code such as C102_3, 'F41, F42 & F43' or G-U_X_H covers; nothing if it is no such code.

    Where it `is_stated` that the code is NACE's, it need not show that itself: 351 and 49A are then codes too.
    """
    if match := _INTERNATIONAL.fullmatch(code):
        first, last, of_real_estate, section, last_section = match.groups()
        if section:
            return _sections(section, last_section or section)
        return _part("68", of_real_estate) if of_real_estate else _between(first, last or first)
    text = re.sub("[\u2010-\u2015\u2212]", "-", code.upper().strip())
    if re.search(r"[0-9]\s+[0-9]", text) or re.fullmatch("[0-9]{2},[0-9]{2}", text):
        return NOTHING  # two codes, or else one with a blank or a comma for its point
    is_stated = is_stated or bool(_PREFIX.match(text))
    text = "".join(_PREFIX.sub("", text).split())
    if is_stated and re.match("[RVZ][A-U]?[0-9]", text) and (span := _without_exceptions(text[1:], is_stated)):
        return span
    return _without_exceptions(text, is_stated)


def _without_exceptions(text: str, is_stated: bool) -> Span:
    whole, *exceptions = (_listed(each.strip("_"), is_stated) for each in _EXCEPT.split(text))
    if not all(each and each < whole for each in exceptions):
        return NOTHING
    return whole - union(exceptions)


def _listed(text: str, is_stated: bool) -> Span:
    """After a slash, only the last digits may be given: 20.14/16 is 20.14 and 20.16."""
    first, *rest = _AND.split(text.replace(",&", "&").replace(",AND", "&"))
    terms, stem = [first], re.match(r"[A-U]?[0-9]{2}\.", first)
    for separator, term in zip(rest[::2], rest[1::2], strict=True):
        is_cut_short = separator == "/" and re.fullmatch("[0-9]{1,2}(-[0-9]{1,2})?", term)
        terms.append(stem[0] + term if stem and is_cut_short else term)
    spans = [_term(term, is_stated or bool(at and re.match("[A-U][0-9]{3}", first))) for at, term in enumerate(terms)]
    return union(spans) if all(spans) else NOTHING


def _term(text: str, is_stated: bool) -> Span:
    """One code, or a range. Where an underscore cannot mark a range, it joins a list, as in B_D_E and B-N_S95."""
    if match := _OF_SECTIONS.fullmatch(text):
        return _sections(match[1], match[2] or match[1])
    if text in _OECD_SECTIONS:
        return _sections(text[0], text[-1])
    if match := _NUMBERED.fullmatch(text):
        section, first, last_section, last = match.groups("")
        shows_itself = bool(section) or "." in first or max(len(first), len(last)) == 2
        if len(first) == 2 and len(last) == 1 and (not section or "_" in text):
            return NOTHING  # C10_1 may be 10.1 as well as 10-11
        return _range(section, first, last_section, last) if shows_itself or is_stated else NOTHING
    if match := _WITH_LETTER.fullmatch(text):
        section, division, name = match.groups()
        return _part(division, name) if (section or is_stated) and _is_in(section, division) else NOTHING
    spans = [_term(each, is_stated) for each in text.split("_")] if "_" in text else [NOTHING]
    return union(spans) if all(spans) else NOTHING


def _range(section: str, first: str, last_section: str, last: str) -> Span:
    """The end may be cut short: 102_3 ends at 103, and 11.01-06 at 11.06."""
    first = first.replace(".", "")
    is_cut_short = not last_section and (len(last) == 1 or (len(last) == 2 and len(first) > 3))
    last = first[: -len(last)] + last if is_cut_short else last.replace(".", "") or first
    return _between(first, last) if _is_in(section, first) and _is_in(last_section, last) else NOTHING


def _is_in(section: str, digits: str) -> bool:
    """Whether they begin with a division, and one of the section if that is given."""
    first, last = SECTIONS.get(section, (1, 99))
    return int(digits[:2]) in DIVISIONS and first <= int(digits[:2]) <= last
