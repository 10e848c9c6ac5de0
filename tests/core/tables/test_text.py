"""What only text leaves open: its encoding, and its words for no value."""

import pytest

import pwer_core as pw
from pwer_core.tables.table import survey
from tests.core.tables.writers import text


def read(name, cells, ages=(50, 60, 70), **options):
    return pw.read_table(text([[name, "age"], *zip(cells, ages, strict=True)]), **options)


def test_every_encoding_on_the_menu():
    words = {"cp1250": "Łódź", "cp1251": "Омск", "cp932": "東京", "gbk": "北京"}
    for encoding in survey(b"a\n1").encodings:
        word = words.get(encoding, "Köln")
        assert pw.read_table(f"x,y\n{word},1".encode(encoding), encoding=encoding).x[0] == word


@pytest.mark.parametrize(
    ("word", "said"),
    [("Plzeň", "“Plzeò” where cp1250 gives “Plzeň”"), ("Wrocław", "“Wrocław” where cp1252")],
)
def test_a_word_tells_the_code_pages_apart(word, said):
    assert said in pw.read_table(f"x,y\nKöln,1\n{word},2".encode("cp1250")).attrs["notes"][0]


def test_a_nul_byte_is_named():
    with pytest.raises(pw.InputError, match="Line 3 holds a NUL byte"):
        pw.read_table(b"id,arm\n1,C\n2,\0T\n")


@pytest.mark.parametrize(
    ("name", "cells", "ages", "noted"),
    [
        ("arm", ["NA", "drug", "placebo"], (50, 60, 70), True),
        ("gene", ["null", "present", "present"], (50, 60, 70), True),
        ("region", ["NA", "EU", "EU"], (50, "NA", 70), True),
        ("smoker", ["NA", "never", "former"], (50, "NA", 70), False),
        ("grade", ["NA", "1_low", "2_high"], (50, 60, 70), False),
        ("sex", ["NA", "male", "female"], (50, 60, 70), False),
        ("flag", ["N/A", "yes", "no"], (50, 60, 70), False),
    ],
)
def test_a_word_for_no_value_is_named_where_it_may_be_a_label(name, cells, ages, noted):
    frame = read(name, cells, ages)
    assert frame[name].isna().tolist() == [True, False, False]
    assert [f'keep="{cells[0]}"' in note for note in frame.attrs["notes"]] == [True] * noted
    kept = read(name, cells, ages, keep=cells[0])
    assert (kept[name].tolist(), kept.attrs["notes"]) == (cells, [])


def test_none_is_a_treatment():
    assert read("arm", ["None", "drug", "none "]).arm.tolist() == ["None", "drug", "None"]


def test_identifiers_stay_apart_and_measurements_stay_numbers():
    assert read("code", ["007", "7", "8"]).code.tolist() == ["007", "7", "8"]
    assert read("SUBJID", ["1.1", "1.10", "1.2"]).SUBJID.nunique() == 3
    assert read("patient_weight", ["70", "70.0", "8"]).patient_weight.tolist() == [70, 70, 8]


@pytest.mark.parametrize("cell", ["inf", "1e", "1-2", "--1", "+-1", "1.2.3", "e5", "0x1F", "-"])
def test_the_fast_parser_takes_no_text_for_a_number(cell):
    frame = pw.read_table(text([["x", "y"], *[[1.5, 1]] * 70, [cell, 1]]))
    assert frame.x.iloc[-1] == cell
