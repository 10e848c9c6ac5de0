"""What the Sample size page's fields mean, and which of the folded ones are in force."""

from pwer_core.plans import Plan
from pwer_ui.content.endpoints import kind_of, switches

# By the name of the field.
HELP = {
    "endpoint": "Continuous compares means, binary compares rates, and time to event compares "
    "hazards. Each kind keeps its own effects when you switch.",
    "direction": "The direction of a benefit. Every test is one-sided, in this direction.",
    "good_event": "Longer if the event is bad, such as death. Shorter if it is good, such as "
    "recovery.",
    "has_target": "The trial is made large enough for every ticked population. An unticked one is "
    "still tested, but may have little power.",
    "difference": "Treatment minus control: negative for a benefit if lower is better.",
    "sd": "The standard deviation of the outcome within an arm, in the unit of the difference.",
    "treated_sd": "Only if it differs from the SD on control, which is then the field before.",
    "treated_rate": "The share of treated patients who have the outcome, such as 0.45 or 45%.",
    "control_rate": "The share of control patients who have the outcome, such as 0.3 or 30%.",
    "hazard_ratio": "Treatment over control: under 1 for a benefit if longer times are better.",
    "event_probability": "The chance that a patient has an event during the trial, over both "
    "arms. The calendar works it out from a median.",
    "power": "Only if this population needs another power than the one under Size.",
    "control_ratio": "2 means two controls for each treated patient, and 0.5 the reverse.",
    "dropout": "The share who give no outcome, such as 10%. The total is raised to make up for it.",
    "outside": "Of all screened patients. It gives the number to screen. With biomarker "
    "probabilities it is known, and need not be typed.",
    "smallest": "Chooses each population's critical value so that the total is least, while the "
    "criterion holds and every population keeps its target power. It is for a single look.",
    "t_test": "Plans for the classical t test, with bounds from the t distribution. Unticked, the "
    "plan is for the robust test that Analyze runs, and already allows for an estimated SD. Tick "
    "it if the protocol names a t test, or to compare with software that plans for one.",
    "covariates": "With covariates, Analyze runs a robust test in place of the score test, and the "
    "size is then for that test. It takes no credit for what the covariates explain.",
    "events_only": "Gives the events needed, without event probabilities and without patients.",
    "corrected": "With unequal arms and few events, the usual log-rank test can reject too often. "
    "This one corrects for that, and the page says when it is needed. It takes no margin.",
}
# By endpoint.
_TEXTBOOK = {
    "continuous": "The normal formula, which takes the SD as known. Tick it to reproduce a "
    "published size. It gives a few patients fewer, so a small trial falls short of its power.",
    "binary": "Farrington and Manning's formula. Tick it to reproduce a size from other software. "
    "Unticked, the size follows the mean and variance of the score test that Analyze runs.",
    "time to event": "Tick it to reproduce a size from other software. Unticked, the size follows "
    "the mean and variance of the log-rank statistic, which matters most with unequal arms.",
}
_IN_FORCE = {
    "t_test": "the t test",
    "textbook": "the textbook formula",
    "covariates": "the robust test for covariates",
    "events_only": "events only",
    "corrected": "the corrected log-rank test",
}


def switch_help(plan: Plan, field: str) -> str:
    """For one of the endpoint's `switches`."""
    return _TEXTBOOK[plan.sizing.endpoint] if field == "textbook" else HELP[field]


def in_force(plan: Plan) -> str:
    """The options under "More options" that differ from their defaults, so none acts unseen."""
    sizing, active = plan.sizing, []
    if margin := getattr(sizing, kind_of(plan).margin):
        active.append(f"a non-inferiority margin of {margin:g}")
    if sizing.outside is not None:
        active.append(f"{100 * sizing.outside:.4g}% in no population")
    active += [_IN_FORCE[field] for field in switches(plan) if getattr(sizing, field)]
    return f"In force: {', '.join(active)}." if active else ""
