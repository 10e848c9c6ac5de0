"""The error rate and the power of the app's tests, in trials drawn patient by patient.

Each setting is run under the null hypothesis, and at the effect for which the plan gives its
weakest population a power of 0.8. Randomisation is simple, which is harder on a test than blocks.
The table goes to the Validation page.
"""

import argparse
from dataclasses import dataclass, fields, replace
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import pwer_core as pw
from benchmarks.level_settings import SETTINGS, Setting
from pwer_core.studies.trials import simulate
from pwer_core.studies.trials.protocol import Protocol
from pwer_core.studies.trials.result import SimulatedTrials
from pwer_core.studies.trials.world import Cohort, World

TABLE = Path(__file__).parents[1] / "pwer_ui" / "static" / "level_study.csv"
_RUNS = 20_000
_REVIEWED = 100


@dataclass(frozen=True, eq=False)
class WithCovariates(World):
    """Normal covariates. The first predicts a continuous outcome or a time."""

    count: int = 0

    def draw(self, random: np.random.Generator, trials: int) -> Cohort:
        cohort = super().draw(random, trials)
        (patients,) = cohort.looks
        columns = np.moveaxis(random.normal(size=(self.count, *patients.arm.shape)), 0, 2)
        outcome = patients.outcome + columns[..., 0] * (not patients.binary)
        if patients.event is not None:
            outcome = patients.outcome * np.exp(columns[..., 0] / 2)
        names = tuple(map(str, range(self.count)))
        patients = replace(patients, outcome=outcome, covariates=columns, covariate_names=names)
        return cohort._replace(looks=[patients])


def simulated(
    setting: Setting, factor: float, runs: int, seed: int
) -> tuple[SimulatedTrials, Protocol]:
    """The trials at this multiple of the setting's benefit."""
    arguments = setting.design, setting.effects(factor), setting.patients
    options: dict[str, Any] = {"looks": setting.schedule, "calendar": setting.calendar}
    simulation = simulate.prepare(
        *arguments, runs=runs, seed=seed, randomisation="simple", **options
    )
    world = simulation.protocol.world
    if setting.covariates:
        parts = {each.name: getattr(world, each.name) for each in fields(World)}
        world = WithCovariates(**parts, count=setting.covariates)
    protocol = replace(simulation.protocol, world=world, benefits=None)
    return replace(simulation, protocol=protocol).run(), protocol


def warned(protocol: Protocol) -> float:
    """The share of single trials in which the app would show a warning or an error."""
    random, count = np.random.default_rng(0), 0
    for _ in range(_REVIEWED):
        test = protocol.tests(protocol.world.draw(random, 1))[-1]
        count += not test.analysable[0] or bool(test.review() or test.review_level())
    return count / _REVIEWED


def planned_factor(setting: Setting) -> float:
    """The multiple of the benefit at which the least power is 0.8."""
    design = setting.design

    def short(factor: float) -> float:
        power = pw.power(design, setting.effects(factor), setting.patients, looks=setting.schedule)
        return float(power.marginal.min() - 0.8)

    return float(brentq(short, 1e-3, 0.6 if setting.offsets else 1, xtol=1e-4))


def row(number: int, runs: int) -> dict[str, object]:
    """One setting's results."""
    setting = SETTINGS[number]
    null, protocol = simulated(setting, 0, runs, 2 * number)
    powers = simulated(setting, planned_factor(setting), runs, 2 * number + 1)[0].figures.xs(
        "rejected"
    )
    worst = powers.loc[(powers.simulated - powers.formula).abs().idxmax()]
    failed = null.not_analysed.sum() / runs
    return {
        "outcome": setting.outcome,
        "test": protocol.tests(protocol.cohort(0))[0].name,
        "patients": setting.patients,
        "arms": setting.arms,
        "populations": setting.populations,
        "treatments": setting.treatments,
        "looks": setting.looks,
        "runs": runs,
        "pwer_p": null.pwer_p / (1 - failed),
        "warned": warned(protocol),
        "planned_power": worst.formula,
        "delivered_power": worst.simulated,
        "not_analysed": failed,
    }


def main() -> None:
    """Run the settings that were asked for. At the full number of runs, they go into `TABLE`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=_RUNS)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("settings", type=int, nargs="*", help="numbers from 0; by default, all")
    options = parser.parse_args()
    numbers = options.settings or range(len(SETTINGS))
    with Pool(options.workers) as pool:
        rows = pool.starmap(row, [(number, options.runs) for number in numbers], 1)
    table = pd.DataFrame(rows, numbers).round(4)
    print(table.to_string())
    if options.runs == _RUNS:
        recorded = pd.read_csv(TABLE, dtype={"populations": str}).iloc[: len(SETTINGS)]
        kept = recorded.drop(index=numbers, errors="ignore")
        pd.concat([kept, table]).sort_index().to_csv(TABLE, index=False)


if __name__ == "__main__":
    main()
