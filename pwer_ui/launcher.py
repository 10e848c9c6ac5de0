"""The `pwer-app` command."""

import sys
from pathlib import Path

from streamlit.web import cli


def main() -> None:
    """Start the app, passing the arguments on to `streamlit run`."""
    package = Path(__file__).resolve().parent
    # A wheel carries the pages inside the package; a checkout has them beside it.
    site = package / "site" if (package / "site").is_dir() else package.parent
    cli.main(["run", str(site / "app.py"), *sys.argv[1:]], prog_name="streamlit")
