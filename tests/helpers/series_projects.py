"""Small projects with series, and what a run would make of those."""

from cases import CASES
from countries import calibrated, notes_of
from support import command

from modis.model.series.series import Series

SERIES_CASES = CASES / "series"
TABLES = SERIES_CASES / "tables"  # Dutch in name, for 2020, with a GDP of 490 million euro


def files_of(case, pattern="*"):
    return sorted((SERIES_CASES / case).glob(pattern))


def said(*words):
    """Everything that a command prints. It must succeed."""
    finished = command(*words)
    assert finished.status == 0, finished.err
    return finished.err + finished.out


def started(folder, *files):
    return said("init", folder, "--from", TABLES, *files)


def written(folder, name, text):
    folder.mkdir(exist_ok=True)
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


def series_of(folder):
    return calibrated(folder).parts[Series]


def warnings_of(folder):
    return "\n".join(notes_of(calibrated(folder))[1])
