"""The direct-tax micro model alone, without prices or quantities."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modis.assets.direct_tax_micro import direct_tax_micro, distribution_rows
from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.rule_files import read_rules
from modis.io_managers.project.snapshot import Snapshot
from modis.io_managers.readers.distribution import income_distribution
from modis.io_managers.readers.recognise import read_documents
from modis.io_managers.readers.year import gather
from modis.io_managers.text.files import read_file
from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS
from modis.model.basics.errors import InputError
from modis.model.incomes.tax_micro_model import as_written
from modis.model.taxes.tax_schedules import schedules_by_year
from modis.pipelines.in_memory import Model
from modis.pipelines.replacement import as_replaced
from modis.warehouse.tables import TAX_DISTRIBUTION

if TYPE_CHECKING:
    import pyarrow as pa


def of_scenarios(root: Path, scenarios: Sequence[str] | None, year: int | None) -> "pa.Table":
    """The rows of `tax_distribution` for a project's scenarios, in one year or in all."""
    import pyarrow as pa

    inputs = read_inputs(as_replaced(Snapshot(root)), scenarios)
    model, batches = Model(inputs), []
    if year is not None and year not in model.horizon.years:
        raise InputError(f"--year {year}: the horizon is {model.horizon.years[0]} to {model.horizon.years[-1]}")
    for names, outcomes in model.solve([source.value for source in inputs.scenarios.values()], direct_tax_micro.name):
        if TAX_DISTRIBUTION not in outcomes[-1].tables:
            raise InputError(f"accounts/{model.horizon.base_year}: the micro model needs an income distribution")
        batches.append(
            outcomes[-1].tables[TAX_DISTRIBUTION]().to_arrow(TAX_DISTRIBUTION, model.horizon.base_year, names)
        )
    rows = pa.concat_tables(batches)
    return rows if year is None else rows.filter(rows["year"].to_numpy() == year)


def of_files(distribution: Path, rules: Mapping[str, bytes], year: int) -> "pa.Table":
    """The same for one year's rules as written, on a distribution as it stands. No accounts are needed."""
    intervals = income_distribution(
        gather(year, read_documents(str(distribution), read_file(distribution, str(distribution))))
    )
    lines = read_rules(rules)[0].lines
    if intervals is None or not lines:
        raise InputError(
            f"{distribution}: it holds no income distribution" if lines else "--rules: they hold no schedule"
        )
    schedules = schedules_by_year(lines, range(year, year + 1))
    whole = np.ones((len(schedules.taxes), len(HOUSEHOLD_GROUPS)))
    given = as_written(schedules, np.ones(0), np.ones(0), whole)
    rows = distribution_rows(schedules, intervals, given, given.expected_income)
    return rows.to_arrow(TAX_DISTRIBUTION, year, [None]).drop_columns(["base_year", "scenario"])
