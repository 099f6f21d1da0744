"""The HTML pages, as a real browser builds them."""

import html
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

import cpga
from reference import noise, steps

HOSTILE = '</title><script>document.title = "ran"</script><img src=x> $a$'
Y = noise(120, 0) + steps(120, [50], [0, 6])
ANSWERS = {
    "series": lambda: cpga.analyze(pd.Series(Y, [f"<b>{k}" for k in range(120)], name=HOSTILE)),
    "frame": lambda: cpga.detect(pd.DataFrame({HOSTILE: Y, "b": noise(120, 1)})),
    "each": lambda: cpga.each({HOSTILE: Y, "<b>": [1.0]}),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_users_text_stays_text(name, tmp_path):
    browser = shutil.which("chromium")
    if browser is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    ANSWERS[name]().to_html(tmp_path / "page.html")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    command = [browser, *flags, (tmp_path / "page.html").as_uri()]
    page = subprocess.run(command, capture_output=True, text=True, timeout=90, env=plain).stdout
    assert "&lt;script&gt;" in page and "<script" not in page and "<b>" not in page
    assert page.count("<img") == page.count('src="data:image/png') > 0


def test_the_page_gives_the_call_that_fits_the_model(tmp_path):
    y = Y + 30 * (pd.RangeIndex(120) == 9)
    result = cpga.analyze(y)
    result.to_html(tmp_path / "page.html")
    call = html.unescape(re.findall(r"<pre>(.*)</pre>", (tmp_path / "page.html").read_text())[-1])
    assert eval(call).score == result.score and "outliers=True" in call


def test_a_huge_outlier_does_not_squash_the_plot():
    y = cpga.ts_sim(200, changepoints=[90], shifts=[5], seed=0)
    y[30] = 9999
    ax = cpga.analyze(y).plot()
    assert ax.get_ylim()[1] < 30 and any(line.get_marker() == "^" for line in ax.lines)
