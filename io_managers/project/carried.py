"""Writing the inputs that a rebasing carries forward, as tables in the project's own format."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from modis.io_managers.readers.households import ALL_SPENDING, INCOME
from modis.io_managers.readers.own_format import LISTS
from modis.model.accounts.supply_use import HOUSEHOLD_GROUPS, Accounts
from modis.model.basics.arrays import Array, Codes
from modis.model.history.supplements import Carried, Supplements
from modis.model.incomes.base_direct_taxes import PAYERS
from modis.model.incomes.government_purchases import Division
from modis.model.incomes.income_shares import OWNERS, TRANSACTIONS
from modis.model.taxes.income_distribution import TAX_CLASSES
from modis.model.taxes.tax_definitions import Named

Rows = list[Sequence[object]]


def as_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """NaN and infinity are empty cells. Figures keep the 15 digits that a spreadsheet keeps."""

    def cell(value: object) -> object:
        return (f"{value:.15g}" if np.isfinite(value) else "") if isinstance(value, float) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([cell(value) for value in row] for row in rows)
    return text.getvalue().encode()


def carried_files(rolled: Supplements, wanted: Carried, accounts: Accounts, remark: str) -> dict[str, bytes]:
    tables = _tables(rolled, accounts)
    files = {f"{name}.csv": tables[name]() for name in wanted.inputs}
    if "vintages" in wanted.inputs:
        files["past_growth.csv"] = _column("sector", accounts.sectors, "past_growth", 100 * rolled.capital.past_growth)
    if "consumption_items" in wanted.inputs and (purposes := rolled.consumption.purposes):
        files["consumption_labels.csv"] = [
            ("consumption_item", "label"),
            *zip(purposes.codes, purposes.labels, strict=True),
        ]
    if "wage_shares.csv" in files and "surplus_shares.csv" in files:  # they are one table
        files["income_shares.csv"] = files.pop("wage_shares.csv") + files.pop("surplus_shares.csv")[1:]
    return {name: as_csv([[f"# {remark}"], *rows]) for name, rows in files.items() if len(rows) > 1}


def _list(name: str, rows: Iterable[Sequence[object]]) -> Rows:
    keys, figures = LISTS[name]
    return [(*keys, *figures), *rows]


def _column(key: str, codes: Codes, heading: str, values: Array) -> Rows:
    return [(key, heading), *((code, value) for code, value in zip(codes, values, strict=True) if not np.isnan(value))]


def _tables(rolled: Supplements, accounts: Accounts) -> dict[str, Callable[[], Rows]]:
    """By the input's name."""
    commodities, sectors = accounts.commodities, accounts.sectors
    known, capital, incomes, consumption = rolled.known, rolled.capital, rolled.incomes, rolled.consumption

    def matrix(name: str, columns: Codes, values: Array | None) -> Rows:
        rows = () if values is None else zip(commodities, values, strict=True)
        return [(name, *columns), *((code, *row) for code, row in rows if row.any())]

    def cells(name: str, amounts: Named, codes: Codes) -> Rows:
        listed = (amounts.values != 0) | (~amounts.values.any(axis=1, keepdims=True) & (np.arange(len(codes)) == 0))
        return _list(name, ((amounts.names[i], codes[j], amounts.values[i, j]) for i, j in np.argwhere(listed)))

    def by_name(name: str, amounts: Named | None) -> Rows:
        rows = zip(amounts.names, amounts.values, strict=True) if amounts else ()
        return _list(name, ((key, *row) for key, row in rows if not np.isnan(row).all()))

    def shares(income: str, values: Array) -> Rows:
        whole = np.pad(100 * values, ((0, len(OWNERS) - len(values)), (0, 0)))
        rows = zip(sectors, whole.T, strict=True)
        return _list("income_shares", ((code, income, *row) for code, row in rows if not np.isnan(row).any()))

    def purposes(name: str, lines: Division, codes: Codes) -> Rows:
        return _list(
            name, zip(lines.purposes, lines.accounts, (codes[i] for i in lines.code), 100 * lines.share, strict=True)
        )

    def distribution() -> Rows:
        each = incomes.distribution
        assert each is not None
        keys = ((HOUSEHOLD_GROUPS[g], TAX_CLASSES[c]) for g, c in zip(each.group, each.tax_class, strict=True))
        figures = np.column_stack([each.lower, each.upper, each.count, each.count * each.mean])
        return _list("income_distribution", ((*key, *row) for key, row in zip(keys, figures, strict=True)))

    def history() -> Rows:
        series = np.argwhere(capital.history.any(axis=0))
        return _list(
            "investment_history",
            (
                (accounts.year - 1 - back, sectors[j], commodities[capital.history_goods[i]], vintage[i, j])
                for i, j in series
                for back, vintage in enumerate(capital.history)
            ),
        )

    def known_inputs() -> Rows:
        return _list(
            "known_inputs",
            (
                (sectors[known.sector[a]], commodities[known.commodity[a]], commodities[i], known.coefficients[i, a])
                for i, a in np.argwhere(known.coefficients)
            ),
        )

    def emissions() -> Rows:
        data, emitters = rolled.emissions, (*sectors, "households")
        return _list(
            "emissions",
            (
                (emitters[j], data.gases[g], data.tonnes[g, j], data.heating[g] if j == len(sectors) else np.nan)
                for g, j in np.argwhere(~np.isnan(data.tonnes))
            ),
        )

    def budgets() -> Rows:
        each = rolled.households.budgets
        assert each is not None
        amounts = {**dict(zip(each.purposes, each.spending, strict=True)), ALL_SPENDING: each.total}
        amounts |= {} if np.isnan(each.income).any() else {INCOME: each.income}
        return _list(
            "household_budgets",
            ((group, purpose, own[g]) for g, group in enumerate(each.groups) for purpose, own in amounts.items()),
        )

    bridge = rolled.households.bridge
    items, taxes, flows = consumption.purposes, rolled.taxes, rolled.flows
    return {
        "known_inputs": known_inputs,
        "service_lives": lambda: _column("commodity", commodities, "service_life", capital.service_life),
        "investment_by_sector": lambda: matrix("investment", sectors, capital.investment),
        "vintages": history,
        "employer_contributions": lambda: _column(
            "sector", sectors, "wages", np.where(accounts.wage_costs == 0, 0.0, incomes.wages)
        ),
        "mixed_income": lambda: _column("sector", sectors, "mixed_income", incomes.mixed_income),
        "wage_shares": lambda: shares("wages", incomes.wage_shares),
        "surplus_shares": lambda: shares("operating_surplus", incomes.surplus_shares),
        "transfers": lambda: by_name("transfers", incomes.transfers),
        "income_distribution": distribution,
        "sector_accounts": lambda: by_name("sector_accounts", Named(TRANSACTIONS, incomes.sector_accounts)),
        "consumption_items": lambda: matrix("consumption", items.codes, items.purchases) if items else [],
        "foreigners_basket": lambda: _column("commodity", commodities, "foreigners", consumption.foreigners_basket),
        "previous_consumption": lambda: [("about", "value"), ("previous_consumption", consumption.previous_total)],
        "taxes_by_commodity": lambda: matrix("taxes", taxes.by_commodity.names, taxes.by_commodity.values.T),
        "sector_taxes": lambda: cells("sector_taxes", taxes.by_sector, sectors),
        "given_taxes": lambda: cells("given_taxes", taxes.by_payer, PAYERS),
        "tax_revenues": lambda: by_name("tax_revenues", taxes.revenue),
        "government_purposes": lambda: purposes("sector_purposes", rolled.purposes.sectors, sectors),
        "purposes_bought": lambda: purposes("commodity_purposes", rolled.purposes.commodities, commodities),
        "emissions": emissions,
        "purpose_bridge": lambda: matrix("bridge", bridge.purposes, bridge.purchases) if bridge else [],
        "household_budgets": budgets,
        "institutional_flows": lambda: _list(
            "flows", zip(flows.kinds, flows.payers, flows.receivers, flows.amounts, strict=True)
        ),
    }
