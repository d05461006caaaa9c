"""Air emission accounts as they are published: Eurostat's questionnaire, and its data set env_ac_ainah_r2."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from modis.io_managers.readers.eurostat_formats import Dataset, Figure
from modis.io_managers.readers.tables import Document, Table, facts
from modis.io_managers.text import numbers
from modis.io_managers.text.grids import Grid, name_of
from modis.model.accounts.emissions import CO2, EQUIVALENTS, GHG
from modis.model.basics.countries import country_code
from modis.model.basics.errors import Faults, InputError

LOOKS_FOR = "the questionnaire of air emission accounts"
NAME, COLUMNS = "emissions", ("tonnes", "heating")
HOUSEHOLDS, ALL_INDUSTRIES, _HEATING = "households", "A-U", "heating"
Entry = tuple[str, str, float | None, str]  # emitter, gas, tonnes and place

# By code or label, in lower case and with _ between the words
_GASES = {
    GHG: r"ghg|greenhouse_gases.*",
    CO2: r"co2|carbon_dioxide",
    "co2_bio": r"co2_bio|biomass_co2|carbon_dioxide_from_biomass.*",
    "ch4": r"ch4|methane",
    "n2o": r"n2o|nitrous_oxide",
    "hfc": r"hfcs?(_co2e)?|hydrofluorocarbon.*",
    "pfc": r"pfcs?(_co2e)?|perfluorocarbon.*",
    "nf3_sf6": r"(nf3_sf6|sf6_nf3|sf6)(_co2e)?|nitrogen_trifluoride_and.*",
}
_TONNES = {1.0: r"t|tonnes?(_.*)?", 1e3: r"ths_t|(thousand|1_?000)_tonnes.*"}  # in order of preference
_EMITTERS = {
    ALL_INDUSTRIES: r"total|total_all_nace_activities|a_u(_01_99)?",
    HOUSEHOLDS: r"hh|household_air_emissions.*",
    _HEATING: r"hh_heat|_?heating/cooling.*",
}
_NO_EMITTERS = ("HH_OTH", "HH_TRA", "TOTAL_HH")  # parts of households, and the sum of everything
_IN_EQUIVALENTS = {"ch4": r"ch4_co2e|methane_\(co2_equivalent\)", "n2o": r"n2o_co2e|nitrous_oxide_\(co2_equivalent\)"}
_NOT_GREENHOUSE = "only greenhouse gases are read"


def _coded(text: str, patterns: dict[str, str]) -> str:
    return next((code for code, pattern in patterns.items() if re.fullmatch(pattern, name_of(text))), "")


def gas_of(text: str) -> str:
    """The name of a greenhouse gas here; nothing for any other."""
    return _coded(text, _GASES)


def _scale(unit: str) -> float | None:
    return next((scale for scale, pattern in _TONNES.items() if re.fullmatch(pattern, name_of(unit))), None)


def _table(source: str, entries: Sequence[Entry], left_out: str) -> tuple[Table, ...]:
    """An industry without a figure is left to its subtotal."""
    heating = {gas: tonnes for emitter, gas, tonnes, _ in entries if emitter == _HEATING}
    rows = [entry for entry in entries if entry[0] != _HEATING and entry[2] is not None]
    values = [[tonnes, heating.get(gas) if emitter == HOUSEHOLDS else None] for emitter, gas, tonnes, _ in rows]
    return (
        Table(
            NAME,
            tuple((emitter, gas) for emitter, gas, *_ in rows),
            COLUMNS,
            np.array(values, dtype=np.float64).reshape(-1, len(COLUMNS)),
            source=source,
            places=tuple(place for *_, place in rows),
            is_companion=True,
            lines_left_out=((left_out, "the model has no use for them"),),
        ),
    )


def _gases(pollutants: set[str]) -> dict[str, tuple[str, float]]:
    """Each one's name here, and its figure for a tonne. Equivalents serve where the gas itself is not given."""
    own = {each: (gas, 1.0) for each in pollutants if (gas := gas_of(each))}
    converted = {each: (gas, EQUIVALENTS[gas]) for each in pollutants if (gas := _coded(each, _IN_EQUIVALENTS))}
    return own | {each: pair for each, pair in converted.items() if (pair[0], 1.0) not in own.values()}


def from_eurostat(
    dataset: Dataset, at: dict[str, int], figures: list[Figure], stated: dict[str, str]
) -> list[Document]:
    """One country's and one year's figures."""

    def code(figure: Figure, dimension: str) -> str:
        return figure.codes[at[dimension]]

    scales = {unit: scale for unit in sorted({code(each, "unit") for each in figures}) if (scale := _scale(unit))}
    gases = _gases({code(each, "airpol") for each in figures})
    wanted = [each for each in figures if code(each, "unit") in scales and code(each, "airpol") in gases]
    if not wanted:
        return [Document(dataset.source, stated, unused="it", why_unused="it has no greenhouse gas in tonnes")]

    def tables() -> tuple[Table, ...]:
        entries, faults = dict[tuple[str, str], Entry](), Faults()
        for figure in sorted(wanted, key=lambda each: scales[code(each, "unit")]):
            industry, (gas, per_tonne) = code(figure, "nace_r2"), gases[code(figure, "airpol")]
            emitter = _coded(industry, _EMITTERS) or industry
            with faults.caught():
                if industry not in _NO_EMITTERS and (value := figure.value()) is not None:
                    entry = emitter, gas, value * scales[code(figure, "unit")] / per_tonne, figure.place
                    if abs((entries.setdefault((emitter, gas), entry)[2] or 0) - entry[2]) > max(scales.values()):
                        raise InputError(f"{figure.place}: {industry}, {gas} stands twice, with different figures")
        faults.stop_if_any()
        rest = "other pollutants and units, households' transport and other uses, and the sum with households"
        return _table(dataset.source, [entries[key] for key in sorted(entries)], rest)

    return [Document(dataset.source, stated, (NAME,), tables)]


def read(name: str, grids: Sequence[Grid]) -> list[Document]:
    """The questionnaire has a sheet for each gas, and a column for each year with its footnotes beside it."""
    sheets = [
        _Sheet(grid, header)
        for grid in grids
        if (header := grid.find_header(lambda names: "air_emissions_by_industry" in names)) is not None
    ]
    own = [sheet for sheet in sheets if sheet.gas]
    footnotes = [grid.source for grid in grids if "footnote" in grid.sheet.lower()]
    sources = (*(sheet.grid.source for sheet in own), *footnotes)
    country = next((text for sheet in own for text in sheet.beside("country") if re.fullmatch("[A-Z]{2}", text)), "")
    documents = [
        Document(
            name,
            facts(year=year, country=country_code(country)),
            (NAME,),
            partial(_of_year, name, own, year),
            sheets=sources,
        )
        for year in sorted({year for sheet in own for year in sheet.years})
    ]
    if own and not documents:
        raise InputError(f"{name}: the questionnaire has no figures")
    return documents + [
        Document(sheet.grid.source, {}, unused="it", why_unused=_NOT_GREENHOUSE, is_set_aside=bool(own))
        for sheet in sheets
        if not sheet.gas
    ]


def _of_year(name: str, sheets: Sequence["_Sheet"], year: int) -> tuple[Table, ...]:
    faults, entries = Faults(), list[Entry]()
    for sheet in (sheet for sheet in sheets if year in sheet.years):
        with faults.caught():
            entries += sheet.entries(year, faults)
    faults.stop_if_any()
    return _table(name, entries, "footnotes, households' transport and other uses, and the bridging items")


class _Sheet:
    def __init__(self, grid: Grid, header: int) -> None:
        self.grid, self._header, names = grid, header, [*map(name_of, grid.texts(header))]
        self._codes = names.index("air_emissions_by_industry")
        below = range(header + 1, len(grid.rows))
        end = next((row for row in below if "bridging" in grid.text(row, self._codes).lower()), len(grid.rows))
        self._rows = range(header + 1, end)
        headed = {int(text): column for column, text in enumerate(names) if numbers.is_year(text)}
        self._first = min(headed.values(), default=0)
        self.years = {
            year: column
            for year, column in headed.items()
            if any(re.search("[1-9]", grid.text(row, column)) for row in self._rows)
        }
        self.gas = next(filter(None, map(gas_of, self.beside("air_pollutant"))), "")
        if self.gas == CO2 and gas_of(grid.sheet) == GHG:  # a copy of the sheet for CO2, with its labels
            self.gas = GHG

    def beside(self, label: str) -> list[str]:
        """The texts after a label above the header. A merged cell may hide one that is left from another form."""
        for row in range(self._header):
            texts = [text for text in self.grid.texts(row)[: self._first] if text]
            if label in (names := [name_of(text).strip("_:") for text in texts]):
                return texts[names.index(label) + 1 :]
        return []

    def entries(self, year: int, faults: Faults) -> Iterator[Entry]:
        grid, column, unit = self.grid, self.years[year], "".join(self.beside("unit")[-1:])
        if (scale := _scale(unit)) is None:
            raise InputError(f"{grid.source}: its unit is '{unit}', and neither tonnes nor 1000 tonnes")
        for row in self._rows:
            words = " ".join(grid.texts(row)[self._codes : self._first]).strip()
            code = grid.text(row, self._codes)
            emitter = _coded(code or words, _EMITTERS) or code
            if emitter and grid.text(row, column) not in (":", ".."):
                with faults.caught():
                    figure = grid.number(row, column, f"{emitter} in {year}")
                    yield emitter, self.gas, None if figure is None else figure * scale, grid.place(row, column)
