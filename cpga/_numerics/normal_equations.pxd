from cpga._runtime cimport Scratch


cdef class NormalEquations:
    # The Gram matrix of [regime columns, shared columns, y]. Regime columns meet only their
    # neighbours, so they form a band; the rest form a border. Only the lower triangle is kept.
    cdef int local, width, border
    cdef size_t size
    cdef bint lenient    # a regime column that repeats those before it gets the coefficient 0
    cdef double* band    # band[i * (width + 1) + k] is entry (i, i - k)
    cdef double* edge    # edge[i * border + c] is regime column i against border column c
    cdef double* corner  # corner[c * border + d], d <= c
    cdef double* beta    # local + border - 1 coefficients, after solve()
    cdef double* pivots  # their inverses, after reduce()
    cdef Scratch memory
    cdef bint shape(self, int local, int width, int border) noexcept nogil
    # Subtract weight * v v', where v is `values` on `count` regime columns and then the border.
    cdef void downdate(self, int first, int count, const double* values, double weight) noexcept nogil
    # The same, where v is 0 on the border but for the `shared` columns that are listed.
    cdef void downdate_listed(self, int first, int count, const double* values, double weight,
                              const int* listed, int shared) noexcept nogil
    # Factorise in place and return the residual sum of squares: NaN if the columns are collinear.
    cdef double reduce(self) noexcept nogil
    cdef void solve(self) noexcept nogil
    cdef double quadratic(self, double* contrast) noexcept nogil
