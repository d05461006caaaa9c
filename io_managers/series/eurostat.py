"""Eurostat's nama_10_gdp, nama_10_a10, nama_10_a64, gov_10a_main and gov_10dd_edpt1, told apart by their dimensions."""

import re
from collections import defaultdict
from collections.abc import Iterator

from modis.io_managers.readers.eurostat_formats import Dataset, Figure, annual_figures, refuse_other_language
from modis.io_managers.readers.eurostat_labels import code_for, is_label
from modis.io_managers.series.codes import Code, codes_of
from modis.io_managers.series.rows import Download, Row, of_country
from modis.model.accounts import cpa
from modis.model.basics.errors import InputError, listing
from modis.model.series.reported import EUROSTAT, Reported
from modis.model.series.vocabulary import Name

MARK = b"na_item"
# Each in the order of preference, as a pattern of the unit's code.
_MONEY = {"CP_MNAC|MIO_NAC": "million national currency", "CP_MEUR|MIO_EUR": "million EUR", "PC_GDP": "per cent of GDP"}
_VOLUMES = {r"CLV\d\d_MNAC": "", r"CLV\d\d_MEUR": "", r"CLV_I\d\d": "", "CLV_PCH_PRE": "per cent"}
_PERSONS = {"THS_PER": "thousand persons"}
_Path = dict[int, list[Figure]]
_Paths = dict[tuple[str, str], dict[str, _Path]]  # by industry and item, and then by unit

# The labels that the tables do not have. The patterns are model-labelled.
_LABELS = {
    "unit": {
        "CLV00_MNAC": r"chain linked volumes \(\d+\), million units of national currency",
        "CLV00_MEUR": r"chain linked volumes \(\d+\), million euro",
        "CLV_I00": r"chain linked volumes, index.*",
        "CLV_PCH_PRE": r"chain linked volumes, percentage change on previous period",
        "PC_GDP": r"percentage of gross domestic product.*",
    },
    "nace_r2": {
        "A": r"agriculture, forestry and fishing",
        "B-E": r"industry \(except construction\)",
        "C": r"manufacturing",
        "E": r"water supply; sewerage.*",
        "G": r"wholesale and retail trade; repair.*",
        "G-I": r"wholesale and retail trade, transport.*",
        "H": r"transportation and storage",
        "J": r"information and communication",
        "K": r"financial and insurance activities",
        "L": r"real estate activities",
        "M": r"professional, scientific and technical activities",
        "M_N": r"professional, scientific and technical activities; administrative.*",
        "N": r"administrative and support service activities",
        "O-Q": r"public administration, defence, education.*",
        "Q": r"human health and social work activities",
        "R": r"arts, entertainment and recreation",
        "R-U": r"arts, entertainment and recreation; other.*",
        "S": r"other service activities",
    },
    "na_item": {
        "P1": r"output",
        "P2": r"intermediate consumption",
        "P31_S14_S15": r"household and npish final consumption expenditure",
        "P31_S14": r"final consumption expenditure of households",
        "P31_S15": r"final consumption expenditure of npish",
        "P3_S13": r"final consumption expenditure of general government",
        "P5G": r"gross capital formation",
        "P52_P53": r"changes in inventories and acquisitions less disposals of valuables",
        "P61": r"exports of goods",
        "P62": r"exports of services",
        "P71": r"imports of goods",
        "P72": r"imports of services",
        "D2X3": r"taxes on production and imports less subsidies",
        "POP_NC": r"total population national concept",
        "SAL_DC": r"employees domestic concept",
        "D51A_C1REC": r"taxes on individual or household income including holding gains.*",
        "D51B_C2REC": r"taxes on the income or profits of corporations including holding gains.*",
        "TR": r"total general government revenue",
        "TE": r"total general government expenditure",
        "GD": r"government consolidated gross debt",
        "D2REC": r"taxes on production and imports, (receivable|revenue)",
        "D211REC": r"vat, (receivable|revenue)",
        "D5REC": r"current taxes on income, wealth, etc\., (receivable|revenue)",
        "D61REC": r"net social contributions, (receivable|revenue)",
        "D4REC": r"property income, (receivable|revenue)",
        "D41REC": r"interest, (receivable|revenue)",
        "D7REC": r"other current transfers, (receivable|revenue)",
        "D9REC": r"capital transfers, (receivable|revenue)",
        "D1PAY": r"compensation of employees, (payable|expenditure)",
        "D3PAY": r"subsidies, (payable|expenditure)",
        "D41PAY": r"interest, (payable|expenditure)",
        "D62PAY": r"social benefits other than social transfers in kind, (payable|expenditure)",
        "D632PAY": r"social transfers in kind . purchased market production, (payable|expenditure)",
        "D9PAY": r"capital transfers, (payable|expenditure)",
        "OP5ANP": r"gross capital formation and acquisitions less disposals of non-financial non-produced assets",
    },
}


def holds_series(dataset: Dataset) -> bool:
    """Sector accounts, and employment and investment by industry, are tables of their year."""
    dimensions = set(dataset.dimensions)
    if not {"na_item", "geo", "time", "unit"} <= dimensions or dimensions & {"direct", "asset10", "cofog99"}:
        return False
    at = dataset.dimensions.index("unit")
    units = {_code("unit", text) for text in {figure.codes[at] for figure in dataset.figures}}
    return not ("nace_r2" in dimensions and units & {"THS_PER", "THS_HW", "THS_JOB"})


def _code(dimension: str, text: str) -> str:
    if not is_label(text) or re.fullmatch(r"[a-z0-9]+([_-][a-z0-9]+)+|[a-z]+[0-9]\w*|[a-z]{1,2}", text):
        return text.upper()
    label = " ".join(text.lower().split())
    own = (code for code, pattern in _LABELS.get(dimension, {}).items() if re.fullmatch(pattern, label))
    return next(own, None) or code_for(dimension, text, is_product=False)


def read(dataset: Dataset, country: str | None) -> Download:
    at = {name: position for position, name in enumerate(dataset.dimensions)}
    if not dataset.figures:
        raise InputError(f"{dataset.source}: it holds no figures" + f" for {country}" * bool(country))
    refuse_other_language(dataset)
    annual, remarks = annual_figures(dataset), list[str]()

    def rows(geo: str, code: str) -> list[Row]:
        paths = _paths(dataset, at, [figure for figure in annual if figure.codes[at["geo"]] == geo])
        if strange := sorted({industry for industry, _ in paths if industry and not cpa.span(industry)}):
            remarks.append(f"{dataset.source}: the industries {listing(strange, 3)} are not known, and not used")
        return _rows(dataset, paths, code)

    download = of_country(dataset.source, EUROSTAT, {figure.codes[at["geo"]] for figure in annual}, country, rows)
    download.remarks += remarks
    return download


def _rows(dataset: Dataset, paths: _Paths, country: str) -> list[Row]:
    part = (
        "industry" if "nace_r2" in dataset.dimensions else "government" if "sector" in dataset.dimensions else "economy"
    )
    last = max((year for own in paths.values() for path in own.values() for year in path), default=0)

    def row(name: Name, unit: str, figures: dict[int, float], note: str = "", fault: str = "") -> Row:
        series = Reported(name, unit, EUROSTAT, country, last, figures, dataset.source, 0, dataset.published, fault)
        return Row(series, dataset.source, note)

    industries = sorted({industry for industry, _ in paths if not industry or cpa.span(industry)})
    found: dict[tuple[str, str], Row] = {}
    for each in (each for each in codes_of(EUROSTAT) if each.part == part):
        for industry in industries:
            for name, unit, figures, fault in _forms(each, industry, paths):
                new = row(name, unit, figures, each.code, fault)
                found.setdefault(new.subject, new)
    if part == "economy" and (rates := _per_euro(paths.get(("", "B1GQ"), {}))):
        return [*found.values(), row(Name("currency_per_euro"), "", rates)]
    return list(found.values())


def _per_euro(gdp: dict[str, _Path]) -> dict[int, float]:
    """GDP in national currency over GDP in euros, where a file has both."""
    try:
        national = _figures(gdp.get("CP_MNAC") or gdp.get("MIO_NAC", {}))
        euros = _figures(gdp.get("CP_MEUR") or gdp.get("MIO_EUR", {}))
    except InputError:  # the series gdp has that fault, if it matters
        return {}
    return {year: national[year] / euros[year] for year in national if euros.get(year)}


def _paths(dataset: Dataset, at: dict[str, int], figures: list[Figure]) -> _Paths:
    """Of government, only the whole counts."""
    codes = {
        name: {text: _code(name, text) for text in {figure.codes[at[name]] for figure in figures}}
        for name in ("unit", "na_item", "nace_r2", "sector")
        if name in at
    }
    paths = defaultdict[tuple[str, str], dict[str, _Path]](dict)
    for figure in figures:
        own = {name: known[figure.codes[at[name]]] for name, known in codes.items()}
        if own.get("sector", "S13") == "S13":
            industry = own.get("nace_r2", "").replace("TOTAL", "")
            # Labels give several reference years one code, which are then told apart by their text.
            unit = own["unit"] + f" {figure.codes[at['unit']]}" * is_label(figure.codes[at["unit"]]) * (
                "00" in own["unit"]
            )
            path = paths[industry, own["na_item"]].setdefault(unit, {})
            path.setdefault(int(figure.codes[at["time"]]), []).append(figure)
    return paths


def _figures(path: _Path) -> dict[int, float]:
    figures = {}
    for year, (first, *others) in sorted(path.items()):
        if twice := next((other for other in others if other.value() != first.value()), None):
            raise InputError(f"{twice.place}: {year} stands twice, with different figures")
        if (value := first.value()) is not None:
            figures[year] = value
    return figures


def _forms(code: Code, industry: str, paths: _Paths) -> Iterator[tuple[Name, str, dict[int, float], str]]:
    """The item's value and its volume, each in the best unit that has figures; or else why they cannot be read."""
    level, kind = Name(code.name.subject, "level", industry), code.name.definition.kind
    terms = {item: -1 if minus else 1 for minus, item in re.findall(r"(-?) ?(\w+)", code.code)}
    held = sorted(paths.get((industry, next(iter(terms))), {}), reverse=True)
    for units in [_PERSONS] if kind == "persons" else [_MONEY, _VOLUMES] if kind == "flow" else [_MONEY]:
        for pattern, words in units.items():
            unit = next((each for each in held if re.fullmatch(pattern, each.partition(" ")[0])), "")
            if units is _VOLUMES:
                name = level.in_form("growth" if words else "volume")
            else:
                name = level.in_form("share") if "GDP" in words else level
            try:
                parts = {item: _figures(paths.get((industry, item), {}).get(unit, {})) for item in terms}
            except InputError as error:
                yield name, words, {}, error.faults[0]
                break
            if years := sorted(set.intersection(*map(set, parts.values()))):
                yield name, words, {year: sum(terms[item] * parts[item][year] for item in terms) for year in years}, ""
                break
