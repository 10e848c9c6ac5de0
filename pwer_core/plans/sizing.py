"""The part of a plan that sets its size: the effects, and the options of the endpoint."""

from collections.abc import Callable
from typing import Literal, TypeVar

from msgspec.structs import replace

from pwer_core import errors
from pwer_core.errors import InputError
from pwer_core.model import hypothesis
from pwer_core.planning import enrolment
from pwer_core.planning.endpoints.binary import Binary
from pwer_core.planning.endpoints.continuous import Continuous
from pwer_core.planning.endpoints.endpoint import Endpoint
from pwer_core.planning.endpoints.time_to_event import TimeToEvent
from pwer_core.plans.entry import Stored

MAX_TOTAL = 10**9  # above any real trial


class Assumed(Stored, frozen=True):
    """An effect for each kind of endpoint, so that none is lost when another is tried."""

    difference: float = 0.3
    sd: float = 1.0
    treated_sd: float | None = None
    treated_rate: float = 0.45
    control_rate: float = 0.3
    hazard_ratio: float = 0.7
    event_probability: float = 0.6

    def check(self, name: str) -> None:
        """Refuse a value that no endpoint could use."""
        errors.number(self.difference, f"The difference in {name}")
        errors.positive(self.sd, f"The SD in {name}")
        if self.treated_sd is not None:
            errors.positive(self.treated_sd, f"The SD on treatment in {name}")
        errors.between(self.treated_rate, f"The rate on treatment in {name}", 0, 1)
        errors.between(self.control_rate, f"The rate on control in {name}", 0, 1)
        errors.positive(self.hazard_ratio, f"The hazard ratio in {name}")
        if not 0 < self.event_probability <= 1:
            raise InputError(
                f"The event probability in {name} is {self.event_probability:g}. "
                "Give one above 0 and at most 1."
            )


class Population(Assumed, frozen=True):
    """What is set for one population. `power` of None means the plan's power."""

    weight: float = 1.0
    typed_critical_value: float = 2.0
    has_target: bool = True
    power: float | None = None

    def check(self, name: str) -> None:
        errors.positive(self.weight, f"The weight of {name}")
        errors.number(self.typed_critical_value, f"The critical value of {name}")
        super().check(name)
        if self.power is not None:
            errors.between(self.power, f"The target power of {name}", 0, 1)


A = TypeVar("A", bound=Assumed)


class Sizing(Stored, frozen=True):
    """The options of the sample size. `total` of None means the size that is needed.

    Each endpoint has a margin of its own, since their scales differ.
    """

    endpoint: Literal["continuous", "binary", "time to event"] = "continuous"
    direction: Literal["higher", "lower"] = "higher"
    t_test: bool = False
    events_only: bool = False
    smallest: bool = False
    dropout: float = 0.0
    outside: float | None = None
    total: int | None = None
    good_event: bool = False
    textbook: bool = False
    covariates: bool = False
    mean_margin: float | None = None
    rate_margin: float | None = None
    ratio_margin: float | None = None
    by_stratum: bool = False
    corrected: bool = False

    @property
    def test_of_times(self) -> str | None:
        """The corrected test has no textbook formula, and takes no margin."""
        if self.corrected and not hypothesis.ratio_margin(self.ratio_margin):
            return "corrected"
        return None if self.textbook or self.events_only else "log-rank"

    def effect(self, assumed: Assumed) -> Endpoint:
        """An effect as `sample_size` takes it."""
        return _ENDPOINTS[self.endpoint](assumed, self)

    def stored(self, effect: Endpoint, into: A) -> A:
        """The inverse of `effect`, to four digits."""
        values = {field: getattr(effect, own) for field, own in _FIELDS[self.endpoint].items()}
        short = {field: x and float(f"{round(x, 12):.4g}") for field, x in values.items()}
        if effect.counts_events:
            del short["event_probability"]
        return replace(into, **short)

    def check(self) -> None:
        """Refuse values that no page could work with."""
        enrolment.check_share(self.dropout, "The drop-out")
        enrolment.check_share(self.outside or 0, "The share outside all populations")
        if self.total is not None:
            errors.whole(self.total, "The total sample size", 2, MAX_TOTAL)
        hypothesis.difference_margin(self.mean_margin)
        hypothesis.difference_margin(self.rate_margin, of_rates=True)
        hypothesis.ratio_margin(self.ratio_margin)


# The fields of `Assumed` that an endpoint takes, and its own names for them.
_FIELDS = {
    "continuous": {name: name for name in ("difference", "sd", "treated_sd")},
    "binary": {"treated_rate": "treated", "control_rate": "control"},
    "time to event": {name: name for name in ("hazard_ratio", "event_probability")},
}
_ENDPOINTS: dict[str, Callable[[Assumed, Sizing], Endpoint]] = {
    "continuous": lambda each, sizing: Continuous(
        each.difference,
        each.sd,
        direction=sizing.direction,
        margin=sizing.mean_margin,
        treated_sd=each.treated_sd,
        test=None if sizing.textbook or sizing.t_test else "robust",
    ),
    "binary": lambda each, sizing: Binary(
        each.treated_rate,
        each.control_rate,
        direction=sizing.direction,
        margin=sizing.rate_margin,
        test="robust" if sizing.covariates else None if sizing.textbook else "score",
    ),
    "time to event": lambda each, sizing: TimeToEvent(
        each.hazard_ratio,
        None if sizing.events_only else each.event_probability,
        direction="lower" if sizing.good_event else "higher",
        margin=sizing.ratio_margin,
        test=sizing.test_of_times,
    ),
}
