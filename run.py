"""Start the calculator, or with `test` its tests, in a virtual environment of its own.

Further arguments go to Streamlit or to pytest. Only the standard library is needed.
"""

import subprocess
import sys
import venv
from pathlib import Path

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 15)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def install(name: str) -> None:
    """Install a requirements file, unless this very file has been installed before."""
    wanted, stamp = (ROOT / name).read_bytes(), ENVIRONMENT / name
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing {name} into {ENVIRONMENT} ...", flush=True)
    # Without a wheel pip would compile scipy, which takes long and fails on most computers.
    options = ["--quiet", "--only-binary", ":all:"]
    if subprocess.call([PYTHON, "-m", "pip", "install", *options, "-r", ROOT / name]):
        sys.exit(
            f"Installing {name} failed; see pip's message above. If it found no matching"
            " distribution, check the network, and use a standard 64-bit Python or Docker"
            " (docs/hosting.md). Then run this again."
        )
    stamp.write_bytes(wanted)


def main(arguments: "list[str]") -> int:
    """Prepare the environment, and run the app or the tests."""
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        oldest, newest = (f"{major}.{minor}" for major, minor in (OLDEST_PYTHON, NEWEST_PYTHON))
        sys.exit(
            f"Python {oldest} to {newest} is needed, and this is {sys.version.split()[0]}."
            f" Install one from python.org, and run `python{newest} run.py`"
            f" (on Windows, `py -{newest} run.py`)."
        )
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
