"""The summaries of the looks held so far."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pwer_core import errors
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, quoted
from pwer_core.model import strata
from pwer_core.model.design import check_df
from pwer_core.model.looks import as_list
from pwer_core.model.trial import TrialModel

ByName = tuple[tuple[str, float], ...]


@dataclass(frozen=True, init=False)
class HeldLook:
    """One look, as summaries. Mappings are kept as pairs, so `dataclasses.asdict` gives JSON.

    Parameters
    ----------
    statistics
        By population; large favours the treatment. Leave out one that is not tested here.
    information
        The cumulative patients or events by stratum.
    estimates, ses
        By population, for the repeated confidence bounds.
    df
        Degrees of freedom of t statistics: one number, or by population.
    fraction
        The information fraction that sets what is spent, if not the planned one.
    final
        The trial ends here, and this look spends what is left.
    inverted
        (population, critical value, bound) where the bound came from inverting the test.
    going, total
        With an `Adaptation`, at the last interim look: the populations that were decided to go
        on, and the patients that the trial is then to have in all.
    alone
        With an `Adaptation`, at the final look: all this is of the second stage's patients alone.
        For a time to event give cumulative results, from which the increments are taken.

    Examples
    --------
    >>> HeldLook({"A": 2.1}, {"A": 55, "A&B": 76}).information
    ((('A',), 55.0), (('A', 'B'), 76.0))
    """

    statistics: ByName
    information: tuple[tuple[tuple[str, ...], float], ...]
    estimates: ByName
    ses: ByName
    df: ByName
    fraction: float | None
    final: bool
    inverted: tuple[tuple[str, float, float], ...]
    going: tuple[str, ...] | None
    total: float | None
    alone: bool

    def __init__(
        self,
        statistics: Any,
        information: Any,
        estimates: Any = (),
        ses: Any = (),
        df: Any = (),
        fraction: float | None = None,
        final: bool = False,
        inverted: Iterable[Sequence[Any]] = (),
        *,
        going: Iterable[str] | None = None,
        total: float | None = None,
        alone: bool = False,
    ) -> None:
        given = _by_name(statistics, "statistic", errors.number)
        names, sizes = strata.parse(_mapping(information, "information"), None)
        if df is not None and not np.iterable(df):
            df = dict.fromkeys(dict(given), df)
        for name, flag in ("final", final), ("alone", alone):
            if not isinstance(flag, bool | np.bool_):
                raise InputError(f"{name} is {quoted(flag)}. Give True or False.")
        if going is not None and (isinstance(going, str) or not np.iterable(going)):
            going = [going]
        dfs = _by_name(df, "df", lambda value, _: check_df(value) or np.inf)
        vars(self).update(
            statistics=given,
            information=tuple((strata.members(mask, names), n) for mask, n in sizes.items()),
            estimates=_by_name(estimates, "estimate", errors.number),
            ses=_by_name(ses, "standard error", errors.positive),
            df=tuple(pair for pair in dfs if pair[1] < np.inf),
            fraction=None if fraction is None else errors.positive(fraction, "The fraction"),
            final=bool(final),
            inverted=_inverted(inverted),
            going=None if going is None else tuple(map(strata.check_name, going)),
            total=None if total is None else errors.positive(total, "The total that was decided"),
            alone=bool(alone),
        )


class History(NamedTuple):
    """The looks, and their numbers as looks x populations; NaN where none was given."""

    looks: list[HeldLook]
    statistics: Floats
    estimates: Floats
    ses: Floats
    dfs: Floats

    def first(self, count: int) -> "History":
        """The first so many looks."""
        return History(self.looks[:count], *(each[:count] for each in self[1:]))

    @property
    def begun(self) -> Flags:
        """Whether a population has had a statistic by each look."""
        return np.logical_or.accumulate(~np.isnan(self.statistics))


def check_history(model: TrialModel, history: Any, planned_looks: int) -> History:
    """Refuse looks that do not fit the design or each other."""
    looks: list[Any] = as_list(history, "The looks held", "[HeldLook(statistics, information)]")
    if not looks or not all(isinstance(each, HeldLook) for each in looks):
        raise InputError("Give a pwer_core.HeldLook for each look held, and at least one.")
    if len(looks) > planned_looks:
        raise InputError(
            f"{len(looks)} looks were held, but the plan has {planned_looks}. Add the further "
            "look to the plan, and give the earlier ones the fractions at which they were held."
        )
    tables = np.full((4, len(looks), len(model.tested)), np.nan)
    for look, held in enumerate(looks):
        parts = held.statistics, held.estimates, held.ses, held.df
        for table, pairs in zip(tables, parts, strict=True):
            for name, value in pairs:
                if name not in model.tested:
                    raise InputError(
                        f"Look {look + 1} has a result for {quoted(name)}, but the populations "
                        f"with patients are {errors.listed(model.tested, 12)}."
                    )
                table[look, model.tested.index(name)] = value
    given = ~np.isnan(tables[0])
    for look in np.flatnonzero(~given.any(axis=1)).tolist():
        raise InputError(f"Look {look + 1} has no statistic. Give one for each open population.")
    return History(looks, *tables)


def _mapping(values: Any, what: str) -> dict[Any, Any]:
    if values is None or isinstance(values, Mapping | pd.Series):
        return {} if values is None else dict(values.items())
    try:
        return {tuple(key) if isinstance(key, list) else key: value for key, value in values}
    except (TypeError, ValueError):
        raise InputError(
            f"The {what} of a look is {quoted(values)}. Give a mapping, such as {{'A': 2}}."
        ) from None


def _by_name(values: Any, what: str, check: Any) -> ByName:
    return tuple(
        (strata.check_name(name), check(value, f"The {what} of {quoted(name)}"))
        for name, value in _mapping(values, what).items()
        if value is not None and not (isinstance(value, float | np.floating) and np.isnan(value))
    )


def _inverted(given: Any) -> tuple[tuple[str, float, float], ...]:
    try:
        triples = [(name, value, bound) for name, value, bound in given]
    except (TypeError, ValueError):
        raise InputError(
            "Give each inverted bound as (population, critical value, bound)."
        ) from None
    return tuple(
        (
            strata.check_name(name),
            errors.number(value, f"The critical value of {quoted(name)}"),
            errors.number(bound, f"The bound of {quoted(name)}"),
        )
        for name, value, bound in triples
    )
