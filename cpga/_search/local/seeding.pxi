"""Starting members from an objective's surrogate, in time linear in the series.

Moving windows of every width nominate positions, and dynamic programming picks among them. The fit at
that answer freezes the surrogate anew, and so on until an answer repeats. Errors look more correlated when
changes are missed, which hides the changes, so this starts from several guesses at the errors.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdlib cimport qsort

from cpga._contract.scorer cimport SWEEP, Surrogate, Trail
from cpga._runtime cimport Scratch

cdef enum:
    KEPT = 12     # members handed to the search
    ACTIVE = 40   # starts of the last regime that dynamic programming keeps open
    RECENT = 12   # of which the newest are never dropped for room
    WEAK = 64     # positions nominated although their evidence is slight
    # Fitting many regimes drives an MA root to 1, where the fit costs the cube of their number.
    # That took most of a search's time from about these sizes on.
    CROWD = 24    # changepoints
    LONG = 1000   # values
    VERY_LONG = 200_000


cdef struct Nominee:
    double gain
    int position


cdef struct Node:
    Trail trail
    int position, before


cdef int by_gain(const void* a, const void* b) noexcept nogil:
    cdef const Nominee* x = <const Nominee*>a
    cdef const Nominee* y = <const Nominee*>b
    return (x.gain < y.gain) - (x.gain > y.gain) or x.position - y.position


cdef int by_position(const void* a, const void* b) noexcept nogil:
    return (<const int*>a)[0] - (<const int*>b)[0]


cdef void sort_positions(Genome* genome) noexcept nogil:
    """By insertion where they are few, which spares qsort's calls."""
    cdef int* tau = genome.tau
    cdef int i, j, t
    if genome.m > 2 * WEAK:
        qsort(tau, genome.m, sizeof(int), by_position)
        return
    for j in range(1, genome.m):
        i, t = j, tau[j]
        while i and tau[i - 1] > t:
            tau[i] = tau[i - 1]
            i -= 1
        tau[i] = t


@cython.final
cdef class Seeder:
    cdef Evaluator evaluator
    cdef Polisher polisher
    cdef Surrogate surrogate
    cdef Space space
    cdef Genomes genomes
    cdef Genome* kept        # the best so far, best first
    cdef Genome* current
    cdef Genome* proposal
    cdef Genome* positions   # the nominated ones, increasing
    cdef int n_kept, n_nominees
    cdef bint crowd_is_real  # the best answer so far is crowded, so its fit is worth the cost
    cdef bint single         # one changepoint is wanted, so add_best() needs no nominees
    cdef double nominated    # the least noise at which a rigid surrogate has nominated
    cdef Scratch nominee_memory, node_memory

    def __init__(self, Evaluator evaluator):
        self.evaluator, self.space, self.surrogate = evaluator, evaluator.space, evaluator.scorer.surrogate
        self.polisher, self.genomes = Polisher(evaluator), Genomes(KEPT + 3)
        self.single = self.space.fewest == 1 and self.space.n <= LONG
        self.kept, self.nominated = self.genomes.items, INFINITY
        self.current, self.proposal = self.kept + KEPT, self.kept + KEPT + 1
        self.positions = self.kept + KEPT + 2
        self.nominee_memory, self.node_memory = Scratch(evaluator.watch), Scratch(evaluator.watch)

    cdef void consider(self, int t, int width, int stride, double gain) noexcept nogil:
        """Nominate the best position within a stride of t."""
        cdef int n = self.space.n, a = max(0, t - width), b = min(n, t + width), place, step
        cdef int first = max(self.space.min_dist, a + self.space.min_dist)
        cdef int last = b - self.space.min_dist
        cdef double value
        while stride > 1:
            step = (stride + 15) // 16
            if scan(self.evaluator, a, b, max(first, t - stride + step), min(last, t + stride - 1), step, 1,
                    &place, &value) and value > gain:
                gain, t = value, place
            stride = 2 * step if step > 1 else 1
        cdef Nominee* nominees = <Nominee*>self.nominee_memory.doubles(2 * (self.n_nominees + 1))
        if nominees != NULL:
            nominees[self.n_nominees] = Nominee(gain, t)
            self.n_nominees += 1

    cdef void nominate(self) noexcept nogil:
        cdef int n = self.space.n, min_regime_length = self.space.min_dist, width = min_regime_length, stride, t, i, count
        cdef double before, here, threshold, charge = self.surrogate.charge(min_regime_length)
        cdef double gains[SWEEP]
        if self.single:
            return
        if self.surrogate.rigid:
            if self.surrogate.noise() > 0.9 * self.nominated:  # The same positions would stand out.
                return
            self.nominated = self.surrogate.noise()
        self.n_nominees = 0
        while width < n and not self.evaluator.watch.interrupted():
            stride = max(1, width // 3)
            # Noise passes this in some 50 windows of a width, or fewer.
            threshold = min(0.5 * charge, 0.28 * self.surrogate.charge(1) * (1 - 50.0 * width / n))
            threshold = max(threshold, 1 + (0.3 * charge if n > 2000 * width else 0))
            before, here, t = -INFINITY, -INFINITY, min_regime_length
            while t <= n - min_regime_length + stride:
                count, gains[0] = 1, -INFINITY
                if width < t < n - width:
                    count = min(SWEEP, (n - width - 1 - t) // stride + 1)
                    self.surrogate.sweep(t, stride, count, width, gains)
                elif t <= n - min_regime_length:
                    gains[0] = self.surrogate.gain(max(0, t - width), t, min(n, t + width))
                for i in range(count):
                    if here > threshold and here >= before and here > gains[i]:
                        self.consider(t - stride, width, stride, here)
                    before, here, t = here, gains[i], t + stride
                if count == SWEEP and self.evaluator.watch.interrupted():
                    return
            width *= 2
        cdef Nominee* nominees = <Nominee*>self.nominee_memory.data
        if self.n_nominees > WEAK:  # or else all are taken
            qsort(nominees, self.n_nominees, sizeof(Nominee), by_gain)
        for i in range(self.n_nominees):
            if i >= WEAK and nominees[i].gain < 0.5 * charge:
                break
            push(self.positions, nominees[i].position)
        self.tidy()

    cdef void tidy(self) noexcept nogil:
        cdef int* tau = self.positions.tau
        cdef int m = 0, i
        sort_positions(self.positions)
        for i in range(self.positions.m):
            if m == 0 or tau[i] != tau[m - 1]:
                tau[m] = tau[i]
                m += 1
        self.positions.m = m

    cdef void partition(self, double thrift) noexcept nogil:
        """The surrogate's best choice among the positions, with its penalty scaled by `thrift`."""
        cdef int count = self.positions.m + 2, n_active = 1, i, k, kept, best, worst, b, a
        cdef Node* nodes = <Node*>self.node_memory.doubles(count * (sizeof(Node) // 8 + 1))
        cdef int active[ACTIVE + 1]
        cdef double costs[ACTIVE + 1]
        cdef double hopeless = 2.5 * thrift * self.surrogate.charge(self.space.n)
        cdef double lowest
        cdef bint crowded
        cdef Trail trails[ACTIVE + 1]
        cdef Node* node
        self.proposal.m = 0
        if nodes == NULL:
            return
        nodes[0].position = active[0] = 0
        for i in range(1, count):
            node = nodes + i
            node.position = b = boundary(self.positions, &self.space, i - 1)
            best, lowest = -1, INFINITY
            for k in range(n_active):
                a, costs[k] = nodes[active[k]].position, -INFINITY
                if b - a >= self.space.min_dist:
                    self.surrogate.extend(&nodes[active[k]].trail if a else NULL, a, b, trails + k)
                    costs[k] = trails[k].cost + thrift * self.surrogate.charge(b - a)
                    best, lowest = k if costs[k] < lowest else best, min(lowest, costs[k])
            node.before = 0
            if best >= 0:
                node.trail, node.before = trails[best], active[best]
            node.trail.cost = lowest
            if i == count - 1 or not node.trail.cost < INFINITY:
                continue
            if i % 1024 == 0 and self.evaluator.watch.interrupted():
                return
            self.surrogate.settle(&node.trail, b)
            worst, kept = 0, 0
            if n_active == ACTIVE:
                for k in range(ACTIVE - RECENT):
                    worst = k if costs[k] > costs[worst] else worst
                costs[worst] = INFINITY
            # A start stays while this node is too near the next position to replace it.
            crowded = boundary(self.positions, &self.space, i) - b < self.space.min_dist
            lowest = INFINITY if crowded else lowest + hopeless
            for k in range(n_active):
                active[kept] = active[k]
                kept += costs[k] < lowest
            active[kept], n_active = i, kept + 1
        i = nodes[count - 1].before
        while i:
            push(self.proposal, nodes[i].position)
            i = nodes[i].before
        sort_positions(self.proposal)

    cdef void relocate(self) noexcept nogil:
        """Move each proposed changepoint to the surrogate's best place between its neighbours."""
        cdef Genome* proposal = self.proposal
        cdef int place, j, a, b
        cdef double gain
        for j in range(proposal.m):
            a, b = boundary(proposal, &self.space, j - 1), boundary(proposal, &self.space, j + 1)
            if (best_splits(self.evaluator, a, b, 1, &place, &gain)
                    and gain > self.surrogate.gain(a, proposal.tau[j], b)):
                proposal.tau[j] = place

    cdef void add_best(self) noexcept nogil:
        """Split the regime that gains most; if none has room, space the changepoints evenly."""
        cdef Genome* proposal = self.proposal
        cdef int best = 0, place, j
        cdef double most = -INFINITY, gain
        for j in range(proposal.m + 1):
            if best_splits(self.evaluator, boundary(proposal, &self.space, j - 1),
                           boundary(proposal, &self.space, j), 1, &place, &gain) and gain > most:
                best, most = place, gain
        if best and not proposal.broken:
            push(proposal, best)
            sort_positions(proposal)
            return
        proposal.m = 0
        for j in range(self.space.fewest):
            push(proposal, <long long>self.space.n * (j + 1) // (self.space.fewest + 1))
        self.space.fewest = proposal.m  # less only if memory ran out

    cdef void propose(self, double thrift) noexcept nogil:
        cdef double enough = thrift
        self.partition(thrift)
        if self.proposal.m > self.space.most:  # the least penalty that keeps within the limit
            while self.proposal.m > self.space.most and enough < 1e30:
                thrift, enough = enough, 4 * enough
                self.partition(enough)
            for _ in range(6):
                self.partition(sqrt(thrift * enough))
                if self.proposal.m > self.space.most:
                    thrift = sqrt(thrift * enough)
                else:
                    enough = sqrt(thrift * enough)
            self.partition(enough)
            self.proposal.m = min(self.proposal.m, self.space.most)
        while self.proposal.m < self.space.fewest:
            self.add_best()
        # A crowd far above the best answer's is mostly false. If it is not, it becomes the best.
        if not self.single and (self.space.n <= VERY_LONG or self.proposal.m <= CROWD + 4 * self.kept.m):
            self.relocate()
        copy_orders(self.proposal, self.current)

    cdef bint keep(self, const Genome* genome) noexcept nogil:
        """False if it is kept already."""
        cdef int i
        cdef Genome spare
        for i in range(self.n_kept):
            if same(self.kept + i, genome):
                return False
        if self.n_kept < KEPT:
            self.n_kept += 1
        elif genome.score >= self.kept[KEPT - 1].score:
            return True
        i = self.n_kept - 1
        copy(self.kept + i, genome)
        while i and self.kept[i].score < self.kept[i - 1].score:
            spare = self.kept[i]
            self.kept[i] = self.kept[i - 1]
            self.kept[i - 1] = spare
            i -= 1
        return True

    cdef bint too_many_for_ma(self) noexcept nogil:
        """Whether `current` has so many changepoints that an MA part would be slow to fit."""
        return not self.crowd_is_real and self.space.n > LONG and self.current.m > CROWD

    cdef bint simplified(self) noexcept nogil:
        """Hold all but the first order of a crowded `current` at their lowest. True if any was free."""
        if not self.too_many_for_ma():
            return False
        cdef bint any_free = False
        for j in range(1, self.space.n_orders):
            self.current.orders[j] = self.space.low[j]
            any_free |= self.space.high[j] > self.space.low[j]
        return any_free

    cdef void descend(self, double thrift) noexcept nogil:
        """Alternate between partition and fit, from the surrogate as it is frozen."""
        cdef double noise = self.surrogate.noise(), last = INFINITY
        cdef bint simple
        for _ in range(8):
            self.propose(thrift)
            copy(self.current, self.proposal)
            simple = self.simplified()
            evaluate(self.evaluator, self.current, INFINITY)
            if not simple:  # The scorer may have refused these orders alone, as redundant.
                self.polisher.choose_orders(self.current)
            if self.current.score == INFINITY:
                return
            if not self.keep(self.current) or self.current.score >= last:
                return
            last, thrift = self.current.score, 1
            if not self.surrogate.freeze(self.current.tau, self.current.m, self.current.orders):
                return
            if self.surrogate.noise() < 0.3 * noise:  # smaller changes have come into view
                noise = self.surrogate.noise()
                self.nominate()

    cdef void start(self, int spacing) noexcept nogil:
        """Make `current` an even grid, with orders of 1 where they may be."""
        cdef int j, t = spacing
        self.current.m = 0
        while t <= self.space.n - spacing:
            append(self.current, &self.space, t)
            t += spacing
        for j in range(self.space.n_orders):
            self.current.orders[j] = max(self.space.low[j], min(1, self.space.high[j]))
        self.simplified()

    cdef bint freeze_at_grid(self, int spacing) noexcept nogil:
        """A crowded grid is fitted with its first order alone, even where answers must have others."""
        self.start(spacing)
        cdef Genome grid = self.current[0]
        cdef int j
        for j in range(1, self.space.n_orders if self.too_many_for_ma() else 1):
            grid.orders[j] = 0
        return self.surrogate.freeze(grid.tau, grid.m, grid.orders)

    cdef void polish(self, const Genome* genome) noexcept nogil:
        copy(self.current, genome)
        evaluate(self.evaluator, self.current, INFINITY)
        self.polisher.polish(self.current)
        self.keep(self.current)

    cdef void descend_from_guesses(self) noexcept nogil:
        cdef Genome* current = self.current
        cdef int n = self.space.n
        self.start(n)
        evaluate(self.evaluator, current, INFINITY)
        self.polisher.choose_orders(current)
        self.keep(current)
        if self.space.most == 0:
            return
        if self.surrogate.freeze(current.tau, 0, current.orders):  # as correlated as the errors can look
            self.nominate()
            self.descend(0.6)
        self.start(n)
        # Two free orders can absorb the changes so well that none is nominated.
        if self.space.searched > 1 and self.surrogate.freeze(current.tau, 0, current.orders):
            self.nominate()
            self.descend(0.6)
        # A grid takes up most changes.
        if self.freeze_at_grid(max(min(<int>(2 * sqrt(n)), 48), 3 * self.space.min_dist)):
            self.nominate()
            self.descend(0.8)
        self.start(n)
        if self.surrogate.freeze(current.tau, 0, NULL):  # independent errors
            if n <= 20_000:
                self.nominate()
            self.descend(1)
        if self.freeze_at_grid(max(12, self.space.min_dist)):  # changes may be very many
            self.nominate()
            self.descend(0.75)

    cdef void run(self) noexcept nogil:
        cdef Genome* current = self.current
        cdef int n = self.space.n, i
        self.descend_from_guesses()
        if self.space.most == 0:
            return
        copy(current, self.kept)
        if self.simplified():
            self.crowd_is_real, self.n_kept, self.positions.m, self.nominated = True, 0, 0, INFINITY
            self.descend_from_guesses()
        self.polish(self.kept)
        if not self.polisher.affordable(self.kept.m):
            return
        cdef bint frozen = False  # at the best
        for i in range(3):  # too many changepoints, for the polish to thin out
            copy(current, self.kept)
            frozen = frozen or self.surrogate.freeze(current.tau, current.m, current.orders)
            if frozen:
                if i == 0 and n <= 20_000:
                    self.nominate()
                self.propose(0.8 - 0.15 * i)
                if not same(self.proposal, self.kept) and self.polisher.affordable(self.proposal.m):
                    self.polish(self.proposal)
                    frozen = False
        for i in range(1, min(3, self.n_kept)):
            if self.kept[i].score < self.kept.score + 2 * self.surrogate.charge(1):
                self.polish(self.kept + i)

    def best(self):
        """Search, and return the best chromosome."""
        with nogil:
            self.run()
        self.evaluator.watch.check()
        return written(self.kept, &self.space)

    def members(self):
        """Search, and return the chromosomes, best first, and the nominated positions."""
        members = [self.best()] + [written(self.kept + i, &self.space) for i in range(1, self.n_kept)]
        return members, written(self.positions, &self.space)[0]
