"""The three studies, and the settings of each."""

from dataclasses import dataclass, replace
from itertools import product

import streamlit as st

from pwer_core import InputError, errors
from pwer_core.studies import MAX_RUNS, MAX_SEED, Scenario, biomarker_template
from pwer_ui.controls.study import sample_sizes
from pwer_ui.kit import widgets
from pwer_ui.kit.numbers import parse_number
from pwer_ui.server.scenario_study import ScenarioStudy
from pwer_ui.session import state

# Treatments, estimator and allocation.
MODELS = {
    "same treatment": ("same", "stratified", "equal"),
    "distinct, proportional": ("distinct", "stratified", "proportional"),
    "distinct, stratified": ("distinct", "stratified", "equal"),
    "distinct, pooled": ("distinct", "pooled", "equal"),
}
_VARIANTS = {"complete": "All present", "absent": "Some absent", "disjoint": "One disjoint"}


@dataclass(frozen=True)
class Settings:
    """Every combination of `counts`, `models` and `patients` is one scenario."""

    counts: tuple[int, ...] = (3,)
    models: tuple[str, ...] = ("same treatment",)
    patients: tuple[int | None, ...] = (None,)
    variant: str = "complete"
    own_design: bool = False
    runs: int = 10_000
    alpha: float = 0.025
    power: float = 0.8
    seed: int = 1

    def study(self) -> ScenarioStudy:
        """What to run."""
        return ScenarioStudy(self._scenarios(), self.runs)

    def _scenarios(self) -> list[Scenario]:
        shared = Scenario(
            "", state.design(), False, self.variant, None, self.alpha, self.power, self.seed
        )
        if self.own_design:
            return [
                replace(shared, label=f"your design, N = {n}", patients=n) for n in self.patients
            ]
        if not (self.counts and self.models):
            raise InputError("Choose at least one number of populations and one correlation model.")
        variant = "" if self.variant == "complete" else f", {_VARIANTS[self.variant].lower()}"
        return [
            replace(
                shared,
                label=f"m = {count}"
                + (f", {model}" if self.models != Settings.models else "")
                + (f", N = {n}" if n else variant),
                design=biomarker_template(count, *MODELS[model]),
                random=True,
                patients=n,
            )
            for count, model, n in product(sorted(self.counts), self.models, self.patients)
        ]


@dataclass(frozen=True)
class Study:
    """A study of the paper."""

    title: str
    question: str
    published: Settings


STUDIES = {
    "inflation": Study(
        "Sample-size inflation (Table 1)",
        "What does each criterion cost? Every run draws each biomarker's probability uniformly, "
        "and solves the design that follows.",
        Settings(models=("distinct, proportional", "same treatment")),
    ),
    "max_stratum_fwer": Study(
        "Maximal strata-wise FWER (Table 2)",
        "An average can hide its worst case. How large is the error rate of the most exposed "
        "patients, in random biomarker designs?",
        Settings(counts=(2, 3, 4, 5)),
    ),
    "true_rate": Study(
        "Estimated prevalences (Table 3)",
        "Critical values come from the shares seen in N patients. How far is the error rate, "
        "weighted by the true shares, from α?",
        Settings(patients=(250, 500, 1000, 2000)),
    ),
}


def own(measure: str) -> Settings:
    """Draw the fields for the user's own settings, which start as the paper's."""
    paper = STUDIES[measure].published

    def entered(label: str, default: object) -> str:
        key = f"{measure}_{label}"
        return st.text_input(label, str(default), key=key, persist_state="session")

    def several(label: str, options: list[int] | list[str], default: tuple[object, ...]) -> tuple:  # type: ignore[type-arg]
        key = f"{measure}_{label}"
        chosen = st.pills(
            label,
            options,
            selection_mode="multi",
            default=default,
            key=key,
            persist_state="session",
        )
        return tuple(chosen)

    chosen, sizes, power = paper, None, str(paper.power)
    if measure == "true_rate":
        sources = {False: "Random designs", True: "Your design"}
        chosen = replace(chosen, own_design=widgets.one_of("Designs", sources, "study_designs"))
        if chosen.own_design and state.plan().passing.steps:
            st.caption("This study tests in one step. “Your own trial” follows the plan's steps.")
        sizes = entered("Sample sizes N", " ".join(map(str, paper.patients)))
    if not chosen.own_design:
        counts = several("Populations m", list(range(2, 9)), paper.counts)
        models = several("Correlation model", list(MODELS), paper.models)
        chosen = replace(chosen, counts=counts, models=models)
    if measure == "max_stratum_fwer":
        chosen = replace(chosen, variant=widgets.one_of("Strata", _VARIANTS, "study_variant"))
        st.caption(
            "Some absent: each overlap is empty with probability one half. "
            "One disjoint: the last population overlaps no other."
        )
    with st.container(horizontal=True):
        runs, alpha = entered("Runs", paper.runs), entered("α", paper.alpha)
        power = entered("Power", power) if measure == "inflation" else power
        seed = entered("Seed", paper.seed)
    level = errors.check_alpha(parse_number(alpha, "α"))
    return replace(
        chosen,
        patients=paper.patients if sizes is None else sample_sizes(sizes),
        runs=errors.whole(parse_number(runs, "Runs", counts=True), "Runs", 2, MAX_RUNS),
        alpha=level,
        power=errors.check_power(parse_number(power, "The power"), level),
        seed=errors.whole(parse_number(seed, "The seed"), "The seed", 1, MAX_SEED),
    )
