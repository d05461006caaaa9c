"""How format2.tar.xz was made. It needs the release that wrote format 2, commit 7501acc, and is not run again.

    python write_format2.py format2.tar.xz

The archive holds `project`, as that release left it, and in `results` what that release's views showed. The project has
series from a sheet and from a publisher, a preliminary year, a baseline, an equation, emissions and a pinned round.
"""

import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

from write_format1 import keep_views, modis

EQUATION = """
[equations.pensions]
variable = "transfers"
item = "pensions"
change = "growth"
formula = "max(0, lag(wage_growth('total')) - brake)"
parameters = { brake = 0.25 }
"""
# Invented figures, in the form of the IMF's outlook.
OUTLOOK = """\
ISO\tWEO Subject Code\tScale\t2024\t2025\t2026\t2027\t2028\t2029\tEstimates Start After
NOR\tNGDP\tBillions\t1191.1\t1248.0\t1300\t1354\t1410\t1468\t2025
NOR\tNGDP_RPCH\t\t1.6\t1.9\t1.7\t1.8\t1.7\t1.6\t2025
NOR\tLUR\t\t5\t5\t5.1\t5\t4.9\t4.9\t2025
"""


def main(target):
    with tempfile.TemporaryDirectory() as temporary:
        top = Path(temporary)
        project = top / "project"
        modis("init", project, "--example", "fictional")
        for name in ("balanced_budget", "export_slump", "stimulus"):
            (project / f"scenarios/{name}.csv").unlink()
        settings = (project / "modis.toml").read_text().replace('stimulus = { parent = "export_slump" }\n', "")
        (project / "modis.toml").write_text(settings + EQUATION)
        (top / "outlook.xls").write_text(OUTLOOK)
        modis("add", top / "outlook.xls", "--project", project)
        modis("update", 2026, "--project", project)
        modis("impact", "--forget", "--project", project)
        modis("baseline", "--project", project)
        modis("pin", "spring", "--project", project)
        shutil.rmtree(project / ".dagster")
        keep_views(project, top / "results/stored", lambda _: True).to_csv(top / "results/columns.csv", index=False)
        with tarfile.open(target, "w:xz") as archive:
            for name in ("project", "results"):
                archive.add(top / name, name)


if __name__ == "__main__":
    main(sys.argv[1])
