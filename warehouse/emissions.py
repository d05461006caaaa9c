"""The views of emissions."""

from modis.warehouse.columns import BY_YEAR, Table, number, text

_GAS = text(
    "gas", "ghg is all greenhouse gases, so do not add up gases. It and hfc, pfc and nf3_sf6 are in CO2 equivalents"
)
EMISSIONS = Table(
    "emissions",
    "Residents' emissions to air, where the base year has emission accounts",
    (*BY_YEAR, text("emitter", "A sector, or households"), _GAS, number("tonnes", "NULL where the accounts have none")),
)
FOOTPRINTS = Table(
    "footprints",
    "The same emissions, by the final use that causes them. Those of imports are not counted",
    (
        *BY_YEAR,
        text("final_use", "As in national_accounts; household_consumption has households' own emissions too"),
        _GAS,
        number("tonnes", "They add up to the view emissions"),
    ),
)
TABLES = (EMISSIONS, FOOTPRINTS)
