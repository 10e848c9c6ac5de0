"""Runs a native reader in a process of its own, so that no file can take the caller down.

A plain subprocess needs no `__main__` guard, as multiprocessing would. File and table travel
through pipes. Memory and time are watched from here, which works alike on every system.
"""

import contextlib
import io
import os
import pickle
import subprocess
import sys
import threading
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import psutil

from pwer_core.errors import InputError, quoted
from pwer_core.limits import limit
from pwer_core.tables.native import child
from pwer_core.tables.native.extract import Extract, Refusal, Request
from pwer_core.tables.native.formats import Format

_ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "RUST_BACKTRACE": "0",
}
_REMEDY = "Save the one table as CSV."
_GRACE = 5  # seconds past the limit at which a reader that nobody watches ends itself
_turns = threading.Condition()
_running = 0


class Busy(InputError):
    """No fault of the file: other files took every turn."""


def run(kind: Format, request: Request) -> Extract:
    """What the format's reader gives, within the caps."""
    megabytes, seconds = limit("MAX_READER_MB"), limit("MAX_READER_SECONDS")
    cpu_seconds = float("inf")
    if kind.reader == "workbook":
        # Several times what an honest workbook of this size needs: a small one fails quickly.
        size = _workbook_megabytes(request.content)
        megabytes, cpu_seconds = min(megabytes, int(320 + 150 * size)), 3 + 5 * size
    module = f"{child.__package__}.{kind.reader}"
    # -P keeps the script's folder off the path, where its modules would hide others.
    command = [sys.executable, "-P", child.__file__, module, str(megabytes), str(seconds + _GRACE)]
    message = pickle.dumps([path for path in sys.path if path]) + pickle.dumps(request)
    done = threading.Event()
    with (
        _turn(seconds),
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # a crash may quote the data
            env=os.environ | _ONE_THREAD,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process,
        ThreadPoolExecutor(1) as thread,
    ):
        watch = thread.submit(_watch, process, done, megabytes, seconds, cpu_seconds)
        try:
            output = process.communicate(message)[0].partition(child.ANSWER)[2]
        finally:
            done.set()
            process.kill()
    if excess := watch.result():
        raise InputError(f"Reading the file takes more than {excess}, the limit for it. {_REMEDY}")
    answer = pickle.loads(output) if output and process.returncode == 0 else None
    if isinstance(answer, Extract):
        return answer
    if isinstance(answer, Refusal):
        raise InputError(str(answer))
    if isinstance(answer, ImportError):
        raise answer
    if isinstance(answer, EOFError):
        raise InputError(f"The file is damaged or cut short ({quoted(answer)}). Export it again.")
    if isinstance(answer, ValueError):
        raise InputError(
            f"The {kind.kind} could not be read ({quoted(answer)}). It may use a feature that this "
            f"reader lacks, or be incomplete. {_REMEDY}"
        )
    doubt = "Reading the file takes" if answer else "The reader crashed. The file may take"
    raise InputError(f"{doubt} more than {megabytes:,} MB of memory. {_REMEDY}")


def _workbook_megabytes(content: bytes) -> float:
    """Its size, where that tells the work. Sheets of like rows pack far better than most."""
    size = float(len(content))
    if size < 4 << 20:  # larger ones have room enough, and may have a long list of members
        with contextlib.suppress(Exception):  # the reader will say what is wrong with it
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            size = max(size, sum(member.file_size for member in members) / 40)
    return size / 2**20


@contextlib.contextmanager
def _turn(seconds: int) -> Iterator[None]:
    global _running
    with _turns:
        if not _turns.wait_for(lambda: _running < limit("MAX_READERS"), seconds):
            raise Busy("Too many files are being read at once. Try again in a minute.")
        _running += 1
    try:
        yield
    finally:
        with _turns:
            _running -= 1
            _turns.notify_all()


def _watch(
    process: "subprocess.Popen[bytes]",
    done: threading.Event,
    megabytes: int,
    seconds: int,
    cpu_seconds: float,
) -> str | None:
    """End the process once it passes a cap, and say which."""
    deadline = time.monotonic() + seconds
    while not done.wait(0.02):
        memory, cpu = _usage(process.pid)
        if memory > megabytes << 20:
            excess = f"{megabytes:,} MB of memory"
        elif cpu > cpu_seconds or time.monotonic() > deadline:
            excess = f"{min(seconds, cpu_seconds):.0f} s"
        else:
            continue
        process.kill()
        return excess
    return None


def _usage(pid: int) -> tuple[int, float]:
    """Bytes in use, and seconds of computing."""
    try:
        family = [psutil.Process(pid)]
        if sys.platform == "win32":  # there, a venv's python.exe only launches the real one
            family += family[0].children()
        memory = sum(member.memory_info().rss for member in family)
        return memory, sum(member.cpu_times().user for member in family)
    except psutil.Error:
        return 0, 0.0
