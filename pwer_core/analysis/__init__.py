"""From patient data or summary statistics to decisions."""

from pwer_core.analysis.analyze import fit
from pwer_core.analysis.columns import Columns
from pwer_core.analysis.data.arms import check_filled as check_arms
from pwer_core.analysis.data.choices import Choices, FileChoice, Reading, Request
from pwer_core.analysis.data.codes import ByColumn
from pwer_core.analysis.data.dates import TESTS as DATE_TESTS
from pwer_core.analysis.data.dates import meanings as date_meanings
from pwer_core.analysis.data.events import as_list as event_values
from pwer_core.analysis.data.events import certain as certain_event
from pwer_core.analysis.data.events import marks_censoring
from pwer_core.analysis.data.identifier import likely as likely_identifier
from pwer_core.analysis.data.membership import (
    COMPARISONS,
    FLAG,
    MOST_CONDITIONS,
    OPERATORS,
    WITHOUT_VALUE,
    Condition,
    Rule,
)
from pwer_core.analysis.data.rows import Rows, Selection
from pwer_core.analysis.data.rows import join as join_rows
from pwer_core.analysis.data.rows import select as select_rows
from pwer_core.analysis.data.spellings import ORDERS as DATE_ORDERS
from pwer_core.analysis.data.spellings import has_short_year
from pwer_core.analysis.data.spellings import in_full as date_in_full
from pwer_core.analysis.data.variables import flag as as_flags
from pwer_core.analysis.estimates import Estimates, observed_design
from pwer_core.analysis.example import synthetic_sepsis_trial
from pwer_core.analysis.paper import Paper
from pwer_core.analysis.permutation import LEAST as LEAST_PERMUTATIONS
from pwer_core.analysis.sample import Sample
from pwer_core.analysis.significance.catalogue import TIES
from pwer_core.analysis.significance.test import EmptyCellError, Test
from pwer_core.analysis.survival import at_risk
