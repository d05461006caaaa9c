"""Which of the tables' sectors each series by industry covers."""

from dataclasses import dataclass

import numpy as np

from modis.model.accounts import nace
from modis.model.accounts.nace_codes import Span, union
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Codes, Mask
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import InputError, listing, unknown
from modis.model.basics.notes import Notes
from modis.model.series.series import Series


@dataclass(frozen=True)
class _Piece:
    series: str
    span: Span
    touched: Mask


def groupings(
    series: Series, accounts: Accounts, subject: str, active: Mask, notes: Notes
) -> list[tuple[Codes, Mask, bool]]:
    """The series that make up a group, its sectors, and whether they are known to cover all of those."""
    spans = nace.spans(accounts.nace, accounts.is_nace_exact)
    sectors, whole, pieces = Vocabulary("sector", accounts.sectors), [], []
    strange, lacks_places = [], False
    for industry in series.industries(subject):
        name = f"{subject}:{industry}"
        codes = [industry] if sectors.get(industry) is not None else [code.strip() for code in industry.split("+")]
        if series.is_own(name) and all(sectors.get(code) is not None for code in codes):
            whole.append(((name,), sectors.select_all(codes, name) & active, True))
            continue
        parts = [nace.industry(code, accounts.nace) for code in codes]
        if not all(parts) and series.is_own(name):
            code = next(code for code, part in zip(codes, parts, strict=True) if not part)
            raise InputError(f"the series {name}: it is no code of NACE, and {unknown('sector', code, sectors.codes)}")
        if not all(parts):
            strange.append(industry)
        elif not spans:
            lacks_places = True
        else:
            span = union(parts)
            touched = nace.overlapping(span, spans) & active
            if all(spans[j] <= span for j in np.flatnonzero(touched)):
                whole.append(((name,), touched, True))
            else:
                pieces.append(_Piece(name, span, touched))
    if strange:
        notes.warn(
            f"the series by industry for {listing(strange, 5)} are not used, since no such industry is in NACE; to use "
            "one, give it under a sector's code in a sheet of your own",
        )
    if lacks_places:
        notes.warn(
            "the series by industry are not used, since the sectors' place in NACE cannot be told; "
            f"a table with the headings sector,nace in accounts/{accounts.year} gives it",
        )
    return whole + _summed(pieces, spans)


def _summed(pieces: list[_Piece], spans: list[Span]) -> list[tuple[Codes, Mask, bool]]:
    """Series that are finer than the sectors are added up, each industry once."""
    found = []
    pieces = sorted((piece for piece in pieces if piece.touched.any()), key=lambda each: -each.span.size)
    while pieces:
        members = pieces[0].touched
        while (grown := np.any([each.touched for each in pieces if (each.touched & members).any()], 0)).sum() > sum(
            members
        ):
            members = grown
        taken: list[_Piece] = []
        for piece in (each for each in pieces if (each.touched & members).any()):
            if not any(piece.span.overlaps(other.span) for other in taken):
                taken.append(piece)
        covered = union(piece.span for piece in taken)
        is_whole = all(spans[j] <= covered for j in np.flatnonzero(members))
        found.append((tuple(sorted(piece.series for piece in taken)), members, is_whole))
        pieces = [each for each in pieces if not (each.touched & members).any()]
    return found
