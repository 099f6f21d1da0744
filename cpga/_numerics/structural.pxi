"""The Kalman filter of a structural model (Harvey, 1989), run on several columns at once.

    value  = level + noise + its season's effect
    level  = memory * level + slope * spacing + a disturbance
    slope  = damping * slope + a disturbance
    noise  = phi * noise + a disturbance
    effect = effect + a disturbance, for each season

The gains do not depend on the values, so regressors are filtered alongside them (de Jong, 1991).
"""

import numpy as np

cdef enum:
    LEVEL = 0
    SLOPE = 1
    NOISE = 2
    FIRST_SEASON = 3


cdef void advance(double* states, int count, int stride, int between, double spacing,
                  double memory, double damping, double phi) noexcept nogil:
    """The transition of so many state vectors, `between` apart, with entries `stride` apart."""
    cdef double* state
    cdef int j
    for j in range(count):
        state = states + j * between
        state[LEVEL * stride] = memory * state[LEVEL * stride] + spacing * state[SLOPE * stride]
        state[SLOPE * stride] *= damping
        state[NOISE * stride] *= phi


def structural_filter(const double[:, ::1] columns, Py_ssize_t n_observed,
                      const long long[::1] steps, const double[::1] spacings,
                      const double[::1] scales, const double[::1] weights, int period,
                      double level, double memory, double slope, double damping, double noise,
                      double phi, double season):
    """Each row's prediction from the observed rows before it. The first `n_observed` are observed.

    `spacings` has the length of the steps that lead to each row, and `scales` its noise's relative
    size. `level`, `slope` and `noise` are variances a step, and `season` is one a turn.

    Returns the predictions, their variances, the first column's predicted levels, and the variance
    of the running sum of the unobserved rows, each times its entry in `weights`.
    """
    cdef Py_ssize_t n = columns.shape[0], t, step
    cdef int k = columns.shape[1], m = FIRST_SEASON + period, i, j, own
    results = np.empty((n, k)), np.empty(n), np.empty(n), np.empty(n - n_observed)
    cdef double[:, ::1] predictions = results[0]
    cdef double[::1] variances = results[1], levels = results[2], sum_variances = results[3]
    # Without seasons, one further state stays at 0 and stands in for the season's effect.
    m += period == 0
    cdef double[:, ::1] means = np.zeros((m, k)), covariance = np.zeros((m, m))
    cdef double[::1] with_value = np.empty(m), with_sum = np.zeros(m), errors = np.empty(k)
    cdef double variance, gain, weight, sum_variance = 0
    if memory < 1:
        covariance[LEVEL, LEVEL] = level / (1 - memory * memory)
    covariance[SLOPE, SLOPE] = slope / (1 - damping * damping)
    covariance[NOISE, NOISE] = noise * scales[0] * scales[0] / (1 - phi * phi)
    for i in range(period):
        covariance[FIRST_SEASON + i, FIRST_SEASON + i] = season
    with nogil:
        for t in range(n):
            for step in range(steps[t] - steps[t - 1] if t else 0):
                advance(&means[0, 0], k, k, 1, spacings[t], memory, damping, phi)
                advance(&covariance[0, 0], m, m, 1, spacings[t], memory, damping, phi)
                advance(&covariance[0, 0], m, 1, m, spacings[t], memory, damping, phi)
                advance(&with_sum[0], 1, 1, 0, spacings[t], memory, damping, phi)
                covariance[LEVEL, LEVEL] += level
                covariance[SLOPE, SLOPE] += slope
                covariance[NOISE, NOISE] += noise * scales[t] * scales[t]
                for i in range(FIRST_SEASON, FIRST_SEASON + period):
                    covariance[i, i] += season / period
            own = FIRST_SEASON + (steps[t] % period if period else 0)
            for i in range(m):
                with_value[i] = covariance[LEVEL, i] + covariance[NOISE, i] + covariance[own, i]
            variance = variances[t] = with_value[LEVEL] + with_value[NOISE] + with_value[own]
            levels[t] = means[LEVEL, 0]
            for j in range(k):
                predictions[t, j] = means[LEVEL, j] + means[NOISE, j] + means[own, j]
                errors[j] = columns[t, j] - predictions[t, j]
            if t < n_observed:
                for i in range(m):
                    gain = with_value[i] / variance
                    for j in range(k):
                        means[i, j] += gain * errors[j]
                    for j in range(m):
                        covariance[i, j] -= gain * with_value[j]
            else:
                weight = weights[t - n_observed]
                sum_variance += weight * weight * variance
                sum_variance += 2 * weight * (with_sum[LEVEL] + with_sum[NOISE] + with_sum[own])
                sum_variances[t - n_observed] = sum_variance
                for i in range(m):
                    with_sum[i] += weight * with_value[i]
    return results
