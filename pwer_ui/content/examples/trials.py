"""Published trials, as examples. Their populations are taken over, and how they passed α on."""

from dataclasses import dataclass, field

from pwer_core.plans import Edge, Node, Passing


@dataclass(frozen=True)
class Trial:
    """`patients` are counts by exclusive stratum. `published` gives the figures behind them.

    `taken` says what the example has of the trial's `passing`, and what is our assumption.
    """

    name: str
    disease: str
    patients: dict[str, float]
    published: str
    source: str
    passing: Passing = field(default_factory=Passing)
    taken: str = "Only the populations are taken over here."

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
        "KEYNOTE-119",
        "breast cancer",
        {"All": 217, "All&CPS ≥ 1": 211, "All&CPS ≥ 1&CPS ≥ 10": 194},
        "Of 622 patients, 405 had a PD-L1 combined positive score (CPS) of 1 or more, and 194 of "
        "10 or more. Overall survival was tested at one-sided levels of 0.017 (CPS ≥ 10) and 0.008 "
        "(CPS ≥ 1), and in all patients once CPS ≥ 1 was rejected.",
        "Winer et al., Lancet Oncol 2021, doi:10.1016/S1470-2045(20)30754-3, as summarised in "
        "J Natl Cancer Inst 2022;114:187.",
        Passing(
            "graph",
            nodes=(Node("All", 0), Node("CPS ≥ 1", 0.008), Node("CPS ≥ 10", 0.017)),
            edges=(
                Edge("CPS ≥ 1", "All", 1),
                Edge("CPS ≥ 10", "CPS ≥ 1", 1, assumed=True),
                Edge("All", "CPS ≥ 10", 1, assumed=True),
            ),
            as_levels=True,
        ),
        "The populations, the ratio of the levels and that one edge are taken over here. The edges "
        "from CPS ≥ 10 to CPS ≥ 1 and from all patients to CPS ≥ 10 are our assumption.",
    ),
    Trial(
        "JAVELIN Renal 101",
        "kidney cancer",
        {"All": 250, "All&PD-L1 positive": 580},
        "It planned about 830 patients, 580 of them PD-L1 positive. Overall survival in that "
        "subgroup was planned at a one-sided α of 0.021, with 368 events, a hazard ratio of 0.70 "
        "and four looks, and then in all patients. Progression-free survival had the other 0.004.",
        "Motzer et al., N Engl J Med 2019, doi:10.1056/NEJMoa1816047.",
        Passing("fixed order", ("PD-L1 positive", "All")),
        "The populations and this order are taken over here. An example leaves α and the looks as "
        "you set them, so type 0.021 for the trial's.",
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
