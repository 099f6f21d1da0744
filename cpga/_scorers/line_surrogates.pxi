"""Surrogate costs for changes in trend, and for bends."""

from cpga._numerics.dense cimport inner


cdef inline double line_cost(const double* sums, int skip, int a, int b) noexcept nogil:
    """-2 log L of a line through [a, b), with a flat charge for each value that it skips."""
    cdef int start = min(a + skip, b - 3)
    cdef const double* low = sums + 3 * <size_t>start
    cdef const double* high = sums + 3 * <size_t>b
    cdef double count = b - start, total = high[0] - low[0], spread = count * count - 1
    cdef double tilt = high[1] - low[1] - 0.5 * (start + b - 1) * total
    return (high[2] - low[2] - (total * total * spread + 12 * tilt * tilt) / (count * spread)
            + 1.5 * (start - a))


cdef class TrendSurrogate(RegressionSurrogate):
    """Lines through the prewhitened series, leaving out the values that straddle a change."""

    cdef double* sums  # of w, t w and w^2, side by side

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        cdef double backwards[TAPS]
        cdef double w
        cdef int t, k
        if not self.refit(tau, m, orders):
            return False
        cdef double* sums = self.sum_memory.doubles(3 * <size_t>(self.n + 1))
        if sums == NULL:
            return False
        self.sums = sums
        for k in range(self.size):
            backwards[self.size - 1 - k] = self.weights[k] / sqrt(self.variance)
        sums[0] = sums[1] = sums[2] = 0
        for t in range(self.n):
            k = min(t + 1, self.size)
            w = (inner(backwards + self.size - k, self.series + t + 1 - k, k) if k < 8
                 else dot(backwards + self.size - k, self.series + t + 1 - k, k))
            sums[3], sums[4], sums[5] = sums[0] + w, sums[1] + t * w, sums[2] + w * w
            sums += 3
        return True

    cdef double span(self, int a, int b) noexcept nogil:
        return line_cost(self.sums, self.skip, a, b)

    cdef double gain(self, int a, int t, int b) noexcept nogil:
        cdef double gain
        self.scan(a, b, t, 1, 1, &gain)
        return gain

    cdef void scan(self, int a, int b, int t, int stride, int count, double* gains) noexcept nogil:
        cdef const double* sums = self.sums
        cdef double whole = line_cost(sums, self.skip, a, b)
        cdef int i
        for i in range(count):
            gains[i] = whole - line_cost(sums, self.skip, a, t) - line_cost(sums, self.skip, t, b)
            t += stride


cdef struct Hats:
    # The least-squares equations of one regime, in the line's values before (0) and after (1) it.
    double g00, g01, g11, r0, r1


@cython.final
cdef class BendSurrogate(TrendSurrogate):
    """A whitened line is c times the line plus `lag` times its slope, but for a few steps at a bend.

    A trail holds its cost as a quadratic in the line's last value, as in Fearnhead, Maidstone and
    Letchford (2019), but keeps only the lowest quadratic at each position.
    """

    cdef double c, lag

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        cdef int k
        if not TrendSurrogate.freeze(self, tau, m, orders):
            return False
        self.c, self.lag, self.loose = 0, 0, True
        for k in range(self.size):
            self.c += self.weights[k]
            self.lag -= k * self.weights[k]
        self.c = max(self.c, 1e-6)
        return True

    cdef inline Hats hats(self, int a, int b) noexcept nogil:
        cdef int start = a if a else min(self.skip, b - 2)
        cdef const double* low = self.sums + 3 * <size_t>start
        cdef const double* high = self.sums + 3 * <size_t>b
        cdef double count = b - start, middle = 0.5 * (start + b - 1), inverse = 1.0 / (b - a)
        cdef double rate = self.c * inverse, total = high[0] - low[0]
        cdef double tilt = rate * (high[1] - low[1] - middle * total)
        cdef double after = rate * (middle - a + 1) + self.lag * inverse, before = self.c - after
        cdef double spread = rate * rate * count * (count * count - 1) * (1.0 / 12)
        return Hats(count * before * before + spread, count * before * after - spread,
                    count * after * after + spread, before * total - tilt, after * total + tilt)

    cdef void extend(self, const Trail* before, int a, int b, Trail* after) noexcept nogil:
        cdef Hats own = self.hats(a, b)
        after.cost = 0
        if before != NULL:
            own.g00 += before.precision
            own.r0 += before.precision * before.level
            after.cost = before.cost + before.precision * before.level * before.level
        cdef double inverse = 1 / own.g00, share = own.g01 * inverse, evidence = own.r1 - share * own.r0
        after.precision = max(own.g11 - share * own.g01, 1e-9 * own.g11)
        after.level = evidence / after.precision
        after.cost -= own.r0 * own.r0 * inverse + evidence * after.level

    cdef void scan(self, int a, int b, int t, int stride, int count, double* gains) noexcept nogil:
        """With both outer ends free, which the true score's neighbours do not leave them."""
        cdef Trail whole
        cdef Hats left, right
        cdef double before, after, precision, evidence
        cdef int i
        self.extend(NULL, a, b, &whole)
        for i in range(count):  # The outer ends are eliminated, and then the value at the bend.
            left, right = self.hats(a, t), self.hats(t, b)
            before, after = 1 / left.g00, 1 / right.g11
            precision = left.g11 - before * left.g01 * left.g01 + right.g00 - after * right.g01 * right.g01
            evidence = left.r1 - before * left.g01 * left.r0 + right.r0 - after * right.g01 * right.r1
            gains[i] = (whole.cost + before * left.r0 * left.r0 + after * right.r1 * right.r1
                        + evidence * evidence / max(precision, 1e-9 * left.g11))
            t += stride
