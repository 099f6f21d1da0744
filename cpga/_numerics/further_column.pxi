"""The marginal likelihood of a regression with each of many further columns, under many noises.

The coefficients are N(0, σ² / λ), and σ has Jeffreys' prior. Let s be a column's sum of squares and
c its product with y, once the columns so far have been eliminated, and let q be y's own. Adding the
column multiplies the likelihood by

    sqrt(λ / (s + λ)) (1 - c² / ((s + λ) q)) ** (-df / 2).
"""

import numpy as np

from libc.math cimport INFINITY, exp, log, sqrt
from libc.string cimport memcpy

from cpga._numerics.vector cimport axpy
from cpga._runtime cimport address

cdef double NEGLIGIBLE = 20  # A term whose logarithm is this far below the largest is skipped.
cdef double LEAST_SQUARES = 1e-20  # A smaller sum of squares is rounding error.


cdef double eliminate(const double* products, const int* columns, int count, int width,
                      double precision, double* rows, double* squares, double* with_y) noexcept nogil:
    """Take these columns out of `squares` and `with_y`. Returns log |X'X / λ + I|."""
    cdef double log_determinant = 0, pivot, factor
    cdef double* row
    cdef int i, j
    for j in range(count):
        row = rows + j * width
        memcpy(row, products + j * width, width * sizeof(double))
        for i in range(j):
            axpy(-rows[i * width + columns[j]], rows + i * width, row, width)
        pivot = max(0.0, row[columns[j]]) + precision
        log_determinant += log(pivot / precision)
        factor = 1 / sqrt(pivot)
        for i in range(width):
            row[i] *= factor
            squares[i] -= row[i] * row[i]
        axpy(-row[width - 1], row, with_y, width)
    return log_determinant


cdef void raise_to(double* bases, int exponent, double* products, int n) noexcept nogil:
    """Multiply each product by a power of its base, by squaring. The bases are overwritten."""
    cdef int i
    while exponent:
        if exponent & 1:
            for i in range(n):
                products[i] *= bases[i]
        exponent >>= 1
        if exponent:
            for i in range(n):
                bases[i] *= bases[i]


def scan_further_columns(const double[:, :, ::1] products, const int[::1] columns,
                         const double[:, ::1] sums_of_squares, const double[::1] log_weights,
                         const double[:, ::1] further_weights, const double[::1] precisions, int df):
    """Weighted log likelihoods: by λ and noise as it is, and summed over both with each column.

    Under each noise, `products` has a row for each of the `columns` in use and a last one for y:
    their products with all the design's columns, of which y is the last. The further columns are
    the design's first, and each has a weight of 1 or 0 under each noise.
    """
    cdef int n_noises = products.shape[0], count = products.shape[1] - 1, width = products.shape[2]
    cdef int n_further = further_weights.shape[1]
    alone_array, total_array = np.empty((len(precisions), n_noises)), np.zeros(n_further)
    work = np.empty((count + 2, width))
    cdef double[:, ::1] alone = alone_array
    cdef double* totals = <double*>address(total_array)
    cdef double* squares = <double*>address(work)
    cdef double* left = squares + width  # first the products with y, and then what each leaves of y
    cdef double precision, constant, residual, least, bound, factor, reference = -INFINITY
    cdef double smallest_ratio = exp(-300.0 / df)  # Its power is negligible, but no denormal.
    cdef int noise, k, i
    with nogil:
        for k in range(precisions.shape[0]):
            precision = precisions[k]
            for noise in range(n_noises):
                memcpy(squares, &sums_of_squares[noise, 0], width * sizeof(double))
                memcpy(left, &products[noise, count, 0], width * sizeof(double))
                constant = log_weights[noise] - eliminate(
                    &products[noise, 0, 0], &columns[0], count, width, precision, left + width,
                    squares, left) / 2
                residual = least = max(LEAST_SQUARES, squares[width - 1])
                alone[k, noise] = constant - df * log(residual) / 2
                for i in range(n_further):
                    squares[i] = further_weights[noise, i] * precision / (max(0.0, squares[i]) + precision)
                    left[i] = max(LEAST_SQUARES, residual - left[i] * left[i] * squares[i] / precision)
                for i in range(n_further):
                    least = min(least, left[i])
                bound = constant - df * log(least) / 2
                if bound < reference - NEGLIGIBLE:
                    continue
                if bound > reference:
                    factor, reference = exp(reference - bound), bound
                    for i in range(n_further):
                        totals[i] *= factor
                for i in range(n_further):
                    left[i] = max(smallest_ratio, least / left[i])
                raise_to(left, df, squares, n_further)
                factor = exp(bound - reference)
                for i in range(n_further):
                    totals[i] += factor * sqrt(squares[i])
    return alone_array, np.log(total_array + 1e-300) + reference
