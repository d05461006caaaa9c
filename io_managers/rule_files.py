"""Dated tax rules, from the files in rules/."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from modis.io_managers.grids import read_grids
from modis.io_managers.records import Record, records
from modis.model.accounts import HOUSEHOLD_GROUPS
from modis.model.errors import Faults, InputError
from modis.model.income_distribution import TAX_CLASSES
from modis.model.tax_schedules import Rule

SCHEDULE = ("year", "tax", "household_group", "class", "part", "amount", "up_to", "rate")
PARTS: dict[str, Literal["bracket", "allowance", "floor"]] = {
    "bracket": "bracket",
    "allowance": "allowance",
    "floor": "floor",
}


@dataclass(frozen=True)
class Rules:
    schedules: tuple[Rule, ...]


def read_rules(files: Mapping[str, bytes]) -> Rules:
    faults, schedules = Faults(), []
    for name, data in files.items():
        with faults.caught():
            grids = [
                (grid, grid.find_header(lambda names: {"tax", "part"} <= set(names))) for grid in read_grids(name, data)
            ]
            if all(header is None for _, header in grids):
                raise InputError(f"{name}: found no header; a rule file begins with {','.join(SCHEDULE)}")
            for grid, header in grids:
                for record in records(grid, header, SCHEDULE, faults) if header is not None else ():
                    with faults.caught():
                        schedules.append(_schedule_line(record))
    faults.stop_if_any()
    return Rules(tuple(schedules))


def _schedule_line(record: Record) -> Rule:
    def some(name: str, choices: tuple[str, ...]) -> tuple[str, ...]:
        chosen = record.choice(name, (*choices, "*"), "*")
        return choices if chosen == "*" else (chosen,)

    part = PARTS[record.choice("part", tuple(PARTS))]
    amount, up_to = record.number("amount"), record.optional("up_to")
    rate = record.number("rate") if part == "bracket" else record.optional("rate")
    for wrong, cause in (
        (amount < 0, "the amount is negative"),
        (up_to is not None and (part != "bracket" or up_to <= amount), "up_to is a bracket's end, above its amount"),
        (rate is not None and part == "allowance", "an allowance has no rate"),
        (rate is not None and not -100 <= rate <= 100, "the rate is in per cent, from -100 to 100"),
        (rate is not None and part == "floor" and rate <= 0, "the rate of a phase-in is above zero"),
        (":" in record.text("tax") or record.text("tax") == "*", "a tax's name cannot be * or hold a colon"),
    ):
        if wrong:
            raise InputError(f"{record.place}: {cause}")
    groups, classes = some("household_group", HOUSEHOLD_GROUPS), some("class", TAX_CLASSES)
    fraction = None if rate is None else rate / 100
    return Rule(record.year(), record.keyword("tax"), groups, classes, part, amount, up_to, fraction, record.place)
