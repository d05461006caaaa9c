from collections.abc import Callable

from modis.io_managers.readers.assemble import assemble_accounts, assemble_evidence
from modis.io_managers.readers.fiscal import flow_data, purpose_data, tax_data
from modis.io_managers.readers.supplements import Supplements
from modis.io_managers.readers.year import Published
from modis.io_managers.stage import Outcome, stage
from modis.model.accounts import Accounts, check_balance
from modis.model.activities import KnownInputs
from modis.model.archive import TaxData
from modis.model.budget import FlowData
from modis.model.consumption import ConsumptionData
from modis.model.depreciation import CapitalData
from modis.model.errors import Faults
from modis.model.incomes import IncomeData
from modis.model.layers import LayerEvidence
from modis.model.notes import Notes
from modis.model.programmes import PurposeData


@stage(
    Accounts, LayerEvidence, KnownInputs, CapitalData, IncomeData, ConsumptionData, TaxData, PurposeData, FlowData,
    checks=("accounts_balance",), per_scenario=False,
)  # fmt: skip
def accounts(published: Published) -> Outcome:
    """The base year's tables, aligned and balanced."""
    notes, faults = Notes(), Faults()
    tables = assemble_accounts(published.base, notes)
    optional = Supplements(published.base, tables)
    parts: list[object] = [tables]
    readers: tuple[Callable[[], object], ...] = (
        lambda: assemble_evidence(published, tables),
        optional.known_inputs,
        optional.capital,
        optional.incomes,
        optional.consumption,
        lambda: tax_data(published.base, tables),
        lambda: purpose_data(published.base, tables),
        lambda: flow_data(published.base),
    )
    for read in readers:
        with faults.caught():
            parts.append(read())
    faults.stop_if_any()
    return Outcome(parts, checks=[check_balance(tables)], notes=notes)
