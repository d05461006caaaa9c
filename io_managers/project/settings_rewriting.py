"""Writing modis.toml again in a new base year's codes, with the user's comments kept."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import partial
from typing import Any, NamedTuple

from modis.io_managers.text.decoding import decode
from modis.model.basics.errors import Faults, InputError, listing
from modis.model.basics.settings import Instrument, setting
from modis.model.formulas.grammar import Reference, parse, references, written
from modis.model.history.concordance import of_kind
from modis.model.history.conversion import Converter

_STRINGS = (r'"""(?:\\.|[^\\])*?"{3,5}', r"'''.*?'{3,5}", r'"(?:\\.|[^"\\])*"', r"'[^']*'")  # TOML's four kinds
_STRING_OR_COMMENT = re.compile("|".join((*_STRINGS, r"#[^\n]*")), re.DOTALL)


class _Setting(NamedTuple):
    name: str  # in full, with dots
    table: Any  # that holds it
    key: str

    @property
    def value(self) -> Any:
        return self.table[self.key]


class _Rewriter:
    """A method for each way in which a setting holds codes."""

    def __init__(self, document: Any, converter: Converter, not_made: Sequence[str], faults: Faults) -> None:
        self._document, self._converter, self._not_made, self._faults = document, converter, not_made, faults

    def _renamed(self, kind: str, code: str, statement: object, name: str) -> list[str]:
        with self._faults.caught(setting(name)):
            return list(self._converter.renamed(kind, str(code), (name, statement), setting(name)))
        return []

    def code(self, at: _Setting, kind: str) -> None:
        with self._faults.caught(setting(at.name)):
            old = str(at.value)
            new = self._converter.renamed(kind, old, at.name, setting(at.name))
            if len(new) != 1:
                fate = f"is split into {listing(new)}" if new else "has no successor"
                raise InputError(f"{old} {fate}; remove what names it, and write that anew after the rebasing")
            if new != (old,):
                at.table[at.key] = new[0]

    def codes(self, at: _Setting, kind: str) -> None:
        _replace_list(at.value, [new for code in at.value for new in self._renamed(kind, code, "", at.name)])

    def keys(self, at: _Setting, kind: str, values: Mapping[str, object] | None = None) -> None:
        old = at.value.unwrap() if values is None else values
        new = {new: value for code, value in old.items() for new in self._renamed(kind, code, value, at.name)}
        _replace_table(at.value, new)

    def group(self, at: _Setting) -> None:
        both = [self._converter.by_kind["commodity"], self._converter.by_kind["sector"]]
        members = [(kind, code) for code in at.value for kind in [each.kind for each in of_kind(both, code)] or [""]]
        _replace_list(at.value, [new for kind, code in members for new in self._renamed(kind, code, "", at.name)])

    def industry(self, at: _Setting) -> None:
        """It assumes nothing of its sectors, so it may name only a part of a merger."""
        _replace_list(at.value, [new for code in at.value for new in self._renamed("sector", code, None, at.name)])

    def switched_off(self, at: _Setting) -> None:
        self.codes(at, self._converter.kind_of_block(at.key))

    def leaders(self, at: _Setting) -> None:
        old = at.value.unwrap()
        new = {code: new for code, sector in old.items() for new in self._renamed("sector", sector, code, at.name)[:1]}
        self.keys(at, "commodity", new)

    def exposure(self, at: _Setting) -> None:
        self.keys(at, "commodity")
        _replace_table(at.value, {code: weight for code, weight in at.value.items() if code not in self._not_made})

    def inputs(self, at: _Setting) -> None:
        with self._faults.caught(setting(at.name)):
            _replace_table(at.value, self._converter.amounts("commodity", at.value.unwrap(), setting(at.name)))

    def price_classes(self, at: _Setting) -> None:
        """Every commodity may be listed here, so a class that cannot be kept is proposed anew, with a remark."""
        found, lost = dict[str, set[str]](), list[str]()
        for code, chosen in at.value.unwrap().items():
            try:
                for successor in self._converter.by_kind["commodity"].successors(code):
                    found.setdefault(successor, set()).add(chosen)
            except InputError:
                lost.append(code)
        unfit = [
            code
            for code, chosen in found.items()
            if len(chosen) > 1 or (code in self._not_made and not chosen <= {"exposed", "regulated"})
        ]
        for codes, what in (
            (lost, "are not in the new accounts"),
            (unfit, "get the class that their trade shares propose"),
        ):
            if codes:
                self._converter.remarks.append(f"{setting(at.name)}: {listing(codes, 50)} {what}")
        _replace_table(at.value, {code: chosen.pop() for code, chosen in found.items() if code not in unfit})

    def shocked_item(self, at: _Setting) -> None:
        """A shock is one draw, so the parts of a split become a group."""
        names = [name.strip() for name in at.value.split(":")]
        kinds = self._converter.kinds_of_keys(str(at.table["variable"]))
        new = names.copy()
        for position, (kind, name) in enumerate(zip(kinds, names, strict=False)):
            with self._faults.caught(setting(at.name)):
                parts = self._converter.renamed(kind, name, (at.name, position), setting(at.name))
                if not parts:
                    raise InputError(f"{name} has no successor; remove the shock")
                new[position] = parts[0] if len(parts) == 1 else self._new_group(name, parts, at.name)
        if new != names:
            at.table[at.key] = ":".join(new)

    def instrument(self, at: _Setting) -> None:
        at.table.setdefault("variable", Instrument().variable)
        self.shocked_item(at)

    def equation_item(self, at: _Setting) -> None:
        if "variable" in at.table:
            self.shocked_item(at)

    def formula(self, at: _Setting) -> None:
        """The codes in it are renamed. What it takes from indices and volumes is in the new base year's terms."""
        converter, formula = self._converter, parse(str(at.value))

        def item_of(reference: Reference) -> str:
            names, of_result = (
                [name.strip() for name in str(reference.item).split(":")],
                reference.name.lower().partition("_")[0],
            )
            kinds = converter.kinds_of_keys(reference.name.lower()) or [
                {"item": "consumption item"}.get(of_result, of_result)
            ]
            for position, (kind, name) in enumerate(zip(kinds, names, strict=False)):
                parts = converter.renamed(kind, name, (at.name, name), setting(at.name))  # so a merger is refused
                if len(parts) != 1:
                    raise InputError(f"{name} is split, merged or gone; remove it, and write it anew afterwards")
                names[position] = parts[0]
            return ":".join(names)

        with self._faults.caught(setting(at.name)):
            if (renamed := written(formula, item_of)) != written(formula):
                at.table[at.key] = renamed
        read = [reference.name.lower() for reference, _ in references(formula)]
        read += [str(at.table.get("variable"))] * (at.table.get("change") in ("level", "add"))
        if relative := sorted({name for name in read if converter.depends_on_base_year(name)}):
            converter.remarks.append(f"{setting(at.name)}: {listing(relative)} are now relative to the new base year")

    def _new_group(self, code: str, parts: Sequence[str], name: str) -> str:
        groups, group = self._document.setdefault("groups", {}), f"former_{code}"
        while group in groups and list(groups[group]) != list(parts):
            group = f"former_{group}"
        groups[group] = list(parts)
        self._converter.remarks.append(f"{setting(name)}: {code} is split, and its parts are now the group {group}")
        return group


# Every setting that holds codes, in the order of rewriting; * is a name that the user chooses. A test holds this list
# against the settings' schema.
CODED: dict[str, Callable[[_Rewriter, _Setting], None]] = {
    "groups.*": _Rewriter.group,
    "industries.*": _Rewriter.industry,
    "activities.sector_technology": partial(_Rewriter.codes, kind="sector"),
    "activities.new.*.sector": partial(_Rewriter.code, kind="sector"),
    "activities.new.*.product": partial(_Rewriter.code, kind="commodity"),
    "activities.new.*.inputs": _Rewriter.inputs,
    "government.sectors": partial(_Rewriter.codes, kind="sector"),
    "finances.owned": partial(_Rewriter.keys, kind="sector"),
    "report.without.*": partial(_Rewriter.codes, kind="sector"),
    "modag.off.*": _Rewriter.switched_off,
    "modag.electricity": partial(_Rewriter.codes, kind="commodity"),
    "modag.fuels": partial(_Rewriter.codes, kind="commodity"),
    "consumption.within_total": partial(_Rewriter.codes, kind="consumption item"),
    "consumption.not_adjusted": partial(_Rewriter.codes, kind="consumption item"),
    "consumption.engel": partial(_Rewriter.keys, kind="consumption item"),
    "production.given": partial(_Rewriter.keys, kind="commodity"),
    "prices.exposure": _Rewriter.exposure,
    "prices.leaders": _Rewriter.leaders,
    "prices.classes": _Rewriter.price_classes,
    "modag.fiscal_rule.item": _Rewriter.instrument,
    "equations.*.item": _Rewriter.equation_item,
    "equations.*.formula": _Rewriter.formula,
    "uncertainty.shocks.*.item": _Rewriter.shocked_item,
}


def rewritten(data: bytes, year: int, converter: Converter, not_made: Sequence[str], faults: Faults) -> bytes:
    """`not_made` are the commodities that nobody makes in the new year."""
    import tomlkit

    document: Any = tomlkit.parse(decode(data))
    document["base_year"] = year
    if document.get("report", {}).get("budget_year", year + 1) <= year:
        del document["report"]["budget_year"]
        converter.remarks.append(f"{setting('report.budget_year')} has passed, and is left out")
    if "assets" in document.get("finances", {}):
        converter.remarks.append(f"{setting('finances.assets')} is now taken for {year}; restate it")
    rewriter = _Rewriter(document, converter, not_made, faults)
    for pattern, rewrite in CODED.items():
        for found in _matching(document, pattern.split(".")):
            rewrite(rewriter, found)
    return _with_comments_of(decode(data), str(tomlkit.dumps(document))).encode()


def _comments(text: str) -> dict[int, str]:
    """By the number of their line."""
    found = (each for each in _STRING_OR_COMMENT.finditer(text) if each[0].startswith("#"))
    return {text.count("\n", 0, each.start()): each[0].strip() for each in found}


def _with_comments_of(old: str, new: str) -> str:
    """A line whose comment went with its code or setting stays where it was, commented out."""
    old_lines, new_lines, lines = old.split("\n"), new.split("\n"), list[str]()
    comments = _comments(old)
    lost = Counter(comments.values()) - Counter(_comments(new).values())
    for kind, start, end, new_start, new_end in SequenceMatcher(None, old_lines, new_lines, False).get_opcodes():
        for number in range(start, end) if kind != "equal" else ():
            if lost[comments.get(number, "")] > 0:
                lost[comments[number]] -= 1
                line = old_lines[number].lstrip()
                lines.append(line if line.startswith("#") else f"# {line}")
        lines += new_lines[new_start:new_end]
    return "\n".join(lines)


def _matching(table: Any, pattern: Sequence[str], above: str = "") -> Iterator[_Setting]:
    for key in [key for key in table if pattern[0] in ("*", key)]:
        if pattern[1:]:
            yield from _matching(table[key], pattern[1:], f"{above}{key}.")
        else:
            yield _Setting(above + key, table, key)


def _replace_list(codes: Any, new: list[str]) -> None:
    if list(codes) != (new := list(dict.fromkeys(new))):
        codes.clear()
        codes.extend(new)


def _replace_table(table: Any, new: Mapping[str, object]) -> None:
    table.update({code: value for code, value in new.items() if table.get(code) != value})
    for code in [code for code in table if code not in new]:
        del table[code]
