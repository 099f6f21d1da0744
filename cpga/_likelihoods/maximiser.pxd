from cpga._numerics.compiled cimport Arma
from cpga._runtime cimport Watch


cdef struct Effort:
    double cutoff     # give up once the deviance cannot get below this
    double tolerance  # stop once a step promises less than this
    int iterations
    double leader     # a fit far behind this deviance need be right only to a small share of the gap


cdef class Likelihood:
    cdef Watch watch
    cdef Arma model
    cdef int n          # observations
    cdef bint slow      # one evaluation is long enough to look for Ctrl-C
    cdef bint gave_up
    # -2 log L at `model`, with every other parameter at its optimum. Not finite if there is none.
    cdef double deviance(self) noexcept nogil
    # Its gradient in the reflections, straight after deviance(). False asks for differences.
    cdef bint gradient(self, double* out) noexcept nogil
    # Move `model` from where it is to a local minimum, and return the deviance there.
    cdef double minimise(self, Effort effort) noexcept nogil
    # Standard errors of (ar, ma) at a minimum, from the numerical Hessian. NaN where there are none.
    cdef object coefficient_errors(self)
