import pytest
from streamlit.testing.v1 import AppTest


def two_files():
    import streamlit as st

    from pwer_ui.session import source, state

    if first := source.choose():
        second = source.second()
        for given in filter(None, (first, second)):
            st.session_state.setdefault(f"trial/{given.serial}/choice", given.name)
        words = (first.content + b" " + getattr(second, "content", b"")).decode().split()
        st.text(state.memo("trial_joined", 0, lambda: " ".join(words)))


def upload(at, name, content):
    at.file_uploader[0].set_value((name, content, "text/csv")).run()
    assert not at.exception
    return at


def choices(at):
    return {at.session_state[key] for key in at.session_state if key.startswith("trial/")}


@pytest.mark.slow
def test_a_second_file_goes_alone_or_with_the_first():
    at = upload(
        upload(AppTest.from_function(two_files, default_timeout=60).run(), "a.csv", b"a\n1"),
        "b.csv",
        b"b\n2",
    )
    assert (at.text[0].value, choices(at)) == ("a 1 b 2", {"a.csv", "b.csv"})
    at.button[1].click().run()
    assert (at.text[0].value, choices(at)) == ("a 1", {"a.csv"})
    upload(at, "c.csv", b"c\n3").button[0].click().run()
    assert not [key for key in at.session_state if key.startswith("trial")]
    assert upload(at, "d.csv", b"d\n4").text[0].value == "d 4"


@pytest.mark.slow
def test_a_refused_file_is_named_and_leaves_an_empty_field():
    at = upload(
        AppTest.from_function(two_files, default_timeout=60).run(),
        "a.xlsx",
        b"PK\x03\x04 cut short",
    )
    assert "was not used" in at.error[0].value
    assert at.file_uploader[0].value is None
