"""Least squares on a few short columns, where calling LAPACK would cost far more than its work."""

import numpy as np

from libc.math cimport sqrt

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
