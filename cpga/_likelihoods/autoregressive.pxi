"""The exact likelihood under AR(p) errors, with no pass over the data.

With a = (1, -ar) and c_k = sum_i a_i a_{i+k}, the inverse covariance is the Toeplitz matrix of c less
p rank-one terms at each end (Gohberg and Semencul). So each entry of the normal equations is
sum_k c_k times a lagged product, and those come from running sums, once per chromosome.

A missing value is a regressor of its own. Eliminating those leaves the exact likelihood of what was
observed, once the determinant of their block is added.

Summed errors, from 0, have the same form with a(B) = phi(B) (1 - B), less only p - 1 terms at the start.
"""

from libc.math cimport NAN, log
from libc.string cimport memcpy, memset

from cpga._numerics.compiled cimport MAX_LAG, pull_back, startup_determinant, with_unit_roots
from cpga._numerics.dense cimport inner
from cpga._runtime cimport Watch


cdef inline int regime_from(const int* bounds, int j, int t) noexcept nogil:
    """The regime of time t, walking from regime j."""
    while bounds[j + 1] <= t:
        j += 1
    while bounds[j] > t:
        j -= 1
    return j


cdef inline int cluster_end(const int* gaps, int count, int g, int p) noexcept nogil:
    """The last of the gaps that are chained to gap g by steps of at most p."""
    while g + 1 < count and gaps[g + 1] - gaps[g] <= p:
        g += 1
    return g


cdef inline int touched(Design design, int a, int b, int* listed) noexcept nogil:
    """List the border's columns that are not 0 from time a to b. If that saves little, list none."""
    cdef int count = 0, t, c
    if 2 * (b - a + 1) > design.indicators:
        return 0
    for t in range(a, b + 1):
        listed[count] = design.column_at[t % design.period]
        count += listed[count] >= 0
    for c in range(design.indicators, design.border):
        listed[count] = c
        count += 1
    return count


cdef inline void add_time(Regimes regimes, int t, int j, double weight, double* own, double* outer,
                          const int* listed, int shared) noexcept nogil:
    """Add weight times row t of the design, where t is in regime j, whose columns start at `own`."""
    cdef int c
    for c in range(regimes.design.basis):
        own[c] += weight * own_value(regimes.design, regimes.bounds, j, c, t)
    for c in range(shared):
        outer[c] += weight * regimes.columns[listed[c]][t]
    for c in range(0 if shared else regimes.design.border):
        outer[c] += weight * regimes.columns[c][t]


cdef void correct_end(Autoregression self, const double* a, bint head) noexcept nogil:
    cdef int p = self.model.p + self.design.d, basis = self.design.basis, last = self.design.length - 1, i, j, k, t
    cdef const int* bounds = self.regimes.bounds
    cdef int count = self.regimes.count
    cdef int first = 0 if head else regime_from(bounds, count - 1, last - p + 1)
    cdef int size = (regime_from(bounds, 0, p - 1) + 1 if head else count - first) * basis
    cdef double* row = <double*>self.row_memory.data
    for k in range(1 + head * self.design.d, p + 1):
        for i in range(size + self.design.border):
            row[i] = 0
        j = first
        for i in range(k, p + 1):
            t = i - k if head else last - (i - k)
            j = regime_from(bounds, j, t)
            add_time(self.regimes, t, j, a[i], row + (j - first) * basis, row + size, NULL, 0)
        self.equations.downdate(first * basis, size, row, 1)


cdef inline double precision(const double* a, const double* c, int p, int d, int last, int s,
                             int t) noexcept nogil:
    """Entry (s, t) of the inverse covariance, for |s - t| <= p."""
    cdef double value = c[abs(s - t)]
    if s < p and t < p:
        value -= inner(a + s + d + 1, a + t + d + 1, p - d - max(s, t))
    s, t = last - s, last - t
    if s < p and t < p:
        value -= inner(a + s + 1, a + t + 1, p - max(s, t))
    return value


cdef double eliminate_gaps(Autoregression self, const double* a, const double* c) noexcept nogil:
    """Sweep the gaps' regressors out of the equations; return their block's log determinant."""
    cdef int p = self.model.p + self.design.d, basis = self.design.basis, last = self.design.length - 1
    cdef const int* gaps = self.design.gaps
    cdef const int* bounds = self.regimes.bounds
    cdef double* rows = <double*>self.row_memory.data  # of the last p + 1 gaps, as a ring
    cdef int* listed = <int*>self.list_memory.data
    cdef double factors[(MAX_LAG + 1) * (MAX_LAG + 1)]
    cdef double inverses[MAX_LAG + 1]
    cdef double* row
    cdef double* factor
    cdef double total = 0, product = 1, pivot, v
    cdef int start = 0, end, first = 0, size, width, g, i, j, k, l, t, reach, slot, other, shared
    while start < self.design.n_gaps:
        end = cluster_end(gaps, self.design.n_gaps, start, p)
        first = regime_from(bounds, first, max(0, gaps[start] - p))
        size = (regime_from(bounds, first, min(last, gaps[end] + p)) - first + 1) * basis
        shared = touched(self.design, max(0, gaps[start] - p), min(last, gaps[end] + p), listed)
        width = size + (shared or self.design.border)
        j, slot = first, p
        for g in range(start, end + 1):
            slot = slot + 1 if slot < p else 0
            row, factor = rows + slot * width, factors + slot * (p + 1)
            for i in range(width):
                row[i] = 0
            for t in range(max(0, gaps[g] - p), min(last, gaps[g] + p) + 1):
                j = regime_from(bounds, j, t)
                add_time(self.regimes, t, j, precision(a, c, p, self.design.d, last, gaps[g], t),
                         row + (j - first) * basis, row + size, listed, shared)
            reach = min(p, g - start)
            pivot = precision(a, c, p, self.design.d, last, gaps[g], gaps[g])
            for k in range(reach, 0, -1):
                other = slot - k if slot >= k else slot - k + p + 1
                v = 0
                if gaps[g] - gaps[g - k] <= p:
                    v = precision(a, c, p, self.design.d, last, gaps[g], gaps[g - k])
                for l in range(k + 1, reach + 1):
                    v -= factor[l] * factors[other * (p + 1) + l - k]
                factor[k] = v
            for k in range(1, reach + 1):
                other = slot - k if slot >= k else slot - k + p + 1
                v = factor[k] * inverses[other]
                pivot -= v * factor[k]
                factor[k] = v
                for i in range(width):
                    row[i] -= v * rows[other * width + i]
            if not pivot > 0:
                return NAN
            inverses[slot] = 1 / pivot
            if shared:
                self.equations.downdate_listed(first * basis, size, row, inverses[slot], listed, shared)
            else:
                self.equations.downdate(first * basis, size, row, inverses[slot])
            product *= pivot
            if not 1e-100 < product < 1e100:
                total += log(product)
                product = 1
        start = end + 1
    return total + log(product)


cdef void end_gradient(Autoregression self, const double* a, bint head, double* slopes) noexcept nogil:
    """Subtract half of the slopes in a of correct_end's squares, for the residuals of the last solve()."""
    cdef int p = self.model.p, last = self.design.length - 1, i, k
    cdef int j = 0 if head else self.regimes.count - 1
    cdef double u[MAX_LAG]
    cdef double total
    for i in range(p):
        j = regime_from(self.regimes.bounds, j, i if head else last - i)
        u[i] = self.regimes.residual(self.equations.beta, j, i if head else last - i)
    for k in range(1, p + 1):
        total = inner(a + k, u, p + 1 - k)
        for i in range(k, p + 1):
            slopes[i] -= total * u[i - k]


cdef void of_steps(Autoregression self, double* gamma) noexcept nogil:
    """From the residuals' lagged products to their steps', but for the step back to 0 at the end."""
    cdef int last = self.design.length - 1, j = self.regimes.count - 1, k
    cdef const double* beta = self.equations.beta
    cdef double final = self.regimes.residual(beta, j, last), before = gamma[1], later = 0, here, value
    for k in range(self.model.p + 1):
        j = regime_from(self.regimes.bounds, j, last - k)
        here = self.regimes.residual(beta, j, last - k)
        value = 2 * gamma[k] - before - gamma[k + 1] + final * (later - here)
        before, later, gamma[k] = gamma[k], here, value


cdef class Autoregression(Regression):
    def __init__(self, Regimes regimes, Watch watch):
        super().__init__(regimes, watch)
        self.table_memory, self.row_memory = Scratch(watch), Scratch(watch)
        self.list_memory = Scratch(watch)
        self.list_memory.ints(self.design.border)
        watch.check()

    cdef bint prepare(self) noexcept nogil:
        cdef int p = self.model.p + self.design.d, basis = self.design.basis, border = self.design.border
        cdef int count = self.regimes.count, reach = 0, i = 0, j, k, g = 0, end
        cdef const int* bounds = self.regimes.bounds
        cdef const int* gaps = self.design.gaps
        for j in range(1, count):
            i = regime_from(bounds, i, max(0, bounds[j] - p))
            reach = max(reach, j - i)
        i = 0
        while g < self.design.n_gaps:
            end = cluster_end(gaps, self.design.n_gaps, g, p)
            i = regime_from(bounds, i, max(0, gaps[g] - p))
            j = regime_from(bounds, i, min(self.design.length - 1, gaps[end] + p))
            reach = max(reach, j - i)
            g = end + 1
        cdef int stride = (reach + 1) * basis
        if not self.equations.shape(count * basis, stride - 1, border):
            return False
        cdef size_t size = self.equations.size
        self.tables = self.table_memory.doubles((p + 1) * size)
        if self.tables == NULL or self.row_memory.doubles((p + 1) * (stride + border)) == NULL:
            return False
        memset(self.tables, 0, (p + 1) * size * sizeof(double))
        cdef double* band
        cdef double* edge
        cdef double* corner
        cdef bint own = self.design.own != NULL
        for k in range(p + 1):
            band = self.tables + k * size
            edge = band + (self.equations.edge - self.equations.band)
            corner = band + size - border * border
            if own:
                for j in range(count):
                    i = j
                    while i >= 0 and bounds[i + 1] + k > bounds[j]:
                        add_own_overlap(self.regimes, i, j, k, stride, band)
                        i -= 1
                    add_own_window(self.regimes, j, k, edge + <size_t>j * basis * border)
            else:
                add_overlaps(bounds, count, k, basis, stride, band)
                add_windows(self.regimes, k, edge)
                if k:
                    add_windows(self.regimes, -k, edge)
            if border > 1:
                memcpy(corner, self.design.products + k * border * border,
                       border * (border - 1) * sizeof(double))
            for i in range(border):
                corner[border * (border - 1) + i] = self.regimes.products[k * border + i]
        return True

    cdef double deviance(self) noexcept nogil:
        cdef size_t size = self.equations.size, i
        cdef double a[MAX_LAG + 1]
        cdef double c[MAX_LAG + 1]
        cdef double* entries = self.equations.band
        cdef const double* table = self.tables
        cdef double log_determinant = 0, weight
        cdef int p = with_unit_roots(&self.model, self.design.d, a), k
        weight = c[0] = inner(a, a, p + 1)
        for i in range(size):
            entries[i] = weight * table[i]
        for k in range(1, p + 1):
            weight = c[k] = inner(a, a + k, p + 1 - k)
            table += size
            for i in range(size):
                entries[i] += weight * table[i]
        if p:
            correct_end(self, a, True)
            correct_end(self, a, False)
            log_determinant = -log(startup_determinant(&self.model))
        if self.design.n_gaps:
            log_determinant += eliminate_gaps(self, a, c)
        return self.conclude(log_determinant)

    cdef bint gradient(self, double* out) noexcept nogil:
        """The sum of squares is a quadratic in a, whose terms are the residuals' lagged products."""
        cdef int p = self.model.p, i, j
        cdef double a[MAX_LAG + 1]
        cdef double gamma[MAX_LAG + 1]
        cdef double slopes[MAX_LAG + 1]
        cdef double reflection
        if self.design.n_gaps or self.design.d or self.held:
            return False
        with_unit_roots(&self.model, 0, a)
        self.equations.solve()
        self.residual_products(gamma)
        for i in range(1, p + 1):
            slopes[i] = 0
            for j in range(p + 1):
                slopes[i] += a[j] * gamma[abs(i - j)]
        end_gradient(self, a, True, slopes)
        end_gradient(self, a, False, slopes)
        pull_back(&self.model, slopes + 1, out)
        for i in range(p):
            reflection = self.model.reflections[i]
            out[i] = 2 * ((i + 1) * reflection / (1 - reflection * reflection)
                          - self.n * out[i] / self.squares)
        return True

    cdef double least_squares(self) noexcept nogil:
        """Prepare, fit with independent errors and solve. Rebases y if the fit lost digits."""
        cdef int p = self.model.p, attempt
        cdef double value = NAN
        for attempt in range(2):
            if not self.prepare():
                return NAN
            self.model.p = 0
            value = self.deviance()
            self.model.p = p
            if value != value:
                break
            self.equations.solve()
            if (attempt or self.design.own != NULL or self.squares
                    > (1e-8 if self.design.d else 1e-4) * self.regimes.products[self.design.border - 1]):
                break
            if not self.regimes.rebase(self.equations.beta):
                return NAN
        return value

    cdef void residual_products(self, double* gamma) noexcept nogil:
        """gamma[k] = sum of u_t u_{t+k} for k = 0..p, u the residuals of the last solve(), or their steps."""
        cdef int local = self.equations.local, border = self.equations.border, i, j, k
        cdef int width = self.equations.width
        cdef double* beta = self.equations.beta
        cdef const double* entry
        cdef double total, row
        beta[local + border - 1] = -1
        for k in range(self.model.p + self.design.d + 1):
            entry = self.tables + k * self.equations.size
            total = 0
            for i in range(local):
                row = 0.5 * entry[0] * beta[i]
                for j in range(1, min(i, width) + 1):
                    row += entry[j] * beta[i - j]
                total += row * beta[i]
                entry += width + 1
            for i in range(local):
                total += beta[i] * inner(entry, beta + local, border)
                entry += border
            for i in range(border):
                row = inner(entry, beta + local, i) + 0.5 * entry[i] * beta[local + i]
                total += beta[local + i] * row
                entry += border
            gamma[k] = total if k else 2 * total
        if self.design.d:
            of_steps(self, gamma)
