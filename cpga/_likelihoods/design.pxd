from cpga._numerics.compiled cimport JoinedEquations, NormalEquations
from cpga._runtime cimport Scratch, Watch


cdef enum:
    MOST_BASIS = 32


cdef class Design:
    # The data of a regression with ARMA errors. Read-only, and shared by all islands.
    cdef readonly int n        # observed values
    cdef int length            # time steps from the first observed value to the last
    cdef int n_gaps            # length - n
    cdef int border            # shared columns, and y as the last
    cdef int basis             # columns a regime
    cdef bint sloped           # the second is the first times t - centre(j)
    cdef bint joined           # the regimes' lines meet
    cdef int lags              # the highest AR order, plus d
    cdef int d                 # 1 if the errors are summed
    cdef double floor          # the least innovation variance: below it lies rounding error
    cdef const int* times      # of the observed values
    cdef const int* gaps       # times of the missing ones
    # The border starts with the indicators of seasons, if any. Each is a view of one comb, which has
    # a 1 every period, and starts `leads[c]` steps into it. The others have a lead of 0.
    cdef int indicators, period
    cdef const int* leads
    cdef const int* column_at    # each phase's indicator, or -1
    cdef const double* comb      # then its running sums and moments, each `comb_stride` further on
    cdef size_t comb_stride
    cdef const double* columns   # the others by length; any finite value in a gap
    cdef const double* sums      # the others by length + 1: running sums
    cdef const double* moments   # the same of t * value, if sloped
    cdef const double* products  # lags + 1 by border by border: see lagged_product
    # Where a regime's first column is not 1, or it has regressors. Otherwise NULL.
    cdef const double* own         # basis by length
    cdef const double* own_sums    # lags + 1 by basis by basis: running sums of own_a(t) own_b(t + k)
    cdef const double* cross_sums  # lags + 1 by basis by border: of own_a(t) v(t + k) + own_a(t) v(t - k)
    # length + seasonal by seasonal, or NULL: what the season adds to the first AR coefficients.
    cdef const double* offsets
    cdef int seasonal
    cdef object arrays


cdef class Regimes:
    # A design under one set of changepoints. Each regime has its own copy of the basis.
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
    # The same for the observed values [a, b) alone. Only Kalman and its subclasses can fit that.
    cdef bint place_within(self, int a, const int* tau, int m, int b) noexcept nogil
    cdef void column(self, int j, int k, double* out) noexcept nogil  # regime j's kth, over its times
    cdef double residual(self, const double* beta, int j, int t) noexcept nogil  # t is in regime j
    cdef void residuals(self, const double* beta, double* out) noexcept nogil
    cdef bint rebase(self, const double* beta) noexcept nogil


cdef class Regression(Likelihood):
    # One way to form the generalised least squares equations at given ARMA coefficients.
    cdef Regimes regimes
    cdef Design design
    cdef NormalEquations equations
    cdef double squares        # the residual sum of squares of the last deviance()
    cdef double held           # the innovation variance, if it is known; or 0
    cdef double negligible     # the size at which a filter's impulse response may be cut off
    cdef bint prepare(self) noexcept nogil  # after the changepoints or the orders change
    cdef double conclude(self, double log_determinant) noexcept nogil


cdef inline double centre(const int* bounds, int j) noexcept nogil:
    return 0.5 * (bounds[j] + bounds[j + 1] - 1)


cdef inline double own_value(Design design, const int* bounds, int j, int k, int t) noexcept nogil:
    """Regime j's kth column at time t."""
    if design.own == NULL:
        return t - centre(bounds, j) if k else 1
    if k and design.sloped:
        return design.own[t] * (t - centre(bounds, j))
    return design.own[<size_t>k * design.length + t]
