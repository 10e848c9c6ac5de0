import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "trials").is_dir():
        pytest.skip("../shared is absent: its trial files may not be copied into the project")
    return SHARED


@pytest.fixture(scope="session")
def require():
    """Skip for want of a program; in CI, fail."""

    def check(found, what):
        if not found:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
        return found

    return check


@pytest.fixture(scope="session")
def rscript(require):
    return require(shutil.which("Rscript"), "R")


@pytest.fixture(scope="session")
def rpact(rscript, require):
    return require(_has(rscript, "rpact"), "R's rpact")


@pytest.fixture(scope="session")
def survival(rscript, require):
    return require(_has(rscript, "survival"), "R's survival")


@pytest.fixture(scope="session")
def multcomp(rscript, require):
    return require(_has(rscript, "multcomp"), "R's multcomp")


def _has(rscript, package):
    found = subprocess.check_output([rscript, "-e", f"cat(system.file(package='{package}'))"])
    return found and rscript
