"""The result of `simulate_trials`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pwer_core import errors
from pwer_core.control.criteria import CRITERIA
from pwer_core.errors import InputError, quoted
from pwer_core.scope import cached
from pwer_core.studies.trials.conduct import Conducted, conducted
from pwer_core.studies.trials.figures import Figures
from pwer_core.studies.trials.protocol import CAUSES, Protocol
from pwer_core.studies.trials.searching import FoundSize, size_for
from pwer_core.studies.trials.world import MAX_PATIENTS

# What the level study allows an approximate test, and a formula's power.
_LEVEL_SLACK = 1.12
_POWER_SLACK = 0.02  # the formulas' own accuracy; a smaller shortfall is no finding
_MOST_FAILED = 0.01  # more trials without an analysis are a finding of their own


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedTrials:
    """Operating characteristics from synthetic patients.

    Shares are of all runs: a population without a test is not rejected. Error rates are over
    the hypotheses that are true, with the true prevalences.
    """

    notes: tuple[str, ...]
    _figures: Figures = field(repr=False)
    _targets: dict[str, float] = field(repr=False)
    _again: Callable[..., Any] | None = field(default=None, repr=False)

    @property
    def runs(self) -> int:
        """The number of trials."""
        return self._figures.runs

    @property
    def figures(self) -> pd.DataFrame:
        """By group and figure: `simulated`, its 95% interval `low` to `high`, and `formula`."""
        return self._figures.table.copy()

    @property
    def by_look(self) -> pd.DataFrame:
        """The same for the rejections at each look, with the stops for futility."""
        return self._figures.by_look.copy()

    @property
    def distribution(self) -> pd.DataFrame:
        """By quantile, in whole percent: the trial's `patients` and, with a calendar, `months`."""
        return self._figures.distribution.copy()

    @property
    def rejected(self) -> pd.Series:
        """Each population's share of rejections."""
        shares = self._figures.table.xs("rejected").simulated.to_numpy()
        return self._protocol.model.by_population(shares, "rejected")

    @property
    def pwer(self) -> float:
        """The PWER."""
        return self._rate("PWER")

    @property
    def pwer_p(self) -> float:
        """The PWER-P."""
        return self._rate("PWER-P")

    @property
    def pwer_u(self) -> float:
        """The PWER-U."""
        return self._rate("PWER-U")

    @property
    def fwer(self) -> float:
        """The FWER."""
        return self._rate("FWER")

    @property
    def true_hypotheses(self) -> tuple[str, ...]:
        """The populations without a benefit."""
        true, names = self._figures.formula.true, self._protocol.model.tested
        return tuple(name for index, name in enumerate(names) if true >> index & 1)

    @property
    def effects(self) -> pd.DataFrame:
        """The differences or hazard ratios that were drawn from, strata x populations."""
        return self._protocol.world.effects.frame()

    @property
    def not_analysed(self) -> pd.Series:
        """The number of runs in which some population had no test, by cause."""
        return pd.Series(self._figures.tally.causes, pd.Index(CAUSES, name="cause"), name="runs")

    @property
    def failed_runs(self) -> tuple[int, ...]:
        """The first few of those, for `trial`."""
        return self._figures.tally.failures

    @property
    def holds(self) -> bool:
        """Whether nothing, beyond Monte Carlo error, speaks against the plan."""
        return not self._faults

    @property
    def sentence(self) -> str:
        """Whether the plan holds, and why."""
        if self._faults:
            return f"The plan does not hold here: {'; '.join(self._faults)}."
        procedure, parts = self._protocol.procedure, []
        if self.true_hypotheses and procedure.criterion in CRITERIA:
            rate, low, high, _ = self._figures.error(procedure.criterion)
            against = "in keeping with" if low <= procedure.alpha else "a little over"
            if low > procedure.alpha and rate > _LEVEL_SLACK * procedure.alpha:
                return (
                    f"More runs are needed to tell: the {procedure.criterion} is {rate:.3g} "
                    f"({low:.3g} to {high:.3g}), over α = {procedure.alpha:g}, but as the largest "
                    "of several averages that may be chance."
                )
            parts.append(
                f"the {procedure.criterion} is {rate:.3g} ({low:.3g} to {high:.3g}), {against} "
                f"α = {procedure.alpha:g}"
            )
        powers = [
            f"{p:.1%} in {n}" for n, p in self.rejected.items() if n not in self.true_hypotheses
        ]
        if powers and self._protocol.interims and not self._targets:
            # No formula or target promises a power, so nothing is said to hold of it.
            level = "".join(f"The level holds: {each}. " for each in parts)
            return f"{level}Under the rule, the power is {', '.join(powers)}."
        if powers:
            parts.append(f"the power is {', '.join(powers)}, and not clearly short of the plan's")
        return f"The plan holds: {'; '.join(parts) or 'no error rate is controlled or exceeded'}."

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords for `analyze` that go with a frame from `trial`."""
        protocol, world = self._protocol, self._protocol.world
        model, first, procedure = protocol.model, world.effects.first, protocol.procedure
        each = list(zip(model.tested, model.arm_of, world.effects.populations, strict=True))
        return {
            "outcome": "time" if first.is_time else "outcome",
            "arm": "arm",
            "control": world.arms[0],
            "treatments": {name: world.arms[arm] for name, arm, _ in each},
            "populations": {name: f"in {name}" for name in model.tested},
            "criterion": procedure.criterion,
            "alpha": procedure.alpha,
            "estimator": model.estimator,
            "direction": first.direction,
            "event": 1 if first.is_time or first.is_binary else None,
            "status": "event" if first.is_time else None,
            "variance": protocol.choice.variance,
            "margin": {name: endpoint.margin for name, _, endpoint in each},
            "method": procedure.method,
            "weights": procedure.weights,
            **({"transitions": procedure.transitions} if procedure.steps else {}),
            "min_prevalence": model.min_prevalence,
        }

    def trial(self, run: int, look: int | None = None) -> pd.DataFrame:
        """One row for each synthetic patient of a run (from 0), at a look (from 1) or the last.

        Enrolment is shown as if nothing had stopped early. With an adaptation the last look has the
        second stage as it was decided, and a column `stage` that tells its patients.
        """
        number, row = self._place(run)
        cohort, model = _batch(self._protocol, number).cohort, self._protocol.model
        count = len(cohort.looks)
        patients = cohort.looks[
            errors.whole(count if look is None else look, "The look", 1, count) - 1
        ]
        there = np.flatnonzero(patients.stratum[row] >= 0)
        inside, known = (
            model.cells.membership[cohort.stratum[row, there]],
            patients.arm[row, there] >= 0,
        )
        columns = {
            "synthetic_id": there + 1,
            "arm": np.array(self._protocol.world.arms)[cohort.arm[row, there]],
            **{f"in {name}": inside[:, at] + 0 for at, name in enumerate(model.tested)},
            self.arguments["outcome"]: np.where(known, patients.outcome[row, there], np.nan),
        }
        if patients.event is not None:
            columns["event"] = pd.Series(patients.event[row, there], dtype="Int64").where(known)
        if self._protocol.interims and patients is cohort.looks[-1]:
            columns["stage"] = 1 + (cohort.stage[row, there] == count - 1)
        return pd.DataFrame(columns)

    def verdict(self, run: int) -> pd.DataFrame:
        """By population: whether that run `rejected` it, and the `look` (from 1) that decided.

        With an adaptation, also whether it was `going` on to the second stage.
        """
        number, row = self._place(run)
        _, judged, going, *_ = _batch(self._protocol, number)
        more = {"going": going[row]} if self._protocol.interims else {}
        rejected = self._protocol.model.by_population(judged.rejected[row], "rejected")
        return rejected.to_frame().assign(look=judged.look[row] + 1, **more)

    def power_of(self, population: str | None = None) -> float:
        """The share of trials that reject this population, or at least one that has a benefit."""
        names, table = self._protocol.model.tested, self._figures.table.simulated
        false = [name for name in names if name not in self.true_hypotheses]
        if not false or population not in (None, *false):
            whose = "No population" if population is None else f"No population {quoted(population)}"
            raise InputError(f"{whose} has a benefit here, so there is no power to aim at.")
        return float(
            table["power", "at least one"] if population is None else table["rejected", population]
        )

    def size_for(self, power: float, population: str | None = None) -> FoundSize:
        """The planned `total` at which `power_of` is `power`, with its Monte Carlo `error`.

        It takes a few more simulations like this one, with seeds that follow from its own.
        """
        again, protocol = self._again, self._protocol
        if again is None:
            raise InputError("A size is not searched while events= is fixed. Leave it out.")
        self.power_of(population)

        def power_at(total: int, runs: int, number: int) -> float:
            found = again(total=total, runs=runs, seed=(protocol.seed + 1 + number) % 2**53).run()
            return float(found.power_of(population))

        cap = protocol.interims and protocol.interims[0].adaptation.cap
        target = errors.check_power(power, protocol.procedure.alpha)
        return size_for(power_at, target, protocol.world.total, int(cap or MAX_PATIENTS), self.runs)

    def __repr__(self) -> str:
        return "\n".join([self._figures.table.to_string(), self.sentence, *self.notes])

    @property
    def _protocol(self) -> Protocol:
        return self._figures.protocol

    def _place(self, run: int) -> tuple[int, int]:
        return divmod(errors.whole(run, "The run", 0, self.runs - 1), self._protocol.batch)

    def _rate(self, name: str) -> float:
        return float(self._figures.table.simulated["error rate", name])

    @property
    def _lowest_error(self) -> float:
        """Wider than the printed interval, since the largest of several averages is taken."""
        z = -float(ndtri(0.01 / len(self._protocol.model.tested)))
        return self._figures.error(self._protocol.procedure.criterion, z)[1]

    @cached_property
    def _faults(self) -> list[str]:
        procedure, faults = self._protocol.procedure, []
        name, alpha = procedure.criterion, procedure.alpha
        if (
            name in CRITERIA
            and self._lowest_error > alpha
            and self._rate(name) > _LEVEL_SLACK * alpha
        ):
            faults.append(f"the {name} is {self._rate(name):.3g}, above α = {alpha:g}")
        for population, row in self._figures.table.xs("rejected").iterrows():
            aim, whose = self._targets.get(population), "its target of"
            if aim is None:
                aim, whose = row.formula, "the formula's"
            short = row.high < aim and row.simulated < aim - _POWER_SLACK
            if (
                short
                and population not in self.true_hypotheses
                and row.high < aim - _POWER_SLACK / 2
            ):
                faults.append(
                    f"the power in {population} is {row.simulated:.1%}, under {whose} {aim:.1%}"
                )
        if (failed := self.not_analysed.sum() / self.runs) > _MOST_FAILED:
            faults.append(f"{failed:.1%} of the trials could not be analysed as planned")
        return faults


@cached(1)
def _batch(protocol: Protocol, number: int) -> Conducted:
    """Kept, since a loop over the runs asks for the same batch many times."""
    return conducted(protocol, number)
