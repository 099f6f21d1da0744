"""The scale of a Student's t distribution, by the EM algorithm of Kent, Tyler and Vardi (1994)."""

import numpy as np

from libc.math cimport M_PI, lgamma, log, log1p, lrint, sqrt

from cpga._numerics.vector cimport sum_ratios
from cpga._runtime cimport address

cdef enum:
    EM_STEPS = 12
    MAX_UNBINNED = 400  # More values than this are grouped by their size, which saves time.
    BINS = 2900         # each a quarter of a unit of log wide, from 1e-3 to the largest float


cdef int group(double* squares, double* counts, int n) noexcept nogil:
    """Replace the squares by the means of their bins. Returns how many bins have any."""
    cdef double sums[BINS]
    cdef int sizes[BINS]
    cdef int i, at, last = -1, used = 0
    for i in range(n):
        at = lrint(min(BINS - 1.0, 4 * log(squares[i] / 1e-3))) if squares[i] > 1e-3 else 0
        while last < at:
            last += 1
            sums[last] = sizes[last] = 0
        sums[at] += squares[i]
        sizes[at] += 1
    for at in range(last + 1):
        if sizes[at]:
            squares[used], counts[used] = sums[at] / sizes[at], sizes[at]
            used += 1
    return used


cdef double sum_logs(const double* x, const double* counts, int n, double factor) noexcept nogil:
    """Of 1 + factor * x. Single values share one logarithm, while their product is safe."""
    cdef double total = 0, product = 1
    cdef int i
    for i in range(n):
        if counts[i] == 1 and product < 1e100 and x[i] < 1e100:
            product *= 1 + x[i] * factor
        else:
            total += counts[i] * log1p(x[i] * factor)
    return total + log(product)


def student_t_profile(values, dfs, double min_variance):
    """For each df, the log likelihood of the centred values at the best scale, and that scale.

    The scale has a floor, since tied values would otherwise drive it to 0.
    """
    cdef int number = len(values), n = number, n_dfs = len(dfs), i, k
    squares, count_array = np.square(values, dtype=np.float64), np.empty(n)
    likelihood_array, scale_array = np.empty(n_dfs), np.empty(n_dfs)
    cdef double* likelihoods = <double*>address(likelihood_array)
    cdef double* variances = <double*>address(scale_array)
    cdef double* x = <double*>address(squares)
    cdef double* counts = <double*>address(count_array)
    cdef const double* df = <double*>address(dfs)
    cdef double spread
    with nogil:
        if n > MAX_UNBINNED:
            n = group(x, counts, n)
        else:
            for i in range(n):
                counts[i] = 1
        for k in range(n_dfs):
            variances[k] = 1
        for _ in range(EM_STEPS):
            for k in range(n_dfs):  # This is the mean of x under the weights 1 / (spread + x).
                spread = df[k] * variances[k]
                variances[k] = max(min_variance, number / sum_ratios(counts, x, spread, n) - spread)
        for k in range(n_dfs):
            spread = df[k] * variances[k]
            likelihoods[k] = number * (
                lgamma((df[k] + 1) / 2) - lgamma(df[k] / 2) - log(M_PI * spread) / 2
            ) - (df[k] + 1) / 2 * sum_logs(x, counts, n, 1 / spread)
            variances[k] = sqrt(variances[k])
    return likelihood_array, scale_array
