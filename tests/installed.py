"""A check of an installed cpga. Run it from outside the checkout."""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from statsmodels.datasets import nile

import cpga

home = Path(cpga.__file__).parent
assert "site-packages" in home.parts
assert all((home / name).exists() for name in ("py.typed", "kernel.pxd", "kernel.pyi"))
flow = nile.load_pandas().data.astype({"year": int}).set_index("year")["volume"]
assert cpga.detect(flow).labels.tolist() == [1898]
with tempfile.TemporaryDirectory() as folder:
    flow.to_csv(Path(folder, "nile.csv"))
    for program in [Path(sysconfig.get_path("scripts"), "cpga")], [sys.executable, "-m", "cpga"]:
        command = [*program, "detect", "nile.csv", "--csv", "-", "--plot", "nile.png"]
        assert b"28,1898,1899" in subprocess.check_output(command, cwd=folder)
print(f"The installed cpga {cpga.__version__} works.")
