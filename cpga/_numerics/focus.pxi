"""The FOCuS scan (Romano, Eckley, Fearnhead and Rigaill, 2023) for a rise in a mean of 0.

At time t the statistic is the maximum over starts s of (S_t - S_s)^2 / Var(S_t - S_s), where S sums
the scores. Only a start on the lower convex hull of the points (s, S_s) can give the maximum, and
a random walk's hull has about log t corners.

Under autocorrelation, a shift moves its first innovation more than the later ones. The likelihood
ratio then gives the first score more weight. That only moves each point, so the hull still serves.
"""

import numpy as np

from cpga._runtime cimport address


def scan_for_rise(scores, mean_variances, double threshold, double first_weight=1):
    """The first time that the statistic passes the threshold, its start, and its highest value.

    The time is -1 if it never does. The scores have variance 1, and the first after a start has the
    weight w. Their mean was estimated, with an error of variance v at each time, so that a weighted
    sum of k of them has the variance w^2 + k - 1 + v (k - 1 + w)^2.
    """
    cdef Py_ssize_t n = len(scores), t, k, size = 0, alarm = -1, start = 0
    hull_array = np.empty((n + 1, 2))
    cdef double* hull = <double*>address(hull_array)  # s and the moved S_s of each corner
    cdef const double* z = <double*>address(scores)
    cdef const double* v = <double*>address(mean_variances)
    cdef double total = 0, highest = 0, point, rise, later, variance
    cdef double* last
    with nogil:
        for t in range(n):
            point = total - (first_weight - 1) * z[t]
            total += z[t]
            if size and point <= hull[1]:  # Nothing before the lowest point can start a rise.
                size = 0
            while size > 1:
                last = hull + 2 * (size - 2)  # the last two corners
                if (last[3] - last[1]) * (t - last[2]) < (point - last[3]) * (last[2] - last[0]):
                    break
                size -= 1
            hull[2 * size], hull[2 * size + 1] = t, point
            size += 1
            for k in range(size):
                rise, later = total - hull[2 * k + 1], t - hull[2 * k]
                if rise <= 0:
                    break
                variance = later + first_weight * first_weight + v[t] * (later + first_weight) ** 2
                if rise * rise > highest * variance:
                    highest, start = rise * rise / variance, <Py_ssize_t>hull[2 * k]
            if highest > threshold:
                alarm = t
                break
    return alarm, start, highest
