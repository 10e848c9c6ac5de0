"""The lessons, in order. A title is also the lesson's link, so it must not change."""

from pwer_ui.learn import adapting, criteria, errors, peeking, stepping

LESSONS = {
    "Who is exposed": errors.EXPOSURE,
    "A hundred trials": errors.HUNDRED,
    "Counting errors": errors.COUNTING,
    "Unequal levels": criteria.UNEQUAL,
    "A third population": criteria.THIRD,
    "Nested populations": criteria.NESTED,
    "Unions": criteria.UNIONS,
    "Passing α on": stepping.PASSING_ON,
    "Peeking": peeking.PEEKING,
    "Changing course": adapting.CHANGING_COURSE,
    "Which criterion?": criteria.CHOOSING,
}
