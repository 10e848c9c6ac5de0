"""The server's processor time for a page, over that for a bare page in the same run.

Run with `python -m benchmarks.page_cost`. It fails if a page has passed its ceiling.
"""

import asyncio
import json
import sys
import time
from typing import Any

import numpy as np
import psutil

from benchmarks import harness
from benchmarks.visitor import Visitor, arrive

_ROUNDS, _WARM_UP, _MOVES = 4, 10, 80
# About a fifth over what docs/performance.md records. Lower one when its page gets cheaper.
_CEILINGS = {
    ("design", 2): 3.2,
    ("design", 3): 4.0,
    ("design", 5): 4.3,
    ("sample_size", 3): 6.0,
}


def _bare(visitor: Visitor, alpha: float) -> dict[str, Any]:
    return {"id": visitor.find("slider")[0].id, "double_array_value": {"data": [alpha]}}


def _ours(visitor: Visitor, alpha: float) -> dict[str, Any]:
    levels = next(each.id for each in visitor.find("bidi_component") if each.id.endswith("levels"))
    request = {"id": time.time_ns() // 1_000_000, "kind": "slide", "field": "alpha", "value": alpha}
    return {"id": levels, "json_value": json.dumps({"queue": [request]})}


async def _seconds(app: harness.Server, bare: harness.Server, page: str, query: str) -> list[float]:
    """Each server's, for one move of α. They alternate, so that both meet a slow spell."""
    processes, shown = [psutil.Process(each.pid) for each in (app, bare)], set()
    async with arrive(app, page, query) as ours, arrive(bare, "", "") as peer:
        for step in range(-_WARM_UP, _MOVES):
            if step == 0:
                before = [sum(each.cpu_times()[:2]) for each in processes]
            for visitor, move in (ours, _ours), (peer, _bare):
                await visitor.rerun(move(visitor, 0.01 + 0.0005 * step))
                shown.add(visitor.find("plotly_chart")[-1].spec)
        after = [sum(each.cpu_times()[:2]) for each in processes]
    if len(shown) < 2 * (_WARM_UP + _MOVES):
        raise RuntimeError("A chart did not follow the slider.")
    return [(end - start) / _MOVES for start, end in zip(before, after, strict=True)]


def main() -> None:
    """Print each page's ratio."""
    risen = False
    with (
        harness.serve() as app,
        harness.serve((*harness.STREAMLIT, "benchmarks/bare_page.py")) as bare,
    ):
        for (page, count), ceiling in _CEILINGS.items():
            query = harness.query(harness.biomarker_plan(harness.BIOMARKERS[8][:count]))
            rounds = [asyncio.run(_seconds(app, bare, page, query)) for _ in range(_ROUNDS)]
            ours, peer = np.mean(rounds, axis=0)
            risen |= ours / peer > ceiling
            took = f"{ours * 1e3:.0f} ms, {ours / peer:.1f}×"
            print(f"{page}, {count} populations: {took} (at most {ceiling}×)")
    if risen:
        sys.exit("A page takes more processor time than its ceiling allows.")


if __name__ == "__main__":
    main()
