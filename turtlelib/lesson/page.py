"""All that a lesson adds to JupyterLab's page. The style sheets and scripts are in `_static`.

A script is always part of a widget, so it is never saved in a notebook.
"""

import html
import re
from pathlib import Path

from turtlelib.drawing import style


def _read(name: str) -> str:
    """A style sheet or script on one line, without its comments."""
    text = (Path(__file__).parent / "_static" / name).read_text("utf-8")
    return " ".join(re.sub(r"(?s:/\*.*?\*/)|^\s*//.*", "", text, flags=re.M).split())


def _with_scripts(rules: str, *scripts: str) -> str:
    """Style rules, and scripts that run once when they arrive. A widget's <script> would never run."""
    code = " ".join(["this.onload = null;", *map(_read, scripts)])
    return f'<style onload="{html.escape(code)}">{rules}</style>'


_WIDTH = f".turtle-panel {{ --turtle-width: {style.WIDTH}px; }}"
CSS = _with_scripts(_WIDTH + _read("panel.css"), "typing.js", "sliding.js", "run_all.js")
_SIZE_GUARD = '<span class="turtle-refusal"></span>' + _with_scripts(_read("upload.css"), "upload.js")

_STILL_RULES = _read("still.css")
# A sanitised export prints <style> as text, so it lies in a box that Jupyter's own style sheet hides.
# JupyterLab drops the rules from a notebook that it does not trust, but then it runs no widget either.
_STILL_STYLE = f'<div class="lm-Widget lm-mod-hidden"><style>{_STILL_RULES}</style></div>'
