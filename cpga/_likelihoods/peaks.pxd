cdef enum:
    START_LAGS = 48  # the most autocovariances that a start uses

cdef double best_of_starts(Likelihood likelihood, const double* gamma, int lags) noexcept nogil
