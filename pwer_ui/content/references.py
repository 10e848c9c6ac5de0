"""The sources that the reports cite. A text cites one by its key, such as "(Cox 1972)"."""

PWER = "Brannath et al. 2023"
CRITERIA = "Luschei and Brannath, preprint"
GRAPHS = "Bretz et al. 2009"
BETA_SPENDING = "Pampallona, Tsiatis and Kim 2001"
STAGE_WISE = "Tsiatis, Rosner and Mehta 1984"

_SOURCES = {
    "Bauer and Posch 2004": "Bauer P, Posch M (2004). Letter to the editor: Modification of the "
    "sample size and the schedule of interim analyses in survival trials based on data "
    "inspections. Statistics in Medicine 23(8): 1333–1334.",
    PWER: "Brannath W, Hillner C, Rohmeyer K (2023). The population-wise error rate for clinical "
    "trials with overlapping populations. Statistical Methods in Medical Research 32(2): 334–352.",
    "Breslow 1974": "Breslow N (1974). Covariance analysis of censored survival data. Biometrics "
    "30(1): 89–99.",
    GRAPHS: "Bretz F, Maurer W, Brannath W, Posch M (2009). A graphical approach to sequentially "
    "rejective multiple test procedures. Statistics in Medicine 28(4): 586–604.",
    "Cox 1972": "Cox DR (1972). Regression models and life-tables. Journal of the Royal "
    "Statistical Society, Series B 34(2): 187–220.",
    "Efron 1977": "Efron B (1977). The efficiency of Cox's likelihood function for censored data. "
    "Journal of the American Statistical Association 72(359): 557–565.",
    "Farrington and Manning 1990": "Farrington CP, Manning G (1990). Test statistics and sample "
    "size formulae for comparative binomial trials with null hypothesis of non-zero risk "
    "difference or non-unity relative risk. Statistics in Medicine 9(12): 1447–1454.",
    "Hwang et al. 1990": "Hwang IK, Shih WJ, De Cani JS (1990). Group sequential designs using a "
    "family of type I error probability spending functions. Statistics in Medicine 9(12): "
    "1439–1445.",
    "Kaplan and Meier 1958": "Kaplan EL, Meier P (1958). Nonparametric estimation from incomplete "
    "observations. Journal of the American Statistical Association 53(282): 457–481.",
    "Kim and DeMets 1987": "Kim K, DeMets DL (1987). Design and analysis of group sequential tests "
    "based on the type I error spending rate function. Biometrika 74(1): 149–154.",
    "Lan and DeMets 1983": "Lan KKG, DeMets DL (1983). Discrete sequential boundaries for clinical "
    "trials. Biometrika 70(3): 659–663.",
    "Laud 2017": "Laud PJ (2017). Equal-tailed confidence intervals for comparison of rates. "
    "Pharmaceutical Statistics 16(5): 334–348.",
    "Lehmacher and Wassmer 1999": "Lehmacher W, Wassmer G (1999). Adaptive sample size "
    "calculations in group sequential trials. Biometrics 55(4): 1286–1290.",
    "Luschei and Brannath 2025": "Luschei R, Brannath W (2025). The effect of estimating "
    "prevalences on the population-wise error rate. Statistical Methods in Medical Research. "
    "doi:10.1177/09622802241307237.",
    CRITERIA: "Luschei R, Brannath W (preprint). Multiple type I error concepts for clinical "
    "trials with overlapping populations. Competence Center for Clinical Trials Bremen, University "
    "of Bremen.",
    "Mantel 1966": "Mantel N (1966). Evaluation of survival data and two new rank order statistics "
    "arising in its consideration. Cancer Chemotherapy Reports 50(3): 163–170.",
    "Miettinen and Nurminen 1985": "Miettinen O, Nurminen M (1985). Comparative analysis of two "
    "rates. Statistics in Medicine 4(2): 213–226.",
    BETA_SPENDING: "Pampallona S, Tsiatis AA, Kim K (2001). Interim monitoring of group sequential "
    "trials using spending functions for the type I and type II error probabilities. Drug "
    "Information Journal 35(4): 1113–1121.",
    "Satterthwaite 1946": "Satterthwaite FE (1946). An approximate distribution of estimates of "
    "variance components. Biometrics Bulletin 2(6): 110–114.",
    "Schoenfeld 1983": "Schoenfeld DA (1983). Sample-size formula for the proportional-hazards "
    "regression model. Biometrics 39(2): 499–503.",
    STAGE_WISE: "Tsiatis AA, Rosner GL, Mehta CR (1984). Exact confidence intervals following a "
    "group sequential test. Biometrics 40: 797–803.",
    "Wang and Tsiatis 1987": "Wang SK, Tsiatis AA (1987). Approximately optimal one-parameter "
    "boundaries for group sequential trials. Biometrics 43(1): 193–199.",
}


def cited_in(words: str) -> list[str]:
    """The full citations of the sources that `words` name, in alphabetical order."""
    return [entry for key, entry in _SOURCES.items() if key in words]
