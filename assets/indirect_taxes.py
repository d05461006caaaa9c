from modis.assets.stage import Outcome, stage
from modis.model.basics.assumptions import Matrices
from modis.model.outcomes.incidence import incidence
from modis.model.prices.carbon import TAX
from modis.model.prices.domestic_prices import Prices
from modis.model.production.economy import Economy
from modis.model.production.given_production import Closure
from modis.model.quantities.quantities import Quantities
from modis.model.taxes.product_taxes import ProductTaxes
from modis.warehouse.rows import Rows, crossed, flat
from modis.warehouse.tables import PRODUCT_TAXES


@stage()
def indirect_taxes(
    economy: Economy, closure: Closure, taxes: ProductTaxes, prices: Prices, quantities: Quantities, matrices: Matrices
) -> Outcome:
    """Taxes on the solved flows, and with them every purchase in current prices."""

    def rows() -> Rows:
        keys = crossed(
            tax=taxes.names + (TAX,) * prices.carbon.exist, party=(*economy.accounts.purchasers, "importers")
        )
        borne, remitted = incidence(economy, closure, taxes, prices, quantities.flows, matrices)
        return Rows(keys, {"borne": flat(borne), "remitted": flat(remitted)})

    return Outcome(tables={PRODUCT_TAXES: rows})
