"""The files in rules/: taxes and transfers, product tax rates, income tax schedules, and MODAG's parameters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, Literal, NamedTuple

from modis.io_managers.project.parameter_file import DEFAULTS, HEADINGS, parameter, shipped_parameters
from modis.io_managers.text.entries import Entry, of_table, of_unread_sheet
from modis.io_managers.text.grids import Grid, name_of, read_grids
from modis.io_managers.text.records import Record, records
from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS
from modis.model.basics.errors import Faults, InputError
from modis.model.behaviour.parameters import SHIPPED, WRITTEN, Parameter, Parameters
from modis.model.taxes.income_distribution import TAX_CLASSES
from modis.model.taxes.tax_definitions import (
    INDEXATIONS,
    RECIPIENTS,
    TAX_KINDS,
    Archive,
    RateRule,
    TaxEntry,
    TransferEntry,
    check_archive,
)
from modis.model.taxes.tax_schedules import IncomeTaxRules, Rule

PARTS: dict[str, Literal["bracket", "allowance", "floor"]] = {
    "bracket": "bracket",
    "allowance": "allowance",
    "floor": "floor",
}
YES, NO = ("yes", "true", "1"), ("no", "false", "0")
SCHEDULE_HEADINGS = ("year", "tax", "household_group", "class", "part", "amount", "up_to", "rate")
RATE_HEADINGS = ("year", "tax", "commodity", "purchaser", "rate", "refund")


def read_rules(
    files: Mapping[str, bytes], entries: list[Entry] | None = None
) -> tuple[IncomeTaxRules, Archive, Parameters]:
    """What each line was taken as goes to `entries`."""
    found = read_lines(files, [] if entries is None else entries)

    def of(kind: type) -> tuple[Any, ...]:
        return tuple(line for line in found if isinstance(line, kind))

    archive = Archive(of(TaxEntry), of(TransferEntry), of(RateRule))
    check_archive(archive)
    usual = {replace(row, origin=WRITTEN, place="") for row in _shipped()} if of(Parameter) else set()
    changed = tuple(row for row in of(Parameter) if replace(row, place="") not in usual)
    return IncomeTaxRules(of(Rule)), archive, Parameters(_shipped() + changed)


@cache
def _shipped() -> tuple[Parameter, ...]:
    return tuple(replace(row, origin=SHIPPED) for row in read_lines({DEFAULTS: shipped_parameters()}, []))


def read_lines(files: Mapping[str, bytes], entries: list[Entry]) -> list[Any]:
    """Each line on its own, whatever its table."""
    faults, found = Faults(), list[Any]()
    for name, data in files.items():
        with faults.caught():
            grids = read_grids(name, data)
            headers = [rule_header(grid) for grid in grids]
            if all(header is None for header in headers):
                choices = "; or ".join(",".join(table.headings) for table in _TABLES)
                raise InputError(f"{name}: found no header; a rule file begins with {choices}")
            for grid, header in zip(grids, headers, strict=True):
                if header is None:
                    entries.append(of_unread_sheet(grid, "the headings of a table of rules"))
                else:
                    found += _table(grid, header, faults, entries)
    faults.stop_if_any()
    return found


def _table(grid: Grid, header: int, faults: Faults, entries: list[Entry]) -> list[object]:
    names = [name_of(text) for text in grid.texts(header)]
    table = next(table for table in _TABLES if table.marks <= set(names))
    lines = {}
    for record in records(grid, header, table.headings, faults):
        with faults.caught():
            lines[record.row] = table.read(record)
    columns = {column: f"the field {name}" for column, name in enumerate(names) if name in table.headings}
    entries += of_table(grid, header, dict.fromkeys(lines, table.holds), columns)
    return [*lines.values()]


def rule_header(grid: Grid) -> int | None:
    return grid.find_header(lambda names: any(table.marks <= set(names) for table in _TABLES))


def _name(record: Record, heading: str) -> str:
    name = record.keyword(heading)
    if ":" in name or name == "*":
        raise InputError(f"{record.place}: a name cannot be * or hold a colon")
    return name


def _fraction(record: Record, heading: str, lowest: float = 0, highest: float = 100) -> float | None:
    figure = record.optional(heading, is_per_cent=True)
    if figure is not None and not lowest <= figure <= highest:
        raise InputError(f"{record.place}: {heading} is in per cent, from {lowest:g} to {highest:g}")
    return None if figure is None else figure / 100


def _whole_by_default(record: Record, heading: str) -> float:
    fraction = _fraction(record, heading)
    return 1.0 if fraction is None else fraction


def _schedule_line(record: Record) -> Rule:
    def some(name: str, choices: tuple[str, ...]) -> tuple[str, ...]:
        chosen = record.choice(name, (*choices, "*"), "*")
        return choices if chosen == "*" else (chosen,)

    part = PARTS[record.choice("part", tuple(PARTS))]
    amount, up_to, rate = record.number("amount"), record.optional("up_to"), _fraction(record, "rate", -100)
    for wrong, cause in (
        (amount < 0, "the amount is negative"),
        (up_to is not None and (part != "bracket" or up_to <= amount), "up_to is a bracket's end, above its amount"),
        (rate is None and part == "bracket", "rate is missing"),
        (rate is not None and part == "allowance", "an allowance has no rate"),
        (rate is not None and part == "floor" and rate <= 0, "the rate of a phase-in is above zero"),
    ):
        if wrong:
            raise InputError(f"{record.place}: {cause}")
    groups, classes = some("household_group", HOUSEHOLD_GROUPS), some("class", TAX_CLASSES)
    return Rule(record.year(), _name(record, "tax"), groups, classes, part, amount, up_to, rate, record.place)


def _rate(record: Record) -> RateRule:
    rate, refund = _fraction(record, "rate", -100, 10_000), _fraction(record, "refund")
    commodity, purchaser = record.text("commodity"), record.text("purchaser", "*")
    return RateRule(
        record.year(), _name(record, "tax"), commodity, purchaser, rate, refund, record.place, record.grid.source
    )


def _tax(record: Record) -> TaxEntry:
    return TaxEntry(
        tax=_name(record, "tax"),
        kind=record.choice("kind", TAX_KINDS),
        account=record.text("account", ""),
        share=_whole_by_default(record, "share"),
        indexation=record.choice("indexation", INDEXATIONS, INDEXATIONS[0]),
        paid_same_year=_whole_by_default(record, "paid_same_year"),
        place=record.place,
    )


def _transfer(record: Record) -> TransferEntry:
    return TransferEntry(
        transfer=_name(record, "transfer"),
        account=record.text("account", ""),
        share=_whole_by_default(record, "share"),
        indexation=record.choice("indexation", INDEXATIONS, INDEXATIONS[0]),
        taxable=record.choice("taxable", YES + NO, YES[0]) in YES,
        motivates_consumption=record.choice("motivates_consumption", YES + NO, YES[0]) in YES,
        place=record.place,
        follows=record.choice("follows", RECIPIENTS) if record.text("follows", "") else "",
    )


class _Table(NamedTuple):
    holds: str
    marks: set[str]  # the headings that tell it from the others
    headings: tuple[str, ...]
    read: Callable[[Record], object]


_TABLES = (
    _Table(
        "schedules of income tax",
        {"tax", "part"},
        SCHEDULE_HEADINGS,
        _schedule_line,
    ),
    _Table(
        "rates of product taxes",
        {"year", "tax", "commodity"},
        RATE_HEADINGS,
        _rate,
    ),
    _Table("taxes", {"tax", "kind"}, ("tax", "kind", "account", "share", "indexation", "paid_same_year"), _tax),
    _Table(
        "transfers",
        {"transfer"},
        ("transfer", "account", "share", "indexation", "taxable", "motivates_consumption", "follows"),
        _transfer,
    ),
    _Table("parameters of MODAG", {"equation", "variable"}, HEADINGS, parameter),
)
