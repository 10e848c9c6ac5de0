"""A synthetic trial shaped like the paper's sepsis example. No real patient is in it."""

import numpy as np
import pandas as pd


def synthetic_sepsis_trial(patients: int = 500) -> pd.DataFrame:
    """Lactate, CRP and the mean SOFA score (lower is better), with a few values missing."""
    random = np.random.default_rng(10)
    lactate = random.lognormal(np.log(2.5), 0.7, patients).round(1)
    crp = random.lognormal(np.log(165), 0.6, patients).round()
    treated = random.permutation(patients) % 2 == 1
    benefit = 1.1 * (lactate > 2) + 0.2 * (crp > 128)
    sofa = 7 + 1.5 * np.log(lactate) - benefit * treated + random.normal(0, 3.4, patients)
    frame = pd.DataFrame(
        {
            "synthetic_id": np.arange(1, patients + 1),
            "arm": np.where(treated, "combination", "monotherapy"),
            "lactate": lactate,
            "crp": crp,
            "sofa": sofa.clip(0, 24).round(1),
        }
    ).convert_dtypes()
    for name, share in (("lactate", 0.015), ("crp", 0.015), ("sofa", 0.03)):
        frame[name] = frame[name].mask(random.random(patients) < share)
    return frame
