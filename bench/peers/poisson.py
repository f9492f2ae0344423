"""poisson.py RHS NX NY WIDTH LEVELS STRIDE: a direct solve, closed in x and z and periodic in y.

A cosine transform in x and a Fourier transform in y leave one tridiagonal system in z for each mode.
RHS is f64 with x fastest, LEVELS lists the cells' heights, and every STRIDE-th value is printed.
"""
import sys

import numpy as np
from scipy import fft

from timing import report

nx, ny, width = int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
heights = np.array(sys.argv[5].split(","), float)
rhs = np.fromfile(sys.argv[1]).reshape(len(heights), ny, nx)


def solve_columns(modes):
    """Thomas's algorithm in place, for every mode at once."""
    along_x = np.sin(np.pi * np.arange(nx) / (2 * nx)) ** 2
    along_y = np.sin(np.pi * np.arange(ny // 2 + 1) / ny) ** 2
    eigenvalues = -4 / width**2 * (along_y[:, None] + along_x)
    faces = np.pad(2 / (heights[1:] + heights[:-1]), 1)
    below, above = faces[:-1] / heights, faces[1:] / heights
    ratios = np.zeros(modes.shape)
    for k in range(len(heights)):
        pivot = eigenvalues - (below[k] + above[k]) - below[k] * ratios[k - 1]
        if k == len(heights) - 1:
            pivot[0, 0] = np.inf  # the constant mode is free, so its top value is pinned at 0
        inverse = 1 / pivot
        ratios[k] = above[k] * inverse
        modes[k] -= below[k] * modes[k - 1]
        modes[k] *= inverse
    for k in reversed(range(len(heights) - 1)):
        modes[k] -= ratios[k] * modes[k + 1]


def solve():
    modes = fft.rfft(fft.dct(rhs, axis=2), axis=1)
    constant = modes[:, 0, 0]
    constant -= np.average(constant, weights=heights)
    solve_columns(modes)
    constant -= np.average(constant, weights=heights)
    return fft.idct(fft.irfft(modes, ny, axis=1, overwrite_x=True), axis=2, overwrite_x=True)


with fft.set_workers(-1):
    solve()  # plans the transforms
    report(solve, lambda p: p.ravel()[:: int(sys.argv[6])])
