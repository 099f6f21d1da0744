"""The highest of an ARMA likelihood's several peaks.

A model with more orders than the series needs spends them on AR and MA roots that nearly cancel, and
each place where such a pair can sit is a local maximum. So smaller models are fitted first, and
pairs are planted on them round the unit circle.
"""

from libc.math cimport INFINITY, M_PI, cos, fabs

from cpga._numerics.compiled cimport Arma, contract, expand, levinson, moment_start

cdef int FREQUENCIES = 12


cdef struct Leader:
    double deviance
    Arma model


cdef void climb(Likelihood likelihood, Leader* leader, double tolerance) noexcept nogil:
    cdef double value = likelihood.minimise(Effort(INFINITY, tolerance, 300, INFINITY))
    if value < leader.deviance:
        leader.deviance, leader.model = value, likelihood.model


cdef void multiply(double* c, int k, double sign, double b1, double b2, int degree) noexcept nogil:
    """Multiply 1 + sign * sum c_i B^i by 1 + b1 B + b2 B^2."""
    cdef int i
    for i in range(k + degree - 1, -1, -1):
        c[i] = (
            (c[i] if i < k else 0)
            + b1 * (sign if i == 0 else c[i - 1] if i - 1 < k else 0)
            + b2 * (sign if i == 1 else c[i - 2] if i >= 2 else 0)
        )


cdef void plant(Arma* model, const Arma* base, double angle, double pole, double zero, int ar_degree,
                int ma_degree) noexcept nogil:
    """`base` with more roots at the given angle: inverse moduli `pole` for AR, `zero` for MA."""
    model[0] = base[0]
    if ar_degree:
        multiply(model.ar, model.p, -1, -ar_degree * pole * cos(angle),
                 (ar_degree - 1) * pole * pole, ar_degree)
    if ma_degree:
        multiply(model.ma, model.q, 1, -ma_degree * zero * cos(angle),
                 (ma_degree - 1) * zero * zero, ma_degree)
    model.p += ar_degree
    model.q += ma_degree
    contract(model, 0.9995)


cdef Leader smaller(Likelihood likelihood, int p, int q, const double* gamma, int lags) noexcept nogil:
    cdef Leader leader
    likelihood.model.p, likelihood.model.q = p, q
    moment_start(&likelihood.model, gamma, lags)
    leader.deviance, leader.model = INFINITY, likelihood.model
    climb(likelihood, &leader, 1e-4)
    return leader


cdef bint unmistakable(const Arma* model, int n) noexcept nogil:
    """One MA root, well away from the unit circle and from the AR root, if there is one."""
    cdef double apart = model.ma[0] + (model.ar[0] if model.p else 0)
    return (model.p <= 1 and model.q == 1 and n * apart * apart > 100
            and model.ma[0] > -0.5 and n * (1 - fabs(model.ma[0])) > 30)


cdef double best_of_starts(Likelihood likelihood, const double* gamma, int lags) noexcept nogil:
    """Leave the best fit in likelihood.model, whose orders are set, and return its deviance."""
    cdef Arma* model = &likelihood.model
    cdef int p = model.p, q = model.q, i, j, degree
    cdef Leader leader, base
    cdef double angle
    moment_start(model, gamma, lags)
    leader.deviance, leader.model = INFINITY, model[0]
    climb(likelihood, &leader, 1e-7)
    if leader.deviance < INFINITY and unmistakable(model, likelihood.n):
        return leader.deviance

    for j in range(p == 0, 2):  # from the Yule-Walker fit, and from white noise
        for i in range(p + q):
            model.reflections[i] = 0
        if j == 0:
            levinson(gamma, min(p, lags), model.reflections, model.ar)
        expand(model)
        climb(likelihood, &leader, 1e-5)
    if p:
        base = smaller(likelihood, p - 1, q, gamma, lags)
        plant(model, &base.model, 0, 0, 0, 1, 0)
        climb(likelihood, &leader, 1e-5)
    base = smaller(likelihood, p, q - 1, gamma, lags)
    for j in range(3):
        if j == 1 and p + q == 1:
            continue  # white noise again
        plant(model, &base.model, 0, 0, 0.97 * (j - 1), 0, 1)
        climb(likelihood, &leader, 1e-5)
    for degree in range(1, min(p, q, 2) + 1):
        base = smaller(likelihood, p - degree, q - degree, gamma, lags)
        for j in range(2 if degree == 1 else FREQUENCIES):
            angle = M_PI * j if degree == 1 else M_PI * (j + 0.5) / FREQUENCIES
            plant(model, &base.model, angle, 0.93, 0.98, degree, degree)
            climb(likelihood, &leader, 1e-5)
            plant(model, &base.model, angle, 0.85, 0.8, degree, degree)
            climb(likelihood, &leader, 1e-5)
            if degree == 1:
                plant(model, &base.model, angle, 0.99, 0.97, 1, 1)
                climb(likelihood, &leader, 1e-5)
                plant(model, &base.model, angle, 0.5, 0.5, 1, 1)
                climb(likelihood, &leader, 1e-5)
    model[0] = leader.model
    climb(likelihood, &leader, 1e-9)
    model[0] = leader.model
    return leader.deviance
