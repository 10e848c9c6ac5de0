"""Sentences about a plan with interim looks, for the pages and the protocol."""

import numpy as np
import pandas as pd

from pwer_core.control import FAMILIES, WANG_TSIATIS, Boundaries, can_reject
from pwer_core.plans import Overview, Plan, Schedule, Sizes
from pwer_ui.content import references, text
from pwer_ui.content.design import futility

FAMILY_NAMES = {
    "obrien-fleming": "O'Brien-Fleming spending",
    "pocock": "Pocock spending",
    "hwang-shih-decani": "Hwang-Shih-DeCani spending",
    "kim-demets": "Kim-DeMets spending",
    WANG_TSIATIS: "Wang-Tsiatis shape",
}
_SPENDING = {
    "obrien-fleming": "a spending function of the O'Brien-Fleming type (Lan and DeMets 1983)",
    "pocock": "a spending function of the Pocock type (Lan and DeMets 1983)",
    "hwang-shih-decani": "a spending function of the gamma family (Hwang et al. 1990)",
    "kim-demets": "a spending function of the power family (Kim and DeMets 1987)",
}
EXPECTED_INFLATION = (
    "Expected: a population's patients until it is decided, if its effect is the one that it is "
    "powered for."
)
SPENT = (
    "Each row is the chance of a false rejection by that look if no treatment works, with any "
    "futility bounds ignored."
)
FUTILITY_ONLY = "futility only"
ESTIMATES = (
    "When a population stops, its plain estimate is reported beside the median-unbiased one and "
    f"its interval, by stage-wise ordering ({references.STAGE_WISE}); these allow for the looks, "
    "and not for the other populations."
)
CORRELATION = (
    "The correlation is that at any one look. Between looks at the fractions s < t it is "
    "multiplied by √(s/t)."
)
_FIXED = "The boundaries stay as planned, whatever information is observed."
_RECOMPUTED = (
    "The boundaries will be recomputed from the information observed in each stratum; those "
    "already used stay as they were."
)


def fraction(value: float) -> str:
    """An information fraction, which an interim look never shows as none or all."""
    short = f"{value * 100:.3g}"
    return f"{short if short != '100' else format(value * 100, '.6g')}%"


def fractions(schedule: Schedule) -> str:
    """Every look's."""
    return text.joined([fraction(each) for each in schedule.fractions])


def summary(schedule: Schedule) -> str:
    """A schedule in a few words."""
    if len(schedule.fractions) == 1:
        return "1"
    family = FAMILY_NAMES[schedule.spending] + _parameter(schedule)
    only = f"{numbered(_only(schedule))} for {FUTILITY_ONLY}" * bool(_only(schedule))
    parts = [f"{len(schedule.fractions)}, at {fractions(schedule)}", family, only]
    return "; ".join(filter(None, [*parts, futility.summary(schedule)]))


def numbered(looks: list[int]) -> str:
    """Such as "looks 1 and 2"."""
    return f"look{'s' * (len(looks) > 1)} {text.joined([*map(str, looks)])}"


def testing(found: Boundaries) -> list[int]:
    """The looks that can reject, from 0."""
    return np.flatnonzero(can_reject(found.looks)[: len(found.scores)]).tolist()


def futility_only(schedule: Schedule) -> str:
    """A sentence on the looks that cannot reject; it begins with a space, or is empty."""
    only = _only(schedule)
    verb = "are" if len(only) > 1 else "is"
    return f" {numbered(only).capitalize()} {verb} for {FUTILITY_ONLY}." * bool(only)


def marked(title: str, draft: bool) -> str:
    """The title of numbers that may be about to change."""
    return f"{title} (draft, being refined)" if draft else title


def symbol(found: Boundaries) -> str:
    """The statistics' letter."""
    return "z" if (found.values == found.scores).all() else "t"


def bound(found: Boundaries, value: float) -> str:
    """One of these bounds, rounded up to the decimals that their numerical error supports."""
    most = 4 if found.exact else 2 if found.sequential.draft else 3
    return text.critical(value, most=most)


def timing(schedule: Schedule) -> str:
    """When the looks are, and how they share the level, for a methods paragraph."""
    interims = len(schedule.fractions) - 1
    if len(_only(schedule)) == interims:
        spending = "The whole level is kept for the final analysis."
    elif schedule.spending == WANG_TSIATIS:
        spending = (
            "The boundaries have the shape of a power family (Wang and Tsiatis 1987)"
            f"{_parameter(schedule)}, and are scaled so that the error rate over all analyses "
            "equals the level."
        )
    else:
        spending = (
            f"The level is spent over the analyses by {_SPENDING[schedule.spending]}"
            f"{_parameter(schedule)}."
        ) + " A look that cannot reject leaves its part to the next." * bool(_only(schedule))
    return (
        f"The trial has {interims} interim {'analysis' if interims == 1 else 'analyses'} and a "
        f"final one, at {fractions(schedule)} of the information.{futility_only(schedule)} "
        f"{spending}"
    )


def protocol(view: Overview, sizes: Sizes | None) -> list[str]:
    """Paragraphs on the looks and their rule. With `sizes`, the bounds that were used there."""
    plan, schedule = view.plan, view.plan.looks
    course = sizes.intended.size.course if sizes else None
    found = course.boundaries if course else view.bounds[plan.criterion]
    paragraphs = [
        timing(schedule),
        f"{'Until the first rejection, a' if view.steps else 'A'} null hypothesis is rejected "
        f"{rule(found, levels=True)}. {_FIXED if plan.adapts else _RECOMPUTED}",
        futility.protocol(plan, found, sizes.intended.course if sizes else None),
    ]
    if len(view.design.tested) > 1:
        passed = "is not passed on to the others."
        if view.steps:
            passed = (
                "is passed on to the others, whose statistics of this and every earlier look are "
                "then compared with the lowered boundaries."
            )
        paragraphs.append(
            f"A stratum enrols until all its populations are decided{' or dropped' * plan.adapts}, "
            f"and the level of a rejected hypothesis {passed}"
        )
    return paragraphs


def due(plan: Plan, looks: pd.DataFrame) -> str:
    """What the looks wait for, from `Intended.due`."""

    def counts(column: str) -> str:
        return text.joined([f"{each:,}" for each in looks[column]])

    if "trigger" in looks and (trigger := plan.calendar.trigger) is not None:
        return f"{counts('trigger')} events in {trigger} (about {counts('information')} in total)"
    if plan.endpoint.is_time:
        return f"{counts('information')} events in total"
    if plan.sizing.dropout:
        return f"{counts('information')} analysed patients (of {counts('patients')} enrolled)"
    return f"{counts('information')} patients"


def expected_size(sizes: Sizes, unit: str) -> str:
    """What the trial as intended takes on average."""
    planned, null = (sizes.intended.average(under_null=n)[0] for n in (False, True))
    return (
        f"{'Without the adaptation, on' if sizes.plan.adapts else 'On'} average the trial takes "
        f"{planned:,.0f} {unit} under the assumed effects, and "
        f"{null:,.0f} if no treatment works."
    )


def rule(found: Boundaries, *, levels: bool = False) -> str:
    """When to reject; with `levels`, the nominal ones too."""
    held = testing(found)
    values, nominal = found.critical_values.iloc[held], found.nominal_levels.iloc[held]

    def series(name: str) -> str:
        words = text.joined([bound(found, value) for value in values[name]])
        each = text.joined([text.level(level) for level in nominal[name]])
        return f"{words} (nominal one-sided p ≤ {each})" if levels else words

    if (found.values == found.values[:, :1]).all():
        limits = series(values.columns[0])
    else:
        limits = "; ".join(f"{series(name)} in {name}" for name in values if nominal[name].any())
    if len(held) == 1:
        return f"at the last look if {symbol(found)} reaches {limits}"
    which = "look" if len(held) == len(found.scores) else f"of {numbered([k + 1 for k in held])}"
    return f"at the first {which} at which {symbol(found)} reaches its bound, in turn {limits}"


def _parameter(schedule: Schedule) -> str:
    known = FAMILIES[schedule.spending]
    return f" with {known.symbol} = {schedule.parameter:g}" if known else ""


def _only(schedule: Schedule) -> list[int]:
    return [look for look, rejects in enumerate(schedule.efficacy or (), 1) if not rejects]
