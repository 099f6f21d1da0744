"""The pieces of a self-contained HTML page. All text passes through html.escape."""

import base64
import html
import io
from typing import TYPE_CHECKING

import pandas as pd

from cpga._version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 500
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"  # no script, no network
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem } h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ddd }
img { width: 100%; height: auto } .wide { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums }
th, td { padding: 0.2rem 0.7rem; text-align: left; border-bottom: 1px solid #eee;
         white-space: nowrap }
pre { background: #f5f5f5; padding: 0.8rem; white-space: pre-wrap }
.warning { border-left: 4px solid #d55e00; padding-left: 0.8rem }
.note { color: #555; font-size: 0.9rem }
"""


def element(tag: str, text: str, kind: str = "") -> str:
    return f"<{tag}{f' class={kind}' if kind else ''}>{html.escape(text)}</{tag}>"


def table(frame: pd.DataFrame) -> str:
    return f"<div class=wide>{frame.to_html(index=False, border=0, max_rows=MOST_ROWS)}</div>"


def section(title: str, frame: pd.DataFrame, note: str = "") -> list[str]:
    parts = [element("h2", title), table(frame)]
    return [*parts, element("p", note, "note")] if note else parts


def picture(figure: "Figure", description: str) -> str:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=130, pil_kwargs={"compress_level": 3})
    source = f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"
    return f'<img alt="{html.escape(description)}" src="{source}">'


def document(title: str, body: list[str]) -> str:
    head = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        element("title", title),
        f"<style>{STYLE}</style>",
        element("h1", title),
    ]
    return "\n".join(
        [*head, *body, element("p", f"Made by cpga {__version__}.", "note"), "</html>\n"]
    )
