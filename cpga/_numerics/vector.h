/* Loops over a whole series, written so that the compiler vectorises them without -ffast-math.
 * With GCC on x86-64 Linux each is also built for AVX2 and FMA, and chosen when the module loads. */
#ifndef CPGA_VECTOR_H
#define CPGA_VECTOR_H
#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define CPGA_LOOP __attribute__((target_clones("arch=x86-64-v3", "default"), unused)) static
#else
#define CPGA_LOOP static inline
#endif

/* Independent partial sums: the compiler may not reorder one running sum. */
CPGA_LOOP double cpga_dot(const double *x, const double *y, int n) {
    double sum = 0;
    int t = 0;
#if defined(__GNUC__)
    typedef double lanes __attribute__((vector_size(32), aligned(8), may_alias));
    lanes a = {0}, b = {0}, c = {0}, d = {0};
    for (; t + 16 <= n; t += 16) {
        const lanes *u = (const lanes *)(x + t), *v = (const lanes *)(y + t);
        a += u[0] * v[0]; b += u[1] * v[1]; c += u[2] * v[2]; d += u[3] * v[3];
    }
    for (; t + 4 <= n; t += 4) a += *(const lanes *)(x + t) * *(const lanes *)(y + t);
    a = (a + b) + (c + d);
    sum = (a[0] + a[1]) + (a[2] + a[3]);
#endif
    for (; t < n; t++) sum += x[t] * y[t];
    return sum;
}

/* y += a x */
CPGA_LOOP void cpga_axpy(double a, const double *__restrict x, double *__restrict y, int n) {
    for (int t = 0; t < n; t++) y[t] += a * x[t];
}

/* out = x - y */
CPGA_LOOP void cpga_subtract(const double *x, const double *y, double *__restrict out, int n) {
    for (int t = 0; t < n; t++) out[t] = x[t] - y[t];
}

/* In place, x_t -= sum_j ma_j x_{t-j}, walking by `step` (1 or -1) from x[0]. The max(q, 3) values
 * before the walk's start are read. The newest lag comes last, so that a step waits for one
 * multiply-add whatever q is. */
CPGA_LOOP void cpga_recurse(const double *ma, int q, double *x, int n, int step) {
    double x1 = x[-step], x2 = x[-2 * step], x3 = x[-3 * step];
    if (q == 1) {
        /* Two steps at once halve the wait again. */
        const double a = ma[0], aa = a * a;
        int t = 0;
        for (; t + 2 <= n; t += 2, x += 2 * step) {
            const double first = x[0], pair = x[step] - a * first;
            x[0] = first - a * x1;
            x[step] = x1 = pair + aa * x1;
        }
        if (t < n) *x -= a * x1;
    } else if (q <= 3) {
        const double a = q ? ma[0] : 0, b = q ? ma[1] : 0, c = q == 3 ? ma[2] : 0;
        for (int t = 0; t < n; t++, x += step) {
            const double v = *x - c * x3 - b * x2 - a * x1;
            x3 = x2; x2 = x1; *x = x1 = v;
        }
    } else {
        for (int t = 0; t < n; t++, x += step) {
            double v = *x;
            for (int j = q; j > 0; j--) v -= ma[j - 1] * x[-j * step];
            *x = v;
        }
    }
}
#endif
