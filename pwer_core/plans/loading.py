"""The design file in a script: `load`, `save`, and what they pass."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd

from pwer_core.analysis.analyze import Analysis, analyze, fit
from pwer_core.analysis.data.choices import Choices, prepare
from pwer_core.analysis.data.rows import Rows
from pwer_core.analysis.monitoring.history import HeldLook
from pwer_core.analysis.monitoring.monitor import Monitoring
from pwer_core.analysis.significance.test import Test
from pwer_core.control.graph import Transitions
from pwer_core.errors import InputError, quoted, whole
from pwer_core.model.adaptation import Adaptation
from pwer_core.model.design import Design
from pwer_core.model.looks import Looks
from pwer_core.planning.calendar import Calendar
from pwer_core.planning.size import SampleSize
from pwer_core.plans import (
    amending,
    departures,
    doubts,
    formats,
    monitoring,
    simulating,
    solving,
    summaries,
)
from pwer_core.plans.plan import Plan
from pwer_core.plans.setup import SavedAnalysis, Setup, TrialLog
from pwer_core.studies.trials.result import SimulatedTrials
from pwer_core.tables.table import read_table


@dataclass(frozen=True)
class SavedPlan:
    """A design file. Its attributes are named as the arguments that take them."""

    _setup: Setup = field(repr=False)

    @cached_property
    def design(self) -> Design:
        """The populations and their statistics."""
        return self._setup.plan.design()

    @property
    def effects(self) -> dict[Any, Any]:
        """By population or by stratum, with a calendar's event probabilities."""
        return self._setup.plan.effects()

    @property
    def criterion(self) -> str:
        """The error rate that is controlled."""
        return self._setup.plan.criterion

    @property
    def alpha(self) -> float:
        """The one-sided level."""
        return self._setup.plan.alpha

    @property
    def power(self) -> dict[str, float | None]:
        """The target of each population."""
        return self._setup.plan.targets()

    @property
    def method(self) -> str:
        """How α is shared among the populations, as `sample_size` takes it."""
        return solving.method_of(self._setup.plan, self.criterion)

    @property
    def weights(self) -> Mapping[str, float] | None:
        """Those of the weighted method, or the first shares of a graph or an order."""
        return solving.planned_procedure(self._setup.plan, self.criterion, self.method).weights

    @property
    def transitions(self) -> Transitions | None:
        """The edges of a graph or an order."""
        return solving.planned_procedure(self._setup.plan, self.criterion, self.method).transitions

    @property
    def looks(self) -> Looks | None:
        """None without interim looks."""
        return self._setup.plan.looks.interim()

    @property
    def adaptation(self) -> Adaptation | None:
        """None without one."""
        plan = self._setup.plan
        return (
            plan.adaptation(plan.sizing.total or self.sample_size().total) if plan.adapts else None
        )

    @property
    def calendar(self) -> Calendar | None:
        """None without one."""
        return self._setup.plan.timing()

    @property
    def pinned(self) -> dict[str, "SavedPlan"]:
        """The designs that were pinned for comparison, by name."""
        return {pin.name: SavedPlan(Setup(pin.plan)) for pin in self._setup.pinned}

    def sample_size(self) -> SampleSize:
        """The size, with all of the plan's options and its looks."""
        plan = self._setup.plan
        for message in solving.set_aside(plan, sized=True):
            warnings.warn(message, stacklevel=2)
        design = solving.sized_design(plan, self.design)
        return solving.size_of(plan, design, self.criterion, self.method)

    def simulate(self) -> dict[str, SimulatedTrials]:
        """The plan's scenarios, by name, as the Simulation page runs them."""
        plan = self._setup.plan
        total = plan.sizing.total or self.sample_size().total
        prepared = simulating.prepared(plan, solving.sized_design(plan, self.design), total)
        return {name: each.run() for name, each in prepared.items()}

    @property
    def history(self) -> tuple[HeldLook, ...]:
        """The looks that were recorded on the Monitor page, as `monitor` takes them."""
        log = self._setup.monitoring
        return tuple(record.held() for record in log.looks) if log else ()

    def monitor(self) -> Monitoring:
        """The verdict after the recorded looks, under the plan that they were held under."""
        if (log := self._setup.monitoring) is None:
            raise InputError("This design holds no look. Record one on the Monitor page.")
        return self._monitored(log, None, ())

    def analyze(
        self,
        *files: Any,
        look: int | None = None,
        final: bool | None = None,
        stopped: Sequence[str] | None = None,
        single_look: bool = False,
    ) -> Analysis | Monitoring:
        """Run the saved analysis on one file or data frame, or on the two that it joins.

        If the plan has interim looks, the data are those of the next `look`, or of a recorded
        one, and the result is that of `monitor`. `final` and the populations that have `stopped`
        are by default as recorded, and a recorded look is analysed by its own set-up.
        `single_look` sets the looks aside. With an adaptation, the final look's data are the
        second stage's patients alone, but for a time to event.
        """
        plan, log = self._setup.plan, self._setup.monitoring
        if single_look or not (log or plan.looks.interim()):
            if (look, final, stopped) != (None, None, None):
                raise InputError("A single look takes none of look, final and stopped.")
            return self._analyze_once(files)
        log = log or TrialLog(plan)
        held = len(log.looks)
        look = held + 1 if look is None else whole(look, "The look", 1, held + 1)
        if final is None:
            final = look <= held and log.looks[look - 1].final
        if stopped is None:
            stopped = monitoring.stopped_by(log, look)
        choices = departures.choices_at(log, look) or self._saved.choices
        choices = monitoring.for_open_arms(log, look, choices)
        rows, arguments = _prepared(files, choices)
        summaries.check_request(log.plan, choices.request, monitoring.with_arms(log, look))
        _, found = fit(rows.frame, **arguments)
        assert found.test is not None
        names = [stopped] if isinstance(stopped, str) else stopped
        record = summaries.of_test(log.plan, found.test, names, "data")
        log = departures.with_fixed(log, self._setup.analysis, choices)
        record = msgspec.structs.replace(record, choices=choices)
        log = monitoring.with_look(log, record, look, final)
        return self._monitored(log, found.test, (*rows.notes, *found.notes))

    def _monitored(self, log: TrialLog, test: Test | None, notes: tuple[str, ...]) -> Monitoring:
        found = monitoring.verdict(log, monitoring.target_of(log.plan), test=test).found
        changed = amending.change_note(log, self._setup.plan)
        notes = (*filter(None, [changed]), *departures.notes(log), *notes, *found.notes)
        return replace(found, notes=tuple(doubts.notes(log, notes)))

    @property
    def _saved(self) -> SavedAnalysis:
        if (saved := self._setup.analysis) is None:
            raise InputError("This design holds no analysis. Save one on the Analyze page.")
        return saved

    def _analyze_once(self, files: Sequence[Any]) -> Analysis:
        plan, saved = self._setup.plan.with_one_look(), self._saved
        rows, arguments = _prepared(files, saved.choices)
        names = tuple(arguments["populations"])
        procedure = solving.procedure_of(plan, self.design, self.criterion, saved.method, names)
        least = plan.model.min_prevalence
        result = analyze(rows.frame, **arguments, **asdict(procedure), min_prevalence=least)
        account = pd.Series({**result.account, **rows.left_out}, name=result.account.name)
        return replace(result, account=account, notes=(*rows.notes, *result.notes))

    def __repr__(self) -> str:
        names = ", ".join(self.design.populations)
        return f"<Plan of {names}: {self.criterion} at the one-sided level {self.alpha:g}>"


def load(source: str | PathLike[str] | bytes | Mapping[str, Any]) -> SavedPlan:
    """Open a design file of any version, from its path, its bytes, or its JSON as a mapping."""
    if isinstance(source, Mapping):
        try:
            source = json.dumps(dict(source)).encode()
        except (TypeError, ValueError) as error:
            raise InputError(f"The design holds more than JSON can: {error}.") from None
    if not isinstance(source, bytes):
        try:
            with _path(source).open("rb") as file:
                source = file.read((formats.MAX_FILE_MB << 20) + 1)
        except OSError as error:
            raise InputError(f"{quoted(source)} cannot be read: {error.strerror}.") from None
    return SavedPlan(formats.from_file(source))


def save(plan: SavedPlan | Design, path: str | PathLike[str]) -> None:
    """Write what `load` gave, or a `Design` with the app's defaults, for the app to open."""
    # An attribute for the set-up would be public for good.
    setup = plan._setup if isinstance(plan, SavedPlan) else Setup(Plan.of_design(plan))  # noqa: SLF001
    content = formats.to_file(setup)
    try:
        _path(path).write_bytes(content)
    except OSError as error:
        raise InputError(f"{quoted(path)} cannot be written: {error.strerror}.") from None


def _prepared(files: Sequence[Any], choices: Choices) -> tuple[Rows, dict[str, Any]]:
    options = [asdict(each.reading) for each in choices.files] + [{}] * len(files)
    frames = [
        file if isinstance(file, pd.DataFrame) else read_table(file, **reading)
        for file, reading in zip(files, options, strict=False)
    ]
    return prepare(frames, choices)


def _path(path: object) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"{quoted(path)} is no path. Give one such as 'design.json'.")
    return Path(path)
