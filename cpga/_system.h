/* The clock and atomics that Cython does not provide. */
#ifndef CPGA_SYSTEM_H
#define CPGA_SYSTEM_H
#ifdef _WIN32
#include <intrin.h>
#include <windows.h>
static inline double cpga_clock(void) { return GetTickCount64() * 1e-3; }
static inline void cpga_pause(int tries) { Sleep(tries < 2000 ? 0 : 1); }
static inline int cpga_load(int *x) { return InterlockedOr((long *)x, 0); }
static inline void cpga_store(int *x, int v) { InterlockedExchange((long *)x, v); }
static inline int cpga_swap(int *x, int v) { return InterlockedExchange((long *)x, v); }
#else
#include <sched.h>
#include <time.h>
static inline double cpga_clock(void) {
    struct timespec now;
#ifdef CLOCK_MONOTONIC_COARSE /* It is far quicker to read, and right to a few milliseconds. */
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return now.tv_sec + 1e-9 * now.tv_nsec;
}
/* Wait for another thread: spin, then give way, then sleep. */
static inline void cpga_pause(int tries) {
    struct timespec nap = {0, 200000};
    if (tries > 2000) nanosleep(&nap, NULL);
    else if (tries > 50) sched_yield();
}
static inline int cpga_load(int *x) { return __atomic_load_n(x, __ATOMIC_ACQUIRE); }
static inline void cpga_store(int *x, int v) { __atomic_store_n(x, v, __ATOMIC_RELEASE); }
static inline int cpga_swap(int *x, int v) { return __atomic_exchange_n(x, v, __ATOMIC_ACQ_REL); }
#endif
#endif
