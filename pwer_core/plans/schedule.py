"""The part of a plan that says when the data are looked at."""

from pwer_core.model.looks import Looks
from pwer_core.plans.entry import Stored


class Schedule(Stored, frozen=True):
    """The arguments of `Looks`. By default there is one look, at the end."""

    fractions: tuple[float, ...] = (1.0,)
    spending: str = "obrien-fleming"
    parameter: float | None = None
    futility: tuple[float | None, ...] | None = None

    def interim(self) -> Looks | None:
        """The checked looks, or None if there is just one."""
        looks = Looks(self.fractions, self.spending, self.parameter, futility=self.futility)
        return looks if len(looks.fractions) > 1 else None
