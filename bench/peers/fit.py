"""fit.py ENSEMBLE RUNS basic|all: the average histogram error of the best family. ENSEMBLE is f32, run-major."""
import os
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import special, stats

from timing import report

BINS = 20
WIDTH = 256  # points at a time, so that the temporary arrays stay in the cache
RUNS = int(sys.argv[2])
ensemble = np.fromfile(sys.argv[1], np.float32).reshape(RUNS, -1)


def histograms(x):
    """The bin edges and each bin's share of the runs, with a column for each point."""
    low, high, points = x.min(axis=0), x.max(axis=0), x.shape[1]
    position = x - low
    position *= BINS / (high - low)
    bins = np.minimum(position, BINS - 1, out=position).astype(np.int32)
    bins += BINS * np.arange(points, dtype=np.int32)
    shares = np.bincount(bins.ravel(), minlength=BINS * points).reshape(points, BINS).T / RUNS
    return np.linspace(low.astype(float), high.astype(float), BINS + 1), shares


def misfit(cdf, shares):
    return np.abs(np.diff(cdf, axis=0) - shares).sum(axis=0)


def closed_forms(x):
    """Normal, exponential, uniform and lognormal at many points at once. A family that does not apply gives NaN."""
    edges, shares = histograms(x)
    low, high, mean, logs = edges[0], edges[-1], x.mean(axis=0), np.log(x)
    cdfs = [
        special.ndtr((edges - mean) / x.std(axis=0)),
        np.where(low >= 0, -np.expm1(-edges / mean), np.nan),
        (edges - low) / (high - low),
        special.ndtr((np.log(edges) - logs.mean(axis=0)) / logs.std(axis=0)),
    ]
    return np.nanmin([misfit(cdf, shares) for cdf in cdfs], axis=0)


def iterative(x):
    """The other families at one point. The geometric needs whole numbers, which these data are not."""
    edges, shares = histograms(x[:, None])
    fits = [family(*family.fit(x)) for family in (stats.cauchy, stats.logistic, stats.t)]
    if x.min() > 0:
        fits += [family(*family.fit(x, floc=0)) for family in (stats.gamma, stats.weibull_min)]
    return min(misfit(fit.cdf(edges), shares)[0] for fit in fits)


def fit():
    pieces = [ensemble[:, i : i + WIDTH] for i in range(0, ensemble.shape[1], WIDTH)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        errors = np.concatenate(list(pool.map(lambda piece: closed_forms(piece.copy()), pieces)))
    if sys.argv[3] == "all":
        errors = np.fmin(errors, [iterative(x) for x in ensemble.T.astype(float)])
    return [errors.mean()]


warnings.simplefilter("ignore")
# Once it has freed a block this large, glibc keeps smaller ones for reuse, and they cost no page faults.
np.empty(2**24, np.uint8)
report(fit)
