"""Simulation: many designs, as in the paper, and in `trials` many trials of one design."""

from pwer_core.studies.checks import validate
from pwer_core.studies.checks.published import UNION_EXAMPLE
from pwer_core.studies.curves import Against, inflation_by_overlap, rates_by_critical_value
from pwer_core.studies.draws import MAX_RUNS, MAX_SEED
from pwer_core.studies.null_trials import (
    counted_errors,
    harmed_if_erring,
    trials_needed,
    unguarded_levels,
    without_effect,
)
from pwer_core.studies.scenario import Scenario
from pwer_core.studies.shares import (
    apart_and_nested,
    largest_strata,
    main_stratum,
    quick_by_share,
    share_of,
)
from pwer_core.studies.simulate import MAX_PATIENTS, biomarker_template
from pwer_core.studies.summary import (
    MONTE_CARLO_ERROR,
    OURS,
    PAPER,
    Runs,
    side_by_side,
)
from pwer_core.studies.summary import counts as run_counts
from pwer_core.studies.trials.protocol import Protocol
from pwer_core.studies.trials.result import SimulatedTrials
from pwer_core.studies.trials.searching import FoundSize
from pwer_core.studies.trials.simulate import Simulation
from pwer_core.studies.trials.tally import Tally
from pwer_core.studies.trials.tally import run as run_batch
from pwer_core.studies.trials.worth import LEAST_GAIN, Gain, Worth
from pwer_core.studies.trials.worth import average as average_size
