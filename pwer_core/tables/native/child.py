"""The child process: caps itself, reads one file from its input, and answers on its output."""

import contextlib
import ctypes
import faulthandler
import importlib
import os
import pickle
import sys
import types
from pathlib import Path

ANSWER = b"\0the answer follows\0"  # Python may print as it starts, before `main` can prevent it
# Only these prove that the fault is the file's. By name, since importing them all takes time.
_DAMAGE = ("BadZipFile", "BadGzipFile", "LZMAError", "JSONDecodeError")


def _confine(megabytes: int, seconds: int) -> None:
    # Ends the process even inside native code, should the parent be gone.
    faulthandler.dump_traceback_later(seconds, exit=True)
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(0x8003)  # no crash report, which holds memory
        return
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        with contextlib.suppress(OSError):  # if a container runs out of memory, this goes first
            Path("/proc/self/oom_score_adj").write_text("1000")
        ctypes.CDLL(None).prctl(4, 0, 0, 0, 0)  # not dumpable: a piped core ignores the limit
        # The parent watches the memory in use. This stops one huge allocation at once, and
        # leaves room for addresses that libraries reserve and never touch.
        room = (2 * megabytes + 512) << 20
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > room:
            resource.setrlimit(resource.RLIMIT_AS, (room, hard))


def _enter(package: str) -> None:
    """Make `package` importable without running its parents, which load pandas and scipy."""
    folder = Path(__file__).parent
    while package:
        sys.modules[package] = module = types.ModuleType(package)
        module.__path__ = [str(folder)]
        package, folder = package.rpartition(".")[0], folder.parent


def main() -> None:
    """The arguments are the reader's module, the megabytes and the seconds."""
    reader, megabytes, seconds = sys.argv[1:]
    package = reader.rpartition(".")[0]
    _confine(int(megabytes), int(seconds))
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get into the answer
    _enter(package)
    sys.path[:] = pickle.load(sys.stdin.buffer)
    refusal = importlib.import_module(f"{package}.extract").Refusal
    request = pickle.load(sys.stdin.buffer)
    try:
        answer = importlib.import_module(reader).read(request)
    except refusal as error:
        answer = error
    except MemoryError:
        answer = MemoryError()
    except ModuleNotFoundError as error:
        answer = error
    except BaseException as error:  # noqa: BLE001 (a panic in Rust is no Exception)
        damaged = isinstance(error, EOFError) or type(error).__name__ in _DAMAGE
        answer = (EOFError if damaged else ValueError)(str(error) or type(error).__name__)
    output.write(ANSWER)
    pickle.dump(answer, output, protocol=5)
    output.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
