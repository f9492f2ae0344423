"""pairs.py POINTS RMAX STEPS: ordered pairs within each radius. POINTS holds f64 values: every x, then every y."""
import sys

import numpy as np
from scipy.spatial import cKDTree

from timing import report

points = np.fromfile(sys.argv[1]).reshape(2, -1).T.copy()
radii = np.linspace(0, float(sys.argv[2]), int(sys.argv[3]) + 1)[1:]


def count():
    tree = cKDTree(points)
    # With many radii, counting rings and adding them up is the faster of scipy's two algorithms.
    return np.cumsum(tree.count_neighbors(tree, radii, cumulative=False)) - len(points)


report(count)
