"""Eurostat's supply and use tables, sector accounts, and employment, investment and emissions by industry."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from modis.io_managers.readers import air_emissions
from modis.io_managers.readers.blocks import Block, tables_of
from modis.io_managers.readers.confidential import recover_alone, tables_with_estimates
from modis.io_managers.readers.eurostat_formats import Dataset, Figure, annual_figures, refuse_other_language
from modis.io_managers.readers.eurostat_labels import code_for, is_label
from modis.io_managers.readers.observations import Observation, block_of, one_country
from modis.io_managers.readers.tables import PREVIOUS, Document, Table, facts
from modis.model.accounts.nace_codes import parse
from modis.model.basics.arrays import Array
from modis.model.basics.countries import country_code
from modis.model.basics.errors import InputError, listing
from modis.model.incomes.income_shares import REPORTERS, TRANSACTIONS

LOOKS_FOR = "Eurostat's JSON-stat, SDMX-CSV, TSV or spreadsheet"
_PRODUCTS, _INDUSTRIES = ("prd_amo", "prd_ava", "cpa2_1", "prod_na"), ("ind_impv", "ind_use", "induse")
_DATASETS = {"15": "supply", "16": "use", "1610": "basic", "1620": "margins", "1630": "net_taxes"}
_MONEY = {"MIO_NAC": "million national currency", "MIO_EUR": "million euro"}  # in order of preference
_SECTORS = {
    "households": ("S14", "S14_S15"),
    "corporations": ("S11+S12",),
    "government": ("S13",),
    "rest_of_world": ("S2",),
}
# Each row of the project's sector accounts, as sums of what is received and paid. Balances stand on either side.
_FORMULAS = {
    "operating_surplus": "B2A3N",
    "depreciation": "P51C",
    "fixed_investment": "P51G",
    "direct_taxes": "+D5:PAID",
    "social_benefits": "+D62:RECV",
    "property_income": "+D4:RECV -D4:PAID",
    "other_transfers": "+D7:RECV -D7:PAID +D9:RECV -D9:PAID",
    "net_lending": "B9",
}
_HOUSEHOLDS_TAXES = "+D5:PAID +D61:PAID -D611:PAID -D612:PAID"


def read(dataset: Dataset, country: str | None) -> list[Document]:
    at = {name: position for position, name in enumerate(dataset.dimensions)}
    if not {"geo", "time"} <= at.keys():
        raise InputError(f"{dataset.source}: it has no dimensions geo and time, so it is not Eurostat's")
    if not dataset.figures:
        raise InputError(f"{dataset.source}: it holds no figures" + f" for {country}" * bool(country))
    if "unit" in at and all(
        figure.codes[at["unit"]].islower() and "_" in figure.codes[at["unit"]] for figure in dataset.figures
    ):
        dataset.figures = [each._replace(codes=tuple(map(str.upper, each.codes))) for each in dataset.figures]
    refuse_other_language(dataset)
    if stray := next((figure for figure in dataset.figures if not figure.codes[at["geo"]]), None):
        raise InputError(f"{stray.place}: the row has no country")
    geo = one_country(dataset.source, {figure.codes[at["geo"]] for figure in dataset.figures}, country)
    by_year: dict[str, list[Figure]] = {}
    for figure in _with_codes(
        dataset, [figure for figure in annual_figures(dataset) if figure.codes[at["geo"]] == geo]
    ):
        by_year.setdefault(figure.codes[at["time"]], []).append(figure)
    documents = []
    for year, figures in by_year.items():
        documents += _documents(dataset, at, figures, facts(year=year, country=country_code(geo)))
    return [replace(each, sheets=dataset.sheets) for each in documents]


def _with_codes(dataset: Dataset, figures: list[Figure]) -> list[Figure]:
    """Where the file has labels alone, put codes in their place."""
    renamed: list[dict[str, str]] = []
    for position, name in enumerate(dataset.dimensions):
        texts = {figure.codes[position] for figure in figures} if name != "geo" else set()
        renamed.append({text: code_for(name, text, name in _PRODUCTS) for text in texts if is_label(text)})
        dataset.labels.setdefault(name, {}).update({code: label for label, code in renamed[-1].items()})
    if not any(renamed):
        return figures
    return [
        f._replace(codes=tuple(codes.get(text, text) for codes, text in zip(renamed, f.codes, strict=True)))
        for f in figures
    ]


def _documents(dataset: Dataset, at: dict[str, int], figures: list[Figure], stated: dict[str, str]) -> list[Document]:
    def having(some: list[Figure], dimension: str, *choices: str) -> list[Figure]:
        """The figures with the first of the choices that is there."""
        if dimension not in at:
            return some
        present = {figure.codes[at[dimension]] for figure in some}
        chosen = next((choice for choice in choices if choice in present), None)
        return [figure for figure in some if figure.codes[at[dimension]] == chosen]

    if {"airpol", "nace_r2", "unit"} <= at.keys():
        return air_emissions.from_eurostat(dataset, at, figures, stated)
    source = dataset.source
    product, industry = (next((name for name in names if name in at), None) for names in (_PRODUCTS, _INDUSTRIES))
    in_money = having(figures, "unit", *_MONEY, "CP_MNAC", "CP_MEUR")
    documents, taken = [], list[Figure]()
    if product and industry and in_money and (name := _table_name(dataset, at, product, industry, in_money)):
        stated = stated | facts(unit="unit" in at and _MONEY.get(in_money[0].codes[at["unit"]]))
        for flow, table in {"TOTAL": name, "IMP": "imported" * (name == "basic")}.items():
            if table and (some := having(in_money, "stk_flow", flow)) and ("stk_flow" in at or flow == "TOTAL"):
                taken += some
                documents.append(
                    Document(source, stated, (table,), partial(_tables, dataset, table, product, industry, some))
                )
    elif {"direct", "na_item", "sector"} <= at.keys() and in_money:
        taken = in_money
        documents.append(
            Document(source, stated, ("sector_accounts",), partial(_sector_accounts, source, at, in_money))
        )
    elif {"nace_r2", "na_item"} <= at.keys():
        jobs = having(having(figures, "unit", "THS_PER"), "na_item", "EMP_DC")
        investment = having(having(in_money, "asset10", "N11G"), "na_item", "P51G")
        if taken := jobs + investment:
            documents.append(Document(source, stated, ("sectors",), partial(_by_industry, dataset, taken)))
    if not documents:
        return [Document(source, stated, unused=f"the data set {dataset.name.strip() or 'in it'}")]
    others = [
        f"{name} {listing(sorted(codes))}"
        for name in ("unit", "stk_flow", "na_item", "asset10")
        if name in at and (codes := {f.codes[at[name]] for f in figures} - {f.codes[at[name]] for f in taken})
    ]
    return documents + [Document(source, stated, unused=f"the part with {' or '.join(others)}")] * bool(others)


def _table_name(dataset: Dataset, at: dict[str, int], product: str, industry: str, figures: Sequence[Figure]) -> str:
    """By the data set's code, in the file or else in its name; failing that, by rows and columns that give it away."""
    for text in (dataset.name, dataset.source.rpartition("/")[2]):
        if code := re.search(r"naio_10_(cp|pyp)(\d+)", text, re.IGNORECASE):
            name, previous = _DATASETS.get(code[2], ""), code[1].lower() == "pyp"
            return name if not previous else name + PREVIOUS if name in ("supply", "use") else ""
    rows, columns = ({figure.codes[at[name]] for figure in figures} for name in (product, industry))
    flows = {figure.codes[at["stk_flow"]] for figure in figures} if "stk_flow" in at else set()
    if "P7" in columns and "P3_S14" not in columns:
        return "supply"
    if not any(code.startswith("CPA_") for code in columns):
        if "D21X31" in rows or flows & {"DOM", "IMP"}:
            return "basic"
        if rows & {"B1G", "D1"}:
            return "use"
    raise InputError(
        f"{dataset.source}: cannot tell which table it is; put the data set's code, such as naio_10_cp1620, in its name"
    )


def _block(dataset: Dataset, name: str, rows: str, columns: str, figures: Sequence[Figure]) -> Block:
    row, column = dataset.dimensions.index(rows), dataset.dimensions.index(columns)
    observations = (Observation(f.codes[row], f.codes[column], f.value, f.flag, f.place) for f in figures)
    return block_of(name, dataset.source, observations, (dataset.labels.get(rows, {}), dataset.labels.get(columns, {})))


def _tables(dataset: Dataset, name: str, rows: str, columns: str, figures: Sequence[Figure]) -> tuple[Table, ...]:
    return tables_with_estimates(_block(dataset, name, rows, columns, figures))


def _by_industry(dataset: Dataset, figures: Sequence[Figure]) -> tuple[Table, ...]:
    at = dataset.dimensions.index("nace_r2")
    block = _block(dataset, "sectors", "na_item", "nace_r2", [each for each in figures if each.codes[at] != "TOTAL"])
    recover_alone(block)
    for line in block.columns:
        if not line.role and parse(line.code) and parse(line.code) <= parse("L"):
            line.reason = "it only tells how real estate is split"
    return tuple(replace(_with_real_estate(table, block), is_companion=True) for table in tables_of(block))


def _with_real_estate(table: Table, block: Block) -> Table:
    """Real estate as a whole, and split into imputed rent and the rest, since the tables may have it either way."""
    spans = {code: parse(code) for code in ("L", "L68A", "L68B")}
    rows = [block.where(block.rows, role)[0] for role in table.columns]

    def given(code: str) -> Array:
        at = [k for k, line in enumerate(block.columns) if parse(line.code) == spans[code]]
        return block.values[rows, at[0]] if at else np.full(len(rows), np.nan)

    whole, imputed, rest = map(given, spans)
    imputed = np.where(np.isnan(imputed), whole - rest, imputed)
    if "employment" in table.columns and not np.isnan([whole, rest]).all():  # nobody works in owning their own home
        at = table.columns.index("employment")
        imputed[at] = np.nan_to_num(imputed[at])
    rest = np.where(np.isnan(rest), whole - imputed, rest)
    present = [parse(code) for code in table.codes]
    added = {
        code: figures
        for code, figures in zip(spans, (imputed + rest, imputed, rest), strict=True)
        if spans[code] not in present and not np.isnan(figures).all()
    }
    return replace(
        table,
        keys=table.keys + tuple((code,) for code in added),
        values=np.vstack([table.values, *added.values()]),
        places=table.places + (table.source,) * len(added),
    )


def _separate_funds(values: Array, households: Callable[[str], float], government: Callable[[str], float]) -> None:
    """What goes to and from private pension funds is no tax or benefit, but one of the other transfers.

    Of employers' contributions, government's revenue is only what it receives.
    """
    taxes, benefits, other = (
        TRANSACTIONS.index(name) for name in ("direct_taxes", "social_benefits", "other_transfers")
    )
    own, state = REPORTERS.index("households"), REPORTERS.index("government")
    to_funds = values[taxes, own] - households("+D5:PAID") - government("+D61:RECV -D611:RECV -D612:RECV")
    from_funds = values[benefits, own] - government("+D62:PAID")
    from_employers = government("+D611:RECV +D612:RECV")
    if not np.isnan([to_funds, from_funds, from_employers]).any():
        values[taxes, own] -= to_funds
        values[benefits, own] -= from_funds
        values[other, own] += from_funds - to_funds + np.nan_to_num(households("+D8:RECV"))
        values[TRANSACTIONS.index("employer_contributions"), state] = from_employers


def _sector_accounts(source: str, at: dict[str, int], figures: Sequence[Figure]) -> tuple[Table, ...]:
    known = {(f.codes[at["sector"]], f.codes[at["na_item"]], f.codes[at["direct"]]): f.value() for f in figures}

    def figure(sector: str, formula: str) -> float:
        if "+" in sector:
            return sum(figure(part, formula) for part in sector.split("+"))
        if ":" not in formula:
            return next(
                (x for side in ("RECV", "PAID") if (x := known.get((sector, formula, side))) is not None), np.nan
            )
        terms = [(term[0], known.get((sector, *term[1:].split(":")))) for term in formula.split()]  # type: ignore[arg-type]
        return sum(np.nan if amount is None else amount * (-1 if sign == "-" else 1) for sign, amount in terms)

    values = np.full((len(TRANSACTIONS), len(REPORTERS)), np.nan)
    for k, reporter in enumerate(REPORTERS):
        sector = next((each for each in _SECTORS[reporter] if not np.isnan(figure(each, "B9"))), _SECTORS[reporter][0])
        for name, formula in _FORMULAS.items():
            is_households_tax = (name, reporter) == ("direct_taxes", "households")
            values[TRANSACTIONS.index(name), k] = figure(sector, _HOUSEHOLDS_TAXES if is_households_tax else formula)
    households = next((each for each in _SECTORS["households"] if not np.isnan(figure(each, "B9"))), "S14")
    _separate_funds(values, partial(figure, households), partial(figure, "S13"))
    values[TRANSACTIONS.index("gdp"), 0] = figure("S1", "B1GQ")
    keys = tuple((name,) for name in TRANSACTIONS)
    table = Table("sector_accounts", keys, REPORTERS, values, source=source, places=(source,) * len(keys))
    rest = ("the other transactions and sectors", "the model has no use for them")
    return (replace(table, is_companion=True, lines_left_out=(rest,)),)
