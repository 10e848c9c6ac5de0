"""The menus for the kind of outcome, and for its test."""

from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from pwer_core import InputError, analysis
from pwer_core.analysis import Columns
from pwer_core.tables import NO, fold
from pwer_ui.content import text
from pwer_ui.content.endpoints import KINDS
from pwer_ui.controls.data import rules
from pwer_ui.kit.menus import Menus

TIMED = "time to event"
_TESTS = {
    "continuous": {
        "robust": "Robust",
        "common": "t test, common variance",
        "separate": "t test, separate variances",
        "known": "z test, known SD",
    },
    "binary": {"score": "Score", "robust": "Robust", "common": "Wald"},
    TIMED: {"common": "Log-rank", "corrected": "Corrected log-rank"},
}
_OTHER = {"0": "1", "no": "yes", "n": "Y", "false": "True"}
_EVENT = "Choose every value that is the event. All others count as none."
_TEST = (
    "The first test is the usual choice, and the text under the chart says what it is valid for. "
    "A continuous covariate of a time to event brings Cox's score test."
)
_MOST_ARMS = 12  # a column with more values is hardly the arm
_PERMUTATIONS = range(analysis.LEAST_PERMUTATIONS, 20_001)
_MOST_PERMUTED = 2_000  # patients; larger trials do not need it, and would hold up the server


class Outcome(NamedTuple):
    """`fields` are those of a `Request`; `complete` is false while a menu is open."""

    kind: str
    fields: dict[str, Any]
    complete: bool = True


def kind(menus: Menus, columns: Columns, outcome: str | None, arm: str | None) -> Outcome:
    """What the outcome is, and which way is better."""
    own, levels = menus.after("outcome", outcome), columns.levels(outcome)
    cnsr = next(filter(analysis.marks_censoring, columns.names), None)
    usual = "binary" if outcome is not None and len(levels) <= 2 else "continuous"
    if (cnsr is not None and fold(outcome) == "aval") or columns.are_days(outcome):
        usual = TIMED
    with st.container(horizontal=True):
        chosen = own.one_of("Kind", "kind", tuple(KINDS), usual)
        if chosen == TIMED:
            longer = menus.one_of("Better is", "times", ("longer", "shorter")) == "longer"
            direction = "higher" if longer else "lower"
        else:
            direction = menus.one_of("Better is", "direction", ("higher", "lower"))
    found: dict[str, Any] = {"direction": direction, "event": None}
    if chosen == "continuous":
        return Outcome(chosen, found)
    if chosen == "binary":
        found["event"] = _event(own, "event", columns, outcome)
        found |= _blanks(own, columns, outcome, found["event"], arm, "no event")
        return Outcome(chosen, found, found["event"] is not None)
    start = _start(own, columns, outcome)
    with st.container(horizontal=True):
        found["status"] = status = menus.menu("Status", "status", columns.names, cnsr)
        marks, likely = (
            menus.after("status", status),
            analysis.certain_event(status, columns.levels(status)),
        )
        found["event"] = _event(marks, "status_event", columns, status, likely)
    found |= start | _blanks(marks, columns, status, found["event"], arm, "censored")
    if columns.blanks(outcome) or own.default("follow_up"):
        words = "For patients without an event or a time, if all were followed equally long."
        label, hint = f"Censor a blank in “{text.markdown(outcome)}” at", "Left out"
        found["follow_up"] = own.number(label, "follow_up", placeholder=hint, help=words)
    return Outcome(chosen, found, None not in (found["event"], *start.values()))


def _event(
    menus: Menus, key: str, columns: Columns, name: str | None, usual: str | None = None
) -> str | tuple[str, ...] | None:
    saved, levels = analysis.event_values(menus.default(key) or []), columns.levels(name)
    # Beside a blank, two values may both be events, unless one of them says no.
    both = len(levels) == 2 and columns.blanks(name) and not NO & set(map(fold, levels))
    if len(levels) > 2 or len(saved) > 1 or both:
        starting = replace(menus, defaults={menus.path + key: saved or [usual] * bool(usual)})
        chosen = starting.about("several").some(
            "The event", key, levels, placeholder="Choose", help=_EVENT
        )
        menus.need("The event", chosen)
        return chosen if len(chosen) > 1 else next(iter(chosen), None)
    if len(levels) == 1:  # nobody had the event, or everybody
        words = {"accept_new_options": True, "placeholder": "Choose, or type it"}
        offered = dict.fromkeys([*levels, *saved, *filter(None, [_OTHER.get(fold(levels[0]))])])
        return menus.menu("The event", key, list(offered), usual, **words)
    return menus.menu("The event", key, levels, usual)


def _blanks(
    menus: Menus, columns: Columns, name: str | None, event: Any, arm: str | None, meaning: str
) -> dict[str, str]:
    """The events by arm, so that a wrong choice shows; and what a blank means, if there is one."""
    if name is not None and event is not None and 0 < len(columns.levels(arm)) <= _MOST_ARMS:
        st.caption(text.markdown(_events(columns, name, event, arm, menus.value("blank"))))
    label = f"A blank in “{text.markdown(name)}” means {meaning}"
    asked = columns.blanks(name) or menus.default("blank")
    return {"blank": meaning} if asked and menus.tick(label, "blank") else {}


def _events(columns: Columns, name: str, event: Any, arm: str | None, with_blanks: bool) -> str:
    try:
        counts = columns.events_by_arm(name, event, arm, with_blanks)
    except InputError:  # the results say why
        return ""
    each = [f"{row.events:,} of {row.known:,} in {row.Index}" for row in counts.itertuples()]
    blank = f" Blank: {counts.blank.sum():,}." * bool(counts.blank.any())
    return f"Events in the file: {text.joined(each)}.{blank}"


def _start(menus: Menus, columns: Columns, end: str | None) -> dict[str, str | None]:
    """Where the outcome is a date, the one from which the time runs."""
    if not (columns.are_days(end) or menus.default("start")):
        return {}
    others = [name for name in columns.names if name != end and columns.are_days(name)]
    found = {"start": menus.menu("The time runs from", "start", others or columns.names)}
    doubts = [columns.date_doubt(name) for name in (end, found["start"]) if name]
    if len(doubts) == 2 and all(doubts):
        found["date_order"] = rules.date_order(menus, columns, str(end))
    return found


def test(
    menus: Menus, columns: Columns, outcome: Outcome, taken: list[Any]
) -> dict[str, Any] | None:
    """The fields of a `Request` that choose the test; None while one is wrong or open."""
    own, timed = menus.under(outcome.kind), outcome.kind == TIMED
    changed = any(own.default(key) for key in ("covariates", "margin", "permute"))
    with st.expander("Test, covariates and margin", expanded=changed):
        offered = [name for name in columns.names if name not in taken]
        covariates = own.some("Adjust for", "covariates", offered, placeholder="No covariates")
        options = _categories(own, columns, covariates, timed)
        with st.container(horizontal=True):
            variance = _variance(
                own, outcome.kind, bool(options["continuous"] if timed else covariates)
            )
            words = KINDS[outcome.kind].margin_help
            margin = own.number(
                "Non-inferiority margin", "margin", placeholder="None: superiority", help=words
            )
            estimator = menus.one_of("Estimator", "estimator", ("stratified", "pooled"))
            if timed:
                options["ties"] = own.one_of("Ties in Cox's model", "ties", analysis.TIES)
        permuted = _permutations(own, len(columns.frame))
    if variance is None or (margin is None and (own.value("margin") or "").strip()):
        return None
    options |= {"covariates": covariates, "margin": margin}
    return {"estimator": estimator, "variance": variance, **options, **permuted}


def _categories(
    menus: Menus, columns: Columns, covariates: tuple[str, ...], timed: bool
) -> dict[str, Any]:
    """Ask of every covariate that holds numbers whether they stand for categories."""
    said = menus.default("categorical", ()), menus.default("continuous", ())
    categorical, continuous = [], []
    otherwise = "Categories stratify the test. " * timed + "Otherwise it is a straight line."
    for name in (each for each in covariates if columns.holds_numbers(each)):
        usual = not columns.is_measurement(name, timed)
        first = name in said[0] or (usual and name not in said[1])
        label = f"The {columns.distinct(name):,} values of “{text.markdown(name)}” are categories"
        if menus.tick(label, f"categories/{name}", first, help=otherwise):
            categorical += [name] * (name in said[0] or not usual)
        else:
            continuous += [name] * (timed or usual or name in said[1])
    # In the saved order, so that the same choice is no departure from it.
    categorical.sort(key=[*said[0], *covariates].index)
    return {"categorical": tuple(categorical), "continuous": tuple(continuous)}


def _variance(menus: Menus, kind: str, adjusted: bool) -> str | float | None:
    only = {"common": "Cox's score test"} if kind == TIMED else {"robust": "Robust"}
    names = only if adjusted else _TESTS[kind]
    usual = next(iter(names))
    default = menus.default("variance")
    own = menus.about(adjusted) if default in names else menus.about(adjusted).without_defaults()
    variance = own.menu("Test", "variance", list(names), usual, format_func=names.get, help=_TEST)
    if variance != "known":
        return variance
    sd = menus.number("Known SD", "sd", needed=True)
    return None if sd is None else sd * abs(sd)


def _permutations(menus: Menus, patients: int) -> dict[str, int]:
    words = f"For small trials, of up to {_MOST_PERMUTED:,} patients."
    large = patients > _MOST_PERMUTED
    if not menus.tick("Permutation p-values", "permute", help=words, disabled=large) or large:
        return {}
    with st.container(horizontal=True):
        return {
            "permutations": menus.count("Permutations", "permutations", 10_000, _PERMUTATIONS),
            "seed": menus.count("Seed", "seed", 1, range(2**31)),
        }
