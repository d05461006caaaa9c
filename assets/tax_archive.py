from modis.io_managers.stage import Outcome, stage
from modis.model.archive import Archive, TaxData
from modis.model.carving import TaxRules, carve
from modis.model.economy import Economy
from modis.model.notes import Notes
from modis.model.product_taxes import ProductTaxes
from modis.model.settings import GroupSettings, Horizon, TaxSettings
from modis.model.tax_rates import with_built_in


@stage(ProductTaxes, TaxRules, per_scenario=False)
def tax_archive(
    economy: Economy, archive: Archive, data: TaxData, groups: GroupSettings, settings: TaxSettings, horizon: Horizon
) -> Outcome:
    """Named indirect taxes, carved out of the published net taxes."""
    notes = Notes()
    parts = carve(economy, archive, data, with_built_in(groups.members, economy), settings, horizon.years, notes)
    return Outcome(parts, notes=notes)
