# SplitMix64 (Steele, Lea and Flood, 2014). Its state is one word, so a generation can have a stream
# of its own for free, and what a later generation will draw is known in advance.
from libc.stdint cimport uint64_t


cdef inline uint64_t scramble(uint64_t z) noexcept nogil:
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline uint64_t bits(uint64_t* rng) noexcept nogil:
    rng[0] += 0x9E3779B97F4A7C15ULL
    return scramble(rng[0])


cdef inline int scaled(uint64_t half, int k) noexcept nogil:
    """The low 32 bits of `half`, as an integer in [0, k)."""
    return <int>(((half & 0xFFFFFFFFULL) * <uint64_t>k) >> 32)


cdef inline int below(uint64_t* rng, int k) noexcept nogil:
    return scaled(bits(rng), k)


cdef inline double uniform(uint64_t* rng) noexcept nogil:
    return <long long>(bits(rng) >> 11) * (1.0 / 9007199254740992.0)


cdef inline bint coin(uint64_t* rng) noexcept nogil:
    return bits(rng) >> 63
