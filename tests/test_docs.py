"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import cpga
from cpga._cli import main
from cpga._cli.arguments import parser

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "data/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.M | re.S)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, flags = {}, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for kind, text in BLOCK.findall(page.read_text()):
        if kind == "pycon":
            example, report = (
                doctest.DocTestParser().get_doctest(text, names, page.name, None, 0),
                [],
            )
            doctest.DocTestRunner(verbose=False, optionflags=flags).run(
                example, out=report.append, clear_globs=False
            )
            assert not report, "".join(report)
            names = example.globs
        else:
            command, _, expected = text.partition("\n")
            assert main(shlex.split(command.removeprefix("$ cpga"))) == 0
            printed = capsys.readouterr().out
            assert doctest.OutputChecker().check_output(expected, printed, flags), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_the_whole_public_surface():
    api = (ROOT / "docs/api.md").read_text()
    members = [name for name in dir(cpga.Result) if not name.startswith("_")]
    assert [name for name in cpga.__all__ + members if f"`{name}" not in api] == []
    assert set(re.findall(r"::: cpga.(\w+)", api)) == set(cpga.__all__) - {"__version__"}
    commands = parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for c in commands for action in c._actions[1:] for flag in action.option_strings}
    assert [flag for flag in flags if flag not in (ROOT / "docs/files.md").read_text()] == []
