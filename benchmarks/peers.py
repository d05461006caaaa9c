"""Time the peers, in an environment of their own, and print milliseconds as JSON. solver.py runs this."""

import io
import json
import logging
import statistics
import sys
import tempfile
import time
import warnings
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd

SIZE, ACTIVITIES = 197, 570


def milliseconds(work, repeats):
    times = []
    for repeat in range(repeats + 1):
        start = time.perf_counter()
        work(repeat)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times[1:])


def table():
    random = np.random.default_rng(1)
    index = pd.MultiIndex.from_product(
        [["home"], ["Sector"], [f"s{i}" for i in range(SIZE)]], names=["Region", "Level", "Item"]
    )
    flows = pd.DataFrame(random.random((SIZE, SIZE)), index, index)
    final = pd.MultiIndex.from_tuples([("home", "Consumption category", "final")], names=index.names)
    demand = pd.DataFrame(random.uniform(80, 200, SIZE), index, final)
    added = (flows.sum(axis=1) + demand.sum(axis=1) - flows.sum(axis=0)).to_numpy()
    return flows, demand, pd.DataFrame([0.6 * added, 0.4 * added], ["wages", "surplus"], index)


def pymrio_solution():
    import pymrio

    flows, demand, added = table()
    output = pymrio.calc_x(flows, demand)
    inverse, factors, total = (
        pymrio.calc_L(pymrio.calc_A(flows, output)),
        pymrio.calc_S(added, output),
        demand.sum(axis=1),
    )
    return milliseconds(lambda _: pymrio.calc_F(factors, pymrio.calc_x_from_L(inverse, total)), 1000)


def mario_shock(sheet, change, **blocks):
    """One changed coefficient, and then output, value added and prices."""
    import mario

    jobs, levels = blocks["V"].iloc[:1].set_axis(["jobs"]), blocks["Z"].index.to_frame()
    names = {level: rows.Item for level, rows in levels.reset_index(drop=True).groupby("Level")}
    names |= {"Factor of production": blocks["V"].index, "Satellite account": jobs.index}
    units = {level: pd.DataFrame({"unit": "money"}, list(index)) for level, index in names.items()}
    database = mario.Database(E=jobs, EY=pd.DataFrame(0.0, jobs.index, blocks["Y"].columns), units=units, **blocks)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "shock.xlsx"))
        change = change | {"Region_from": "home", "Region_to": "home", "type": "Percentage", "value": 0.1}
        pd.DataFrame([change]).to_excel(path, sheet_name=sheet, index=False)

        def shock(repeat):
            database.shock_calc(path, z=True, scenario=f"shock{repeat}")
            return database.query(["X", "V", "p"], scenarios=[f"shock{repeat}"])

        return milliseconds(shock, 9)


def mario_symmetric():
    flows, demand, added = table()
    return mario_shock("z", {"Sector_from": "s1", "Sector_to": "s2"}, table="IOT", Z=flows, Y=demand, V=added)


def mario_activities():
    """The same commodities, made by as many activities as the book has."""
    random = np.random.default_rng(1)
    rows = [("home", "Activity", f"a{i}") for i in range(ACTIVITIES)] + [
        ("home", "Commodity", f"c{i}") for i in range(SIZE)
    ]
    index = pd.MultiIndex.from_tuples(rows, names=["Region", "Level", "Item"])
    flows = np.zeros((len(rows), len(rows)))
    flows[np.arange(ACTIVITIES), ACTIVITIES + np.arange(ACTIVITIES) % SIZE] = 400.0
    flows[ACTIVITIES:, :ACTIVITIES] = random.random((SIZE, ACTIVITIES))
    rest = flows.sum(axis=0) - flows.sum(axis=1)
    demand = pd.DataFrame(np.maximum(rest, 0), index, table()[1].columns)
    added = pd.DataFrame(np.outer([0.6, 0.4], np.maximum(-rest, 0)), ["wages", "surplus"], index)
    change = {"Commodity_from": "c1", "Activity_to": "a2"}
    return mario_shock("u", change, table="SUT", Z=pd.DataFrame(flows, index, index), Y=demand, V=added)


def ssb_ten_periods():
    """1,200 equations: a simultaneous block of 200, and 1,000 that follow from it."""
    from model_solver import ModelSolver

    block = [f"x{i} = 0.3*x{(i + 1) % 200} + 0.2*x{(i + 7) % 200} + 0.1*x{i}(-1) + g" for i in range(200)]
    after = [f"y{i} = 0.5*x{i % 200} + 0.4*y{i}(-1)" for i in range(1000)]
    names = [equation.split()[0] for equation in block + after]
    data = pd.DataFrame(1.0, pd.period_range("2019", periods=11, freq="Y"), names).copy()
    data["g"] = 1  # of another type, so that pandas hands out a copy that the solver can write to
    with redirect_stdout(io.StringIO()):
        model = ModelSolver(block + after, names)
        return milliseconds(lambda _: model.solve_model(data), 7)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable()
    print(json.dumps({name: globals()[name]() for name in sys.argv[1:]}))
