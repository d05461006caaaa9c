"""Each publisher's files as they are downloaded, against figures that the publishers quote."""

import gzip
import io
import zipfile

import openpyxl
import pytest
from support import official

from modis import scaffold
from modis.io_managers.project.series_addition import addition
from modis.io_managers.project.series_files import read_series
from modis.io_managers.series.recognise import sort_files
from modis.model.basics.errors import InputError


def files_of(pattern):
    return {path.name: path.read_bytes() for path in sorted(official(pattern).parent.glob(official(pattern).name))}


def added(files, country, last_observed=None, existing=None):
    downloads = [read(country) for read in sort_files(files).series.values()]
    return addition(existing or {}, downloads, country, last_observed)


def by_name(changes, country=None):
    """As a run reads them from the files that were kept."""
    kept = {place: data for place, data in changes.items() if "superseded" not in place}
    return {str(each.name): each for own in read_series(kept, country).values() for each in own.series}


def kept(files, country, **options):
    return by_name(added(files, country, **options).changes)


@pytest.mark.parametrize(
    ("pattern", "country", "name", "year", "figure", "unit", "observed"),
    [
        ("ameco/2024-autumn/AMECO18.XLSX", "NL", "government_debt", 2019, 394.8, "billion EUR", 2023),
        ("ameco/2022-autumn/AMECO6.TXT.gz", "Norway", "gdp", 2019, 3563.484, "billion NOK", 2021),
        ("ameco/2023-spring/AMECO6.TXT", "NLD", "gdp", 1960, 22.998, "billion EUR", 2021),
        ("ameco/2019-spring/AMECO6.TXT.gz", "ES", "gdp", 2015, 1081.165, "billion EUR", 2017),
        ("ameco/2025-spring/AMECO16.CSV", "NL", "indirect_taxes", 1995, 34.343, "billion EUR", 2023),
        ("ameco/2025-autumn/AMECO16.CSV", "ES", "indirect_taxes", 2019, 143.058, "billion EUR", 2024),
        ("ameco/2025-autumn/AMECO16.CSV", "NL", "government_balance", 2024, -10.606, "billion EUR", 2024),
        ("ameco/2025-autumn-whole/AMECO16*", "BG", "government_balance", 2024, -3.19072, "billion EUR", 2024),
        ("ameco/2025-autumn-whole/AMECO16*", "BG", "revenue_measures", 2027, 0.19, "billion EUR", 2024),
        (
            "../cases/series/imf-workbook/*.xlsx",
            "NL",
            "government_debt",
            2024,
            490.332,
            "billion national currency",
            2023,
        ),
        ("series/eurostat/*nama_10_gdp*", "NL", "gdp", 2019, 829_767, "million national currency", 2024),
        ("series/eurostat/*edpt1.tsv", "NL", "government_debt", 2019, 395_401, "million national currency", 2024),
        ("series/eurostat/*sdmx.csv", "AT", "government_debt_share", 2000, 66.1, "per cent of GDP", 2021),
        ("eurostat-samples/*a64*", "AL", "value_added:A", 1995, 781.6, "million EUR", 2023),
        ("series/imf/WEOApr2019*", "NO", "gdp_growth", 2020, 1.864, "per cent", 2017),
        ("series/imf/WEOApr2020*", "NO", "gdp_growth", 2020, -6.269, "per cent", 2018),
        ("series/imf/WEOApr2021*", "NO", "gdp_growth", 2020, -0.762, "per cent", 2018),
        ("series/imf/WEOApr2025*", "NL", "gdp", 2019, 829.767, "billion national currency", 2024),
        ("series/imf/WEO_Data*", "BR", "gdp_growth", 2008, 5.231, "per cent", 2007),
    ],
)
def test_a_figure_of_each_form(pattern, country, name, year, figure, unit, observed):
    series = kept(files_of(pattern), country)[name]
    assert (series.figures[year], series.unit, series.last_observed) == (figure, unit, observed)


def test_eurostats_items_of_government_sum_to_its_totals():
    series = kept(files_of("series/eurostat/gov_10a_main*"), "FR")
    revenue = ["indirect_taxes", "direct_taxes", "social_contributions", "other_current_revenue", "capital_revenue"]
    spending = ["government_wages", "government_purchases", "social_benefits", "benefits_in_kind", "interest"]
    spending += ["subsidies", "other_current_expenditure", "government_investment", "other_capital_expenditure"]
    received, paid = (sum(series[name].figures[2019] for name in names) for names in (revenue, spending))
    assert (received, received - paid) == pytest.approx((1_287_929.2, -58_225.5))
    assert series["other_current_revenue"].figures[2019] == pytest.approx(105_323.8 + 926 + 15_859.4 + 16_506)


def test_chapter_17_gives_governments_totals_until_chapter_16_arrives():
    without = added(
        files_of("ameco/2024-autumn/AMECO17.XLSX") | files_of("ameco/2024-autumn/AMECO6.XLSX"), "NL"
    ).changes
    shares = by_name(without)
    amounts = by_name(added(files_of("ameco/2024-autumn/AMECO16.XLSX"), "NL", existing=without).changes)
    for name in ("government_balance", "government_revenue", "government_expenditure", "interest"):
        published = {
            year: 100 * amounts[name].figures[year] / amounts["gdp"].figures[year] for year in range(2005, 2027)
        }
        assert {year: shares[f"{name}_share"].figures[year] for year in published} == pytest.approx(
            published, abs=0.005
        )
        assert f"{name}_share" not in amounts


def test_a_series_that_ameco_lost_comes_from_its_twin_in_euros(countries):
    series = by_name({"series/ameco.csv": countries.sheet("ES").read_bytes()})
    by_branch = sum(series[f"wage_costs:{code}"].figures[2019] for code in ("A", "B-E", "F", "G-U"))
    assert series["wage_costs"].figures[2019] == pytest.approx(by_branch, rel=1e-4)
    assert countries.sheet("ES").stat().st_size < 100_000


def test_an_archive_gives_what_its_members_give():
    files, packed = files_of("ameco/2022-autumn/AMECO[26].TXT.gz"), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(f"ameco/{name}", gzip.decompress(data))
        archive.writestr("readme.txt", "words")
    assert added({"ameco0.zip": packed.getvalue()}, "NO").changes == added(files, "NO").changes


def test_the_outlook_from_the_data_portal():
    text = """DATASET,SERIES_CODE,COUNTRY,INDICATOR,SCALE,LATEST_ACTUAL_ANNUAL_DATA,2023,2024,2025
        WEO,IND.NGDP.A,India,GDP,Billions,FY2023/24,"1,100.5",1200,1300
        WEO,NOR.NGDP.A,Norway,GDP,Billions,2024,1,2,3"""
    gdp = kept({"weo.csv": text.encode()}, "IN")["gdp"]
    assert (gdp.figures, gdp.last_observed) == ({2023: 1100.5, 2024: 1200, 2025: 1300}, 2023)


def test_accounts_are_not_taken_for_series():
    files = files_of("netherlands-eurostat/*") | files_of("norway/iot_1500_2019.xlsx") | files_of("eurostat-samples/n*")
    assert sort_files(files).others == files


def test_an_office_table_through_a_layout():
    layout = {"layout.toml": scaffold.shipped("layouts", "statbank-09170").read_bytes()}
    addition = added(files_of("norway/09170*") | layout, "NO")
    series = by_name(addition.changes)
    assert (series["output:06"].figures[2012], series["value_added:01"].figures[2019]) == (706_342, 14_501)
    assert max(series["output:06"].figures) == 2021
    assert "the layout gives no series for Pin" in addition.warnings[0]


def test_a_newer_edition_replaces_its_chapters_and_an_older_one_does_not():
    old = added(files_of("ameco/2019-spring/AMECO[26].TXT.gz"), "NO").changes
    addition = added(files_of("ameco/2022-autumn/AMECO6.TXT.gz"), "NO", existing=old)
    series = by_name(addition.changes)
    assert (series["gdp"].last_observed, series["private_consumption"].last_observed) == (2021, 2017)
    assert (series["gdp"].edition, series["private_consumption"].edition) == (2024, 2020)
    assert old["series/ameco.csv"] in addition.changes.values()  # in the folder superseded
    back = added(files_of("ameco/2019-spring/AMECO6.TXT.gz"), "NO", existing=addition.changes)
    assert not back.changes
    assert "came in an older edition" in " ".join(back.warnings)


def test_forecasts_are_never_observations_in_silence():
    files = files_of("ameco/2023-spring/*")
    assert "its last three years, from 2022, are taken as forecasts" in added(files, "NO").warnings[0]
    assert kept(files, "NO", last_observed=2022)["gdp"].last_observed == 2022
    assert kept(files_of("series/imf/WEOApr2021*"), "NO", last_observed=2022)["gdp"].last_observed == 2018
    own = added({"own.csv": b"series,2020,2190\ngdp,1,2"}, None)
    assert by_name(own.changes)["gdp"].last_observed < 2190
    assert "are taken as forecasts" in own.warnings[0]


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        b"series,unit,last_observed,2020,2021,2022\nvalue_added:C,million NOK,2021,1500.5,..,1700",
        "Our figures\n\nSeries;Industry;Unit;Last observed;2022;2020\n"
        "Value added;C;million NOK;2021;1700;1 500,5".encode("utf-16"),
        b"series,year,value,unit,is_forecast\nvalue_added:C,2020,1500.5,million NOK,false\n"
        b"value_added:C,2021,,million NOK,false\nvalue_added:C,2022,1700,million NOK,true",
        workbook(["series", "unit", "last_observed", 2020, 2022], ["value_added:C", "million NOK", 2021, 1500.5, 1700]),
    ],
    ids=["plain", "typed", "long", "workbook"],
)  # fmt: skip
def test_the_users_own_sheet(data):
    (series,) = kept({"ministry.csv": data}, "NO").values()
    assert (str(series.name), series.publisher, series.last_observed) == ("value_added:C", "ministry", 2021)
    assert (series.figures, series.unit) == ({2020: 1500.5, 2022: 1700}, "million NOK")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("series,2020\ngpd,1", "own.csv, line 2: unknown series 'gpd'; did you mean 'gdp'?"),
        ("series,2020\ngdp:C,1", "gdp is for the whole economy"),
        ("series,2020\ngdp,1\nGDP,2", "line 3: gdp stands twice"),
        ("series,2020,2020\ngdp,1,2", "the year 2020 stands twice"),
        ("series,2020\ngdp,one", "(gdp, 2020): 'one' is not a number"),
        ("series,2020\ngdp,3%", "gdp is not in per cent"),
        ("series,unit,2020\ngdp,per cent,3", "gdp cannot be in 'per cent'"),
        ("series,untit,2020\ngdp,million,3", "unknown heading 'untit'"),
        ("series,country,2020\ngdp,SE,3", "it has no data for NO, only for SE"),
    ],
)
def test_a_faulty_sheet(text, fault):
    with pytest.raises(InputError) as error:
        added({"own.csv": text.encode()}, "NO")
    assert fault in str(error.value)


def test_faulty_downloads():
    whole = files_of("ameco/2025-spring/AMECO18.CSV")["AMECO18.CSV"]
    for files, country, fault in (
        ({"a.csv": whole}, "BR", "a.csv: it has no data for BR, only for NL, NO"),
        ({"a.csv": whole}, None, "choose one with --country"),
        ({"a.csv": whole[:-300]}, "NL", "is the file whole?"),
    ):
        with pytest.raises(InputError) as error:
            added(files, country)
        assert fault in str(error.value)
