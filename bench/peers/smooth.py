"""smooth.py TABLE DIMENSIONS QUERIES: Nadaraya-Watson with Scott's rule, at the first QUERIES rows.

TABLE holds f64 values: each predictor's column, then y.
"""
import sys

import numpy as np
from numba import njit, prange

from timing import report

DIMENSIONS, QUERIES = int(sys.argv[2]), int(sys.argv[3])
table = np.fromfile(sys.argv[1]).reshape(DIMENSIONS + 1, -1)
x, y = table[:-1], table[-1]
F4 = np.float32


@njit(fastmath=True, inline="always")
def falling(t):
    """2 to the power of -t, to 3e-6. Without Intel's SVML, numba's own exp cannot be vectorised."""
    t = t if t < F4(100) else F4(100)
    whole = np.int32(t + F4(0.5))
    f = F4(whole) - t
    series = F4(0.0555041) + f * (F4(0.0096181) + f * F4(0.0013334))
    series = F4(1) + f * (F4(0.6931472) + f * (F4(0.2402265) + f * series))
    return series * np.int32((np.int32(127) - whole) << np.int32(23)).view(np.float32)


@njit("f4(f4[:, ::1], f4[::1], i8)", fastmath=True)
def mean_around(z, y, i):
    """A function of its own, since numba does not vectorise this loop inside a parallel one."""
    weights = weighted = F4(0)
    for j in range(len(y)):
        square = F4(0)
        for axis in range(DIMENSIONS):
            gap = z[axis, i] - z[axis, j]
            square += gap * gap
        weight = falling(square)
        weights += weight
        weighted += weight * y[j]
    return weighted / weights


@njit("f4[::1](f4[:, ::1], f4[::1], i8)", parallel=True)
def smooth(z, y, queries):
    fitted = np.empty(queries, F4)
    for i in prange(queries):
        fitted[i] = mean_around(z, y, np.int64(i))
    return fitted


def fit():
    bandwidth = x.std(axis=1, ddof=1, keepdims=True) * len(y) ** (-1 / (DIMENSIONS + 4))
    z = x / (np.sqrt(2 * np.log(2)) * bandwidth)
    return y.mean() + smooth(z.astype(F4), (y - y.mean()).astype(F4), QUERIES)


smooth(np.zeros((DIMENSIONS, 2), F4), np.zeros(2, F4), 2)  # starts numba's threads
report(fit)
