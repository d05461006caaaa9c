"""The user's mapping of commodities and sectors to aggregates."""

import numpy as np

from modis.io_managers.readers.year import Year, positions, refuse_rows
from modis.model.accounts import FINAL_PURCHASERS, Accounts
from modis.model.aggregation import Grouping
from modis.model.arrays import Codes
from modis.model.codes import Vocabulary


def groupings(year: Year, accounts: Accounts) -> tuple[Grouping, Grouping] | None:
    """For commodities and for sectors. A code that is not listed stays as it is."""
    if not (year.table("commodity_aggregates") or year.table("sector_aggregates")):
        return None
    return (
        _grouping(year, Vocabulary("commodity", accounts.commodities), accounts.commodity_labels),
        _grouping(year, Vocabulary("sector", accounts.sectors), accounts.sector_labels),
    )


def _grouping(year: Year, detail: Vocabulary, labels: Codes) -> Grouping:
    aggregate, named = list(detail.codes), dict(zip(detail.codes, labels, strict=True))
    if table := year.table(f"{detail.kind}_aggregates"):
        members = positions(table, detail, 1)
        again = np.isin(np.arange(len(members)), np.unique(members, return_index=True)[1], invert=True)
        refuse_rows(table, again, f"the {detail.kind} is in two aggregates")
        unlisted = set(detail.codes) - {detail.codes[member] for member in members}
        taken = [":" in code or code in ("*", *FINAL_PURCHASERS, *unlisted) for code in table.codes]
        refuse_rows(table, np.array(taken, dtype=bool), "the aggregate's code is in use, or holds * or a colon")
        for member, code in zip(members, table.codes, strict=True):
            aggregate[member], named[code] = code, table.labels.get(code, code)
    codes, group = np.unique(aggregate, return_inverse=True)
    return Grouping(tuple(codes.tolist()), tuple(named[code] for code in codes), group)
