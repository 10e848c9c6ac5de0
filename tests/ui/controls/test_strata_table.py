import pytest

import pwer_core as pw
from pwer_ui.controls.editor.strata_table import strata_from_table


@pytest.mark.parametrize(
    "text",
    [
        "stratum,share\nA,0.5\nB,0.25\nA & B,0.25\n",
        "stratum;share\nA;50%\nB;1/4\nA&B;0,25\n",
        "stratum,comment,n\nA,x,2\nB,y,1\nA&B,z,1\nTotal,,4\n",
        "n,A,B\n2,1,0\n1,0,1\n1,1,1\n",
        "A,B,patients\nx,,20\n,x,10\nx,x,10\n",
    ],
)
def test_strata_tables(text):
    entry = strata_from_table(pw.read_table(text.encode()))
    assert (entry.names, entry.shares) == (("A", "B"), {1: 0.5, 2: 0.25, 3: 0.25})


def test_a_repeated_stratum_is_refused():
    with pytest.raises(pw.InputError, match="row 2 repeats"):
        strata_from_table(pw.read_table(b"stratum,n\nA,1\nA,2\n"))
