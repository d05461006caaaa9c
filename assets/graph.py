"""The stages, each after those that it reads."""

from modis.assets.accounts import accounts
from modis.assets.assumptions import assumptions
from modis.assets.base_incomes import base_incomes
from modis.assets.calibration import calibration
from modis.assets.coefficients import coefficients
from modis.assets.depreciation import depreciation
from modis.assets.direct_tax_micro import direct_tax_micro
from modis.assets.domestic_prices import domestic_prices
from modis.assets.government_consumption import government_consumption
from modis.assets.import_shares import import_shares
from modis.assets.indirect_taxes import indirect_taxes
from modis.assets.institutions import institutions
from modis.assets.national_accounts import national_accounts
from modis.assets.quantities import quantities
from modis.assets.studies import explanation, impact, multipliers, uncertainty
from modis.assets.tax_archive import tax_archive

MODEL = (
    accounts,
    coefficients,
    import_shares,
    calibration,
    tax_archive,
    base_incomes,
    assumptions,
    direct_tax_micro,
    domestic_prices,
    depreciation,
    quantities,
    indirect_taxes,
    government_consumption,
    national_accounts,
    institutions,
)
STUDIES = (impact, multipliers, explanation, uncertainty)
STAGES = MODEL + STUDIES
