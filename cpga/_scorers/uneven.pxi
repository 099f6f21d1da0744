"""Scores for values at uneven times, whose errors are a continuous-time AR(1).

The correlation of two errors is exp(-|s - t| / timescale): the Ornstein-Uhlenbeck process. It is
Markov, so with rho_i = exp(-(t_i - t_{i-1}) / timescale) the rows

    (x_i - rho_i x_{i-1}) / sqrt(1 - rho_i^2)

are independent, and -2 log L = n log(S / n) + sum log(1 - rho_i^2) plus a constant (Jones, 1981).
For Brownian motion rho_i is 1 and the variance is t_i - t_{i-1}. Each score passes over the values
a few times, whatever their span.

A line that bends is fitted in the basis of hat functions, whose coefficients are its knots' heights.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, expm1, exp, fabs, isfinite, log
from libc.string cimport memset

from cpga._contract.scorer cimport Scorer, packed
from cpga._numerics.compiled cimport NormalEquations
from cpga._runtime cimport Watch, address
from cpga._scorers.penalty cimport Penalty, change_penalty, order_penalty

# The range of log(timescale), where the median spacing is the unit of time.
cdef double MIN_LOG_TIMESCALE = -5, MAX_LOG_TIMESCALE = 12


@cython.final
cdef class UnevenScorer(Scorer):
    cdef const double* times
    cdef const double* own     # n by basis: a regime's columns; if sloped, the second is ignored
    cdef const double* border  # n by n_border: the shared columns, then y
    cdef int n, basis, n_border
    cdef bint sloped, joined, walk
    cdef double floor, squares, log_timescale
    cdef double* values        # n by basis: each row's own columns under the current changepoints
    cdef int* firsts           # the index of each row's first coefficient
    cdef double* row
    cdef Penalty penalty
    cdef NormalEquations equations
    cdef object arrays

    def __init__(self, times, own, border, bint sloped, bint joined, bint walk, double floor,
                 Penalty penalty, Watch watch):
        (self.n, self.basis), self.n_border = own.shape, border.shape[1]
        self.sloped, self.joined, self.walk, self.floor = sloped, joined, walk, floor
        self.penalty, self.watch, self.equations = penalty, watch, NormalEquations(watch)
        self.equations.lenient = self.basis > 1 and not sloped
        values, firsts = np.array(own), np.empty(self.n, np.intc)
        row = np.empty(2 * self.basis + self.n_border)
        self.arrays = times, own, border, values, firsts, row
        self.times, self.own = <double*>address(times), <double*>address(own)
        self.border, self.values = <double*>address(border), <double*>address(values)
        self.firsts, self.row = <int*>address(firsts), <double*>address(row)

    cdef bint place(self, const int* tau, int m, int p) noexcept nogil:
        """Lay out the regimes' columns. False if the values are too few for them."""
        cdef int local = m + 2 if self.joined else (m + 1) * self.basis, a = 0, b, i, j
        cdef double low, high, root, share
        if local + self.n_border + p + self.walk > self.n:
            return False
        for j in range(m + 1):
            b = tau[j] if j < m else self.n
            if self.basis > 1 and b - a <= self.basis:
                return False
            low, high = self.times[max(0, a - self.joined)], self.times[b - 1]
            for i in range(a, b):
                self.firsts[i] = j if self.joined else j * self.basis
                if self.joined:
                    root, share = self.own[2 * i], (self.times[i] - low) / (high - low)
                    self.values[2 * i], self.values[2 * i + 1] = root * (1 - share), root * share
                elif self.sloped:
                    self.values[2 * i + 1] = self.own[2 * i] * (self.times[i] - (low + high) / 2)
            a = b
        return self.equations.shape(local, 2 * self.basis - 1, self.n_border)

    cdef double deviance(self, double log_timescale) noexcept nogil:
        """-2 log L less n (1 + log 2 pi). With a log_timescale of -inf the errors are independent."""
        cdef double rate = exp(-log_timescale), rho = 0, variance = 1, product = 1, total = 0
        cdef double* row = self.row
        cdef int basis = self.basis, n_border = self.n_border, i, k, before, shift
        memset(self.equations.band, 0, self.equations.size * sizeof(double))
        for i in range(self.n):
            before = max(0, i - 1)
            if i and self.walk:
                rho, variance = 1, self.times[i] - self.times[before]
            elif i and rate < INFINITY:
                variance = -expm1(-rate * (self.times[i] - self.times[before]))
                rho, variance = 1 - variance, variance * (2 - variance)
            shift = self.firsts[i] - self.firsts[before]
            for k in range(shift):
                row[k] = 0
            for k in range(basis):
                row[shift + k] = self.values[<size_t>i * basis + k]
            for k in range(basis):
                row[k] -= rho * self.values[<size_t>before * basis + k]
            for k in range(n_border):
                row[shift + basis + k] = (self.border[<size_t>i * n_border + k]
                                          - rho * self.border[<size_t>before * n_border + k])
            self.equations.downdate(self.firsts[before], shift + basis, row, -1 / variance)
            product *= variance
            if not 1e-100 < product < 1e100:
                total, product = total + log(product), 1
        variance = self.equations.corner[n_border * n_border - 1]
        self.squares = self.equations.reduce()
        if self.squares != self.squares:
            return INFINITY
        self.squares = max(self.squares, 1e-14 * variance, self.n * self.floor)
        return self.n * log(self.squares / self.n) + total + log(product)

    cdef double minimise(self, double step, double tolerance) noexcept nogil:
        """Over the timescale, from the current one, by parabolic steps that shrink."""
        cdef double x = self.log_timescale, here = self.deviance(x), low, high, move, value, gain
        for _ in range(40):
            low, high = self.deviance(x - step), self.deviance(x + step)
            if not isfinite(low + here + high):
                break
            move = 3 * step if high < low else -3 * step
            if low + high > 2 * here:
                move = max(-3 * step, min(3 * step, step * (low - high) / (2 * (low + high - 2 * here))))
            move = max(MIN_LOG_TIMESCALE - x, min(MAX_LOG_TIMESCALE - x, move))
            value = self.deviance(x + move)
            gain = here - value
            if gain > 0:
                x, here = x + move, value
            if fabs(gain) < tolerance or (0 < gain < 200 * tolerance and fabs(move) < step / 2):
                break
            step = max(1e-3, min(1, fabs(move) if gain > 0 else step / 3))
        self.log_timescale = x
        return here

    cdef double fit(self, const int* tau, int m, int p, bint cold) noexcept nogil:
        cdef double best = INFINITY, value
        cdef int k
        if not self.place(tau, m, p):
            return INFINITY
        if p == 0:
            return self.deviance(-INFINITY)
        if not cold:
            self.log_timescale = max(-1.5, self.log_timescale)  # Below this the surface is flat.
            return self.minimise(0.4, 0.01)
        for k in range(5):
            value = self.deviance(2 * k - 2.5)
            if value < best:
                best, self.log_timescale = value, 2 * k - 2.5
        return self.minimise(0.6, 1e-9)

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        return (change_penalty(&self.penalty, tau, m, self.n) + order_penalty(&self.penalty, orders[0], 0)
                + self.fit(tau, m, orders[0], False))

    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil:
        return (change_penalty(&self.penalty, tau, m, self.n) + order_penalty(&self.penalty, orders[0], 0)
                + self.fit(tau, m, orders[0], True))

    cdef double cost(self, int m) noexcept nogil:
        cdef double width = self.basis + self.n_border
        return self.n * (0.2 + 0.01 * width * width)

    def estimate(self, changepoints, int p):
        """The deviance, the errors' variance, the coefficients, and the timescale (0 if p is 0)."""
        tau = packed(changepoints)
        if self.fit(<int*>address(tau), len(changepoints), p, True) == INFINITY:
            raise ValueError("The model cannot be fitted with these changepoints and orders.")
        value = self.deviance(self.log_timescale if p else -INFINITY)
        self.equations.solve()
        beta = np.array(self.equations.coefficients())
        return value, self.squares / self.n, beta, exp(self.log_timescale) if p else 0.0

    def variances(self, contrasts):
        """After estimate(): see NormalEquations.variances."""
        return self.equations.variances(contrasts)
