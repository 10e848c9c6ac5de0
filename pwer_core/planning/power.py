"""Power at a given sample size."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pwer_core import errors
from pwer_core.arrays import Floats
from pwer_core.control.boundaries import procedure_of
from pwer_core.control.graph import Transitions
from pwer_core.control.spending import Progress
from pwer_core.model.design import Design, model_of
from pwer_core.model.law import JointLaw
from pwer_core.model.looks import Looks, check_looks
from pwer_core.numerics.unions import DRAFT, Accuracy
from pwer_core.planning import enrolment
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.course import Course
from pwer_core.planning.effects import Effects
from pwer_core.planning.stages import Stages


@dataclass(frozen=True, eq=False)
class Power:
    """Chances of confirming treatments.

    `at_least_one` and `all` are over the populations whose effect is a benefit. `population_wise`
    is the chance that a random patient's stratum has such a treatment confirmed. With interim
    looks these are the chances over all looks, and `course` has them look by look.
    """

    marginal: pd.Series
    at_least_one: float
    all: float
    population_wise: float
    course: Course | None = field(default=None, repr=False)
    whole: Course | None = field(default=None, repr=False)  # also of steps at a single look

    @classmethod
    def of(cls, course: Course) -> "Power":
        """Of a trial with looks or steps."""
        marginal = course.stages.alternative.model.by_population(
            course.stages.powers(course.total), "power"
        )
        return cls(
            marginal, *course.joint_powers, course if len(course.power) > 1 else None, course
        )


def power(
    design: Design,
    effects: Effects,
    total: float,
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    *,
    critical_values: float | Mapping[str, float] | None = None,
    dropout: float = 0.0,
    t_test: bool = False,
    looks: Looks | None = None,
    weights: Mapping[str, float] | None = None,
    method: str | None = None,
    transitions: Transitions | None = None,
    draft: bool = False,
    progress: Progress | None = None,
) -> Power:
    """The power with `total` patients, at the criterion's common value or at `critical_values`.

    `effects`, `dropout` and `t_test` are as in `sample_size`; the arguments from `looks` on, as in
    `boundaries`.

    Examples
    --------
    >>> result = power(Design({"A": 0.5, "B": 0.2, "A&B": 0.3}), 0.3, 786)
    >>> result.marginal.round(3).tolist()
    [0.948, 0.8]
    """
    procedure = procedure_of(criterion, alpha, method, weights, transitions)
    alternative = Alternative(model_of(design), effects)
    alternative.warn()
    model = alternative.model
    kept = 1 - enrolment.check_share(dropout, "The drop-out")
    total = errors.positive(total, "The total sample size")
    staged = looks is not None and len(check_looks(looks, len(model.tested)).fractions) > 1
    if critical_values is not None and (staged or weights is not None or method or procedure.steps):
        raise errors.InputError(
            "critical_values= cannot be combined with interim looks, weights or a method, which "
            "set the critical values themselves. Leave it out."
        )
    analysed = total * kept
    df = df_at(alternative, analysed) if t_test and not staged else design.df
    if staged or procedure.steps:
        settings = procedure, kept, t_test, draft, progress, df
        return Power.of(Course(Stages.solved(alternative, looks or Looks([1]), *settings), total))
    if critical_values is None:
        values = procedure.critical_values(model.with_df(df))
    else:
        values = errors.numbers_by_name(
            critical_values, "The critical value", design.tested, design.populations
        )
    each, joint = powers(alternative, values, np.array([analysed]), df, DRAFT)
    return Power(model.by_population(each[0], "power"), *joint[0].tolist())


def df_at(alternative: Alternative, analysed: float) -> float:
    """The degrees of freedom of a t test on `analysed` patients."""
    cells = alternative.estimated_cells
    if analysed < cells + 1:
        raise errors.InputError(
            f"{analysed:g} analysed patients leave a t test on {cells} cells no degree of freedom. "
            "Give a larger total."
        )
    return analysed - cells


def powers(
    alternative: Alternative, values: Floats, analysed: Floats, df: float | None, accuracy: Accuracy
) -> tuple[Floats, Floats]:
    """The marginal powers, and cases x (at least one, all, population-wise)."""
    each = np.array([alternative.marginal_powers(values, n, df) for n in analysed])
    model, effective = alternative.model, np.flatnonzero(alternative.drift > 0)
    if not len(effective):
        return each, np.zeros((len(analysed), 3))
    law = JointLaw(alternative.correlation[np.ix_(effective, effective)], df, accuracy=accuracy)
    shift = alternative.shifts(analysed[:, None], values, df)[:, effective]
    thresholds = np.broadcast_to((values * alternative.stretch)[effective], shift.shape)
    masks = model.cells.membership[:, effective] @ (1 << np.arange(len(effective)))
    sets = np.union1d(masks[masks > 0], [(1 << len(effective)) - 1])
    some = law.crossing(sets, thresholds, shift).rates
    # All are confirmed unless some statistic falls short, which is a union again.
    missed = law.crossing(sets[-1:], -thresholds, -shift).rates
    by_patient = some[:, np.searchsorted(sets, masks)] @ (model.prevalence * (masks > 0))
    return each, np.column_stack([some[:, -1], 1 - missed[:, 0], by_patient])
