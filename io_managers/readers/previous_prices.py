"""The tables at the previous year's prices, which may be in a coarser classification than the year's own."""

from dataclasses import replace

import numpy as np

from modis.io_managers.readers.assemble import flows
from modis.io_managers.readers.correspondence import LISTED, spans_by_label
from modis.io_managers.readers.tables import PREVIOUS
from modis.io_managers.readers.year import Year, positions
from modis.model.accounts import cpa
from modis.model.accounts.deflation import deflated
from modis.model.accounts.nace_codes import NOTHING, Span, parse
from modis.model.accounts.supply_use import Accounts
from modis.model.basics.arrays import Codes, Index, pick, ratio
from modis.model.basics.codes import Vocabulary
from modis.model.basics.errors import listing
from modis.model.basics.notes import Notes

LARGEST_GAP = 0.02  # between supply and use, as a part of GDP


def at_previous_prices(year: Year, notes: Notes) -> Accounts | None:
    """The year's flows as published, where both tables are."""
    supply, use = year.table("supply" + PREVIOUS), year.table("use" + PREVIOUS)
    given = [table for table in (supply, use) if table is not None and np.nan_to_num(table.values).any()]
    if len(given) == 1:
        lacking = "use" if given[0] is supply else "supply"
        notes.warnings.append(f"{given[0].source}: it is not used, since {lacking} at previous prices is missing")
    if len(given) < 2:
        return None
    previous = flows(year, *given)
    if (gap := np.abs(previous.supply - previous.use.sum(axis=1)).sum()) > LARGEST_GAP * abs(previous.gdp):
        notes.warnings.append(
            f"{given[0].source} and {given[1].source}: the tables at previous prices are not used, since their supply "
            f"and use differ by {gap:,.6g} in all"
        )
        return None
    return previous


def by_groups(year: Year, current: Accounts, previous: Accounts, notes: Notes) -> Accounts:
    """The current flows at the prices of the coarser groups that they belong to, or else of the whole economy."""
    group = _groups(year, current, previous)
    if not _is_believable(current, deflated(current, previous, group)):
        notes.warnings.append("the groups of commodities at previous prices give absurd prices, and are not used")
        group[:] = -1
    lacking = pick(current.commodities, (group < 0) & (np.abs(current.supply) > 0))
    if lacking:
        notes.warnings.append(
            f"the tables at previous prices have other codes, so {listing(lacking, 4)} get the mean price change of "
            "what is left, and the back-test cannot use them; a table with the headings previous_commodity,commodity "
            "says which belong together"
        )
    how = f"{len(set(group[group >= 0].tolist())) + bool(lacking)} groups"
    notes.estimated("price_changes", f"the tables at previous prices are coarser; commodities share those of {how}")
    return deflated(current, previous, group)


def _groups(year: Year, current: Accounts, previous: Accounts) -> Index:
    """For each commodity, its row at previous prices; -1 if that is not known."""
    coarse = Vocabulary("commodity at previous prices", previous.commodities)
    printed = year.required("supply" + PREVIOUS).labels
    coarse_labels = tuple(
        " ".join(printed.get(code, "").split()) or label
        for code, label in zip(previous.commodities, previous.commodity_labels, strict=True)
    )
    is_cpa = cpa.is_cpa(current.divisions)
    own_spans = _spans(year, current.commodities, current.commodity_labels, is_cpa)
    spans = _spans(year, previous.commodities, coarse_labels, is_cpa)
    labels = [label.casefold() for label in coarse_labels]
    roles = year.required("supply").roles.values()

    def group_of(code: str, label: str, own: Span) -> int:
        at = coarse.get(code)
        if at is not None and (labels[at] == label.casefold() != code.casefold() or code in roles):
            return at
        covering = [k for k, span in enumerate(spans) if own and own <= span]
        return min(covering, key=lambda k: (spans[k].size, labels[k] != label.casefold()), default=-1)

    if current.commodities == previous.commodities:
        return np.arange(len(labels))
    group = np.array([*map(group_of, current.commodities, current.commodity_labels, own_spans)], dtype=np.intp)
    if stated := year.table("previous_aggregates"):
        may_skip = np.full(len(stated.keys), stated.is_companion)
        members = positions(stated, Vocabulary("commodity", current.commodities), 1, may_skip)
        coarse_rows = positions(replace(stated, is_companion=False), coarse, 0, may_skip)
        group[members[members >= 0]] = coarse_rows[members >= 0]
    return group


def _spans(year: Year, codes: Codes, labels: Codes, is_cpa: bool) -> list[Span]:
    """What each commodity covers of CPA, by the office's lists or by its code."""
    if listed := year.table(LISTED):
        return spans_by_label(listed, labels)
    return [parse(code, is_stated=True) if is_cpa else NOTHING for code in codes]


def _is_believable(current: Accounts, volumes: Accounts) -> bool:
    """Groups that hold the wrong commodities give prices that double and halve against the mean."""
    relative = ratio(volumes.supply, current.supply) / ratio(volumes.supply.sum(), current.supply.sum(), 1.0)
    size = np.abs(current.supply)
    return bool(size[(relative < 0.5) | (relative > 2)].sum() <= 0.1 * size.sum())
