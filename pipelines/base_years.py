"""The inputs of each base year that has accounts."""

import json
from collections.abc import Collection

from modis.io_managers.project import settings_file
from modis.io_managers.project.inputs import Inputs, read_inputs
from modis.io_managers.project.snapshot import Snapshot
from modis.model.basics.errors import InputError, listing
from modis.model.scenarios.resolver import REFERENCE
from modis.pipelines.rebase import plan
from modis.pipelines.replacement import as_replaced


def inputs_of(snapshot: Snapshot, year: int, only: Collection[str] | None = None) -> Inputs:
    """An earlier base year reads its archive, and a later year what `rebase` would make of today's files.

    An earlier year that never was the base year has no assumptions.
    """
    if year == snapshot.base_year() or snapshot.home(year):
        inputs = read_inputs(as_replaced(snapshot, year), only, snapshot.home(year))
        if inputs.settings.base_year != year:
            raise InputError(f"{snapshot.home(year)}{settings_file.NAME}: its base_year is not {year}")
        return inputs
    if year not in snapshot.years("accounts"):
        raise InputError(
            f"there is no folder accounts/{year}; found {listing(map(str, snapshot.years('accounts')), 30)}"
        )
    if year > snapshot.base_year():
        return read_inputs(snapshot.changed(plan(snapshot, year).changes), only)
    return read_inputs(without_assumptions(snapshot, year), only)


def without_assumptions(snapshot: Snapshot, year: int, settings: str = "") -> Snapshot:
    """The project with that base year, and with nothing that depends on codes or dates. `settings` are added."""
    today = settings_file.read_settings(snapshot.settings())
    accounts = "".join(
        f"{name} = {json.dumps(value)}\n" for name, value in today.accounts.model_dump(exclude_none=True).items()
    )
    text = f'format = {today.format}\nbase_year = {year}\nhorizon = 1\nmodel = "{today.model}"\n'
    text += f"[accounts]\n{accounts}{settings}"
    empty = {settings_file.NAME: text.encode(), f"scenarios/{REFERENCE}.csv": b"variable,item,change\n"}
    return snapshot.changed(dict.fromkeys(snapshot.assumed()) | empty)
