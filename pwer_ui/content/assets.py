"""Scripts and style sheets, which live in files of their own."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

_FOLDER = Path(__file__).parents[1] / "static"


@cache
def read(*names: str) -> str:
    """The files' text, joined. Scripts share one module, as there is no build step."""
    return "\n".join((_FOLDER / name).read_text(encoding="utf-8") for name in names)


def component(name: str, *scripts: str) -> Any:
    """The component in `name`.js, after the `scripts` that it needs."""
    js = read(*scripts, f"{name}.js")
    return st.components.v2.component(f"pwer_{name}", js=js, css=read("components.css"))
