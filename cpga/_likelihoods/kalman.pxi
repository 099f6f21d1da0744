"""The exact likelihood under any ARIMA errors and any design, by filtering every column."""

from libc.math cimport NAN
from libc.string cimport memset

from cpga._runtime cimport Watch


cdef class Kalman(Whitened):
    def __init__(self, Regimes regimes, Watch watch):
        super().__init__(regimes, watch)
        self.filter, self.raw_memory = Filter(self.design, watch), Scratch(watch)

    cdef double filter_columns(self) noexcept nogil:
        cdef const int* bounds = self.regimes.bounds
        cdef int basis = self.design.basis, local = self.regimes.count * basis, i, t, inside
        cdef int first = bounds[0], last = bounds[self.regimes.count], memory = 128
        cdef double log_determinant = self.filter.prepare(&self.model, first, last)
        cdef double* raw = self.raw_memory.doubles(last - first)
        cdef Column* column
        if raw == NULL or log_determinant != log_determinant:
            return NAN
        while True:  # guess the filter's memory, and guess again if a column outlives it
            if not self.lay_out(memory):
                return NAN
            for i in range(local):
                column = self.columns + i
                inside = bounds[i // basis + 1] - column.start
                self.regimes.column(i // basis, i % basis, raw)
                memset(raw + inside, 0, (column.stop - column.start - inside) * sizeof(double))
                if (self.filter.apply(raw, column.start, column.stop, column.values) > 1e-10
                        and column.stop < last):
                    break
            else:
                break
            memory *= 8
        for i in range(self.design.border):
            self.filter.apply(self.regimes.columns[i] + first, first, last, self.columns[local + i].values)
        return log_determinant

    cdef double deviance(self) noexcept nogil:
        cdef double log_determinant = self.filter_columns()
        if log_determinant != log_determinant or not self.assemble():
            return NAN
        return self.conclude(log_determinant)
