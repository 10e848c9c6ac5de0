import pytest

import pwer_core as pw
from pwer_ui.content.design import steps

TWO = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
THREE = pw.Design({"A": 1, "B": 1, "C": 1})
CHAIN = {"weights": {"A": 0, "B": 1, "C": 0}, "transitions": {"B": {"C": 1}, "C": {"A": 1}}}
FALLBACK = {"weights": {"A": 4, "B": 1}, "transitions": {"A": {"B": 1}}, "method": "bonferroni"}


def rule(design, fractions=(1,), **options):
    return pw.boundaries(design, pw.Looks(fractions), **{"method": "step-down"} | options)


@pytest.mark.parametrize(
    ("design", "options", "words"),
    [
        (TWO, {}, "Reject at z ≥ 2.138; once one is rejected, the other at 1.960."),
        (pw.Design({"A": 1}), {}, "Reject at z ≥ 1.960."),
        (
            TWO,
            FALLBACK,
            "Reject A at z ≥ 2.054, and B at z ≥ 2.576; once A is rejected, B at 1.960.",
        ),
        (
            THREE,
            CHAIN,
            "Test B, C and A in this order, each at z ≥ 1.960, and each only once those before it "
            "are rejected.",
        ),
        (
            THREE,
            {"method": "bonferroni"},
            "Reject at z ≥ 2.394; each rejection passes α on, and the others' bounds fall as in "
            "the table, to 1.960 for the last.",
        ),
    ],
)
def test_the_rule_in_words(design, options, words):
    assert steps.sentence(rule(design, **options)) == words


def test_with_looks_an_earlier_statistic_is_said_to_count():
    words = steps.sentence(rule(TWO, (0.5, 1)))
    assert words.endswith(f"the other at 2.963 and 1.969. {steps.EARLIER_LOOKS}")


def test_the_table_has_the_sets_that_can_come_about():
    shown = steps.table(rule(THREE, **CHAIN), "PWER-P").grid().rows
    assert shown == [
        ["Rejected", "A", "B", "C"],
        ["At first", "no α", "1.9600 (0.0250)", "no α"],
        ["After B", "no α", "–", "1.9600 (0.0250)"],
        ["After B and C", "1.9600 (0.0250)", "–", "–"],
    ]
