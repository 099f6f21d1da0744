# Both overwrite x. They are NaN if n is 0.
cdef double median_in_place(double* x, Py_ssize_t n) noexcept nogil
cdef double robust_sd_in_place(double* x, Py_ssize_t n) noexcept nogil
