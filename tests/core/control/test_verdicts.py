import numpy as np
import pytest

import pwer_core as pw
from pwer_core.control.verdicts import Judge

DESIGN = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
LOOKS = pw.Looks([0.5, 1], "pocock", futility=[0])


def judge():
    return Judge(pw.boundaries(DESIGN, LOOKS).sequential)


def own_bounds(counts):
    information = [dict(zip(["A", "B", "A&B"], row, strict=True)) for row in counts]
    return pw.boundaries(DESIGN, LOOKS, information=information).scores


@pytest.mark.slow
def test_verdicts_are_those_of_each_trials_own_bounds():
    random, shared = np.random.default_rng(1), judge()
    for _ in range(2):
        counts = random.multinomial(60, [0.5, 0.2, 0.3], (200, 2)).cumsum(axis=1)
        exact = np.array([own_bounds(each) for each in counts])
        gaps = random.choice([-1, 1], exact.shape) * 10 ** random.uniform(-5, 0, exact.shape)
        found = shared.verdicts(counts, exact + gaps)
        assert ((gaps > 0).any(axis=1) == found.rejected[-1].T).all()
        assert ((gaps[:, 0] < 0) == found.look.T).all()


def test_futility_ends_a_population_unless_it_is_overruled():
    counts, scores = np.array([[[5, 2, 3], [10, 4, 6]]]), np.array([[[-1, np.nan], [4, 4]]])
    obeyed = judge().verdicts(counts, scores)
    assert (obeyed.rejected[-1].T.tolist(), obeyed.look.T.tolist()) == ([[False, True]], [[0, 1]])
    assert judge().verdicts(counts, scores, futility=False).rejected[-1].all()


@pytest.mark.slow
def test_trials_with_empty_populations_and_idle_looks_get_verdicts():
    counts = np.random.default_rng(2).poisson(0.7, (60, 2, 3)).cumsum(axis=1)
    scores = np.tile([[1.0, 1.0], [3.5, 1.5]], (60, 1, 1))
    assert (judge().verdicts(counts, scores).rejected[-1].T == [True, False]).all()
