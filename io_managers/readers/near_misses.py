"""Files that people download in place of those that can be read. Each is named, with what to download instead."""

import re
from collections.abc import Sequence

from modis.io_managers.text.decoding import unpack
from modis.io_managers.text.grids import Grid
from modis.model.basics.errors import InputError

HEAD, TOP_ROWS = 4_000, 30  # the bytes, and the rows, in which a file gives itself away
FROM_EUROSTAT = "download it from Eurostat as SDMX-CSV with codes"
IN_ENGLISH = f"it is Eurostat's, with labels in another language than English; {FROM_EUROSTAT}, or in English"
_SERIES = "download AMECO's chapters, or for a country outside AMECO the IMF's World Economic Outlook"
_WHOLE_OUTLOOK = "download the World Economic Outlook's whole data set, by countries"
_WORLD_BANK = f"it is from the World Bank, whose series are not read; {_SERIES}"

# Patterns in lower case. The first that fits decides.
_BY_BYTES = {
    r"\s*\Z": "it is empty, so the download may have failed; download it again",
    r"%pdf": "it is a PDF document; download the tables as a workbook or as CSV",
    r"version https://git-lfs": "it only points to a file in Git LFS; download the file itself",
    r"\s*<(\?xml.*)?[^>]*(sdmx|genericdata|structurespecificdata)": f"it is SDMX-ML, not a table; {FROM_EUROSTAT}",
    r"\s*<(\?xml.*)?[^>]*(:fault|<error|:error|error>)": "it is a service's error message, not data; download it again",
    r"\s*(<\?xml[^>]*>\s*)?(<!--.*-->\s*)?<(!doctype html|html|head|body|meta|script|h1|title|table)": (
        "it is a saved web page, such as an error page or a login, and not the data; download the file again, by the "
        "page's own link"
    ),
    r"\s*\[\s*\{\s*\"(page|message)\"": _WORLD_BANK,
    r"\s*\{\s*\"values\"\s*:\s*\{": f"it is from the IMF's DataMapper; {_WHOLE_OUTLOOK}",
    r"\s*(40[0-9]|429|50[0-9])\b\W*[a-z ]{5,40}\W*\Z|\s*(access denied|not found|forbidden)": (
        "it is a service's error message, not data; download it again"
    ),
}
_BY_HEADINGS = {
    r"world development indicators|country code\|(indicator|series) name|series code\|country name": _WORLD_BANK,
    r"wb_wdi|worldbank": _WORLD_BANK,
    r"(données extraites|daten abgefragt).*\[estat\]|geo \((libellés|beschriftungen)\)": IN_ENGLISH,
    r"©imf|\(c\)imf|\|no data\|": f"it is from the IMF's DataMapper, which has one indicator; {_WHOLE_OUTLOOK}",
    r"country group name|weo country group code": f"it is the IMF's outlook for groups of countries; {_WHOLE_OUTLOOK}",
    r"imf\.res:weo": f"it is the IMF's outlook with a row for each figure; {_WHOLE_OUTLOOK}, with the years across",
    r"imf\.\w+:\w+\(": f"it is another of the IMF's data sets than the outlook; {_WHOLE_OUTLOOK}",
    r"oecd\.\w+": f"it is a data set of the OECD's other than its supply and use tables; for series, {_SERIES}",
    r"^\|(observation_date|date)\|\w+\|$": f"it is a series from FRED, which is not read; {_SERIES}",
    r"^\|(variable\|)?country\|(label|unit|variable).*\|(19|20)[0-9]{2}\||\bameco\b": (
        "it seems to be a query from AMECO online, which lacks the series' codes; download AMECO's chapters, from its "
        "page for bulk downloads"
    ),
    r"(\|(19|20)[0-9]{2}[- ]?[qkmt][0-9]{1,2}){2}": "it has quarters or months; download the annual figures",
}


def refuse_by_bytes(name: str, data: bytes) -> None:
    """For what is no table at all."""
    try:
        head = unpack(data)[:HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").lower()
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for pattern, what in _BY_BYTES.items():
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"{name}: {what}")


def refuse_by_headings(name: str, grids: Sequence[Grid]) -> None:
    """For tables that no reader knows."""
    rows = ([grid.texts(row) for row in range(min(len(grid.rows), TOP_ROWS))] for grid in grids)
    lines = "\n".join(f"|{'|'.join(filter(None, row))}|" for top in rows for row in top).lower()
    for pattern, what in _BY_HEADINGS.items():
        if re.search(pattern, lines, re.MULTILINE):
            raise InputError(f"{name}: {what}")
