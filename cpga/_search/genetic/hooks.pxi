"""Operators that call the user's functions, and the refined ones for the parts left out."""

from libc.stdint cimport uint64_t

from cpga._runtime cimport Watch


cdef class HookBreeder(Breeder):
    """`hooks` has the four operators, each None or a function that returns checked values."""

    cdef Breeder fallback
    cdef object hooks
    cdef Watch watch

    def __init__(self, Breeder fallback, hooks, Watch watch):
        self.fallback, self.hooks, self.watch = fallback, hooks, watch
        self.space, self.distinct = fallback.space, fallback.distinct
        self.p_crossover, self.p_mutation = fallback.p_crossover, fallback.p_mutation

    cdef bint called(self, str name, Genome* child, const Genome* a, const Genome* b) noexcept:
        """False if the default should do the work: so a failure too leaves a legal child."""
        try:
            hook = getattr(self.hooks, name)
            if hook is None or self.watch.stop:
                return False
            parents = [written(a, &self.space)] if a != NULL else []
            if b != NULL:
                parents.append(written(b, &self.space))
            read(child, hook(*parents))
        except BaseException as error:
            self.watch.fail(error)
            return False
        return True

    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil:
        with gil:
            if not self.called("initialize", child, NULL, NULL):
                self.fallback.initialize(child, rng)

    cdef void select(self, const Population* population, uint64_t* rng, int* ranks) noexcept nogil:
        self.fallback.select(population, rng, ranks)
        with gil:
            try:
                if self.hooks.select is not None and not self.watch.stop:
                    ranks[0], ranks[1] = self.hooks.select(
                        [population.scores[i] for i in range(population.size)]
                    )
            except BaseException as error:
                self.watch.fail(error)

    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil:
        with gil:
            if not self.called("crossover", child, a, b):
                self.fallback.crossover(a, b, child, rng)

    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil:
        with gil:
            if not self.called("mutate", child, child, NULL):
                self.fallback.mutate(child, rng)
