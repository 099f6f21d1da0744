/* Loops over a whole series, written so that the compiler vectorises them without -ffast-math.
 * With GCC on x86-64 Linux each is also built for AVX2 and FMA, and chosen when the module loads. */
#ifndef CPGA_VECTOR_H
#define CPGA_VECTOR_H
#include <math.h>
#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 \
    && !defined(CPGA_PORTABLE)
#define CPGA_LOOP __attribute__((target_clones("arch=x86-64-v3", "default"), unused)) static
#else
#define CPGA_LOOP static inline
#endif

/* GCC and clang have vector types, though clang for MSVC's target does not define __GNUC__.
 * Other compilers take the plain loops, as any does if CPGA_PORTABLE is defined. */
#if (defined(__GNUC__) || defined(__clang__)) && !defined(CPGA_PORTABLE)
#define CPGA_VECTORS 1
#else
#define CPGA_VECTORS 0
#endif
#if CPGA_VECTORS && (defined(__clang__) || __GNUC__ >= 12)
#define CPGA_SHUFFLES 1
#else
#define CPGA_SHUFFLES 0
#endif

#if CPGA_VECTORS
typedef double lanes __attribute__((vector_size(32), aligned(8), may_alias));
#endif

/* Independent partial sums: the compiler may not reorder one running sum. */
CPGA_LOOP double cpga_dot(const double *x, const double *y, int n) {
    double sum = 0;
    int t = 0;
#if CPGA_VECTORS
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

/* out_k = sum_t x_t y_{t+k} for k < count. Four lags at a time share each load of x. */
CPGA_LOOP void cpga_correlate(const double *x, const double *y, int n, int count, double *out) {
    int k = 0;
#if CPGA_VECTORS
    for (; k + 3 <= count; k += 4) {
        const double *z = y + k;
        const int last = k + 3 < count ? 3 : 2;
        lanes sums[4] = {{0}}, more[4] = {{0}};
        int t = 0;
        for (; t + 8 <= n; t += 8) {
            const lanes *u = (const lanes *)(x + t);
#pragma GCC unroll 4
            for (int j = 0; j < 4; j++) {
                const lanes *v = (const lanes *)(z + t + (j < 3 ? j : last));
                sums[j] += u[0] * v[0];
                more[j] += u[1] * v[1];
            }
        }
#pragma GCC unroll 4
        for (int j = 0; j < 4; j++) {
            if (j > last) break;
            const lanes a = sums[j] + more[j];
            double sum = (a[0] + a[1]) + (a[2] + a[3]);
            for (int s = t; s < n; s++) sum += x[s] * z[s + j];
            out[k + j] = sum;
        }
    }
#endif
    for (; k < count; k++) out[k] = cpga_dot(x, y + k, n);
}

/* sum_t x_t / (a + y_t) */
CPGA_LOOP double cpga_sum_ratios(const double *x, const double *y, double a, int n) {
    double sum = 0;
    int t = 0;
#if CPGA_VECTORS
    lanes sums = {0};
    for (; t + 4 <= n; t += 4) sums += *(const lanes *)(x + t) / (a + *(const lanes *)(y + t));
    sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
#endif
    for (; t < n; t++) sum += x[t] / (a + y[t]);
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

/* out = x - a */
CPGA_LOOP void cpga_lower(const double *x, double a, double *__restrict out, int n) {
    for (int t = 0; t < n; t++) out[t] = x[t] - a;
}

/* out_t = x_t - sum_j ar_j x_{t-j}, with zeros before x[0]. */
CPGA_LOOP void cpga_convolve(const double *ar, int p, const double *x, double *__restrict out, int n) {
    const double a = p > 0 ? ar[0] : 0, b = p > 1 ? ar[1] : 0, c = p > 2 ? ar[2] : 0;
    for (int t = 0; t < 3 && t < n; t++)
        out[t] = x[t] - (t > 0 ? a * x[t - 1] : 0) - (t > 1 ? b * x[t - 2] : 0);
    if (p <= 1) for (int t = 3; t < n; t++) out[t] = x[t] - a * x[t - 1];
    else for (int t = 3; t < n; t++) out[t] = x[t] - a * x[t - 1] - b * x[t - 2] - c * x[t - 3];
    for (int j = 3; j < p; j++)
        for (int t = j + 1; t < n; t++) out[t] -= ar[j] * x[t - j - 1];
}

#if CPGA_SHUFFLES
/* Of two neighbouring vectors in a walk, the values one and two steps behind `now`. */
#define CPGA_LAG2(before, now, step) (step > 0 ? __builtin_shufflevector(before, now, 2, 3, 4, 5) \
                                               : __builtin_shufflevector(now, before, 2, 3, 4, 5))
#define CPGA_BETWEEN(before, now, step) (step > 0 ? __builtin_shufflevector(before, now, 1, 4, 3, 6) \
                                                  : __builtin_shufflevector(now, before, 1, 4, 3, 6))

/* The recursion of cpga_recurse for q <= 3, four steps at once. Returns how many steps it made.
 * theta(B) theta(-B) is a polynomial in B^2, and doing that twice leaves one in B^4. So two short
 * convolutions turn the recursion into one whose four lanes do not wait for each other.
 * Fourth powers can make roots coincide, which near the unit circle costs digits on a long series. */
static inline __attribute__((always_inline)) int cpga_leap(double a, double b, double c, double *x,
                                                           int n, const int step, const int q) {
    const double d = 2 * b - a * a, e = b * b - 2 * a * c, f = -c * c;
    const double g = 2 * e - d * d, h = e * e - 2 * d * f, i = -f * f;
    if (n < 16 || (n > 2048 && fabs(g) + fabs(h) + fabs(i) > 1.9)) return 0;
    const double x1 = x[-step], x2 = x[-2 * step], x3 = x[-3 * step];
    const double first = a * x1 + b * x2 + c * x3, second = b * x1 + c * x2, third = c * x1;
    lanes *at = (lanes *)(step > 0 ? x : x - 3);
    lanes past = step > 0 ? (lanes){first, second, third, 0} : (lanes){0, third, second, first};
    lanes now = *at - past, x4 = {0}, u4 = {0}, u6 = {0}, y4 = {0}, y8 = {0}, y12 = {0};
    for (int left = n / 4;; at += step, now = *at) {
        const lanes lag2 = CPGA_LAG2(x4, now, step);
        lanes u = now - a * CPGA_BETWEEN(lag2, now, step);
        if (q > 1) u += b * lag2;
        if (q > 2) u -= c * CPGA_BETWEEN(x4, lag2, step);
        const lanes u2 = CPGA_LAG2(u4, u, step);
        lanes v = u - d * u2;
        if (q > 1) v += e * u4 - h * y8;
        if (q > 2) v -= f * u6 + i * y12;
        x4 = now; u4 = u; u6 = u2; y12 = y8; y8 = y4;
        *at = y4 = v - g * y4;
        if (--left == 0) return n & ~3;
    }
}
#else
#define cpga_leap(a, b, c, x, n, step, q) 0
#endif

/* In place, x_t -= sum_j ma_j x_{t-j}, walking by `step` (1 or -1) from x[0]. The max(q, 3) values
 * before the walk's start are read. The newest lag comes last, so that a step waits for one
 * multiply-add whatever q is. */
CPGA_LOOP void cpga_recurse(const double *ma, int q, double *x, int n, int step) {
    if (q > 3) {
        for (int t = 0; t < n; t++, x += step) {
            double v = *x;
            for (int j = q; j > 0; j--) v -= ma[j - 1] * x[-j * step];
            *x = v;
        }
        return;
    }
    const double a = q > 0 ? ma[0] : 0, b = q > 1 ? ma[1] : 0, c = q > 2 ? ma[2] : 0;
    /* Constant arguments let the compiler make a loop for each case. */
#define CPGA_LEAP(q) (step > 0 ? cpga_leap(a, b, c, x, n, 1, q) : cpga_leap(a, b, c, x, n, -1, q))
    int t = q == 3 ? CPGA_LEAP(3) : q == 2 ? CPGA_LEAP(2) : CPGA_LEAP(1);
    x += t * step;
    for (double x1 = x[-step], x2 = x[-2 * step], x3 = x[-3 * step]; t < n; t++, x += step) {
        const double v = *x - c * x3 - b * x2 - a * x1;
        x3 = x2; x2 = x1; *x = x1 = v;
    }
}
#endif
