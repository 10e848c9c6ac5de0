"""Thirty visitors, a simulation and a stream of downloads on one server, over loopback.

Run with `python -m benchmarks.classroom [seconds] [runs] [--visitors N]`. It fails on an error, a
foreign value or a lost download.
"""

import argparse
import asyncio
import json
import math
import os
import random
import time
from itertools import cycle, islice
from typing import Any

import numpy as np
import psutil

import pwer_core as pw
from benchmarks import harness
from benchmarks.visitor import arrive, fetch

_VISITORS, _PAUSE = 30, 3.0
_SECONDS_A_DOWNLOAD = 5.0
_SLOW_LINES = (0.15, 1.0, 3.0)  # seconds between a click and the request for the file

Steps = list[tuple[list[float], str]]


def script(number: int, changes: int) -> Steps:
    """A visitor's designs, of two to five biomarkers, each with the number that it must show."""
    draw = random.Random(number)
    chances, steps = [round(draw.uniform(0.1, 0.9), 3) for _ in range(2 + number % 4)], []
    for _ in range(changes + 1):
        chances = [round(draw.uniform(0.1, 0.9), 3), *chances[1:]]
        value = pw.critical_values(harness.biomarker_plan(chances).design()).iloc[0]
        steps.append((chances, f"chosen'>{math.ceil(value * 1e4) / 1e4:.4f}<"))
    return steps


async def visit(server: harness.Server, steps: Steps, delay: float, pause: float) -> list[float]:
    """Move a slider of the editor again and again; returns the response times."""
    await asyncio.sleep(delay)
    times = []
    async with arrive(server, query=harness.query(harness.biomarker_plan(steps[0][0]))) as visitor:
        editor = next(c.id for c in visitor.find("bidi_component") if c.id.endswith("editor"))
        begun = time.perf_counter()
        done = time.time_ns() // 1_000_000  # the editor numbers its requests from the clock
        for number, (chances, expected) in enumerate(steps[1:], 1):
            # People are no metronomes: without jitter, the luck of the start would decide.
            due = begun + pause * (number + random.uniform(-0.3, 0.3))
            await asyncio.sleep(due - time.perf_counter())
            action = {"id": done + number, "kind": "slide", "mask": 1, "value": chances[0]}
            start = time.perf_counter()
            await visitor.rerun({"id": editor, "json_value": json.dumps({"queue": [action]})})
            times.append(time.perf_counter() - start)
            if not any(expected in html.body for html in visitor.find("html")):
                raise RuntimeError("A visitor was shown a value that is not theirs.")
    return times


async def simulate(server: harness.Server, seconds: float) -> None:
    """Keep one long simulation running, and follow it as the page does."""
    async with arrive(server, "simulations") as visitor:
        study = next(group for group in visitor.find("button_group") if group.label == "Study")
        chosen = {"id": study.id, "string_array_value": {"data": [study.options[1].content]}}
        await visitor.rerun(chosen)
        runs = next(field for field in visitor.find("text_input") if field.label == "Runs")
        counts = next(group for group in visitor.find("button_group") if "Popul" in group.label)
        button = next(each for each in visitor.find("button") if "these" in each.label)
        settings: list[dict[str, Any]] = [
            chosen,
            {"id": runs.id, "string_value": "50000"},
            {"id": counts.id, "string_array_value": {"data": ["8"]}},
        ]
        await visitor.rerun(*settings, {"id": button.id, "trigger_value": True})
        for _ in range(int(seconds / 2)):
            await asyncio.sleep(2)
            await visitor.rerun(*settings)
            if not visitor.find("progress"):
                raise RuntimeError("The simulation was not running throughout.")


async def download(server: harness.Server, seconds: float) -> list[bool]:
    """Fetch a report or a script every few seconds; returns whether each arrived."""
    plan, arrived = harness.biomarker_plan(harness.BIOMARKERS[3]), []
    value = f"{pw.critical_values(plan.design()).iloc[0]:.6f}"[:5].encode()
    turns = zip(cycle(("Report (HTML)", "R script")), cycle(_SLOW_LINES))
    async with arrive(server, query=harness.query(plan)) as visitor:
        await visitor.open_tab("Report and scripts")
        for label, delay in islice(turns, max(int(seconds / _SECONDS_A_DOWNLOAD), 1)):
            path = await visitor.click(visitor.button(label))
            await asyncio.sleep(delay)
            arrived.append(value in (await asyncio.to_thread(fetch, server, path) or b""))
            await asyncio.sleep(_SECONDS_A_DOWNLOAD - delay)
    return arrived


async def watch_memory(server: harness.Server, seconds: float) -> float:
    """The most resident megabytes of the server and its workers together."""
    process, readings = psutil.Process(server.pid), []
    for _ in range(24):
        await asyncio.sleep(seconds / 24)
        family = [process, *process.children(recursive=True)]
        readings.append(sum(each.memory_info().rss for each in family) / 1e6)
    return float(max(readings))


def _processor_seconds(server: harness.Server) -> float:
    return float(sum(psutil.Process(server.pid).cpu_times()[:2]))


async def lesson(server: harness.Server, scripts: list[Steps], seconds: float) -> dict[str, float]:
    """A lone visitor with the same kinds of design, then the class."""
    await visit(server, scripts[1][:4], 0, 0.1)
    before = _processor_seconds(server)
    alone = [t for steps in scripts[:8] for t in await visit(server, steps[:13], 0, 0.5)]
    cost = (_processor_seconds(server) - before) / (len(alone) + len(scripts[:8]))
    visits = (visit(server, steps, random.uniform(0, _PAUSE), _PAUSE) for steps in scripts)
    times, _, arrived, memory = await asyncio.gather(
        asyncio.gather(*visits),
        simulate(server, seconds),
        download(server, seconds),
        watch_memory(server, seconds),
    )
    lone, crowd = (np.percentile(t, (50, 95)) * 1e3 for t in (alone, np.concatenate(times)))
    print(
        f"{sum(map(len, times))} responses, all correct; {sum(arrived)} of {len(arrived)} "
        f"downloads arrived; 95th percentile {crowd[1] / lone[1]:.1f}× a lone visitor's",
        flush=True,
    )
    if not all(arrived):
        raise RuntimeError("A download was lost.")
    return {
        "lone visitor, processor time a page (ms)": cost * 1e3,
        "lone visitor, median (ms)": lone[0],
        "lone visitor, 95th percentile (ms)": lone[1],
        f"{len(scripts)} visitors, median (ms)": crowd[0],
        f"{len(scripts)} visitors, 95th percentile (ms)": crowd[1],
        "ratio of the 95th percentiles": crowd[1] / lone[1],
        "most memory (MB)": memory,
    }


def main() -> None:
    """Each run has a fresh server."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", nargs="?", type=int, default=120)
    parser.add_argument("runs", nargs="?", type=int, default=3)
    parser.add_argument("--visitors", type=int, default=_VISITORS)
    asked = parser.parse_args()
    if not (2 * _PAUSE <= asked.seconds <= 600 and asked.runs > 0 and asked.visitors >= 8):
        parser.error(f"Give {2 * _PAUSE:.0f} to 600 seconds, a run and eight visitors.")
    # The simulation has to outlast the class, however fast or slow the machine is.
    os.environ["PWER_MAX_SIMULATION_SECONDS"] = "100000"
    random.seed(1)
    scripts = [script(number, int(asked.seconds / _PAUSE)) for number in range(asked.visitors)]
    runs = []
    for _ in range(asked.runs):
        with harness.serve() as server:
            runs.append(asyncio.run(lesson(server, scripts, asked.seconds)))
    print(f"\nMedian and range of {len(runs)} runs")
    for name in runs[0]:
        low, middle, high = np.percentile([run[name] for run in runs], (0, 50, 100))
        print(f"{name}: {middle:.1f} ({low:.1f} to {high:.1f})")


if __name__ == "__main__":
    main()
