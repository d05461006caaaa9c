"""What adding files of series changes in a project's folder. No series goes out of use in silence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import PurePath

from modis.io_managers.project.series_files import FOLDER, downloads_in, for_the_country, in_order, standing_of
from modis.io_managers.series import order, sheet
from modis.io_managers.series.editions import Change, Standing
from modis.io_managers.series.forecasts import warnings_of_guesses, with_forecasts_marked
from modis.io_managers.series.rows import Download, Row
from modis.model.basics.errors import InputError, listing
from modis.model.series.reported import AMECO, GDP, last_observed

ORDER = f"{FOLDER}/{order.NAME}"


@dataclass(frozen=True)
class Addition:
    changes: dict[str, bytes | None] = field(default_factory=dict)
    done: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def addition(
    existing: Mapping[str, bytes],
    downloads: Sequence[Download],
    country: str | None,
    stated_last_observed: int | None,
    gdp: float = math.nan,
) -> Addition:
    """Each source has one sheet. The one that it replaces moves to `superseded`. `gdp` is in units of the currency."""
    downloads, added = for_the_country(downloads, country), Addition()
    arriving = [with_forecasts_marked(row, stated_last_observed) for each in downloads for row in each.rows]
    _refuse_if_useless(downloads, arriving)
    if empty := [PurePath(each.file).name for each in downloads if not each.rows and not each.lacks_country]:
        added.done.append(f"the model uses nothing in {listing(empty)}")
    added.warnings.extend(remark for each in downloads for remark in each.remarks)

    places = dict.fromkeys(map(_place, arriving))
    held = downloads_in(_without_unreadable(existing, [*places], country, added.warnings), country)
    listed, others = in_order(held, existing)
    standing = standing_of((listed, others), gdp)
    standing.warnings()  # each run gives those about the files that are there
    changes = list(zip(arriving, standing.add(arriving), strict=True))
    added.warnings.extend([*standing.warnings(), *_of_another_season(changes, standing)])

    arrived = {row.file for row in arriving}
    taken = {row.key for row, change in changes if change != Change.not_used or row.series.fault}
    new = [replace(row, file=_place(row)) for row in standing.in_use() if row.key in taken and row.file in arrived]
    stay = [row for row in (*listed, *others) if not any(_replaces(each, row) for each in new)]
    guessed = [replace(row, is_marked=True) for row in stay if row.series.name == GDP] + new
    added.warnings.extend(warnings_of_guesses(guessed, "--last-observed YEAR says otherwise"))

    attic = f"{FOLDER}/superseded/{datetime.now():%Y-%m-%dT%H%M%S.%f}"
    for place in places:
        before = next((each for each in held if each.file == place), Download(place, []))
        rows = _in_their_places([row for row in (*stay, *new) if row.file == place], before.rows)
        own = [(row, change) for row, change in changes if _place(row) == place]
        comments = [*before.comments, *(line for each in downloads for line in _comments_for(place, each))]
        if any(row.file == place for row in new) and (data := sheet.written(rows, comments)) != existing.get(place):
            added.changes[place] = data
            added.changes.update({f"{attic}/{PurePath(place).name}": existing[place]} if place in existing else {})
        added.done.extend(_summary(place, rows, own, stay))
    if new and (data := order.written([*stay, *new])) != existing.get(ORDER):
        added.changes[ORDER] = data
    return added


def first_order(existing: Mapping[str, bytes]) -> bytes:
    """The list for a folder whose files all count as added by now."""
    listed, others = in_order(downloads_in(existing, None), existing)
    return order.written([*listed, *others])


def _place(row: Row) -> str:
    return f"{FOLDER}/{sheet.file_name(row.series.publisher)}"


def _refuse_if_useless(downloads: Sequence[Download], rows: Sequence[Row]) -> None:
    lacking = [each.lacks_country for each in downloads if each.lacks_country]
    if not rows:
        files = listing(each.file for each in downloads)
        remedy = "download GDP and its components or government's accounts, in national currency; see docs/series.md"
        raise InputError(*lacking[:1] or [f"{files}: none of the series that the model knows is there; {remedy}"])


def _without_unreadable(
    existing: Mapping[str, bytes], places: Sequence[str], country: str | None, warnings: list[str]
) -> dict[str, bytes]:
    """A sheet with a slip can be replaced by one that is mended."""
    readable = dict(existing)
    for place in (place for place in places if place in existing):
        try:
            downloads_in({place: existing[place]}, country)
        except InputError as error:
            del readable[place]
            warnings.append(
                f"{place} cannot be read, so all its series go out of use, and it moves to {FOLDER}/superseded "
                f"({error.faults[0].removeprefix(place).lstrip(':, ')})"
            )
    return readable


def _replaces(new: Row, old: Row) -> bool:
    """A publisher's series is replaced in whichever form it comes, but for AMECO's amounts by its shares."""
    if (new.file, new.series.publisher, new.subject) != (old.file, old.series.publisher, old.subject):
        return False
    is_stand_in = (new.series.publisher, new.series.name.form) == (AMECO, "share")
    return new.key == old.key or not (new.series.is_own or is_stand_in)


def _in_their_places(rows: Sequence[Row], before: Sequence[Row]) -> list[Row]:
    """A sheet keeps the order of its rows, and new ones go to its end."""
    positions = {row.key: at for at, row in enumerate(before)}
    return sorted(rows, key=lambda row: positions.get(row.key, len(positions)))


def _comments_for(place: str, download: Download) -> list[dict[str, str]]:
    return download.comments if any(_place(row) == place for row in download.rows) else []


def _of_another_season(changes: Sequence[tuple[Row, Change]], standing: Standing) -> list[str]:
    """AMECO's spring edition ends in the same year as the autumn's before it, so only its revisions give it away."""
    gdp, own = standing.rows.get((AMECO, GDP)), [each for each in changes if each[0].series.publisher == AMECO]
    if gdp is None or any(row.series.name == GDP for row, _ in own):
        return []
    revised = [row.series for row, change in own if change == Change.revised]
    names = [str(each.name) for each in revised if each.edition == gdp.series.edition]
    warning = (
        f"AMECO's chapters are now of different editions: {listing(names, 3)} are revised, and GDP is not. "
        "Government's figures are taken in money, and GDP's edition sets the last observed year. Add all the chapters "
        "of the latest edition"
    )
    return [warning] if names else []


def _summary(
    place: str, rows: Sequence[Row], changes: Sequence[tuple[Row, Change]], others: Sequence[Row]
) -> list[str]:
    usable = [row.series for row in rows if row.series.figures]
    lines = [f"kept {len(usable)} series in {place}" + (f", observed to {last_observed(usable)}" if usable else "")]
    outcomes, kept = dict[str, Change](), {row.key for row in rows}
    for row, change in (
        each for each in changes if each[0].key in kept or each[1] == Change.not_used
    ):  # of a series that came twice, the first use counts
        if outcomes.get(name := str(row.series.name), Change.not_used) in (Change.not_used, Change.unchanged):
            outcomes[name] = outcomes.get(name, change) if change == Change.not_used else change
    for kind in Change:
        if names := [name for name, change in outcomes.items() if change == kind]:
            lines.append(f"  {len(names)} {kind}: {listing(names, 6)}")
    subjects = {row.subject for row, _ in changes if row.series.is_own}
    overruled = [row for row in others if row.series.is_own and row.file != place and row.subject in subjects]
    for file in dict.fromkeys(row.file for row in overruled):
        names = [str(row.series.name) for row in overruled if row.file == file]
        lines.append(f"  in the years that it has, it now goes before {file} for {listing(names, 6)}")
    return lines
