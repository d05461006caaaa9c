import numpy as np

from modis.io_managers.stage import Outcome, stage
from modis.model.accounts import HOUSEHOLD_GROUPS
from modis.model.assumptions import PriceAssumptions, VolumeAssumptions
from modis.model.direct_taxes import MacroRates
from modis.model.economy import Economy
from modis.model.households import household_incomes, taxpayers
from modis.model.incomes import Incomes
from modis.model.institutions import INSTITUTIONS, institutional_accounts
from modis.model.national_accounts import NationalAccounts
from modis.model.notes import identity
from modis.model.quantities import Quantities
from modis.model.sector_accounts import SectorAccounts
from modis.model.values import Values, size_of
from modis.warehouse.rows import Rows, crossed, flat
from modis.warehouse.tables import GOVERNMENT_BUDGET, HOUSEHOLD_ACCOUNTS, NET_LENDING


@stage(checks=("net_lending_sums_to_zero",))
def institutions(
    economy: Economy,
    incomes: Incomes,
    rates: MacroRates,
    quantities: Quantities,
    values: Values,
    sectors: SectorAccounts,
    totals: NationalAccounts,
    costs: PriceAssumptions,
    given: VolumeAssumptions,
) -> Outcome:
    """Income and capital accounts of households, corporations, government and the rest of the world."""
    index = taxpayers(economy.accounts, quantities.flows.labour, given.population)
    households = household_incomes(incomes, rates, sectors, index, costs.price_level, given)
    result = institutional_accounts(incomes, households, sectors, values, totals, given)
    budget = np.stack(list(result.government.values()), axis=-1)
    tables = {
        HOUSEHOLD_ACCOUNTS: lambda: Rows(
            crossed(household_group=HOUSEHOLD_GROUPS, item=list(result.households)),
            {"value": flat(np.stack(list(result.households.values()), axis=-1))},
        ),
        GOVERNMENT_BUDGET: lambda: Rows(
            crossed(account=["general"], item=list(result.government)), {"accrued": budget, "paid": budget}
        ),
        NET_LENDING: lambda: Rows({"institution": INSTITUTIONS}, {"value": result.net_lending}),
    }
    check = identity("net_lending_sums_to_zero", size_of(economy, values), result.net_lending.sum(axis=-1))
    return Outcome(tables=tables, checks=[check])
