"""Autocovariances, information and starting values of an ARMA model."""

import numpy as np

from libc.string cimport memcpy

from cpga._numerics.dense cimport cholesky, inner, solve
from cpga._numerics.vector cimport recurse
from cpga._runtime cimport address


cdef void stabilise(double* c, double* reflections, int k, double limit) noexcept nogil:
    """Move the roots outwards until every reflection is within the limit."""
    cdef int attempt, j
    cdef double power
    cdef bint inside
    for attempt in range(400):
        inside = step_down(c, reflections, k)
        for j in range(k):
            inside = inside and fabs(reflections[j]) <= limit
        if inside:
            return
        power = 1
        for j in range(k):
            power *= 0.5 + 0.5 * limit if attempt < 4 else 0.95
            c[j] *= power
    for j in range(k):
        reflections[j] = 0


cdef void contract(Arma* model, double limit) noexcept nogil:
    """Set the reflections from the coefficients, shrunk if they are not safely admissible."""
    cdef int j
    for j in range(model.q):
        model.ma[j] = -model.ma[j]
    stabilise(model.ar, model.reflections, model.p, limit)
    stabilise(model.ma, model.reflections + model.p, model.q, limit)
    expand(model)


cdef void levinson(const double* gamma, int k, double* reflections, double* c) noexcept nogil:
    """The Yule-Walker AR(k) fit to autocovariances gamma[0..k]."""
    cdef double variance = gamma[0], v
    cdef int i, j
    for j in range(k):
        v = gamma[j + 1]
        for i in range(j):
            v -= c[i] * gamma[j - i]
        v = max(-0.9999, min(0.9999, v / variance)) if variance > 0 else 0
        reflections[j] = v
        raise_order(c, j, v)
        variance *= 1 - v * v


cdef void ar_autocovariances(const double* reflections, int p, double* gamma, int lags) noexcept nogil:
    cdef double c[MAX_FREE]
    cdef double variance = 1, v
    cdef int i, j
    for j in range(p):
        variance *= 1 - reflections[j] * reflections[j]
    gamma[0] = variance = 1 / variance
    for j in range(lags):
        v = 0
        for i in range(min(j, p)):
            v += c[i] * gamma[j - i]
        if j < p:
            v += reflections[j] * variance
            variance *= 1 - reflections[j] * reflections[j]
            raise_order(c, j, reflections[j])
        gamma[j + 1] = v


cdef inline void polynomials(const Arma* model, double* phi, double* theta, int size) noexcept nogil:
    cdef int j
    phi[0] = theta[0] = 1
    for j in range(size):
        phi[j + 1] = -model.ar[j] if j < model.p else 0
        theta[j + 1] = model.ma[j] if j < model.q else 0


cdef bint presample_covariance(const Arma* model, double* omega) noexcept nogil:
    """Covariance of what the time before the series adds to its first r = max(p, q) equations.

    With the filters cut off at the start, Phi u = Theta e + z, so cov z = Phi Gamma Phi' - Theta Theta'.
    False if the model is too near a unit root for that to have any digits.
    """
    cdef int p = model.p, q = model.q, r = max(p, q), i, j, k
    cdef double phi[MAX_LAG + 1]
    cdef double theta[MAX_LAG + 1]
    cdef double pure[MAX_FREE + 1]
    cdef double gamma[MAX_LAG]
    cdef double row[MAX_LAG]
    cdef double v
    polynomials(model, phi, theta, r)
    ar_autocovariances(model.reflections, p, pure, r + q)
    for k in range(r):
        gamma[k] = 0
    for j in range(q + 1):
        v = inner(theta, theta + j, q + 1 - j)
        for k in range(r):
            gamma[k] += v * (pure[k + j] + pure[abs(k - j)] if j else pure[k])
    for i in range(r):
        for j in range(i + 1):
            row[j] = 0
            for k in range(i + 1):
                row[j] += phi[i - k] * gamma[abs(k - j)]
        for j in range(i + 1):
            v = 0
            for k in range(j + 1):
                v += row[k] * phi[j - k] - theta[i - k] * theta[j - k]
            omega[i * r + j] = omega[j * r + i] = v
    return pure[0] < 1e11


cdef void pull_block(const double* reflections, int k, const double* raw, double sign,
                     double* gradient) noexcept nogil:
    """Run the Durbin-Levinson recursion backwards over a gradient."""
    cdef double stages[MAX_LAG * MAX_LAG]
    cdef int i, j
    cdef double low, high, total
    for j in range(k):
        gradient[j] = sign * raw[j]
        if j:
            memcpy(stages + j * k, stages + (j - 1) * k, (j - 1) * sizeof(double))
            raise_order(stages + j * k, j - 1, reflections[j - 1])
    for j in range(k - 1, 0, -1):
        total = gradient[j]
        for i in range(j):
            total -= gradient[i] * stages[j * k + j - 1 - i]
        for i in range((j + 1) // 2):
            low, high = gradient[i], gradient[j - 1 - i]
            gradient[i] = low - reflections[j] * high
            gradient[j - 1 - i] = high - reflections[j] * low
        gradient[j] = total


cdef void pull_back(const Arma* model, const double* raw, double* gradient) noexcept nogil:
    """From a gradient in (ar, ma) to one in the reflections."""
    pull_block(model.reflections, model.p, raw, 1, gradient)
    pull_block(model.reflections + model.p, model.q, raw + model.p, -1, gradient + model.p)


cdef void information(const Arma* model, int n, double* matrix) noexcept nogil:
    """Asymptotic Fisher information of one observation about the reflections.

    With s = e / (phi(B) theta(B)), the scores are B^i theta(B) s and B^j phi(B) s. Roots are
    first moved 2/n off the unit circle, where a finite series stops telling them apart.
    """
    cdef int p = model.p, q = model.q, k = p + q, i, j, a, b
    cdef double phi[MAX_LAG + 1]
    cdef double theta[MAX_LAG + 1]
    cdef double product[MAX_FREE + 1]
    cdef double reflections[MAX_FREE]
    cdef double gamma[MAX_FREE + 1]
    cdef double row[MAX_FREE]
    cdef double power = 1, v
    cdef const double* first
    cdef const double* second
    polynomials(model, phi, theta, max(p, q))
    for j in range(1, max(p, q) + 1):
        power *= 1 - 2.0 / (n + 4)
        phi[j] *= power
        theta[j] *= power
    for j in range(k + 1):
        product[j] = 0
    for i in range(p + 1):
        for j in range(q + 1):
            product[i + j] -= phi[i] * theta[j]
    stabilise(product + 1, reflections, k, 1 - 1e-9)
    ar_autocovariances(reflections, k, gamma, k)
    for i in range(k):
        first = &theta[0] if i < p else &phi[0]
        for j in range(i + 1):
            second = &theta[0] if j < p else &phi[0]
            v = 0
            for a in range((q if i < p else p) + 1):
                for b in range((q if j < p else p) + 1):
                    v += first[a] * second[b] * gamma[
                        abs((i if i < p else i - p) + a - (j if j < p else j - p) - b)
                    ]
            matrix[i * k + j] = matrix[j * k + i] = v
    for a in range(2):  # J' F J: pull back the rows, transpose, and again
        for i in range(k):
            pull_back(model, matrix + i * k, row)
            memcpy(matrix + i * k, row, k * sizeof(double))
        for i in range(k):
            for j in range(i):
                matrix[i * k + j], matrix[j * k + i] = matrix[j * k + i], matrix[i * k + j]


cdef void moment_start(Arma* model, const double* gamma, int lags) noexcept nogil:
    """Hannan and Rissanen's estimate, from the autocovariances gamma[0..lags] alone.

    A long AR stands in for the innovations; its psi weights are their covariances with the series.
    """
    cdef int p = model.p, q = model.q, k = p + q, i, j
    cdef double reflections[MAX_FREE]
    cdef double c[MAX_FREE]
    cdef double psi[MAX_LAG + 1]
    cdef double matrix[MAX_FREE * MAX_FREE]
    cdef double target[MAX_FREE]
    cdef double variance = gamma[0]
    levinson(gamma, lags, reflections, c)
    for j in range(lags):
        variance *= 1 - reflections[j] * reflections[j]
    psi[0] = 1
    for j in range(1, q + 1):
        psi[j] = 0
        for i in range(min(j, lags)):
            psi[j] += c[i] * psi[j - 1 - i]
    for i in range(k):
        target[i] = gamma[i + 1] / variance if i < p else psi[i - p + 1]
        for j in range(i + 1):
            if i < p:
                matrix[i * k + j] = gamma[i - j] / variance
            elif j < p:
                matrix[i * k + j] = psi[i - p - j] if i - p >= j else 0
            else:
                matrix[i * k + j] = i == j
        matrix[i * k + i] += 1e-3
    cholesky(matrix, k)
    solve(matrix, target, k)
    memcpy(model.ar, target, p * sizeof(double))
    memcpy(model.ma, target + p, q * sizeof(double))
    contract(model, 0.98)


def arma_series(shocks, ar, ma):
    """The errors that these innovations drive, from rest."""
    cdef int p = len(ar), n = len(shocks)
    series = np.concatenate([np.zeros(MAX_LAG), np.convolve(shocks, np.append(1, ma))[:n]])
    weights = -np.asarray(ar, dtype=np.float64)
    recurse(<double*>address(weights), p, <double*>address(series) + MAX_LAG, n, 1)
    return series[MAX_LAG:]
