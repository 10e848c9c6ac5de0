"""The sample size at which every population has its target power."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal

import pandas as pd

from pwer_core import errors
from pwer_core.control import critical
from pwer_core.control.boundaries import warn_of_levels
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.critical import Procedure
from pwer_core.control.graph import Transitions
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError, quoted
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import Looks, check_looks
from pwer_core.planning import enrolment, search, shares
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.course import Course
from pwer_core.planning.effects import Effects
from pwer_core.planning.stages import Stages
from pwer_core.planning.targets import Targets

_DF_ROUNDS = 2  # a t test's bounds move the size, and so the df, by about one part in df a round


@dataclass(frozen=True, eq=False)
class SampleSize:
    """The size of a trial.

    Attributes
    ----------
    total
        Patients to enrol, drop-outs included, rounded up.
    exact
        The same before rounding.
    critical_values, power
        By population; `power` is the marginal power at `total`. With interim looks the critical
        values have a row a look.
    driver
        The population that needs the most patients.
    events
        Expected events in the whole trial, for a time-to-event endpoint.
    screened
        Patients to screen, where the share outside all populations is given.
    df
        Degrees of freedom of the tests; None for normal ones.
    course
        With interim looks, what happens at each in a trial of the size `exact`. The sizes above
        are then those of a trial that runs to its end.
    boundaries
        With interim looks, or where α is passed on: the rule, with its `weights` and later steps.
    """

    total: int
    exact: float
    critical_values: pd.Series | pd.DataFrame
    power: pd.Series
    driver: str
    events: int | None
    screened: int | None
    df: float | None
    _alternative: Alternative = field(repr=False)
    course: Course | None = field(default=None, repr=False)
    stages: Stages | None = field(default=None, repr=False)

    @cached_property
    def boundaries(self) -> Boundaries | None:
        """As described for the class."""
        if self.course is not None:
            return self.course.boundaries
        return None if self.stages is None else self.stages.boundaries(self.exact)

    @property
    def expected(self) -> float:
        """The average size under the effects, unrounded; see `course.assumption`."""
        return self.course.expected if self.course else self.exact

    @property
    def expected_under_null(self) -> float:
        """The average size under the global null."""
        return self.course.under_null.expected if self.course else self.exact

    @property
    def cells(self) -> pd.DataFrame:
        """Whole numbers of patients by stratum and arm, which add up to `total`."""
        return enrolment.by_cell(self._alternative, self.total)


def sample_size(
    design: Design,
    effects: Effects,
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    power: float | Mapping[str, float | None] = 0.8,
    method: str = "common",
    *,
    weights: Mapping[str, float] | Literal["smallest"] | None = None,
    transitions: Transitions | None = None,
    dropout: float = 0.0,
    outside: float | None = None,
    t_test: bool = False,
    looks: Looks | None = None,
    draft: bool = False,
    progress: Progress | None = None,
) -> SampleSize:
    """The least total at which every population with a target has its marginal power.

    Parameters
    ----------
    effects
        By population: a difference in SDs, or `Continuous`, `Binary` or `TimeToEvent`. Or by
        stratum, with keys as in `Design`.
    criterion
        One of the four criteria, or ``"unadjusted"``.
    power
        One target, or one for each population; None marks a population as having no target.
    method
        As in `critical_values`, or ``"smallest"`` for the values that make the trial smallest.
        Or ``"step-down"``, with `weights` and `transitions` as in `boundaries`; then
        ``weights="smallest"`` searches for the first shares that make the trial smallest.
    dropout
        The share of enrolled patients who give no outcome.
    outside
        The share of screened patients who are in no population.
    t_test
        Use t tests whose degrees of freedom are the patients less the cells.
    looks, draft, progress
        Interim looks, as in `boundaries`. Stops for futility count against the power.

    Examples
    --------
    >>> design = Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
    >>> [sample_size(design, 0.3, method=method).total for method in ("common", "smallest")]
    [786, 710]
    >>> [sample_size(design, 0.3, each, method="step-down").total for each in ("PWER-P", "FWER")]
    [709, 715]
    """
    searched = isinstance(weights, str) and weights == search.SMALLEST
    procedure = check_procedure(
        criterion, alpha, method, None if searched else weights, transitions
    )
    kept = 1 - enrolment.check_share(dropout, "The drop-out")
    alternative = Alternative(model_of(design), effects)
    alternative.warn()
    model = alternative.model
    targets = Targets(alternative, power, procedure.alpha)
    looks = Looks([1]) if looks is None else check_looks(looks, len(model.tested))
    if searched:
        procedure = shares.smallest(targets, looks, procedure, progress)
    if len(looks.fractions) > 1 or procedure.steps:
        solve = partial(Stages.solved, alternative, looks, procedure, kept, t_test, draft, progress)
        stages = solve(model.df)
        for _ in range(_DF_ROUNDS * (t_test and len(looks.fractions) == 1)):
            stages = solve(stages.dfs(stages.total(targets.powers)[0])[-1])
        warn_of_levels(stages.normal)
        return _with_looks(stages, targets, outside)
    if t_test:
        found = search.with_own_df(targets, procedure)
    else:
        found = search.with_known_df(targets, procedure, model.df)
    result = _in_whole_patients(alternative, found, kept, outside)
    if message := critical.level_warning(model.with_df(found.df), found.values, procedure.alpha):
        warnings.warn(message, errors.LevelWarning, stacklevel=2)
    return result


def check_procedure(
    criterion: str,
    alpha: float,
    method: str = "common",
    weights: Any = None,
    transitions: Transitions | None = None,
) -> Procedure:
    """The procedure of a plan, which may be unadjusted or aim at the smallest trial."""
    criterion = errors.choice(criterion, "The criterion", (*CRITERIA, UNADJUSTED))
    method = errors.choice(method, "The method", (*critical.METHODS, search.SMALLEST))
    return Procedure(criterion, errors.check_alpha(alpha), method, weights, transitions)


def _with_looks(stages: Stages, targets: Targets, outside: float | None) -> SampleSize:
    alternative, (exact, neediest) = stages.alternative, stages.total(targets.powers)
    driver = alternative.model.tested[neediest]
    total, course = _rounded_up(exact, driver), Course(stages, exact)
    _ = course.looks  # a futility bound on the effect can only now be checked
    values, single = course.boundaries.critical_values, len(stages.normal.fractions) == 1
    return SampleSize(
        total=total,
        exact=exact,
        critical_values=values.iloc[0].rename("critical_value") if single else values,
        power=alternative.model.by_population(stages.powers(total), "power"),
        driver=driver,
        events=enrolment.events(alternative, exact * stages.kept),
        screened=enrolment.screened(alternative, total, outside),
        df=stages.dfs(exact)[-1],
        _alternative=alternative,
        course=None if single else course,
        stages=stages,
    )


def _rounded_up(exact: float, driver: str) -> int:
    if not exact <= search.MAX_TOTAL:
        raise InputError(
            f"{quoted(driver)} needs more than {search.MAX_TOTAL:.0e} patients. "
            "Check its effect and its share, or give it no power target."
        )
    return max(math.ceil(exact - 1e-9), 2)


def _in_whole_patients(
    alternative: Alternative, found: search.Solution, kept: float, outside: float | None
) -> SampleSize:
    model, exact = alternative.model, found.analysed / kept
    driver = model.tested[found.driver]
    total = _rounded_up(exact, driver)
    powers = alternative.marginal_powers(found.values, total * kept, found.df)
    return SampleSize(
        total=total,
        exact=exact,
        critical_values=model.by_population(found.values, "critical_value"),
        power=model.by_population(powers, "power"),
        driver=driver,
        events=enrolment.events(alternative, found.analysed),
        screened=enrolment.screened(alternative, total, outside),
        df=found.df,
        _alternative=alternative,
    )
