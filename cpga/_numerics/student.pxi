"""The scale of a Student's t distribution, by the EM algorithm of Kent, Tyler and Vardi (1994)."""

import numpy as np

from libc.math cimport M_PI, lgamma, log, log1p, sqrt

from cpga._runtime cimport address

cdef enum:
    EM_STEPS = 12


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
    cdef double variance, weight, weights, total, constant
    with nogil:
        for k in range(n_dfs):
            variance = 1
            for _ in range(EM_STEPS):
                weights = total = 0
                for i in range(n):
                    weight = count[i] / (df[k] * variance + x[i])
                    weights += weight
                    total += weight * x[i]
                variance = max(min_variance, total / weights)
            constant = lgamma((df[k] + 1) / 2) - lgamma(df[k] / 2) - log(M_PI * df[k] * variance) / 2
            total = 0
            for i in range(n):
                total += count[i] * (constant - (df[k] + 1) / 2 * log1p(x[i] / (df[k] * variance)))
            likelihoods[k], scales[k] = total, sqrt(variance)
    return likelihood_array, scale_array
