"""The views of public finances, the labour market, and what a measure costs."""

from modis.warehouse.columns import BASE_YEAR, BY_YEAR, SCENARIO, Table, View, number, text

_ITEM = text("item", "As in public_finances")
PUBLIC_FINANCES = Table(
    "public_finances",
    "General government's accounts, by the items of ESA 2010",
    (
        *BY_YEAR,
        text(
            "item",
            "revenue = indirect_taxes (with vat and any carbon_price) + direct_taxes (household_taxes and "
            "corporate_taxes) + social_contributions + sales + property_income + transfer_revenue + capital_revenue; "
            "expenditure = "
            "government_wages + government_purchases + benefits_in_kind + social_benefits (with pensions and "
            "unemployment_benefits) + interest + subsidies + other_current_expenditure + government_investment + "
            "other_capital_expenditure; balance, primary_balance, structural_balance, debt, assets, "
            "stock_flow_adjustment",
        ),
        number("value", "In current prices; stocks are at the year's end"),
        number("percent_of_gdp", "Of the scenario's own"),
    ),
)
LABOUR_MARKET = Table(
    "labour_market",
    "Unemployment and the output gap",
    (
        *BY_YEAR,
        text("item", "labour_force, employment, unemployment_rate or output_gap"),
        number("value", "In the unit of employment; the last two in per cent"),
    ),
)
DIRECT_EFFECTS = Table(
    "direct_effects",
    "What `costing` is made from",
    (
        *BY_YEAR,
        _ITEM,
        text("parent", "The scenario's parent"),
        number("parent_value", "The item in the parent"),
        number("parent_gdp", "In current prices"),
        number("direct", "As in costing"),
    ),
)
READY_RECKONER = Table(
    "ready_reckoner",
    "What a point on a tax, or 1% on spending, does to the balance from the budget year on. `modis report` fills it",
    (
        *BY_YEAR,
        text("measure", "In words"),
        text("rows", "The same, as a scenario has it"),
        number("direct", "As in costing"),
        number("total", "As in costing"),
    ),
)
TABLES = (PUBLIC_FINANCES, LABOUR_MARKET, DIRECT_EFFECTS, READY_RECKONER)

COSTING = View(
    Table(
        "costing",
        "Each scenario's public finances less its parent's, in money",
        (
            BASE_YEAR,
            SCENARIO,
            BY_YEAR[2],
            _ITEM,
            number("direct", "With all bases at the parent's values"),
            number("feedback", "The rest"),
            number("total", "direct + feedback"),
            number("percent_of_gdp", "The total, of the parent's GDP"),
            text("parent", "The scenario's parent"),
        ),
    ),
    """SELECT base_year, scenario, year, item, direct, value - parent_value - direct AS feedback,
        value - parent_value AS total, 100 * (value - parent_value) / parent_gdp AS percent_of_gdp, parent
    FROM main.direct_effects JOIN main.public_finances USING (base_year, scenario, year, item)""",
)
