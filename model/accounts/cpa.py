"""Defaults by CPA division, for tables that use Europe's product classification.

The assignments of divisions to categories are model-labelled. Other classifications get the fallbacks.
"""

import re
from collections.abc import Mapping

import numpy as np

from modis.model.accounts import nace_codes
from modis.model.basics.arrays import Array, Codes, Index

DWELLINGS = nace_codes.DWELLINGS  # imputed rent, 68A, which stands apart from its division
ABROAD = 101  # residents' purchases abroad
UNKNOWN = 0

FEWEST_DIVISIONS = 30

Ranges = Mapping[tuple[int, int], float]

# Bergan, Cappelen, Longva and Stølen (1986), table A8. Health is exogenous there, and so takes the fallback.
ENGEL: Ranges = {
    (1, 1): 0.45, (3, 3): 0.45, (10, 10): 0.45,  # food
    (11, 12): 0.75,  # beverages and tobacco
    (13, 15): 1.00,  # clothing and footwear
    (2, 2): 1.09, (5, 9): 1.09, (35, 35): 1.09,  # electricity and fuel
    (19, 19): 1.60, (45, 45): 1.60,  # petrol and car maintenance
    (31, 32): 1.25,  # furniture
    (29, 30): 1.42,  # cars
    (26, 26): 1.45,  # other durables
    (25, 25): 1.00, (27, 28): 1.00,  # household equipment
    (18, 18): 1.40, (58, 58): 1.40,  # goods for recreation
    (16, 17): 0.90, (20, 20): 0.90, (22, 24): 0.90,  # other goods
    (36, 43): 1.09, (68, 68): 1.09, (DWELLINGS, DWELLINGS): 1.09,  # rents
    (49, 53): 1.16, (61, 61): 1.16,  # public transport and communication
    (59, 60): 0.75, (90, 93): 0.75,  # entertainment
    (33, 33): 0.50, (80, 82): 0.50, (95, 95): 0.50, (97, 98): 0.50,  # household services
    (55, 56): 1.40, (62, 66): 1.40, (69, 79): 1.40, (84, 85): 1.40, (94, 94): 1.40, (96, 96): 1.40,  # other services
    (ABROAD, ABROAD): 1.60,  # tourism abroad
}  # fmt: skip

INDUSTRIES = {
    "Agriculture, forestry and fishing": [(1, 3)],
    "Mining, oil and gas": [(5, 9)],
    "Manufacturing": [(10, 33)],
    "Electricity, water and waste": [(35, 39)],
    "Construction": [(41, 43)],
    "Trade, transport, hotels and restaurants": [(45, 56)],
    "Information and communication": [(58, 63)],
    "Finance and insurance": [(64, 66)],
    "Real estate": [(68, 68), (DWELLINGS, DWELLINGS)],
    "Business services": [(69, 82)],
    "Administration, education and health": [(84, 88)],
    "Other services": [(90, 99)],
}

# Round figures, in years.
SERVICE_LIFE: Ranges = {(26, 26): 7, (29, 29): 10, (41, 43): 50, (58, 63): 5, (68, 68): 50, (72, 72): 10}

# Households' part of operating surplus: high in primary industries and services, low in manufacturing (book 5.4).
HOUSEHOLD_SURPLUS: Ranges = {
    (1, 3): 0.5, (5, 9): 0.0, (10, 33): 0.05, (35, 39): 0.0, (50, 51): 0.0, (61, 61): 0.0, (64, 66): 0.0,
    (DWELLINGS, DWELLINGS): 1.0,
}  # fmt: skip

# Producers that are exempt from VAT, and so cannot deduct it.
EXEMPT: Ranges = {(64, 66): 1, (68, 68): 1, (84, 94): 1, (DWELLINGS, DWELLINGS): 1}

# Buildings and the costs of their transfer, which are mostly dwellings and public works, with no deduction of VAT.
PROPERTY: Ranges = {(41, 43): 1, (68, 71): 1}

# What visitors do not buy.
RESIDENTS_ONLY: Ranges = {(35, 43): 1, (64, 68): 1, (84, 88): 1, (97, 98): 1, (DWELLINGS, ABROAD): 1}


def span(code: str, is_stated: bool = False) -> frozenset[int]:
    """The divisions that a code such as R10_12, VB or CPA_D351 lies in; none if it is no such code."""
    return nace_codes.parse(code, is_stated).divisions


def code_of(division: int) -> str:
    return "68A" if division == DWELLINGS else f"{division:02d}"


def divisions(codes: Codes, roles: Mapping[str, str], stated: bool) -> Index:
    """Each commodity's first division, if the codes are CPA's.

    Unless that is `stated`, they must spell out CPA or a section, and cover much of the economy.
    """
    found = [min(span(code, stated), default=UNKNOWN) if code not in roles.values() else UNKNOWN for code in codes]
    spelt_out = any(re.fullmatch(r"(?i:CPA)(08)?_.*|[RP][BDF]", code) for code in codes)
    if not stated and not (spelt_out and len(set(found)) >= FEWEST_DIVISIONS):
        found = [UNKNOWN] * len(codes)
    abroad = (roles.get("abroad"), "RN33", "OP_RES")
    return np.array(
        [ABROAD if code in abroad else each for code, each in zip(codes, found, strict=True)], dtype=np.intp
    )


def is_cpa(divisions: Index) -> bool:
    return bool(((divisions != UNKNOWN) & (divisions != ABROAD)).any())


def by_division(divisions: Index, ranges: Ranges, otherwise: float) -> Array:
    """For each commodity, the figure of its division."""
    figures = np.full(len(divisions), otherwise, dtype=np.float64)
    for (first, last), figure in ranges.items():
        figures[(divisions >= first) & (divisions <= last)] = figure
    return figures
