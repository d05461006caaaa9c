"""docs/reform.md is followed word for word, and must print what it shows."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from support import ROOT, official, replace_in, succeed

PAGE = ROOT / "docs/reform.md"
BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(folder):
    """Carry out each block, and yield what each query shows and what it prints."""
    for path in [*official("norway").glob("iot_*_2019.xlsx"), official("norway/income_by_age.csv")]:
        shutil.copyfile(path, folder / path.name)
    environment = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    for file, language, text in BLOCK.findall(PAGE.read_text(encoding="utf-8")):
        if language == "sh":
            finished = subprocess.run(["sh", "-ec", text], cwd=folder, env=environment, capture_output=True, text=True)
            assert finished.returncode == 0, finished.stderr
            assert "warning" not in finished.stderr
        elif language == "csv":
            (folder / file).write_text(text)
        elif language == "toml":
            replace_in(folder / file, "[groups]\n", f"[groups]\n{text}")
        elif language == "sql":
            printed = succeed("sql", "--project", folder / "norway", "--format", "csv", text)
        else:
            yield text, printed


def test_the_page_runs_and_prints_what_it_shows(tmp_path):
    shown, printed = zip(*follow(tmp_path), strict=True)
    assert len(shown) == 4
    assert shown == printed
