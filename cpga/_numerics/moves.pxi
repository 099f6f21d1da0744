"""The marginal likelihood of a regression on some moves, with each of many further ones.

A move from block a to block b is the column h_a - h_b, where h_a = max(0, t - t_a) is a hinge. So
the products of the hinges and y hold all that is needed, and are all that is eliminated.

A move's coefficient is N(0, σ² / λ), and σ has Jeffreys' prior. Let s be a column's sum of squares
and c its product with y, once the columns so far have been eliminated, and let q be y's own. Adding
the column multiplies the likelihood by

    sqrt(λ / (s + λ)) (1 - c² / ((s + λ) q)) ** (-df / 2).
"""

import numpy as np

from libc.math cimport INFINITY, exp, log, sqrt
from libc.string cimport memcpy

from cpga._numerics.vector cimport axpy, subtract
from cpga._runtime cimport address

cdef double NEGLIGIBLE = 10  # A term whose logarithm is this far below the largest is skipped.
cdef double LEAST_SQUARES = 1e-20  # A smaller sum of squares is rounding error.


cdef struct Scan:
    int n_further
    int df
    const int* starts          # of each further move
    const int* ends
    const double* precisions   # its λ, at a scale of 1
    double* squares            # its s
    double* shrinkages         # its λ / (s + λ)
    double* left               # what it leaves of q
    double* totals             # its likelihood, summed so far, over exp(reference)
    double reference


cdef double eliminate(const double* products, int width, int start, int end, double precision,
                      double* rows, int n_rows, double* with_y, Scan* scan) noexcept nogil:
    """Add this move's row to the Cholesky factor in `rows`. Returns log(1 + s / λ)."""
    cdef double* row = rows + n_rows * width
    cdef double pivot, factor, product
    cdef int i
    subtract(products + start * width, products + end * width, row, width)
    for i in range(n_rows):
        axpy(rows[i * width + end] - rows[i * width + start], rows + i * width, row, width)
    pivot = max(0.0, row[start] - row[end]) + precision
    factor = 1 / sqrt(pivot)
    for i in range(width):
        row[i] *= factor
    axpy(-row[width - 1], row, with_y, width)
    for i in range(scan.n_further):
        product = row[scan.starts[i]] - row[scan.ends[i]]
        scan.squares[i] -= product * product
    return log(pivot / precision)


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


cdef void add_likelihoods(Scan* scan, const double* with_y, double residual, double log_weight,
                          double scale) noexcept nogil:
    """Add each further move's likelihood, under one noise and one scale of sizes, to its total."""
    cdef int i, n = scan.n_further
    cdef double* left = scan.left
    cdef double* shrinkages = scan.shrinkages
    cdef double* totals = scan.totals
    cdef double least = residual, unit = 1 / (scale * scale), inverse, bound, factor
    cdef double smallest_ratio = exp(-300.0 / scan.df)  # Its power is negligible, but no denormal.
    for i in range(n):
        left[i] = with_y[scan.starts[i]] - with_y[scan.ends[i]]
    for i in range(n):
        inverse = 1 / (abs(scan.squares[i]) + unit * scan.precisions[i])
        shrinkages[i] = unit * scan.precisions[i] * inverse
        left[i] = residual - left[i] * left[i] * inverse
    for i in range(n):
        if left[i] < least:
            least = left[i] = max(LEAST_SQUARES, left[i])
    bound = log_weight - scan.df * log(least) / 2
    if bound < scan.reference - NEGLIGIBLE:
        return
    if bound > scan.reference:
        factor, scan.reference = exp(scan.reference - bound), bound
        for i in range(n):
            totals[i] *= factor
    for i in range(n):
        left[i] = least / left[i] + smallest_ratio * (least < smallest_ratio * left[i])
    raise_to(left, scan.df, shrinkages, n)
    factor = exp(bound - scan.reference)
    for i in range(n):
        totals[i] += factor * sqrt(shrinkages[i])


def scan_moves(const double[:, :, ::1] products, const double[::1] log_weights, double floor,
               int df, const double[::1] scales, const int[:, ::1] moves,
               const double[::1] precisions, int n_used, bint without_trend, bint with_trend):
    """Weighted log likelihoods: by trend, scale and noise; and their sum with each further move.

    `products` has a matrix for each noise, of the hinges and lastly y. `floor` is added to y's own
    sum of squares. `moves` has a row of starts and a row of ends: first `n_used` that are in the
    regression, then the common trend, and then the further moves. Each has an entry in `precisions`,
    which is divided by the square of each of the `scales` in turn.
    """
    cdef int n_noises = products.shape[0], width = products.shape[1], first = n_used + 1
    cdef int n = moves.shape[1] - first, noise, k, j, i, a, b
    alone_array, total_array = np.full((2, len(scales), n_noises), -np.inf), np.zeros(n)
    work = np.empty(4 * n + (n_used + 2) * width)
    cdef double[:, :, ::1] alone = alone_array
    cdef double* own_squares = <double*>address(work)
    cdef double* with_y = own_squares + 4 * n
    cdef const double* matrix
    cdef double log_weight, residual
    cdef Scan scan = Scan(n, df, &moves[0, 0] + first, &moves[1, 0] + first, &precisions[0] + first,
                          own_squares + n, own_squares + 2 * n, own_squares + 3 * n,
                          <double*>address(total_array), -INFINITY)
    with nogil:
        for noise in range(n_noises):
            matrix = &products[noise, 0, 0]
            for i in range(n):
                a, b = scan.starts[i], scan.ends[i]
                own_squares[i] = (
                    matrix[a * width + a] - 2 * matrix[a * width + b] + matrix[b * width + b]
                )
            for k in range(scales.shape[0]):
                memcpy(scan.squares, own_squares, n * sizeof(double))
                memcpy(with_y, matrix + (width - 1) * width, width * sizeof(double))
                log_weight = log_weights[noise]
                for j in range(n_used + 1 + with_trend):  # the number of columns in use
                    if j > 0:
                        log_weight -= eliminate(
                            matrix, width, moves[0, j - 1], moves[1, j - 1],
                            precisions[j - 1] / scales[k] ** 2, with_y + width, j - 1, with_y,
                            &scan) / 2
                    if j > n_used or (j == n_used and without_trend):
                        residual = max(LEAST_SQUARES, with_y[width - 1] + floor)
                        alone[j - n_used, k, noise] = log_weight - df * log(residual) / 2
                        add_likelihoods(&scan, with_y, residual, log_weight, scales[k])
    return alone_array, np.log(total_array + 1e-300) + scan.reference
