"""A supply table and a use table that are for different years."""

import pytest
from eurostat_files import answer
from support import refusal

from modis.intake import sort_by_year


def downloads(supply, *use):
    files = {"supply.json": answer("naio_10_cp15").replace(b'"2019"', b'"%d"' % supply)}
    return files | {f"use{year}.json": answer("naio_10_cp16").replace(b'"2019"', b'"%d"' % year) for year in use}


@pytest.mark.parametrize(
    ("supply", "use", "wanted"),
    [(2019, 2018, "use table (ESA table 1600) for 2019"), (2017, 2018, "supply table (ESA table 1500) for 2018")],
)
def test_init_says_which_file_is_for_which_year(tmp_path, supply, use, wanted):
    for name, data in downloads(supply, use).items():
        (tmp_path / name).write_bytes(data)
    message = refusal("init", tmp_path / "project", "--from", *tmp_path.glob("*.json"))
    assert f"supply.json has the supply table for {supply}" in message
    assert f"use{use}.json has the use table for {use}" in message
    assert f"download the {wanted}" in message
    assert not (tmp_path / "project").exists()


@pytest.mark.parametrize(("use", "warnings"), [((2018,), 1), ((2018, 2019), 0)])
def test_add_keeps_them_and_warns_unless_the_year_has_both(use, warnings):
    said = []
    by_year, _ = sort_by_year(downloads(2019, *use), None, None, said.append)
    assert [*by_year] == [2018, 2019]
    assert sum(line.startswith("warning: supply.json has the supply table for 2019") for line in said) == warnings
