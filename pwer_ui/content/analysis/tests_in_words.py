"""Each test in words: why it is used, how it works, and which null hypothesis it is valid for."""

from typing import NamedTuple

from pwer_core.analysis import Request, event_values
from pwer_ui.content import text, wording
from pwer_ui.content.endpoints import CORRECTED

_IN_EVERY_STRATUM = (
    "The test assumes a null effect in every stratum of a population, not only on average over it."
)
TYPED = (
    "The error rate holds if each statistic has this distribution under its null hypothesis. For "
    "a usual stratified test, that means a null effect in every stratum of the population."
)


class Words(NamedTuple):
    """`name` completes "assessed by"."""

    name: str
    why: str
    null: str


_ROBUST = Words(
    "a t test whose robust (sandwich) variance allows for unequal variances and for effects that "
    "differ between strata, with approximate degrees of freedom (Satterthwaite 1946)",
    "The robust test keeps its level if variances differ between arms, or effects between strata.",
    "The test's null hypothesis is about the average effect in a population.",
)
_SCORE = Words(
    "the score test of the difference in rates (Miettinen and Nurminen 1985), with a correction "
    "for skewness (Laud 2017)",
    "The score test keeps its level with few events and unequal arms, unlike the Wald test.",
    _IN_EVERY_STRATUM,
)
_LOG_RANK = Words(
    "the log-rank test (Mantel 1966)",
    "The log-rank test takes censoring into account, and is most powerful if hazards are "
    "proportional.",
    _IN_EVERY_STRATUM,
)
_CORRECTED = Words(
    f"{_LOG_RANK.name} {CORRECTED}",
    "The corrected log-rank test keeps its level with unequal arms, if both are censored alike. "
    "The confidence bound is not corrected, but never contradicts the test.",
    _IN_EVERY_STRATUM,
)
_COX = Words(
    "the score test of the treatment",
    "The score test in Cox's model takes each continuous covariate as a straight line in the log "
    "hazard. Its hazard ratio is between patients who are alike in them.",
    _IN_EVERY_STRATUM,
)
_TIES = {
    "efron": "Efron's handling of ties (Efron 1977)",
    "breslow": "Breslow's handling of ties (Breslow 1974)",
}
_WALD = {
    "binary": "a Wald test with a binomial variance for each stratum and arm",
    "common": "a t test with a common variance, estimated within strata and arms",
    "separate": "a t test with a separate variance for each stratum and arm, and approximate "
    "degrees of freedom (Satterthwaite 1946)",
}


def of(request: Request) -> Words:
    """The words for the request's test."""
    if request.status is not None:
        words = _CORRECTED if request.variance == "corrected" else _LOG_RANK
        model = f"a proportional hazards model (Cox 1972) with {_TIES[request.ties]}"
        if request.continuous:
            return _COX._replace(name=f"{_COX.name} in {model}")
        return words._replace(name=f"{words.name}, and the hazard ratio is estimated by {model}")
    if request.variance in ("robust", "score"):
        return _ROBUST if request.variance == "robust" else _SCORE
    if request.event is not None:
        why = "The Wald test can reject too often; the score test is safer."
        return Words(_WALD["binary"], why, _IN_EVERY_STRATUM)
    known = f"a z test with the known variance {request.variance}"
    why = "This test can reject too often if its model is wrong; the robust test is safer."
    return Words(_WALD.get(str(request.variance), known), why, _IN_EVERY_STRATUM)


def estimation(request: Request, *, observed_shares: bool = True) -> str:
    """Sentences for a methods paragraph."""
    own = len(set(request.treatments)) > 1
    populations = [
        f"{name} ({rule}{f'; treatment {treatment}' * own})"
        for name, rule, treatment in zip(
            request.names, request.rules, request.treatments, strict=True
        )
    ]
    treated = "A separate treatment" if own else f"The treatment ({request.treatments[0]})"
    several = len(populations) > 1
    where = (
        f"each of {wording.count(len(populations))} populations" if several else "one population"
    )
    better, event = request.direction, " or ".join(map(str, event_values(request.event)))
    endpoint = f"the mean of {request.outcome}, and {better} values are better"
    if request.status is not None:
        better = "longer" if better == "higher" else "shorter"
        time = f"from {request.start} to {request.outcome}" if request.start else request.outcome
        endpoint = (
            f"the time to event ({time}, where {request.status} = {event} marks an event), and "
            f"{better} times are better"
        )
    elif request.event is not None:
        endpoint = (
            f"the rate of patients with {request.outcome} = {event}, and a {better} rate is better"
        )
    by = ["membership of the populations"] * (request.estimator == "stratified" and several)
    adjusted = ""
    if request.status is not None:
        by += [name for name in request.covariates if name not in request.continuous]
        adjusted = f" It is adjusted for {text.joined(request.continuous)}." * bool(
            request.continuous
        )
    elif request.covariates:
        model = "linear" if request.event is None else "logistic"
        adjusted = f" It is adjusted for {text.joined(request.covariates)} by {model} regression."
    layout = f"stratified by {' and by '.join(by)}" if by else "not stratified"
    aim = wording.aim(request.kind, better, request.margin)
    shares = " The prevalences of the strata are estimated by their observed shares."
    return (
        f"{treated} is compared with the control ({request.control}) in {where}: "
        f"{text.joined(populations)}. The endpoint is {endpoint}. "
        f"{f'In each population, {aim}' if several else aim.capitalize()} is assessed by "
        f"{of(request).name}. The comparison is {layout}.{adjusted}{_blanks(request)} "
        "The analysis includes the patients whose outcome and populations are known."
        f"{shares * (observed_shares and several)}"
    )


def _blanks(request: Request) -> str:
    said = f" A blank in {request.status or request.outcome} counts as {request.blank}."
    timed = f" Patients without an event or a time are censored at {request.follow_up or 0:g}."
    return said * (request.blank != "missing") + timed * bool(request.follow_up)
