from hypothesis import strategies as st

import pwer_core as pw
from tests.oracles import every_stratum


@st.composite
def strata(draw, most=4):
    """Sizes with absent and vanishing strata, so that singular designs are common."""
    keys = every_stratum("ABCDE"[: draw(st.integers(1, most))])
    size = st.one_of(st.just(0.0), st.floats(0.01, 1), st.just(1e-9))
    sizes = {key: draw(size) for key in keys}
    sizes[draw(st.sampled_from(keys))] = 1.0
    return sizes


def designs(most=4, df=(None,)):
    return st.builds(
        pw.Design,
        strata(most),
        treatments=st.sampled_from(["same", "distinct"]),
        estimator=st.sampled_from(["stratified", "pooled"]),
        allocation=st.sampled_from(["equal", "proportional"]),
        df=st.sampled_from(df),
    )
