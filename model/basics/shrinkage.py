"""One linear equation for many items with short series: pooled, and shrunk towards defaults.

Each parameter is its default, plus a shift that all items share, plus the item's own departure. All items also share a
disturbance in each year.
"""

import numpy as np
import scipy

from modis.model.basics.arrays import Array, ratio

# Standard deviations before the data: of a shift that all items share, and of each item's own departure from that.
COMMON, OWN = 0.5, 0.25
YEARLY = 0.3  # of a disturbance that all items share in a year, over a typical item's own
BORROWED_YEARS = 3  # the weight of the typical variance in an item's
PASSES = 8


def shrink(outcome: Array, regressors: Array, defaults: Array, bounds: Array) -> tuple[Array, Array]:
    """Posterior modes within `bounds` (2, parameters), and standard errors: each (items, parameters).

    `outcome` is (items, years), NaN where it is not observed, and `regressors` (items, years, parameters).
    """
    seen = ~np.isnan(outcome)
    (items, years), count = outcome.shape, defaults.shape[1]
    regressors = regressors * seen[..., None]
    unexplained = np.nan_to_num(outcome) - np.einsum("itp,ip->it", regressors, defaults)
    shared = np.concatenate([regressors, np.eye(years) * seen[..., None]], axis=-1)
    residual, used = unexplained, np.zeros(items)
    for _ in range(PASSES):
        squares, freedom = (residual**2).sum(axis=1), seen.sum(axis=1) - used
        typical = max(float(np.median(ratio(squares, freedom)[seen.any(axis=1)])), 1e-12)
        variance = (squares + BORROWED_YEARS * typical) / (freedom + BORROWED_YEARS)
        covariance = variance[:, None, None] * np.eye(years) + OWN**2 * regressors @ regressors.swapaxes(1, 2)
        weighted = np.linalg.solve(covariance, shared)
        prior = np.concatenate([np.full(count, COMMON**-2), np.full(years, 1 / (YEARLY**2 * typical))])
        common_covariance = scipy.linalg.inv(np.einsum("ita,itb->ab", shared, weighted) + np.diag(prior))
        common = common_covariance @ np.einsum("ita,it->a", weighted, unexplained)
        gain = OWN**2 * weighted[..., :count].swapaxes(1, 2)
        left = unexplained - shared @ common
        residual = left - np.einsum("itp,ipu,iu->it", regressors, gain, left)
        used = np.einsum("itp,ipt->i", regressors, gain)

    passed = np.eye(count, count + years) - gain @ shared
    errors = OWN**2 * (np.eye(count) - gain @ regressors) + passed @ common_covariance @ passed.swapaxes(1, 2)
    centre, estimates = defaults + common[:count], np.empty(defaults.shape)
    for i, deviation in enumerate(np.sqrt(variance)):
        rows = np.vstack([regressors[i] / deviation, np.eye(count) / OWN])
        targets = np.concatenate([(left[i] + regressors[i] @ centre[i]) / deviation, centre[i] / OWN])
        estimates[i] = scipy.optimize.lsq_linear(rows, targets, (bounds[0], bounds[1]), "bvls").x
    return estimates, np.sqrt(np.maximum(np.einsum("ipp->ip", errors), 0))
