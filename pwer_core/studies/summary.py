"""Summaries of simulated runs, and the paper's figures to set beside them."""

import numpy as np
import pandas as pd

from pwer_core.control.criteria import CRITERIA
from pwer_core.studies.scenario import Scenario

STATISTICS = ["Mean", "SD", "Min", "Q1", "Median", "Q3", "Max"]
MONTE_CARLO_ERROR = "MC error"
OURS, PAPER = "here", "paper"
Runs = list[tuple[Scenario, pd.DataFrame]]

# Tables 1 to 3 of Luschei and Brannath, as printed; PWER-U's row is PWER-P's where it is left out.
_TABLE_1 = {
    "distinct": {
        "PWER": (1.1390, 0.0591, 1.0026, 1.0935, 1.1382, 1.1826, 1.2904),
        "PWER-P": (1.2318, 0.0482, 1.0105, 1.2035, 1.2406, 1.2692, 1.3175),
        "FWER": (1.3220, 0.0056, 1.2991, 1.3187, 1.3231, 1.3264, 1.3312),
    },
    "same": {
        "PWER": (1.1136, 0.0390, 1.0026, 1.0864, 1.1165, 1.1456, 1.1776),
        "PWER-P": (1.2070, 0.0350, 1.0105, 1.1915, 1.2147, 1.2310, 1.2637),
        "FWER": (1.2910, 0.0321, 1.0966, 1.2757, 1.2998, 1.3153, 1.3311),
    },
}
_TABLE_2 = {
    2: {
        "PWER": (0.0383, 0.0063, 0.0250, 0.0333, 0.0385, 0.0435, 0.0494),
        "PWER-P": (0.0303, 0.0048, 0.0250, 0.0265, 0.0289, 0.0328, 0.0493),
    },
    3: {
        "PWER": (0.0447, 0.0096, 0.0250, 0.0373, 0.0439, 0.0512, 0.0729),
        "PWER-P": (0.0332, 0.0064, 0.0243, 0.0284, 0.0318, 0.0363, 0.0719),
    },
    4: {
        "PWER": (0.0477, 0.0110, 0.0255, 0.0396, 0.0463, 0.0545, 0.0941),
        "PWER-P": (0.0351, 0.0068, 0.0245, 0.0301, 0.0337, 0.0385, 0.0786),
        "PWER-U": (0.0351, 0.0062, 0.0245, 0.0301, 0.0337, 0.0385, 0.0786),
    },
    5: {
        "PWER": (0.0494, 0.0116, 0.0264, 0.0409, 0.0476, 0.0560, 0.1030),
        "PWER-P": (0.0366, 0.0070, 0.0251, 0.0317, 0.0352, 0.0401, 0.0852),
    },
}
_TABLE_3 = {
    250: {
        "PWER": (0.0250, 0.0006, 0.0202, 0.0246, 0.0250, 0.0254, 0.0279),
        "PWER-P": (0.0250, 0.0016, 0.0123, 0.0244, 0.0250, 0.0256, 0.0375),
    },
    500: {
        "PWER": (0.0250, 0.0004, 0.0225, 0.0247, 0.0250, 0.0253, 0.0269),
        "PWER-P": (0.0250, 0.0012, 0.0132, 0.0246, 0.0250, 0.0254, 0.0368),
    },
    1000: {
        "PWER": (0.0250, 0.0003, 0.0236, 0.0248, 0.0250, 0.0252, 0.0261),
        "PWER-P": (0.0250, 0.0009, 0.0122, 0.0247, 0.0250, 0.0253, 0.0368),
    },
    2000: {
        "PWER": (0.0250, 0.0002, 0.0241, 0.0249, 0.0250, 0.0251, 0.0260),
        "PWER-P": (0.0250, 0.0007, 0.0122, 0.0248, 0.0250, 0.0252, 0.0368),
    },
}


def summarise(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Criteria x statistics of one scenario's runs."""
    table = rows.groupby("criterion", observed=True)[measure].describe()
    runs = table.pop("count")
    table.columns, table.index = STATISTICS, table.index.astype(str)
    table.insert(1, MONTE_CARLO_ERROR, (table["SD"] / np.sqrt(runs)).round(12))
    return table


def published(scenario: Scenario, measure: str) -> pd.DataFrame:
    """The paper's figures for these settings; no rows where it has none."""
    design, count = scenario.design, len(scenario.design.tested)
    same = design.treatments == "same"
    rows = {}
    if scenario.random and scenario.alpha == 0.025 and scenario.variant == "complete":
        if measure == "inflation" and count == 3 and scenario.power == 0.8:
            rows = _TABLE_1[design.treatments] if same or design.allocation != "equal" else {}
        elif measure == "max_stratum_fwer" and same:
            rows = _TABLE_2.get(count, {})
        elif measure == "true_rate" and same and count == 3:
            rows = _TABLE_3.get(scenario.patients or 0, {})
    if rows:
        rows = {"PWER-U": rows["PWER-P"], **rows}
    return pd.DataFrame.from_dict(rows, orient="index", columns=STATISTICS)


def counts(scenario: Scenario, rows: pd.DataFrame) -> dict[str, int]:
    """How many runs had each of the events that the paper discusses."""
    by_criterion = dict(list(rows.groupby("criterion", observed=True)))
    pwer, pwer_p, pwer_u = (by_criterion[name] for name in ("PWER", "PWER-P", "PWER-U"))
    gap = pwer_u.critical_value.to_numpy() - pwer_p.critical_value.to_numpy()
    found = {"Runs": len(pwer), "PWER-P and PWER-U differ": int((gap > 1e-6).sum())}
    if scenario.patients is not None:
        return found | {"A population drew no patient": int((pwer.empty_populations > 0).sum())}
    return found | {
        "Theorem 1's condition fails, under PWER": int((~pwer.condition_holds).sum()),
        "It fails under PWER-P": int((~pwer_p.condition_holds).sum()),
    }


def side_by_side(runs: Runs, measure: str) -> pd.DataFrame:
    """Our summaries, each with the paper's under it where the settings are the paper's."""
    rows = {}
    for scenario, own in runs:
        ours, paper = summarise(own, measure), published(scenario, measure)
        # The FWER's critical value uses no prevalence, so its true rate is α.
        for criterion in CRITERIA[:3] if measure == "true_rate" else CRITERIA:
            rows[scenario.label, criterion, OURS] = ours.loc[criterion]
            if criterion in paper.index:
                rows[scenario.label, criterion, PAPER] = paper.loc[criterion]
    return pd.DataFrame(rows).T[ours.columns].rename_axis(["Scenario", "Criterion", "Source"])
