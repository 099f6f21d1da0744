from libc.math cimport log


cdef struct Penalty:
    # Every criterion is -2 log L + constant + per_change * m + per_length * sum_j log n_j
    #                    + per_order * (p + q) + naming * (log+ m + log+ p + log+ q).
    double constant, per_change, per_length, per_order, naming


cdef inline double log_plus(int k) noexcept nogil:
    return log(k) if k > 1 else 0


cdef inline double order_penalty(const Penalty* penalty, int p, int q) noexcept nogil:
    cdef double total = penalty.per_order * (p + q)
    return total + penalty.naming * (log_plus(p) + log_plus(q)) if penalty.naming else total


cdef inline double change_penalty(const Penalty* penalty, const int* tau, int m, int n) noexcept nogil:
    cdef double total = penalty.constant + penalty.per_change * m, product
    cdef int j
    if penalty.per_length:
        product = n - (tau[m - 1] if m else 0)
        for j in range(m):
            product *= tau[j] - (tau[j - 1] if j else 0)
            if product > 1e280:
                total += penalty.per_length * log(product)
                product = 1
        total += penalty.per_length * log(product)
    return total + penalty.naming * log_plus(m) if penalty.naming else total


cdef inline double regime_charge(const Penalty* penalty, double log_length) noexcept nogil:
    return penalty.per_change + penalty.per_length * log_length
