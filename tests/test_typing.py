"""A type checker reads the public signatures."""

from mypy import api

SCRIPT = """\
import cpga

result: cpga.Result = cpga.analyze([1.0], change="slope", period=12, transform=None)
cpga.analyze([1.0], change="slop")
cpga.each({}, famly="count")
cpga.segment([1.0], ["1"], criterion="bic")
cpga.homogenize(None, adjust="ratios")
result.monitor([1.0], direction="upward")
"""


def test_mypy_catches_misspelt_options(tmp_path, monkeypatch, request):
    monkeypatch.chdir(request.config.rootpath)
    (tmp_path / "script.py").write_text(SCRIPT)
    report = api.run([str(tmp_path / "script.py"), "--follow-imports=silent"])[0]
    errors = [line.split(":")[1] for line in report.splitlines() if ": error:" in line]
    assert errors == ["4", "5", "6", "7", "8"], report
