"""Guides for changes in level and in trend.

For levels, with Q the inverse covariance and regimes longer than the errors' memory,

    u'Qu = c * (sum of squares about the levels) + sum over jumps d of (kappa d^2 - 2 J d) + constant,

where c is Q's row sum, and J is a filter of the series across the jump. For AR(1), c = (1 - phi)^2,
kappa = phi and J = phi (y_t - y_{t-1}), and the identity is exact. Prewhitening alone would drop
the second sum, which holds most of the evidence for a location when phi is large.
"""

cimport cython
from libc.math cimport INFINITY, fabs, log, sqrt

from cpga._objectives.arma cimport Arma
from cpga._objectives.design cimport Design, centre
from cpga._objectives.penalty cimport regime_charge
from cpga._objectives.regression cimport RegressionScorer
from cpga._objectives.scorer cimport Guide, Trail
from cpga._runtime cimport Scratch
from cpga._vector cimport dot

cdef enum:
    TAPS = 96
    SHORT = 4096

cdef double LOGS[SHORT]
for length in range(1, SHORT):
    LOGS[length] = log(length)

# Fitted steps are cut to this many standard deviations, or their squares would swamp all others.
cdef double TALLEST = 200


cdef int whitening_weights(const Arma* model, double* weights) noexcept nogil:
    """The filter phi(B) / theta(B), with theta damped until it fits in TAPS. Returns its length."""
    cdef double damping = 1, power, tail
    cdef int t, j, size = TAPS if model.q else model.p + 1
    while True:
        tail = 0
        for t in range(size):
            weights[t] = 1 if t == 0 else -model.ar[t - 1] if t <= model.p else 0
            power = 1
            for j in range(min(t, model.q)):
                power *= damping
                weights[t] -= power * model.ma[j] * weights[t - 1 - j]
            if t >= size - model.q:
                tail += fabs(weights[t])
        if tail < 1e-3:
            break
        damping *= 0.97
    while size > model.p + 1 and fabs(weights[size - 1]) < 5e-4:
        size -= 1
    return size


cdef class RegressionGuide(Guide):
    cdef RegressionScorer scorer
    cdef Design design
    cdef Scratch series_memory, sum_memory
    cdef const double* series   # y less the shared columns, with the gaps closed up
    cdef double weights[TAPS]
    cdef int n, size, skip
    cdef double variance
    cdef int fixed_ar           # the AR order to freeze at, or -1 to read the chromosome's

    def __init__(self, RegressionScorer scorer, int fixed_ar=-1):
        self.scorer, self.design, self.n = scorer, scorer.design, scorer.design.n
        self.series_memory, self.sum_memory = Scratch(scorer.watch), Scratch(scorer.watch)
        self.fixed_ar = fixed_ar

    cdef double noise(self) noexcept nogil:
        return self.variance

    cdef double charge(self, int length) noexcept nogil:
        return regime_charge(&self.scorer.penalty, LOGS[length] if length < SHORT else log(length))

    cdef bint refit(self, const int* tau, int m, const int* orders) noexcept nogil:
        """Set series, weights and variance. No orders means independent errors."""
        cdef int p = 0, q = 0
        if orders != NULL and self.fixed_ar >= 0:
            p = self.fixed_ar
        elif orders != NULL:
            p, q = orders[0], orders[1]
        if self.scorer.solved(tau, m, p, q, False) == INFINITY:
            return False
        cdef bint mixed = self.scorer.used_mixed
        cdef const Arma* model = &self.scorer.mixed.model if mixed else &self.scorer.pure.model
        self.variance = (self.scorer.mixed.squares if mixed else self.scorer.pure.squares) / self.n
        self.size = whitening_weights(model, self.weights)
        self.skip = min(self.size - 1, model.p + 4 * model.q)
        self.series = self.design.columns
        if (self.design.border == 1 and self.design.basis == 1 and self.design.n_gaps == 0
                and self.scorer.regimes.removed == NULL):
            return True
        return self.rebuild(
            tau, m, self.scorer.mixed.equations.beta if mixed else self.scorer.pure.equations.beta
        )

    cdef bint rebuild(self, const int* tau, int m, const double* beta) noexcept nogil:
        """The residuals, plus the regimes' own part of the fit with its changes cut down to size."""
        cdef double* series = self.series_memory.doubles(self.design.length)
        cdef const double* removed = self.scorer.regimes.removed
        cdef const int* bounds = self.scorer.regimes.bounds
        cdef int basis = self.design.basis, a, b, i, j
        cdef double most = TALLEST * sqrt(self.variance), drawn = 0, drawn_slope = 0
        cdef double level, slope = 0, last_slope = 0, end = 0
        if series == NULL:
            return False
        self.scorer.regimes.residuals(beta, series)
        for j in range(m + 1):
            a, b = tau[j - 1] if j else 0, tau[j] if j < m else self.n
            level = beta[j * basis] + (removed[j * basis] if removed != NULL else 0)
            if basis == 2:
                slope = beta[2 * j + 1] + (removed[2 * j + 1] if removed != NULL else 0)
                level += slope * (bounds[j] - centre(bounds, j))
            if j:
                drawn += max(-most, min(most, level - end))
                drawn_slope += max(-most, min(most, (slope - last_slope) * (b - a) / 4)) * 4 / (b - a)
            for i in range(a, b):
                series[i] = series[self.design.times[i]] + drawn
                drawn += drawn_slope
            end, last_slope = level + slope * (bounds[j + 1] - bounds[j]), slope
        self.series = series
        return True


@cython.final
cdef class LevelGuide(RegressionGuide):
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
        self.sums = self.design.sums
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


@cython.final
cdef class TrendGuide(RegressionGuide):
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
            w = dot(backwards + self.size - k, self.series + t + 1 - k, k)
            sums[3], sums[4], sums[5] = sums[0] + w, sums[1] + t * w, sums[2] + w * w
            sums += 3
        return True

    cdef double span(self, int a, int b) noexcept nogil:
        cdef int start = min(a + self.skip, b - 3)
        cdef const double* low = self.sums + 3 * <size_t>start
        cdef const double* high = self.sums + 3 * <size_t>b
        cdef double count = b - start, total = high[0] - low[0]
        cdef double tilt = high[1] - low[1] - 0.5 * (start + b - 1) * total
        return (high[2] - low[2] - (total * total + 12 * tilt * tilt / (count * count - 1)) / count
                + 1.5 * (start - a))
