"""Editions go by series. The figures are invented."""

import shutil
from datetime import datetime

import pytest
from series_projects import files_of, said, series_of, started, warnings_of, written
from support import refusal

HEADER = "DATAFLOW,LAST UPDATE,freq,unit,na_item,geo,TIME_PERIOD,OBS_VALUE\n"


@pytest.fixture
def folder(tmp_path):
    started(tmp_path / "project")
    return tmp_path / "project"


@pytest.fixture(params=["added", "put there"])
def bring(request, folder):
    """Brings a file into the project, and returns what a user is told."""

    def added(file):
        return said("add", file, "--project", folder) + warnings_of(folder)

    def put_there(file):
        written(folder / "series", file.name, file.read_bytes())
        return warnings_of(folder)

    return added if request.param == "added" else put_there


def eurostat(day, item="B1GQ", **figures):
    return HEADER + "".join(f"ESTAT:X(1.0),{day},A,CP_MEUR,{item},NL,{y[1:]},{x}\n" for y, x in figures.items())


def figures(folder, name):
    series = series_of(folder)
    return {year: pytest.approx(series.value(name, year)) for year in series.years(name)}


def test_two_sheets_of_one_source_are_both_kept(folder, bring):
    for name in ("rates.csv", "prices.csv"):
        bring(*files_of("add-drops-series", name))
    series = series_of(folder)
    assert (series.value("short_interest_rate", 2027), series.value("consumer_prices_growth", 2027)) == (4.5, 2.3)


def test_it_says_what_is_new_revised_and_unchanged(folder, tmp_path):
    header = "series,source,last_observed,2020,2021\n"
    said(
        "add",
        written(tmp_path, "a.csv", header + "gdp,m,2021,490,500\nimports,m,2021,170,171\nvat,m,2021,9,9"),
        "--project",
        folder,
    )
    again = written(tmp_path, "b.csv", header + "gdp,m,2021,490,500\nimports,m,2021,170,175\nexports,m,2021,155,160")
    assert said("add", again, "--project", folder).splitlines()[1:] == [
        "kept 4 series in series/m.csv, observed to 2021",
        "  1 new: exports",
        "  1 revised: imports",
        "  1 unchanged: gdp",
    ]


def test_an_older_download_is_not_used(folder, bring):
    bring(*files_of("older-download", "first.csv"))
    assert "gdp: came in an older edition, in second.csv" in bring(*files_of("older-download", "second.csv"))
    assert series_of(folder).value("gdp", 2022) == 560


def test_a_file_that_does_not_tell_its_edition_counts_as_the_latest(folder, bring):
    said("add", *files_of("portal-taken-as-older", "first.xls"), "--project", folder)
    bring(*files_of("portal-taken-as-older", "second.csv"))
    series = series_of(folder)
    assert (series.value("gdp_growth", 2026), series.last_observed) == (2.0, 2024)


def test_an_export_of_one_series_leaves_the_others(folder, bring):
    for name in ("first.xls", "second.csv"):
        bring(*files_of("portal-one-series", name))
    series = series_of(folder)
    assert (series.value("gdp", 2023), series.value("unemployment_rate", 2023)) == pytest.approx((535, 5))
    assert [series.share(name, 2025) for name in ("government_debt", "government_balance")] == pytest.approx(
        [0.6, -0.02]
    )


def test_the_outlooks_footer_tells_its_date(folder, tmp_path):
    text = files_of("weo-without-codes")[0].read_text()
    said("add", written(tmp_path, "new.xls", text.replace("April", "October")), "--project", folder)
    assert "older edition" in said(
        "add", written(tmp_path, "old.xls", text.replace("0.55", "0.54")), "--project", folder
    )
    assert series_of(folder).value("gdp", 2023) == pytest.approx(550)


def test_the_users_last_sheet_counts_whatever_its_name(tmp_path):
    said("init", folder := tmp_path / "x", "--example", "fictional")
    other = shutil.copytree(folder, tmp_path / "y")
    (december,) = files_of("newer-sheet-ignored")
    assert "goes before series/statistics.csv for gdp_growth" in said("add", december, "--project", folder)
    shutil.copy(december, other / "series")
    for each in (folder, other):
        assert [series_of(each).value("gdp_growth", year) for year in (2023, 2026, 2027)] == [3.1, -0.5, 0.4]
    unrelated = "series,source,last_observed,2026\nshort_interest_rate,statistics,2025,3"
    said("add", written(tmp_path, "rate.csv", unrelated), "--project", folder)
    assert series_of(folder).value("gdp_growth", 2026) == -0.5
    written(folder / "series", "zulu.csv", "series,last_observed,2026\ngdp_growth,2025,0.7")
    assert [series_of(folder).value("gdp_growth", year) for year in (2026, 2027)] == [0.7, 0.4]


def test_sheets_whose_order_is_not_known_give_a_warning(folder):
    for name, figure in (("a.csv", 1), ("b.csv", 2)):
        written(folder / "series", name, f"series,last_observed,2021\ngdp_growth,2020,{figure}")
    assert "gdp_growth: b.csv and a.csv differ by more than rounding, and the latter decides" in warnings_of(folder)
    assert series_of(folder).value("gdp_growth", 2021) == 1


def test_this_year_and_later_ones_are_forecasts(folder, bring, tmp_path):
    year = datetime.now().year
    later = ",".join(map(str, range(2020, year + 2)))
    told = bring(written(tmp_path, "mine.csv", f"series,{later}\ngdp{',490' * (year - 2018)}"))
    assert f"the years after {year - 1} are taken as forecasts" in told
    assert series_of(folder).last_observed == year - 1


def test_a_short_download_keeps_the_earlier_years_by_their_growth(folder, bring, tmp_path):
    bring(written(tmp_path, "a.csv", eurostat("01/03/23", y2019=480, y2020=490, y2021=500)))
    bring(written(tmp_path, "b.csv", eurostat("01/03/24", y2021=510, y2022=530)))
    assert figures(folder, "gdp") == {2019: 489.6, 2020: 499.8, 2021: 510, 2022: 530}


def test_a_short_sheet_changes_only_its_own_cells_and_comments_survive(folder, tmp_path):
    sheet = "# Agreed in May\nseries,unit,last_observed,#by,2020,2021,2022\n"
    sheet += "gdp,million,2021,tax unit,490,500,520\n#vat,,,,,7\n"
    written(folder / "series", "mine.csv", sheet)
    said(
        "add",
        written(tmp_path, "mine.csv", "series,unit,last_observed,2019,2021\ngdp,billion,2021,0.48,0.505"),
        "--project",
        folder,
    )
    assert figures(folder, "gdp") == {2019: 480, 2020: 490, 2021: 505, 2022: 520}
    assert (folder / "series/mine.csv").read_text().splitlines()[1:] == [
        "series,unit,source,country,last_observed,edition,note,#by,2019,2020,2021,2022",
        "gdp,billion,mine,,2021,,,tax unit,0.48,0.49,0.505,0.52",
        "# Agreed in May,,,,,,,,,,,",
        "# vat,,,,,,,,,,7,",
    ]


def test_years_that_go_out_of_use_are_named(folder, tmp_path):
    text = files_of("weo-without-codes")[0].read_text()
    said("add", written(tmp_path, "old.xls", text), "--project", folder)
    shorter = text.replace("April 2024", "October 2024").replace("0.61", "n/a")
    told = said("add", written(tmp_path, "new.xls", shorter), "--project", folder)
    assert "gdp: the earlier figures for 2026 go out of use" in told


def test_a_sheet_may_give_a_series_in_two_forms(folder, bring, tmp_path):
    sheet = (
        "series,last_observed,2020,2021\ngdp,2020,490,500\ngovernment_debt,2020,245,\ngovernment_debt_share,2020,,60"
    )
    bring(written(tmp_path, "mine.csv", sheet))
    assert figures(folder, "government_debt") == {2020: 245, 2021: 300}


def test_rounding_between_two_data_sets_is_no_conflict(tmp_path):
    """The tables are a thousand times as large here, as the figures of the case are."""
    main, procedure = files_of("eurostat-rounding")
    tables = shutil.copytree(files_of("tables")[0].parent, tmp_path / "tables")
    written(tables, "t_about.csv", "about,value\nyear,2020\ncountry,NL\nunit,billion euro")
    said("init", folder := tmp_path / "nl", "--from", tables)
    assert "warning" not in said("add", main, procedure, "--project", folder)
    assert series_of(folder).value("government_balance", 2022) == pytest.approx(0.1153)
    far = written(tmp_path, "far.csv", procedure.read_text().replace("115.3", "5000"))
    assert "differ by more than rounding" in said("add", main, far, "--project", folder)


def test_a_series_that_cannot_be_read_is_set_aside_or_keeps_its_earlier_edition(folder, bring, tmp_path):
    gdp = eurostat("01/03/23", y2020=490)
    told = bring(written(tmp_path, "a.csv", gdp + eurostat("01/03/23", "P6", y2020="1.5.5").removeprefix(HEADER)))
    assert "exports: set aside from Eurostat, since it cannot be read (" in told
    assert ("exports" in series_of(folder), series_of(folder).value("gdp", 2020)) == (False, 490)
    bring(written(tmp_path, "b.csv", eurostat("01/03/24", "P6", y2020=155)))
    assert "the earlier edition stands in" in bring(written(tmp_path, "c.csv", eurostat("01/03/25", "P6", y2020="x")))
    assert series_of(folder).value("exports", 2020) == 155


def test_a_sheet_with_a_slip_is_an_error_until_a_mended_one_is_added(folder, tmp_path):
    written(folder / "series", "mine.csv", "series,last_observed,2020\ngdp,2020,490p")
    assert "'490p' is not a number" in refusal("baseline", "--project", folder)
    mended = written(tmp_path, "mine.csv", "series,last_observed,2020\ngdp,2020,490")
    assert "all its series go out of use" in said("add", mended, "--project", folder)
    assert series_of(folder).value("gdp", 2020) == 490


def test_another_projects_folder_of_series_can_be_added(folder, tmp_path):
    started(tmp_path / "other", *files_of("older-download", "first.csv"))
    assert "1 new: gdp" in said("add", tmp_path / "other/series", "--project", folder)
