"""SUT-RAS: the prior scaled until each commodity and each sector balances, and every total is met.

    supply + imports + margins + net taxes = use                         for each commodity
    output = inputs + wage costs + net production taxes + surplus        for each sector

Incomes are cells like the others, so a sector whose own totals are not known keeps about its structure.
"""

from dataclasses import replace

import numpy as np

from modis.model.accounts.supply_use import HOUSEHOLDS, STOCKS, Accounts
from modis.model.basics.arrays import Array, ratio
from modis.model.basics.entropy import Fit
from modis.model.basics.errors import listing
from modis.model.preliminary.items import item
from modis.model.preliminary.totals import Totals
from modis.model.series.industries import slack_of
from modis.model.series.setting_aside import Unmet

# GRAS keeps each cell's sign. What can change it is a cell of each sign, this share of supply or output in size.
LEEWAY = 0.01
_INCOMES = ("wage_costs", "production_taxes", "surplus")
_DERIVED = ("gdp", "net_exports", "net_product_taxes", "net_production_taxes")  # totals that cannot be set aside
_OF_CELLS = {
    "net_product_taxes": "net_taxes",
    "net_production_taxes": "production_taxes",
    "wage_costs": "wage_costs",
    "output": "make",
}


def _two_sided(amounts: Array, leeway: Array) -> Array:
    return np.stack([np.maximum(amounts, 0) + leeway, np.minimum(amounts, 0) - leeway])


def fitted(prior: Accounts, totals: Totals) -> Accounts:
    fit = Fit({}, **_cells(prior, totals))
    _balance(fit, prior)
    named = _meet_totals(fit, prior, totals)
    solution = fit.solve()
    if not solution.is_met:
        strained = sorted(named, key=lambda name: -solution.strain[name])
        raise Unmet(
            f"the tables of {prior.year} cannot meet all the totals of {totals.year}; the series that strain them most "
            f"are {listing(strained[:3])}",
            next((name.split(" + ") for name in strained if name not in (*totals.kept, *_DERIVED)), ()),
        )
    cells = solution.blocks
    use = cells["use"].copy()
    use[:, STOCKS] = cells["stocks"].sum(axis=0)
    accounts = replace(
        prior,
        year=totals.year,
        make=cells["make"],
        imports=cells["imports"],
        margins=cells["margins"],
        net_taxes=cells["net_taxes"],
        use=use,
        foreigners=float(cells["foreigners"][0]),
        wage_costs=cells["wage_costs"],
        net_production_taxes=cells["production_taxes"].sum(axis=0),
    )
    return replace(accounts, non_market_output=prior.non_market_output * ratio(accounts.output, prior.output))


def _cells(prior: Accounts, totals: Totals) -> dict[str, Array]:
    use, stocks = prior.use.copy(), prior.use[:, STOCKS]
    use[:, STOCKS] = 0.0
    is_stocked = np.abs(stocks) > 1e-4 * np.abs(prior.supply)
    is_stocked = is_stocked if is_stocked.any() else prior.is_good | ~prior.is_good.any()
    surplus = prior.value_added - prior.wage_costs - prior.net_production_taxes
    of_taxes = LEEWAY * prior.wage_costs * ("net_production_taxes" in totals.values)
    return {
        "use": use,
        "stocks": _two_sided(stocks, LEEWAY * np.maximum(prior.supply, 0) * is_stocked),
        "foreigners": np.array([prior.foreigners]),
        "make": prior.make,
        "imports": prior.imports,
        "margins": prior.margins,
        "net_taxes": prior.net_taxes,
        "wage_costs": prior.wage_costs,
        "production_taxes": _two_sided(prior.net_production_taxes, np.abs(of_taxes)),
        "surplus": _two_sided(surplus, LEEWAY * prior.output),
    }


def _balance(fit: Fit, prior: Accounts) -> None:
    commodity, sector = np.arange(len(prior.commodities)), np.arange(len(prior.sectors))
    supplied = dict.fromkeys(("imports", "margins", "net_taxes"), (commodity, 1.0))
    fit.balances(
        [f"commodity {code}" for code in prior.commodities],
        make=(commodity[:, None], 1.0),
        use=(commodity[:, None], -1.0),
        stocks=(commodity, -1.0),
        **supplied,
    )
    purchaser = np.arange(len(prior.purchasers))
    is_sector = purchaser < len(purchaser) + HOUSEHOLDS
    fit.balances(
        [f"sector {code}" for code in prior.sectors],
        make=(sector, 1.0),
        use=(purchaser * is_sector, -1.0 * is_sector),
        **dict.fromkeys(_INCOMES, (sector, -1.0)),
    )
    fit.total("margins", 0.0, margins=1.0)


def _meet_totals(fit: Fit, prior: Accounts, totals: Totals) -> list[str]:
    """Returns the names of the series."""
    for name, value in totals.values.items():
        if name in _OF_CELLS:
            fit.total(name, value, **{_OF_CELLS[name]: 1.0})
        else:
            cells = item(name, prior)
            stocks = cells.use[:, STOCKS]
            fit.total(name, value, use=cells.use, stocks=stocks, foreigners=cells.foreigners, imports=cells.imports)
    blocks = {"value_added": _INCOMES, "output": ("make",), "wage_costs": ("wage_costs",)}
    for subject, groups in totals.groups.items():
        for group in groups:
            weights = dict.fromkeys(blocks[subject], group.members)
            fit.total(group.name, group.value, slack_of(group, totals.year), **weights)
    return [*totals.values, *(group.name for groups in totals.groups.values() for group in groups)]
