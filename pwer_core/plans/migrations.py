"""From each version of the design file to the next.

A step gets the `setup` of a file as plain JSON values, which may be damaged, and changes it in
place. It writes out whatever a new default would otherwise change.
"""

from collections.abc import Callable, Iterator
from typing import Any

Json = dict[str, Any]


def plans(setup: Json) -> Iterator[Json]:
    """The present plan, that of the looks held, and the pinned ones, unless they are damaged."""
    pinned = setup.get("pinned")
    for holder in (setup, setup.get("monitoring"), *(pinned if isinstance(pinned, list) else ())):
        if isinstance(holder, dict) and isinstance(holder.get("plan"), dict):
            yield holder["plan"]


def _keep_textbook_formulas(setup: Json) -> None:
    """Version 1 sized trials by the textbooks' formulas alone."""
    for plan in plans(setup):
        if isinstance(sizing := plan.setdefault("sizing", {}), dict):
            sizing["textbook"] = True


def _keep_the_trigger(setup: Json) -> None:
    """Version 2 timed the looks of a calendar as if no stratum closed."""
    for plan in plans(setup):
        calendar = plan.get("calendar")
        if isinstance(calendar, dict) and calendar.get("used"):
            calendar.setdefault("relay", False)


# The first step leads from version 1 to version 2. Steps are only ever added.
STEPS: list[Callable[[Json], None]] = [_keep_textbook_formulas, _keep_the_trigger]


def latest() -> int:
    """The version that this installation writes."""
    return len(STEPS) + 1


def upgrade(setup: Json, version: int) -> None:
    """Bring a set-up of this version to the latest."""
    for step in STEPS[version - 1 :]:
        step(setup)
