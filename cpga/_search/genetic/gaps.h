/* Positions that lie geometric gaps apart, in loops that the compiler vectorises. */
#ifndef CPGA_GAPS_H
#define CPGA_GAPS_H
#include <stdint.h>
#include <string.h>

#include "_numerics/vector.h"

enum { CPGA_GAPS = 16 };

/* The ith of the uniform numbers that one random word gives. SplitMix64 has no vector instructions,
 * so this mixes as the last step of Appleby's MurmurHash3 does, with a half of the word in each round. */
static inline uint32_t cpga_draw(uint64_t word, uint32_t i) {
    uint32_t x = (uint32_t)word + i * 0x9E3779B9u;
    x = (x ^ x >> 16) * 0x85EBCA6Bu + (uint32_t)(word >> 32);
    x = (x ^ x >> 13) * 0xC2B2AE35u;
    return x ^ x >> 16;
}

/* -log2 of a uniform number, in single precision. Its mantissa is brought near 1, where
 * log x = 2 (s + s^3 / 3 + s^5 / 5 + ...) for s = (x - 1) / (x + 1). */
static inline float cpga_exponential(uint32_t draw) {
    float x = (float)(int32_t)(draw >> 1 | 1) * 0.99999994f; /* strictly between 0 and 2^31 */
    int32_t word;
    memcpy(&word, &x, 4);
    const int32_t exponent = (word - 0x3F3504F3) >> 23; /* Those are the bits of sqrt(1 / 2). */
    word -= exponent * (1 << 23);
    memcpy(&x, &word, 4);
    const float s = (x - 1) / (x + 1), z = s * s;
    return (31 - exponent) - 2.88539008f * s * ((1 + z * (1.f / 3)) + z * z * (1.f / 5 + z * (1.f / 7)));
}

/* Write the CPGA_GAPS positions after t, and return how many are at most `last`; the others are
 * meaningless. Each lies `step` beyond the one before, plus `scale` times cpga_exponential. */
CPGA_LOOP int cpga_space_out(uint64_t word, float scale, int step, int64_t t, int last, int *tau) {
    int gaps[CPGA_GAPS], inside = 0;
    for (int i = 0; i < CPGA_GAPS; i++) {
        const float gap = scale * cpga_exponential(cpga_draw(word, i));
        gaps[i] = step + (int)(gap < 1e9f ? gap : 1e9f); /* which is beyond the longest series */
    }
#pragma GCC unroll 16
    for (int i = 0; i < CPGA_GAPS; i++) {
        t += gaps[i];
        tau[i] = (int)t;
        inside += t <= last;
    }
    return inside;
}
#endif
