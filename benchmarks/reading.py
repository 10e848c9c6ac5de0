"""Reading and analysing 10,000 and 100,000 patients, against pandas reading the same file.

Run with `python -m benchmarks.reading`.
"""

import io
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import psutil

import pwer_core as pw
from pwer_core.analysis.example import synthetic_sepsis_trial


def _ours(content: bytes) -> None:
    frame = pw.read_table(content)
    populations = {"A": frame.lactate > 2, "B": frame.crp > 128}
    pw.analyze(frame, "sofa", "arm", "monotherapy", "combination", populations)


def _pandas(kind: str, content: bytes) -> None:
    read = pd.read_csv if kind == "csv" else partial(pd.read_excel, engine="calamine")
    read(io.BytesIO(content))


def _cost(work: Callable[[bytes], None], warm_up: bytes, content: bytes) -> tuple[float, float]:
    """Seconds, and the peak growth of the process in megabytes."""
    work(warm_up)
    process = psutil.Process()
    before = peak = process.memory_info().rss
    start = time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(work, content)
        while not running.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.002)
        running.result()
    return time.perf_counter() - start, (peak - before) / 1e6


def _file(kind: str, patients: int) -> bytes:
    frame, output = synthetic_sepsis_trial(patients), io.BytesIO()
    frame[[f"x{n}" for n in range(15)]] = np.random.default_rng(1).random((patients, 15)).round(4)
    (frame.to_csv if kind == "csv" else partial(frame.to_excel, engine="xlsxwriter"))(
        output, index=False
    )
    return output.getvalue()


def main() -> None:
    """Each measurement has a process of its own."""
    for kind in ("csv", "xlsx"):
        for patients in (10_000, 100_000):
            files = _file(kind, 200), _file(kind, patients)
            with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
                seconds, memory = pool.apply(_cost, (_ours, *files))
                peer, _ = pool.apply(_cost, (partial(_pandas, kind), *files))
            print(
                f"{kind}, {patients:,} patients, 20 columns: {seconds:.2f} s and {memory:.0f} MB; "
                f"{seconds / peer:.1f}× pandas' bare read"
            )


if __name__ == "__main__":
    main()
