"""Valuation layers and imports by commodity and purchaser, from the best evidence there is (book 3.4, 5.5).

In order: the published matrix; an earlier year's, updated by GRAS; published column totals; rules. The totals
of the supply table are always met. Column totals are soft, because the rate in each cell is bounded.
"""

from dataclasses import dataclass, replace

import numpy as np

from modis.model.accounts.layer_rules import ByRule, import_rule, margin_rule, tax_rule, with_sales_replacing_imports
from modis.model.accounts.margins_and_taxes import taxes_in_gap
from modis.model.accounts.supply_use import STOCKS, Accounts
from modis.model.basics.arrays import Array, ratio
from modis.model.basics.errors import listing
from modis.model.basics.gras import gras
from modis.model.basics.notes import Check, Notes, identity

# How far a column total may scale its column. The stocks' total holds least, so that stocks take the slack.
COLUMN_REACH, STOCKS_REACH = 50.0, 3.0
# A miss of a column total is reported from this share of the purchaser's purchases.
REPORTED_MISS = 1e-3


@dataclass(frozen=True)
class Evidence:
    """What is known of one layer."""

    matrix: Array | None  # (n, k); an earlier year's has been moved with each cell's use where that was possible
    year: int  # of the matrix
    column_totals: Array  # (k,), NaN where unknown

    def is_published_for(self, accounts: Accounts) -> bool:
        return self.matrix is not None and self.year == accounts.year


@dataclass(frozen=True)
class LayerEvidence:
    margins: Evidence
    net_taxes: Evidence
    imported: Evidence
    basic: Array | None  # use at basic prices, where it is published without either layer


@dataclass(frozen=True)
class Layers:
    """Each (n, k). The purchasers' value is basic + margins + net_taxes, and imported is a part of basic.

    A margin commodity's basic value includes the services that the purchaser pays for, offset in margins.
    """

    basic: Array
    imported: Array
    margins: Array
    net_taxes: Array


def estimate_layers(accounts: Accounts, evidence: LayerEvidence, notes: Notes) -> Layers:
    if evidence.basic is None:
        net_taxes = _net_taxes(accounts, evidence.net_taxes, notes)
        margins = _margins(accounts, evidence.margins, net_taxes, notes)
    else:
        net_taxes, margins = _split_gap(accounts, evidence, accounts.use - evidence.basic, notes)
    basic = accounts.use - net_taxes - margins
    return Layers(basic, _imported(accounts, evidence.imported, basic, notes), margins, net_taxes)


def _split_gap(accounts: Accounts, evidence: LayerEvidence, gap: Array, notes: Notes) -> tuple[Array, Array]:
    """Net taxes and margins, from the published gap between purchasers' and basic values."""
    gap = np.where(np.abs(gap) < 1e-13 * accounts.gdp, 0.0, gap)
    rule = tax_rule(accounts)
    taxes = taxes_in_gap(accounts, gap, rule.layer, rule.limit)
    of_taxes = replace(evidence.net_taxes, matrix=taxes, year=accounts.year)
    of_margins = replace(evidence.margins, matrix=gap - taxes, year=accounts.year)
    fitting = Notes()  # these would call the two matrices published
    net_taxes = _net_taxes(accounts, of_taxes, fitting)
    margins = _margins(accounts, of_margins, net_taxes, fitting)
    notes.warnings += fitting.warnings
    for name in ("net_taxes", "margins"):
        notes.estimated(name, "the published gap between purchasers' and basic values, split by rule")
    return net_taxes, margins


def check_layers(accounts: Accounts, layers: Layers) -> Check:
    gaps = (
        layers.basic.sum(axis=1) - accounts.make.sum(axis=1) - accounts.imports,
        layers.imported.sum(axis=1) - accounts.imports,
        layers.margins.sum(axis=1) - accounts.margins,
        layers.margins.sum(axis=0),
        layers.net_taxes.sum(axis=1) - accounts.net_taxes,
    )
    return identity("layers_add_up", accounts.gdp, *(gap[None] for gap in gaps))


def _net_taxes(accounts: Accounts, evidence: Evidence, notes: Notes) -> Array:
    return _fit("net_taxes", accounts, accounts.net_taxes, evidence, tax_rule(accounts), notes)


def _margins(accounts: Accounts, evidence: Evidence, net_taxes: Array, notes: Notes) -> Array:
    if not accounts.margins.any():
        return np.zeros(accounts.use.shape)
    is_service = accounts.margins < 0
    matrix = None if evidence.matrix is None else np.where(is_service[:, None], 0.0, evidence.matrix)
    on_goods = replace(evidence, matrix=matrix)
    totals = np.maximum(accounts.margins, 0)
    margins = _fit("margins", accounts, totals, on_goods, margin_rule(accounts, net_taxes), notes)
    known = None if evidence.matrix is None else -evidence.matrix[is_service]
    margins[is_service] = -_margin_services(-accounts.margins[is_service], margins.sum(axis=0), known)
    return margins


def _margin_services(supplied: Array, paid: Array, known: Array | None) -> Array:
    """(services, k): what each purchaser's margins consist of. All have the same mix, unless their own is known."""
    common_mix = supplied / supplied.sum()
    if known is not None and known.any():
        own = gras(known, supplied, paid)
        # What GRAS leaves over sums to zero across purchasers, so the common mix can carry it.
        own += np.outer(common_mix, paid - own.sum(axis=0))
        if np.allclose(own.sum(axis=1), supplied, rtol=1e-12, atol=0):
            return own
    return np.outer(common_mix, paid)


def _imported(accounts: Accounts, evidence: Evidence, basic: Array, notes: Notes) -> Array:
    imported = _fit("import_shares", accounts, accounts.imports, evidence, import_rule(accounts, basic), notes, basic)
    if not evidence.is_published_for(accounts):
        imported = with_sales_replacing_imports(accounts, basic, imported)
    is_only_imported = accounts.make.sum(axis=1) == 0
    return np.where(is_only_imported[:, None], basic, imported)


def _fit(
    name: str,
    accounts: Accounts,
    totals: Array,
    evidence: Evidence,
    rule: ByRule,
    notes: Notes,
    part_of: Array | None = None,
) -> Array:
    """One layer with the row `totals`. `part_of` is the matrix that a layer of imports must lie within."""
    is_published = evidence.is_published_for(accounts)
    seed, limit = rule.layer, rule.limit
    set_apart = np.zeros(len(totals))
    if evidence.matrix is not None:
        seed = evidence.matrix if is_published else np.where(limit > 0, evidence.matrix, 0.0)
        if part_of is not None:
            if is_published:  # imported stocks can fall while all stocks rise, which no share expresses
                set_apart = _beyond(seed[:, STOCKS], part_of[:, STOCKS])
                totals = totals - set_apart
            seed = np.where(seed * part_of > 0, seed, 0.0)
        elif is_published:
            limit = np.maximum(limit, 2 * np.abs(seed))
        else:
            limit = np.maximum(limit, np.minimum(np.abs(seed), 0.9 * np.abs(accounts.use)))
        seed = np.where(seed.any(axis=1, keepdims=True), seed, rule.layer)
    if not is_published:
        seed = seed * (totals != 0)[:, None]

    reach = np.full(len(accounts.purchasers), COLUMN_REACH)
    reach[STOCKS] = STOCKS_REACH
    layer = gras(seed, totals, None if is_published else evidence.column_totals, limit, reach)

    # What the evidence has no room for goes where there is room, and at last to stocks or the largest cell.
    if (rest := _unplaced(layer, totals)).any():
        direction = np.sign(accounts.use if part_of is None else part_of)
        room = (limit - np.abs(layer)) * (direction == np.sign(rest)[:, None])
        layer += room * np.clip(ratio(rest, room.sum(axis=1)), -1, 1)[:, None]
        last = np.abs(accounts.use).argmax(axis=1) if part_of is None else STOCKS
        layer[np.arange(len(totals)), last] += _unplaced(layer, totals)
    layer[:, STOCKS] += set_apart
    _record(name, accounts, evidence, layer, rule.description, notes)
    return layer


def _beyond(part: Array, whole: Array) -> Array:
    """What lies outside the range from none of the whole to all of it."""
    beyond: Array = part - np.clip(part, np.minimum(whole, 0), np.maximum(whole, 0))
    return beyond


def _unplaced(layer: Array, totals: Array) -> Array:
    rest = totals - layer.sum(axis=1)
    return np.where(np.abs(rest) > 1e-12 * np.abs(totals), rest, 0.0)


def _record(name: str, accounts: Accounts, evidence: Evidence, layer: Array, rule: str, notes: Notes) -> None:
    if evidence.matrix is not None and evidence.year == accounts.year:
        moved = float(ratio(np.abs(layer - evidence.matrix).sum(), np.abs(evidence.matrix).sum(), 1.0 * layer.any()))
        if moved < 1e-4:
            notes.observed(name, "the published matrix")
            return
        detail = f"the published matrix, changed by {moved:.2%} to fit the supply and use tables"
        notes.estimated(name, detail)
        if moved > 0.01:
            notes.warnings.append(f"{name}: {detail}")
        return
    detail = rule if evidence.matrix is None else f"the matrix of {evidence.year}, updated by GRAS"
    if not np.isnan(evidence.column_totals).all():
        misses = np.nan_to_num(layer.sum(axis=0) - evidence.column_totals)
        large = np.abs(misses) > REPORTED_MISS * np.abs(accounts.use).sum(axis=0) + 1e-9 * accounts.gdp
        worst = [f"{accounts.purchasers[k]} {misses[k]:+,.0f}" for k in np.argsort(-np.abs(misses)) if large[k]]
        detail += "; fitted to the published totals by purchaser" + (f", missing {listing(worst)}" if worst else "")
    notes.estimated(name, detail)
