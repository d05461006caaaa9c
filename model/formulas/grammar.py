"""A formula is parsed into a tree of the few nodes below. Anything else is refused, and nothing is ever executed."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from modis.model.basics.errors import InputError

LONGEST, DEEPEST, LONGEST_LAG = 1000, 40, 10
_OPERATORS = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**",
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!=",
}  # fmt: skip
FUNCTIONS = {"log": (1, 1), "exp": (1, 1), "min": (2, 10), "max": (2, 10), "where": (3, 3)}  # the fewest and most
RESERVED = (*FUNCTIONS, "lag")
# One number with a comma in it: 0,5 and 1.000,5 and 1,000.5. The digits of a name or of an exponent begin none.
_WITH_COMMA = re.compile(
    r"(?<![\w.])(?<![\d.][eE][-+])(?=((?:\d+|[1-9]\d{0,2}\.\d{3}),\d+(?![\d.])|[1-9]\d{0,2},\d{3}\.\d*))"
)


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Reference:
    """A result, a variable, an equation or a parameter."""

    name: str
    item: str | None = None


@dataclass(frozen=True)
class Lag:
    of: "Node"
    years: int


@dataclass(frozen=True)
class Operation:
    name: str  # an operator, or one of `FUNCTIONS`
    operands: tuple["Node", ...]


Node = Number | Reference | Lag | Operation


def parse(formula: str) -> Node:
    """The limits hold for its `written` spelling too, since that is the one which is kept."""
    node = _parsed(formula)
    if _parsed(written(node)) != node:
        raise InputError("the formula cannot be read: an item has characters that no code can have")
    return node


def _parsed(formula: str) -> Node:
    text = " ".join(formula.split())
    if len(text) > LONGEST:
        raise InputError(
            f"the formula has {len(text):,} characters, and may have {LONGEST:,}; give a part its own name"
        )
    if "#" in text:
        raise InputError("a formula cannot hold #; put a comment outside its quotes")
    try:
        with warnings.catch_warnings(action="error"):
            tree = ast.parse(text, mode="eval")
    except SyntaxError as error:
        if error.msg.startswith("leading zeros") and (found := _WITH_COMMA.search(text)):  # as in 0,05
            raise _comma_error(found[1]) from None
        place = f" near '{text[max(error.offset - 11, 0) : error.offset + 9]}'" if error.offset else ""
        raise InputError(f"the formula cannot be read{place}: {error.msg}") from None
    except (ValueError, RecursionError, MemoryError, Warning):
        raise InputError("the formula cannot be read") from None
    _refuse_decimal_commas(text, tree)
    return _node(tree.body, 1)


def _refuse_decimal_commas(text: str, tree: ast.AST) -> None:
    """A comma between digits parts two arguments only where the function cannot do with fewer, as in max(0,2 * x)."""
    # The tree counts its positions in bytes.
    numbers = {len(text[: text.index(",", found.start())].encode()): found[1] for found in _WITH_COMMA.finditer(text)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id.lower() in RESERVED:
            fewest, _ = FUNCTIONS.get(node.func.id.lower(), (1, 2))  # or those of lag
            for argument in node.args if len(node.args) > fewest else ():
                if argument.end_col_offset in numbers:
                    raise _comma_error(numbers[argument.end_col_offset])


def _comma_error(number: str) -> InputError:
    has_thousands = number.find(".") > number.find(",")
    as_one = number.replace(",", "") if has_thousands else number.replace(".", "").replace(",", ".")
    return InputError(
        f"'{number}' has a comma between digits; write {as_one} for one number, or put a space after the comma for two "
        "arguments"
    )


def _node(tree: ast.expr, depth: int) -> Node:
    if depth > DEEPEST:
        raise InputError(f"the formula is more than {DEEPEST} operations deep; give a part its own name")
    match tree:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool) and abs(value) < 1e300:
            return Number(float(value))
        case ast.Name(id=name) if name not in RESERVED:
            return Reference(name)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _node(operand, depth + 1)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Operation("-", (Number(0.0), _node(operand, depth + 1)))
        case ast.BinOp(left=left, op=op, right=right) | ast.Compare(left=left, ops=[op], comparators=[right]) if (
            type(op) in _OPERATORS
        ):
            return Operation(_OPERATORS[type(op)], (_node(left, depth + 1), _node(right, depth + 1)))
        case ast.BinOp(op=ast.BitXor()):
            raise InputError("a power is written **, not ^")
        case ast.Call(func=ast.Name(id=name)):
            return _call(name, tree, depth)
    raise InputError(
        f"{_quoted(tree)} is not part of a formula, which has numbers, + - * / **, one comparison at a time, names, "
        f"and {', '.join(RESERVED)}"
    )


def _quoted(tree: ast.expr) -> str:
    try:
        return repr(ast.unparse(tree)[:40])
    except (RecursionError, ValueError):
        return "a part of it"


def _call(name: str, call: ast.Call, depth: int) -> Node:
    arguments = [*call.args, *(each.value for each in call.keywords)]
    if arguments and name.lower() in RESERVED:  # alone, MAX may be the name of a parameter
        name = name.lower()
    if [each.arg and each.arg.lower() for each in call.keywords] not in (
        [],
        ["years"] * (name == "lag" and len(call.args) == 1),
    ):
        raise InputError(f"{name}() takes no such named argument")
    if name == "lag":
        match arguments:
            case [of]:
                return Lag(_node(of, depth + 1), 1)
            case [of, ast.Constant(value=int(years))] if not isinstance(years, bool) and 1 <= years <= LONGEST_LAG:
                return Lag(_node(of, depth + 1), years)
        raise InputError(f"lag() takes a formula, and perhaps a whole number of years from 1 to {LONGEST_LAG}")
    if name in FUNCTIONS:
        fewest, most = FUNCTIONS[name]
        if not fewest <= len(arguments) <= most:
            raise InputError(
                f"{name}() takes {fewest}{f' to {most}' * (most > fewest)} arguments, not {len(arguments)}"
            )
        return Operation(name, tuple(_node(each, depth + 1) for each in arguments))
    match arguments:
        case []:
            return Reference(name)
        case [ast.Constant(value=str(item))]:
            return Reference(name, item.strip())
    raise InputError(f"{name}() is no function, and a name takes one item in quotes, as in {name}('total')")


def references(node: Node, lag: int = 0) -> Iterator[tuple[Reference, int]]:
    """Each with the years that it reaches back."""
    if isinstance(node, Reference):
        yield node, lag
    elif isinstance(node, Lag):
        yield from references(node.of, lag + node.years)
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from references(operand, lag)


def renamed(node: Node, name_of: Callable[[str], str]) -> Node:
    """The same tree, with another name in each reference."""
    if isinstance(node, Reference):
        return replace(node, name=name_of(node.name))
    if isinstance(node, Lag):
        return replace(node, of=renamed(node.of, name_of))
    if isinstance(node, Operation):
        return replace(node, operands=tuple(renamed(operand, name_of) for operand in node.operands))
    return node


def written(node: Node, item_of: Callable[[Reference], str | None] = lambda each: each.item) -> str:
    """One spelling for each tree, which parses to it again."""
    return ast.unparse(_tree(node, item_of))


def _tree(node: Node, item_of: Callable[[Reference], str | None]) -> ast.expr:
    def call(name: str, *arguments: ast.expr) -> ast.expr:
        return ast.Call(ast.Name(name), [*arguments], [])

    if isinstance(node, Number):
        return ast.Constant(int(node.value) if math.modf(node.value)[0] == 0 and node.value < 1e6 else node.value)
    if isinstance(node, Reference):
        return ast.Name(node.name) if node.item is None else call(node.name, ast.Constant(item_of(node)))
    if isinstance(node, Lag):
        return call("lag", _tree(node.of, item_of), *[ast.Constant(node.years)] * (node.years > 1))
    operands = [_tree(each, item_of) for each in node.operands]
    if node.name in FUNCTIONS:
        return call(node.name, *operands)
    if node.name == "-" and node.operands[0] == Number(0.0):
        return ast.UnaryOp(ast.USub(), operands[1])
    operator = next(kind for kind, sign in _OPERATORS.items() if sign == node.name)()
    if isinstance(operator, ast.cmpop):
        return ast.Compare(operands[0], [operator], [operands[1]])
    return ast.BinOp(operands[0], operator, operands[1])  # type: ignore[arg-type]
