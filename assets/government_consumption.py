from modis.io_managers.stage import Outcome, stage
from modis.model.accounts import INVESTMENT
from modis.model.assumptions import PriceAssumptions
from modis.model.depreciation import Depreciation
from modis.model.economy import Economy
from modis.model.prices import Prices
from modis.model.quantities import Quantities
from modis.model.sector_accounts import SectorAccounts, sector_accounts
from modis.model.values import Values


@stage(SectorAccounts)
def government_consumption(
    economy: Economy,
    prices: Prices,
    quantities: Quantities,
    values: Values,
    depreciation: Depreciation,
    given: PriceAssumptions,
) -> Outcome:
    """The sectors' production accounts, in which government's costs less its sales are government consumption."""
    made, price = quantities.flows.production, depreciation.goods.weigh(values.final_prices[..., INVESTMENT, :])
    return Outcome([sector_accounts(economy, made, values.inputs, price, prices, depreciation, given)])
