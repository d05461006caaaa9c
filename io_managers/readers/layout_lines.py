"""What each row or column of a table is, by a layout's codes and roles."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from modis.io_managers.readers.blocks import COMMODITY, SECTOR, TAX, TOTALS, Line
from modis.io_managers.readers.layout_file import SKIP, Layout, Roles, TableLayout, matches, means_something, plain
from modis.model.basics.errors import Faults

# Roles that may share a line, since the first lies within the second.
_WITHIN = {TAX: "net_taxes", "wages": "wage_costs", "mixed_income": "gross_operating_surplus"}
_UNDER = " > "  # "Employment > Total" is the first Total after Employment
_BROKEN_AFTER_HYPHEN = re.compile(r"(?<=\S[-\u2013_/+])[ \t]*[\r\n]\s*")
_INSERTED = re.compile(r"([0-9]+ (?:bis|ter))\b[\s.:)]*(.*)", re.DOTALL)  # 44 bis is not 44
_CODE_AND_LABEL = re.compile(r"(\w+)[.:)-]\s*(\D.*)", re.DOTALL)


@dataclass(frozen=True)
class Heading:
    label: str
    code: str | None  # None where the label begins with it
    has_figures: bool


@dataclass
class Patterns:
    """Those of the layout's top, which must each match in some table."""

    sought: dict[str, frozenset[str]] = field(default_factory=dict)
    found: set[str] = field(default_factory=set)


class Axis:
    """The rows or the columns of one table."""

    def __init__(self, layout: Layout, table: TableLayout, axis: str, headings: dict[int, Heading]) -> None:
        self._layout, self._table, self._axis, self._headings = layout, table, axis, headings
        self.lines = {at: self._line(heading) for at, heading in headings.items()}
        self._coded = {at for at, line in self.lines.items() if re.fullmatch(layout.codes, line.code)}
        self._named: set[int] = set()  # the lines that have been given a role

    def _line(self, heading: Heading) -> Line:
        label = _BROKEN_AFTER_HYPHEN.sub("", heading.label)
        readings = list(_with_code_first(label) if heading.code is None else _with_code_apart(heading.code, label))
        code, name = next((each for each in readings if re.fullmatch(self._layout.codes, each[0])), readings[0])
        return Line(code, " ".join(name.split()))

    def give_roles(self, source: str, patterns: Patterns, faults: Faults) -> None:
        """A table's own role replaces the top's. Lines that are left, and have a code, are commodities or sectors."""
        own: Roles = getattr(self._table, self._axis)
        shared: Roles = getattr(self._layout, self._axis) if self._table.kind != "sectors" else {}
        roles = {
            role: each for role, each in (shared | own).items() if means_something(role, self._table.kind, self._axis)
        }
        if SKIP in roles:  # last, and on top of the top's
            roles[SKIP] = [*dict.fromkeys([*roles.pop(SKIP), *shared.get(SKIP, [])])]
        for role, wanted in roles.items():
            for pattern in wanted:
                found = self._find(pattern, every=role == SKIP)
                if not found and pattern in self._layout.optional:
                    continue
                idle = f"the layout finds {role} at '{pattern}', which matches no {self._axis.removesuffix('s')}"
                if pattern not in own.get(role, ()):
                    patterns.sought[idle] = self._other_tables(role)
                    patterns.found |= {idle} if found else set()
                elif not found:
                    faults.add(f"{source}: {idle}")
                for at in found:
                    self._give(at, role, source, faults)
        self._by_codes()

    def rename(self, renamed: dict[str, str]) -> set[str]:
        """Give lines other codes, and return the names that were found."""
        by_name, found = {plain(name): name for name in renamed}, set()
        for at, line in self.lines.items():
            names = (by_name.get(plain(text)) for text in (self._headings[at].label, line.label, line.code) if text)
            if (name := next(filter(None, names), None)) is not None:
                is_whole_label = plain(name) == plain(self._headings[at].label) and at not in self._coded
                line.code, line.label = renamed[name], self._headings[at].label if is_whole_label else line.label
                self._coded.add(at)
                found.add(name)
        return found

    def _other_tables(self, role: str) -> frozenset[str]:
        """A total or a line to skip may be meant for a table that the layout has, and the files do not."""
        kinds = (table.kind for table in self._layout.table if table.kind != "sectors" and not table.previous_prices)
        return frozenset(kinds if role in (*TOTALS, SKIP) else ())

    def _find(self, pattern: str | int, every: bool) -> list[int]:
        """A whole heading counts before a code or a label, and a line without a code before one with."""
        if isinstance(pattern, int):
            return [pattern - 1] if pattern - 1 in self.lines else []
        found = self._matching(pattern)
        if not found and _UNDER in pattern:
            above, _, pattern = pattern.partition(_UNDER)
            start = min(self._matching(above), default=None)
            return [at for at in self._matching(pattern) if start is not None and at > start][:1]
        if every:
            return found
        return sorted(found, key=lambda at: at in self._coded and not matches(self._headings[at].label, pattern))[:1]

    def _matching(self, pattern: str) -> list[int]:
        return [
            at
            for at, line in self.lines.items()
            if any(matches(text, pattern) for text in (line.code, line.label, self._headings[at].label, line.name))
        ]

    def _give(self, at: int, role: str, source: str, faults: Faults) -> None:
        line, role = self.lines[at], "imported" if (role, self._axis) == ("imports", "rows") else role
        if role == SKIP:
            line.reason = "" if line.role else "the layout skips it"
        elif not line.role or line.role == role:
            line.role = role
        elif _lies_within(role, line.role) and line.also in ("", role):
            line.also = role
        elif _lies_within(line.role, role) and not line.also:
            line.role, line.also = role, line.role
        else:
            what = f"{self._axis.removesuffix('s')} '{line.name}'"
            faults.add(f"{source}: the layout gives the {what} two roles, {line.role} and {role}")
        line.code = line.code or line.role
        self._named.add(at)

    def _by_codes(self) -> None:
        """A footnote may begin like a code, but has no figures."""
        coded = sorted(self._coded - self._named)
        with_figures = {self.lines[at].code for at in coded if self._headings[at].has_figures}
        for at in coded:
            if self._headings[at].has_figures or self.lines[at].code not in with_figures:
                self.lines[at].role = COMMODITY if self._axis == "rows" else SECTOR


def _lies_within(part: str, whole: str) -> bool:
    return _WITHIN.get(TAX if part.startswith(TAX) else part) == whole


def _with_code_first(heading: str) -> Iterator[tuple[str, str]]:
    """Ways to read a heading as a code and a label, the plainest first."""
    if parts := _INSERTED.fullmatch(heading):
        yield parts[1], parts[2]
    first, rest = (*heading.split(maxsplit=1), "", "")[:2]
    for code in _spellings(first):
        yield code, rest.lstrip(".:-\u2013 ")
    if parts := _CODE_AND_LABEL.fullmatch(heading):
        yield parts[1], parts[2]
    yield first.rstrip(".:)"), rest


def _with_code_apart(code: str, label: str) -> Iterator[tuple[str, str]]:
    for spelling in _spellings(_BROKEN_AFTER_HYPHEN.sub("", code)):
        yield spelling, label
    if code.isdigit():  # a spreadsheet has dropped its leading zeros
        yield from ((code.zfill(width), label) for width in range(len(code) + 1, len(code) + 3))


def _spellings(code: str) -> list[str]:
    unbroken = re.sub(r"\s*[\r\n]\s*", "", code)
    return [" ".join(code.split()), unbroken, unbroken.replace("\u2013", "-")]
