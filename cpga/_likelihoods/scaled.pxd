from cpga._runtime cimport Scratch


cdef class Scaled(Kalman):
    cdef bint one_mean
    cdef int count
    cdef int* cuts           # regime j has the observed values cuts[j] to cuts[j + 1] - 1
    cdef double* variances
    cdef Scratch cut_memory, variance_memory, innovation_memory
    # The stretch that `rough` has just fitted with its gaps closed up, from that fit's estimates.
    cdef double fit(self, Heteroscedastic rough, const int* tau, double cutoff,
                    double tolerance) noexcept nogil
