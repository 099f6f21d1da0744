"""detect beside fastcpd, on the models that both have. fastcpd is asked for changepoints alone."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from timing import alternating, show, skip, timed

import cpga

ROUNDS = 5


def cases(n, seed):
    """By model: its data for cpga, its arguments, and the same for fastcpd."""
    rng, y = np.random.default_rng(seed), alternating(n, 3, 2, [], seed)[0]
    regime, x = np.arange(n) * 4 // n % 2, rng.normal(size=n)
    spread, columns = rng.normal(size=n) * (1 + regime), rng.normal(size=(n, 5)) + regime[:, None]
    response, dynamic = x * regime + rng.normal(size=n), alternating(n, 3, 3, [0.5], seed)[0]
    return {
        "mean": (y, {"ar": 0}, "mean", y, {}),
        "variance": (spread, {"ar": 0, "change": "variance"}, "variance", spread, {}),
        "5 columns": (pd.DataFrame(columns), {"ar": 0}, "mean", columns, {}),
        "regression": (
            response,
            {"ar": 0, "change": "regression", "exog": x},
            "lm",
            np.c_[response, np.ones(n), x],
            {},
        ),
        "AR(1)": (dynamic, {"ar": 1, "change": "all"}, "ar", dynamic, {"order": 1}),
    }


def against_fastcpd():
    try:
        import fastcpd
    except ImportError:
        return skip("fastcpd / `detect`", "fastcpd is not installed")
    for n, n_models in (10**3, 5), (10**4, 5), (10**5, 3), (10**6, 1):
        pairs = {}
        for seed in range(ROUNDS):
            for name, (y, ours, family, data, theirs) in list(cases(n, seed).items())[:n_models]:
                peer = partial(getattr(fastcpd, f"detect_{family}"), data, cp_only=True, **theirs)
                times = timed(peer)[0], timed(partial(cpga.detect, y, **ours))[0]
                pairs.setdefault(name, []).append(times)
        for name, times in pairs.items():
            show(f"fastcpd / `detect`, {name}, n = {n:,}", times)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    against_fastcpd()
