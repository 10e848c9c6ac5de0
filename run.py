"""Start the calculator, or with `test` its tests, in a virtual environment of its own.

Further arguments go to Streamlit or to pytest. Only the standard library is needed.
"""

import subprocess
import sys
import venv
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def install(name: str) -> None:
    """Install a requirements file, unless this very file has been installed before."""
    wanted, stamp = (ROOT / name).read_bytes(), ENVIRONMENT / name
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing {name} into {ENVIRONMENT} ...", flush=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "-r", ROOT / name]):
        sys.exit(f"Installing {name} failed; see pip's message above. Then run this again.")
    stamp.write_bytes(wanted)


def main(arguments: "list[str]") -> int:
    """Prepare the environment, and run the app or the tests."""
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(f"Python 3.11 or later is needed. This is {sys.version.split()[0]}.")
    if not (PYTHON.exists() and (ENVIRONMENT / "requirements.txt").exists()):
        # Links, as `python -m venv` makes: a copied interpreter may not find its own library.
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=sys.platform != "win32")
    install("requirements.txt")
    command = ["streamlit", "run", "app.py", *arguments]
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        command = ["pytest", *arguments[1:]]
    try:
        return subprocess.call([PYTHON, "-m", *command], cwd=ROOT)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
