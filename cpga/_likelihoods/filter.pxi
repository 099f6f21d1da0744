"""The Kalman filter of ARIMA errors with gaps.

The state a_t holds what the past adds to the next r = max(p, q) equations: u_t = a_t[0] + e_t, and
a_{t+1}[i] = a_t[i+1] + ar_i u_t + ma_i e_t. Gains do not depend on the data, so they are found once
and then applied to each column. Some way after a gap the state is known, and up to the next gap the
filter is a plain recursion, which is vectorised.
"""

import numpy as np

from libc.math cimport NAN, fabs, isnan, log, sqrt
from libc.string cimport memcpy, memset

from cpga._numerics.compiled cimport contract, presample_covariance, with_unit_roots
from cpga._numerics.vector cimport convolve, dot, recurse
from cpga._runtime cimport Watch, address

cdef int MIN_STEADY_RUN = 12  # a shorter run is not worth the vector loops


cdef bint start(State* state, const Arma* model, int d, const double* offsets,
                int seasonal) noexcept nogil:
    """A unit root adds nothing to the covariance: the sum starts from 0."""
    cdef double a[MAX_LAG + 1]
    cdef double omega[MAX_LAG * MAX_LAG]
    cdef int stationary = max(model.p, model.q), i, j
    state.p, state.q = with_unit_roots(model, d, a), model.q
    state.r, state.steady = max(state.p, state.q, seasonal), False
    state.offsets, state.seasonal = offsets, seasonal
    cdef bint sound = presample_covariance(model, omega)
    for i in range(state.r):
        state.ar[i] = state.mean_ar[i] = -a[i + 1] if i < state.p else 0
        state.ma[i] = model.ma[i] if i < model.q else 0
        state.noise[i] = state.ar[i] + state.ma[i]
        for j in range(state.r):
            state.covariance[i * state.r + j] = (
                omega[i * stationary + j] if max(i, j) < stationary else 0
            )
    return sound


cdef inline void turn(State* state, int t) noexcept nogil:
    """Take the coefficients that u_t has in the equations after it."""
    cdef int i
    for i in range(state.seasonal):
        state.ar[i] = state.mean_ar[i] + state.offsets[<size_t>(t + 1 + i) * state.seasonal + i]
        state.noise[i] = state.ar[i] + state.ma[i]


cdef inline double advance(State* state, bint observed, double* gain) noexcept nogil:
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
    state.steady = trace < 1e-13 and not state.seasonal
    return sqrt(inverse)


cdef inline double whiten(const State* state, const double* gain, double* a,
                          double value) noexcept nogil:
    """One prediction error. a[r] stays 0."""
    cdef double predicted = a[0], error = value - predicted
    cdef int i
    for i in range(state.r):
        a[i] = a[i + 1] + state.ar[i] * predicted + gain[i] * error
    return error


cdef inline int first_from(const int* items, int count, int stride, int t) noexcept nogil:
    """The first of some increasing items that is at least t."""
    cdef int low = 0, middle
    while low < count:
        middle = (low + count) // 2
        if items[middle * stride] < t:
            low = middle + 1
        else:
            count = middle
    return low


cdef void glide(Filter self, double* a, const double* x, int size, double* out) noexcept nogil:
    """Filter a calm run of at least r values, and move the state to its end."""
    cdef const State* state = &self.state
    cdef double* e = self.work if state.q else out
    cdef int i, k
    convolve(state.ar, state.p, x, e, size)
    for i in range(state.r):
        e[i] -= a[i]
    if state.q:
        recurse(state.ma, state.q, e, size, 1)
        memcpy(out, e, size * sizeof(double))
    for i in range(state.r):
        a[i] = 0
        for k in range(i, state.r):
            a[i] += state.ar[k] * x[size - 1 - k + i] + state.ma[k] * e[size - 1 - k + i]


cdef class Filter:
    def __init__(self, Design design, Watch watch):
        self.design, self.gain_memory, self.calm_memory = design, Scratch(watch), Scratch(watch)

    cdef double prepare(self, const Arma* model, int a, int b) noexcept nogil:
        cdef State* state = &self.state
        cdef const int* gaps = self.design.gaps
        cdef int count = self.design.n_gaps, g = first_from(gaps, count, 1, a), t = a, gap
        cdef double total = 0, product = 1
        cdef double* gain
        if not start(state, model, self.design.d, self.design.offsets, self.design.seasonal):
            return NAN
        self.work = self.gain_memory.doubles(<size_t>self.design.length * (state.r + 2) + MAX_LAG)
        self.calm, self.n_calm = self.calm_memory.ints(2 * count + 2), 0
        if self.work == NULL or self.calm == NULL:
            return NAN
        memset(self.work, 0, MAX_LAG * sizeof(double))  # for a recursion to start from
        self.work += MAX_LAG
        self.gains = self.work + self.design.length
        while t < b:
            gap = min(b, gaps[g]) if g < count else b
            if (state.steady or state.r == 0) and gap - t >= MIN_STEADY_RUN:
                self.calm[2 * self.n_calm], self.calm[2 * self.n_calm + 1] = t, gap
                self.n_calm, t = self.n_calm + 1, gap
                continue
            gain = self.gains + <size_t>t * (state.r + 1)
            turn(state, t)
            gain[0] = advance(state, t < gap, gain + 1)
            if t == gap:
                g += 1
            else:
                product *= gain[0]
            if product < 1e-200:
                total, product = total + log(product), 1
            t += 1
        return -2 * (total + log(product))

    cdef double apply(self, const double* x, int a, int b, double* out) noexcept nogil:
        cdef State* state = &self.state
        cdef const double* gain
        cdef double known[MAX_LAG + 1]
        cdef double left = 0
        cdef int run = first_from(self.calm + 1, self.n_calm, 2, a + 1), t = a, end
        memset(known, 0, (state.r + 1) * sizeof(double))
        while t < b:
            end = min(b, self.calm[2 * run]) if run < self.n_calm else b
            while t < end:
                gain = self.gains + <size_t>t * (state.r + 1)
                turn(state, t)
                out[t - a] = gain[0] * whiten(state, gain + 1, known, x[t - a])
                t += 1
            end = min(b, self.calm[2 * run + 1]) if run < self.n_calm else b
            if end - t > state.r:
                glide(self, known, x + t - a, end - t, out + t - a)
                t = end
            while t < end:
                out[t - a] = whiten(state, state.noise, known, x[t - a])
                t += 1
            run += 1
        for t in range(state.r):
            left += fabs(known[t])
        return left


def innovations(residuals, ar, ma, int d=0, offsets=None):
    """One-step prediction errors, each rescaled to the innovation variance. NaN marks a gap."""
    cdef Arma model
    cdef State state
    cdef double a[MAX_LAG + 1]
    cdef double gain[MAX_LAG]
    cdef double weight
    cdef int p
    cdef Py_ssize_t t, n = len(residuals)
    model.p, model.q = len(ar), len(ma)
    for t in range(model.p):
        model.ar[t] = ar[t]
    for t in range(model.q):
        model.ma[t] = ma[t]
    contract(&model, 1 - 1e-12)
    if offsets is None:
        start(&state, &model, d, NULL, 0)
    else:
        start(&state, &model, d, <double*>address(offsets), offsets.shape[1])
    given = np.ascontiguousarray(residuals, dtype=np.float64)
    result = given.copy()
    cdef const double* x = <double*>address(given)
    cdef double* u = <double*>address(result)
    memset(a, 0, sizeof(a))
    if n > 1000 and model.q == 0 and offsets is None and not isnan(dot(x, x, n)):
        # Once it has its lags, an autoregression needs no filter.
        p = with_unit_roots(&model, d, a)
        for t in range(p + 1):
            a[t] = -a[t]
        convolve(a + 1, p, x, u, n)
        memcpy(u, x, p * sizeof(double))
        n = p
        memset(a, 0, sizeof(a))
    with nogil:
        for t in range(n):
            turn(&state, t)
            if u[t] == u[t]:
                weight = advance(&state, True, gain)
                u[t] = weight * whiten(&state, gain, a, u[t])
            else:
                advance(&state, False, gain)
                whiten(&state, gain, a, 0)
    return result
