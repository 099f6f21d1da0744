"""Scores for changes in the rate of counts.

In regime j the mean is mu_t = rate_j E_t, where E is the exposure times what the shared terms give,
and the rate is the regime's total over that of E. Given the past, y_t is negative binomial, with

    mean m_t = mu_t (1 + sum phi_i (y_{t-i} / mu_{t-i} - 1))   and variance m_t + alpha m_t^2.

A lag that is missing adds nothing. phi >= 0 solves weighted moment equations. alpha >= 0 maximises
the likelihood: at a moment estimate that is far from the maximum, as with many zeros, a change
would gain merely by moving alpha.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp, fabs, isfinite, lgamma, log, log1p
from libc.string cimport memset

from cpga._contract.scorer cimport Surrogate, Scorer, packed
from cpga._numerics.compiled cimport MAX_LAG
from cpga._numerics.dense cimport cholesky, solve
from cpga._runtime cimport Watch, address
from cpga._scorers.penalty cimport Penalty, change_penalty, order_penalty, regime_charge

cdef double MOST_MEMORY = 0.98  # the sum of phi


cdef inline (double, double) polygammas(double x) noexcept nogil:
    """The digamma and trigamma functions, by their recurrences and asymptotic series."""
    cdef double first = 0, second = 0, r
    while x < 8:
        first, second, x = first - 1 / x, second + 1 / (x * x), x + 1
    r = 1 / (x * x)
    return (first + log(x) - 0.5 / x - r * (1 / 12.0 - r * (1 / 120.0 - r / 252)),
            second + 1 / x + r / 2 + r / x * (1 / 6.0 - r * (1 / 30.0 - r / 42)))


@cython.final
cdef class CountScorer(Scorer):
    cdef const double* y
    cdef const double* exposure
    cdef const double* totals   # running sums of y, and then of the exposure
    cdef const double* tally    # the distinct values of y, and then how often each comes
    cdef const int* times
    cdef int n, distinct
    cdef Penalty penalty
    cdef public bint by_moments  # alpha stays at its moment estimate
    cdef double alpha
    cdef double phi[MAX_LAG]
    cdef double* mu
    cdef double* excess         # y / mu - 1 by time, after MAX_LAG zeros
    cdef object arrays

    def __init__(self, y, exposure, totals, tally, times, Penalty penalty, Watch watch):
        self.n, self.distinct, self.penalty, self.watch = len(y), tally.shape[1], penalty, watch
        mu, excess = np.empty(self.n), np.zeros(MAX_LAG + times[self.n - 1] + 1)
        self.arrays = y, exposure, totals, tally, times, mu, excess
        self.y, self.exposure = <double*>address(y), <double*>address(exposure)
        self.totals, self.tally = <double*>address(totals), <double*>address(tally)
        self.times, self.mu = <int*>address(times), <double*>address(mu)
        self.excess = <double*>address(excess) + MAX_LAG

    cdef inline double mean(self, int t, int p) noexcept nogil:
        cdef const double* past = self.excess + self.times[t] - 1
        cdef double factor = 1
        cdef int i
        for i in range(p):
            factor += self.phi[i] * past[-i]
        return self.mu[t] * factor

    cdef void update(self, int p) noexcept nogil:
        """One step of phi and alpha towards their equations."""
        cdef double gram[MAX_LAG * MAX_LAG]
        cdef double target[MAX_LAG]
        cdef double above = 0, below = 0, total = 0, m, weight, share
        cdef const double* past
        cdef int t, i, j
        memset(gram, 0, p * p * sizeof(double))
        memset(target, 0, p * sizeof(double))
        for t in range(self.n):
            m, past = self.mean(t, p), self.excess + self.times[t] - 1
            share = 1 / (1 + self.alpha * m)
            above += share * share * ((self.y[t] - m) * (self.y[t] - m) - self.y[t])
            below += share * share * m * m
            weight = share * self.mu[t] * self.mu[t] / m if p and m > 0 else 0
            for i in range(p):
                target[i] += weight * past[-i] * past[1]
                for j in range(i + 1):
                    gram[i * p + j] += weight * past[-i] * past[-j]
        self.alpha = max(0.0, above / below) if below > 0 else 0
        cholesky(gram, p)
        solve(gram, target, p)
        for i in range(p):
            self.phi[i] = max(0.0, target[i])
            total += self.phi[i]
        for i in range(p if total > MOST_MEMORY else 0):
            self.phi[i] *= MOST_MEMORY / total

    cdef void maximise_dispersion(self, int p) noexcept nogil:
        """Newton's method in log(theta), where theta = 1 / alpha."""
        cdef double theta, slope, curvature, mean, last, ratio = 0, step, first, second
        cdef int t, j
        for _ in range(12):
            theta, last = 1 / self.alpha, -1
            first, second = polygammas(theta)
            slope, curvature = -self.n * first, -self.n * second
            for j in range(self.distinct):
                first, second = polygammas(theta + self.tally[j])
                slope += self.tally[self.distinct + j] * first
                curvature += self.tally[self.distinct + j] * second
            for t in range(self.n):
                mean = self.mean(t, p)
                if mean != last:
                    last, ratio = mean, log1p(self.alpha * mean)
                first = 1 / (theta + mean)
                slope += (mean - self.y[t]) * first - ratio
                curvature += self.alpha * mean * first - (mean - self.y[t]) * first * first
            curvature = theta * curvature + slope
            step = -slope / curvature if curvature < 0 else 1 if slope > 0 else -1
            self.alpha *= exp(-max(-1.5, min(1.5, step)))
            if fabs(step * slope * theta) < 0.05 or self.alpha < 1e-7:
                return

    cdef double fit(self, const int* tau, int m, int p) noexcept nogil:
        """-2 log L."""
        cdef const double* exposed = self.totals + self.n + 1
        cdef double total = 0, rate, mean, value
        cdef int a = 0, b, j, t
        if m + p + 2 > self.n:
            return INFINITY
        for j in range(m + 1):
            b = tau[j] if j < m else self.n
            rate = (self.totals[b] - self.totals[a]) / (exposed[b] - exposed[a])
            for t in range(a, b):
                self.mu[t] = rate * self.exposure[t]
                self.excess[self.times[t]] = self.y[t] / self.mu[t] - 1 if rate > 0 else 0
            a = b
        self.alpha = 0
        memset(self.phi, 0, p * sizeof(double))
        for j in range(3):
            self.update(p)
        if self.alpha > 1e-7 and not self.by_moments:
            self.maximise_dispersion(p)
        if self.alpha < 1e-7:
            self.alpha = 0
        for t in range(self.n):
            mean = self.mean(t, p)
            if self.y[t]:
                total += self.y[t] * log(mean)
            total -= (self.y[t] + 1 / self.alpha) * log1p(self.alpha * mean) if self.alpha else mean
        for j in range(self.distinct):
            value = self.tally[j]
            mean = -lgamma(value + 1)
            if self.alpha:
                mean += lgamma(value + 1 / self.alpha) - lgamma(1 / self.alpha) + value * log(self.alpha)
            total += self.tally[self.distinct + j] * mean
        return -2 * total

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        return (change_penalty(&self.penalty, tau, m, self.n) + order_penalty(&self.penalty, orders[0], 0)
                + self.fit(tau, m, orders[0]))

    cdef double cost(self, int m) noexcept nogil:
        return 1 + 0.04 * self.n

    def estimate(self, changepoints, int p):
        """The deviance, phi, alpha, and each count's mean given the past."""
        tau = packed(changepoints)
        value = self.fit(<int*>address(tau), len(changepoints), p)
        means = np.array([self.mean(t, p) for t in range(self.n)])
        return value, np.array([self.phi[i] for i in range(p)]), self.alpha, means


@cython.final
cdef class CountSurrogate(Surrogate):
    """Independent negative binomial counts, with their evidence thinned by the dependence."""

    cdef CountScorer scorer
    cdef double alpha, thinning

    def __init__(self, CountScorer scorer):
        self.scorer, self.loose = scorer, True

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        cdef int p = orders[0] if orders != NULL else 0, i
        cdef double memory = 0
        if not isfinite(self.scorer.fit(tau, m, p)):
            return False
        for i in range(p):
            memory += self.scorer.phi[i]
        self.alpha, self.thinning = max(self.scorer.alpha, 1e-9), (1 - memory) * (1 - memory)
        return True

    cdef double charge(self, int length) noexcept nogil:
        return regime_charge(&self.scorer.penalty, log(length))

    cdef double span(self, int a, int b) noexcept nogil:
        cdef const double* totals = self.scorer.totals
        cdef const double* exposed = totals + self.scorer.n + 1
        cdef double count = totals[b] - totals[a], length = exposed[b] - exposed[a]
        if not count > 0:
            return 0
        return -2 * self.thinning * (
            count * log(count / length) - (count + length / self.alpha) * log1p(self.alpha * count / length)
        )
