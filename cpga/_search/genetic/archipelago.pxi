"""Islands and their migration, on any number of threads with one result.

Stage 0 of an island populates it. Stage s > 0 runs its generations, after taking in (if s > 1) the
best that its donor had at the end of stage s - 1. That is all that a stage depends on, so threads take
whichever stage is ready, and meet at no barrier. While the stopping rule cannot fire, because patience
is left, stages run ahead of it.
"""

cimport cython
from cpython.ref cimport PyObject
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from cpga._runtime cimport Scratch, Watch, load, pause, store, swap
from cpga._numerics.rng cimport scaled, scramble

cdef enum:
    LEAD = 8      # stages whose best each island keeps for the others
    BATCH = 256   # stages between looks at the stopping rule


cdef struct Slot:
    PyObject* island
    int done   # stages finished
    int busy
    int thread  # that ran it last, and has it in cache


@cython.final
cdef class Archipelago:
    cdef list islands
    cdef int count, interval
    cdef uint64_t seed
    cdef Watch watch
    cdef Slot* slots
    cdef double* bests        # BATCH by count
    cdef Genomes emigrants    # count by LEAD
    cdef Scratch slot_memory, best_memory
    cdef int target, lock, closed

    def __init__(self, list islands, int interval, uint64_t seed, Watch watch):
        self.islands, self.count = islands, len(islands)
        self.interval, self.seed, self.watch = interval, seed, watch
        self.emigrants = Genomes(self.count * LEAD)
        self.slot_memory, self.best_memory = Scratch(watch), Scratch(watch)
        self.slots = <Slot*>self.slot_memory.doubles(self.count * (sizeof(Slot) // 8 + 1))
        self.bests = self.best_memory.doubles(BATCH * self.count)
        watch.check()
        for i in range(self.count):
            self.slots[i] = Slot(<PyObject*><Island?>islands[i], 0, 0, 0)

    cdef inline int donor(self, int i, int stage) noexcept nogil:
        cdef uint64_t word = scramble(scramble(self.seed + <uint64_t>stage) + <uint64_t>i)
        cdef int other = scaled(word, self.count - 1)
        return other + (other >= i) if self.count > 1 else i

    cdef void work(self, int i, int stage) noexcept nogil:
        cdef PyObject* island = self.slots[i].island
        if stage == 0:
            (<Island>island).populate()
        else:
            if stage > 1 and self.count > 1:
                (<Island>island).receive(
                    self.emigrants.items + self.donor(i, stage) * LEAD + (stage - 1) % LEAD
                )
            (<Island>island).advance(self.interval)
        copy(self.emigrants.items + i * LEAD + stage % LEAD, (<Island>island).population.members[0])
        self.bests[(stage % BATCH) * self.count + i] = (<Island>island).population.scores[0]

    cdef int claim(self, int thread, int finished) noexcept nogil:
        """Mark `finished` done, and take an island that is ready: -1 if none is, -2 if all are done."""
        cdef int tries = 0, best = -1, slowest, i, stage, urgency, lowest = 0
        while swap(&self.lock, 1):
            tries += 1
            pause(tries)
        if finished >= 0:
            self.slots[finished].done += 1
            self.slots[finished].busy = False
        slowest = self.slots[0].done
        for i in range(self.count):
            slowest = min(slowest, self.slots[i].done)
        for i in range(self.count):
            stage = self.slots[i].done
            urgency = 2 * (stage - slowest) + 5 * (self.slots[i].thread != thread)
            if (not self.slots[i].busy and stage < load(&self.target) and stage < slowest + LEAD - 1
                    and (best < 0 or urgency < lowest)
                    and (stage < 2 or self.slots[self.donor(i, stage)].done >= stage)):
                best, lowest = i, urgency
        if best >= 0 and not load(&self.watch.stop):
            self.slots[best].busy, self.slots[best].thread = True, thread
        else:
            best = -2 if slowest == load(&self.target) else -1
        store(&self.lock, 0)
        return best

    cdef void share(self, int thread) noexcept nogil:
        """Thread 0 returns when the target is reached; the others wait for the next one."""
        cdef int i = -1, tries = 0
        while not (load(&self.closed) or self.watch.interrupted()):
            i = self.claim(thread, i)
            if i >= 0:
                self.work(i, self.slots[i].done)
                tries = 0
            elif i == -2 and thread == 0:
                return
            else:
                tries = min(tries + 1, 1_000_000)
                pause(50 + tries)

    def serve(self, int thread):
        """The life of a helper thread: until close(), or an error."""
        with nogil:
            self.share(thread)

    def close(self):
        store(&self.closed, 1)

    def run(self, Record record, long long migrations, bint shared):
        """At most this many more rounds; fewer if the stopping rule might fire first."""
        cdef int first = record.rounds + 1, stage, i
        cdef int last = first + (first == 0) + min(
            migrations, BATCH - 1, record.patience - record.stalled, record.limit - max(0, record.rounds)
        )
        cdef double best
        with nogil:
            if shared:
                store(&self.target, last)
                self.share(0)
            else:
                for stage in range(first, last):
                    for i in range(self.count):
                        if not self.watch.stop:
                            self.work(i, stage)
                        self.slots[i].done = stage + 1
        self.watch.check()
        for stage in range(first, last):
            best = INFINITY
            for i in range(self.count):
                best = min(best, self.bests[(stage % BATCH) * self.count + i])
            record.add(best)
        self.watch.check()
