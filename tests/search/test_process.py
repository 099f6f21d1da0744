"""What can only be seen from outside a process."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cpga

SERIES = "import cpga; y = cpga.ts_sim(3000, ar=[0.5], ma=[0.5], seed=1)\n"
ENDLESS = "patience=10**9, max_generations=10**11"


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


@pytest.mark.parametrize(
    "call",
    [
        f"cpga.cptga(cpga.AR1Objective(y), {ENDLESS}, progress=True)",
        f"cpga.binary_ga(cpga.AR1Objective(y), n_islands=4, n_jobs=2, {ENDLESS}, progress=True)",
        "cpga.cptgaisl(cpga.ARMAObjective(y, ar=(0, 3), ma=(0, 3)), operators='paper', n_jobs=2,"
        f" migration_interval=10**9, {ENDLESS}, progress=True)",
    ],
)
def test_ctrl_c_stops_an_endless_search_and_its_threads(call):
    code = f"""{SERIES}
import signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    {call}
except KeyboardInterrupt:
    for thread in threading.enumerate():
        if thread is not threading.main_thread() and "tqdm" not in type(thread).__module__:
            thread.join()
    print("stopped")
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        try:
            process.stderr.read(4)  # the bar is up
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == b"stopped\n"
        finally:
            process.kill()


def test_the_bar_needs_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr("cpga._progress.DELAY", 0)
    objective = cpga.CustomObjective(lambda tau, _: time.sleep(0.01) or len(tau), 50)
    cpga.cptga(objective, pop_size=50, patience=5)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    cpga.cptga(objective, pop_size=50, patience=5)
    assert "cpga" in capsys.readouterr().err


def test_detect_loads_no_heavy_library():
    code = f"{SERIES}import sys; cpga.detect(y).summary(); print(*sys.modules)"
    loaded = python(code, check=True).stdout.split()
    assert "cpga" in loaded and not {"matplotlib", "statsmodels", "snakemake"} & set(loaded)


@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan holds freed memory")
def test_memory_is_flat_over_ten_thousand_searches():
    code = """
import cpga, psutil
y = cpga.ts_sim(100, changepoints=[40], shifts=[5], ar=[0.3], seed=1)
for i in range(11_000):
    if i == 1000:
        start = psutil.Process().memory_info().rss
    objective = cpga.ARMAObjective(y, ar=1, ma=i % 50 == 0 and 1 or 0)
    search = cpga.cptgaisl if i % 2 else cpga.cptga
    operators = "paper" if i % 8 > 1 else "refined"
    search(objective, operators=operators, pop_size=10, patience=1, seed=i)
print(psutil.Process().memory_info().rss - start)
"""
    assert int(python(code, check=True).stdout) < 1_000_000


def test_an_unbuilt_source_folder_explains_itself(tmp_path):
    unbuilt = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(cpga.__file__).parent, tmp_path / "cpga", ignore=unbuilt)
    # An editable install would supply the compiled modules by a finder of its own.
    code = "import sys; sys.meta_path = [f for f in sys.meta_path if 'edit' not in repr(f)]"
    assert "shadows the installed build" in python(f"{code}; import cpga", cwd=tmp_path).stderr
