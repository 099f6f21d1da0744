"""The likelihood of heteroscedastic.pxi, for a series with gaps or shared terms.

Each prediction error of the stationary filter has its variance scaled by that of its regime. Without
gaps this is the same model. It costs passes over the data.
"""

from libc.math cimport INFINITY, NAN, sqrt
from libc.string cimport memcpy

from cpga._numerics.vector cimport axpy, dot
from cpga._runtime cimport Watch


cdef inline int time_of(Scaled self, int j) noexcept nogil:
    """Where regime j starts."""
    return self.design.times[self.cuts[j] - 1] + 1 if j else self.regimes.bounds[0]


cdef void rescale(Scaled self, int j, double factor) noexcept nogil:
    """Multiply the rows of regime j."""
    cdef int local = self.regimes.count, a = time_of(self, j), b = time_of(self, j + 1), i, t
    cdef Column* column
    for i in range(local + self.design.border):
        column = self.columns + i
        for t in range(max(a, column.start) - column.start, min(b, column.stop) - column.start):
            column.values[t] *= factor


cdef double weigh_again(Scaled self, double* e) noexcept nogil:
    """One step of weighted least squares, and then the variances. Returns the deviance."""
    cdef int size = self.regimes.count + self.design.border - 1, first = self.regimes.bounds[0], i, a
    cdef Column* column = self.columns + size
    cdef double total = self.equations.reduce() if self.assemble() else NAN, mean_square, variance
    if total != total:
        return NAN
    self.equations.solve()
    memcpy(e, column.values, (column.stop - first) * sizeof(double))
    for i in range(size):
        column = self.columns + i
        axpy(-self.equations.beta[i], column.values, e + column.start - first, column.stop - column.start)
    total = 0
    for i in range(self.count):
        a, size = time_of(self, i) - first, self.cuts[i + 1] - self.cuts[i]
        mean_square = self.variances[i] * dot(e + a, e + a, time_of(self, i + 1) - first - a) / size
        variance = max(mean_square, self.design.floor)
        rescale(self, i, sqrt(self.variances[i] / variance))
        self.variances[i] = variance
        total += size * floored(mean_square, self.design.floor)
    return total


cdef class Scaled(Kalman):
    def __init__(self, Regimes regimes, bint one_mean, Watch watch):
        super().__init__(regimes, watch)
        self.one_mean, self.cut_memory = one_mean, Scratch(watch)
        self.variance_memory, self.innovation_memory = Scratch(watch), Scratch(watch)

    cdef double deviance(self) noexcept nogil:
        cdef double log_determinant = self.filter_columns(), value = INFINITY, last
        cdef double* e = self.innovation_memory.doubles(self.design.length)
        cdef int j
        if e == NULL or log_determinant != log_determinant:
            return NAN
        for j in range(self.count):
            rescale(self, j, 1 / sqrt(self.variances[j]))
        for j in range(200):
            last, value = value, weigh_again(self, e)
            if not last - value > 1e-9:
                break
        return value + log_determinant

    cdef double fit(self, Heteroscedastic rough, const int* tau, double cutoff,
                    double tolerance) noexcept nogil:
        cdef int m = rough.count - 1, j
        self.count, self.n, self.model = rough.count, rough.n, rough.model
        self.cuts, self.variances = self.cut_memory.ints(m + 2), self.variance_memory.doubles(m + 1)
        if self.cuts == NULL or self.variances == NULL:
            return INFINITY
        for j in range(m + 1):
            self.cuts[j], self.cuts[j + 1] = rough.regimes[j].start, rough.regimes[j].stop
            self.variances[j] = rough.regimes[j].variance
        if not self.regimes.place_within(self.cuts[0], tau, 0 if self.one_mean else m, self.cuts[m + 1]):
            return INFINITY
        return self.minimise(Effort(cutoff, tolerance, 200, INFINITY))
