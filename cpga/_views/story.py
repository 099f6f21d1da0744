"""An answer in plain words: the model, what changed, and whether a rival tells another story."""

from typing import Any

import numpy as np

from cpga._inference.answer import Answer
from cpga._series.times import label_texts

TOLD = 8  # changes that get a sentence: the best supported
CLOSE = 6  # in the score: odds of 20 to 1
ELSEWHERE = 0.05  # of the length, from which a rival's change is another change


def _after(answer: Answer, changepoints: Any) -> list[str]:
    """The last observation before each."""
    series, at = answer.known.series, np.asarray(changepoints, dtype=int)
    if series.index is None:
        return [f"the first {count} values" for count in at]
    return label_texts(series.labels[at - 1])


def _listed(items: list[str]) -> str:
    items = items if len(items) <= TOLD else [*items[:TOLD], f"{len(items) - TOLD} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]] if items[1:] else items)


def _changes(answer: Answer) -> list[str]:
    changes, interval, model = answer.changes(), answer.confint(), answer.known
    when, ends = _after(answer, answer.changepoints), interval[["lower", "upper"]].to_numpy()
    sentences = []
    for j in np.sort(np.argsort(-np.nan_to_num(answer.evidence))[:TOLD]):
        first, last = map(str, ends[j]) if model.series.index is None else _after(answer, ends[j])
        reach = "" if first == last else f" (95% interval: {first} to {last})"
        sentences.append(f"After {when[j]}{reach}, {model.told(changes.iloc[j])}.")
    rest = len(changes) - TOLD
    return sentences + [f"The table has {rest} more, with less evidence."] * (rest > 0)


def _rival(answer: Answer, rows: list[dict[str, Any]]) -> str:
    ours = answer.changepoints
    for row in rows[1:]:
        theirs, behind = np.array(row["changepoints"]), row["score"] - rows[0]["score"]
        same = len(theirs) == len(ours) and np.all(abs(theirs - ours) <= ELSEWHERE * answer.n)
        if behind <= CLOSE and not same:
            verdict = (
                f"changes after {_listed(_after(answer, theirs))}" if len(theirs) else "no change"
            )
            return (
                f"A close rival, {behind:.1f} points behind, tells another story: {verdict}, "
                f'under the model "{row["model"]}".'
            )
    return "No close rival tells another story."


def story(answer: Answer) -> list[str]:
    """Paragraphs, the answer first."""
    analysis, m = answer.outcome.analysis or {}, len(answer.changepoints)
    headline = f"The series changes {({1: 'once', 2: 'twice'}).get(m, f'{m} times')}"
    if m == 0:
        headline = "No change was found"
    elif "pvalue" in analysis:
        headline += f" (p ≤ {max(0.001, np.ceil(1000 * analysis['pvalue']) / 1000):g})"
    paragraphs = [f"{headline}. The model: {answer.known.describe(answer.orders)}."]
    paragraphs += _changes(answer) if m else []
    if "rejected" in analysis:
        paragraphs.append(
            f"The best sign of one is after {_listed(_after(answer, analysis['rejected']))}, but "
            f"noise like this shows as much too often (p = {analysis['pvalue']:.2g})."
        )
    elif "alternatives" in analysis:
        paragraphs.append(_rival(answer, analysis["alternatives"]))
    return paragraphs
