"""Local search on the true score, until no small edit improves a chromosome."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from cpga._contract.scorer cimport Surrogate
from cpga._numerics.rng cimport scramble


cdef enum:
    TRIALS = 80
    MANY = 12     # changepoints
    SPLITS = 128  # splits that the surrogate is asked for at a time
    CROWDED = 24  # least regimes between a changepoint's neighbours; beyond, it and a pair are apart

cdef double GAIN = 1e-5  # less is the noise of a fit


cdef int scan(Evaluator evaluator, int a, int b, int first, int last, int stride, int k, int* places,
              double* gains) noexcept nogil:
    cdef int found = 0, count, i, j
    cdef double batch[SPLITS]
    while first <= last:
        count = min(<int>SPLITS, (last - first) // stride + 1)
        evaluator.scorer.surrogate.scan(a, b, first, stride, count, batch)
        for j in range(count):
            if found < k or batch[j] > gains[k - 1]:
                found = min(found + 1, k)
                i = found - 1
                while i > 0 and gains[i - 1] < batch[j]:
                    places[i], gains[i] = places[i - 1], gains[i - 1]
                    i -= 1
                places[i], gains[i] = first + j * stride, batch[j]
        first += count * stride
        if b - a > 8192 and count == SPLITS and evaluator.watch.interrupted():
            break
    return found


cdef int scan_closely(Evaluator evaluator, int a, int b, int k, int* places, double* gains) noexcept nogil:
    cdef int first = a + evaluator.space.min_dist, last = b - evaluator.space.min_dist
    cdef int points = 1024 if b - a < 32768 else 192, stride, reach
    # A long stretch is scanned coarsely first, and then ever more closely.
    while b - a > 4096 and last - first > 1024:
        stride = 1 + (last - first) // points
        if not scan(evaluator, a, b, first, last, stride, 1, places, gains):
            break
        reach = max(3 * stride, 400)
        first, last = max(first, places[0] - reach), min(last, places[0] + reach)
    return scan(evaluator, a, b, first, last, 1, k, places, gains)


cdef int best_splits(Evaluator evaluator, int a, int b, int k, int* places, double* gains) noexcept nogil:
    """The k best places to split [a, b), best first, and how many there are."""
    cdef Splits* known = &evaluator.scanned[(<unsigned int>a * 40503u + <unsigned int>b) % SCANNED]
    cdef double all_gains[PLACES]
    cdef int i
    if not evaluator.scorer.surrogate.rigid:
        return scan_closely(evaluator, a, b, k, places, gains)
    if known.start != a or known.stop != b:
        known.start, known.stop = a, b
        known.count = scan_closely(evaluator, a, b, PLACES, known.places, all_gains)
    for i in range(min(k, known.count)):
        places[i], gains[i] = known.places[i], evaluator.scorer.surrogate.gain(a, known.places[i], b)
    return min(k, known.count)


cdef void offer(Polisher self, const Genome* genome, int i, int j, int s, int t) noexcept nogil:
    """Queue the genome with changepoints i to j - 1 replaced by s <= t. A 0 stands for none."""
    cdef Genome* trial = self.trials.items + self.count
    cdef int k
    if self.count == TRIALS:
        return
    trial.m = 0
    copy_orders(trial, genome)
    for k in range(i):
        push(trial, genome.tau[k])
    if s:
        push(trial, s)
    if t:
        push(trial, t)
    for k in range(j, genome.m):
        push(trial, genome.tau[k])
    for k in range(i, min(i + 2, trial.m) + 1):
        if boundary(trial, &self.space, k) - boundary(trial, &self.space, k - 1) < self.space.min_dist:
            return
    if trial.m <= self.space.most and not same(trial, genome):
        self.count += 1


cdef bint take_best(Polisher self, Genome* genome) noexcept nogil:
    """Score the queue, and replace the genome if that gains anything."""
    cdef double cutoff = genome.score - GAIN
    cdef int best = -1, i
    if self.evaluator.scorer.lookahead:
        for i in range(self.count):
            self.evaluator.announce(self.trials.items + i)
    for i in range(self.count):
        if evaluate(self.evaluator, self.trials.items + i, cutoff) < cutoff:
            best, cutoff = i, self.trials.items[i].score
    self.count = 0
    if best >= 0:
        copy(genome, self.trials.items + best)
    return best >= 0


cdef void offer_splits(Polisher self, const Genome* genome, int i, int j, int k) noexcept nogil:
    """Queue the k best single changepoints in place of i to j - 1."""
    cdef int a = boundary(genome, &self.space, i - 1), b = boundary(genome, &self.space, j), l
    cdef int places[PLACES]
    cdef double gains[PLACES]
    if not self.with_surrogate:
        offer(self, genome, i, j, (genome.tau[i] + genome.tau[j - 1]) // 2, 0)
        return
    for l in range(best_splits(self.evaluator, a, b, k, places, gains)):
        offer(self, genome, i, j, places[l], 0)


cdef void offer_pairs(Polisher self, const Genome* genome, int j) noexcept nogil:
    """Queue the shortest regime that stands out most, in place of changepoint j.

    A changepoint near such a regime takes part of its gain, so that neither adding the pair nor
    dropping the changepoint pays alone.
    """
    cdef int a = boundary(genome, &self.space, j - 1), b = boundary(genome, &self.space, j + 1)
    cdef int min_regime_length = self.space.min_dist, best = 0, t
    cdef double most = self.surrogate.gain(a, genome.tau[j], b), gain
    for t in range(a + min_regime_length, b - 2 * min_regime_length + 1):
        gain = self.surrogate.gain(a, t, b) + self.surrogate.gain(t, t + min_regime_length, b)
        if gain > most:
            best, most = t, gain
    if best:
        offer(self, genome, j, j + 1, best, best + min_regime_length)


cdef uint64_t neighbourhood(const Genome* genome, const Space* space, int j) noexcept nogil:
    cdef uint64_t key = 0
    cdef int k
    for k in range(j - 1, j + 2):
        key = scramble(key + boundary(genome, space, k) + 1)
    return key


cdef void offer_joint_shifts(Polisher self, const Genome* genome, int j) noexcept nogil:
    """Queue shifts of changepoint j and the next at once. A spline's knots, for one, are so tied."""
    cdef int s = genome.tau[j], t = genome.tau[j + 1], step = 1
    while step <= 4 and s > step:
        offer(self, genome, j, j + 2, s + step, t + step)
        offer(self, genome, j, j + 2, s + step, t - step)
        offer(self, genome, j, j + 2, s - step, t + step)
        offer(self, genome, j, j + 2, s - step, t - step)
        step *= 2


cdef bint improve_changepoint(Polisher self, Genome* genome, int j) noexcept nogil:
    """Drop it, merge it with the next, make it a pair, or shift it."""
    cdef int step = 1, t = genome.tau[j]
    # Among many changes, far ones hardly matter. With no surrogate, a try costs too many scores to repeat.
    cdef uint64_t key = neighbourhood(genome, &self.space, j)
    cdef uint64_t* tried = &self.tried[key % 4096]
    if self.surrogate is None and genome.m > MANY and tried[0] == key:
        return False
    offer(self, genome, j, j + 1, 0, 0)
    if j + 1 < genome.m:
        offer(self, genome, j, j + 2, 0, 0)
        offer_splits(self, genome, j, j + 2, 2)
    offer_splits(self, genome, j, j + 1, PLACES if self.evaluator.scorer.cheap else 4)
    if self.with_surrogate and (boundary(genome, &self.space, j + 1) - boundary(genome, &self.space, j - 1)
                        <= CROWDED * self.space.min_dist):
        offer_pairs(self, genome, j)
    cdef bint near = self.with_surrogate and not (self.surrogate.loose or self.evaluator.scorer.cheap)
    while step < (3 if near else self.space.n):
        offer(self, genome, j, j + 1, t + step, 0)
        if t > step:
            offer(self, genome, j, j + 1, t - step, 0)
        step += 1 if step < 4 else step
    if self.surrogate is None and 2 <= genome.m <= MANY and j + 1 < genome.m:
        offer_joint_shifts(self, genome, j)
    if take_best(self, genome):
        return True
    tried[0] = key
    return False


cdef bint improve_regime(Polisher self, Genome* genome, int j) noexcept nogil:
    """Split it in two or in three."""
    cdef int a = boundary(genome, &self.space, j - 1), b = boundary(genome, &self.space, j), found, i
    cdef int places[2]
    cdef double gains[2]
    cdef int other
    cdef double more, charge
    if not self.with_surrogate:
        offer(self, genome, j, j, (a + b) // 2, 0)
        return take_best(self, genome)
    found = best_splits(self.evaluator, a, b, 2, places, gains)
    if found == 0:
        return False
    charge = self.surrogate.charge(self.space.min_dist)
    for i in range(found):
        if gains[i] > 0.4 * charge:
            offer(self, genome, j, j, places[i], 0)
    if best_splits(self.evaluator, a, places[0], 1, &other, &more) and gains[0] + more > charge:
        offer(self, genome, j, j, other, places[0])
    if best_splits(self.evaluator, places[0], b, 1, &other, &more) and gains[0] + more > charge:
        offer(self, genome, j, j, places[0], other)
    return take_best(self, genome)


cdef void offer_orders(Polisher self, const Genome* genome, int i, int di, int j, int dj) noexcept nogil:
    cdef Genome* trial = self.trials.items + self.count
    if self.count < TRIALS:
        copy(trial, genome)
        trial.orders[i] += di
        trial.orders[j] += dj
        self.count += (self.space.low[i] <= trial.orders[i] <= self.space.high[i]
                       and self.space.low[j] <= trial.orders[j] <= self.space.high[j])


cdef class Polisher:
    cdef Evaluator evaluator
    cdef Space space
    cdef Surrogate surrogate
    cdef uint64_t tried[4096]  # fingerprints of changepoints, with their neighbours, that no edit improved
    cdef bint with_surrogate      # the surrogate is frozen at the chromosome in hand
    cdef Genomes trials
    cdef int count        # of trials waiting

    def __init__(self, Evaluator evaluator):
        self.evaluator, self.space, self.surrogate = evaluator, evaluator.space, evaluator.scorer.surrogate
        self.trials = Genomes(TRIALS, 0)  # Most are never used.

    cdef bint affordable(self, int m) noexcept nogil:
        """A sweep takes some 10 m scores. Past this, the surrogate's own optimum has to do."""
        return (self.surrogate is None or m <= 8
                or m * self.evaluator.scorer.cost(m) <= 2000 + 0.1 * self.space.n)

    cdef bint choose_orders(self, Genome* genome) noexcept nogil:
        cdef bint improved = False, moved
        cdef int i, j
        while self.space.searched:
            moved = False
            for i in range(self.space.n_orders):
                offer_orders(self, genome, i, 1, i, 0)
                offer_orders(self, genome, i, -1, i, 0)
                offer_orders(self, genome, i, -2, i, 0)
                if self.space.searched == 1:  # a lag can matter although the one before does not
                    offer_orders(self, genome, i, 2, i, 0)
                if self.space.n_orders > FEW_ORDERS:  # Their pairs would be too many to try.
                    moved |= take_best(self, genome)
                    continue
                for j in range(i):
                    offer_orders(self, genome, i, -1, j, -1)
                    offer_orders(self, genome, i, 1, j, -1)
                    offer_orders(self, genome, i, -1, j, 1)
                    offer_orders(self, genome, i, 2, j, -1)  # two MA terms can mimic an AR one
                    offer_orders(self, genome, i, -1, j, 2)
            if not (take_best(self, genome) or moved):
                break
            improved = True
        return improved

    cdef void polish(self, Genome* genome) noexcept nogil:
        cdef bint improved = genome.score < INFINITY
        cdef uint64_t key
        cdef int j
        while improved and not self.evaluator.stopped:
            self.choose_orders(genome)
            key = fingerprint(genome, self.space.n_orders)
            if key == self.evaluator.settled[key % SETTLED] or not self.affordable(genome.m):
                return
            self.with_surrogate = self.surrogate is not None and self.surrogate.freeze(
                genome.tau, genome.m, genome.orders
            )
            improved, j = False, 0
            while j < genome.m:
                if improve_changepoint(self, genome, j):
                    improved = True
                else:
                    j += 1
            for j in range(genome.m, -1, -1):
                improved |= improve_regime(self, genome, j)
            if not improved:
                self.evaluator.settled[key % SETTLED] = key
