"""The README's four commands, on the files as they are downloaded."""

import pytest
from support import command, official

import modis

pytestmark = pytest.mark.usefixtures("quick")


def test_the_netherlands_with_the_chapters_of_2025(tmp_path):
    """The figures are those that AMECO quotes: autumn 2025's balance, and autumn 2024's GDP."""
    tables, folder = sorted(official("netherlands-eurostat").glob("naio*")), tmp_path / "nl"
    chapters = official("ameco/2025-autumn"), official("ameco/2024-autumn")
    finished = [command("init", folder, "--from", *tables, *chapters, "--country", "NL")]
    finished += [command(name, "--project", folder) for name in ("update", "baseline", "report")]
    assert [each.status for each in finished] == [0] * 4, finished
    (of_editions,) = (line for line in finished[0].err.splitlines() if "warning" in line and "editions" in line)
    assert "The last observed year is 2023, and the last forecast 2026" in of_editions

    sql = modis.Project(folder).sql
    finances = sql("FROM public_finances WHERE base_year = 2023 AND year = 2024").set_index("item").value
    assert [finances.balance, finances.debt] == pytest.approx([-10_606, 491_055], abs=10)  # 0.001% of GDP
    assert [*sql("SELECT max(year) AS last FROM series WHERE series = 'government_balance'")["last"]] == [2026]
    assert "chapters are of different editions" in (folder / "reports/report.html").read_text()
