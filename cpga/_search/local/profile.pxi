"""The score of a chromosome as its changepoints move between their neighbours."""

import numpy as np

from libc.math cimport INFINITY, exp, isfinite, log
from libc.stdint cimport uint64_t

from cpga._contract.scorer cimport Scorer, packed
from cpga._runtime cimport address
from cpga._numerics.rng cimport below, coin, uniform

cdef double NEGLIGIBLE = 20  # a score this much above the best weighs e^-10 of it
cdef double SCREEN = 45      # the same by the surrogate, which is only near the score


def profiles(Scorer scorer, changepoints, orders, int n, int min_dist, reaches, double budget):
    """For each changepoint, its first possible position and the score from there on, less a constant.

    Positions that the surrogate rules out are +inf, and so are those beyond its reach. If the others
    would take more than `budget` microseconds to score, the surrogate's own values stand in.
    """
    tau_array, order_array = packed(changepoints), packed(orders)
    cdef int* tau = <int*>address(tau_array)
    cdef const int* chosen = <int*>address(order_array)
    cdef int m = len(changepoints), j, a, b, t, first, size, home, low, high
    cdef double* values
    cdef double best
    with_surrogate = scorer.surrogate.freeze(tau, m, chosen)
    result, work = [], 0.0
    for j in range(m):
        a, b = tau[j - 1] if j else 0, tau[j + 1] if j + 1 < m else n
        first, size = a + min_dist, b - a - 2 * min_dist + 1
        curve = np.full(size, INFINITY)
        low, high = max(0, tau[j] - first - reaches[j]), min(size, tau[j] - first + reaches[j] + 1)
        curve[low:high] = 0
        values = <double*>address(curve)
        for t in range(low, high if with_surrogate else low):
            values[t] = -scorer.surrogate.gain(a, first + t, b)
            if t % 256 == 0 and scorer.watch.interrupted():
                break
        near = slice(max(low, tau[j] - first - 3), min(high, tau[j] - first + 4))
        ruled_out = curve > curve[tau[j] - first] + SCREEN
        ruled_out[near] = False
        curve[ruled_out] = INFINITY
        work += (size - ruled_out.sum()) * scorer.cost(m)
        result.append((first, curve))
    scorer.watch.check()
    for j in range(m if work <= budget else 0):
        first, curve = result[j]
        values, size, home = <double*>address(curve), len(curve), tau[j]
        with nogil:
            best = scorer.score(tau, m, chosen, INFINITY)
            for t in range(size):
                if values[t] < INFINITY and not scorer.watch.interrupted():
                    tau[j] = first + t
                    values[t] = scorer.score(tau, m, chosen, best + NEGLIGIBLE)
                    if not isfinite(values[t]):
                        values[t] = INFINITY
        tau[j] = home
        scorer.watch.check()
    return result


def metropolis_visits(Scorer scorer, changepoints, orders, int n, int min_dist, movers, double temperature,
           double per_length, int sweeps):
    """Where each of the movers is after each sweep of a Metropolis chain, which keeps their order.

    Its target is exp(-score / (2 * temperature)), less the score's per_length * sum log n_j.
    """
    tau_array, order_array, mover_array = packed(changepoints), packed(orders), packed(movers)
    cdef int* tau = <int*>address(tau_array)
    cdef const int* chosen = <int*>address(order_array)
    cdef const int* moving = <int*>address(mover_array)
    cdef int m = len(changepoints), count = len(movers), sweep, i, j, a, b, t, home, reach
    cdef uint64_t rng = 0
    cdef double score, value, limit
    visits = np.zeros((sweeps, count), dtype=np.intc)
    cdef int* out = <int*>address(visits)
    with nogil:
        score = scorer.score(tau, m, chosen, INFINITY)
        for sweep in range(sweeps):
            for i in range(count):
                j = moving[i]
                a, home, b = tau[j - 1] if j else 0, tau[j], tau[j + 1] if j + 1 < m else n
                reach = <int>exp(uniform(&rng) * log(b - a))
                t = home + reach if coin(&rng) else home - reach
                if uniform(&rng) < 0.4:
                    t = a + below(&rng, b - a)
                if a + min_dist <= t <= b - min_dist:
                    limit = score - 2 * temperature * log(1 - uniform(&rng)) + per_length * log(
                        <double>(t - a) * (b - t) / (home - a) / (b - home)
                    )
                    tau[j] = t
                    value = scorer.score(tau, m, chosen, limit)
                    if value < limit:
                        score = value
                    else:
                        tau[j] = home
                out[sweep * count + i] = tau[j]
            if sweep % 16 == 0 and scorer.watch.interrupted():
                break
    scorer.watch.check()
    return visits


def rises(Scorer scorer, changepoints, orders, int n):
    """The surrogate's estimate of what the score would lose without each changepoint."""
    tau_array, order_array = packed(changepoints), packed(orders)
    cdef int m = len(changepoints), a, t, b
    result = np.full(m, np.nan)
    if scorer.surrogate.freeze(<int*>address(tau_array), m, <int*>address(order_array)):
        bounds = [0, *changepoints, n]
        for j in range(m):
            a, t, b = bounds[j], bounds[j + 1], bounds[j + 2]
            result[j] = (scorer.surrogate.gain(a, t, b) + scorer.surrogate.charge(b - a)
                         - scorer.surrogate.charge(t - a) - scorer.surrogate.charge(b - t))
    scorer.watch.check()
    return result
