from modis.io_managers.stage import Outcome, stage
from modis.model.assumptions import Matrices
from modis.model.closure import Closure
from modis.model.economy import Economy
from modis.model.incidence import incidence
from modis.model.prices import Prices
from modis.model.product_taxes import ProductTaxes
from modis.model.quantities import Quantities
from modis.model.values import Values, check_taxes, value_flows
from modis.warehouse.rows import Rows, crossed, flat
from modis.warehouse.tables import PRODUCT_TAXES


@stage(Values, checks=("taxes_collected_equal_paid",))
def indirect_taxes(
    economy: Economy, closure: Closure, taxes: ProductTaxes, prices: Prices, quantities: Quantities, matrices: Matrices
) -> Outcome:
    """Taxes on the solved flows, and with them every purchase in current prices."""
    values = value_flows(economy, closure, taxes, prices, quantities.flows, matrices)

    def rows() -> Rows:
        keys = crossed(tax=taxes.names, party=(*economy.accounts.purchasers, "importers"))
        borne, remitted = incidence(economy, closure, taxes, prices, quantities.flows, matrices)
        return Rows(keys, {"borne": flat(borne), "remitted": flat(remitted)})

    return Outcome([values], {PRODUCT_TAXES: rows}, [check_taxes(economy, values)])
