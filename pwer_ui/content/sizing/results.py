"""The Sample size page's tables and sentences."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from pwer_core.control import MAX_DIMENSION, Progress
from pwer_core.plans import Plan, Sizes, totals_are_events
from pwer_ui.content import text
from pwer_ui.content.design import looks
from pwer_ui.content.design.steps import KINDS
from pwer_ui.content.endpoints import (
    effect_fields,
    effect_value,
    model_assumptions,
    planned_test,
    size_basis,
)
from pwer_ui.content.sizing import passing
from pwer_ui.content.tables import Table

_WHOLE = "{:,.0f}".format
_SET = "At the total set"
_TIED = 5e-4  # of power: within its printed digits
_MOST_OWN_EVENTS = 3  # beside a total; the tables by population have them all


def unit(sizes: Sizes) -> str:
    """What a total counts."""
    return "events" if totals_are_events(sizes.plan) else "patients"


def amount(sizes: Sizes, total: int) -> str:
    """A total with its unit."""
    return f"{'at most ' * bool(sizes.courses)}{total:,} {unit(sizes)}"


def events_shown(plan: Plan, names: Sequence[str]) -> list[str]:
    """The populations whose events stand beside the total: all of a few, or else the trigger."""
    if not plan.endpoint.is_time or len(names) == 1:
        return []
    trigger = plan.timing() and plan.calendar.trigger
    shown = [name for name in names if len(names) <= _MOST_OWN_EVENTS or name == trigger]
    # Their events are the total's, which has a row already.
    whole = plan.strata.holding_everyone if plan.model.treatments == "same" else []
    return [name for name in shown if name not in whole]


def assumptions(sizes: Sizes) -> str:
    """What the sample size rests on."""
    df = sizes.intended.size.df
    tests = "" if df is None else f" The t tests have {df:.0f} degrees of freedom."
    course = sizes.chosen.course
    unchanged = " without the adaptation" * sizes.plan.adapts
    expected = f" For the expected size{unchanged}: {course.assumption}" if course else ""
    if sizes.plan.passing.steps and len(sizes.design.tested) > 1:
        tests += " Each power counts on the α that the others pass on under their assumed effects."
    if sizes.plan.timing():
        # The calendar knows how far enrolment is ahead of the events, and counts it.
        expected = expected.partition(" Sizes are counted in step")[0]
        expected += " Everyone who has entered by a look is counted." * bool(course)
    return (
        f"The size is for {planned_test(sizes.plan)}, and {size_basis(sizes.plan)}. "
        f"{model_assumptions(sizes.plan)}{tests} "
        "Strata are filled in the planned proportions, and drop-out is unrelated to the outcome."
        f"{expected}"
    )


def headline(sizes: Sizes) -> Table:
    """Totals side by side."""
    most, counted = sizes.results["FWER"].total, unit(sizes)
    every = sizes.results | sizes.rivals
    events = "Maximum events" if sizes.courses else "Expected events"
    rows = {
        criterion: {
            f"{'Maximum' if result.course else 'Total'} {counted}": result.total,
            **_expected(sizes, criterion, counted, 0),
            "Saved against the FWER" + "'s maximum" * bool(result.course): most - result.total,
            "Driven by": result.driver,
            **({events: result.events} if counted == "patients" else {}),
            **{
                f"{events} in {name}": sizes.at_the_end(criterion)[name]
                for name in events_shown(sizes.plan, sizes.design.tested)
            },
            **(_expected(sizes, criterion, "events", 1) if counted == "patients" else {}),
            "Patients to screen" + ", at most" * bool(result.course): result.screened,
        }
        for criterion, result in every.items()
    }
    data = pd.DataFrame.from_dict(rows, orient="index").dropna(axis=1).rename_axis("Criterion")
    title = looks.marked("Sample size" + f", {_way(sizes)}" * sizes.plan.passing.steps, sizes.draft)
    # A name in every column would push numbers out of view; `reasons` has the chosen one.
    return Table(title, data, {}, _WHOLE, True, sizes.plan.criterion, hidden=("Driven by",))


def _way(sizes: Sizes) -> str:
    kind = sizes.plan.passing.kind
    return "stepping down" if kind == "step down" else KINDS[kind].lower()


def _expected(sizes: Sizes, criterion: str, what: str, part: int) -> dict[str, float | None]:
    """That `part` of `Sizes.average`; nothing at a single look."""
    cases = {f"Expected {what}": False, f"Expected {what} under the null": True}
    shown = cases.items() if sizes.courses else ()
    return {label: sizes.average(criterion, under_null=null)[part] for label, null in shown}


def sentence(sizes: Sizes) -> str:
    """The chosen criterion's result in plain words, with its comparisons."""
    return " ".join(filter(None, [answer(sizes), reasons(sizes), compared(sizes)]))


def answer(sizes: Sizes) -> str:
    """The size alone. It states no saving, since that is not honest without `compared`."""
    under = "Without the adaptation, under" if sizes.plan.adapts else "Under"
    needed = amount(sizes, sizes.chosen.total)
    words = f"{under} the {sizes.plan.criterion} the trial needs {needed}"
    if margin := sizes.plan.endpoint.margin:
        words += f" to show non-inferiority at the margin {margin:g}"
    return f"{words}." + f" The total is set to {sizes.total:,} instead." * sizes.total_is_set


def reasons(sizes: Sizes) -> str:
    """What sets the size, and what the trial takes on average."""
    chosen, words = sizes.chosen, []
    if sizes.total_is_set:
        words.append(
            "The looks, the power, the simulation, the analysis and the report follow the total "
            "that is set."
        )
    if sizes.baseline is None and len(sizes.design.tested) > 1:
        words.append(_drivers(sizes))
    if chosen.course and not sizes.total_is_set:
        words.append(looks.expected_size(sizes, unit(sizes)))
    return " ".join(words)


def _drivers(sizes: Sizes) -> str:
    """Among equals, the core's `driver` is a matter of rounding."""
    power, targets = sizes.chosen.power, sizes.plan.targets()
    spare = {name: power[name] - targets[name] for name in power.index if targets.get(name)}
    tied = [name for name, own in spare.items() if own <= spare[sizes.chosen.driver] + _TIED]
    if len(tied) == 1:
        return f"{tied[0]} needs the most, and sets the size."
    if len(tied) == len(power):
        return "Every population just reaches its power."
    return f"{text.joined(tied)} need the most, and set the size."


def compared(sizes: Sizes) -> str:
    """The size against the FWER's, and in the same breath against the rules that may beat it."""
    total, words = sizes.chosen.total, []
    if sizes.plan.criterion != "FWER" and len(sizes.design.tested) > 1:
        like = "under the FWER" + " with the same steps" * sizes.plan.passing.steps
        gap = passing.against(total, sizes.results["FWER"].total, like)
        words.append(f"The {total:,} {unit(sizes)} are {gap}.")
    return " ".join(filter(None, [*words, passing.other_ways(sizes), _smallest(sizes)]))


def at_set_total(sizes: Sizes) -> str:
    """For the title of a table on the trial as intended, if that is not the one needed."""
    return f", with {amount(sizes, sizes.total)}" * sizes.total_is_set


def _smallest(sizes: Sizes) -> str:
    if sizes.baseline is None:
        return ""
    chosen = sizes.chosen
    gain = sizes.baseline.total - chosen.total
    if gain == 0:
        return "Critical values by population save nothing in this design."
    loser = (sizes.baseline.power - chosen.power).idxmax()
    return (
        f"The smallest trial takes {gain:,} ({text.percent(gain / sizes.baseline.total)}) fewer "
        "than with a common critical value. The cost: populations with power to spare drop to "
        f"their target, {loser} from {text.percent(sizes.baseline.power[loser])} to "
        f"{text.percent(chosen.power[loser])}."
    )


def by_population(sizes: Sizes) -> Table:
    """Effects, critical values and power in each population, for the chosen criterion."""
    plan, chosen = sizes.plan, sizes.intended.size
    settings, names = plan.by_name(), list(chosen.power.index)
    effects = {
        label: [effect_value(settings[name], field) for name in names]
        for field, label in effect_fields(plan).items()
    }
    data = pd.DataFrame(effects, pd.Index(names, name="Population"))
    if chosen.boundaries is None:  # the bounds of looks and of steps have their own tables
        data["Critical value"] = chosen.critical_values
    if plan.endpoint.is_time:
        data["Events"] = sizes.intended.by_population.iloc[-1]
    data["Target"] = pd.Series(plan.targets(), dtype=float)
    data["Power over all looks" if chosen.course else "Power"] = chosen.power
    if sizes.baseline is not None and not sizes.total_is_set:
        data["Power with a common value"] = sizes.baseline.power
    formats = dict.fromkeys(effects, "{:g}".format)
    formats["Events"] = _WHOLE
    formats["Critical value"] = partial(text.critical, most=4 if len(names) <= MAX_DIMENSION else 3)
    how = _way(sizes) if plan.passing.steps else f"{sizes.methods[plan.criterion]} method"
    title = f"By population, under the {plan.criterion} ({how})"
    return Table(title + at_set_total(sizes), data, formats, text.percent)


def by_cell(sizes: Sizes) -> Table:
    """Whole numbers for each stratum and arm, under every criterion."""
    cells = {criterion: result.cells for criterion, result in sizes.results.items()}
    if sizes.total_is_set:
        cells[_SET] = sizes.intended.size.cells
    named, like = sizes.plan.strata.stratum_names.of_label, cells["FWER"]
    labels = [f"{name}: {arm}" for name in map(named, like.index) for arm in like.columns]
    # Stacking the frames would take a seventh of the page's time.
    counts = np.column_stack([each.to_numpy().ravel() for each in cells.values()])
    used = np.flatnonzero(counts.any(axis=1))
    rows = pd.Index(["Total", *(labels[row] for row in used)], name="Stratum and arm")
    data = pd.DataFrame(np.vstack([counts.sum(axis=0), counts[used]]), rows, list(cells))
    title = f"{unit(sizes).capitalize()} by stratum and arm"
    title += ", if the trial runs to its last look" * bool(sizes.courses)
    return Table(
        title, data, default=_WHOLE, highlight=_SET if _SET in cells else sizes.plan.criterion
    )


def powers(sizes: Sizes, progress: Progress | None = None) -> Table:
    """Every kind of power at the chosen total."""
    columns = {
        criterion: {
            **{f"In {name}": value for name, value in power.marginal.items()},
            "At least one": power.at_least_one,
            "Every population": power.all,
            "Population-wise": power.population_wise,
        }
        for criterion, power in sizes.powers(progress).items()
    }
    data = pd.DataFrame(columns).rename_axis("Power")
    title = f"Power with {amount(sizes, sizes.total)}"
    return Table(title, data, default=text.percent, highlight=sizes.plan.criterion)


def effects_by_stratum(plan: Plan) -> Table:
    """The planned effects by stratum."""
    columns = effect_fields(plan, offered=True)
    rows = {
        plan.strata.stratum_names(key): [effect_value(each.planned, field) for field in columns]
        for key, each in plan.each_stratum().items()
    }
    data = pd.DataFrame.from_dict(rows, orient="index", columns=list(columns.values()))
    return Table("Effects by stratum", data.rename_axis("Stratum"), default="{:g}".format)
