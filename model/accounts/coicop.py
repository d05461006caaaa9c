"""Purposes of consumption. Bridges are in COICOP 1999, and newer surveys in COICOP 2018.

The correspondence between the two is model-labelled.
"""

import re
from collections.abc import Collection

from modis.model.basics.arrays import Codes

ALL, IMPUTED_RENT = "00", "042"
DIVISIONS = {
    "01": "Food and non-alcoholic drink",
    "02": "Alcohol and tobacco",
    "03": "Clothing and footwear",
    "04": "Housing, water and energy",
    "05": "Furnishings and household equipment",
    "06": "Health",
    "07": "Transport",
    "08": "Communication",
    "09": "Recreation and culture",
    "10": "Education",
    "11": "Restaurants and hotels",
    "12": "Other goods and services",
}
_NEW_DIVISION = "13"  # only COICOP 2018 has it
# The groups that have another number in 2018
_IN_2018 = {
    "022": ("023",), "023": ("024",), "081": ("074",), "082": ("081",), "091": ("081",), "092": ("091",),
    "093": ("092", "093"), "094": ("094", "096"), "095": ("097",), "096": ("098",), "12": ("12", "13"),
    "121": ("131",), "122": ("139",), "123": ("132",), "124": ("133",), "125": ("121",), "126": ("122",),
    "127": ("139",),
}  # fmt: skip


def digits(code: str) -> str:
    """011 for CP011, for 01.1, and for the 1.1 that a spreadsheet makes of that. Nothing if it is no such code."""
    if match := re.fullmatch(r"(?:CP)?(0\d|1[0-3])(\d{0,3})", code, re.IGNORECASE):
        return match[1] + match[2]
    match = re.fullmatch(r"(0?\d|1[0-3])((?:[.,]\d){0,3})", code)
    return match[1].zfill(2) + re.sub(r"[.,]", "", match[2]) if match else ""


def nearest(purpose: str, surveyed: Collection[str], known: Collection[str]) -> Codes:
    """The survey's `known` codes that stand for a purpose of 1999: its own, or else those of its division.

    A survey that is finer than the purpose gives its parts. All codes are `digits`.
    """
    is_newer = any(code.startswith(_NEW_DIVISION) for code in surveyed)
    own = _IN_2018.get(purpose[:3], (purpose[:3],)) if is_newer else (purpose,)
    if all(code in known for code in own):
        return own
    parts = [code for code in known if code.startswith(own)]
    if not set(own) & set(surveyed) and parts:
        return tuple(code for code in parts if not any(code != other and code.startswith(other) for other in parts))
    wider = ({code[:length] for code in own} for length in (3, 2))
    return next((tuple(sorted(codes)) for codes in wider if codes <= set(known)), ())
