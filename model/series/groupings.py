"""Which of the tables' sectors each series by industry covers."""

import re
from dataclasses import dataclass

import numpy as np

from modis.model.accounts import cpa, nace
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Codes, Mask
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, unknown
from modis.model.basics.notes import Notes
from modis.model.series.series import Series


@dataclass(frozen=True)
class _Piece:
    series: str
    span: frozenset[int]
    touched: Mask
    is_part: bool  # of a division, as 49A is


def groupings(
    series: Series, accounts: Accounts, subject: str, active: Mask, notes: Notes
) -> list[tuple[Codes, Mask, bool]]:
    """The series that make up a group, its sectors, and whether they are known to cover all of those."""
    spans = nace.spans(accounts.nace, accounts.is_nace_exact)
    sectors, whole, pieces = Vocabulary("sector", accounts.sectors), [], []
    unplaced = []
    for industry in series.industries(subject):
        name, codes = f"{subject}:{industry}", [code.strip() for code in industry.split("+")]
        if series.is_own(name) and all(sectors.get(code) is not None for code in codes):
            whole.append(((name,), sectors.select_all(codes, name) & active, True))
            continue
        is_part = not cpa.span(industry) and bool(re.fullmatch(r".*[0-9]{2}[A-Z]", industry))
        parts = [cpa.span(code[:-1] if is_part else code) for code in codes]
        if not all(parts):
            code = next(code for code, part in zip(codes, parts, strict=True) if not part)
            raise InputError(f"the series {name}: it is no code of NACE, and {unknown('sector', code, sectors.codes)}")
        if not spans:
            unplaced.append(name)
            continue
        span = frozenset[int]().union(*parts)
        touched = np.array([bool(span & own) for own in spans]) & active
        if not is_part and all(spans[j] <= span for j in np.flatnonzero(touched)):
            whole.append(((name,), touched, True))
        else:
            pieces.append(_Piece(name, span, touched, is_part))
    if unplaced:
        notes.warnings.append(
            "the series by industry are not used, since the sectors' place in NACE cannot be told; "
            f"a table with the headings sector,nace in accounts/{accounts.year} gives it"
        )
    return whole + _summed(pieces, spans)


def _summed(pieces: list[_Piece], spans: list[frozenset[int]]) -> list[tuple[Codes, Mask, bool]]:
    """Series that are finer than the sectors are added up, each division once."""
    found = []
    pieces = sorted(
        (piece for piece in pieces if piece.touched.any()), key=lambda each: (-len(each.span), each.is_part)
    )
    while pieces:
        members = pieces[0].touched
        while (grown := np.any([each.touched for each in pieces if (each.touched & members).any()], 0)).sum() > sum(
            members
        ):
            members = grown
        taken: list[_Piece] = []
        for piece in (each for each in pieces if (each.touched & members).any()):
            if not any(piece.span & other.span and not (piece.is_part and other.is_part) for other in taken):
                taken.append(piece)
        covered = frozenset[int]().union(*(piece.span for piece in taken))
        is_whole = all(spans[j] <= covered for j in np.flatnonzero(members)) and not any(p.is_part for p in taken)
        found.append((tuple(sorted(piece.series for piece in taken)), members, is_whole))
        pieces = [each for each in pieces if not (each.touched & members).any()]
    return found
