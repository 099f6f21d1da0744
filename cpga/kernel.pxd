# The contract for an objective written in Cython: subclass Kernel and override score().

cdef class Kernel:
    cdef readonly int n          # length of the series
    cdef readonly int min_dist   # the shortest regime that score() can take
    cdef readonly dict orders    # name -> (low, high), in the order that score() receives them

    # The value to minimise. `changepoints` holds m increasing positions in [1, n - 1]. Once the
    # value is known to be at least `cutoff`, any number that is at least `cutoff` will do.
    cdef double score(self, const int* changepoints, int m, const int* orders,
                      double cutoff) noexcept nogil

    # The kernel for one island. Islands run at the same time, so override this to return a copy
    # if score() writes to the instance. The default returns the instance itself.
    cpdef Kernel spawn(self)
