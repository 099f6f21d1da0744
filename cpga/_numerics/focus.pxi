"""The FOCuS scan (Romano, Eckley, Fearnhead and Rigaill, 2023) for a rise in a mean of 0.

At time t the statistic is the maximum over starts s of (S_t - S_s)^2 / Var(S_t - S_s), where S sums
the scores. Only a start on the lower convex hull of the points (s, S_s) can give the maximum, and
a random walk's hull has about log t corners.
"""

import numpy as np

from cpga._runtime cimport address


def scan_for_rise(scores, mean_variances, double threshold):
    """The first time that the statistic passes the threshold, its start, and its highest value.

    The time is -1 if it never does. The scores have variance 1. Their mean was estimated, with an
    error of variance v at each time, so that a sum of k of them has variance k (1 + k v).
    """
    cdef Py_ssize_t n = len(scores), t, k, size = 1, alarm = -1, start = 0
    hull_array = np.zeros((n + 1, 2))
    cdef double* hull = <double*>address(hull_array)  # s and S_s of each corner
    cdef const double* z = <double*>address(scores)
    cdef const double* v = <double*>address(mean_variances)
    cdef double total = 0, highest = 0, rise, run
    cdef double* last
    with nogil:
        for t in range(n):
            total += z[t]
            while size > 1:
                last = hull + 2 * (size - 2)  # the last two corners
                if (last[3] - last[1]) * (t + 1 - last[2]) < (total - last[3]) * (last[2] - last[0]):
                    break
                size -= 1
            if size == 1 and total <= hull[1]:  # Nothing before the lowest point can start a rise.
                size = 0
            for k in range(size):
                rise, run = total - hull[2 * k + 1], t + 1 - hull[2 * k]
                if rise * rise > highest * run * (1 + v[t] * run):
                    highest, start = rise * rise / (run * (1 + v[t] * run)), <Py_ssize_t>hull[2 * k]
            if highest > threshold:
                alarm = t
                break
            hull[2 * size], hull[2 * size + 1] = t + 1, total
            size += 1
    return alarm, start, highest
