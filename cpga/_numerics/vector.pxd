cdef extern from "_numerics/vector.h" nogil:
    double dot "cpga_dot"(const double* x, const double* y, int n) noexcept
    void correlate "cpga_correlate"(const double* x, const double* y, int n, int count, double* out) noexcept
    double sum_ratios "cpga_sum_ratios"(const double* x, const double* y, double a, int n) noexcept
    void axpy "cpga_axpy"(double a, const double* x, double* y, int n) noexcept
    void subtract "cpga_subtract"(const double* x, const double* y, double* out, int n) noexcept
    void lower "cpga_lower"(const double* x, double a, double* out, int n) noexcept
    void convolve "cpga_convolve"(const double* ar, int p, const double* x, double* out, int n) noexcept
    void recurse "cpga_recurse"(const double* ma, int q, double* x, int n, int step) noexcept
