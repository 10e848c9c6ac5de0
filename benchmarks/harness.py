"""A server and a browser on loopback, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from playwright.sync_api import Browser, sync_playwright

from pwer_core.plans import formats
from pwer_core.plans.plan import Plan
from pwer_core.plans.setup import Setup
from pwer_ui.content.examples.presets import plan_of

ROOT = Path(__file__).resolve().parent.parent
BIOMARKERS = {
    2: (0.4, 0.6),
    3: (0.3, 0.5, 0.7),
    5: (0.2, 0.7, 0.9, 0.3, 0.1),
    8: (0.45, 0.2, 0.8, 0.65, 0.3, 0.7, 0.3, 0.9),
    12: (0.45, 0.2, 0.8, 0.65, 0.3, 0.7, 0.3, 0.9, 0.15, 0.5, 0.6, 0.35),
}
STREAMLIT = (sys.executable, "-m", "streamlit", "run")


def biomarker_plan(chances: Sequence[float]) -> Plan:
    """Independent biomarkers called A, B, C..."""
    return plan_of(dict(zip("ABCDEFGHIJKL", chances, strict=False)), "biomarkers")


def query(plan: Plan) -> str:
    """The query string that opens a plan."""
    return f"design={formats.to_link(Setup(plan))}"


@dataclass(frozen=True)
class Server:
    """A running app."""

    port: int
    pid: int

    @property
    def url(self) -> str:
        """Its address."""
        return f"http://localhost:{self.port}"


def free_port() -> int:
    """A port on loopback that nothing listens on."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_for(port: int) -> None:
    """Return once something listens on this port of loopback."""
    for _ in range(6000):
        try:
            socket.create_connection(("localhost", port), timeout=5).close()
            return
        except OSError:
            time.sleep(0.02)
    raise RuntimeError("The server did not start.")


@contextmanager
def serve(
    command: Sequence[str] = (*STREAMLIT, "app.py"),
    *,
    port: int | None = None,
    base: str = "",
    cwd: Path = ROOT,
    log: IO[bytes] | None = None,
) -> Iterator[Server]:
    """Start a fresh server, and wait until it answers."""
    port = port or free_port()
    flags = ["--server.port", str(port), "--server.headless", "true", "--server.baseUrlPath", base]
    process = subprocess.Popen(
        [*command, *flags], cwd=cwd, stdout=log or subprocess.DEVNULL, stderr=log
    )
    server = Server(port, process.pid)
    try:
        wait_for(port)
        yield server
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def find_chromium() -> str | None:
    """The system's Chromium: $CHROMIUM, or the first on the path. The shell has less to draw."""
    first = os.environ.get("CHROMIUM", "chromium-headless-shell")
    names = (first, "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    """A headless browser."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        try:
            yield browser
        finally:
            browser.close()
