"""The exact likelihood of an AR(p) whose innovation variance, and perhaps mean, differ by regime.

    y_t = mu_j + u_t,   u_t = sum ar_i u_{t-i} + sigma_j e_t   for t in regime j,

and the first p values are stationary under the first regime's variance. Given ar, means and
variances are found by weighted least squares, reweighted to convergence.
"""

from libc.math cimport INFINITY, NAN, log
from libc.string cimport memset

from cpga._numerics.compiled cimport MAX_LAG, contract, raise_order, startup_determinant
from cpga._numerics.dense cimport cholesky, inner, solve
from cpga._runtime cimport Watch


cdef inline void add_row(Regime* regime, double weight, double error, double own,
                         double other) noexcept nogil:
    regime.c += weight * error * error
    regime.own += weight * error * own
    regime.other += weight * error * other
    regime.own_own += weight * own * own
    regime.own_other += weight * own * other
    regime.other_other += weight * other * other


cdef void tabulate(Heteroscedastic self, int j, const double* a) noexcept nogil:
    cdef int p = self.model.p, i, t
    cdef Regime* regime = self.regimes + j
    cdef const double* first = self.statistics + <size_t>j * moment_size(p) + 1
    cdef const double* y = self.moments.y + regime.start
    cdef double partial[MAX_LAG]
    cdef double total = 0, weight = 1, error, own
    regime.c = regime.other = regime.own_other = regime.other_other = regime.shift = 0
    for i in range(p + 1):
        total += a[i]
        regime.c += a[i] * inner(first + (i + 1) * (p + 1), a, p + 1)
    regime.own = total * inner(a, first, p + 1)
    regime.own_own = total * total * (regime.stop - regime.start - p)
    for t in range(p):
        error, own = y[t] - regime.centre, 1
        for i in range(t):
            weight = a[i + 1] if j else -partial[i]
            error += weight * (y[t - 1 - i] - regime.centre)
            own += weight
        weight = 1
        for i in range(t, p):
            if j:
                error += a[i + 1] * (y[t - 1 - i] - (regime - 1).centre)
            else:
                weight *= 1 - self.model.reflections[i] * self.model.reflections[i]
        add_row(regime, weight, error, own, total - own if j else 0)
        raise_order(partial, t, self.model.reflections[t])


cdef inline double squares(const Regime* regime, int j) noexcept nogil:
    cdef double d = regime.shift, before = (regime - 1).shift if j else 0
    return max(0.0, regime.c + d * (d * regime.own_own - 2 * regime.own)
               + before * (before * regime.other_other + 2 * (d * regime.own_other - regime.other)))


cdef double reweight(Heteroscedastic self) noexcept nogil:
    """One step of weighted least squares. Returns about how much it lowered the deviance."""
    cdef double* band = self.equations.band
    cdef double* edge = self.equations.edge
    cdef double moved = 0, weight, shift
    cdef Regime* regime
    cdef int j
    memset(band, 0, self.equations.size * sizeof(double))
    for j in range(self.count):
        regime = self.regimes + j
        regime.variance = max(self.moments.floor, squares(regime, j) / (regime.stop - regime.start))
        weight = 1 / regime.variance
        if self.one_mean:
            band[0] += weight * (regime.own_own + 2 * regime.own_other + regime.other_other)
            edge[0] += weight * (regime.own + regime.other)
            continue
        band[2 * j] += weight * regime.own_own
        edge[j] += weight * regime.own
        if j:
            band[2 * j + 1] += weight * regime.own_other
            band[2 * j - 2] += weight * regime.other_other
            edge[j - 1] += weight * regime.other
    weight = self.equations.reduce()
    if weight != weight:
        return NAN
    self.equations.solve()
    for j in range(self.count):
        regime = self.regimes + j
        shift = self.equations.beta[0 if self.one_mean else j]
        moved += (shift - regime.shift) * (shift - regime.shift) * regime.own_own / regime.variance
        regime.shift = shift
    return moved


cdef class Heteroscedastic(Likelihood):
    def __init__(self, Moments moments, bint one_mean, Watch watch):
        self.moments, self.one_mean, self.watch = moments, one_mean, watch
        self.equations = NormalEquations(watch)
        self.regime_memory, self.statistic_memory = Scratch(watch), Scratch(watch)

    cdef double deviance(self) noexcept nogil:
        cdef double a[MAX_LAG + 1]
        cdef double total = -log(startup_determinant(&self.model)), moved, mean_square
        cdef Regime* regime
        cdef int j
        a[0] = 1
        for j in range(self.model.p):
            a[j + 1] = -self.model.ar[j]
        for j in range(self.count):
            tabulate(self, j, a)
        for j in range(500):
            moved = reweight(self)
            if moved != moved:
                return NAN
            if moved < 1e-11:
                break
        for j in range(self.count):
            regime = self.regimes + j
            mean_square = squares(regime, j) / (regime.stop - regime.start)
            regime.variance = max(self.moments.floor, mean_square)
            total += (regime.stop - regime.start) * floored(mean_square, self.moments.floor)
        return total

    cdef double fit(self, int a, const int* tau, int m, int b, int p, double cutoff,
                    double tolerance) noexcept nogil:
        cdef int size = moment_size(p), i, j, k
        cdef double pooled[MAX_LAG * MAX_LAG]
        cdef const double* second
        cdef Regime* regime
        cdef double weight
        self.count, self.n, self.model.p, self.model.q = m + 1, b - a, p, 0
        self.regimes = <Regime*>self.regime_memory.doubles(self.count * (sizeof(Regime) // 8 + 1))
        self.statistics = self.statistic_memory.doubles(<size_t>self.count * size)
        if (self.regimes == NULL or self.statistics == NULL
                or not self.equations.shape(1 if self.one_mean else self.count, 1, 1)):
            return INFINITY
        memset(pooled, 0, p * p * sizeof(double))
        memset(self.model.ar, 0, p * sizeof(double))
        for j in range(self.count):
            regime = self.regimes + j
            regime.start, regime.stop = tau[j - 1] if j else a, tau[j] if j < m else b
            self.moments.of(regime.start, regime.stop, p, not self.one_mean,
                            self.statistics + <size_t>j * size)
            regime.centre = self.statistics[<size_t>j * size]
            second = self.statistics + <size_t>j * size + p + 2
            weight = 1 / max(self.moments.floor, second[0] / (regime.stop - regime.start))
            for i in range(p):  # pooled least squares, as a start
                self.model.ar[i] += weight * second[i + 1]
                for k in range(p):
                    pooled[i * p + k] += weight * second[(i + 1) * (p + 1) + k + 1]
        cholesky(pooled, p)
        solve(pooled, self.model.ar, p)
        contract(&self.model, 0.995)
        return self.minimise(Effort(cutoff, tolerance, 200, INFINITY))
