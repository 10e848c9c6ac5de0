"""A diagram that prints the strata's error rates."""

from dataclasses import dataclass

from pwer_ui.content.diagram.drawing import Subject


@dataclass(frozen=True)
class Rates(Subject):
    """A diagram labelled, as well as shaded, by each stratum's error rate."""

    @property
    def counted(self) -> bool:
        return False

    def label(self, mask: int) -> str:
        return f"{self.rates[mask]:.3f}" if self.rates and mask in self.rates else ""

    def attributes(self, mask: int) -> str:
        return Subject(self.entry, self.rates).attributes(mask)  # the tooltip has the share too
