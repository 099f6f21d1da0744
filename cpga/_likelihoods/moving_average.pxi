"""The exact likelihood and its gradient under ARMA(p, q) errors, for a series with no gaps.

Filtering by phi(B) / theta(B) from rest gives w = e + H z. Here z, of covariance Omega, is what the time
before the series adds to its first r = max(p, q) equations, and H holds r shifts of the impulse
response of 1 / theta(B). So u' Gamma^-1 u = min_z |w - H z|^2 + z' Omega^-1 z, and
det Gamma = det(I + Omega H'H). A regime's column is the difference of two shifts of one step response,
so only y and the shared columns are really filtered. One backward pass gives the whole gradient.

Summed errors, from 0, are ARMA once differenced, so their filter is (1 - B) phi(B) / theta(B).
"""

from libc.math cimport NAN, fabs, log
from libc.string cimport memcpy, memset

from cpga._numerics.compiled cimport MAX_FREE, expand, presample_covariance, pull_back, with_unit_roots
from cpga._numerics.dense cimport cholesky, forward, inner
from cpga._runtime cimport Watch, aligned
from cpga._numerics.vector cimport axpy, convolve, correlate, recurse, subtract


cdef inline void lagged(const double* x, const double* y, int n, int count, double* out) noexcept nogil:
    """out[k] is the sum of x_t y_{t-k}."""
    cdef int k
    correlate(x, y - count + 1, n, count, out)
    for k in range(count // 2):
        out[k], out[count - 1 - k] = out[count - 1 - k], out[k]


cdef void respond(MovingAverage self) noexcept nogil:
    """Find the filter's memory, and its responses to an impulse, a step and a ramp."""
    cdef int n = self.design.length, p = self.model.p, q = self.model.q, done = 0, longest = 0, size, t
    cdef double* h = self.impulse
    cdef double* step = self.step
    cdef double left = 1, total = 0
    while done < n and left > self.negligible:
        size = min(n - done, max(32, q + 1))
        memset(h + done, 0, size * sizeof(double))
        h[0] = 1
        recurse(self.model.ma, q, h + done, size, 1)
        done += size
        left = 0
        for t in range(max(0, done - q), done):
            left += fabs(h[t])
    self.memory = size = min(n, done + max(p, q))
    memset(h + done, 0, (size - done + q + max(p, q)) * sizeof(double))
    convolve(self.model.ar, p, h, step, size)
    for t in range(0 if self.design.d else size):  # A differenced step is an impulse.
        total += step[t]
        step[t] = total
    for t in range(self.regimes.count):  # No column is longer than its regime and the memory.
        longest = max(longest, self.regimes.bounds[t + 1] - self.regimes.bounds[t])
    n = min(n, longest + size)
    for t in range(size, n):
        step[t] = total
    if self.design.basis == 2:
        total = 0
        for t in range(n):
            self.ramp[t] = total if t < size else self.ramp[size - 1] + (t - size + 1) * step[t]
            total += step[t]


cdef void fill(MovingAverage self) noexcept nogil:
    cdef int n = self.design.length, basis = self.design.basis, j, k, inside, size
    cdef const int* bounds = self.regimes.bounds
    cdef Column* column = self.columns
    cdef const double* response
    cdef double ar[MAX_LAG + 1]
    cdef int p = with_unit_roots(&self.model, self.design.d, ar)
    for k in range(p):
        ar[k] = -ar[k + 1]
    for j in range(self.regimes.count):
        inside, size = bounds[j + 1] - bounds[j], column.stop - column.start
        for k in range(basis):
            response = self.ramp if k else self.step
            memcpy(column.values, response, inside * sizeof(double))
            subtract(response + inside, response, column.values + inside, size - inside)
            if k:
                axpy(-inside, self.step, column.values + inside, size - inside)
                axpy(bounds[j] - centre(bounds, j), (column - 1).values, column.values, size)
            column += 1
    for j in range(self.design.border):
        convolve(ar, p, self.regimes.columns[j], column.values, n)
        recurse(self.model.ma, self.model.q, column.values, n, 1)
        column += 1


cdef double sweep_presample(MovingAverage self) noexcept nogil:
    """Minimise over z in the equations, and return log det Gamma."""
    cdef int r = max(self.model.p, self.model.q), local = self.equations.local, i, j, k, size
    cdef const double* h = self.impulse
    cdef double* root = self.root
    cdef double middle[MAX_LAG * MAX_LAG]
    cdef double row[MAX_LAG]
    cdef double determinant = 1, v
    cdef const Column* column
    lagged(h, h, self.memory, r, row)
    for i in range(r):
        for j in range(i + 1):
            if j == 0:
                v = row[i]
            else:
                v = self.gram[(i - 1) * r + j - 1] - h[self.memory - i] * h[self.memory - j]
            self.gram[i * r + j] = self.gram[j * r + i] = v
    memcpy(root, self.omega, r * r * sizeof(double))
    cholesky(root, r)
    for i in range(r):  # I + L'GL
        for k in range(r):
            row[k] = 0
            for j in range(i, r):
                row[k] += root[j * r + i] * self.gram[j * r + k]
        for j in range(i + 1):
            v = i == j
            for k in range(j, r):
                v += row[k] * root[k * r + j]
            middle[i * r + j] = v
    cholesky(middle, r)
    for i in range(r):
        determinant *= middle[i * r + i]
        forward(middle, root + i * r, r)

    self.early = 0
    while self.early < local and self.columns[self.early].start < self.memory:
        self.early += 1
    size = self.early + self.design.border
    self.loadings = self.loading_memory.doubles(r * size)
    if self.loadings == NULL:
        return NAN
    for j in range(size):
        column = self.columns + (j if j < self.early else local + j - self.early)
        lagged(column.values, h + column.start, min(column.stop, self.memory) - column.start, r, row)
        for k in range(r):
            v = 0
            for i in range(r):
                v += root[i * r + k] * row[i]
            self.loadings[k * size + j] = v
    for k in range(r):
        self.equations.downdate(0, self.early, self.loadings + k * size, 1)
    return 2 * log(determinant) if determinant > 0.5 else NAN


cdef double* find_innovations(MovingAverage self) noexcept nogil:
    """They take the place of the filtered y, so that the work stays in the fastest cache."""
    cdef int r = max(self.model.p, self.model.q), local = self.equations.local, i, k
    cdef int shared = self.design.border - 1, early = self.early
    cdef const double* beta = self.equations.beta
    cdef const double* loading = self.loadings
    cdef const Column* column
    cdef double whitened[MAX_LAG]
    cdef double* e = self.columns[local + shared].values
    for i in range(local + shared):
        column = self.columns + i
        axpy(-beta[i], column.values, e + column.start, column.stop - column.start)
    for k in range(r):
        whitened[k] = (loading[early + shared] - inner(loading, beta, early)
                       - inner(loading + early, beta + local, shared))
        loading += early + shared + 1
    for i in range(r):
        axpy(-inner(self.root + i * r, whitened, r), self.impulse - i, e, self.memory)
    return e


cdef void add_gram_term(MovingAverage self, const double* posterior, double* raw) noexcept nogil:
    """Add tr(M dG), for M the posterior covariance of z. dh / d ma_k is -B^k h / theta(B)."""
    cdef int r = max(self.model.p, self.model.q), size = self.memory, i, j, k, t, lag
    cdef const double* h = self.impulse
    cdef double* twice = self.first
    cdef double products[3 * MAX_LAG]
    cdef double* cross = products + r  # sum of h_t twice_{t-lag}, for lag = 2 - r .. q + r - 1
    cdef double v
    cdef int q = self.model.q
    memcpy(twice, h, size * sizeof(double))
    recurse(self.model.ma, q, twice, size, 1)
    correlate(twice, h + 2 - r, size, q + 2 * r - 2, cross + 2 - r)
    for k in range(1, q + 1):
        for i in range(r):
            for j in range(r):
                lag = j + k - i
                v = cross[lag]
                for t in range(size - i, size + min(lag, 0)):  # beyond the end of the series
                    if t >= lag:
                        v -= h[t] * twice[t - lag]
                raw[self.model.p + k - 1] -= 2 * posterior[i * r + j] * v


cdef class MovingAverage(Whitened):
    def __init__(self, Regimes regimes, Watch watch):
        super().__init__(regimes, watch)
        self.series_memory, self.loading_memory = Scratch(watch), Scratch(watch)

    cdef bint prepare(self) noexcept nogil:
        cdef size_t stride = (self.design.length + 7) // 4 * 4 + 3 * MAX_LAG  # zeros before and after
        if self.impulse == NULL:
            if self.series_memory.doubles(5 * stride) == NULL:
                return False
            memset(self.series_memory.data, 0, 5 * stride * sizeof(double))
            self.impulse = aligned(<double*>self.series_memory.data + MAX_LAG)
            self.step, self.ramp = self.impulse + stride, self.impulse + 2 * stride
            self.first, self.second = self.impulse + 3 * stride, self.impulse + 4 * stride
        return True

    cdef double deviance(self) noexcept nogil:
        if not presample_covariance(&self.model, self.omega):
            return NAN
        respond(self)
        if not self.lay_out(self.memory):
            return NAN
        fill(self)
        if not self.assemble():
            return NAN
        return self.conclude(sweep_presample(self))

    cdef bint gradient(self, double* out) noexcept nogil:
        cdef int n = self.design.length, p = self.model.p, q = self.model.q, r = max(p, q), i, j, k
        cdef double* adjoint = self.second
        cdef double raw[MAX_FREE]
        cdef double posterior[MAX_LAG * MAX_LAG]
        cdef double weights[MAX_LAG * MAX_LAG]
        cdef double moved[MAX_LAG * MAX_LAG]
        cdef double row[MAX_LAG]
        cdef double scale = n / self.squares, here, step
        self.equations.solve()
        cdef double* series = find_innovations(self)
        memcpy(adjoint, series, n * sizeof(double))
        recurse(self.model.ma, q, adjoint + n - 1, n, -1)
        lagged(adjoint, series - 1, n, q, raw + p)
        if p:
            self.regimes.residuals(self.equations.beta, series)
            for i in range(n - 1 if self.design.d else 0, 0, -1):
                series[i] -= series[i - 1]
            lagged(adjoint, series - 1, n, p, raw)
        for j in range(p + q):
            raw[j] *= -2 * scale
        for i in range(r):
            for j in range(r):
                posterior[i * r + j] = inner(self.root + i * r, self.root + j * r, r)
        add_gram_term(self, posterior, raw)
        pull_back(&self.model, raw, out)

        for i in range(r):  # d deviance / d Omega = G - G M G - scale * adjoint adjoint'
            for j in range(r):
                row[j] = inner(self.gram + i * r, posterior + j * r, r)
            for j in range(r):
                weights[i * r + j] = (self.gram[i * r + j] - inner(row, self.gram + j * r, r)
                                      - scale * adjoint[i] * adjoint[j])
        for k in range(p + q):
            here = self.model.reflections[k]
            step = 1e-6 * (1 - here * here) if k < p else 1e-7
            self.model.reflections[k] = here + step
            expand(&self.model)
            presample_covariance(&self.model, moved)
            self.model.reflections[k] = here
            for i in range(r * r):
                out[k] += weights[i] * (moved[i] - self.omega[i]) / step
        expand(&self.model)
        return True
