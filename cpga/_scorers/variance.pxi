"""Scores for changes in variance, and in mean and variance."""

import numpy as np

from libc.math cimport INFINITY, isfinite

from cpga._likelihoods.compiled cimport (
    Design, Heteroscedastic, Likelihood, Moments, Regime, Regimes, Scaled,
)
from cpga._scorers.penalty cimport Penalty, change_penalty, order_penalty
from cpga._contract.scorer cimport Scorer, packed
from cpga._runtime cimport Watch, address


cdef inline bint too_short(const int* tau, int m, int n, int min_regime_length) noexcept nogil:
    cdef int j
    for j in range(m + 1):
        if (tau[j] if j < m else n) - (tau[j - 1] if j else 0) < min_regime_length:
            return m > 0
    return False


cdef class VarianceScorer(Scorer):
    """The AR coefficients are shared, and with `one_mean` so is the mean."""

    cdef Heteroscedastic likelihood
    cdef Scaled general  # for gaps and shared terms, or None
    cdef Penalty penalty
    cdef int n, min_regime_length

    def __init__(self, Moments moments, Penalty penalty, bint one_mean, int min_regime_length, Watch watch,
                 Design design=None):
        self.likelihood = Heteroscedastic(moments, one_mean, watch)
        if design is not None:
            self.general = Scaled(Regimes(design, watch), one_mean, watch)
        self.penalty, self.n, self.min_regime_length, self.watch = penalty, moments.n, min_regime_length, watch

    cdef double fit(self, int a, const int* tau, int m, int b, int p, double cutoff,
                    bint cold) noexcept nogil:
        cdef double tolerance = 1e-9 if cold else 1e-6
        if self.general is None:
            return self.likelihood.fit(a, tau, m, b, p, cutoff, tolerance)
        if not isfinite(self.likelihood.fit(a, tau, m, b, p, INFINITY, 1e-2)):
            return INFINITY
        return self.general.fit(self.likelihood, tau, cutoff, tolerance)

    cdef double total(self, const int* tau, int m, const int* orders, double cutoff,
                      bint cold) noexcept nogil:
        cdef double penalty = (change_penalty(&self.penalty, tau, m, self.n)
                               + order_penalty(&self.penalty, orders[0], 0))
        return penalty + self.fit(0, tau, m, self.n, orders[0], cutoff - penalty, cold)

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        if too_short(tau, m, self.n, self.min_regime_length):
            return INFINITY
        return self.total(tau, m, orders, cutoff, False)

    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil:
        if too_short(tau, m, self.n, self.min_regime_length):
            return INFINITY
        return self.total(tau, m, orders, INFINITY, True)

    cdef double cost(self, int m) noexcept nogil:
        return 2.0 * (m + 1) + self.passes()

    cdef double passes(self) noexcept nogil:
        """What gaps and shared terms add to the cost."""
        if self.general is None:
            return 0
        cdef int border = self.general.design.border
        return self.general.design.length * (0.04 + 0.005 * border * border) + self.general.design.n_gaps

    def estimate(self, int start, changepoints, int stop, int p):
        """Fit a stretch: the deviance, the mean's coefficients, variances, ar and its errors."""
        tau_array = packed(changepoints)
        cdef int m = len(changepoints)
        value = self.fit(start, <int*>address(tau_array), m, stop, p, INFINITY, True)
        self.watch.check()
        if not isfinite(value):
            raise ValueError("The model cannot be fitted with these changepoints and orders.")
        cdef Likelihood engine = self.likelihood if self.general is None else self.general
        errors = engine.coefficient_errors()
        cdef Regime* regimes = self.likelihood.regimes
        if self.general is None:
            beta = [regimes[j].centre + regimes[j].shift for j in range(self.likelihood.equations.local)]
            variances = [regimes[j].variance for j in range(m + 1)]
        else:
            beta = self.general.equations.coefficients()
            variances = [self.general.variances[j] for j in range(m + 1)]
        ar = [engine.model.ar[i] for i in range(p)]
        return value, np.array(beta), np.array(variances), np.array(ar), errors

    def variances(self, contrasts):
        """After estimate(): the variances of contrasts of the mean's coefficients."""
        if self.general is None:
            return self.likelihood.equations.variances(contrasts)
        return self.general.equations.variances(contrasts)
