"""F2 on traces of round-trip times whose changes their authors marked. A replicate is one trace."""

import cpga
from evaluation import peers, real_series
from replicates import Replicate, Rows


def run(replicate: Replicate) -> Rows:
    y, truth = real_series.read_latency(replicate.files["latency"][replicate.number])
    answers = {"analyze": cpga.analyze(y).changepoints} | peers.answers(y, rbeast=False)
    for method, found in answers.items():
        yield {"method": method, "f2": real_series.f2_score(found, truth)}
