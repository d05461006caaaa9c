"""The UN's population by sex and age."""

import shutil

import pytest
from support import command, official

from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.series_addition import addition
from modis.io_managers.project.series_files import read_series
from modis.io_managers.series.recognise import sort_files
from modis.model.basics.errors import InputError
from modis.model.series.series import Series
from modis.pipelines.in_memory import Model

GROUPS = ("0-14", "15-64", "65-74", "75+")


def table(years, *persons):
    lines = [f"76,Brazil,{group},{figures}" for group, figures in zip(GROUPS, persons, strict=True)]
    return "\n".join([f"country_code,name,age,{years}", *lines, ""]).encode()


FILES = {
    "popF.csv": table("2015,2020", "9,10", "30,40", "4,5", "6,7"),
    "popM.csv": table("2015,2020", "12,12", "31,41", "3,4", "5,4"),
    "popFprojMed.csv": table("2025", "9", "42", "20", "320"),
    "popMprojMed.csv": table("2025", "8", "43", "30", "270"),
}


def kept(files, country="BR"):
    downloads = [read(country) for read in sort_files(files).series.values()]
    changes = addition({}, downloads, country, None).changes
    return {str(each.name): each for each in read_series(changes, country)["series/un.csv"].series}


def test_sexes_and_ages_are_summed_and_growth_is_steady_between_the_points():
    series = kept(FILES)
    assert {name: each.figures[2015] for name, each in series.items()} == {
        "population": 100,
        "working_age_population": 68,
        "old_population": 18,
    }
    old = series["old_population"]
    assert [old.figures[year] for year in range(2020, 2026)] == [20, 40, 80, 160, 320, 640]
    assert (old.publisher, old.unit, old.last_observed) == ("UN", "thousand persons", 2020)


def test_files_that_are_put_in_the_folder_count_like_those_that_are_added():
    raw = [each for sources in read_series(FILES, "BR").values() for each in sources.series]
    assert {str(each.name): each.figures for each in raw} == {name: each.figures for name, each in kept(FILES).items()}


def edited(old, new):
    return {"popF.csv": FILES["popF.csv"].replace(old, new)}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"popM.csv": None, "popMprojMed.csv": None}, "2015 has women but no men"),
        ({"popFprojMed.csv": None}, "2025 has men but no women"),
        ({"popF.csv": None, "popM.csv": None}, "together with the estimates"),
        ({"popF (1).csv": FILES["popF.csv"]}, "it counts the same sex in 2015 as popF"),
        ({"popM.csv": FILES["popF.csv"]}, "one file is a copy"),
        ({"popM.csv": None, "people.csv": FILES["popM.csv"]}, "people.csv: only its name can say which sex"),
        ({"popMprojMed.csv": None, "popMprojLow.csv": FILES["popMprojMed.csv"]}, "different variants"),
        (edited(b"76,Brazil", b"578,Norway"), "popF.csv: it has no data for BR, only for NO"),
        (edited(b"76,Brazil,65-74,4,5\n", b""), "line 4, column 3: the ages from 65 are missing"),
        (edited(b"76,Brazil,75+,6,7\n", b""), "the ages from 75 are missing; is the file whole"),
        (edited(b"65-74", b"15-64"), "age 15 stands twice"),
        (edited(b"0-14", b"0-19"), "must part at 15"),
        (edited(b"0-14", b"Oct-14"), "'Oct-14' is no age group"),
        (edited(b"30,40", b",40"), "line 3, column 4: the number of persons in 2015 is missing"),
    ],
)
def test_what_would_give_a_wrong_sum_is_refused(changes, fault):
    with pytest.raises(InputError, match=fault):
        kept({name: data for name, data in (FILES | changes).items() if data})


def test_it_continues_ameco_by_its_growth_without_a_warning(countries, tmp_path):
    folder = shutil.copytree(countries.published("NO"), tmp_path / "no")
    before = Model(read_inputs(folder)).parts[Series]
    finished = command("add", official("bridges/wpp2019"), "--project", folder)
    assert (finished.status, "warning" in finished.err) == (0, False), finished.err
    own = kept({path.name: path.read_bytes() for path in official("bridges/wpp2019").iterdir()}, "NO")
    assert own["population"].figures[2020] == 5421.242  # as the UN quotes it
    after, old = Model(read_inputs(folder)).parts[Series], own["old_population"].figures
    last = max(before.years("old_population"))
    expected = before.value("old_population", last) * old[2030] / old[last]
    assert after.value("old_population", 2030) == pytest.approx(expected)
    assert (after.source("old_population", 2030), after.forecasts("old_population", 2030)) == ("UN", True)
