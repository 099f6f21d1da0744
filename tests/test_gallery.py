"""The gallery's examples run and draw. With DRAW_GALLERY=1 their pictures are written again."""

import os
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"^```python\n(.*?)^```\s+!\[.*?\]\(pictures/(\w+)\.png\)", re.M | re.S)
EXAMPLES = {name: code for code, name in EXAMPLE.findall((ROOT / "docs/gallery.md").read_text())}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    for path in re.findall(r'"(data/raw/.*?)"', EXAMPLES[name]):
        if not Path(path).exists():
            pytest.skip(f"the gallery's example {name!r} needs {path}: run `make gallery`")
    exec(EXAMPLES[name], {})
    assert plt.gcf().axes[0].has_data()
    if os.environ.get("DRAW_GALLERY"):
        plt.savefig(f"docs/pictures/{name}.png", dpi=90)
