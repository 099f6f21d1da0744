"""The regression of a series on its regimes, held as running sums and never as a design matrix."""

import numpy as np

from libc.math cimport log
from libc.string cimport memcpy

from cpga._runtime cimport address
from cpga._numerics.vector cimport axpy, dot, lower


cdef double lagged_product(const double* x, const double* z, int n, int k) noexcept nogil:
    """Sum of x_s z_t over |s - t| = k."""
    if k == 0 or k >= n:
        return dot(x, z, n) if k == 0 else 0
    return 2 * dot(x, x + k, n - k) if x == z else dot(x, z + k, n - k) + dot(x + k, z, n - k)


cdef void accumulate(const double* x, int n, double* sums, double* moments) noexcept nogil:
    cdef int t
    cdef double total = 0
    sums[0] = 0
    for t in range(n):
        total += x[t]
        sums[t + 1] = total
    if moments != NULL:
        moments[0] = total = 0
        for t in range(n):
            total += t * x[t]
            moments[t + 1] = total


cdef void count_seasons(Design design, double* products) noexcept nogil:
    """The indicators' lagged products."""
    cdef const int* column_at = design.column_at
    cdef int period = design.period
    cdef int border = design.border, length = design.length, first = design.indicators, k, c, t, a, b
    cdef const double* other
    for k in range(design.lags + 1):
        for t in range(min(period, length - k)):
            a, b = column_at[t], column_at[(t + k) % period]
            if a >= 0 and b >= 0:
                products[max(a, b) * border + min(a, b)] += (
                    (2 if k and a == b else 1) * ((length - k - 1 - t) // period + 1)
                )
        for c in range(first, border):
            other, b = design.columns + <size_t>(c - first) * length, 0
            for t in range(length):
                a, b = column_at[b], b + 1 if b + 1 < period else 0
                if a >= 0:
                    products[c * border + a] += (
                        (other[t + k] if t + k < length else 0) + (other[t - k] if 0 < k <= t else 0)
                    )
        products += border * border


cdef lay_comb(Design design, int period, phases, double* products):
    cdef size_t stride = design.length + period + 1
    comb, column_at = np.zeros((3, stride)), np.full(period, -1, np.intc)
    comb[0, ::period], column_at[phases] = 1, np.arange(len(phases))
    cdef double* teeth = <double*>address(comb)
    accumulate(teeth, stride - 1, teeth + stride, teeth + 2 * stride)
    design.comb, design.comb_stride = teeth, stride
    design.column_at, design.period = <int*>address(column_at), period
    count_seasons(design, products)
    return comb, column_at


cdef class Design:
    def __init__(self, columns, times, gaps, bint sloped, bint joined, int lags, int d, double floor,
                 own=None, own_sums=None, cross_sums=None, int period=0, phases=()):
        """`phases` are the first times of the seasons that have an indicator."""
        self.indicators, self.length = len(phases), columns.shape[1]
        self.border = self.indicators + len(columns)
        self.n, self.n_gaps = len(times), len(gaps)
        self.sloped, self.joined, self.lags, self.d, self.floor = sloped, joined, lags + d, d, floor
        self.basis, lags = 1 + sloped if own is None else len(own), lags + d
        if own is not None:
            self.own, self.own_sums = <double*>address(own), <double*>address(own_sums)
            self.cross_sums = <double*>address(cross_sums)
        cdef int border = self.border, length = self.length, first = self.indicators, c, e, k
        cdef int dense = border - first
        cdef size_t stride = length + 1
        running = np.empty((1 + sloped, dense, stride))
        lagged = np.zeros((lags + 1, border, border))
        leads = np.array([period - phase for phase in phases] + [0] * dense, np.intc)
        self.arrays = columns, times, gaps, running, lagged, leads, own, own_sums, cross_sums
        self.leads = <int*>address(leads)
        self.times, self.gaps = <int*>address(times), <int*>address(gaps)
        cdef const double* values = <double*>address(columns)
        cdef double* sums = <double*>address(running)
        cdef double* moments = sums + dense * stride if sloped else NULL
        cdef double* products = <double*>address(lagged)
        self.columns, self.sums, self.moments, self.products = values, sums, moments, products
        if first:
            self.arrays += lay_comb(self, period, phases, products)
        with nogil:
            for c in range(dense):
                accumulate(values + <size_t>c * length, length, sums + c * stride,
                           moments + c * stride if sloped else NULL)
                for k in range(lags + 1):
                    for e in range(c + 1):
                        products[(k * border + first + c) * border + first + e] = lagged_product(
                            values + <size_t>c * length, values + <size_t>e * length, length, k
                        )

    def follow_seasons(self, offsets):
        self.arrays += offsets,
        self.offsets, self.seasonal = <double*>address(offsets), offsets.shape[1]


cdef void point(Regimes regimes, int c) noexcept nogil:
    cdef size_t length = regimes.design.length, other = c - regimes.design.indicators
    if c < regimes.design.indicators:
        regimes.columns[c] = regimes.design.comb + regimes.design.leads[c]
        regimes.sums[c] = regimes.columns[c] + regimes.design.comb_stride
        regimes.moments[c] = regimes.sums[c] + regimes.design.comb_stride
        return
    regimes.columns[c] = regimes.design.columns + other * length
    regimes.sums[c] = regimes.design.sums + other * (length + 1)
    regimes.moments[c] = regimes.design.moments + other * (length + 1) if regimes.design.sloped else NULL


cdef void restore(Regimes regimes) noexcept nogil:
    """Undo rebase()."""
    cdef int border = regimes.design.border, k
    point(regimes, border - 1)
    for k in range(regimes.design.lags + 1):
        memcpy(regimes.products + k * border,
               regimes.design.products + (k * border + border - 1) * border, border * sizeof(double))
    regimes.removed = NULL


cdef class Regimes:
    def __init__(self, Design design, Watch watch):
        self.design = design
        self.bound_memory, self.pointer_memory = Scratch(watch), Scratch(watch)
        self.product_memory, self.rebased_memory = Scratch(watch), Scratch(watch)
        self.columns = <const double**>self.pointer_memory.doubles(3 * design.border)
        self.products = self.product_memory.doubles((design.lags + 1) * design.border)
        watch.check()
        self.sums = self.columns + design.border
        self.moments = self.sums + design.border
        for c in range(design.border):
            point(self, c)
        restore(self)

    cdef bint place(self, const int* tau, int m) noexcept nogil:
        cdef int j
        self.bounds = self.bound_memory.ints(m + 2)
        if self.bounds == NULL:
            return False
        self.count = m + 1
        self.bounds[0], self.bounds[m + 1] = 0, self.design.length
        for j in range(m):
            self.bounds[j + 1] = self.design.times[tau[j] - 1] + 1 if self.design.n_gaps else tau[j]
        if self.removed != NULL:
            restore(self)
        return True

    cdef bint place_within(self, int a, const int* tau, int m, int b) noexcept nogil:
        if not self.place(tau, m):
            return False
        self.bounds[0], self.bounds[m + 1] = self.design.times[a], self.design.times[b - 1] + 1
        return True

    cdef void column(self, int j, int k, double* out) noexcept nogil:
        cdef int first = self.bounds[j], t
        if k == 0 and self.design.own == NULL:
            for t in range(self.bounds[j + 1] - first):
                out[t] = 1
            return
        for t in range(first, self.bounds[j + 1]):
            out[t - first] = own_value(self.design, self.bounds, j, k, t)

    cdef double residual(self, const double* beta, int j, int t) noexcept nogil:
        cdef int shared = self.design.border - 1, basis = self.design.basis, c
        cdef double value = self.columns[shared][t]
        for c in range(basis):
            value -= beta[j * basis + c] * own_value(self.design, self.bounds, j, c, t)
        for c in range(shared):
            value -= beta[self.count * basis + c] * self.columns[c][t]
        return value

    cdef void residuals(self, const double* beta, double* out) noexcept nogil:
        cdef int shared = self.design.border - 1, basis = self.design.basis, j, t, c
        cdef const double* y = self.columns[shared]
        cdef double level, slope, middle
        for j in range(self.count):
            level = beta[j * basis]
            if self.design.own != NULL:
                for t in range(self.bounds[j], self.bounds[j + 1]):
                    out[t] = y[t]
                    for c in range(basis):
                        out[t] -= beta[j * basis + c] * own_value(self.design, self.bounds, j, c, t)
            elif basis == 1:
                t = self.bounds[j]
                lower(y + t, level, out + t, self.bounds[j + 1] - t)
            else:
                slope, middle = beta[2 * j + 1], centre(self.bounds, j)
                for t in range(self.bounds[j], self.bounds[j + 1]):
                    out[t] = y[t] - level - slope * (t - middle)
        for c in range(shared):
            axpy(-beta[self.count * basis + c], self.columns[c], out, self.design.length)

    cdef bint rebase(self, const double* beta) noexcept nogil:
        """Replace y by its residuals, until the next place().

        The likelihood is unchanged. Sums of squares no longer cancel when the fit explains nearly
        all of y, as with a step of 1e8 standard deviations. It costs a pass over the data.
        """
        cdef int n = self.design.length, border = self.design.border, c, k
        cdef int size = self.count * self.design.basis + border - 1
        cdef double* y = self.rebased_memory.doubles(3 * <size_t>(n + 1) + size)
        if y == NULL:
            return False
        self.removed = y + 3 * <size_t>(n + 1)
        memcpy(self.removed, beta, size * sizeof(double))
        self.residuals(beta, y)
        for k in range(self.design.n_gaps):
            y[self.design.gaps[k]] = 0
        accumulate(y, n, y + n + 1, y + 2 * (n + 1) if self.design.sloped else NULL)
        self.columns[border - 1] = y
        self.sums[border - 1] = y + n + 1
        self.moments[border - 1] = y + 2 * (n + 1)
        for k in range(self.design.lags + 1):
            for c in range(border):
                self.products[k * border + c] = lagged_product(y, self.columns[c], n, k)
        return True


cdef class Regression(Likelihood):
    def __init__(self, Regimes regimes, Watch watch):
        self.regimes, self.design, self.watch = regimes, regimes.design, watch
        self.equations = (JoinedEquations if self.design.joined else NormalEquations)(watch)
        self.equations.lenient = self.design.own != NULL and not self.design.sloped
        self.n, self.negligible = self.design.n, 1e-10
        self.slow = self.design.length > 5000 or self.design.border > 30

    cdef bint prepare(self) noexcept nogil:
        return True

    cdef double conclude(self, double log_determinant) noexcept nogil:
        """-2 log L, less n (1 + log 2 pi), from the equations as they stand."""
        cdef double total = self.equations.corner[self.equations.border * self.equations.border - 1]
        if self.design.joined:
            (<JoinedEquations>self.equations).bounds = self.regimes.bounds
        self.squares = self.equations.reduce()
        if self.squares != self.squares:
            return self.squares
        if self.held:
            return self.n * (log(self.held) - 1) + self.squares / self.held + log_determinant
        self.squares = max(self.squares, 1e-14 * total, self.n * self.design.floor)
        return self.n * log(self.squares / self.n) + log_determinant
