"""Population-wise error rates for trials with overlapping populations.

The names listed here are the public API. Those in a folder's `__init__` are its door for the app,
and may change; inside the core, import from the modules themselves.
"""

import scipy.optimize  # noqa: F401 (needed below, where so deep an import takes 0.1 s longer)

from pwer_core.analysis.analyze import Analysis, analyze
from pwer_core.analysis.monitoring.history import HeldLook
from pwer_core.analysis.monitoring.monitor import monitor
from pwer_core.control.boundaries import boundaries, critical_values
from pwer_core.control.critical import compare_criteria, inflation_factor
from pwer_core.control.p_values import adjusted_p_values
from pwer_core.control.rates import ErrorRates, error_rates
from pwer_core.errors import InputError, LevelWarning
from pwer_core.model.adaptation import Adaptation
from pwer_core.model.design import Design
from pwer_core.model.looks import Looks
from pwer_core.planning.calendar import Calendar
from pwer_core.planning.endpoints.binary import Binary
from pwer_core.planning.endpoints.continuous import Continuous
from pwer_core.planning.endpoints.time_to_event import TimeToEvent
from pwer_core.planning.power import Power, power
from pwer_core.planning.size import SampleSize, sample_size
from pwer_core.plans.loading import load, save
from pwer_core.studies.curves import inflation_curve
from pwer_core.studies.simulate import simulate_designs, simulate_estimation
from pwer_core.studies.trials.simulate import simulate_trials
from pwer_core.tables.table import read_table

__version__ = "1.1.0"

__all__ = [
    "Adaptation",
    "Analysis",
    "Binary",
    "Calendar",
    "Continuous",
    "Design",
    "ErrorRates",
    "HeldLook",
    "InputError",
    "LevelWarning",
    "Looks",
    "Power",
    "SampleSize",
    "TimeToEvent",
    "adjusted_p_values",
    "analyze",
    "boundaries",
    "compare_criteria",
    "critical_values",
    "error_rates",
    "inflation_curve",
    "inflation_factor",
    "load",
    "monitor",
    "power",
    "read_table",
    "sample_size",
    "save",
    "simulate_designs",
    "simulate_estimation",
    "simulate_trials",
]
