"""The exact likelihood under ARMA(p, q) errors with gaps, by Kalman filter.

The state a_t holds what the past adds to the next r = max(p, q) equations: u_t = a_t[0] + e_t, and
a_{t+1}[i] = a_t[i+1] + ar_i u_t + ma_i e_t. Gains do not depend on the data, so they are found once
and then applied to each column.
"""

import numpy as np

from libc.math cimport NAN, fabs, log, sqrt
from libc.string cimport memset

from cpga._numerics.compiled cimport MAX_LAG, Arma, contract, presample_covariance
from cpga._runtime cimport Watch, address


cdef struct Filter:
    int r
    double ar[MAX_LAG]
    double noise[MAX_LAG]                  # ar + ma: the gain once the state is known
    double covariance[MAX_LAG * MAX_LAG]
    bint steady


cdef bint start(Filter* state, const Arma* model) noexcept nogil:
    cdef int i
    state.r, state.steady = max(model.p, model.q), False
    for i in range(state.r):
        state.ar[i] = model.ar[i] if i < model.p else 0
        state.noise[i] = state.ar[i] + (model.ma[i] if i < model.q else 0)
    return presample_covariance(model, state.covariance)


cdef inline double advance(Filter* state, bint observed, double* gain) noexcept nogil:
    """Set this step's gain, and return 1 / sd of its prediction error: 0 in a gap."""
    cdef int r = state.r, i, j
    cdef double* P = state.covariance
    cdef double top[MAX_LAG + 1]
    cdef double variance, inverse, trace = 0
    if r == 0 or (state.steady and observed):
        for i in range(r):
            gain[i] = state.noise[i]
        return observed
    for i in range(r):
        top[i] = P[i]
    top[r] = 0
    variance = top[0] + 1
    inverse = 1 / variance if observed else 0
    for i in range(r):
        gain[i] = (state.ar[i] * top[0] + top[i + 1] + state.noise[i]) * inverse
    for i in range(r):
        for j in range(i, r):
            P[i * r + j] = (
                (P[(i + 1) * r + j + 1] if j + 1 < r else 0)
                + state.ar[i] * (state.ar[j] * top[0] + top[j + 1]) + state.ar[j] * top[i + 1]
                + state.noise[i] * state.noise[j] - gain[i] * gain[j] * variance
            )
        trace += fabs(P[i * r + i])
    state.steady = trace < 1e-13
    return sqrt(inverse)


cdef inline double whiten(const Filter* state, const double* gain, double* a,
                          double value) noexcept nogil:
    """One prediction error. a[r] stays 0."""
    cdef double predicted = a[0], error = value - predicted
    cdef int i
    for i in range(state.r):
        a[i] = a[i + 1] + state.ar[i] * predicted + gain[i] * error
    return error


cdef int forget(const Filter* state, const double* gains, Regimes regimes, int j, int k,
                int stop, double* out) noexcept nogil:
    """Filter column k of regime j until it has died out; return how long after the regime that is."""
    cdef double a[MAX_LAG + 1]
    cdef const double* gain
    cdef int start = regimes.bounds[j], end = regimes.bounds[j + 1], t, i
    cdef double middle = centre(regimes.bounds, j), left, error
    memset(a, 0, (state.r + 1) * sizeof(double))
    for t in range(start, stop):
        gain = gains + <size_t>t * (state.r + 1)
        error = whiten(state, gain + 1, a, 0 if t >= end else t - middle if k else 1)
        out[t - start] = gain[0] * error
        if t >= end:
            left = 0
            for i in range(state.r):
                left += fabs(a[i])
            if left < 1e-10:
                memset(out + t + 1 - start, 0, (stop - t - 1) * sizeof(double))
                return t + 1 - end
    return stop - end


cdef class Kalman(Whitened):
    def __init__(self, Regimes regimes, Watch watch):
        super().__init__(regimes, watch)
        self.gain_memory = Scratch(watch)

    cdef double deviance(self) noexcept nogil:
        cdef Filter state
        cdef double a[MAX_LAG + 1]
        cdef int length = self.design.length, basis = self.design.basis, seen = 0, t, i, needed
        cdef int local = self.regimes.count * basis, memory = 128
        cdef double log_determinant = 0, product = 1
        cdef double* gain
        cdef Column* column
        cdef bint observed
        if not start(&state, &self.model):
            return NAN
        cdef double* gains = self.gain_memory.doubles(<size_t>length * (state.r + 1))
        if gains == NULL:
            return NAN
        for t in range(length):
            gain = gains + <size_t>t * (state.r + 1)
            observed = self.design.times[seen] == t
            gain[0] = advance(&state, observed, gain + 1)
            if observed:
                seen += 1
                product *= gain[0]
                if product < 1e-200:
                    log_determinant -= 2 * log(product)
                    product = 1
        while True:  # guess the filter's memory, and guess again if a column outlives it
            if not self.lay_out(memory):
                return NAN
            for i in range(local):
                column = self.columns + i
                needed = forget(&state, gains, self.regimes, i // basis, i % basis, column.stop,
                                column.values)
                if needed == memory and column.stop < length:
                    break
            else:
                break
            memory *= 8
        for i in range(self.design.border):
            memset(a, 0, (state.r + 1) * sizeof(double))
            for t in range(length):
                gain = gains + <size_t>t * (state.r + 1)
                self.columns[local + i].values[t] = gain[0] * whiten(
                    &state, gain + 1, a, self.regimes.columns[i][t]
                )
        if not self.assemble():
            return NAN
        return self.conclude(log_determinant - 2 * log(product))


def innovations(residuals, ar, ma):
    """One-step prediction errors, each rescaled to the innovation variance. NaN marks a gap."""
    cdef Arma model
    cdef Filter state
    cdef double a[MAX_LAG + 1]
    cdef double gain[MAX_LAG]
    cdef double weight
    cdef Py_ssize_t t, n = len(residuals)
    model.p, model.q = len(ar), len(ma)
    for t in range(model.p):
        model.ar[t] = ar[t]
    for t in range(model.q):
        model.ma[t] = ma[t]
    contract(&model, 1 - 1e-12)
    start(&state, &model)
    result = np.array(residuals, dtype=np.float64)
    cdef double* u = <double*>address(result)
    memset(a, 0, sizeof(a))
    with nogil:
        for t in range(n):
            if u[t] == u[t]:
                weight = advance(&state, True, gain)
                u[t] = weight * whiten(&state, gain, a, u[t])
            else:
                advance(&state, False, gain)
                whiten(&state, gain, a, 0)
    return result
