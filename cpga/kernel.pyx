# cython: binding=True
"""The base class of objectives written in Cython."""

from libc.math cimport NAN

from cpga._checks import order_ranges, whole


cdef class Kernel:
    """An objective that runs without the GIL. Subclass it in Cython, through ``cpga/kernel.pxd``.

    Parameters
    ----------
    n : int
        Length of the series.
    orders : mapping, optional
        Name to an int (fixed) or ``(low, high)`` (searched).
    min_dist : int
        The shortest regime that the objective can score.
    """

    def __init__(self, n, *, orders=None, min_dist=1):
        self.n = whole("n", n, 2, 2**30)
        self.min_dist = whole("min_dist", min_dist, 1, 2**30)
        self.orders = order_ranges(orders)

    def __call__(self, changepoints, orders=None):
        from cpga._contract.users import KernelProblem

        return KernelProblem(self).score(changepoints, orders)

    def fit(self, changepoints, orders=None, *, min_dist=None):
        """Give the `Result` at these changepoints, with no search. By default its orders are the best."""
        from cpga._contract.users import KernelProblem
        from cpga._result.result import result_at

        return result_at(KernelProblem(self), changepoints, orders, min_dist)

    cdef double score(self, const int* changepoints, int m, const int* orders,
                      double cutoff) noexcept nogil:
        return NAN

    cpdef Kernel spawn(self):
        return self
