"""The IMF's World Economic Outlook: its workbook, the data portal's export, and the older tab-separated ".xls"."""

import re
from collections.abc import Iterable

from modis.io_managers.readers.eurostat_formats import day_of
from modis.io_managers.readers.layout_file import plain
from modis.io_managers.series.codes import codes_of
from modis.io_managers.series.rows import Download, Row, figures_of, of_country, refuse_if_cut, year_columns
from modis.io_managers.text.grids import Grid, name_of
from modis.model.basics.countries import country_code
from modis.model.basics.errors import InputError
from modis.model.series.reported import IMF, Reported
from modis.model.series.vocabulary import Name

MARKS = (b"subject code", b"subject descriptor", b"series_code", b"indicator")
NEGLIGIBLE = "--"
YEARS_AHEAD = 5  # of an edition's own year. The year before that may be an estimate too
FIRST_YEAR_OF_PORTAL = 2025
_LAST_ACTUAL = ("estimates_start_after", "latest_actual_annual_data")
_MONTHS = {"April": 4, "May": 5, "September": 9, "October": 10}  # in which editions have appeared
_FOOTER = re.compile(r"World Economic Outlook Database, (\w+) ([0-9]{4})")
_MONEY, _SHARE, _GROWTH = r"(national|domestic) currency", r"percent of (fiscal year )?gdp", r"percent change"
# For a query without codes: words that a subject's descriptor and unit all have. The patterns are model-labelled.
_SUBJECTS = {
    "NGDP": (r"^gross domestic product( \(gdp\))?, current prices", _MONEY),
    "NGDP_R": (r"^gross domestic product( \(gdp\))?, constant prices", _MONEY),
    "NGDP_RPCH": (r"^gross domestic product( \(gdp\))?, constant prices", _GROWTH),
    "NID_NGDP": (r"^((total )?investment|gross capital formation)", _SHARE),
    "TX_RPCH": (r"exports of goods and services", r"volume", _GROWTH),
    "TM_RPCH": (r"imports of goods and services", r"volume", _GROWTH),
    "PCPIPCH": (r"average consumer prices|consumer price index.*period average", _GROWTH),
    "PCPI": (r"average consumer prices|consumer price index.*period average", r"index"),
    "LUR": (r"^unemployment rate",),
    "LE": (r"^employ(ment|ed persons)",),
    "LP": (r"^population",),
    "NGAP_NPGDP": (r"^output gap",),
    "GGR": (r"general government", r"revenue", _MONEY),
    "GGR_NGDP": (r"general government", r"revenue", _SHARE),
    "GGX": (r"general government", r"expenditure", _MONEY),
    "GGX_NGDP": (r"general government", r"expenditure", _SHARE),
    "GGXONLB": (r"general government", r"primary net lending", _MONEY),
    "GGXONLB_NGDP": (r"general government", r"primary net lending", _SHARE),
    "GGXCNL": (r"general government", r"net lending|government balance", _MONEY),
    "GGXCNL_NGDP": (r"general government", r"net lending|government balance", _SHARE),
    "GGSB": (r"general government", r"structural balance", _MONEY),
    "GGSB_NPGDP": (r"general government", r"structural balance", r"percent"),
    "GGXWDG": (r"general government", r"gross debt", _MONEY),
    "GGXWDG_NGDP": (r"general government", r"gross debt", _SHARE),
    "GGXWDN": (r"general government", r"net debt", _MONEY),
    "GGXWDN_NGDP": (r"general government", r"net debt", _SHARE),
    "BCA_NGDPD": (r"^current account balance", _SHARE),
}


def is_header(names: list[str]) -> bool:
    """With the years across. A year in a workbook is a number, whose name is 0."""
    given = set(names)
    is_old = bool(given & {"iso", "country"} and given & {"weo_subject_code", "subject_descriptor"})
    is_portal = bool(given & {"indicator", "indicator.id"} and given & {"series_code", "dataset", "country.id"})
    return (is_old or is_portal) and "time_period" not in given


def read(grid: Grid, header: int, country: str | None) -> Download:
    sheet = _Sheet(grid, header)
    lines = {sheet.key(row): row for row in range(header + 1, len(grid.rows)) if all(sheet.key(row))}
    if lines:
        refuse_if_cut(grid, header, max(lines.values()), max(sheet.years))

    def rows(own: str, code: str) -> list[Row]:
        held = [(each, lines[own, each.code]) for each in codes_of(IMF) if (own, each.code) in lines]
        marked = [year for _, row in held if (year := sheet.last_actual(row))]
        found: dict[tuple[str, str], Row] = {}
        for each, row in held:
            figures, fault = sheet.figures(row, each.code)
            actual, unit = sheet.last_actual(row), _unit(each.name, sheet.text(row, "scale"))
            observed = actual or min(marked, default=sheet.likely_last_actual(row))
            series = Reported(
                each.name, unit, IMF, code, observed, figures, grid.place(row), actual or 0, sheet.published(row), fault
            )
            new = Row(series, grid.source, each.code, is_marked=bool(marked))
            if (figures or fault) and (new.subject not in found or found[new.subject].series.fault):
                found[new.subject] = new
        return list(found.values())

    return of_country(grid.source, IMF, {area for area, _ in lines}, country, rows)


class _Sheet:
    def __init__(self, grid: Grid, header: int) -> None:
        self._grid, self._at = grid, {name_of(text): column for column, text in enumerate(grid.texts(header))}
        self.years = year_columns(grid, header)
        if not self.years:
            raise InputError(f"{grid.place(header)}: the outlook's header has no years; download the annual figures")
        dataset = self.text(min(header + 1, len(grid.rows) - 1), "dataset")
        if ":" in dataset and "WEO" not in dataset:
            raise InputError(
                f"{grid.source}: it is the IMF's data set {dataset}; download the World Economic Outlook in its place"
            )
        last_lines = (" ".join(grid.texts(row)) for row in range(max(len(grid.rows) - 5, 0), len(grid.rows)))
        footer = next(filter(None, map(_FOOTER.search, last_lines)), None)
        self._month = f"{footer[2]}-{_MONTHS[footer[1]]:02}" if footer and footer[1] in _MONTHS else ""

    def text(self, row: int, *names: str) -> str:
        """Under the first of these headings that has any."""
        return next(filter(None, (self._grid.text(row, self._at[name]) for name in names if name in self._at)), "")

    def key(self, row: int) -> tuple[str, str]:
        """The country, and the subject's code. Quarters have none."""
        area, subject, frequency, *_ = [*self.text(row, "series_code").split("."), "", ""]
        if (frequency or self.text(row, "frequency") or "A")[0].upper() != "A":
            return "", ""
        subject = subject or self.text(row, "weo_subject_code", "indicator.id") or self._by_words(row)
        return country_code(area or self.text(row, "iso", "country.id", "country")), subject.upper()

    def _by_words(self, row: int) -> str:
        words = plain(f"{self.text(row, 'subject_descriptor', 'indicator')}, {self.text(row, 'units', 'unit')}")
        fitting = (code for code, patterns in _SUBJECTS.items() if _has_all(words, patterns))
        return "" if "per capita" in words or "fiscal year," in words else next(fitting, "")

    def figures(self, row: int, code: str) -> tuple[dict[int, float], str]:
        """Or else why they cannot be read."""
        try:
            figures = figures_of(self._grid, row, self.years, code, [NEGLIGIBLE])
        except InputError as error:
            return {}, error.faults[0]
        figures |= {year: 0.0 for column, year in self.years.items() if self._grid.cell(row, column) == NEGLIGIBLE}
        return dict(sorted(figures.items())), ""

    def published(self, row: int) -> str:
        return day_of(self.text(row, "publication_date")) or self._month

    def last_actual(self, row: int) -> int | None:
        found = re.search(r"(19|20)[0-9]{2}", re.sub(r"\W", "", self.text(row, *_LAST_ACTUAL)))
        return int(found[0]) if found else None

    def likely_last_actual(self, row: int) -> int:
        """Two years before the edition's own, which a query's last year can only understate."""
        if published := self.published(row):
            return int(published[:4]) - 2
        earliest = FIRST_YEAR_OF_PORTAL if "dataset" in self._at else 0
        return max(max(self.years.values()) - YEARS_AHEAD, earliest) - 2


def _has_all(words: str, patterns: Iterable[str]) -> bool:
    return all(re.search(pattern, words) for pattern in patterns)


def _unit(name: Name, scale: str) -> str:
    """The scale is the usual one where the file leaves it out."""
    kind, scale = name.definition.kind, scale.lower().removesuffix("s")
    if name.form in ("share", "growth") or kind == "rate":
        return "per cent" + " of GDP" * (name.form == "share")
    if kind == "persons":
        return f"{scale or 'million'} persons"
    return f"{scale or 'billion'} national currency" if name.form == "level" and kind != "index" else ""
