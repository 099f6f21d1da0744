# The algebra of e_t's filter: u_t = sum ar_i u_{t-i} + e_t + sum ma_j e_{t-j}, with var e = 1.
#
# A polynomial 1 - sum c_i B^i has its roots outside the unit circle exactly when its partial
# autocorrelations ("reflections") lie in (-1, 1). Fits work on those: c is ar, or -ma.
from libc.math cimport fabs

cdef enum:
    MAX_LAG = 32
    MAX_FREE = 64  # p + q


cdef struct Arma:
    int p, q
    double reflections[MAX_FREE]  # p of the AR part, then q of the MA part
    double ar[MAX_LAG]
    double ma[MAX_LAG]


cdef inline void raise_order(double* c, int k, double reflection) noexcept nogil:
    """One Durbin-Levinson step: from k coefficients to k + 1."""
    cdef int i
    cdef double low, high
    for i in range((k + 1) // 2):
        low, high = c[i], c[k - 1 - i]
        c[i], c[k - 1 - i] = low - reflection * high, high - reflection * low
    c[k] = reflection


cdef inline void step_up(const double* reflections, double* c, int k) noexcept nogil:
    cdef int j
    for j in range(k):
        raise_order(c, j, reflections[j])


cdef inline void expand(Arma* model) noexcept nogil:
    """Set the coefficients from the reflections."""
    cdef int j
    step_up(model.reflections, model.ar, model.p)
    step_up(model.reflections + model.p, model.ma, model.q)
    for j in range(model.q):
        model.ma[j] = -model.ma[j]


cdef inline bint step_down(const double* c, double* reflections, int k) noexcept nogil:
    """False if the polynomial has a root on or inside the unit circle."""
    cdef int i, j
    cdef double last, low, high, scale
    for j in range(k):
        reflections[j] = c[j]
    for j in range(k - 1, -1, -1):
        last = reflections[j]
        if not fabs(last) < 1:
            return False
        scale = 1 / (1 - last * last)
        for i in range((j + 1) // 2):
            low, high = reflections[i], reflections[j - 1 - i]
            reflections[i] = (low + last * high) * scale
            reflections[j - 1 - i] = (high + last * low) * scale
    return True


cdef inline int with_unit_roots(const Arma* model, int d, double* a) noexcept nogil:
    """The polynomial phi(B) (1 - B)^d, from a[0] = 1. Returns its degree. d is 0 or 1."""
    cdef int k
    a[0] = 1
    for k in range(model.p):
        a[k + 1] = -model.ar[k]
    if d:
        a[model.p + 1] = 0
        for k in range(model.p, -1, -1):
            a[k + 1] -= a[k]
    return model.p + d


cdef inline double startup_determinant(const Arma* model) noexcept nogil:
    """1 / det of the covariance of n >= p values of the AR part."""
    cdef double running = 1, product = 1
    cdef int j
    for j in range(model.p - 1, -1, -1):
        running *= 1 - model.reflections[j] * model.reflections[j]
        product *= running
    return product


cdef void contract(Arma* model, double limit) noexcept nogil
cdef void levinson(const double* gamma, int k, double* reflections, double* c) noexcept nogil
cdef bint presample_covariance(const Arma* model, double* omega) noexcept nogil
cdef void pull_back(const Arma* model, const double* raw, double* gradient) noexcept nogil
cdef void information(const Arma* model, int n, double* matrix) noexcept nogil
cdef void moment_start(Arma* model, const double* gamma, int lags) noexcept nogil


cdef inline double polynomial(const double* c, int k, double sign, double x) noexcept nogil:
    """1 + sign * sum c_i x^i, for i = 1 .. k: phi(x) with a sign of -1, and theta(x) with 1."""
    cdef double total = 0
    cdef int i
    for i in range(k - 1, -1, -1):
        total = (total + c[i]) * x
    return 1 + sign * total
