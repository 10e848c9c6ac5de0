import pytest

import pwer_core as pw
from pwer_ui.content.design.remarks import remarks

TWO = {"A": 1, "B": 1, "A&B": 1}
THREE = {"A": 1, "B": 1, "C": 1}


@pytest.mark.parametrize(
    ("strata", "words"),
    [
        (THREE, "are disjoint"),
        ({"A": 1, "A&B": 1}, "“B” is nested"),
        ({"A&B": 1}, "identical"),
        ({**TWO, "C": 1}, "No other population overlaps “C”"),
        ({**TWO, "C": 0}, "No patients in “C”"),
    ],
)
def test_special_designs_get_a_remark(strata, words):
    assert words in " ".join(remarks(pw.Design(strata)))
    assert remarks(pw.Design(TWO)) == []
