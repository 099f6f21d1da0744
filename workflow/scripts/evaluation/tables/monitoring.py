import numpy as np
import pandas as pd

from inputs import Inputs
from layouts import Tables


def _delay(records: str, threshold: float, longest: int) -> int:
    pairs = (record.split(":") for record in records.split())
    return next((int(delay) for delay, value in pairs if float(value) > threshold), longest)


def _scores(rows: pd.DataFrame) -> dict[str, float]:
    """FOCuS on the true or the estimated innovations gets cpga's rate of false alarms."""
    rate = rows["false alarm"].mean()
    scores = {"false alarms": 100 * rate, "median delay": rows["delay"][rows["delay"] > 0].median()}
    if "innovations, change" in rows:
        for given, words in ("innovations", "true"), ("estimates", "estimated"):
            threshold = rows[f"{given}, no change"].quantile(1 - rate)
            longest = rows["longest"].max()
            delays = np.array(
                [_delay(r, threshold, longest) for r in rows[f"{given}, change"].fillna("")]
            )
            name = f"FOCuS on the {words} innovations: median delay"
            scores[name] = np.median(delays[delays > 0])
        raised = rows["raw, no change"] > rows["normal, no change"].quantile(0.95)
        scores["FOCuS on the raw values: false alarms"] = 100 * raised.mean()
    return scores


def build(inputs: Inputs) -> Tables:
    groups = inputs.rows("monitoring").groupby("setting", sort=False)
    tidy = pd.DataFrame([{"setting": name, **_scores(rows)} for name, rows in groups])
    return tidy, tidy.round(1)
