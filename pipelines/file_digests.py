"""Whether the input files are still those that the results came from, judged by their bytes alone.

The manifest has a digest of each base year's files. Nothing here parses accounts or solves, so a query can afford it.
"""

from collections.abc import Mapping

from modis.io_managers.project.snapshot import CARRIED, DERIVED, Snapshot
from modis.model.basics.errors import InputError, listing

# One of these follows the digest after a run of some scenarios only.
IN_PART = " in part"
REST_IS_FRESH = f"{IN_PART}, and the rest is fresh"


def of_year(snapshot: Snapshot, year: int) -> str:
    """A hash of the bytes of every file that a base year's fingerprints can depend on."""
    base_year = snapshot.base_year()
    if snapshot.is_derived(year) and year > base_year:  # its assumptions are converted from the base year's solution
        return snapshot.digest(year) + snapshot.checksum(f"accounts/{base_year}/{CARRIED}")
    return snapshot.digest(year)


def has_lost_settings(published: Mapping[int, str], snapshot: Snapshot, year: int) -> bool:
    """Whether the year was run from settings of its own, and now has none."""
    was_own = not published.get(year, DERIVED).startswith(DERIVED)
    return was_own and snapshot.is_derived(year)


def stale_warning(published: Mapping[int, str], snapshot: Snapshot) -> str | None:
    """What to tell a reader of the results, unless today's files gave them. `published` has the manifest's digests."""
    if not published:
        return None
    try:
        # No run would renew a year whose accounts or settings are gone, so its results are a record.
        others = (year for year in snapshot.years("accounts") if not has_lost_settings(published, snapshot, year))
        years = sorted({snapshot.base_year(), *(year for year in others if year in published)})
        today = {year: of_year(snapshot, year) for year in years}
    except InputError as error:
        return f"the results may be stale, and an input cannot be read; mend it, and use `modis run`: {error.faults[0]}"
    if changed := [year for year in years if published.get(year, "").partition(IN_PART)[0] != today[year]]:
        whose = "" if changed == [snapshot.base_year()] else f" of base year {listing(map(str, changed))}"
        cause = f"the results{whose} may be stale, since the input files have changed"
    elif any(published[year].endswith(IN_PART) for year in years):
        cause = "the last run was of some scenarios only, and the results of the others may be stale"
    else:
        return None
    return f"{cause}; `modis status` says which are, and `modis run` brings them up to date"
