"""One design with its options and effects, as the design file holds it."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

from msgspec.structs import replace

from pwer_core import errors
from pwer_core.errors import InputError, quoted
from pwer_core.model.adaptation import Adaptation, check_adaptation
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import check_looks
from pwer_core.planning import effects as effect_tools
from pwer_core.planning import spreading
from pwer_core.planning.calendar import Calendar
from pwer_core.planning.endpoints.endpoint import Endpoint
from pwer_core.plans.adapting import Adapting
from pwer_core.plans.by_stratum import Simulating, Stratum, Timing
from pwer_core.plans.entry import Stored, StrataEntry
from pwer_core.plans.passing import Passing
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Assumed, Population, Sizing

MOST_SET_STRATA = 15  # all those of four populations; each is a row of fields
Matrix = tuple[tuple[float, ...], ...]


class Model(Stored, frozen=True):
    """The options of `Design`."""

    treatments: Literal["same", "distinct"] = "same"
    estimator: Literal["stratified", "pooled"] = "stratified"
    allocation: Literal["equal", "proportional"] = "equal"
    df: float | None = None
    correlation: Matrix | None = None
    control_ratio: float = 1.0
    min_prevalence: float = 0.0


class Plan(Stored, frozen=True, dict=True):
    """One design with its options and effects. `populations` follows `strata.names`."""

    strata: StrataEntry
    populations: tuple[Population, ...]
    model: Model = Model()
    alpha: float = 0.025
    power: float = 0.8
    criterion: Literal["PWER", "PWER-P", "PWER-U", "FWER"] = "PWER-P"
    method: Literal["common", "blockwise", "weighted", "exhaustive"] = "common"
    sizing: Sizing = Sizing()
    looks: Schedule = Schedule()
    by_stratum: tuple[Stratum, ...] = ()
    calendar: Timing = Timing()
    simulation: Simulating = Simulating()
    passing: Passing = Passing()
    adapting: Adapting = Adapting()

    @classmethod
    def of(cls, entry: StrataEntry, **options: Any) -> "Plan":
        """A plan with the default effects."""
        return cls(entry, (Population(),) * len(entry.names), **options)

    @classmethod
    def of_design(cls, design: Design) -> "Plan":
        """A plan with the default effects. A population without patients is left out."""
        model = model_of(design)
        shares = dict(zip(model.masks.tolist(), model.prevalence.tolist(), strict=True))
        options = {name: getattr(design, name) for name in Model.__struct_fields__}
        own = model.own_correlation
        options["correlation"] = None if own is None else tuple(map(tuple, own.tolist()))
        return cls.of(StrataEntry.of(model.tested, "shares", shares), model=Model(**options))

    def design(self) -> Design:
        """A new `Design`, with nothing computed yet."""
        options = {name: getattr(self.model, name) for name in Model.__struct_fields__}
        return Design(self.strata.by_members(), populations=self.strata.names, **options)

    @property
    def outside(self) -> float | None:
        """The share in no population: as typed, or as the biomarkers imply."""
        if self.sizing.outside is None and self.strata.convention == "biomarkers":
            return min(max(1 - self.strata.total, 0.0), 1 - 1e-15)
        return self.sizing.outside

    def by_name(self) -> dict[str, Population]:
        """The populations' settings by name, with the effects that strata or a calendar imply."""
        entered = self._entered
        if not (self.sizing.by_stratum or self.timing()):
            return entered
        return entered | {
            name: self.sizing.stored(e, entered[name]) for name, e in self._implied.items()
        }

    def weights(self) -> dict[str, float]:
        """For the weighted method."""
        return {name: each.weight for name, each in self._entered.items()}

    def targets(self) -> dict[str, float | None]:
        """Target powers, as `sample_size` takes them."""
        return {
            name: (each.power or self.power) if each.has_target else None
            for name, each in self._entered.items()
        }

    def effects(self) -> dict[Any, Any]:
        """By population or by stratum, as `sample_size` takes them."""
        return dict(self._effects)

    def each_stratum(self) -> dict[tuple[str, ...], Stratum]:
        """The settings of the strata that have patients, by their populations."""
        known = {frozenset(each.populations): each for each in self.by_stratum}
        keys = self.strata.by_members()
        return {key: known.get(frozenset(key)) or self._usual_stratum(key) for key in keys}

    def with_settings(self, changed: Iterable[Stratum]) -> "Plan":
        """With these strata's settings replaced."""
        merged = {frozenset(each.populations): each for each in (*self.by_stratum, *changed)}
        return replace(self, by_stratum=tuple(merged.values()))

    def contradiction(self, design: Design) -> str | None:
        """In words, if one treatment cannot have the effects entered by population."""
        effects = [self.sizing.effect(self._entered[name]) for name in design.tested]
        return (
            None if self.sizing.by_stratum else spreading.contradiction(model_of(design), effects)
        )

    def timing(self) -> Calendar | None:
        """The calendar, if there is one and the endpoint has a use for it."""
        used = self.calendar.used and self.endpoint.is_time and not self.endpoint.counts_events
        return self.calendar.calendar(self.each_stratum()) if used else None

    @property
    def _entered(self) -> dict[str, Population]:
        return dict(zip(self.strata.names, self.populations, strict=True))

    @cached_property
    def _effects(self) -> dict[Any, Any]:
        given: dict[Any, Any] = self._entered
        if self.sizing.by_stratum:
            given = {key: each.planned for key, each in self.each_stratum().items()}
        effects = {key: self.sizing.effect(each) for key, each in given.items()}
        return calendar.effects(self.design(), effects) if (calendar := self.timing()) else effects

    @cached_property
    def _implied(self) -> dict[str, Endpoint]:
        """Empty where the effects are refused, which those who need them will say."""
        try:
            model = model_of(self.design())
            found = effect_tools.by_stratum(model, self._effects)
        except InputError:
            return {}
        return (
            self._effects
            if found is None
            else dict(zip(model.tested, found.populations, strict=True))
        )

    def _usual_stratum(self, populations: tuple[str, ...]) -> Stratum:
        """One that is new starts from its first population's effect."""
        first = self._entered[populations[0]]
        assumed = Assumed(**{name: getattr(first, name) for name in Assumed.__struct_fields__})
        return Stratum(populations, assumed, assumed)

    @property
    def endpoint(self) -> Endpoint:
        """The first population's effect, to ask what holds for its kind."""
        return self.sizing.effect(self.populations[0])

    @property
    def adapts(self) -> bool:
        """Whether the last interim look may change the trial. It takes such a look."""
        return self.adapting.used and len(self.looks.fractions) > 1

    def adaptation(self, total: float) -> Adaptation | None:
        """That of a trial of this planned total, if it `adapts`."""
        if not self.adapts:
            return None
        found = self.adapting.adaptation(self.endpoint, total)
        return check_adaptation(found, self.looks.interim(), total)

    def with_one_look(self) -> "Plan":
        """The same without interim looks."""
        return replace(self, looks=Schedule())

    def with_strata(self, entry: StrataEntry) -> "Plan":
        """Other strata; settings follow their populations through renaming, adding and removing."""
        old, new = self.strata.names, entry.names
        renamed = len(old) == len(new) and set(old) != set(new)
        source = [
            old.index(name) if name in old else index if renamed and old[index] not in new else None
            for index, name in enumerate(new)
        ]
        populations = tuple(Population() if i is None else self.populations[i] for i in source)
        model = self.model
        if matrix := model.correlation:
            kept = tuple(
                tuple(
                    float(row == column) if i is None or j is None else matrix[i][j]
                    for column, j in enumerate(source)
                )
                for row, i in enumerate(source)
            )
            model = replace(model, correlation=kept)
        names = {old[i]: name for name, i in zip(new, source, strict=True) if i is not None}
        return replace(
            self,
            strata=entry,
            populations=populations,
            model=model,
            by_stratum=tuple(
                replace(each, populations=tuple(names[name] for name in each.populations))
                for each in self.by_stratum
                if set(each.populations) <= set(names)
            ),
            calendar=replace(self.calendar, trigger=names.get(self.calendar.trigger or "")),
            simulation=self.simulation.renamed(names),
            passing=self.passing.renamed(names),
        )

    def check(self) -> None:
        """Refuse values that no page could work with, naming the first."""
        self.strata.check()
        if len(self.populations) != len(self.strata.names):
            raise InputError("The settings under 'populations' do not match the names in number.")
        errors.check_power(self.power, errors.check_alpha(self.alpha))
        for name, each in self._entered.items():
            each.check(quoted(name))
        self.sizing.check()
        self.simulation.check()
        self.adapting.check()
        self.passing.check(self.strata.names)
        self.calendar.calendar({})
        named = [self.calendar.trigger, *(each.population for each in self.simulation.scenarios)]
        for stratum in self.by_stratum:
            stratum.check()
            named += stratum.populations
        if unknown := [
            name for name in named if name is not None and name not in self.strata.names
        ]:
            raise InputError(f"A setting is for {quoted(unknown[0])}, which is no population.")
        if looks := self.looks.interim():
            check_looks(looks, len(self.strata.names))
