"""Scripts and style sheets, which live in files of their own."""

from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "static"


@cache
def read(*names: str) -> str:
    """The files' text, joined. Scripts share one module, as there is no build step."""
    return "\n".join((_FOLDER / name).read_text(encoding="utf-8") for name in names)
