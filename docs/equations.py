"""Write docs/equations.md from the docstrings in model/ that cite an equation: python docs/generate.py"""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

PAGE = Path(__file__).resolve().with_name("equations.md")
ROOT = PAGE.parent.parent
BOOK, MODAG = "book", "MODAG A"
TITLES = {BOOK: "MODIS IV, chapters 4-6", MODAG: "MODAG A, section 3"}

_ONE_SOURCE = rf"({BOOK}|{MODAG}), eq\. (\d+\.\d+(?:(?:, | and )\d+\.\d+)*)"
CITATION = re.compile(rf" ?\({_ONE_SOURCE}(?:; {_ONE_SOURCE})?\)")

NOT_IMPLEMENTED = {
    BOOK: {
        "4.2": "The price equation in general. With three prices for each commodity it becomes 4.17",
        "4.12": "4.2 again, at basic prices",
        "4.13": "For one price of each commodity. The book replaces it by 4.24, and that by 4.25",
        "4.14": "For one price of each commodity. The book replaces it by 4.23",
        "4.15": "The solution of that simpler model. The book replaces it by 4.26",
        "4.18": "The price of an import activity. Imports are no activities here, and are valued at the import price",
        "4.24": "A cost calculation in which export prices move domestic ones. The book rejects it for 4.25",
        "4.28": "A condition for splitting coefficients after the solution. Here the balances of 4.11 are in home-made "
        "flows already",
        "4.29": "The same for exports. Here sectors share home-made exports by their base-year sales, which adds up",
        "5.13": "Conditions on the elasticities, which those of 5.16 and 5.17 meet",
        "5.14": "That the items add up, which follows from 5.13",
        "5.15": "The additive utility function from which 5.16 is derived",
    },
    MODAG: {
        "3.1": "Export demand in general; a step towards 3.5",
        "3.2": "Its log-linear form, which is the long run of 3.5",
        "3.3": "Exports with two years' lags in prices. The paper prefers 3.5 for every commodity",
        "3.8": "The production function from which 3.10 is derived",
        **dict.fromkeys(
            ("3.11", "3.12", "3.13", "3.14"),
            "The desired capital, the adjustment to it, its speed, and net investment: steps towards 3.15",
        ),
    },
}

INTRODUCTION = """\
# Equations

Where the code has each numbered equation of Bjerkholt and Longva (1980), "the book", and of Bergan, Cappelen, Longva
and Stølen (1986), "MODAG A". Each function's docstring has the formula, and says where it departs from the source.

`python docs/generate.py` writes this page from the docstrings. One that implements an equation says
`(book, eq. 5.7 and 5.8)` or `(MODAG A, eq. 3.5)`, with every number written out, and has the formula in an indented
block. A passing mention says "see eq. 5.10".
"""

GLOSSARY = """\
## Glossary

Words of the code that the papers lack, or use otherwise.

| Word | Means |
|---|---|
| (n, m, k) | In shapes: commodities, sectors, and purchasers, which are the sectors and then the final purchasers. Results have axes of alternatives and years before these |
| alternative | One scenario of a batch that is solved together |
| anchor | The income on which the average tax rate is paid: the base year's, moved by the price level and the number of taxpayers |
| archive | The definitions and dated rates of taxes, after the book's tax archive |
| `carve` | Divide the published net taxes on products into named taxes and a rest, the tax `other` |
| case | One year of one alternative |
| cell | One commodity and purchaser. For income tax, an interval of incomes or a household group's whole tax class |
| closure | Which commodities have their production given, and the residual that balances each |
| coverage | The part of a tax, at its statutory rates, that is collected |
| drivers | What all inputs and outputs of production are linear in: each commodity's supply as a main product (the book's Z), and then the indices of given purchases |
| given | Exogenous. As an argument, the assumptions that a stage reads |
| irregular | A commodity whose imports can depart from the import shares: its production is given, or it is made only as a by-product |
| kind | Of a tax: what it is levied on, the book's class |
| layer | One of the matrices that purchases are split into: basic values, margins, net taxes, or imports |
| ledger | The list of all taxes, with the government accounts that receive each, and when it is paid |
| level | An activity's gross output, or the index of a sector's given purchases |
| line | Of a product tax: one tax on one commodity. Of government's purchases: one sector's or commodity's share for one purpose and account |
| part | A frozen dataclass that one stage makes, or reads from the project, and that others ask for by its type |
| programmes | Government's purchases, divided into lines |
| regime | The matrices that fix a case's cost calculation: import shares, the structure, the rates of value taxes, and refunds of VAT |
| structure | A case's input coefficients, market shares and new technologies |
| users | The buyers of inputs: the activities, and then the sectors whose purchases are given |
"""  # noqa: E501


@dataclass(frozen=True)
class Implementation:
    """A function, method or class whose docstring cites an equation."""

    source: str
    number: str
    name: str
    file: str
    docstring: str

    @property
    def summary(self) -> str:
        return CITATION.sub("", self.docstring.splitlines()[0]).rstrip(".")


def docstrings() -> Iterator[tuple[str, str, str]]:
    """The file, name and docstring of each function, method and class in model/."""

    def within(node: ast.AST, prefix: str) -> Iterator[tuple[str, str]]:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.FunctionDef | ast.ClassDef):
                yield prefix + child.name, ast.get_docstring(child) or ""
                yield from within(child, f"{prefix}{child.name}.")

    for path in sorted(ROOT.glob("model/**/*.py")):
        for name, docstring in within(ast.parse(path.read_text(encoding="utf-8")), ""):
            yield path.relative_to(ROOT).as_posix(), name, docstring


def implementations() -> list[Implementation]:
    found = [
        Implementation(source, number, name, file, docstring)
        for file, name, docstring in docstrings()
        for citation in CITATION.finditer(docstring)
        for source, numbers in re.findall(_ONE_SOURCE, citation[0])
        for number in re.split(", | and ", numbers)
    ]
    return sorted(found, key=lambda each: [int(part) for part in each.number.split(".")])


def equations() -> str:
    lines, found = [INTRODUCTION], implementations()
    for source, title in TITLES.items():
        numbers = defaultdict(list)
        for each in found:
            if each.source == source:
                numbers[each.summary, f"[`{each.name}`](../{each.file})"].append(each.number)
        lines += [f"## {title}", "", "| Equation | What it is | Function |", "|---|---|---|"]
        lines += [f"| {', '.join(cited)} | {summary} | {link} |" for (summary, link), cited in numbers.items()]
        lines += ["", "These have no code of their own.", "", "| Equation | Why |", "|---|---|"]
        for reason, alike in groupby(NOT_IMPLEMENTED[source], NOT_IMPLEMENTED[source].get):
            lines.append(f"| {', '.join(alike)} | {reason} |")
        lines.append("")
    return "\n".join([*lines, GLOSSARY])


def write() -> None:
    PAGE.write_text(equations(), encoding="utf-8")
