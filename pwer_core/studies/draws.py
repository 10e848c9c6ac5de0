"""Random biomarker designs. Each run has its own stream, so runs can be split in any way."""

import numpy as np

from pwer_core.arrays import Floats

MAX_SEED = 2000  # with MAX_RUNS, so that each run's own seed fits into 31 bits
MAX_RUNS = 1_000_000
_WORDS, _WARM_UP = 624, 51  # the twister's state, and the outputs that R discards


def biomarker_probabilities(runs: range, count: int, seed: int) -> Floats:
    """Uniform probabilities, runs x count. With seed 1 they are the paper's designs.

    Run r (from 1) is what R gives for set.seed((seed - 1) * 1e6 + r); runif(count). R fills the
    Mersenne Twister from a congruential generator, after discarding its first outputs.
    """
    word = ((seed - 1) * MAX_RUNS + np.array(runs)).astype(np.uint32)
    states = np.empty((_WARM_UP + _WORDS, len(runs)), dtype=np.uint32)
    for row in states:
        row[:] = word = word * np.uint32(69069) + np.uint32(1)
    twister = np.random.MT19937(0)
    draws = np.empty((len(runs), count))
    for run, key in enumerate(states[_WARM_UP:].T.tolist()):
        twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _WORDS}}
        draws[run] = twister.random_raw(count)
    return np.maximum(draws, 0.5) / 2**32


def stream(seed: int, run: int) -> np.random.Generator:
    """The generator for everything else that is random in one run."""
    return np.random.default_rng([seed, run])
