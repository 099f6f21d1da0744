"""The surrogate for changes in level.

With Q the inverse covariance and regimes longer than the errors' memory,

    u'Qu = c * (sum of squares about the levels) + sum over jumps d of (kappa d^2 - 2 J d) + constant,

where c is Q's row sum, and J is a filter of the series across the jump. For AR(1), c = (1 - phi)^2,
kappa = phi and J = phi (y_t - y_{t-1}), and the identity is exact. Prewhitening alone would drop
the second sum, which holds most of the evidence for a location when phi is large.
"""


@cython.final
cdef class LevelSurrogate(RegressionSurrogate):
    cdef const double* sums
    cdef double c, end_weight       # all in units of the innovation variance
    cdef double kappa[TAPS]         # what two jumps add to each other, by their distance
    cdef double taps[2 * TAPS]      # of J, on the times t - reach to t + reach - 1
    cdef int reach

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        cdef double total = 0, moment = 0, tail = 0
        cdef double* sums
        cdef int k
        if not self.refit(tau, m, orders):
            return False
        self.sums, self.rigid = self.design.sums, self.size == 1 and self.series == self.design.columns
        if self.series != self.design.columns:
            self.sums = sums = self.sum_memory.doubles(self.n + 1)
            if sums == NULL:
                return False
            sums[0] = 0
            for k in range(self.n):
                sums[k + 1] = sums[k] + self.series[k]
        for k in range(self.size):
            total += self.weights[k]
            moment += k * self.weights[k]
        self.c = max(total * total, 1e-8) / self.variance
        self.end_weight = max(0.0, -total * moment) / self.variance
        self.reach = self.size - 1
        self.kappa[self.reach] = 0
        for k in range(self.reach - 1, -1, -1):
            tail -= dot(self.weights, self.weights + k + 1, self.reach - k) / self.variance
            self.taps[self.reach + k], self.taps[self.reach - 1 - k] = tail, -tail
            self.kappa[k] = self.kappa[k + 1] + tail
        return True

    cdef inline double pull(self, int t) noexcept nogil:
        cdef int reach = self.reach, k
        cdef double total = 0
        if reach == 1:
            return self.taps[1] * (self.series[t] - self.series[t - 1])
        if reach > 3 and reach <= t <= self.n - reach:
            return dot(self.taps, self.series + t - reach, 2 * reach)
        for k in range(reach):
            total += self.taps[reach + k] * (
                self.series[min(self.n - 1, t + k)] - self.series[max(0, t - 1 - k)]
            )
        return total

    cdef inline double weigh(self, int a, int b, double* total) noexcept nogil:
        """The weight of [a, b), and its weighted sum."""
        cdef double weight = self.c * (b - a)
        total[0] = self.c * (self.sums[b] - self.sums[a])
        if a == 0:
            weight += self.end_weight
            total[0] += self.end_weight * self.series[0]
        if b == self.n:
            weight += self.end_weight
            total[0] += self.end_weight * self.series[b - 1]
        return weight

    cdef double gain(self, int a, int t, int b) noexcept nogil:
        cdef double left_sum, right_sum
        cdef double left = self.weigh(a, t, &left_sum), right = self.weigh(t, b, &right_sum)
        cdef double both = left + right, product = left * right
        cdef double evidence = right_sum * left - left_sum * right + self.pull(t) * both
        return evidence * evidence / (both * max(product + self.kappa[0] * both, 0.2 * product))

    cdef void scan(self, int a, int b, int t, int stride, int count, double* gains) noexcept nogil:
        """gain(), with what the splits of one stretch share taken out of the loops."""
        if stride > 1:
            Surrogate.scan(self, a, b, t, stride, count, gains)
            return
        cdef const double* sums = self.sums + t
        cdef double first_sum, total, left, product, evidence, c = self.c, kappa = self.kappa[0]
        cdef double first = self.weigh(a, t, &first_sum), both = self.weigh(a, b, &total), start = sums[0]
        cdef int i
        for i in range(count):
            gains[i] = self.pull(t + i)
        for i in range(count):
            left = first + c * i
            product = left * (both - left)
            evidence = total * left + (gains[i] - first_sum - c * (sums[i] - start)) * both
            gains[i] = evidence * evidence / (both * max(product + kappa * both, 0.2 * product))

    cdef void sweep(self, int t, int stride, int count, int width, double* gains) noexcept nogil:
        """gain(), with what windows of one width share taken out of the loops."""
        cdef double c = self.c, side = c * width, tap
        cdef double scale = 0.5 / max(side + 2 * self.kappa[0], 0.2 * side)
        cdef const double* sums = self.sums + t
        cdef const double* x = self.series + t
        cdef int i, k
        if self.reach == 1 and stride == 1:  # most of the work, in a loop that can be vectorised
            tap = 2 * self.taps[1]
            for i in range(count):
                gains[i] = scale * (
                    c * (sums[i + width] - 2 * sums[i] + sums[i - width]) + tap * (x[i] - x[i - 1])
                ) ** 2
            return
        if self.reach > min(8, t, self.n - t - (count - 1) * stride):
            Surrogate.sweep(self, t, stride, count, width, gains)
            return
        for i in range(count):
            gains[i] = c * (sums[i * stride + width] - 2 * sums[i * stride] + sums[i * stride - width])
        for k in range(self.reach):
            tap = 2 * self.taps[self.reach + k]
            for i in range(count):
                gains[i] += tap * (x[i * stride + k] - x[i * stride - 1 - k])
        for i in range(count):
            gains[i] *= scale * gains[i]

    cdef void extend(self, const Trail* before, int a, int b, Trail* after) noexcept nogil:
        cdef double total
        cdef double weight = self.weigh(a, b, &total), inverse = 1 / weight, mean = total * inverse
        cdef double joint, stiffness, apart, evidence
        after.cost, after.level, after.precision = -total * mean, mean, weight
        after.jump = after.pull = 0
        if before == NULL:
            return
        joint = weight * before.precision / (weight + before.precision)
        stiffness = max(self.kappa[0], -0.8 * joint)
        apart = mean - before.level
        evidence = joint * apart + before.pull
        after.jump = evidence / (joint + stiffness)
        after.cost += before.cost + joint * apart * apart - evidence * after.jump
        after.level += (after.jump - apart) * joint * inverse
        after.precision += stiffness * before.precision / (stiffness + before.precision) * (stiffness > 0)
        if b - a < self.reach:
            after.pull = -self.kappa[b - a] * after.jump

    cdef void settle(self, Trail* trail, int b) noexcept nogil:
        trail.pull += self.pull(b)
