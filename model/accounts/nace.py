"""Where each sector stands in NACE, so that series by industry can be set against any office's tables.

Outside CPA the place is inferred, by tables that are model-labelled: from NAICS codes, from codes that begin with
ISIC's division, or from English labels.
"""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from modis.model.accounts import cpa
from modis.model.accounts.nace_codes import IMPUTED_RENT, SECTIONS, Span, parse, union
from modis.model.basics.arrays import Array, Codes, Mask

LAST_GOODS = 39  # the divisions up to it make goods
UNPLACED = 0.02  # of value added, which may have labels that tell nothing; it counts as other services
_OTHER_SERVICES = "96"

# By the longest prefix that fits. Waste management is a service in the American accounts.
_NAICS = {
    "11": "01", "113": "02", "114": "03", "211": "06", "212": "07", "213": "09", "22": "35", "2213": "36", "23": "41",
    "311": "10", "312": "11", "313": "13", "314": "13", "315": "14", "316": "15", "321": "16", "322": "17",
    "323": "18", "324": "19", "325": "20", "3254": "21", "326": "22", "327": "23", "331": "24", "332": "25",
    "333": "28", "334": "26", "335": "27", "336": "30", "3361": "29", "3362": "29", "3363": "29", "337": "31",
    "339": "32", "33": "28", "31": "10", "32": "20", "42": "46", "4": "47", "441": "45", "48": "49", "481": "51",
    "483": "50", "487": "52", "48A": "52", "49": "53", "493": "52", "51": "61", "511": "58", "512": "59", "514": "63",
    "518": "63", "519": "63", "52": "64", "523": "66", "524": "65", "53": "77", "531": "68B", "531HSO": "68A",
    "HS": "68A", "ORE": "68B", "54": "71", "5411": "69", "5415": "62", "5417": "72", "55": "70", "56": "82",
    "6": "86", "61": "85", "623": "87", "624": "88", "7": "93", "72": "56", "721": "55", "81": "96", "G": "84",
    "S00": "84",
}  # fmt: skip
_OF_NAICS = {"GSLG", "GSLGO", "GSLGE", "G", "311FT", "3361MV"}

# The first that fits decides.
_LABELS = {
    "68A": r"imputed rent|owner.occupied|^dwellings",
    "97": r"households as employers",
    "45": r"trade.*motor vehicles and motorcycles$|repair of motor",
    "46": r"wholesale|^trade",
    "47": r"retail",
    "95": r"repair of computers",
    "33": r"repair and installation",
    "10": r"^(?!.*(service|accommodation)).*(food|meat|dairy|beverage|bebida|tobacco)",
    "01": r"crop|agricultur|farm|animal production",
    "02": r"forestry|logging",
    "03": r"fishing|aquaculture|fisher",
    "19": r"refin|coke",
    "06": r"^(?!.*manufact).*(mining|quarrying|extraction|oil and gas|crude)",
    "13": r"textile|apparel|clothing|leather",
    "16": r"wood",
    "17": r"paper|pulp",
    "18": r"printing",
    "21": r"pharmaceutic",
    "20": r"chemical",
    "22": r"rubber|plastic",
    "23": r"mineral products|cement|glass",
    "25": r"fabricated metal|metal products",
    "24": r"metals|steel",
    "26": r"electronic|optical",
    "27": r"electrical",
    "29": r"^(?!.*(trade|repair)).*(motor vehicles|cars)",
    "30": r"transport equipment|shipbuild|ships|aircraft",
    "28": r"^(?!.*(rental|leasing)).*machinery",
    "31": r"furniture|manufactur",
    "35": r"electricity|power|utilities|gas.*supply",
    "36": r"water (collection|supply)",
    "38": r"sewerage|waste",
    "41": r"construction|civil engineering",
    "50": r"water transport|sea transport|shipping",
    "51": r"air transport",
    "52": r"warehous",
    "53": r"postal|courier",
    "49": r"transport",
    "56": r"accommodation|hotel|restaurant|food and beverage serv|food serv",
    "58": r"publishing",
    "59": r"motion picture|broadcasting",
    "61": r"telecom",
    "62": r"computer programming|information",
    "84": r"public administration|defence|defense|government",
    "66": r"auxiliary to financial",
    "64": r"^financ|bank",
    "65": r"insurance",
    "68B": r"real estate|property",
    "72": r"scientific research",
    "71": r"legal|accounting|head offices|architect|engineering|advertising|professional|veterinary|business serv",
    "77": r"rental|leasing",
    "82": r"employment|travel agenc|security|services to buildings|administrative|support",
    "85": r"education|school",
    "86": r"health|hospital|clinic",
    "88": r"social work|care",
    "93": r"arts|entertainment|sport|recreation",
    "94": r"membership",
    "99": r"extra.?territorial",
    _OTHER_SERVICES: r"service",
}


def inferred(codes: Codes, labels: Codes, value_added: Array) -> Codes:
    """A division for each sector, or none at all where too little can be told."""
    if _OF_NAICS & set(codes):
        found = [_by_prefix(code) for code in codes]
    elif _begin_with_divisions(codes):
        found = [code[:2] for code in codes]
    else:
        found = [_by_label(label) for label in labels]
    unplaced = np.abs(value_added)[[not each for each in found]].sum()
    if unplaced > UNPLACED * np.abs(value_added).sum():
        return ()
    return tuple(each or _OTHER_SERVICES for each in found)


def _by_prefix(code: str) -> str:
    return next((_NAICS[code[:length]] for length in range(len(code), 0, -1) if code[:length] in _NAICS), "")


def _begin_with_divisions(codes: Codes) -> bool:
    are_divisions = all(re.fullmatch(r"[0-9]{4}", code) and cpa.span(code[:2]) for code in codes)
    return are_divisions and len({code[:2] for code in codes}) >= cpa.FEWEST_DIVISIONS


def _by_label(label: str) -> str:
    return next((code for code, pattern in _LABELS.items() if re.search(pattern, label.lower())), "")


def section(division: int) -> Span:
    """The one that a division is in."""
    return next(parse(letter) for letter in SECTIONS if division in parse(letter).divisions)


def spans(places: Sequence[str], is_exact: bool) -> list[Span]:
    """What each sector covers. An inferred place is trusted only as far as its section."""
    found = [parse(place, is_stated=True) for place in places]
    if not is_exact:
        return [section(min(span.divisions)) if span else span for span in found]
    return [span - IMPUTED_RENT if IMPUTED_RENT in found and span != IMPUTED_RENT else span for span in found]


def industry(code: str, places: Codes) -> Span:
    """What an industry of other statistics covers. 351 may be a running number, unless a sector is placed there."""
    return parse(code, is_stated=not code.isdigit() or code in places)


def overlapping(span: Span, sectors: Sequence[Span]) -> Mask:
    """The sectors that may hold some of an industry.

    Offices divide a division by digits or by letters. What no sector names in the industry's way may be in any that is
    named in the other: 20.1 in 20A, or 49A in 49.3.
    """
    found = np.array([own.overlaps(span) for own in sectors], dtype=bool)
    unclaimed = span - union(compress(sectors, found))
    if not unclaimed:
        return found
    by_digits = unclaimed.numbered_divisions - span.lettered_divisions
    by_letter = unclaimed.lettered_divisions - span.numbered_divisions
    may_hold = [
        bool(by_digits & (own.lettered_divisions - own.numbered_divisions) or by_letter & own.numbered_divisions)
        for own in sectors
    ]
    return np.asarray(found | may_hold)
