"""An office's own lists of what its products cover of CPA, which tie a coarser table to a finer one."""

from collections.abc import Sequence

import numpy as np

from modis.io_managers.readers.layout_file import matches, plain
from modis.io_managers.readers.tables import Table
from modis.io_managers.text.grids import Grid
from modis.model.accounts.nace_codes import NOTHING, Span, parse
from modis.model.basics.arrays import Codes

LISTED = "listed_products"  # its keys are a list, a label and a code of CPA
_HEADING, _HEADER_ROWS = "CPA*", 30


def listed_products(lists: Sequence[Grid]) -> tuple[Table, ...]:
    """Each row has its label first, and its code under the heading CPA. Its running number may differ by table."""
    places: dict[Codes, str] = {}
    for number, grid in enumerate(lists):
        top = range(min(len(grid.rows), _HEADER_ROWS))
        headings = [(row, k) for row in top for k, text in enumerate(grid.texts(row)) if matches(text, _HEADING)]
        for header, column in headings[:1]:
            for row in range(header + 1, len(grid.rows)):
                words = (text for text in grid.texts(row)[:column] if text and not text[0].isdigit())
                if (label := next(words, "")) and (code := grid.text(row, column)):
                    places[str(number), plain(label), code] = grid.place(row)
    if not places:
        return ()
    keys, nothing = tuple(places), np.zeros((len(places), 0))
    return (Table(LISTED, keys, (), nothing, source=lists[0].source, places=(*places.values(),), is_companion=True),)


def spans_by_label(listed: Table, labels: Codes) -> list[Span]:
    """By the list that agrees best with the labels, since one label may mean more in a coarser list."""
    lists: dict[str, dict[str, str]] = {}
    for number, label, code in listed.keys:
        lists.setdefault(number, {})[label] = code
    wanted = [*map(plain, labels)]
    codes = min(lists.values(), key=lambda each: len(each.keys() ^ set(wanted)))
    return [parse(codes[label], is_stated=True) if label in codes else NOTHING for label in wanted]
