"""Published trials, as examples. Only their populations are taken over."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Trial:
    """`patients` are counts by exclusive stratum. `published` gives the figures behind them."""

    name: str
    disease: str
    patients: dict[str, float]
    published: str
    source: str

    @property
    def title(self) -> str:
        """Its line in the menu."""
        return f"{self.name}, {self.disease} (real trial)"


TRIALS = (
    Trial(
        "KEYNOTE-181",
        "oesophageal cancer",
        {"All": 172, "All&CPS ≥ 10": 55, "All&Squamous": 234, "All&CPS ≥ 10&Squamous": 167},
        "Of 628 patients, 222 had a PD-L1 combined positive score (CPS) of 10 or more, 401 had "
        "squamous cell carcinoma, and 167 had both. Overall survival was tested at one-sided "
        "levels of 0.009 (CPS ≥ 10), 0.008 (squamous) and 0.008 (all).",
        "Kojima et al., J Clin Oncol 2020, doi:10.1200/JCO.20.01888; the 222 and 401 from the "
        "trial's conference abstract, and the 167 from the manufacturer's summary at "
        "keytrudahcp.com.",
    ),
    Trial(
        "JAVELIN Renal 101",
        "kidney cancer",
        {"All": 250, "All&PD-L1 positive": 580},
        "It planned about 830 patients, 580 of them PD-L1 positive. Overall survival in that "
        "subgroup was planned with 368 events, a hazard ratio of 0.70 and four looks. All "
        "patients were tested only behind a gatekeeping procedure.",
        "Motzer et al., N Engl J Med 2019, doi:10.1056/NEJMoa1816047.",
    ),
    Trial(
        "CheckMate 214",
        "kidney cancer",
        {"All": 249, "All&Intermediate or poor risk": 847},
        "Of 1,096 patients, 847 were at intermediate or poor risk. The primary endpoints were "
        "tested in that subgroup; results in all patients were secondary.",
        "Motzer et al., N Engl J Med 2018, doi:10.1056/NEJMoa1712126; the 847 from Albiges et "
        "al., ESMO Open 2020, doi:10.1136/esmoopen-2020-001079.",
    ),
)
