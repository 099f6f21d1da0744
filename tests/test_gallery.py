"""The gallery's examples print what the page shows, and draw. DRAW_GALLERY=1 rewrites both."""

import os
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/gallery.md"
EXAMPLE = re.compile(
    r"^```python\n(?P<code>.*?)^```\s+```text\n(?P<printed>.*?)^```\s+"
    r"!\[.*?\]\(pictures/(?P<name>\w+)\.png\)",
    re.M | re.S,
)
NUMBER = re.compile(r"-?\d+\.\d+")


def examples():
    return {found["name"]: found for found in EXAMPLE.finditer(PAGE.read_text())}


def words_and_decimals(text):
    """The last digit of a decimal may differ between machines. Dates and counts may not."""
    return NUMBER.sub("#", text).split(), [float(number) for number in NUMBER.findall(text)]


def test_every_example_shows_what_it_prints():
    assert len(examples()) == PAGE.read_text().count("```python")


@pytest.mark.parametrize("name", examples())
def test_example(name, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    example = examples()[name]
    for path in re.findall(r'"(data/raw/.*?)"', example["code"]):
        if not Path(path).exists():
            pytest.skip(f"the gallery's example {name!r} needs {path}: run `make gallery`")
    exec(example["code"], {})
    printed = "".join(line.rstrip() + "\n" for line in capsys.readouterr().out.splitlines())
    if os.environ.get("DRAW_GALLERY"):
        plt.savefig(f"docs/pictures/{name}.png", dpi=90)
        start, end = example.span("printed")
        PAGE.write_text(example.string[:start] + printed + example.string[end:])
    words, decimals = words_and_decimals(examples()[name]["printed"])
    assert words_and_decimals(printed) == (words, pytest.approx(decimals, rel=0.02, abs=0.03))
    assert any(ax.has_data() and ax.get_ylabel() for ax in plt.gcf().axes)
