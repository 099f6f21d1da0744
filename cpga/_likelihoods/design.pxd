from cpga._numerics.compiled cimport JoinedEquations, NormalEquations
from cpga._runtime cimport Scratch, Watch


cdef class Design:
    # The data of a regression with ARMA errors. Read-only, and shared by all islands.
    cdef readonly int n        # observed values
    cdef int length            # time steps from the first observed value to the last
    cdef int n_gaps            # length - n
    cdef int border            # shared columns, and y as the last
    cdef int basis             # columns a regime: 1 (level) or 2 (level and slope)
    cdef bint joined           # the regimes' lines meet
    cdef int lags              # the highest AR order
    cdef double floor          # the least innovation variance: below it lies rounding error
    cdef const int* times      # of the observed values
    cdef const int* gaps       # times of the missing ones
    cdef const double* columns   # border by length; any finite value in a gap
    cdef const double* sums      # border by length + 1: running sums
    cdef const double* moments   # the same of t * value, if basis is 2
    cdef const double* products  # lags + 1 by border by border: see lagged_product
    cdef object arrays


cdef class Regimes:
    # A design under one set of changepoints. Regime j has the columns 1 and t - centre(j).
    cdef Design design
    cdef int count             # m + 1
    cdef int* bounds           # regime j covers the times bounds[j] to bounds[j + 1] - 1
    # As in the design, but y's may have been replaced by rebase().
    cdef const double** columns
    cdef const double** sums
    cdef const double** moments
    cdef double* products      # lags + 1 by border: of y alone
    cdef double* removed       # the coefficients that rebase() took out of y, or NULL
    cdef Scratch bound_memory, pointer_memory, product_memory, rebased_memory
    cdef bint place(self, const int* tau, int m) noexcept nogil
    cdef void residuals(self, const double* beta, double* out) noexcept nogil
    cdef bint rebase(self, const double* beta) noexcept nogil


cdef class Regression(Likelihood):
    # One way to form the generalised least squares equations at given ARMA coefficients.
    cdef Regimes regimes
    cdef Design design
    cdef NormalEquations equations
    cdef double squares        # the residual sum of squares of the last deviance()
    cdef bint prepare(self) noexcept nogil  # after the changepoints or the orders change
    cdef double conclude(self, double log_determinant) noexcept nogil


cdef inline double centre(const int* bounds, int j) noexcept nogil:
    return 0.5 * (bounds[j] + bounds[j + 1] - 1)
