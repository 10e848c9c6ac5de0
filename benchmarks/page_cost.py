"""The server's processor time for a page, over that for a bare page in the same run.

Run with `python -m benchmarks.page_cost`. It fails if a page has passed its ceiling.
"""

import asyncio
import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import psutil

from benchmarks import harness
from benchmarks.visitor import Visitor, arrive

_ROUNDS, _MOVES = 7, 20
# About a fifth over what docs/performance.md records. Lower one when its page gets cheaper.
_CEILINGS = {
    ("design", 2): 3.7,
    ("design", 3): 5.2,
    ("design", 5): 5.3,
    ("sample_size", 3): 7.6,
}

Move = Callable[[Visitor, float], dict[str, Any]]


def _bare(visitor: Visitor, alpha: float) -> dict[str, Any]:
    return {"id": visitor.find("slider")[0].id, "double_array_value": {"data": [alpha]}}


def _ours(visitor: Visitor, alpha: float) -> dict[str, Any]:
    levels = next(each.id for each in visitor.find("bidi_component") if each.id.endswith("levels"))
    request = {"id": time.time_ns() // 1_000_000, "kind": "slide", "field": "alpha", "value": alpha}
    return {"id": levels, "json_value": json.dumps({"queue": [request]})}


async def _seconds(server: harness.Server, move: Move, page: str = "", query: str = "") -> float:
    """For one move of α, each to a new value."""
    process, shown = psutil.Process(server.pid), set()
    async with arrive(server, page, query) as visitor:
        before = sum(process.cpu_times()[:2])
        for step in range(_MOVES):
            await visitor.rerun(move(visitor, 0.01 + 0.0005 * step))
            shown.add(visitor.find("plotly_chart")[-1].spec)
        if len(shown) < _MOVES:
            raise RuntimeError("A chart did not follow the slider.")
        return float(sum(process.cpu_times()[:2]) - before) / _MOVES


def main() -> None:
    """The two servers take turns, so that a busy spell slows both."""
    risen = False
    with (
        harness.serve() as app,
        harness.serve((*harness.STREAMLIT, "benchmarks/bare_page.py")) as bare,
    ):
        for (page, count), ceiling in _CEILINGS.items():
            query = harness.query(harness.biomarker_plan(harness.BIOMARKERS[8][:count]))
            rounds = [
                (asyncio.run(_seconds(app, _ours, page, query)), asyncio.run(_seconds(bare, _bare)))
                for _ in range(1 + _ROUNDS)
            ]
            ours, peer = np.median(rounds[1:], axis=0)  # the first round loads the code
            risen |= ours / peer > ceiling
            took = f"{ours * 1e3:.0f} ms, {ours / peer:.1f}×"
            print(f"{page}, {count} populations: {took} (at most {ceiling}×)")
    if risen:
        sys.exit("A page takes more processor time than its ceiling allows.")


if __name__ == "__main__":
    main()
