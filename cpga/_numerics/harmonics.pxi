"""Regression on a constant and the harmonics of one cycle, with Huber's weights.

Values are first added up by phase. A product of two harmonics is a sum of two others, so the normal
equations need only the sums of the weights times each harmonic, up to twice the highest.
"""

import numpy as np

from libc.math cimport M_PI, fabs, isinf, sin
from libc.string cimport memcpy, memset

from cpga._numerics.vector cimport axpy, dot
from cpga._runtime cimport Watch, address
from cpga._series.compiled cimport median_in_place, robust_sd_in_place


cdef enum:
    PHASE_BINS = 4096  # as in cycle_finder.py

cdef double SINES[2 * PHASE_BINS]
for phase in range(2 * PHASE_BINS):
    SINES[phase] = sin(2 * M_PI * phase / PHASE_BINS)


cdef inline double sine(double phase, int size) noexcept nogil:
    return SINES[<int>phase] if size == PHASE_BINS else sin(2 * M_PI * phase / size)


cdef struct Phases:
    # Each array has an entry for each phase that has a value.
    int count
    double* first_cos  # of the first harmonic
    double* first_sin
    double* cos        # of the harmonic that turn() has reached
    double* sin
    double* weights
    double* sums       # of the weighted values; later the fitted values


cdef inline void turn(Phases* phases, int k) noexcept nogil:
    """Go to harmonic 0, or from harmonic k - 1 to k."""
    cdef double* c = phases.cos
    cdef double* s = phases.sin
    cdef const double* c1 = phases.first_cos
    cdef const double* s1 = phases.first_sin
    cdef int i, count = phases.count
    if k == 0:
        for i in range(count):
            c[i], s[i] = 1, 0
        return
    for i in range(count):
        c[i], s[i] = c[i] * c1[i] - s[i] * s1[i], s[i] * c1[i] + c[i] * s1[i]


cdef void form_equations(NormalEquations equations, Phases* phases, int harmonics,
                         double* cosines, double* sines) noexcept nogil:
    """Column 0 is the constant, 2k - 1 the kth cosine and 2k the kth sine; the last is the values."""
    cdef int border = equations.border, columns = border - 1, i, j, k, l
    cdef double* corner = equations.corner
    cdef double* targets = corner + columns * border
    for k in range(2 * harmonics + 1):
        turn(phases, k)
        cosines[k] = dot(phases.weights, phases.cos, phases.count) / 2
        sines[k] = dot(phases.weights, phases.sin, phases.count) / 2
        if k <= harmonics:
            targets[max(0, 2 * k - 1)] = dot(phases.sums, phases.cos, phases.count)
            if 0 < 2 * k < columns:
                targets[2 * k] = dot(phases.sums, phases.sin, phases.count)
    targets[columns] = 0
    for i in range(columns):
        for j in range(i + 1):
            k, l = (i + 1) // 2, (j + 1) // 2
            if j and j % 2 == 0:
                corner[i * border + j] = (
                    sines[k + l] - sines[k - l] if i % 2 else cosines[k - l] - cosines[k + l]
                )
            elif i and i % 2 == 0:
                corner[i * border + j] = sines[k + l] + sines[k - l]
            else:
                corner[i * border + j] = cosines[k - l] + cosines[k + l]
        corner[i * border + i] += 1e-9 * cosines[0] * (1 if i else 2)  # a season may have no value


cdef void evaluate_harmonics(Phases* phases, const double* beta, int columns) noexcept nogil:
    cdef int i
    memset(phases.sums, 0, phases.count * sizeof(double))
    for i in range(columns):
        if i % 2 or i == 0:
            turn(phases, (i + 1) // 2)
        axpy(beta[i], phases.cos if i % 2 or i == 0 else phases.sin, phases.sums, phases.count)


def harmonic_regression(bins, int size, values, int harmonics, double huber, int rounds):
    """The coefficients from the constant up, as np.fft.irfft takes them, and the residuals.

    Each value lies in one of `size` equal `bins` of phase. Each round weights it by its residual
    from the last, and no weight falls below 1 within `huber` robust standard deviations.
    """
    if not 0 <= 2 * harmonics <= size:
        raise ValueError(f"{size} phases cannot show {harmonics} harmonics.")
    cdef int n = len(values), most = min(n, size), i, t
    cdef int columns = min(2 * harmonics + 1, size)  # the sine at half of the sampling rate is 0
    residuals, work = np.array(values, np.float64), np.empty(2 * n + 6 * most + 4 * harmonics + 2)
    place_array, slot_array = np.array(bins, np.intc), np.full(size, -1, np.intc)
    cdef int* places = <int*>address(place_array)
    cdef int* slots = <int*>address(slot_array)
    cdef double* left = <double*>address(residuals)
    cdef double* y = <double*>address(work)
    cdef double* spare = y + n
    cdef double* rest = spare + n
    cdef Phases phases = Phases(0, rest, rest + most, rest + 2 * most, rest + 3 * most,
                                rest + 4 * most, rest + 5 * most)
    cdef double limit, weight, middle
    watch = Watch()
    cdef NormalEquations equations = NormalEquations(watch)
    equations.shape(0, 0, columns + 1)
    watch.check()
    with nogil:
        memcpy(y, left, n * sizeof(double))
        memcpy(spare, left, n * sizeof(double))
        middle = 0 if isinf(huber) else median_in_place(spare, n)
        for t in range(n):
            if slots[places[t]] < 0:
                phases.first_cos[phases.count] = sine(places[t] + size / 4.0, size)
                phases.first_sin[phases.count] = sine(places[t], size)
                slots[places[t]] = phases.count
                phases.count += 1
            places[t], left[t] = slots[places[t]], y[t] - middle
        for _ in range(rounds):
            memcpy(spare, left, n * sizeof(double))
            limit = huber if isinf(huber) else huber * robust_sd_in_place(spare, n) + 1e-12
            memset(phases.weights, 0, 2 * most * sizeof(double))  # and the sums
            for t in range(n):
                weight = limit / fabs(left[t]) if fabs(left[t]) > limit else 1
                phases.weights[places[t]] += weight
                phases.sums[places[t]] += weight * y[t]
            form_equations(equations, &phases, harmonics, rest + 6 * most,
                           rest + 6 * most + 2 * harmonics + 1)
            equations.reduce()
            equations.solve()
            evaluate_harmonics(&phases, equations.beta, columns)
            for t in range(n):
                left[t] = y[t] - phases.sums[places[t]]
    coefficients = np.zeros(harmonics + 1, complex)
    cdef double* parts = <double*>address(coefficients)  # real and imaginary, in turn
    parts[0] = equations.beta[0]
    for i in range(1, columns):
        parts[i + 1] = equations.beta[i] * (-0.5 if i % 2 == 0 else 0.5 if i + 1 < size else 1)
    return coefficients, residuals
