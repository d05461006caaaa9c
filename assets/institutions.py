from collections.abc import Callable

import numpy as np

from modis.assets.stage import Outcome, stage
from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS, HOUSEHOLDS
from modis.model.basics.arrays import Array, denoised, ratio
from modis.model.basics.assumptions import CapitalAssumptions, TaxAssumptions, VolumeAssumptions
from modis.model.incomes.base_budget import ACCOUNTS, WORLD, Budget
from modis.model.incomes.government_purchases import COLLECTORS, Programmes
from modis.model.incomes.income_shares import GROUPS, OWNERS, STATE, Incomes
from modis.model.incomes.production_accounts import SectorAccounts
from modis.model.outcomes import winners_and_losers as gains
from modis.model.outcomes.current_prices import Values
from modis.model.outcomes.government_accounts import PURPOSE_ITEMS, Amounts, by_purpose, in_current_prices
from modis.model.outcomes.income_groups import IncomeGroups
from modis.model.outcomes.institutions import (
    TAX_ITEMS,
    Institutions,
    collected,
)
from modis.model.outcomes.winners_and_losers import ParentHouseholds
from modis.model.production.economy import Economy
from modis.model.quantities.quantities import Quantities
from modis.model.taxes.tax_schedules import Schedules
from modis.warehouse import tables
from modis.warehouse.columns import Table
from modis.warehouse.households import WINNERS_AND_LOSERS
from modis.warehouse.rows import Listed, Rows, crossed, flat

INSTITUTIONS = (*OWNERS, "rest_of_world")
_BALANCES = ("disposable_income", "consumption", "saving", "depreciation", "fixed_investment", "net_lending")


@stage()
def institutions(
    economy: Economy,
    incomes: Incomes,
    programmes: Programmes,
    budget: Budget,
    quantities: Quantities,
    values: Values,
    sectors: SectorAccounts,
    given: VolumeAssumptions,
    capital: CapitalAssumptions,
    schedules: Schedules,
    rules: TaxAssumptions,
    groups: IncomeGroups,
    parents: ParentHouseholds,
    result: Institutions,
) -> Outcome:
    """Income and capital accounts of households, corporations, government and the rest of the world."""
    items = {name: _consolidated(amounts) for name, amounts in result.items.items()}

    def volumes() -> Amounts:
        invested = incomes.investment_shares[STATE] * capital.investment.each(lambda matrix: matrix.sum(axis=0))
        labour = economy.accounts.wage_costs * quantities.flows.production.labour
        return (
            labour,
            sectors.inputs_volume,
            sectors.output_volume,
            sectors.non_market_volume,
            invested,
            quantities.flows.final,
        )

    views: dict[Table, Callable[[], Rows | Listed]] = {
        tables.INSTITUTION_ACCOUNTS: lambda: Rows(
            crossed(institution=INSTITUTIONS, item=list(items)), {"value": _stacked(items)}
        ),
        tables.NET_LENDING: lambda: Rows({"institution": INSTITUTIONS}, {"value": items["net_lending"]}),
        tables.HOUSEHOLD_ACCOUNTS: lambda: _households(result),
        tables.GOVERNMENT_BUDGET: lambda: _budget(budget, result),
        tables.GOVERNMENT_PURPOSES: lambda: _purposes(
            economy,
            programmes,
            quantities,
            given,
            (in_current_prices(sectors, result.state_investment, values), volumes()),
        ),
        tables.TAXES: lambda: _taxes(budget, result),
    }
    if groups.names:
        views[WINNERS_AND_LOSERS] = lambda: _winners_and_losers(
            groups, parents, gains.incomes_by_group(groups, incomes, schedules, rules, result), values, economy
        )
    return Outcome(tables=views)


def _winners_and_losers(
    groups: IncomeGroups, parents: ParentHouseholds, by_group: Array, values: Values, economy: Economy
) -> Listed:
    changes = denoised(
        gains.changes(parents, by_group, values.final_prices[..., HOUSEHOLDS, :]), economy.accounts.gdp / 1000
    )
    shares = (
        100 * ratio(changes, whole[..., None, :], np.nan) for whole in (parents.disposable, gains.spending(parents))
    )
    figures, missing = np.stack([changes, *shares], axis=-1), gains.why_missing(groups)
    return Listed(
        [
            [
                (economy.accounts.year + t, g + 1, groups.names[g], gains.ITEMS[i], *own[t, i, g].tolist(), missing[i])
                for t, g, i in np.ndindex(len(own) * int(has_parent[0]), len(groups.names), len(gains.ITEMS))
            ]
            for own, has_parent in zip(figures, parents.has_parent, strict=True)
        ]
    )


def _consolidated(amounts: Array) -> Array:
    government = amounts[..., ACCOUNTS].sum(axis=-1, keepdims=True)
    return np.concatenate([amounts[..., : ACCOUNTS.start], government, amounts[..., WORLD:]], axis=-1)


def _stacked(items: dict[str, Array]) -> Array:
    return flat(np.stack(list(items.values()), axis=-1))


def _households(result: Institutions) -> Rows:
    names = (
        "wages",
        "operating_surplus",
        "property_income",
        "transfers",
        "other_transfers",
        "direct_taxes",
        *_BALANCES,
    )
    items = {name: result.items[name][..., GROUPS] * (-1 if name == "direct_taxes" else 1) for name in names}
    return Rows(crossed(household_group=HOUSEHOLD_GROUPS, item=names), {"value": _stacked(items)})


def _budget(budget: Budget, result: Institutions) -> Rows:
    """On a cash basis the accounts have the taxes paid, and the tax collectors have what is still owed."""
    names = (*TAX_ITEMS, "operating_surplus", "property_income", "other_transfers", "transfers", *_BALANCES)
    names += ("capital_transfers",) * ("capital_transfers" in result.items)
    accrued = {name: result.items[name][..., ACCOUNTS] * (-1 if name == "transfers" else 1) for name in names}
    accrued |= {name: result.purposes_by_account[..., PURPOSE_ITEMS.index(name), :] for name in PURPOSE_ITEMS[:4]}
    paid = accrued | {name: collected(budget, result.revenue.paid, name) for name in TAX_ITEMS}
    ahead = np.sum([paid[name] - accrued[name] for name in TAX_ITEMS], axis=0)
    paid |= {name: accrued[name] + ahead for name in ("disposable_income", "saving", "net_lending")}
    change = ahead.sum(axis=-1, keepdims=True)
    balance = change.cumsum(axis=1)
    keys = crossed(account=budget.accounts, item=list(accrued))
    return Rows(
        {"account": [*keys["account"], COLLECTORS, COLLECTORS], "item": [*keys["item"], "net_lending", "balance"]},
        {
            "accrued": np.concatenate([_stacked(accrued), 0 * change, balance], axis=-1),
            "paid": np.concatenate([_stacked(paid), -change, balance], axis=-1),
        },
    )


def _purposes(
    economy: Economy,
    programmes: Programmes,
    quantities: Quantities,
    given: VolumeAssumptions,
    amounts: tuple[Amounts, Amounts],
) -> Rows:
    sectors, commodities = programmes.sectors, programmes.commodities
    lines = [*zip(sectors.accounts + commodities.accounts, sectors.purposes + commodities.purposes, strict=True)]
    in_use = np.concatenate([economy.is_government[sectors.code], np.ones(len(commodities.code), dtype=bool)])
    pairs = sorted({line for line, used in zip(lines, in_use, strict=True) if used})
    pair = np.array([pairs.index(line) if used else 0 for line, used in zip(lines, in_use, strict=True)])
    current, constant = (
        flat(by_purpose(economy, programmes, quantities, given, each, np.eye(len(pairs))[pair]).swapaxes(-1, -2))
        for each in amounts
    )
    keys = crossed(pair=pairs, item=PURPOSE_ITEMS)
    accounts, purposes = zip(*keys["pair"], strict=True)
    return Rows(
        {"account": accounts, "purpose": purposes, "item": keys["item"]},
        {"current_value": current, "constant_value": constant},
    )


def _taxes(budget: Budget, result: Institutions) -> Rows:
    ledger = budget.ledger
    tax, account = np.nonzero(ledger.accounts)
    keys = {
        "tax": [ledger.names[i] for i in tax],
        "kind": [ledger.kinds[i] for i in tax],
        "account": [budget.accounts[i] for i in account],
    }
    shares = ledger.accounts[tax, account]
    return Rows(
        keys, {"accrued": result.revenue.accrued[..., tax] * shares, "paid": result.revenue.paid[..., tax] * shares}
    )
