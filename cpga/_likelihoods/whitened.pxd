from cpga._runtime cimport Scratch


cdef struct Column:
    # A filtered column: zero outside the times start to stop - 1, and values[0] at start.
    int start, stop
    double* values


cdef class Whitened(Regression):
    # A likelihood that filters every column. The regime columns come first, then the border.
    cdef Column* columns
    cdef Scratch column_memory, value_memory
    # Give each column its memory, for filters that forget after `memory` steps.
    cdef bint lay_out(self, int memory) noexcept nogil
    cdef bint assemble(self) noexcept nogil
