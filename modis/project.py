"""A project folder, for notebooks and for the command line."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

from modis.io_managers.project import settings_file
from modis.io_managers.project.inputs import Inputs, read_inputs
from modis.io_managers.project.scenario_sheet import read_rows
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.store.store import Store
from modis.io_managers.text.decoding import composed
from modis.model.basics.errors import Faults, InputError, unknown
from modis.model.scenarios.resolver import REFERENCE, Scenario
from modis.pipelines.in_memory import Model
from modis.pipelines.replacement import as_replaced
from modis.pipelines.run import RunReport, run
from modis.warehouse import catalogue
from modis.warehouse.baseline import DEBT_SUSTAINABILITY
from modis.warehouse.columns import BY_YEAR
from modis.warehouse.finances import READY_RECKONER
from modis.warehouse.planning import IMPACT, QUANTILES
from modis.warehouse.rows import arrow_table
from modis.warehouse.tables import TABLES

if TYPE_CHECKING:
    import pandas as pd

_OF_STUDIES = (IMPACT, QUANTILES, READY_RECKONER, DEBT_SUSTAINABILITY)


class Project:
    """A folder with a `modis.toml`. Faults in the input raise `InputError`."""

    def __init__(self, folder: str | os.PathLike[str] = ".") -> None:
        self.folder = Path(folder).resolve()
        if not (self.folder / settings_file.NAME).is_file():
            raise InputError(
                f"{folder}: there is no {settings_file.NAME} here; name a project with --project, or start one with "
                "`modis init`"
            )
        Store(self.folder).mend()
        self._files, self._model = Snapshot(self.folder), cast(tuple[object, Model] | None, None)

    def run(
        self, scenarios: str | Iterable[str] | None = None, progress: Callable[[str], None] | None = None
    ) -> RunReport:
        """Bring the warehouse up to date, for all scenarios or for those named."""
        return run(self.folder, None if scenarios is None else _names(scenarios), progress or (lambda _: None))

    def _calibrated(self, inputs: Inputs) -> Model:
        digests = [source.digests for source in inputs.shared.values()]
        if self._model is None or self._model[0] != digests:
            self._model = digests, Model(inputs)
        return self._model[1]

    def sql(self, query: str) -> "pd.DataFrame":
        """Query the published results."""
        query = composed(query)
        with Store(self.folder).connected(query) as connection, catalogue.executed(connection, query) as result:
            return result.df()

    def solve(
        self,
        alternatives: Mapping[str, "pd.DataFrame | str"],
        parent: str = REFERENCE,
        views: str | Iterable[str] = ("national_accounts",),
    ) -> dict[str, "pd.DataFrame"]:
        """Solve alternatives in memory, without Dagster and without touching the warehouse.

        Each alternative is a scenario sheet, as a data frame or as CSV text, and builds on the scenario `parent`.
        Returns the rows that the named `views` would hold.
        """
        import pyarrow as pa

        by_year = [table.name for table in TABLES if table.columns[:3] == BY_YEAR and table not in _OF_STUDIES]
        found: dict[str, list[pa.Table]] = {view: [] for view in _names(views)}
        self._files, parent = self._files.anew(), composed(parent)
        inputs, faults = read_inputs(as_replaced(self._files), [parent]), Faults()
        inputs.faults.stop_if_any()
        for view in found:
            if view not in by_year:
                faults.add(unknown("view by year", view, by_year))
        if not alternatives:
            faults.add("there are no alternatives to solve")
        above = inputs.scenarios[parent].value
        scenarios = [
            Scenario(
                name,
                read_rows(f"alternative '{name}'", _as_csv(sheet), faults, inputs.entries),
                above,
                above.consistent,
                inputs.settings.corrections.fade / 100,
            )
            for name, sheet in alternatives.items()
        ]
        faults.stop_if_any()
        for warning in inputs.warnings:
            warnings.warn(warning, stacklevel=2)
        for names, outcomes in self._calibrated(inputs).solve(scenarios):
            for outcome in outcomes:
                for name, remarks in zip(names, outcome.warnings, strict=False):
                    for remark in remarks:
                        warnings.warn(f"alternative '{name}': {remark}", stacklevel=2)
                for table, rows in outcome.tables.items():
                    if table.name in found:
                        found[table.name].append(rows().to_arrow(table, inputs.settings.base_year, names))
                for table in (table for table in outcome.blocks if table.name in found):
                    for name, blocks in zip(names, outcome.blocks[table](), strict=True):
                        found[table.name] += [
                            rows().to_arrow(table, inputs.settings.base_year, [name]) for rows in blocks
                        ]
        asked = (table for table in TABLES if table.name in found)
        empty = {table.name: arrow_table(table, {column.name: [] for column in table.columns}) for table in asked}
        return {view: pa.concat_tables([empty[view], *batches]).to_pandas() for view, batches in found.items()}


def _names(names: str | Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(composed, [names] if isinstance(names, str) else names)))


def _as_csv(sheet: "pd.DataFrame | str") -> bytes:
    return (sheet if isinstance(sheet, str) else sheet.to_csv(index=False)).encode()
