from cpga._runtime cimport Scratch


cdef class Kalman(Whitened):
    cdef Filter filter
    cdef Scratch raw_memory
    cdef double filter_columns(self) noexcept nogil  # returns log det, or NaN
