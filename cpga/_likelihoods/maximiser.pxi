"""Maximum likelihood over stationary and invertible ARMA coefficients.

The search is BFGS, started from the Fisher information. AR reflections are tanh(x). MA reflections
are sin(x), because the maximum often lies on the unit circle, which sin reaches and tanh does not.
"""

import numpy as np

from libc.math cimport INFINITY, asin, atanh, cos, exp, fabs, isfinite, sin, sqrt
from libc.string cimport memcpy

from cpga._numerics.compiled cimport MAX_FREE, expand, information, polynomial, step_down
from cpga._numerics.dense cimport cholesky, inner, solve

cdef double STEP = 1e-5  # of forward differences
cdef double CURVATURE_STEP = 1e-4  # of central second differences
# Far behind the leader, a step that promises under this share of the gap is taken at its word.
cdef double PROMISE = 0.05
cdef double EDGE = 9     # tanh(9) is 1 - 3e-8


cdef inline double value_at(Likelihood likelihood, const double* x) noexcept nogil:
    cdef Arma* model = &likelihood.model
    cdef int i
    for i in range(model.p):
        model.reflections[i] = 1 - 2 / (1 + exp(2 * max(-EDGE, min(EDGE, x[i]))))
    for i in range(model.p, model.p + model.q):
        model.reflections[i] = sin(x[i])
    expand(model)
    if likelihood.slow and likelihood.watch.interrupted():
        return INFINITY
    cdef double value = likelihood.deviance()
    return value if isfinite(value) else INFINITY


cdef inline double stretch(const Arma* model, const double* x, int i) noexcept nogil:
    """d reflection / dx."""
    return 1 - model.reflections[i] * model.reflections[i] if i < model.p else cos(x[i])


cdef void slope_at(Likelihood likelihood, double* x, double value, const double* hessian,
                   double* gradient) noexcept nogil:
    cdef int k = likelihood.model.p + likelihood.model.q, i
    cdef double here, there
    if likelihood.gradient(gradient):
        for i in range(k):
            gradient[i] *= stretch(&likelihood.model, x, i)
        return
    for i in range(k):
        here = x[i]
        x[i] = here + STEP
        there = value_at(likelihood, x)
        x[i] = here
        gradient[i] = 0
        if there < INFINITY:
            gradient[i] = (there - value) / STEP - 0.5 * STEP * hessian[i * k + i]


cdef void expected_hessian(Likelihood likelihood, const double* x, double* hessian) noexcept nogil:
    cdef Arma* model = &likelihood.model
    cdef int k = model.p + model.q, n = likelihood.n, i, j
    cdef double scale[MAX_FREE]
    for i in range(k):
        scale[i] = stretch(model, x, i)
    if k == 1 and model.p:
        hessian[0] = 1 / scale[0]
    else:
        information(model, n, hessian)
    for i in range(k):
        for j in range(k):
            hessian[i * k + j] *= 2.0 * n * scale[i] * scale[j]
        # Roots that nearly cancel leave directions with no information at all.
        hessian[i * k + i] += 1 + (0.002 * n if model.p and model.q else 0)


cdef inline bint on_ridge(const Arma* model) noexcept nogil:
    """Whether an AR and an MA root both lie near 1, as they do when they stand in for a missed change.

    The likelihood then climbs a curved ridge, and can gain many times what the local quadratic promises.
    """
    return polynomial(model.ar, model.p, -1, 1) < 0.05 and polynomial(model.ma, model.q, 1, 1) < 0.5


cdef double deviance_near(Likelihood likelihood, const Arma* fitted, int i, int j, int sign_i,
                          int sign_j) noexcept nogil:
    """The deviance with coefficients i and j of (ar, ma) each moved a CURVATURE_STEP from `fitted`."""
    cdef Arma* model = &likelihood.model
    cdef double c[MAX_FREE]
    cdef double move
    cdef int l
    for l in range(model.p + model.q):
        move = CURVATURE_STEP * (sign_i * (l == i) + sign_j * (l == j))
        c[l] = fitted.ar[l] + move if l < model.p else -(fitted.ma[l - model.p] + move)
    if not (step_down(c, model.reflections, model.p)
            and step_down(c + model.p, model.reflections + model.p, model.q)):
        return INFINITY
    expand(model)
    return likelihood.deviance()


cdef class Likelihood:
    cdef double deviance(self) noexcept nogil:
        return INFINITY

    cdef bint gradient(self, double* out) noexcept nogil:
        return False

    cdef double minimise(self, Effort effort) noexcept nogil:
        cdef int p = self.model.p, k = p + self.model.q, i, j, iteration, halving
        cdef double x[MAX_FREE]
        cdef double trial[MAX_FREE]
        cdef double best[MAX_FREE]
        cdef double gradient[MAX_FREE]
        cdef double change[MAX_FREE]
        cdef double step[MAX_FREE]
        cdef double bent[MAX_FREE]
        cdef double hessian[MAX_FREE * MAX_FREE]
        cdef double factor[MAX_FREE * MAX_FREE]
        cdef double value, new, descent, length, longest, curvature, expected, blend
        cdef double gained = 0, tolerance
        # A flat ridge can hide gains that the local quadratic does not show.
        cdef double margin = 1.5 * k if self.model.q else 0.5 + 30.0 * k / self.n
        self.gave_up = False
        if k == 0:
            return self.deviance()
        for i in range(k):
            x[i] = atanh(self.model.reflections[i]) if i < p else asin(self.model.reflections[i])
        value = value_at(self, x)
        if value == INFINITY:
            return value
        memcpy(best, self.model.reflections, k * sizeof(double))
        expected_hessian(self, x, hessian)
        slope_at(self, x, value, hessian, gradient)
        for iteration in range(effort.iterations):
            memcpy(factor, hessian, k * k * sizeof(double))
            cholesky(factor, k)
            for i in range(k):
                step[i] = -gradient[i]
            solve(factor, step, k)
            descent = -inner(gradient, step, k)  # twice the gain that the quadratic promises
            tolerance = max(effort.tolerance, 0.005 * (value - descent - effort.leader))
            if not descent > 2 * tolerance and gained < 1e4 * tolerance:
                break
            if descent < 2 or not on_ridge(&self.model):  # the promise can be relied on
                if value - 1.5 * descent - margin > effort.cutoff:
                    self.gave_up = True
                    break
                if 0.5 * descent < PROMISE * (value - descent - effort.leader):
                    value -= 0.5 * descent
                    break
            longest = 0
            for i in range(k):
                longest = max(longest, fabs(step[i]))
            length = min(1.0, 0.6 / longest)
            for halving in range(12):
                for i in range(k):
                    trial[i] = x[i] + length * step[i]
                new = value_at(self, trial)
                if new <= value - 1e-4 * length * descent or length * descent < tolerance:
                    break
                length *= max(0.1, 0.5 * length * descent / (new - value + length * descent))
            if not new < value:
                break
            gained, value = value - new, new
            memcpy(best, self.model.reflections, k * sizeof(double))
            if length == 1 and fabs(gained - 0.5 * descent) < 0.05 * gained:
                # The quadratic was right to 5%, so about 0.05^2 of this gain is left; more on a ridge.
                if (0.1 if self.model.q else 0.003) * gained < tolerance:
                    break
            memcpy(x, trial, k * sizeof(double))
            slope_at(self, x, value, hessian, trial)
            for i in range(k):
                step[i] *= length
                change[i] = trial[i] - gradient[i]
                gradient[i] = trial[i]
            for i in range(k):
                bent[i] = inner(hessian + i * k, step, k)
            curvature, expected = inner(step, change, k), inner(step, bent, k)
            if curvature < 0.2 * expected:  # Powell's damping keeps the matrix positive definite
                blend = 0.8 * expected / (expected - curvature)
                for i in range(k):
                    change[i] = blend * change[i] + (1 - blend) * bent[i]
                curvature = 0.2 * expected
            for i in range(k):
                for j in range(k):
                    hessian[i * k + j] += (
                        change[i] * change[j] / curvature - bent[i] * bent[j] / expected
                    )
        memcpy(self.model.reflections, best, k * sizeof(double))
        expand(&self.model)
        return value

    cdef object coefficient_errors(self):
        cdef Arma fitted = self.model
        cdef int k = fitted.p + fitted.q, i, j
        cdef double hessian[MAX_FREE * MAX_FREE]
        cdef double column[MAX_FREE]
        for i in range(k):
            for j in range(i + 1):
                hessian[i * k + j] = (
                    deviance_near(self, &fitted, i, j, 1, 1) + deviance_near(self, &fitted, i, j, -1, -1)
                    - deviance_near(self, &fitted, i, j, 1, -1) - deviance_near(self, &fitted, i, j, -1, 1)
                ) / (4 * CURVATURE_STEP * CURVATURE_STEP)
            self.watch.check()
        self.model = fitted
        self.deviance()
        cholesky(hessian, k)
        errors = np.empty(k)
        for i in range(k):
            if not 0 < hessian[i * k + i] < INFINITY:  # The fit is at no proper minimum.
                return np.full(k, np.nan)
            for j in range(k):
                column[j] = i == j
            solve(hessian, column, k)
            errors[i] = sqrt(2 * column[i])
        return errors
