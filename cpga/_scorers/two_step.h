/* TwoStepScorer's loop over regimes, four at a time, for chromosomes with many changepoints. */
#ifndef CPGA_TWO_STEP_H
#define CPGA_TWO_STEP_H
#include "_numerics/vector.h"

#if CPGA_SHUFFLES
#define CPGA_LAG1(before, now) CPGA_BETWEEN(CPGA_LAG2(before, now, 1), now, 1)
typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
typedef int places __attribute__((vector_size(16), aligned(4), may_alias));

/* For each position, `table` has the sum of the values before it, and the rise into it. m is at least
 * 4. Returns how many regimes it has done. `out` gets `explained`, `lagged` and the last `level`. */
CPGA_LOOP int cpga_sum_regimes(const double *table, const int *tau, int m, double *out) {
    const pair *at = (const pair *)table;
    lanes explained = {0}, lagged = {0}, levels = {0};
    const int head[5] = {0, tau[0], tau[1], tau[2], tau[3]};
    const int *t = head; /* the five ends of four regimes */
    for (int j = 3; j < m; t = tau + j, j += 4) {
        const lanes starts = __builtin_shufflevector(at[t[0]], at[t[2]], 0, 1, 2, 3);
        const lanes middles = __builtin_shufflevector(at[t[1]], at[t[3]], 0, 1, 2, 3);
        const lanes ends = __builtin_shufflevector(at[t[2]], at[t[4]], 0, 1, 2, 3);
        const lanes total = __builtin_shufflevector(middles - starts, ends - middles, 0, 4, 2, 6);
        const lanes rise = __builtin_shufflevector(starts, middles, 1, 5, 3, 7);
        const places n = *(const places *)(t + 1) - *(const places *)t;
        const lanes here = total / (lanes){n[0], n[1], n[2], n[3]};
        explained += here * total;
        lagged += (here - CPGA_LAG1(levels, here)) * (here - rise);
        levels = here;
    }
    out[0] = (explained[0] + explained[1]) + (explained[2] + explained[3]);
    out[1] = (lagged[0] + lagged[1]) + (lagged[2] + lagged[3]);
    out[2] = levels[3];
    return m & ~3;
}
#else
#define cpga_sum_regimes(table, tau, m, out) 0
#endif
#endif
