"""Time the batch solver against its peers, and the studies against one scenario, in one run.

    python benchmarks/solver.py PYTHON_OF_THE_PEERS [CASE...]

A solution is one year ahead of one alternative. The base year is solved too, but not counted.
"""

import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import economy
import numpy as np
from runs import MODIS, measure

from modis.io_managers.project.inputs import read_inputs
from modis.io_managers.project.snapshot import Snapshot
from modis.model.basics.settings import Shock, UncertaintySettings
from modis.model.planning.baseline import baseline
from modis.model.planning.studies import Workers
from modis.model.planning.uncertainty import spread
from modis.model.scenarios.resolver import Row, Scenario
from modis.model.series.series import Series
from modis.pipelines.in_memory import Model

YEARS = 6
SHARED, OWN = ("exports", "import_price", "wage_rate"), ("exports", "import_share", "product_tax_rate")
GROWTH = {"wage_rate": 3.0, "world_demand": 3.0, "import_price": 1.0, "competing_price": 1.0, "transfers": 4.0}
TARGETS = (
    "volume_growth,gdp,target,2",
    "government_purchases,*,instrument,1",
    "government_balance,*,target,0",
    "income_tax_rate,*,instrument,1",
)


def peer(name: str) -> float:
    printed = subprocess.run([sys.argv[1], Path(__file__).with_name("peers.py"), name], capture_output=True, check=True)
    return json.loads(printed.stdout.splitlines()[-1])[name]


def changes(variables: tuple[str, ...], count: int) -> list[list[tuple[str, str, str, list[float]]]]:
    figures = np.random.default_rng(1).uniform(-2, 2, (count, len(variables), YEARS)).tolist()
    return [[(name, "*", "percent", path) for name, path in zip(variables, own, strict=True)] for own in figures]


def per_solution(folder: Path, variables: tuple[str, ...], solutions: int) -> float:
    """Milliseconds, from parsed rows to checked accounts, after the base year is calibrated."""
    inputs = read_inputs(folder)
    model, reference = Model(inputs), inputs.scenarios["reference"].value
    scenarios = [
        Scenario("", tuple(Row(*row[:3], tuple(enumerate(row[3], 2021)), False, "") for row in rows), reference)
        for rows in changes(variables, -(-solutions // YEARS))
    ]
    start = time.perf_counter()
    for _ in model.solve(scenarios):
        pass
    return 1000 * (time.perf_counter() - start) / (len(scenarios) * YEARS)


def cold(folder: Path, *command: str) -> tuple[float, float]:
    shutil.rmtree(folder / "warehouse", ignore_errors=True)
    return measure([*MODIS, *command, "--project", str(folder)])


def shared(folder: Path) -> None:
    own, other = per_solution(folder, SHARED, 10_000), peer("pymrio_solution")
    print(f"shared matrices: {own:.3f} ms, {own / other:.2f} of pymrio's {other:.3f} ms")


def own(folder: Path) -> None:
    ours = per_solution(folder, OWN, 10_000)
    for name in ("mario_activities", "mario_symmetric"):
        other = peer(name)
        print(f"own matrices: {ours:.2f} ms, 1/{other / ours:.0f} of {name}'s {other:.0f} ms")


def scenarios(folder: Path) -> None:
    one, table = (min(cold(folder, command)[0] for _ in range(3)) for command in ("run", "impact"))
    print(f"the impact table: {table:.1f} s, {table / one:.2f} times one scenario's {one:.1f} s")
    for number, rows in enumerate(changes(SHARED, 99)):
        (folder / f"scenarios/s{number}.csv").write_text(economy.sheet(YEARS, rows))
    hundred = min(cold(folder, "run")[0] for _ in range(2))
    print(f"100 scenarios: {hundred:.1f} s, {hundred / one:.2f} times one scenario")


def draws(folder: Path) -> None:
    settings = (folder / "modis.toml").read_text()
    shocks = "".join(
        f'shocks.{name} = {{ variable = "{name}", sd = 1, over_time = "random_walk" }}\n' for name in SHARED
    )
    for count in (2, 10_000, 100_000):
        (folder / "modis.toml").write_text(f"{settings}[uncertainty]\ndraws = {count}\n{shocks}")
        print("{:,} draws: {:.1f} s, {:.0f} MB".format(count, *cold(folder, "uncertainty")))


def large(folder: Path) -> None:
    small, big = (
        per_solution(folder, SHARED, 10_000),
        per_solution(economy.write(folder / "large", 2000), SHARED, 3_000),
    )
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    print(f"2,000 commodities: {big:.1f} ms, {big / small:.0f} times that at 197; {memory:.0f} MB")


def modag_project(folder: Path) -> Path:
    """On the files of accounts in the variable ACCOUNTS, with all blocks on."""
    project, files = folder / "modag", os.environ.get("ACCOUNTS", "").split()
    if not files:
        sys.exit("modag: name the files of accounts in ACCOUNTS")
    subprocess.run([*MODIS, "init", project, "--from", *files, "--model", "modag"], check=True, capture_output=True)
    return project


def write_growth(project: Path, name: str, *more: str, wages: float = 3.0) -> None:
    """A scenario of growth over the project's four years. Each of `more` is a row with one figure."""
    first = read_inputs(project).settings.base_year + 1
    rows = [f"{variable},*,growth,{x}" for variable, x in (GROWTH | {"wage_rate": wages}).items()]
    lines = [row + 3 * row[row.rindex(",") :] for row in (*rows, *more)]
    header = "variable,item,change," + ",".join(str(first + year) for year in range(4))
    (project / f"scenarios/{name}.csv").write_text("\n".join([header, *lines]))


def quickest(project: Path) -> float:
    return min(cold(project, "run")[0] for _ in range(3))


def modag_scenarios(folder: Path) -> None:
    project = modag_project(folder)
    write_growth(project, "reference")
    one = quickest(project)
    for number in range(1, 50):
        write_growth(project, f"s{number}", wages=3 + number / 25)
    fifty = quickest(project)
    print(f"50 scenarios of modag: {fifty:.1f} s, {fifty / one:.2f} times one scenario's {one:.1f} s")


def modag_targets(folder: Path) -> None:
    """Two targets in each of four years; and again while another program keeps one core busy."""
    project = modag_project(folder)

    def compare(machine: str) -> None:
        write_growth(project, "reference")
        none = quickest(project)
        write_growth(project, "reference", *TARGETS)
        eight = quickest(project)
        print(f"eight targets, {machine} machine: {eight:.1f} s, {eight / none:.2f} times the {none:.1f} s without")

    compare("idle")
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            compare("busy")
        finally:
            other.kill()


def modag(folder: Path) -> None:
    """Ten years of growth, in memory. The two sides take three turns each, and the quickest counts."""
    project = modag_project(folder)
    (project / "modis.toml").write_text((project / "modis.toml").read_text().replace("horizon = 4", "horizon = 10"))
    inputs = read_inputs(project)
    model = Model(inputs)

    def milliseconds(wages: float) -> float:
        years, growth = model.horizon.years[1:], GROWTH | {"wage_rate": wages}
        rows = tuple(Row(name, "*", "growth", tuple((y, x) for y in years), False, "") for name, x in growth.items())
        start = time.perf_counter()
        list(model.solve([Scenario("", rows, inputs.scenarios["reference"].value)]))
        return 1000 * (time.perf_counter() - start)

    rounds = [
        (statistics.median(milliseconds(3 + k / 10 + turn / 100) for k in range(7)), peer("ssb_ten_periods"))
        for turn in range(3)
    ]
    ours, other = (min(times) for times in zip(*rounds, strict=True))
    print(f"ten years of modag: {ours:.0f} ms, {ours / other:.2f} of ssb-model-solver's {other:.0f} ms")


def on_trend(project: Path, preset: str, years: int) -> tuple[Model, Scenario]:
    """The project's model under another preset, and its baseline."""
    files = Snapshot(project)
    settings = files.settings().decode().replace('model = "modag"', f'model = "{preset}"')
    settings = settings.replace("horizon = 4", f"horizon = {years}")
    model = Model(read_inputs(files.changed({"modis.toml": settings.encode()})))
    return model, Scenario("reference", baseline(model.solver, model.parts[Series], trend_only=True).rows, None)


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def quickest_solution(model: Model, scenario: Scenario) -> float:
    return min(cpu_seconds(lambda: list(model.solve([scenario]))) for _ in range(3))


def medium_term(folder: Path) -> None:
    project = modag_project(folder)
    ten, thirty = (quickest_solution(*on_trend(project, *case)) for case in (("modag", 10), ("medium_term", 30)))
    print(f"thirty years of medium_term: {thirty:.2f} CPU-s, {thirty / ten:.1f} times the {ten:.2f} of ten of modag")


def medium_term_draws(folder: Path) -> None:
    """With fewer than 1,000 in the variable DRAWS, their time is scaled up."""
    (model, trend), count = on_trend(modag_project(folder), "medium_term", 10), int(os.environ.get("DRAWS", "1000"))
    shocks = {
        name: Shock(variable=name, sd=1, over_time="random_walk")
        for name in ("world_demand", "import_price", "wage_rate")
    }
    settings = UncertaintySettings(draws=count, shocks=shocks)
    one = quickest_solution(model, trend)
    thousand = cpu_seconds(lambda: spread(model.solver, trend, settings, Workers())) * 1000 / count
    print(f"1,000 draws of ten years, from {count}: {thousand:.0f} CPU-s, {thousand / one:.0f} times one's {one:.2f}")


if __name__ == "__main__":
    with_blocks = modag, modag_scenarios, modag_targets, medium_term, medium_term_draws
    cases = {case.__name__: case for case in (shared, own, scenarios, draws, large, *with_blocks)}
    for case in sys.argv[2:] or cases:
        with tempfile.TemporaryDirectory() as temporary:
            cases[case](economy.write(Path(temporary)))
