"""A table written in any supported way reads back the same."""

import csv

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pwer_core as pw
from tests.core.tables.writers import ALL, WORKBOOKS, Sheet, rows_of, text

pytestmark = [pytest.mark.usefixtures("in_process"), pytest.mark.slow]

CELLS = [
    st.integers(-(10**6), 10**6),
    st.integers(-(10**6), 10**6).map(lambda number: number / 100),
    st.sampled_from(["yes", "no"]),
    st.sampled_from(["None", "drug A", "a,b", "c;d", 'the "best"', "it's"]),
    st.dates().map(str),
]
TITLES = st.sampled_from([[], [["Trial 7"], []], [["Study", "S-7"], ["Site", "all", "Rows", 30]]])
FOOTERS = st.sampled_from([[], [[], ["Synthetic data only"]], [["Note: see the protocol"]]])


@st.composite
def tables(draw):
    count = draw(st.integers(8, 25))
    columns = {"ID": range(1, count + 1), "ARM": (["C", "T"] * count)[:count]}
    for at, cells in enumerate(draw(st.lists(st.sampled_from(CELLS), min_size=2, max_size=4))):
        rest = st.lists(st.none() | cells, min_size=count - 2, max_size=count - 2)
        first = ["yes", "no"] if cells is CELLS[2] else [draw(cells), draw(cells)]
        columns[f"V{at}"] = first + draw(rest)
    return pd.DataFrame(columns)


def assert_same(content, table):
    pd.testing.assert_frame_equal(pw.read_table(content), table.convert_dtypes(), rtol=1e-14)


@settings(max_examples=100)
@given(
    tables(),
    TITLES,
    FOOTERS,
    st.fixed_dictionaries(
        {
            "separator": st.sampled_from(",;\t|"),
            "decimal": st.sampled_from(".,"),
            "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
            "gap": st.sampled_from(["", "NA", ".", " ", "#N/A"]),
            "lineterminator": st.sampled_from(["\n", "\r\n", "\r"]),
            "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        }
    ),
)
def test_text(table, title, footer, options):
    assert_same(text([*title, *rows_of(table), *footer], **options), table)


@given(tables(), TITLES, FOOTERS, st.sampled_from(list(WORKBOOKS)), st.integers(0, 2))
def test_sheets(table, title, footer, kind, margin):
    rows = [[None] * margin + row for row in [*[[]] * margin, *title, *rows_of(table), *footer]]
    assert_same(WORKBOOKS[kind]({"data": Sheet(rows)}), table)


@pytest.mark.parametrize("kind", ALL)
@settings(max_examples=8)
@given(tables())
def test_every_format(kind, table):
    assert_same(ALL[kind](table), table)
