"""The four commands on every country that there are tables for, with each kind of series. `make sweep` runs it.

Each project stays in build/sweep, with what its commands said in said.txt.
"""

from collections import Counter

import pytest
from countries import REAL, STAND_INS, tables_of
from support import command, official

import modis

pytestmark = [pytest.mark.sweep, pytest.mark.usefixtures("quick")]

IN_THE_OUTLOOK = ("NO", "NL", "US", "BR", "FI", "HR", "ES")
OUTLOOK, CHAPTERS_OF_2025 = "series/imf/WEOApr2025_from_xlsx.tsv.gz", "ameco/2025-autumn-whole"
TABLES = (*REAL, *STAND_INS)
CASES = [(tables, series) for tables in TABLES if tables != "BR" for series in ("ameco_2024", "ameco_2025")]
CASES += [(tables, "imf") for tables in TABLES if tables[:2] in IN_THE_OUTLOOK]


def commands(folder, tables, series, countries):
    first = official(OUTLOOK) if series == "imf" else countries.sheet(tables[:2])
    yield "init", folder, *tables_of(tables), first, "--country", tables[:2]
    if series == "ameco_2025":
        yield "add", official(CHAPTERS_OF_2025), "--project", folder
    for name in ("update", "baseline", "report"):
        yield name, "--project", folder


@pytest.mark.parametrize(("tables", "series"), CASES)
def test_the_four_commands_reach_a_sound_report(tables, series, countries, tmp_path_factory):
    folder = tmp_path_factory.mktemp(f"{tables}-{series}", numbered=False)
    for words in commands(folder, tables, series, countries):
        finished = command(*words)
        with (folder / "said.txt").open("a") as said:
            said.write(f"$ modis {words[0]}\n{finished.err}{finished.out}")
        assert finished.status == 0, finished.err
        warnings = Counter(line for line in (finished.err + finished.out).splitlines() if line.startswith("warning:"))
        assert [warning for warning, times in warnings.items() if times > 1] == []

    sql = modis.Project(folder).sql
    assert (folder / "reports/report.html").stat().st_size > 100_000
    assert {*sql("FROM checks").passed} == {True}
    for view, code in (("sectors", "sector"), ("commodities", "commodity")):
        negative = sql(f"SELECT base_year, year, {code}, output_constant FROM {view} WHERE output_constant < -1e-6")
        assert negative.empty, negative

    (base_year,) = sql("SELECT max(base_year) AS year FROM base_years").year
    growth = sql(
        f"""SELECT year, volume_growth, value FROM gdp_by_expenditure JOIN series USING (year) WHERE item = 'gdp'
        AND series = 'gdp_growth' AND base_year = {base_year} AND year > base_year AND scenario = 'reference'"""
    )
    assert len(growth) >= 2
    assert [*growth.volume_growth] == pytest.approx([*growth.value], abs=0.001)  # the baseline keeps three decimals
