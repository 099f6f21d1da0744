"""Normal equations from filtered columns, each stored only where it is not zero."""

from libc.string cimport memset

from cpga._numerics.compiled cimport MAX_LAG
from cpga._runtime cimport Watch, aligned
from cpga._numerics.vector cimport dot

# Coefficients whose columns would fill more than this (400 MB) count as having no likelihood.
cdef size_t MOST_VALUES = 50_000_000


cdef inline double overlap(const Column* late, const Column* early) noexcept nogil:
    cdef int size = min(late.stop, early.stop) - late.start
    return dot(late.values, early.values + (late.start - early.start), size) if size > 0 else 0


cdef class Whitened(Regression):
    def __init__(self, Regimes regimes, Watch watch):
        super().__init__(regimes, watch)
        self.column_memory, self.value_memory = Scratch(watch), Scratch(watch)
        self.slow = True

    cdef bint lay_out(self, int memory) noexcept nogil:
        cdef int basis = self.design.basis, local = self.regimes.count * basis, i
        cdef const int* bounds = self.regimes.bounds
        cdef int length = bounds[self.regimes.count], total = local + self.design.border
        cdef size_t size = 0
        self.columns = <Column*>self.column_memory.doubles(2 * total)
        if self.columns == NULL:
            return False
        for i in range(total):
            self.columns[i].start, self.columns[i].stop = bounds[0], length
            if i < local:
                self.columns[i].start = bounds[i // basis]
                self.columns[i].stop = min(length, bounds[i // basis + 1] + memory)
                size += self.columns[i].stop - self.columns[i].start
        if size > MOST_VALUES:
            return False
        cdef double* values = self.value_memory.doubles(
            size + <size_t>self.design.border * (length + MAX_LAG + 3)
        )
        if values == NULL:
            return False
        for i in range(total):
            if i >= local:  # zeros for a recursion to start from
                values = aligned(values)
                memset(values, 0, MAX_LAG * sizeof(double))
                values += MAX_LAG
            self.columns[i].values = values
            values += self.columns[i].stop - self.columns[i].start
        return True

    cdef bint assemble(self) noexcept nogil:
        cdef int local = self.regimes.count * self.design.basis, border = self.design.border
        cdef int width = 0, first = 0, i, k
        cdef const Column* columns = self.columns
        for i in range(local):
            while columns[first].stop <= columns[i].start:
                first += 1
            width = max(width, i - first)
        if not self.equations.shape(local, width, border):
            return False
        for i in range(local):
            for k in range(min(i, width) + 1):
                self.equations.band[<size_t>i * (width + 1) + k] = overlap(columns + i, columns + i - k)
            for k in range(border):
                self.equations.edge[<size_t>i * border + k] = overlap(columns + i, columns + local + k)
        for i in range(border):
            for k in range(i + 1):
                self.equations.corner[i * border + k] = overlap(columns + local + i, columns + local + k)
        return True
