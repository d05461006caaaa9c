from collections.abc import Callable

import numpy as np

from modis.io_managers.readers.assemble import assemble_accounts, at_previous_prices
from modis.io_managers.readers.evidence import assemble_evidence
from modis.io_managers.readers.fiscal import flow_data, purpose_data, tax_data
from modis.io_managers.readers.mapping import groupings
from modis.io_managers.readers.supplements import Supplements
from modis.io_managers.readers.tables import RECOVERED
from modis.io_managers.readers.year import Published, Year
from modis.io_managers.stage import Outcome, stage
from modis.model.accounts import Accounts, check_balance
from modis.model.activities import KnownInputs
from modis.model.aggregation import Aggregator
from modis.model.archive import TaxData
from modis.model.arrays import pick
from modis.model.balancing import Adjustments
from modis.model.budget import FlowData
from modis.model.consumption import ConsumptionData
from modis.model.depreciation import CapitalData
from modis.model.errors import Faults, listing
from modis.model.incomes import IncomeData
from modis.model.layers import LayerEvidence
from modis.model.national_accounts import ITEMS, published_items
from modis.model.notes import Notes
from modis.model.programmes import PurposeData
from modis.model.settings import AccountsSettings
from modis.warehouse.rows import Rows
from modis.warehouse.tables import ADJUSTMENTS, FLAGS, PUBLISHED_ACCOUNTS


@stage(
    Accounts, LayerEvidence, KnownInputs, CapitalData, IncomeData, ConsumptionData, TaxData, PurposeData, FlowData,
    checks=("accounts_balance",), per_scenario=False,
)  # fmt: skip
def accounts(published: Published, settings: AccountsSettings) -> Outcome:
    """The base year's tables, aligned, balanced and aggregated."""
    year, notes, faults = published.base, Notes(), Faults()
    detail, adjustments = assemble_accounts(year, settings.balance, notes)
    optional = Supplements(year, detail, notes)
    readers: tuple[Callable[[], object], ...] = (
        lambda: assemble_evidence(published, detail),
        optional.known_inputs,
        optional.capital,
        optional.incomes,
        optional.consumption,
        lambda: tax_data(year, detail),
        lambda: purpose_data(year, detail),
        lambda: flow_data(year),
    )
    parts: list[object] = [detail]
    for read in readers:
        with faults.caught():
            parts.append(read())
    faults.stop_if_any()
    if merging := groupings(year, detail):
        parts = list(map(Aggregator(detail, *merging, notes), parts))
    recovered = [
        f"{row}, {column} ({table.name})"
        for table in year.tables
        for row, column, flag in table.flags
        if RECOVERED in flag
    ]
    if recovered:
        notes.estimated("confidential_cells", f"{RECOVERED}: {listing(recovered)}")
    previous = at_previous_prices(year)
    totals = {
        "current_value": published_items(detail),
        "previous_price_value": published_items(previous) if previous else np.full(len(ITEMS), np.nan),
    }
    tables = {
        PUBLISHED_ACCOUNTS: lambda: Rows({"item": ITEMS}, totals),
        ADJUSTMENTS: lambda: _adjustments(detail, adjustments),
        FLAGS: lambda: _flags(year),
    }
    return Outcome(parts, tables, [check_balance(detail)], notes)


def _adjustments(detail: Accounts, adjustments: Adjustments) -> Rows:
    i, k = np.nonzero(adjustments.published != adjustments.used)
    keys = {"commodity": pick(detail.commodities, i), "purchaser": pick((*detail.purchasers, "margins"), k)}
    return Rows(keys, {"published": adjustments.published[i, k], "used": adjustments.used[i, k]})


def _flags(year: Year) -> Rows:
    flags = [(table.name, *flag) for table in year.tables for flag in table.flags]
    keys = {
        name: [flag[part] for flag in flags]
        for part, name in enumerate(("source_table", "source_row", "source_column", "flag"))
    }
    return Rows(keys, {"": np.zeros(len(flags))})
