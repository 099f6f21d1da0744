"""The manual's Cython objective, built outside the project against the installed .pxd."""

import os
import re
import subprocess
import sys
from pathlib import Path

MANUAL = Path(__file__).parents[2] / "docs/extending.md"
CHECK = """
import threading
import numpy as np
from scipy.stats import poisson

# Against a plain computation, whose constant terms cancel in a difference.
def score(cuts):
    parts = np.split(counts, cuts)
    return -2 * sum(poisson.logpmf(p, p.mean()).sum() for p in parts) + 3 * len(cuts) * np.log(600)

assert np.isclose(objective([100, 250]) - objective([]), score([100, 250]) - score([]))
assert abs(result.changepoints[0] - 250) <= 5 and len(result.changepoints) == 1

# If the search held the GIL, this loop could not run while a generation does.
import sys
sys.setswitchinterval(1000)
options = {"patience": 10**5, "max_generations": 10**5, "progress": False}
thread = threading.Thread(target=cpga.cptga, args=(objective,), kwargs=options)
thread.start()
seen = 0
while thread.is_alive():
    frame = sys._current_frames().get(thread.ident)
    seen += frame is not None and frame.f_code.co_name == "_evolve"
    thread.join(0.001)
assert seen > 1
"""


def test_the_worked_example(tmp_path):
    files = dict(re.findall(r"^```\w+\n# (\w+\.pyx?)\n(.*?)^```", MANUAL.read_text(), re.M | re.S))
    assert set(files) == {"poisson_rates.pyx", "setup.py", "analysis.py"}
    files["analysis.py"] += CHECK
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    build = [sys.executable, "setup.py", "build_ext", "--inplace"]
    for command, env in (build, plain), ([sys.executable, "analysis.py"], None):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
