from cpga._numerics.compiled cimport MAX_LAG, Arma
from cpga._runtime cimport Scratch


cdef struct State:
    int p, q, r                            # p counts a unit root too
    double ar[MAX_LAG]
    double ma[MAX_LAG]
    double noise[MAX_LAG]                  # ar + ma: the gain once the state is known
    double covariance[MAX_LAG * MAX_LAG]
    bint steady
    double mean_ar[MAX_LAG]
    const double* offsets                  # as in Design
    int seasonal


cdef class Filter:
    # Turns a column into its standardised one-step prediction errors.
    cdef Design design
    cdef State state
    cdef double* gains   # r + 1 for each time outside the calm runs: 1 / sd, then the gain
    cdef int* calm       # start and stop of each run of observed values with a known state
    cdef int n_calm
    cdef double* work
    cdef Scratch gain_memory, calm_memory
    # Find the gains for the times [a, b), from a stationary start. Returns log det, or NaN.
    cdef double prepare(self, const Arma* model, int a, int b) noexcept nogil
    # Filter the times [a, b) from rest; x[0] and out[0] are at a. Returns the size of the last state.
    cdef double apply(self, const double* x, int a, int b, double* out) noexcept nogil
