"""The parts of a plan that go stratum by stratum: effects, the calendar, and the simulation."""

from collections.abc import Mapping
from typing import Literal

from msgspec.structs import replace

from pwer_core import errors
from pwer_core.errors import InputError, quoted
from pwer_core.planning.calendar import Calendar
from pwer_core.plans.entry import Stored
from pwer_core.plans.sizing import Assumed

MAX_SCENARIOS = 6  # the columns that a table holds side by side
MAX_RUNS = 200_000  # on a shared server; a rate of 0.025 then has an error of 0.00035


class Stratum(Stored, frozen=True):
    """What is set for one stratum; `what_if` is the effect in the user's own scenario.

    A `median` of None is the calendar's, and a `true_share` of None is the planned one.
    """

    populations: tuple[str, ...]
    planned: Assumed = Assumed()
    what_if: Assumed = Assumed()
    median: float | None = None
    true_share: float | None = None

    def check(self) -> None:
        """Refuse a value that could never be used."""
        name = f"stratum {quoted('&'.join(self.populations))}"
        self.planned.check(name)
        self.what_if.check(name)
        for value, what in (self.median, "median"), (self.true_share, "true share"):
            if value is not None:
                errors.positive(value, f"The {what} of {name}")


class Timing(Stored, frozen=True):
    """The arguments of `Calendar`, which count if it is `used`."""

    used: bool = False
    median: float = 12.0
    accrual: float = 24.0
    follow_up: float = 12.0
    ramp_up: float = 0.0
    lost: float = 0.0
    trigger: str | None = None
    pace: tuple[tuple[float, float], ...] = ()
    relay: bool = True

    def calendar(self, strata: Mapping[tuple[str, ...], Stratum]) -> Calendar:
        """With these strata's medians."""
        errors.positive(self.median, "The median")
        medians = {members: each.median or self.median for members, each in strata.items()}
        if len(pace := dict(self.pace)) < len(self.pace):
            raise InputError("A month has two rates of entry. Give each month once.")
        options = {name: getattr(self, name) for name in ("ramp_up", "lost", "trigger", "relay")}
        return Calendar(medians, self.accrual, self.follow_up, pace=pace or None, **options)


class Scenario(Stored, frozen=True):
    """A ready scenario, or the user's own; "only in" comes with a population."""

    kind: Literal[
        "no effect",
        "as planned",
        "only in",
        "only in the overlap",
        "harm outside the overlap",
        "your own",
    ]
    population: str | None = None

    @property
    def label(self) -> str:
        """Its name."""
        return " ".join(filter(None, [self.kind.capitalize(), self.population]))


class Simulating(Stored, frozen=True):
    """The settings of the simulation of the plan's own trial."""

    scenarios: tuple[Scenario, ...] = (Scenario("no effect"), Scenario("as planned"))
    runs: int = 10_000
    seed: int = 1
    randomisation: Literal["blocks", "simple"] = "blocks"
    delay: float = 0.0

    def check(self) -> None:
        """Refuse values that the page could not run."""
        errors.whole(self.runs, "The number of runs", 1, MAX_RUNS)
        errors.whole(self.seed, "The seed", 0, 2**31 - 1)
        if errors.number(self.delay, "The delay") < 0:
            raise InputError(f"The delay is {self.delay:g}. Give 0 or more months.")
        if len(set(self.scenarios)) < len(self.scenarios) or len(self.scenarios) > MAX_SCENARIOS:
            raise InputError(f"Choose up to {MAX_SCENARIOS} scenarios, each once.")

    def renamed(self, names: Mapping[str, str]) -> "Simulating":
        """With the populations' new names; a scenario about one that has gone goes too."""
        kept = tuple(
            replace(each, population=names.get(each.population or ""))
            for each in self.scenarios
            if each.population is None or each.population in names
        )
        return replace(self, scenarios=kept)
