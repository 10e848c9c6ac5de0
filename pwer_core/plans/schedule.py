"""The part of a plan that says when the data are looked at."""

from msgspec.structs import asdict

from pwer_core.model.looks import Looks
from pwer_core.plans.entry import Stored


class Schedule(Stored, frozen=True):
    """The arguments of `Looks`. By default there is one look, at the end."""

    fractions: tuple[float, ...] = (1.0,)
    spending: str = "obrien-fleming"
    parameter: float | None = None
    futility: tuple[float | None, ...] | None = None
    futility_scale: str = "z"
    beta: float | None = None
    beta_spending: str = "obrien-fleming"
    beta_parameter: float | None = None
    efficacy: tuple[bool, ...] | None = None

    def interim(self) -> Looks | None:
        """The checked looks, or None if there is just one."""
        looks = Looks(**asdict(self))
        return looks if len(looks.fractions) > 1 else None

    def up_to(self, held: int) -> tuple[object, ...]:
        """What the first so many looks may decide, their fractions aside."""
        futility = ((self.futility or ()) + (None,) * held)[:held]
        scale = self.futility_scale if futility.count(None) < held else None
        beta = self.beta and (self.beta, self.beta_spending, self.beta_parameter)
        return futility, scale, beta, ((self.efficacy or ()) + (True,) * held)[:held]
