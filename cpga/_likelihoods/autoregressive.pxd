from cpga._runtime cimport Scratch


cdef class Autoregression(Regression):
    cdef double* tables   # for k = 0..p, the equations' entries under the matrix 1{|s - t| = k}
    cdef Scratch table_memory, row_memory, list_memory
    cdef double least_squares(self) noexcept nogil
    cdef void residual_products(self, double* gamma) noexcept nogil
