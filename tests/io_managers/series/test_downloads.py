"""What people really download: it is read, or else named with what to download in its place."""

import gzip
import io

import openpyxl
import pytest
from countries import calibrated
from series_projects import TABLES, files_of, said, series_of, started, written
from support import official, refusal
from test_sources import kept

from modis.model.accounts.emissions import EmissionData
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.countries import country_code
from modis.model.series.base_figures import BaseFigures


@pytest.mark.parametrize(
    ("case", "name", "year", "figure", "observed"),
    [
        ("ameco-national-currency", "government_balance", 2020, -15, 2021),
        ("ameco-national-currency", "government_expenditure", 2020, 225, 2021),
        ("data-browser-xlsx", "gdp", 2021, 512.5, 2021),
        ("eurostat-from-r", "gdp", 2021, 512.5, 2021),
        ("sdmx2-time-label", "gdp", 2021, 512.5, 2021),
        ("weo-without-codes", "gdp", 2023, 550, 2023),
        ("weo-without-codes", "gdp_growth", 2020, -3, 2023),
    ],
)
def test_each_form(tmp_path, case, name, year, figure, observed):
    started(tmp_path / "p", *files_of(case))
    series = series_of(tmp_path / "p")
    assert (series.value(name, year), series.last_observed) == (pytest.approx(figure), observed)


def test_the_outlook_gives_the_same_without_its_codes(tmp_path):
    whole = gzip.decompress(official("series/imf/WEOApr2025_from_xlsx.tsv.gz").read_bytes())
    bare = b"\n".join(line.split(b"\t", 3)[-1] for line in whole.splitlines())
    with_codes, without = (kept({"weo.xls": data}, "NL") for data in (whole, bare))
    assert len(with_codes) > 15
    assert {name: each.figures for name, each in without.items()} == {n: each.figures for n, each in with_codes.items()}


def spreadsheet(*sheets):
    """As the data browser writes it. Each sheet is its fixed dimensions, and its table."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Summary"
    for number, (fixed, table) in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet {number}")
        top = [
            ["Data extracted on 03/03/2025 10:00:00 from [ESTAT]"],
            ["Dataset: ", "A data set"],
            ["Last updated: ", "28/02/2025 23:00"],
            [],
        ]
        for row in [
            *top,
            *([name, None, text] for name, text in fixed.items()),
            [],
            *table,
            [],
            ["Special value"],
            [":", "not available"],
        ]:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def test_a_spreadsheet_with_codes_and_a_sheet_for_each_item(tmp_path):
    def sheet(item, *figures):
        fixed = {
            "Unit of measure [UNIT]": "Current prices, million euro [CP_MEUR]",
            "Indicator [NA_ITEM]": f"x [{item}]",
        }
        return fixed, [
            ["TIME", "TIME", "2020", "2021"],
            ["GEO (Codes)", "GEO (Labels)"],
            ["BE", "Belgium", 1, 2],
            ["NL", "Netherlands", *figures],
        ]

    data = spreadsheet(sheet("B1GQ", 490, 500), sheet("P5G", 100, ":"), sheet("P51G", 95, 96))
    started(tmp_path / "p", written(tmp_path, "a.xlsx", data))
    series = series_of(tmp_path / "p")
    assert (series.value("gdp", 2021), series.value("stock_change", 2020), series.years("stock_change")) == (
        500,
        5,
        [2020],
    )


def test_a_spreadsheet_with_the_items_down_and_the_country_fixed(tmp_path):
    fixed = {
        "Time frequency": "Annual",
        "Unit of measure": "Million euro",
        "Sector": "General government",
        "Geopolitical entity (reporting)": "Netherlands",
    }
    table = [
        ["TIME", "2020", None, "2021"],
        ["NA_ITEM (Labels)"],
        ["Government consolidated gross debt", 245, "p", 250],
    ]
    started(tmp_path / "p", written(tmp_path, "a.xlsx", spreadsheet((fixed, table))))
    assert series_of(tmp_path / "p").value("government_debt", 2021) == 250


def as_sdmx_2(flow, dimensions, cells):
    names = ["freq", "unit", "stk_flow", *dimensions, "geo"]
    header = [
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME",
        *(f"{name},Label" for name in names),
        "TIME_PERIOD,Time,OBS_VALUE,Observation value",
    ]
    lines = (
        f"dataflow,ESTAT:{flow}(1.0),x,A,Annual,MIO_EUR,x,TOTAL,x,{k},x,{i},x,NL,Netherlands,2020,,{x},"
        for (i, k), x in cells.items()
    )
    return "\n".join([",".join(header), *lines])


def as_spreadsheet(flow, dimensions, cells):
    fixed = {
        "Unit of measure": "Million euro",
        "Stock or flow": "Total",
        "Geopolitical entity (reporting)": "Netherlands",
        "Time": "2020",
    }
    rows, columns = ([*dict.fromkeys(key[axis] for key in cells)] for axis in (0, 1))
    table = [[f"{dimensions[0].upper()} (Codes)", *columns], [f"{dimensions[1].upper()} (Codes)"]]
    return spreadsheet((fixed, table + [[row, *(cells.get((row, k), ":") for k in columns)] for row in rows]))


@pytest.mark.parametrize("form", [as_sdmx_2, as_spreadsheet])
def test_supply_and_use_in_these_forms(tmp_path, form):
    supply = {("CPA_A01", "A01"): 100, ("CPA_A01", "P7"): 20, ("CPA_F", "F"): 200}
    supply |= {("CPA_A01", "OTTM"): 5, ("CPA_F", "OTTM"): -5, ("CPA_A01", "D21X31"): 7}
    use = {("CPA_A01", "F"): 10, ("CPA_A01", "P3_S14"): 122, ("CPA_F", "A01"): 50, ("CPA_F", "P3_S14"): 145}
    files = [
        written(tmp_path, f"{flow}.dat", form(flow, dimensions, cells))
        for flow, dimensions, cells in (
            ("naio_10_cp15", ("ind_impv", "prd_amo"), supply),
            ("naio_10_cp16", ("ind_use", "prd_ava"), use),
        )
    ]
    said("init", tmp_path / "p", "--from", *files)
    assert calibrated(tmp_path / "p").parts[Accounts].gdp == 247


SDMX = "DATAFLOW,LAST UPDATE,freq,unit,na_item,geo,TIME_PERIOD,OBS_VALUE\n"
NEAR_MISSES = {
    "a saved web page": "\ufeff<!DOCTYPE html>\n<html><body><h1>Access Denied</h1></body></html>",
    "error message": '<?xml version="1.0"?><S:Fault xmlns:S="x"><faultcode>100</faultcode></S:Fault>',
    "it is empty": "",
    "PDF": "%PDF-1.7\n\0\1",
    "the World Bank": (
        '"Data Source","World Development Indicators",\n'
        "\n"
        '"Country Name","Country Code","Indicator Name","Indicator Code","2020"\n'
        '"Netherlands","NLD","GDP","NY.GDP.MKTP.CN","490"\n'
    ),
    "World Bank, whose": (
        "Country Name,Country Code,Series Name,Series Code,2020 [YR2020]\nNetherlands,NLD,GDP,NY.GDP.MKTP.CN,490\n"
    ),
    "from the World Bank": '[{"page":1,"pages":1},[{"value":490}]]',
    "quarters or months, such as 2020-Q1": SDMX + "ESTAT:NAMQ_10_GDP(1.0),,Q,CP_MEUR,B1GQ,NL,2020-Q1,120",
    "such as 2020-01-01": (
        "freq,unit,na_item,geo,TIME_PERIOD,values\nQ,CP_MEUR,B1GQ,NL,2020-01-01,120\nQ,CP_MEUR,B1GQ,NL,2020-04-01,121\n"
    ),
    "another language": SDMX
    + ('ESTAT:NAMA_10_GDP(1.0),,Annuel,"Prix courants, millions d\'euros",Produit intérieur brut,Pays-Bas,2020,490\n'),
    "language than English": (
        "Daten abgefragt am 03/03/2025 10:00:00 von [ESTAT]\n"
        "Datensatz:;BIP\n"
        "\n"
        "TIME;2020\n"
        "GEO (Beschriftungen);\n"
        "Niederlande;490\n"
    ),
    "download the annual figures": "series,2020Q1,2020Q2\ngdp,120,121",
    "groups of countries": (
        "Country Group Name\tSubject Descriptor\tUnits\t2020\nWorld\tGross domestic product\tPercent change\t3\n"
    ),
    "a row for each figure": (
        "DATAFLOW,COUNTRY,INDICATOR,FREQUENCY,TIME_PERIOD,OBS_VALUE\nIMF.RES:WEO(9.0.0),NLD,NGDP,A,2020,490\n"
    ),
    "AMECO online": "Country,Label,Unit,2020,2021\nNetherlands,Gross domestic product,Mrd EURO-NLG,0.49,0.5",
}


@pytest.mark.parametrize("named", NEAR_MISSES)
def test_a_near_miss_is_named_with_what_to_download(tmp_path, named):
    file = written(tmp_path, "download.csv", NEAR_MISSES[named])
    at_the_start = refusal("init", tmp_path / "p", "--from", TABLES, file)
    started(tmp_path / "p")
    added = refusal("add", file, "--project", tmp_path / "p")
    written(tmp_path / "p/series", file.name, NEAR_MISSES[named])
    for fault in (at_the_start, added, refusal("baseline", "--project", tmp_path / "p")):
        (line,) = fault.splitlines()
        assert named in line
        assert "download" in line.partition("download.csv")[2]


def test_a_data_set_without_the_country_does_not_stop_the_others(tmp_path):
    belgian = written(tmp_path, "be.csv", SDMX + "ESTAT:NAMA_10_GDP(1.0),,A,CP_MEUR,B1GQ,BE,2020,400")
    assert "be.csv: it has no data for NL, and is not used" in started(
        tmp_path / "p", belgian, *files_of("eurostat-from-r")
    )


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("UK", ["GB", "gb", "GBR", "United Kingdom", "826"]),
        ("EL", ["GR", "GRC", "Greece"]),
        ("RO", ["ROM", "ROU"]),
        ("DE", ["Germany (until 1990 former territory of the FRG)"]),
        ("NL", ["Netherlands, The", "The Netherlands"]),
        ("KR", ["Korea", "Korea, Republic of"]),
        ("SK", ["Slovak Republic", "Slovakia"]),
        ("CZ", ["Czech Republic", "Czechia"]),
        ("TR", ["Turkey", "Türkiye", "Türkiye, Republic of"]),
        ("XK", ["Kosovo*", "UVK"]),
    ],
)
def test_one_country_under_its_many_names(code, names):
    assert {*map(country_code, names)} == {code}


def test_a_layout_and_a_download_may_spell_their_country_differently(tmp_path):
    said("init", tmp_path / "p", "--from", *files_of("layout-country-code"))
    assert calibrated(tmp_path / "p").parts[EmissionData].tonnes[0].sum() == 1650


def test_wage_costs_in_an_idle_sector_employ_nobody(tmp_path):
    said("init", tmp_path / "p", "--from", *files_of("wages-without-output"))
    assert [*calibrated(tmp_path / "p").parts[BaseFigures].employment] == pytest.approx([1, 3, 6, 0])


def test_croatia_in_euros_alone_is_refused(tmp_path):
    files = official("croatia/Croatia_2010.xlsx"), official("../cases/series/croatia-in-euros/nama_10_gdp.tsv")
    assert "download it in national currency" in refusal("init", tmp_path / "hr", "--from", *files, "--country", "HR")
