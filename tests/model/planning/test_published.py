"""The baseline uses every published component, and says what stands in for the others."""

import pytest
from baselines import fictional
from countries import calibrated
from support import command, refusal

from modis.model.planning.baseline import baseline
from modis.model.series.series import Series


def written(folder):
    model = calibrated(folder)
    made = baseline(model.solver, model.parts[Series])
    return {(row.variable, row.item): [x for _, x in row.figures] for row in made.observed}, made.warnings


def without(folder, *names):
    sheet = folder / "series/statistics.csv"
    sheet.write_text("".join(x for x in sheet.read_text().splitlines(True) if x.split(",")[0] not in names))
    return folder


def test_every_published_component_is_used(tmp_path):
    """The figures are those of the example's sheet."""
    rows, warnings = written(fictional(tmp_path / "p"))
    items = ("household_consumption", "npish_consumption", "government_consumption", "fixed_investment")
    assert [rows["volume_growth", item] for item in items] == [[1.9, 2], [1.5, 1.5], [1.4, 1.4], [2, 2.1]]
    assert rows["price_growth", "household_consumption"][0] == round(100 * (598_900 / 574_790 / 1.019 - 1), 3)
    assert warnings == ()


def test_a_component_that_is_lacking_keeps_its_share_and_a_total_follows_from_the_others(tmp_path):
    rows, (warning,) = written(without(fictional(tmp_path / "p"), "fixed_investment_growth", "government_revenue"))
    assert rows["volume_growth", "fixed_investment"] == rows["volume_growth", "gdp"] == [1.8, 1.9]
    assert "fixed_investment from 2026 (it keeps its share)" in warning
    assert rows["government_revenue", "total"][0] == round(100 * 571_400 / 1_301_200, 3)


def test_forecasts_that_are_not_met_are_named_and_money_from_another_source_than_gdp_counts(tmp_path):
    folder = fictional(tmp_path / "p")
    sheet = "series,last_observed,2026\ninterest,2025,16000\ngdp,2025,1330000\ngovernment_expenditure,2025,600000\n"
    (folder / "series/mine.csv").write_text(sheet + "government_debt_share,2025,46")
    model = calibrated(folder)
    made = baseline(model.solver, model.parts[Series])
    assert "does not meet your forecasts of gdp, government_expenditure, interest," in made.warnings[0]
    assert made.in_money == ("government_revenue", "government_balance")


@pytest.mark.slow
def test_a_figure_out_of_reach_is_set_aside_unless_it_is_the_users(tmp_path):
    folder = without(fictional(tmp_path / "p"), "imports_growth")
    sheet = "series,source,last_observed,2026,2027\nimports_growth,{},2025,2.1,250\n"
    (folder / "series/trade.csv").write_text(sheet.format("ministry"))
    assert "look first at volume_growth,imports for 2027" in refusal("baseline", "--project", folder)
    (folder / "series/trade.csv").write_text(sheet.format("IMF"))
    finished = command("baseline", "--project", folder)
    assert finished.status == 0, finished.err
    assert "volume_growth,imports of IMF, statistics is set aside from 2027 on" in finished.err
    assert "volume_growth,imports,observed,2.1,,," in (folder / "scenarios/reference.csv").read_text()
