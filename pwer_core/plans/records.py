"""A look that was held, as the design file keeps it: summaries, and no patient's row."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Literal

from msgspec.structs import replace

from pwer_core.analysis.data.choices import Choices
from pwer_core.analysis.monitoring.history import HeldLook, check_history
from pwer_core.analysis.monitoring.schedule import observed_counts
from pwer_core.errors import InputError
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import Looks, check_rising
from pwer_core.plans.entry import Size, Stored
from pwer_core.plans.intervals import Interval


class Result(Stored, frozen=True):
    """One population at one look. Large statistics favour the treatment.

    `critical_value` is the one that was used, and `bound` is from inverting the test at it.
    `typed` is the interval that was typed, if the statistic comes from one.
    `interval` is the unadjusted two-sided one at 95%, from inverting the test too.
    """

    population: str
    statistic: float
    estimate: float | None = None
    se: float | None = None
    df: float | None = None
    critical_value: float | None = None
    bound: float | None = None
    typed: Interval | None = None
    interval: tuple[float, float] | None = None


class Record(Stored, frozen=True):
    """A population that has stopped has no result. `source` names the data; None is typed.

    `fraction` sets what is spent, and is 1 at a final look. None leaves it to the plan.
    `choices` is the look's own set-up. Where a link left it out, `departed` names the parts in
    which it was not the fixed one. `doubts` are those despite which typed results were confirmed.
    `going`, `total` and `alone` are as in `HeldLook`. `cutoff` is the data's date, and `reason`
    says why the look departs. `counted` has counts as they were typed by population, with the keys
    of `Counting`; `filled` is whether they left some of the `information` to the plan.
    """

    results: tuple[Result, ...]
    information: tuple[Size, ...]
    fraction: float | None = None
    source: str | None = None
    choices: Choices | None = None
    departed: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    going: tuple[str, ...] | None = None
    total: int | None = None
    alone: bool = False
    cutoff: date | None = None
    reason: str = ""
    counted: tuple[Size, ...] = ()
    filled: bool = False

    @property
    def final(self) -> bool:
        """Whether the trial ended here."""
        return self.fraction == 1

    def left_out(self, names: Sequence[str]) -> list[str]:
        """Those of these populations that had stopped."""
        given = {each.population for each in self.results}
        return [name for name in names if name not in given]

    def correcting(self, before: "Record") -> "Record":
        """Typed in place of `before`. While a statistic of that look stays, so does its set-up."""
        old = {each.population: each.statistic for each in before.results}
        if any(math.isclose(r.statistic, old.get(r.population, math.nan)) for r in self.results):
            return replace(self, choices=before.choices, departed=before.departed)
        return self

    def held(self) -> HeldLook:
        """As `monitor` takes it."""
        statistics, estimates, ses, dfs = (
            {each.population: getattr(each, name) for each in self.results}
            for name in ("statistic", "estimate", "se", "df")
        )
        counts = {size.populations: size.value for size in self.information}
        if len(statistics) < len(self.results) or len(counts) < len(self.information):
            raise InputError("A look has a population or a stratum twice. Give each once.")
        inverted = [
            (each.population, each.critical_value, each.bound)
            for each in self.results
            if each.bound is not None
        ]
        return HeldLook(
            statistics,
            counts,
            estimates,
            ses,
            dfs,
            self.fraction,
            self.final,
            inverted,
            going=self.going,
            total=self.total,
            alone=self.alone,
        )


class Revision(Stored, frozen=True):
    """What was changed at a look or after it, and the user's reason."""

    look: int
    kind: Literal["departure", "correction", "amendment", "removal"]
    what: str
    reason: str


def check_dates(records: Sequence[Record]) -> None:
    """Refuse cut-off dates that do not rise."""
    dated = [(look, each.cutoff) for look, each in enumerate(records, 1) if each.cutoff]
    for (earlier, before), (look, day) in pairwise(dated):
        if day <= before:
            raise InputError(
                f"The cut-off date of look {look} is {day}, and that of look {earlier} is "
                f"{before}. Give a later one."
            )


def check_records(records: Sequence[Record], design: Design, looks: Looks) -> None:
    """Refuse looks that do not fit the plan or each other, without solving for any bound."""
    model = model_of(design)
    held = [record.held() for record in records]
    observed_counts(model, check_history(model, held, len(looks.fractions)))
    fractions = [record.fraction for record in records if record.fraction]
    if max(fractions, default=0) > 1:
        raise InputError(f"A look is at the fraction {max(fractions):g}. Give at most 1.")
    check_rising(fractions)
    check_dates(records)
    for result in (each for record in records for each in record.results):
        if result.typed:
            result.typed.check(result.population)
