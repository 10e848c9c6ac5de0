import numpy as np
import pandas as pd
import pytest

import pwer_core as pw
from pwer_core.analysis import permutation
from pwer_core.scope import cached, scope

TWO = {"A": 0.5, "B": 0.2, "A&B": 0.3}
TWINS = {"A&B": 3, "C": 1, "D": 1, "E": 1, "A&B&C": 1, "C&D": 1, "D&E": 1, "A&B&E": 1}


class Ended(BaseException):
    pass


def end_at(count):
    calls = iter(range(1, count))

    def check():
        if next(calls, None) is None:
            raise Ended

    return check


def biomarkers(count):
    return pw.Design.from_biomarkers(dict.fromkeys("ABCDEFGH"[:count], 0.4))


WORK = {
    "quadrature": lambda: pw.compare_criteria(pw.Design(TWINS, df=0.5)),
    "sampling": lambda: pw.compare_criteria(biomarkers(8)),
    "looks": lambda: pw.boundaries(biomarkers(5), pw.Looks([0.3, 0.6, 1]), "PWER-P"),
    "size": lambda: pw.sample_size(pw.Design(TWINS), 2.0, "PWER-P", t_test=True),
    "designs": lambda: pw.simulate_designs(np.full((100_000, 2), 0.5)),
    "trials": lambda: pw.simulate_trials(pw.Design({"A": 1}), 0.0, 20_000, "Unadjusted", runs=4000),
}


@pytest.mark.parametrize("name", WORK)
def test_long_work_can_be_ended_on_its_way(name):
    with pytest.raises(Ended), scope(end_at(12)):
        WORK[name]()


def test_permutations_can_be_ended_between_their_batches(monkeypatch):
    frame = pd.DataFrame({"y": np.arange(400.0), "arm": ["C", "T"] * 200, "A": 1})
    monkeypatch.setattr(permutation, "Permuted", lambda *_: pytest.fail("It ran to its end."))
    with pytest.raises(Ended), scope(end_at(5)):
        pw.analyze(frame, "y", "arm", "C", "T", {"A": "A"}, permutations=20_000)


@pytest.mark.parametrize("looks", [[1], [0.3, 0.6, 1]])
def test_work_that_was_ended_leaves_no_trace_in_the_digits(looks):
    def bounds(design):
        return pw.boundaries(design, pw.Looks(looks), "PWER-P").values

    design, caches = pw.Design(TWO, df=50), {}
    for count in (1, 2, 3):
        with pytest.raises(Ended), scope(end_at(count), caches):
            bounds(design)
    with scope(lambda: None, caches):
        assert (bounds(design) == bounds(pw.Design(TWO, df=50))).all()


def test_a_cache_belongs_to_its_scope():
    fresh, mine = cached(2)(lambda _: object()), {}
    with scope(lambda: None, mine):
        first = fresh(1)
    with scope(lambda: None, {}):
        assert fresh(1) is not first
    assert fresh(1) is fresh(1) is not first
    with scope(lambda: None, mine):
        assert fresh(1) is first
