"""What to read, keep and analyse, as plain values. No patient's row is in them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pwer_core.analysis.data import rows
from pwer_core.analysis.data.codes import ByColumn
from pwer_core.analysis.data.membership import MOST_CONDITIONS, OPERATORS, Rule
from pwer_core.analysis.data.rows import Rows, Selection
from pwer_core.analysis.significance.catalogue import Choice
from pwer_core.errors import InputError, choice
from pwer_core.model import strata
from pwer_core.model.hypothesis import sign


@dataclass(frozen=True)
class Reading:
    """The options of `read_table`; None is to detect."""

    sheet: str | None = None
    header: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    keep: tuple[str, ...] = ()


@dataclass(frozen=True)
class FileChoice:
    """How one file becomes one row a patient."""

    reading: Reading
    selection: Selection


@dataclass(frozen=True)
class Request:
    """The arguments of an analysis; `names`, `treatments` and `rules` run over populations.

    `missing` pairs a column with its codes.
    """

    outcome: str
    arm: str
    control: str
    event: str | tuple[str, ...] | None
    direction: str
    estimator: str
    variance: str | float
    names: tuple[str, ...]
    treatments: tuple[str, ...]
    rules: tuple[Rule, ...]
    missing: ByColumn = ()
    status: str | None = None
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    margin: float | None = None
    permutations: int | None = None
    seed: int = 1
    start: str | None = None
    date_order: str | None = None
    blank: str = "missing"
    follow_up: float | None = None
    ties: str = "efron"
    continuous: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        """The kind of outcome, by the name that a plan has for it."""
        if self.status is not None:
            return "time to event"
        return "continuous" if self.event is None else "binary"

    @property
    def measure(self) -> str:
        """What the outcome's numbers are."""
        return f"Days from {self.start} to {self.outcome}" if self.start else self.outcome

    def among(self, names: Collection[str]) -> "Request":
        """For those of its populations that have these names."""
        kept = [at for at, name in enumerate(self.names) if name in names]
        parts = {
            part: tuple(getattr(self, part)[at] for at in kept)
            for part in ("names", "treatments", "rules")
        }
        return replace(self, **parts)  # type: ignore[arg-type]

    def arguments(self) -> dict[str, Any]:
        """The keywords of `analyze` and `fit`, for a frame that has one row a patient."""
        names = strata.check_names(self.names)
        same = {name: value for name, value in vars(self).items() if name not in ("names", "rules")}
        return same | {
            "treatments": dict(zip(names, self.treatments, strict=True)),
            "populations": dict(zip(names, self.rules, strict=True)),
            "patient": False,  # the rows have been checked
            "missing": dict(self.missing),
        }


@dataclass(frozen=True)
class Choices:
    """All that leads from one file, or two that are joined, to the estimates."""

    files: tuple[FileChoice, ...]
    request: Request

    def check(self) -> None:
        """Refuse choices that the page could not have made, whatever the data."""
        request = self.request
        if len(self.files) not in (1, 2):
            raise InputError(f"The analysis is of {len(self.files)} files. Give one or two.")
        if (
            not len(strata.check_names(request.names))
            == len(request.treatments)
            == len(request.rules)
        ):
            raise InputError("The analysis needs one treatment and one rule for each population.")
        Choice.checked(request.variance, request.estimator, sign(request.direction), request.ties)
        for rule in filter(None, (*request.rules, *(file.selection.keep for file in self.files))):
            choice(rule.joined_by, "A rule's joint", ("and", "or"))
            if len(rule.conditions) > MOST_CONDITIONS:
                raise InputError(f"A rule has more than {MOST_CONDITIONS} conditions. Use fewer.")
            for condition in rule.conditions:
                choice(condition.operator, "A rule's test", OPERATORS)


def prepare(frames: Sequence[pd.DataFrame], choices: Choices) -> tuple[Rows, dict[str, Any]]:
    """One row a patient, and the keywords: ``analyze(kept.frame, **keywords)``.

    Read each frame with its file's `reading`. An identifier that still repeats is refused.
    """
    if len(frames) != len(choices.files) or len(frames) not in (1, 2):
        raise InputError(
            f"Files given: {len(frames)}; files in the choices: {len(choices.files)}. Give one "
            "file, or two to join, as in the choices."
        )
    pairs = zip(frames, choices.files, strict=True)
    each = [rows.select(frame, file.selection) for frame, file in pairs]
    kept = rows.join(*each) if len(each) == 2 else each[0]
    if not kept.settled:
        raise InputError(f"{kept.repeats} Keep one row a patient.")
    return kept, choices.request.arguments()
