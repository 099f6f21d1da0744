# All that a search knows of an objective. Positions count observed values.
from cpga._runtime cimport Watch

cdef enum:
    MAX_ORDERS = 64
    SWEEP = 2048  # the most windows that a surrogate is asked for at a time


cdef struct Trail:
    # The best way found to reach a position, as dynamic programming carries it.
    double cost
    double level, precision  # of the last regime's mean
    double jump              # into the last regime
    double pull              # the data's own evidence of a jump at this position


cdef class Surrogate:
    # A cheap stand-in for the score, with whatever the regimes share held fixed. It only proposes.
    cdef readonly bint faithful  # its gains are close to the score's
    cdef bint loose  # its best place for a changepoint may be many steps from the score's
    cdef bint rigid  # as now frozen, its gains depend on the fit only through noise()
    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil
    cdef double noise(self) noexcept nogil                 # innovation variance as frozen
    cdef double charge(self, int length) noexcept nogil    # penalty of one more regime
    cdef double span(self, int a, int b) noexcept nogil    # -2 log L of the regime [a, b)
    cdef double gain(self, int a, int t, int b) noexcept nogil  # of splitting [a, b) at t
    # Of splitting [a, b) at each of `count` places from t on, `stride` apart.
    cdef void scan(self, int a, int b, int t, int stride, int count, double* gains) noexcept nogil
    # Of `count` splits from t on, `stride` apart, each with `width` values on both sides.
    cdef void sweep(self, int t, int stride, int count, int width, double* gains) noexcept nogil
    # Append the regime [a, b) to `before`, which is NULL if a is 0.
    cdef void extend(self, const Trail* before, int a, int b, Trail* after) noexcept nogil
    cdef void settle(self, Trail* trail, int b) noexcept nogil  # once, for the winner at b


cdef class Scorer:
    # One per island: it owns buffers and warm starts.
    cdef Watch watch
    cdef public Surrogate surrogate  # or None
    cdef bint cheap       # a score costs no more than a cache look-up
    cdef int lookahead    # how many chromosomes announce() can usefully take
    # As Kernel.score. May start from earlier fits, and give up on a child that cannot beat cutoff.
    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil
    # The score from a cold start: a function of its arguments alone.
    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil
    # This chromosome will probably be scored soon.
    cdef void announce(self, const int* tau, int m, const int* orders) noexcept nogil
    # A refined search may go down to these orders: score() may now refuse orders that are wasted.
    cdef void select_orders(self, const int* lowest) noexcept nogil
    # Rough microseconds a score. Sets budgets, so it must not be a measurement.
    cdef double cost(self, int m) noexcept nogil


cdef object packed(object values)
