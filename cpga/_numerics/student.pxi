"""The scale of a Student's t distribution, by the EM algorithm of Kent, Tyler and Vardi (1994)."""

import numpy as np

from libc.math cimport M_PI, lgamma, log, log1p, sqrt

from cpga._runtime cimport address

cdef enum:
    EM_STEPS = 12
    MOST_DFS = 16


def student_t_profile(squares, counts, dfs, double min_variance):
    """For each df, the log likelihood at the best scale, and that scale.

    Each of the centred values' `squares` stands for so many `counts` of values. The scale has a
    floor, since tied values would otherwise drive it to 0.
    """
    cdef Py_ssize_t n = len(squares), n_dfs = len(dfs), i, k
    likelihood_array, scale_array = np.empty(n_dfs), np.empty(n_dfs)
    cdef double* likelihoods = <double*>address(likelihood_array)
    cdef double* scales = <double*>address(scale_array)
    cdef const double* x = <double*>address(squares)
    cdef const double* count = <double*>address(counts)
    cdef const double* df = <double*>address(dfs)
    cdef double variance[MOST_DFS]
    cdef double weights[MOST_DFS]
    cdef double totals[MOST_DFS]
    cdef double weight, total, product, number = 0, inverse
    if n_dfs > MOST_DFS:
        raise ValueError(f"At most {MOST_DFS} degrees of freedom can be fitted at once.")
    with nogil:
        for k in range(n_dfs):
            variance[k] = 1
        for _ in range(EM_STEPS):
            for k in range(n_dfs):
                weights[k] = totals[k] = 0
            for i in range(n):
                for k in range(n_dfs):
                    weight = count[i] / (df[k] * variance[k] + x[i])
                    weights[k] += weight
                    totals[k] += weight * x[i]
            for k in range(n_dfs):
                variance[k] = max(min_variance, totals[k] / weights[k])
        for i in range(n):
            number += count[i]
        for k in range(n_dfs):
            total, product, inverse = 0, 1, 1 / (df[k] * variance[k])
            for i in range(n):  # Single values share one logarithm, while their product is safe.
                if count[i] == 1 and product < 1e100 and x[i] < 1e100:
                    product *= 1 + x[i] * inverse
                else:
                    total += count[i] * log1p(x[i] * inverse)
            likelihoods[k] = number * (
                lgamma((df[k] + 1) / 2) - lgamma(df[k] / 2) + log(inverse / M_PI) / 2
            ) - (df[k] + 1) / 2 * (total + log(product))
            scales[k] = sqrt(variance[k])
    return likelihood_array, scale_array
