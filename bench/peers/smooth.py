"""smooth.py TABLE DIMENSIONS QUERIES: Nadaraya-Watson with Scott's rule, at the first QUERIES rows.

TABLE holds f64 values: each predictor's column, then y.
"""
import sys

import numpy as np
from numba import njit, prange

from timing import report

DIMENSIONS, QUERIES = int(sys.argv[2]), int(sys.argv[3])
*x, y = np.fromfile(sys.argv[1]).reshape(DIMENSIONS + 1, -1)


@njit("f4[::1](f4[:, ::1], f4[::1], i8)", parallel=True, fastmath=True)
def smooth(z, y, queries):
    fitted = np.empty(queries, np.float32)
    for i in prange(queries):
        weights = 0.0
        weighted = 0.0
        for j in range(len(y)):
            square = np.float32(0)
            for axis in range(DIMENSIONS):
                square += (z[i, axis] - z[j, axis]) ** 2
            weight = np.exp(-square)
            weights += weight
            weighted += weight * y[j]
        fitted[i] = weighted / weights
    return fitted


def fit():
    table = np.column_stack(x)
    bandwidth = table.std(axis=0, ddof=1) * len(y) ** (-1 / (DIMENSIONS + 4))
    return smooth((table / (np.sqrt(2) * bandwidth)).astype(np.float32), y.astype(np.float32), QUERIES)


smooth(np.zeros((2, DIMENSIONS), np.float32), np.zeros(2, np.float32), 2)  # starts numba's threads
report(fit)
