"""Sentences about a plan with interim looks, for the pages and the protocol."""

import pandas as pd

from pwer_core.control import FAMILIES, WANG_TSIATIS, Boundaries
from pwer_core.plans import Overview, Plan, Schedule, Sizes
from pwer_ui.content import text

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
CORRELATION = (
    "The correlation is that at any one look. Between looks at the fractions s < t it is "
    "multiplied by √(s/t)."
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
    futility = f"; futility under z = {futility_in_words(schedule)}" if schedule.futility else ""
    family = FAMILY_NAMES[schedule.spending] + _parameter(schedule)
    return f"{len(schedule.fractions)}, at {fractions(schedule)}; {family}{futility}"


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
    if schedule.spending == WANG_TSIATIS:
        spending = (
            "The boundaries have the shape of a power family (Wang and Tsiatis 1987)"
            f"{_parameter(schedule)}, and are scaled so that the error rate over all analyses "
            "equals the level."
        )
    else:
        spending = (
            f"The level is spent over the analyses by {_SPENDING[schedule.spending]}"
            f"{_parameter(schedule)}."
        )
    return (
        f"The trial has {interims} interim {'analysis' if interims == 1 else 'analyses'} and a "
        f"final one, at {fractions(schedule)} of the information. {spending}"
    )


def protocol(view: Overview, sizes: Sizes | None) -> str:
    """The looks and their rule, for a protocol. With `sizes`, the bounds that were used there."""
    plan, schedule = view.plan, view.plan.looks
    course = sizes.intended.size.course if sizes else None
    found = course.boundaries if course else view.bounds[plan.criterion]
    sentences = [
        timing(schedule),
        f"{'Until the first rejection, a' if view.steps else 'A'} null hypothesis is rejected "
        f"{rule(found, levels=True)}.",
        "The boundaries will be recomputed from the information observed in each stratum; those "
        "already used stay as they were.",
    ]
    if schedule.futility:
        sentences.append(
            f"A population may be stopped for futility if z is under "
            f"{futility_in_words(schedule)}. This "
            "is non-binding, and leaves the efficacy boundaries unchanged."
        )
    if len(view.design.tested) > 1:
        passed = "is not passed on to the others."
        if view.steps:
            passed = (
                "is passed on to the others, whose statistics of this and every earlier look are "
                "then compared with the lowered boundaries."
            )
        sentences.append(
            "A stratum enrols until all its populations are decided, and the level of a rejected "
            f"hypothesis {passed}"
        )
    return " ".join(sentences)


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
        f"On average the trial takes {planned:,.0f} {unit} under the assumed effects, and "
        f"{null:,.0f} if no treatment works."
    )


def rule(found: Boundaries, *, levels: bool = False) -> str:
    """When to reject; with `levels`, the nominal ones too."""
    values, nominal = found.critical_values, found.nominal_levels

    def series(name: str) -> str:
        words = text.joined([bound(found, value) for value in values[name]])
        each = text.joined([text.level(level) for level in nominal[name]])
        return f"{words} (nominal one-sided p ≤ {each})" if levels else words

    if (found.values == found.values[:, :1]).all():
        limits = series(values.columns[0])
    else:
        limits = "; ".join(f"{series(name)} in {name}" for name in values if nominal[name].any())
    return f"at the first look at which {symbol(found)} reaches its bound, in turn {limits}"


def _parameter(schedule: Schedule) -> str:
    known = FAMILIES[schedule.spending]
    return f" with {known.symbol} = {schedule.parameter:g}" if known else ""


def futility_in_words(schedule: Schedule) -> str:
    """The futility bounds with their looks."""
    bounds = enumerate(schedule.futility or (), 1)
    return text.joined([f"{value:g} at look {look}" for look, value in bounds if value is not None])
