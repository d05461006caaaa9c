"""Writing a project's scenarios and rules again, with the user's titles, comments and remarks kept."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import PurePosixPath

from modis.io_managers.project.annotated import Cells, NewTable, OldTable
from modis.io_managers.project.parameter_file import HEADINGS
from modis.io_managers.project.rule_files import RATE_HEADINGS, SCHEDULE_HEADINGS, rule_header
from modis.io_managers.project.scenario_sheet import KEYS, NOTES, SOURCE, sheet_header
from modis.io_managers.text.grids import Grid, name_of, read_grids
from modis.model.basics.errors import InputError
from modis.model.scenarios.resolver import Row
from modis.model.taxes.tax_definitions import RateRule
from modis.model.taxes.tax_schedules import Rule

INDEXED = "rules/indexed.csv"
_OF_INDEXED = "Earlier schedules, indexed by modis rebase. Delete a tax's lines when you add that year's law."
_FIGURES = ("rate", "refund", "amount", "up_to", *HEADINGS[3:])


def _of_row(row: Row, years: range) -> Cells:
    figures = {str(year): figure for year, figure in row.figures if year in years}
    return dict(zip(KEYS, (row.variable, row.item, row.change), strict=True)) | figures


def scenario(name: str, data: bytes, rows: Mapping[str, list[Row]], years: range) -> bytes:
    """`rows` has what each row has become, by its place."""
    new, grids = NewTable([*KEYS, *years]), read_grids(name, data)
    converted = {place: [_of_row(row, years) for row in own] for place, own in rows.items()}
    for old in _scenario_tables(grids):
        new.rewrite(old, converted)
    for grid in (grid for grid in grids if sheet_header(grid) is None):
        new.add_sheet(grid)
    return new.as_csv()


def _scenario_tables(grids: Iterable[Grid]) -> list[OldTable]:
    return [OldTable(grid, header) for grid in grids if (header := sheet_header(grid)) is not None]


def new_scenario(
    sections: Mapping[str, Sequence[Row]], years: range, replaced: Mapping[str, bytes] | None = None
) -> bytes:
    """Rows under their comments. They take over the remarks of the same rows in the files that they replace.

    A note or a source is not taken over, since it speaks of the figures that are replaced.
    """
    new, tables = NewTable([*KEYS, *years]), list[OldTable]()
    for name, data in (replaced or {}).items():
        with suppress(InputError):  # a file that cannot be read has nothing to hand on
            tables += _scenario_tables(read_grids(name, data))
    remarks: dict[tuple[str, ...], Cells] = {}
    for old in tables:
        new.take_heading(old)
        for line in sorted(old.body):
            cells = old.cells(line)
            own = {name: cell for name, cell in old.remarks_of(line).items() if name not in (*NOTES, SOURCE)}
            remarks[tuple(name_of(str(cells.get(key, ""))) for key in KEYS)] = own
    for comment, rows in sections.items():
        if rows:
            new.add_comment(comment)
        for row in rows:
            written = {name: remark for name, remark in row.remarks._asdict().items() if remark}
            inherited = remarks.get((row.variable, name_of(row.item), row.change), {})
            new.add_row({**_of_row(row, years), **written, **inherited})
    for old in tables:
        new.take_comments(old, but=sections)
    return new.as_csv()


def rule_file(
    name: str, data: bytes, rules: Mapping[str, list[RateRule]], items: Mapping[str, Sequence[str]]
) -> dict[str, bytes]:
    """As CSV: one file for each of its tables. `items` has, by its place, what a parameter's item has become."""
    grids = read_grids(name, data)
    headers = [(grid, rule_header(grid)) for grid in grids]
    tables = [_rules(OldTable(grid, header, _FIGURES), rules, items) for grid, header in headers if header is not None]
    for grid in (grid for grid, header in headers if header is None):
        tables[0].add_sheet(grid)
    stem = PurePosixPath(name).with_suffix("")
    numbers = [f"_{number + 1:02}" for number in range(len(tables))] if len(tables) > 1 else [""]
    return {f"{stem}{number}.csv": table.as_csv() for number, table in zip(numbers, tables, strict=True)}


def _rules(old: OldTable, rules: Mapping[str, list[RateRule]], items: Mapping[str, Sequence[str]]) -> NewTable:
    written = {old.grid.place(row): old.cells(row) for row in old.body}
    converted: dict[str, Sequence[Cells]] = {place: [cells] for place, cells in written.items()}
    headings: Sequence[str] = [name for name in old.names.values() if name not in old.remarks]
    for place, cells in written.items():
        if place in rules:
            headings, converted[place] = RATE_HEADINGS, [*map(_of_rate, rules[place])]
        elif place in items:
            headings, converted[place] = HEADINGS, [cells | {"item": item} for item in items[place]]
    new = NewTable(headings)
    new.rewrite(old, converted)
    return new


def _per_cent(fraction: float | None) -> float | str:
    return "" if fraction is None else 100 * fraction


def _of_rate(rule: RateRule) -> Cells:
    cells = rule.year, rule.tax, rule.commodity, rule.purchaser, _per_cent(rule.rate), _per_cent(rule.refund)
    return dict(zip(RATE_HEADINGS, cells, strict=True))


def _of_schedule(line: Rule) -> Cells:
    group, tax_class = (codes[0] if len(codes) == 1 else "*" for codes in (line.groups, line.classes))
    cells = line.year, line.tax, group, tax_class, line.part, line.amount, line.up_to, _per_cent(line.rate)
    return dict(zip(SCHEDULE_HEADINGS, cells, strict=True))


def schedules(lines: Sequence[Rule], before: bytes | None) -> bytes:
    """The file `INDEXED`. `before` is what an earlier rebasing wrote there, which the user may have remarked on."""
    new, converted = NewTable(SCHEDULE_HEADINGS), dict[str, list[Cells]]()
    for line in lines:
        converted.setdefault(line.place, []).append(_of_schedule(line))
    if before is None:
        new.add_title(_OF_INDEXED)
    for grid in read_grids(INDEXED, before) if before else ():
        if (header := rule_header(grid)) is not None:
            new.rewrite(OldTable(grid, header, _FIGURES), converted)
    for line in (line for line in lines if not line.place.startswith(INDEXED)):
        new.add_row(_of_schedule(line))
    return new.as_csv()
