"""Time `modis run` against importing dagster, pandas and duckdb, in one run.

    python benchmarks/runs.py [FILE...]

The files are a year's accounts; without them the example project is used.
"""

import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 5
MODIS = [sys.executable, "-m", "modis"]


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)


def main(files: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = ["--from", *files] if files else ["--example", "fictional"]
        subprocess.run([*MODIS, "init", folder, *source], check=True, capture_output=True)
        cases = {
            "import dagster, pandas, duckdb": [sys.executable, "-c", "import dagster, pandas, duckdb"],
            "run from cold": [*MODIS, "run", "--project", folder],
            "run with nothing to do": [*MODIS, "run", "--project", folder],
        }
        results: dict[str, list[tuple[float, float]]] = {case: [] for case in cases}
        for _ in range(ROUNDS):
            shutil.rmtree(Path(folder, "warehouse"), ignore_errors=True)
            for case, command in cases.items():
                results[case].append(measure(command))
    seconds = {case: statistics.median(time for time, _ in runs) for case, runs in results.items()}
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}; medians of {ROUNDS}")
    for case, runs in results.items():
        ratio = seconds[case] / next(iter(seconds.values()))
        print(f"{case:<32}{seconds[case]:6.2f} s {ratio:6.2f} times {max(memory for _, memory in runs):6.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
