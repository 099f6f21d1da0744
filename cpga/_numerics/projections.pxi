"""Least squares on a few short columns, where calling LAPACK would cost far more than its work."""

import numpy as np

from libc.math cimport M_PI, cos, sin, sqrt

from cpga._numerics.dense cimport cholesky, solve
from cpga._numerics.vector cimport axpy, dot
from cpga._runtime cimport address

cdef enum:
    FEW_COLUMNS = 32  # LAPACK's block size, below which it too works a column at a time


def orthonormalised(rows):
    """The QR factors of the matrix that has these rows as its columns, with Q's columns as rows.

    Gram and Schmidt's method is as exact as Householder's if it is done twice (Giraud, Langou and
    Rozložník, 2005).
    """
    cdef int count = len(rows), n = rows.shape[1], i, j, t
    if count > min(<int>FEW_COLUMNS, n):
        columns, triangle = np.linalg.qr(rows.T)
        return np.ascontiguousarray(columns.T), triangle
    basis, triangle = np.array(rows, np.float64, order="C"), np.zeros((count, count))
    cdef double* q = <double*>address(basis)
    cdef double* r = <double*>address(triangle)
    cdef double* row
    cdef double size
    with nogil:
        for j in range(count):
            row = q + <size_t>j * n
            for _ in range(2):
                for i in range(j):
                    size = dot(q + <size_t>i * n, row, n)
                    axpy(-size, q + <size_t>i * n, row, n)
                    r[i * count + j] += size
            r[j * count + j] = size = sqrt(dot(row, row, n))
            for t in range(n if size > 0 else 0):
                row[t] /= size
    return basis, triangle


def solve_normal_equations(products, moments):
    """The coefficients b with X'X b = X'y. A column that repeats earlier ones gets 0."""
    factor, coefficients = np.array(products, np.float64, order="C"), np.array(moments, np.float64)
    cdef int count = len(coefficients)
    cholesky(<double*>address(factor), count)
    solve(<double*>address(factor), <double*>address(coefficients), count)
    return coefficients


def wave_gains(times, residuals, basis, double frequency, double step, int count):
    """What a cosine and a sine explain, at each of `count` frequencies that are a `step` apart.

    They are fitted along with the orthonormal rows of `basis`, which left these `residuals`.
    """
    cdef int n = len(times), n_held = len(basis), i, k, t
    given, work, gains = np.array([times, residuals], np.float64), np.empty((4, n)), np.empty(count)
    cdef const double* time = <double*>address(given)
    cdef const double* y = time + n
    cdef const double* held = <double*>address(basis)
    cdef double* out = <double*>address(gains)
    cdef double* c = <double*>address(work)
    cdef double* s = c + n
    cdef double* step_cos = s + n
    cdef double* step_sin = step_cos + n
    cdef double cc, ss, cs, cy, sy
    for t in range(n):
        c[t], s[t] = cos(2 * M_PI * frequency * time[t]), sin(2 * M_PI * frequency * time[t])
        step_cos[t], step_sin[t] = cos(2 * M_PI * step * time[t]), sin(2 * M_PI * step * time[t])
    for k in range(count):
        cc, cs = dot(c, c, n), dot(c, s, n)
        ss = n - cc
        for i in range(n_held):
            cy, sy = dot(c, held + <size_t>i * n, n), dot(s, held + <size_t>i * n, n)
            cc, ss, cs = cc - cy * cy, ss - sy * sy, cs - cy * sy
        cy, sy = dot(c, y, n), dot(s, y, n)
        out[k] = (ss * cy * cy - 2 * cs * cy * sy + cc * sy * sy) / (cc * ss - cs * cs + 1e-9)
        for t in range(n):  # The next wave is this one times a fixed rotation.
            c[t], s[t] = c[t] * step_cos[t] - s[t] * step_sin[t], s[t] * step_cos[t] + c[t] * step_sin[t]
    return gains
