from hypothesis import given
from hypothesis import strategies as st

from pwer_core.model.stratum_names import StratumNames

NAMES = "ABCD"


def patients_meant(name, masks):
    """The strata that a reader would take the name for."""
    bits = {letter: 1 << at for at, letter in enumerate(NAMES)}
    has, _, lacks = name.removesuffix(" only").partition(" without ")
    inside = sum(bits[each] for each in has.split(" & "))
    outside = sum(bits[each] for each in lacks.split(" or ") if each)
    if name.endswith(" only"):
        outside = ~inside
    return {mask for mask in masks if mask & inside == inside and not mask & outside}


@given(st.sets(st.integers(1, 15), min_size=1))
def test_a_name_means_its_stratum_and_no_other(masks):
    named = StratumNames(NAMES, masks)
    for mask in masks:
        assert patients_meant(named.of_mask(mask), masks) == {mask}


def test_subgroups_of_all_patients_are_named_by_what_sets_them_apart():
    named = StratumNames(["All", "CPS", "Squamous"], [1, 3, 5, 7])
    assert [named.of_mask(mask) for mask in (1, 3, 5, 7, 2)] == [
        "All without CPS or Squamous",
        "CPS without Squamous",
        "Squamous without CPS",
        "CPS & Squamous",
        "CPS only",  # it is empty
    ]


def test_a_population_without_patients_is_not_counted():
    assert StratumNames("ABC", [1, 2, 3])("AB") == "A & B"


def test_a_stratum_is_found_in_its_label_whatever_the_names():
    named = StratumNames(("R&D", "A", "AB", "[x"), range(1, 16))
    assert named.of_label("[R&D]") == "[R&D] only"
    assert named.of_label("AB&[x") == "AB & [x only"
    assert named.of_label("[R&D]&A&AB&[x") == "[R&D] & A & AB & [x"
