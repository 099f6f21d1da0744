"""Least squares for lines that meet.

Let v_j be the line's value at the last time before regime j, whose length is L. Its slope is
(v_{j+1} - v_j) / L, and its level, at its centre, is v_j + slope (L + 1) / 2. With beta = T v, the
equations in v are T'GT, which is banded as G is. So every likelihood fits joined lines unchanged.
"""

from libc.string cimport memcpy, memset


cdef inline void knot_weights(const int* bounds, int column, double* weights) noexcept nogil:
    """The two entries of T's row for this column: on the knots before and after its regime."""
    cdef double inverse = 1.0 / (bounds[column // 2 + 1] - bounds[column // 2])
    weights[1] = inverse if column & 1 else 0.5 + 0.5 * inverse
    weights[0] = -inverse if column & 1 else 1 - weights[1]


cdef class JoinedEquations(NormalEquations):
    def __init__(self, Watch watch):
        super().__init__(watch)
        self.knots = NormalEquations(watch)

    cdef double reduce(self) noexcept nogil:
        cdef int border = self.border, stride = (self.width + 1) // 2 + 2, i, k, a, b, s, t
        cdef double own[2]
        cdef double other[2]
        cdef double entry
        if not self.knots.shape(self.local // 2 + 1, stride - 1, border):
            return NAN
        cdef double* band = self.knots.band
        cdef double* edge = self.knots.edge
        memset(band, 0, self.knots.size * sizeof(double))
        memcpy(self.knots.corner, self.corner, border * border * sizeof(double))
        for i in range(self.local):
            knot_weights(self.bounds, i, own)
            for k in range(min(i, self.width) + 1):
                entry = self.band[<size_t>i * (self.width + 1) + k]
                knot_weights(self.bounds, i - k, other)
                for a in range(2):
                    for b in range(2 if k else a + 1):
                        s, t = i // 2 + a, (i - k) // 2 + b
                        band[<size_t>max(s, t) * stride + abs(s - t)] += (
                            (2 if k and s == t else 1) * own[a] * other[b] * entry
                        )
            for a in range(2):
                for k in range(border):
                    edge[<size_t>(i // 2 + a) * border + k] += own[a] * self.edge[<size_t>i * border + k]
        return self.knots.reduce()

    cdef void solve(self) noexcept nogil:
        cdef double own[2]
        cdef int i
        self.knots.solve()
        for i in range(self.local):
            knot_weights(self.bounds, i, own)
            self.beta[i] = inner(own, self.knots.beta + i // 2, 2)
        memcpy(self.beta + self.local, self.knots.beta + self.knots.local,
               (self.border - 1) * sizeof(double))

    cdef double quadratic(self, double* contrast) noexcept nogil:
        cdef double* mapped = self.knots.beta
        cdef double own[2]
        cdef int i
        memset(mapped, 0, self.knots.local * sizeof(double))
        memcpy(mapped + self.knots.local, contrast + self.local, self.border * sizeof(double))
        for i in range(self.local):
            knot_weights(self.bounds, i, own)
            mapped[i // 2] += own[0] * contrast[i]
            mapped[i // 2 + 1] += own[1] * contrast[i]
        return self.knots.quadratic(mapped)
