"""Everything that a user sets up. These classes are the schema of the design file."""

from typing import Literal

from pwer_core import errors
from pwer_core.analysis.data.choices import Choices
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.looks import Looks
from pwer_core.plans.entry import Stored
from pwer_core.plans.naming import Naming
from pwer_core.plans.plan import Plan
from pwer_core.plans.records import Record, Revision, check_records

MAX_PINNED = 8  # each is sized anew, and is a column of the comparison


class Pinned(Stored, frozen=True):
    """A plan kept for comparison."""

    name: str
    plan: Plan


class SavedAnalysis(Stored, frozen=True):
    """How patient data is to be analysed. It names columns, labels and cut-offs, so it goes into
    a link only if `in_link`. `from_look` is the look whose form it was taken from, or 0."""

    choices: Choices
    method: Literal["planned", "common", "blockwise"] = "planned"
    in_link: bool = False
    from_look: int = 0


class TrialLog(Stored, frozen=True):
    """The looks held, under the plan as it was at the first: no later change moves their bounds.

    With `planned_total`, a look spends by the share of it that it holds. These are unblinded
    results, so they go into a link only if `in_link`. `fixed` is the set-up that every look is
    compared with, and `fixed_after` the number of looks that were known when it was fixed.
    `revisions` are the corrections, removals and amendments.
    """

    plan: Plan
    looks: tuple[Record, ...] = ()
    planned_total: float | None = None
    in_link: bool = False
    fixed: Choices | None = None
    fixed_after: int = 0
    revisions: tuple[Revision, ...] = ()

    def check(self) -> Looks:
        """Refuse a log that could not have been kept in the app; the planned looks."""
        self.plan.check()
        if (looks := self.plan.looks.interim()) is None:
            raise InputError("Looks were held, but their plan has no interim look.")
        if self.planned_total is not None:
            errors.positive(self.planned_total, "The planned total")
        errors.whole(self.fixed_after, "The look after which the set-up was fixed", 0, 10**9)
        for choices in filter(None, (self.fixed, *(record.choices for record in self.looks))):
            choices.check()
        check_records(self.looks, self.plan.design(), looks)
        return looks


class Setup(Stored, frozen=True):
    """The plans, the analysis and the looks held. No patient's row is ever part of it."""

    plan: Plan
    pinned: tuple[Pinned, ...] = ()
    analysis: SavedAnalysis | None = None
    monitoring: TrialLog | None = None
    naming: Naming = Naming()

    @property
    def analysis_is_fixed(self) -> bool:
        """Whether looks were held under the saved set-up, which must then stay."""
        log = self.monitoring
        used = log is not None and any([log.fixed, *(record.source for record in log.looks)])
        return used and self.analysis is not None

    def check(self) -> None:
        """Refuse a set-up that could not have been made in the app."""
        if len(self.pinned) > MAX_PINNED:
            raise InputError(f"At most {MAX_PINNED} designs can be pinned. Remove one first.")
        names = [strata.check_name(pin.name) for pin in self.pinned]
        if len(set(names)) < len(names):
            raise InputError("Two pinned designs have the same name. Choose another name.")
        for plan in (self.plan, *(pin.plan for pin in self.pinned)):
            plan.check()
            plan.design()
        self.naming.check()
        if self.analysis is not None:
            self.analysis.choices.check()
        if self.monitoring is not None:
            self.monitoring.check()
