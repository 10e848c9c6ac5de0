"""The design file: its schema, versions and migrations, and what follows from a stored plan."""

from pwer_core.model.hypothesis import ratio_margin
from pwer_core.model.stratum_names import StratumNames
from pwer_core.planning.course import Course
from pwer_core.planning.endpoints.endpoint import Endpoint
from pwer_core.planning.enrolment import rounded_up
from pwer_core.planning.timetable import Timetable
from pwer_core.plans.adapting import USUAL_CAP, Adapting
from pwer_core.plans.amending import change_note, may_amend
from pwer_core.plans.by_stratum import MAX_RUNS, MAX_SCENARIOS, Scenario, Stratum
from pwer_core.plans.comparing import Comparing, Comparison
from pwer_core.plans.counting import Counting, filled_note
from pwer_core.plans.departures import (
    Change,
    with_fixed,
)
from pwer_core.plans.departures import changes as changes_between
from pwer_core.plans.departures import notes as departure_notes
from pwer_core.plans.doubts import confirmed as confirmed_doubts
from pwer_core.plans.doubts import notes as doubt_notes
from pwer_core.plans.doubts import of_single as doubts_of_single
from pwer_core.plans.doubts import with_doubts
from pwer_core.plans.entry import Convention, Ellipse, Size, StrataEntry, superset_sums
from pwer_core.plans.findings import Findings, findings_of, typed_estimates
from pwer_core.plans.formats import MAX_FILE_MB, from_file, from_link, to_file, to_link
from pwer_core.plans.history import (
    departures_at,
    with_amendment,
    with_correction,
    with_decision,
    with_reason,
    without_last,
)
from pwer_core.plans.history import of_trial as revisions_of
from pwer_core.plans.intended import Intended, totals_are_events
from pwer_core.plans.intervals import FROM_INTERVAL, Interval
from pwer_core.plans.naming import Naming
from pwer_core.plans.overview import Overview, overview_of
from pwer_core.plans.passing import Edge, Node, Passing
from pwer_core.plans.plan import MOST_SET_STRATA, Matrix, Model, Plan
from pwer_core.plans.progress import (
    NextLook,
    awaited_after_change,
    next_look,
    observed_counts,
    planned_counts,
)
from pwer_core.plans.records import Record, Result, check_dates
from pwer_core.plans.regions import Regions, best_regions, regions_of
from pwer_core.plans.reported import effects_at_looks, futility_at_looks
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.second_stage import second_stages
from pwer_core.plans.setup import Pinned, SavedAnalysis, Setup, TrialLog
from pwer_core.plans.simulating import (
    Results,
    ready_scenarios,
    simulation_of,
    size_under_rule,
    target_of,
)
from pwer_core.plans.simulating import prepared as simulations_of
from pwer_core.plans.sizes import Sizes, sizes_of
from pwer_core.plans.sizing import MAX_TOTAL, Assumed, Population, Sizing
from pwer_core.plans.solving import (
    check_steps,
    graph_of,
    method_of,
    sharing,
    size_options,
    spread_over_strata,
)
from pwer_core.plans.stepping import with_smallest_shares
from pwer_core.plans.summaries import (
    Aim,
    check_request,
    mismatches,
    unlike_sized,
)
from pwer_core.plans.summaries import of_p_value as result_of_p_value
from pwer_core.plans.summaries import of_test as record_of_test
from pwer_core.plans.sweeps import Sweep, power_by_effect, power_by_total, under_wrong_share
from pwer_core.plans.typed import design_at, rounding_of_single
