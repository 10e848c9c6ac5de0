"""Whether changing course is worth it, in a sentence."""

from pwer_core.plans import Comparison, Scenario
from pwer_core.studies import LEAST_GAIN, Gain, Worth
from pwer_ui.content import text

ANSWERS = {
    "no benefit": "No benefit to find",
    "pays": "Yes",
    "pays at a price": "At a price",
    "too few runs": "Too few runs",
    "gains little": "No",
    "loses": "No, it loses",
}
_NEAR_ENOUGH = 0.01  # of power
_FAIR = "against a trial without changes of the same average size"


def points(gain: Gain) -> str:
    """In percentage points, with its Monte Carlo error."""
    return f"{round(100 * gain.value, 1) + 0.0:+.1f} ± {100 * gain.half:.1f}".replace("-", "−")


def sentence(compared: Comparison) -> str:
    """Over the scenarios in which there is a benefit to find."""
    every = compared.scenarios
    if broken := [f"“{name}”" for name, each in every.items() if not each.adaptive.holds]:
        return f"Whether adapting pays is moot: the plan does not hold in {text.joined(broken)}."
    found = {f"“{name}”": each for name, each in every.items() if each.verdict != "no benefit"}
    if not found:
        return "No scenario has a benefit, so none shows whether adapting pays. Add one."
    name = max(found, key=lambda each: (found[each].gain().rises, found[each].gain().value))
    best, verdicts = found[name], {each.verdict for each in found.values()}
    where = f"at best, in {name}," if len(found) > 1 else f"in {name}"
    change = f"{where} the power for any population changes by {points(best.gain())} points {_FAIR}"
    if not best.gain().rises:
        if "too few runs" in verdicts:
            return f"More runs are needed to tell whether adapting pays: {change}."
        small = f", and a gain under {100 * LEAST_GAIN:g} points does not count"
        small *= round(best.gain().value, 3) > 0
        costs = "".join(f"; {each}" for each in _prices(best, gains=False))
        return f"Adapting is not worth it here: {change}{small}{costs}."
    prices = _prices(best, gains=True)
    if lost := {n: each.gain() for n, each in found.items() if each.gain().falls}:
        worst = min(lost, key=lambda each: lost[each].value)
        prices.append(f"in {worst} it changes by {points(lost[worst])}")
    if not all(each.gain().rises for each in found.values()):
        answer = "pays in some scenarios only"
    else:
        answer = "is worth it here" if verdicts == {"pays"} else "gains power, at a price"
    return f"Adapting {answer}: {change}{'; but ' * bool(prices)}{'; '.join(prices)}."


def shortfall(compared: Comparison) -> list[str]:
    """A sentence if a population clearly misses its target under the rule."""
    worth, targets = compared.scenarios.get(Scenario("as planned").label), compared.plan.targets()
    if worth is None:
        return []
    short = [
        f"{text.percent(row.simulated)} in {name} (target {text.percent(target)})"
        for name, row in worth.adaptive.figures.xs("rejected").iterrows()
        if (target := targets[name]) and row.high < target - _NEAR_ENOUGH
    ]
    return [
        f"With the planned effects, the power under the rule is only {text.joined(short)}."
    ] * bool(short)


def _prices(worth: Worth, *, gains: bool) -> list[str]:
    prices = [f"the power in {n} itself changes by {points(worth.gain(n))}" for n in worth.losers]
    if round(more := worth.more_screening, 2) > 0:
        prices.append(f"it screens {more:.0%} more patients")
        if gains and worth.screening_explains:
            prices[-1] += ", and a trial that enrolled them all would do about as well or better"
    if worth.more_months:
        prices.append(f"it lasts {worth.more_months:.1f} months longer")
    return prices
