from modis.io_managers.stage import Outcome, stage
from modis.model.assumptions import PriceAssumptions
from modis.model.economy import Economy
from modis.model.prices import Prices
from modis.model.product_taxes import ProductTaxes
from modis.model.quantities import Quantities
from modis.model.values import Values, check_taxes, value_flows


@stage(Values, checks=("taxes_collected_equal_paid",))
def indirect_taxes(
    economy: Economy, taxes: ProductTaxes, prices: Prices, quantities: Quantities, given: PriceAssumptions
) -> Outcome:
    """Taxes on the solved flows, and with them every purchase in current prices."""
    values = value_flows(economy, taxes, prices, quantities.flows, given)
    return Outcome([values], checks=[check_taxes(economy, values)])
