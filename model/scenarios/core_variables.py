"""The variables of prices, structure and volumes, and the list of all that the stages read."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from modis.model.accounts.supply_use import EXPORTS, HOUSEHOLD_GROUPS, NPISH, STOCKS
from modis.model.basics.arrays import Array
from modis.model.basics.codes import Groups, Vocabulary
from modis.model.basics.errors import Faults, unknown
from modis.model.basics.settings import setting
from modis.model.prices.price_classes import FIXED, SIDELINE
from modis.model.production.purchases import basic_volume
from modis.model.production.structure import base_market_shares
from modis.model.scenarios.calibration import Calibration
from modis.model.scenarios.emission_variables import emission_variables
from modis.model.scenarios.fiscal_variables import fiscal_variables, newer
from modis.model.scenarios.variables import Key, Lock, Variable, axes

_OF_PRICES = (
    "wage_rate", "markup", "import_price", "export_price", "domestic_price", "product_tax_rate", "vat_refund",
    "employer_contribution_rate", "exchange_rate", "carbon_price",
)  # fmt: skip


def list_variables(model: Calibration) -> dict[str, Variable]:
    variables = [
        *_prices_and_costs(model),
        *_trends(model),
        *_structure(model),
        *_volumes(model),
        *_parameters(model),
        *fiscal_variables(model),
        *emission_variables(model),
        *_overrides(model),
    ]
    if FIXED in model.formation.classes:
        fixed = Lock(np.array(True), "MODIS I has no prices; choose another model in modis.toml")
        variables = [replace(each, locks=(fixed,)) if each.name in _OF_PRICES else each for each in variables]
    return {variable.name: variable for variable in variables}


def _prices_and_costs(model: Calibration) -> list[Variable]:
    economy, formation = model.economy, model.formation
    accounts = economy.accounts
    commodity, sector = ("commodity", accounts.commodities), ("sector", accounts.sectors)
    n, m = np.ones(len(accounts.commodities)), np.ones(len(accounts.sectors))
    in_government = Lock(
        economy.is_government,
        "it is a government sector, whose inputs are set by government_purchases and government_employment; "
        "to make it a market sector, list the others under government.sectors in modis.toml",
    )
    to_regulate = 'to set it, make its class "regulated" under prices.classes in modis.toml'
    price_locks = tuple(
        Lock(
            np.array(formation.classes) == price_class, f"its price is {price_class} and follows {what}; {to_regulate}"
        )
        for price_class, what in (
            ("cost_determined", "costs"),
            ("exposed", "import_price, or export_price where nothing is imported"),
            ("partly_exposed", "the world price and costs"),
        )
    )
    price_locks += (Lock(np.array(formation.classes) == SIDELINE, "it has the prices of the sectors that make it"),)
    one_price = Lock(
        (formation.by_sector is not None) & ((formation.world_weight == 0) | formation.follows_imports),
        "a sector has one price, at home and abroad; make its main commodity regulated, and set domestic_price",
    )
    sets_a_price = formation.passed_on(np.eye(len(m))).any(axis=1)
    no_markup = Lock(
        ~sets_a_price | economy.is_government,
        "the sector takes its prices, so its surplus is a residual; to let it set them, make its commodity "
        '"cost_determined" under prices.classes in modis.toml',
    )
    import_locks = (
        Lock(~economy.is_produced[:, None], "it is not made at home, so all of it is imported"),
        Lock(
            model.closure.balanced_by("imports")[:, None],
            "its imports are the residual; choose another under production.given in modis.toml",
        ),
    )
    no_input = Lock(accounts.inputs == 0, "the sector uses none of it in the base year, so an index has no effect")

    def index(
        name: str, meaning: str, keys: tuple[Key, ...], base: Array, *locks: Lock, nominal: bool = False
    ) -> Variable:
        return Variable(name, meaning, "index", keys, base, nominal, locks=locks, positive=True)

    def abroad(price: Variable) -> Variable:
        return replace(price, nominal=True, follows="currency")

    return [
        index("price_level", "Multiplies every nominal path", (), np.ones(())),
        index("population", "Mean population", (), np.ones(())),
        Variable(
            "wage_rate", "Wages per employee", "index", axes(sector), m, True, positive=True, shares=model.incomes.wages
        ),
        replace(
            index("productivity", "Gross output per employee", axes(sector), m, in_government),
            shares=accounts.wage_costs * economy.follows_output,
        ),
        Variable(
            "markup",
            "Gross profit per unit, relative to unit labour cost",
            "index",
            axes(sector),
            m,
            locks=(no_markup,),
            lowest=0,
        ),
        replace(
            index("exchange_rate", "Multiplies world prices; up is a weaker currency", (), np.ones(())),
            usual=model.has_finances,
        ),
        abroad(index("import_price", "Basic price of imports", axes(commodity), n)),
        abroad(index("export_price", "Basic price of home-made exports", axes(commodity), n, one_price)),
        index(
            "domestic_price",
            "A regulated basic price on the home market",
            axes(commodity),
            n,
            *price_locks,
            nominal=True,
        ),
        Variable(
            "import_share",
            "Imported part of a purchase, at basic prices",
            "per cent",
            axes(commodity, ("purchaser", accounts.purchasers)),
            100 * economy.import_share,
            locks=import_locks,
            lowest=0,
            highest=100,
            usual=basic_volume(economy, economy.purchases) != 0,
        ),
        Variable(
            "input_coefficient",
            "Input per unit of output",
            "index",
            axes(commodity, sector),
            np.outer(n, m),
            locks=(in_government, no_input),
            lowest=0,
        ),
    ]


def _trends(model: Calibration) -> list[Variable]:
    def index(name: str, meaning: str, follows: str = "") -> Variable:
        followed = follows * model.has_finances
        return Variable(name, meaning, "index", (), np.ones(()), follows=followed, locks=newer(model), positive=True)

    return [
        index("old_population", "Those of 65 and over. It follows the population", "population"),
        index("potential_output", "Multiplies what the labour force and trend productivity give"),
        index("labour_force", "The employed and the unemployed"),
        index("participation", "Multiplies the labour force, but leaves the trend alone"),
        index("trend_productivity", "Behind potential output and the trend. It follows productivity", "productivity"),
    ]


def _structure(model: Calibration) -> list[Variable]:
    economy, activities = model.economy, model.economy.activities
    keys = (
        Key(Vocabulary("commodity", economy.accounts.commodities), 0, activities.commodity),
        Key(Vocabulary("sector", economy.accounts.sectors), 0, activities.sector),
    )
    locks = (
        Lock(np.array(model.formation.by_sector is not None), "a table of sectors by sectors has no market shares"),
        Lock(np.bincount(activities.commodity)[activities.commodity] == 1, "no other activity makes the commodity"),
    )
    return [
        Variable(
            "market_share",
            "A sector's part of a commodity that is made as a main product; the others share the rest",
            "per cent",
            keys,
            base_market_shares(economy),
            locks=locks,
            overrides=True,
            hint="; a by-product has none, so lower activities.threshold in modis.toml",
        ),
        Variable(
            "new_technology",
            "A new activity's part of the output of the one that it replaces",
            "per cent",
            axes(("technology", activities.new.names)),
            np.zeros(len(activities.new.names)),
            lowest=0,
            highest=100,
            hint="; define one under activities.new in modis.toml",
        ),
    ]


def _volumes(model: Calibration) -> list[Variable]:
    economy, closure = model.economy, model.closure
    accounts, purchases = economy.accounts, economy.purchases
    commodity, sector = ("commodity", accounts.commodities), ("sector", accounts.sectors)
    visitors = accounts.visitors
    residual = "it is the residual of a given production; choose another under production.given in modis.toml"

    def volume(
        name: str, meaning: str, keys: tuple[Key, ...], base: Array, *locks: Lock, lowest: float = -np.inf
    ) -> Variable:
        return Variable(
            name, meaning, "volume", keys, base, locks=locks, lowest=lowest, usual=base.ndim == 1 or base != 0
        )

    return [
        volume(
            "exports",
            "Exports; foreigners' consumption is an item too",
            axes(("commodity", accounts.commodities + visitors)),
            np.append(purchases[:, EXPORTS], [accounts.foreigners] * len(visitors)),
            Lock(np.append(closure.balanced_by("exports"), np.zeros(len(visitors), dtype=bool)), residual),
        ),
        volume(
            "stock_change",
            "Change in stocks",
            axes(commodity),
            purchases[:, STOCKS],
            Lock(closure.balanced_by("stocks"), residual),
        ),
        volume(
            "production",
            "Given home production, at basic prices",
            axes(commodity),
            accounts.make.sum(axis=1),
            Lock(
                closure.balanced_by(""),
                "it follows demand; to make it given, name its residual (stocks, imports, exports or inputs) under "
                "production.given in modis.toml",
            ),
            lowest=0,
        ),
        volume("npish_consumption", "Consumption of non-profit institutions", axes(commodity), purchases[:, NPISH]),
        volume("investment", "Gross fixed investment", axes(commodity, sector), model.capital.investment),
        volume(
            "consumption_constant",
            "Addition to the constant of the consumption function",
            (),
            np.zeros(()),
            Lock(np.array(model.consumption.is_given), "consumption is given; set household_consumption"),
        ),
    ]


def _parameters(model: Calibration) -> list[Variable]:
    """The consumption function's. Its constant moves with them, so that they only act on changes from the base year."""
    consumption = model.consumption
    locks = (Lock(np.array(consumption.is_given), "consumption is given; set household_consumption"),)
    items, groups = axes(("consumption item", consumption.items)), axes(("household group", HOUSEHOLD_GROUPS))
    lag, propensities = np.array(100 * consumption.lag), 100 * consumption.propensities
    return [
        Variable(
            "consumption_lag",
            "The weight of last year's consumption",
            "per cent",
            (),
            lag,
            locks=locks,
            lowest=0,
            highest=100,
        ),
        Variable(
            "propensity_to_consume",
            "In the first year",
            "per cent",
            groups,
            propensities,
            locks=locks,
            lowest=0,
            highest=100,
        ),
        Variable(
            "engel_elasticity",
            "Before they are rescaled to average one",
            "index",
            items,
            np.ones(len(consumption.items)),
            locks=locks,
            positive=True,
        ),
        Variable(
            "price_response", "Substitution between consumption items", "index", (), np.ones(()), locks=locks, lowest=0
        ),
    ]


def _overrides(model: Calibration) -> list[Variable]:
    consumption = model.consumption
    return [
        Variable(
            "household_consumption",
            "Residents' consumption of an item",
            "volume",
            axes(("consumption item", consumption.items)),
            consumption.volume,
            overrides=True,
            replaced=consumption.is_given,
        ),
        Variable(
            "depreciation",
            "A sector's depreciation",
            "volume",
            axes(("sector", model.economy.accounts.sectors)),
            model.capital.base_depreciation,
            overrides=True,
        ),
    ]


def check_groups(variables: Iterable[Variable], groups: Groups) -> None:
    vocabularies = [key.vocabulary for variable in variables for key in variable.keys]
    every = sorted({code for vocabulary in vocabularies for code in vocabulary.codes})
    faults = Faults()
    for name, members in groups.items():
        place = setting(f"groups.{name}")
        if name == "*" or ":" in name or any(vocabulary.get(name) is not None for vocabulary in vocabularies):
            faults.add(f"{place}: a group cannot have the name of a code, or * or : in its name")
        for member in members:
            if all(vocabulary.get(member) is None for vocabulary in vocabularies):
                faults.add(f"{place}: {unknown('code', member, every)}")
    faults.stop_if_any()
