"""The prior of the update: the old tables, moved to the new year's volumes and then to its prices.

GRAS alone would change a sector's output and leave its inputs. Leontief's two models keep the technology, so that
GRAS has only what they miss to spread.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.layers import Layers
from modis.model.accounts.supply_use import EXPORTS, GOVERNMENT, HOUSEHOLDS, INVESTMENT, NPISH, Accounts
from modis.model.basics.arrays import NOISE, Array, Mask, ratio
from modis.model.basics.entropy import Fit
from modis.model.preliminary.items import item
from modis.model.preliminary.totals import Totals
from modis.model.series.industries import slack_of

# The totals overlap, and chain-linked volumes do not add up. So each may miss, as a cell of this share of it would.
# A deflator has causes that the model lacks, such as tax rates. Wage rates differ less between sectors than surplus.
SLACK_OF_INCOMES, SLACK_OF_DEFLATORS, GIVE_OF_WAGES = 0.05, 0.5, 0.25
SMALLEST_GROWTH = 0.05
_USES = {
    HOUSEHOLDS: ("household_consumption", "private_consumption"),
    NPISH: ("private_consumption",),
    GOVERNMENT: ("government_consumption",),
    INVESTMENT: ("fixed_investment", "gross_investment"),
    EXPORTS: ("exports",),
}


@dataclass(frozen=True)
class Tables:
    accounts: Accounts
    layers: Layers


@dataclass(frozen=True)
class PriceIndices:
    """Since the year of the old tables."""

    output: Array  # (m,)
    imports: Array  # (n,)
    use: Array  # (n, k)
    margins: float
    taxes: float
    wage_costs: Array  # (m,), per unit of output


def at_new_volumes(old: Tables, totals: Totals) -> Tables:
    """Final uses grow as their totals do, and output follows with fixed coefficients and import shares."""
    accounts, layers = old.accounts, old.layers
    growth = np.full(accounts.use.shape, _growth(accounts, totals, "gdp"))
    for column, names in _USES.items():
        growth[:, column] = _growth(accounts, totals, *names)
    for name, rows in (("goods_exports", accounts.is_good), ("services_exports", ~accounts.is_good)):
        if {name, "exports"} <= totals.volumes.keys():
            growth[rows, EXPORTS] *= totals.volumes[name] / totals.volumes["exports"]
    of_sectors = _sector_growth(old, growth, totals)
    growth[:, :HOUSEHOLDS] = of_sectors
    moved = Layers(*(layer * growth for layer in vars(layers).values()))
    imports = moved.imported.sum(axis=1)
    if "imports" in totals.values or "imports" in totals.volumes:
        imports = imports * ratio(accounts.imports.sum() * _growth(accounts, totals, "imports"), imports.sum(), 1.0)
    grown = replace(
        accounts,
        make=accounts.make * of_sectors,
        imports=imports,
        margins=accounts.margins * ratio(np.abs(moved.margins).sum(axis=1), np.abs(layers.margins).sum(axis=1), 1.0),
        net_taxes=accounts.net_taxes
        * ratio(np.abs(moved.net_taxes).sum(axis=1), np.abs(layers.net_taxes).sum(axis=1), 1.0),
        use=accounts.use * growth,
        foreigners=accounts.foreigners * totals.volumes.get("services_exports", _growth(accounts, totals, "exports")),
        wage_costs=accounts.wage_costs * of_sectors,
        net_production_taxes=accounts.net_production_taxes * of_sectors,
        non_market_output=accounts.non_market_output * of_sectors,
    )
    return Tables(grown, moved)


def general_price(totals: Totals) -> float:
    """What a price does when nothing else is known of it."""
    names = ("private_consumption", "consumer_prices", "gdp")
    return next((totals.prices[name] for name in names if name in totals.prices), 1.0)


def _growth(accounts: Accounts, totals: Totals, *names: str) -> float:
    """By the first of these series that is known. A revision of its level counts as volume."""
    for name in (*names, "gdp"):
        if name in totals.values and (before := item(name, accounts).of(accounts)) > 0:
            return totals.values[name] / totals.prices.get(name, general_price(totals)) / before
        if name in totals.volumes:
            return totals.volumes[name]
    return 1.0


def _market_shares(accounts: Accounts) -> Array:
    """(n, m): each sector's share of a commodity's home production."""
    return ratio(accounts.make, accounts.make.sum(axis=1, keepdims=True))


def _coefficients(tables: Tables) -> Array:
    """(m, m): what a unit of the column's output takes of the row's."""
    home_made = (tables.layers.basic - tables.layers.imported)[:, :HOUSEHOLDS]
    return _market_shares(tables.accounts).T @ ratio(home_made, tables.accounts.output)


def _sector_growth(old: Tables, growth: Array, totals: Totals) -> Array:
    """output = coefficients @ output + final demand; then each industry of the series is scaled to its own volume."""
    accounts = old.accounts
    final = ((old.layers.basic - old.layers.imported) * growth)[:, HOUSEHOLDS:].sum(axis=1)
    output = np.linalg.solve(np.eye(len(accounts.sectors)) - _coefficients(old), final @ _market_shares(accounts))
    factor = np.maximum(ratio(output, accounts.output, 1.0), SMALLEST_GROWTH)
    factor *= _growth(accounts, totals, "gdp") * accounts.value_added.sum() / (factor @ accounts.value_added)
    for subject, size in (("value_added", accounts.value_added), ("output", accounts.output)):
        for group in totals.groups[subject]:
            reached = (factor * size)[group.members].sum()
            if group.price > 0 and reached > 0 and group.value > 0:
                factor[group.members] *= group.value / group.price / reached
    return factor


class _CostModel:
    """Prices as linear functions of the primary costs: wage costs, surplus, imports and taxes on products.

        sector's price = coefficients' @ sector's price + (imported inputs + taxes + wage costs + surplus) / output

    Each function returns weights on those four, whose cells are in current prices.
    """

    def __init__(self, volumes: Tables) -> None:
        accounts, layers = volumes.accounts, volumes.layers
        self._accounts, self._layers, self._shares = accounts, layers, _market_shares(accounts)
        self._system = np.eye(len(accounts.sectors)) - _coefficients(volumes)
        self.imports = np.abs(layers.imported).sum(axis=1)
        self.taxes = np.abs(layers.net_taxes).sum(keepdims=True)[0]
        self.surplus = accounts.value_added - accounts.wage_costs
        supplied = np.maximum(-accounts.margins, 0)
        self._margin_mix = ratio(supplied, supplied.sum())

    def _weights(self, of_output: Array, of_imports: Array | float, of_taxes: float) -> dict[str, Array]:
        """For a value with these amounts of each sector's output, of each import and of taxes, at the old prices."""
        layers = self._layers
        needed = ratio(np.linalg.solve(self._system, of_output), self._accounts.output)
        return {
            "wage_costs": needed,
            "surplus": needed,
            "imports": ratio(layers.imported[:, :HOUSEHOLDS] @ needed + of_imports, self.imports),
            "taxes": ratio(layers.net_taxes[:, :HOUSEHOLDS].sum(axis=0) @ needed + of_taxes, self.taxes),
        }

    def of_item(self, name: str) -> tuple[dict[str, Array], float]:
        """And the item's volume. Foreigners' purchases have the price of what they are counted with."""
        layers, cells = self._layers, item(name, self._accounts)
        basic, imported, margins, taxes = ((layer * cells.use).sum(axis=1) for layer in vars(layers).values())
        is_service = self._accounts.margins < 0
        home_made = basic - imported + margins * is_service + self._margin_mix * margins[~is_service].sum()
        imported = imported + cells.imports * layers.imported.sum(axis=1)
        volume = home_made.sum() + imported.sum() + taxes.sum()
        return self._weights(home_made @ self._shares, imported, taxes.sum()), float(volume)

    def of_sectors(self, subject: str, members: Mask) -> dict[str, Array]:
        """Their output, value added or wage costs."""
        if subject == "output":
            return self._weights(members * self._accounts.output, 0.0, 0.0)
        ones = members.astype(np.float64)
        return {"wage_costs": ones, "surplus": ones * (subject == "value_added")}

    def indices(self, cells: dict[str, Array], general: float) -> PriceIndices:
        accounts, layers = self._accounts, self._layers
        imports, taxes = (
            ratio(cells["imports"], self.imports, general),
            float(ratio(cells["taxes"], self.taxes, general)[0]),
        )
        primary = imports @ layers.imported + taxes * layers.net_taxes.sum(axis=0)
        costs = primary[:HOUSEHOLDS] + cells["wage_costs"] + cells["surplus"]
        output = np.linalg.solve(self._system.T, ratio(costs, accounts.output, general))
        output = np.where(output > 0, output, general).astype(np.float64)
        home = np.where(accounts.make.any(axis=1), self._shares @ output, imports)
        margins = float(self._margin_mix @ home) if self._margin_mix.any() else general
        sizes = np.abs([layers.basic - layers.imported, layers.imported, layers.net_taxes])
        paid = np.where(accounts.margins[:, None] > 0, np.abs(layers.margins), 0.0)
        value = sizes[0] * home[:, None] + sizes[1] * imports[:, None] + sizes[2] * taxes + paid * margins
        use = ratio(value, sizes.sum(axis=0) + paid, home[:, None])
        return PriceIndices(
            output.astype(np.float64),
            imports,
            use,
            margins,
            taxes,
            ratio(cells["wage_costs"], accounts.wage_costs, general),
        )


def new_prices(volumes: Tables, totals: Totals) -> PriceIndices:
    """The primary costs nearest to the general price that give the series' deflators and incomes.

    A rise in the price of exports thus falls on the sectors that export, and most on their surplus.
    """
    accounts, model, general = volumes.accounts, _CostModel(volumes), general_price(totals)
    fit = Fit(
        {"wage_costs": GIVE_OF_WAGES},
        wage_costs=general * accounts.wage_costs,
        surplus=general * model.surplus,
        imports=general * model.imports,
        taxes=general * model.taxes,
    )

    def nearly(name: str, value: float, slack: float, weights: Mapping[str, Array | float]) -> None:
        fit.total(name, value, abs(slack) + NOISE * accounts.gdp, **weights)

    deflators = _deflators(totals)
    for name, price in deflators.items():
        weights, volume = model.of_item(name)
        nearly(name, price * volume, SLACK_OF_DEFLATORS * volume, weights)
    taxes = totals.values["net_product_taxes"]
    incomes: dict[str, tuple[float, Mapping[str, Array | float]]] = {
        "net_product_taxes": (taxes, {"taxes": ratio(volumes.layers.net_taxes.sum(), model.taxes)}),
        "value_added": (totals.values["gdp"] - taxes, {"wage_costs": 1.0, "surplus": 1.0}),
    }
    if "wage_costs" in totals.values:
        incomes["wage_costs"] = totals.values["wage_costs"], {"wage_costs": 1.0}
    if "net_exports" in totals.values:
        incomes["net_exports"] = totals.values["net_exports"], model.of_item("net_exports")[0]
    for name, (value, on_costs) in incomes.items():
        nearly(name, value, SLACK_OF_INCOMES * value, on_costs)
    for subject, groups in totals.groups.items():
        for group in groups:
            slack = SLACK_OF_INCOMES * group.value + slack_of(group, totals.year)
            nearly(group.name, group.value, slack, model.of_sectors(subject, group.members))
    return _with_deflators(model.indices(fit.solve().blocks, general), accounts, deflators)


def _deflators(totals: Totals) -> dict[str, float]:
    """Of the uses and of imports. Consumer prices stand in for that of consumption."""
    deflators = {name: price for name, price in totals.prices.items() if name not in ("gdp", "consumer_prices")}
    if "consumer_prices" in totals.prices and not {"private_consumption", "household_consumption"} & deflators.keys():
        deflators["private_consumption"] = totals.prices["consumer_prices"]
    return deflators


def _with_deflators(prices: PriceIndices, volumes: Accounts, deflators: dict[str, float]) -> PriceIndices:
    """Each final use, and imports, scaled to its own deflator."""
    use, imports = prices.use.copy(), prices.imports
    for column, names in _USES.items():
        if name := next((each for each in names if each in deflators), None):
            bought = np.abs(volumes.use[:, column])
            use[:, column] *= ratio(deflators[name] * bought.sum(), bought @ use[:, column], 1.0)
    if "imports" in deflators:
        imports = imports * ratio(deflators["imports"] * volumes.imports.sum(), volumes.imports @ imports, 1.0)
    return replace(prices, use=use, imports=imports)


def at_prices(accounts: Accounts, prices: PriceIndices, power: float = 1.0) -> Accounts:
    """The tables multiplied by the indices, or divided where `power` is -1. They need not balance."""
    use, output = prices.use**power, prices.output**power
    bought = np.abs(accounts.use)
    return replace(
        accounts,
        make=accounts.make * output,
        imports=accounts.imports * prices.imports**power,
        margins=accounts.margins * prices.margins**power,
        net_taxes=accounts.net_taxes * prices.taxes**power,
        use=accounts.use * use,
        foreigners=accounts.foreigners * float(ratio((bought * use)[:, HOUSEHOLDS].sum(), bought[:, HOUSEHOLDS].sum())),
        wage_costs=accounts.wage_costs * prices.wage_costs**power,
        net_production_taxes=accounts.net_production_taxes * prices.taxes**power,
        non_market_output=accounts.non_market_output * output,
    )
