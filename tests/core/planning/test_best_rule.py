import numpy as np
import pytest

import pwer_core as pw
from pwer_core.model.design import model_of
from pwer_core.planning.best_rule import BEST, best_rule

DESIGN, ONE = pw.Design({"A": 1, "B": 1, "A&B": 1}), pw.Looks([1])
MEANS = np.full(2, 0.3 * np.sqrt(500 * 2 / 3) / 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("alone", "expected"), [(False, [0.7366, 0.7641, 0.7778]), (True, [0.7366, 0.7493, 0.7497])]
)
def test_the_powers_that_separate_code_gave_and_the_level_by_simulation(alone, expected):
    rules = {each: pw.boundaries(DESIGN, ONE, method=each).rule for each in ("common", "step-down")}
    found = best_rule(model_of(DESIGN), "PWER-P", 0.025, MEANS, rules, alone=alone)
    assert [*found.powers.values()] == pytest.approx(expected, abs=5e-4)
    assert found.powers[BEST] >= found.powers["step-down"]

    z = np.random.default_rng(1).multivariate_normal([0, 0], DESIGN.correlation, 1_000_000)
    for means in [0, 0], [0, 1], [0, 9]:
        a, b = found.chances[:, *np.searchsorted(found.edges, z + means).T]
        in_overlap = np.maximum(a, b) if means[1] == 0 else a
        assert (a.mean() + in_overlap.mean()) / 2 < 0.025 + 3 * 0.00016
