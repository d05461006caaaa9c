"""A preliminary year has the government sectors of its tables."""

import numpy as np
import pytest
from countries import calibrated
from support import toy

from modis.io_managers.project.snapshot import Snapshot
from modis.pipelines.rebase import apply
from modis.pipelines.update import plan_move

TABLES = {
    "supply": "supply,FARM,CLINIC,WARD\nFOOD,200,0,0\nCARE,0,60,40",
    "use": "use,FARM,households,government,stocks\nFOOD,20,170,0,10\nCARE,0,45,55,0",
    "sectors": "sector,wage_costs,non_market_output\nFARM,90,0\nCLINIC,60,36\nWARD,40,30",
}
MERGED = {"aggregates": "sector,aggregate\nFARM,FARM\nCLINIC,HEALTH\nWARD,HEALTH"}


def updated(folder, series, **more):
    (toy(folder, "format = 2", **TABLES, **more) / "series").mkdir()
    (folder / "series/own.csv").write_text(f"series,last_observed,2020,2021\n{series}")
    apply(snapshot := Snapshot(folder), plan_move(snapshot, 2021))
    return calibrated(folder).calibration.economy


def test_non_market_output_is_in_the_new_years_money(tmp_path):
    economy = updated(tmp_path, "gdp,2021,280,560\ngdp_growth,2021,,25")
    assert economy.accounts.sectors == ("CLINIC", "FARM", "WARD")
    assert economy.accounts.non_market_output == pytest.approx([72, 0, 60])
    assert economy.is_government.tolist() == [True, False, True]


@pytest.mark.parametrize(("more", "government"), [({}, ["CLINIC", "WARD"]), (MERGED, ["HEALTH"])])
def test_a_sector_stays_although_government_now_buys_less_than_half(tmp_path, more, government):
    economy = updated(tmp_path, "gdp,2021,280,280\ngovernment_consumption,2021,55,35", **more)
    assert not economy.accounts.consumed_by_government.any()
    assert np.array(economy.accounts.sectors)[economy.is_government].tolist() == government


def test_spain_keeps_health_and_education(countries):
    before, after = (calibrated(each("ES")).calibration.economy for each in (countries.published, countries.updated))
    labels = " ".join(np.array(after.accounts.sector_labels)[after.is_government]).lower()
    assert "health" in labels
    assert "education" in labels
    assert after.is_government.tolist() == before.is_government.tolist()
