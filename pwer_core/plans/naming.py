"""What a protocol calls the trial, its endpoint and its arms."""

from msgspec.structs import replace

from pwer_core import errors
from pwer_core.errors import InputError, quoted
from pwer_core.plans.entry import Stored

MAX_TITLE_LENGTH = 200  # a trial's full title; Word takes 255 characters for a document's


class Naming(Stored, frozen=True):
    """Words for the reports. They are kept beside the plan, since no number depends on them.

    `arms` pairs a population with the name of its own treatment. `trial_alpha` is the level of
    the whole trial, if the plan's α is one endpoint's share of it.
    """

    trial: str = ""
    endpoint: str = ""
    unit: str = ""
    treatment: str = ""
    control: str = ""
    arms: tuple[tuple[str, str], ...] = ()
    trial_alpha: float | None = None

    def renamed(self, population: str, name: str) -> "Naming":
        """A population's arm keeps its name when the population gets another."""
        kept = (pair for pair in self.arms if pair[0] != name or name == population)
        arms = tuple((name if own == population else own, arm) for own, arm in kept)
        return replace(self, arms=arms)

    def check(self) -> None:
        """Refuse what no report could print."""
        own = (name for _, name in self.arms)
        for name in (self.trial, self.endpoint, self.unit, self.treatment, self.control, *own):
            if len(name) > MAX_TITLE_LENGTH:
                raise InputError(
                    f"The name {quoted(name)} is too long. Use at most {MAX_TITLE_LENGTH} "
                    "characters."
                )
            if any(each < " " or "\ud800" <= each <= "\udfff" for each in name):
                raise InputError(f"The name {name!a} holds a control character. Remove it.")
        if self.trial_alpha is not None:
            errors.between(self.trial_alpha, "The whole trial's α", 0, 0.5)
