"""How the analysis of a look departs from the set-up that was fixed."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

from msgspec.structs import replace

from pwer_core.analysis.data.choices import Choices
from pwer_core.analysis.data.membership import Rule
from pwer_core.errors import InputError, quoted
from pwer_core.plans.records import Record
from pwer_core.plans.setup import SavedAnalysis, TrialLog

_TITLES = {
    "names": "populations",
    "variance": "test",
    "direction": "better direction",
    "missing": "missing codes",
    "categorical": "categorical covariates",
    "reading.header": "header row",
    "reading.decimal": "decimal mark",
    "reading.keep": "labels kept",
    "selection.patient": "identifier",
    "selection.keep": "row rule",
    "selection.drop_copies": "dropping of copies",
    "selection.missing": "missing codes of the row rule",
}
_BY_POPULATION = {"treatments": "treatment", "rules": "rule"}
_IN_ANY_ORDER = {"names", "event", "missing", "covariates", "categorical"}


class Change(NamedTuple):
    """One part of a set-up, in words. `part` alone names no column, label or cut-off."""

    part: str
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.part}, from {self.before} to {self.after}"


def changes(fixed: Choices, used: Choices) -> list[Change]:
    """Every difference. A file or a population that only one of them has is named once."""
    before, after = dict(_parts(fixed)), dict(_parts(used))
    return [
        Change(part, words, after[part])
        for part, words in before.items()
        if after.get(part, words) != words
    ]


def with_fixed(log: TrialLog, saved: SavedAnalysis | None, used: Choices | None) -> TrialLog:
    """The log that a look is about to enter. The first set-up that it meets stays for good."""
    if log.fixed is not None:
        return log
    if saved is not None:
        return replace(log, fixed=saved.choices, fixed_after=max(len(log.looks), saved.from_look))
    return log if used is None else replace(log, fixed=used, fixed_after=len(log.looks) + 1)


def choices_at(log: TrialLog, look: int) -> Choices | None:
    """A recorded look's own set-up, or else the fixed one."""
    if look > len(log.looks):
        return log.fixed
    if log.looks[look - 1].departed:
        raise InputError(
            f"Look {look} had a set-up of its own, which a link left out. Open the design file "
            "that was saved with that look."
        )
    return log.looks[look - 1].choices or log.fixed


def without_set_ups(log: TrialLog) -> TrialLog:
    """For a link that must name no column, label or cut-off. It still says what departed."""
    looks = tuple(
        replace(
            record,
            choices=None,
            departed=record.departed or tuple(change.part for change in _of(log, record)),
        )
        for record in log.looks
    )
    return replace(log, looks=looks, fixed=None)


def notes(log: TrialLog) -> list[str]:
    """Every look's departures, and whatever cannot be compared."""
    found = []
    unknown = [k for k, each in enumerate(log.looks, 1) if each.source and not each.choices]
    if unknown:
        found.append(
            f"The set-up of look{'s' * (len(unknown) > 1)} {', '.join(map(str, unknown))} is not "
            "on record here, so later looks cannot be compared with it. A link leaves set-ups out "
            "unless asked, and the design files of earlier releases kept only the last."
        )
    if log.fixed and log.fixed_after:
        found.append(
            "No set-up from before look 1 is on record. The looks are compared with one that was "
            f"fixed when look {min(log.fixed_after, len(log.looks))} was known."
        )
    for look, record in enumerate(log.looks, 1):
        if parts := parts_of(log, record):
            rest = " The design file says from what to what." * bool(record.departed)
            found.append(f"Look {look} departs from the fixed set-up in: {'; '.join(parts)}.{rest}")
    return found


def parts_of(log: TrialLog, record: Record) -> list[str]:
    """Where a look's set-up is not the fixed one."""
    return [*map(str, _of(log, record))] or [*record.departed]


def _of(log: TrialLog, record: Record) -> list[Change]:
    if not (log.fixed and record.choices):
        return []
    request = log.fixed.request
    if record.alone:  # the arm of a dropped treatment has no second stage
        request = request.among(record.choices.request.names)
    return changes(Choices(log.fixed.files, request), record.choices)


def _parts(choices: Choices) -> Iterator[tuple[str, str]]:
    request = choices.request
    for name, value in _fields(request):
        if name in _BY_POPULATION:
            for population, own in zip(request.names, value, strict=True):
                yield f"{_BY_POPULATION[name]} of {quoted(population)}", _words(own)
        else:
            unordered = name in _IN_ANY_ORDER and isinstance(value, tuple)
            yield _title(name), _words(tuple(sorted(value, key=str)) if unordered else value)
    yield "number of files", str(len(choices.files))
    for which, file in zip(("", " in the second file"), choices.files, strict=False):
        for step, options in _fields(file):
            for name, value in _fields(options):
                detected = step == "reading" and value is None
                yield _title(f"{step}.{name}") + which, "detected" if detected else _words(value)


def _fields(instance: Any) -> list[tuple[str, Any]]:
    return [(each.name, getattr(instance, each.name)) for each in fields(instance)]


def _title(path: str) -> str:
    return _TITLES.get(path, path.rpartition(".")[2].replace("_", " "))


def _words(value: Any) -> str:
    """In full, since set-ups are compared by these words."""
    if value is None or value == ():
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return repr(value).removesuffix(".0")
    if isinstance(value, Rule):
        orders = [each.date_order for each in value.conditions if each.date_order]
        return f"“{value}”" + f" (dates as {', '.join(orders)})" * bool(orders)
    if is_dataclass(value):
        return ", ".join(f"{_title(name)} {_words(own)}" for name, own in _fields(value))
    if isinstance(value, tuple):
        return ", ".join(f"({_words(v)})" if isinstance(v, tuple) else _words(v) for v in value)
    return f"“{value}”"
