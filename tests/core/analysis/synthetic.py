"""Synthetic tables for the tests of what is checked before an analysis."""

from pathlib import Path

import numpy as np
import pandas as pd

import pwer_core as pw

FAULTS = Path(__file__).parents[2] / "data" / "faults"
OUTCOMES = FAULTS / "outcomes"
BASE_ESTIMATES = [0.75, 1.75]


def fault(name):
    return pw.read_table(FAULTS / name)


def run(frame, **options):
    usual = {"outcome": "y", "arm": "arm", "control": "C", "treatments": "T"}
    return pw.analyze(frame, **usual | {"populations": {"A": "A", "B": "B"}} | options)


def said(frame, **options):
    return " ".join(run(frame, **options).notes)


def adam():
    """The base trial as ADSL, and as an outcome file in which week 24 of ADAS is the base's y.

    Two more patients are in ADSL alone, and one in the outcome file alone.
    """
    base = fault("base.csv")
    base["USUBJID"] = [f"01-{number:03}" for number in base.pop("id")]
    absent = base[:2].assign(USUBJID=["02-001", "02-002"])
    adsl = pd.concat([base, absent], ignore_index=True).drop(columns="y")
    seen = pd.concat([base, base[:1].assign(USUBJID="03-001")])[["USUBJID", "arm", "y"]]
    random = np.random.default_rng(1)
    blocks = [
        seen.assign(PARAMCD=test, AVISIT=visit, y=seen.y + shift * random.integers(1, 9, len(seen)))
        for test in ("ADAS", "CIBIC")
        for visit in ("Week 8", "Week 24")
        for shift in [(test, visit) != ("ADAS", "Week 24")]
    ]
    return adsl, pd.concat(blocks).sample(frac=1, random_state=1, ignore_index=True)


def outcomes(frame, **options):
    """The analysis of a file in `OUTCOMES`, or of a frame like one."""
    frame = pw.read_table(OUTCOMES / frame) if isinstance(frame, str) else frame
    usual = {"populations": {"A": "A", "B": "B"}, "status": "died", "event": 1}
    return pw.analyze(frame, "days", "arm", "Control", "Drug", **usual | options)
