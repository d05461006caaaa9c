"""Long data, with one figure to a row, turned into blocks."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from modis.io_managers.readers.blocks import Block, Line
from modis.io_managers.readers.esa_codes import give_roles
from modis.model.basics.arrays import Array, Mask
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError, listing


class Observation(NamedTuple):
    row: str
    column: str
    value: Callable[[], float | None]
    flag: str
    place: str


def is_secret(flag: str) -> bool:
    """Flags are letters. After a bar, Eurostat's JSON gives the confidentiality: C, or N for not for publication."""
    status, _, confidentiality = flag.lower().partition("|")
    return bool(set(status) & set("clq") or set(confidentiality) & set("cdsn"))


def block_of(
    name: str, source: str, observations: Iterable[Observation], labels: tuple[dict[str, str], dict[str, str]]
) -> Block:
    """The observations as a block with ESA's roles. `labels` are the rows' and the columns'."""
    faults, cells = Faults(), dict[tuple[str, str], tuple[float | None, str]]()
    for each in observations:
        with faults.caught():
            cell = each.value(), each.flag
            counts = cell[0] is not None or is_secret(each.flag)
            if counts and cells.setdefault((each.row, each.column), cell)[0] != cell[0]:
                raise InputError(f"{each.place}: {each.row}, {each.column} stands twice, with different figures")
    faults.stop_if_any()
    rows, columns = (sorted({key[axis] for key in cells}) for axis in (0, 1))
    row_at, column_at = ({code: at for at, code in enumerate(codes)} for codes in (rows, columns))
    values = np.full((len(rows), len(columns)), np.nan)
    secret, flags = np.zeros(values.shape, dtype=bool), {}
    for (row, column), (value, flag) in cells.items():
        at = row_at[row], column_at[column]
        values[at], secret[at] = value, value is None
        if flag:
            flags[at] = flag
    lines = [
        [Line(code, named.get(code, "")) for code in codes]
        for codes, named in zip((rows, columns), labels, strict=True)
    ]
    give_roles(
        name,
        lines[0],
        lines[1],
        partial(_filled, values, secret, row_at),
        partial(_filled, values.T, secret.T, column_at),
    )
    return Block(name, source, lines[0], lines[1], values, secret, flags)


def _filled(values: Array, secret: Mask, at: dict[str, int], line: Line) -> bool:
    return bool(np.nan_to_num(values[at[line.code]]).any() or secret[at[line.code]].any())


def one_country(source: str, present: Iterable[str], wanted: str | None) -> str:
    """The file's name for the wanted country, or for its only one."""
    by_code = {country_code(name): name for name in sorted(set(present))}
    if wanted is None and len(by_code) == 1:
        return next(iter(by_code.values()))
    if wanted is None:
        raise InputError(
            f"{source}: it holds {listing(by_code)}; choose one with --country, or with country in modis.toml"
        )
    if country_code(wanted) not in by_code:
        raise InputError(f"{source}: it has no data for {wanted}" + f", only for {listing(by_code)}" * bool(by_code))
    return by_code[country_code(wanted)]
