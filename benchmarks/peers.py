"""Time the peers, in an environment of their own, and print milliseconds as JSON. solver.py runs this."""

import json
import logging
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

SIZE = 197


def milliseconds(work, repeats):
    times = []
    for repeat in range(repeats + 1):
        start = time.perf_counter()
        work(repeat)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times[1:])


def table():
    random = np.random.default_rng(1)
    index = pd.MultiIndex.from_product([["home"], ["Sector"], [f"s{i}" for i in range(SIZE)]], names=["Region", "Level", "Item"])
    flows = pd.DataFrame(random.random((SIZE, SIZE)), index, index)
    final = pd.MultiIndex.from_tuples([("home", "Consumption category", "final")], names=index.names)
    demand = pd.DataFrame(random.uniform(80, 200, SIZE), index, final)
    added = (flows.sum(axis=1) + demand.sum(axis=1) - flows.sum(axis=0)).to_numpy()
    return flows, demand, pd.DataFrame([0.6 * added, 0.4 * added], ["wages", "surplus"], index)


def pymrio_solution():
    import pymrio

    flows, demand, added = table()
    output = pymrio.calc_x(flows, demand)
    inverse, factors, total = pymrio.calc_L(pymrio.calc_A(flows, output)), pymrio.calc_S(added, output), demand.sum(axis=1)
    return milliseconds(lambda _: pymrio.calc_F(factors, pymrio.calc_x_from_L(inverse, total)), 1000)


def mario_shock():
    import mario

    flows, demand, added = table()
    jobs = added.iloc[:1].set_axis(["jobs"])
    names = {"Sector": flows.index.get_level_values(2), "Factor of production": added.index, "Satellite account": jobs.index}
    units = {level: pd.DataFrame({"unit": "money"}, index) for level, index in names.items()}
    database = mario.Database(table="IOT", Z=flows, Y=demand, V=added, E=jobs, EY=pd.DataFrame(0.0, jobs.index, demand.columns), units=units)
    change = {"row region": "home", "row level": "Sector", "row sector": "s1", "column region": "home", "column level": "Sector"}
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "shock.xlsx"))
        pd.DataFrame([change | {"column sector": "s2", "type": "Percentage", "value": 0.1}]).to_excel(path, sheet_name="z", index=False)

        def shock(repeat):
            database.shock_calc(path, z=True, scenario=f"shock{repeat}")
            return database.query(["X", "V", "p"], scenarios=[f"shock{repeat}"])

        return milliseconds(shock, 9)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable()
    print(json.dumps({name: globals()[name]() for name in sys.argv[1:]}))
