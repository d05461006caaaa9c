"""Sharing out each sector's inputs among its activities."""

import numpy as np

from modis.model.basics.arrays import Array, Codes, Index, pick, ratio, sum_by
from modis.model.basics.linear import System

ALMON_ITERATIONS = 3000
ALMON_TOLERANCE = 1e-15


def share_out_inputs(inputs: Array, sector: Index, group: Index, level: Array, sectors: Codes) -> tuple[Array, str]:
    """Activities' inputs (n, activities), none of them negative unless the sector's own is; and what was done.

    Activity a belongs to `sector[a]` and has the technology of sector `group[a]`. A negative input in the use
    table itself is spread over its sector's activities.
    """
    positive = np.maximum(inputs, 0)
    coefficients = technologies(positive, sector, group, level, sectors)
    exact = coefficients[:, group] * level
    negative = coefficients < -1e-14
    rows = negative.any(axis=1)
    shared = np.maximum(coefficients, 0)[:, group] * level
    method = ""
    if rows.any():
        shared[rows], residual = almon(positive[rows], sector, group, level, np.maximum(coefficients[rows], 0))
        removed, moved = -exact[exact < 0].sum(), np.abs(shared - exact).sum() / 2
        method = (
            f"; Almon's method removed {(exact < 0).sum()} negative inputs ({removed / positive.sum():.2%} of all "
            f"inputs) and moved {moved / positive.sum():.2%} of all inputs between activities of the same sector "
            f"(residual {residual:.0e})"
        )
    # A negative input in the table itself, such as scrap sold, is spread over its sector.
    share = ratio(level, sum_by(level, sector, len(sectors))[sector])
    return shared * (positive > 0)[:, sector] + np.minimum(inputs, 0)[:, sector] * share, method


def technologies(inputs: Array, sector: Index, group: Index, level: Array, sectors: Codes) -> Array:
    """Input coefficients (n, m) of each technology: W_S (theta Sigma')^-1, the book's appendix 1, eq. 6.

    Fails if two sectors mix the same technologies in the same proportions.
    """
    active = np.unique(sector)
    mix = np.zeros((len(sectors), len(sectors)))
    np.add.at(mix, (sector, group), level)
    output = mix.sum(axis=1)[active, None]
    system = System(
        mix[np.ix_(active, active)] / output,
        lambda: pick(sectors, active),
        "commodity technology cannot tell sectors {} apart, since they make the same mix of commodities; "
        "list them under activities.sector_technology in modis.toml",
    )
    coefficients = np.zeros(inputs.shape)
    coefficients[:, active] = system.solve(inputs[:, active] / output.T)
    return coefficients


def almon(inputs: Array, sector: Index, group: Index, level: Array, start: Array) -> tuple[Array, float]:
    """Almon's method: activities' inputs, and the last change in a coefficient.

    A borrowing activity takes what its technology asks for, scaled down where the sector has less than that.
    The sector's own activities keep the rest, so each step leaves the sector's inputs whole and none negative.
    """
    sectors = inputs.shape[1]
    borrows = group != sector
    home, lender = sector[borrows], group[borrows]
    group_output = sum_by(level, group, sectors)
    coefficients = start
    for _ in range(ALMON_ITERATIONS):
        claims = coefficients[:, lender] * level[borrows]
        taken = claims * np.minimum(1, ratio(inputs, sum_by(claims, home, sectors), 1.0))[:, home]
        kept = np.maximum(inputs - sum_by(taken, home, sectors), 0)
        change = ratio(kept + sum_by(taken, lender, sectors), group_output) - coefficients
        residual = float(np.abs(change).max())
        if residual <= ALMON_TOLERANCE:
            break
        coefficients = coefficients + change / 2  # half steps do not oscillate
    shared = kept[:, sector] * ratio(level, sum_by(level * ~borrows, sector, sectors)[sector])
    shared[:, borrows] = taken
    return shared, residual
