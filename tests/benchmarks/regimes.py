"""RegimeObjective beside ruptures' PELT, with the same cost: the optimum, and the times."""

import sys
import time

import numpy as np
import ruptures

import cpga

N, PENALTY = 3000, 3 * np.log(3000)


def laplace(values):
    return 2 * np.abs(values - np.median(values)).sum()


class Laplace(ruptures.base.BaseCost):
    model, min_size = "", 2

    def fit(self, signal):
        self.signal = signal
        return self

    def error(self, start, end):
        return laplace(self.signal[start:end])


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]) if sys.argv[1:] else 20):
        rng = np.random.default_rng(seed)
        starts = rng.choice(N, rng.integers(3, 12))
        y = rng.laplace(size=N) + sum(rng.normal(0, 1.5) * (np.arange(N) >= at) for at in starts)
        objective, start = cpga.RegimeObjective(y, laplace, penalty=PENALTY), time.perf_counter()
        ours, middle = cpga.cptga(objective), time.perf_counter()
        theirs = ruptures.Pelt(custom_cost=Laplace(), jump=1).fit(y).predict(PENALTY)[:-1]
        ratio = (time.perf_counter() - middle) / (middle - start)
        print(f"{ours.score - objective(theirs):.3f} above the optimum, {ratio:.0f} times faster")
