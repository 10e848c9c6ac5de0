import base64
import json
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import pwer_core as pw
from pwer_core.plans import formats, migrations
from pwer_core.plans.setup import Setup
from pwer_ui.content.examples.presets import PRESETS, plan_of
from tests import strategies
from tests.oracles import AWKWARD_NAMES, every_stratum

# These files are a promise to users. Never change them.
DATA = Path(__file__).parents[2] / "data"
FILE = (DATA / "design_v1.json").read_bytes()
LINK = (DATA / "link_v1.txt").read_text().strip()


def holds(later, earlier):
    """Whether all of `earlier` stands in `later`, which may have more fields."""
    if isinstance(earlier, dict):
        return all(holds(later[name], value) for name, value in earlier.items())
    if isinstance(earlier, list):
        return all(holds(*pair) for pair in zip(later, earlier, strict=True))
    return later == earlier


def test_version_1_keeps_schoenfelds_formula_and_new_plans_do_not():
    old = json.loads(FILE)
    pinned = old["setup"]["pinned"][0]["plan"]
    pinned["sizing"] = {"endpoint": "time to event", "direction": "lower"}
    pinned["model"]["control_ratio"] = 0.5
    plan = pw.load(old).pinned.popitem()[1]
    assert plan.effects["A"] == pw.TimeToEvent(0.7, 0.6)
    # The events of B, which has half the patients, at its common critical value.
    events = (2.131701 + 0.841621) ** 2 / np.log(0.7) ** 2 / (2 / 9)
    assert plan.sample_size().exact == pytest.approx(events / 0.6 / 0.5, rel=1e-6)
    new = pw.load(old | {"version": 2}).pinned.popitem()[1]
    assert new.effects["A"].test == "log-rank"


def test_version_1_opens_whole():
    setup = formats.from_file(FILE)
    assert formats.from_link(LINK) == setup
    assert holds(json.loads(formats.to_file(setup))["setup"], json.loads(FILE)["setup"])
    plan, (pin,) = setup.plan, setup.pinned
    assert plan.strata.names == AWKWARD_NAMES[2:]
    assert (plan.alpha, plan.model.df, plan.sizing.dropout) == (0.0125, 40, 0.1)
    assert plan.effects()["Größe ≥ 5"] == pw.Binary(0.2, 0.35, direction="lower")
    assert pw.sample_size(pin.plan.design(), pin.plan.effects()).total == 786


def test_version_2_opens_whole_and_gives_the_numbers_that_it_gave():
    content = (DATA / "design_v2.json").read_bytes()
    setup, plan = formats.from_file(content), pw.load(content)
    assert formats.from_link((DATA / "link_v2.txt").read_text()) == setup
    assert holds(json.loads(formats.to_file(setup))["setup"], json.loads(content)["setup"])
    sizes = [each.sample_size().exact for each in (plan, *plan.pinned.values())]
    assert sizes == pytest.approx([475.566793, 411.746995, 1286.298097])
    assert plan.monitor().table.decision.tolist() == ["continue", "reject"]


def test_version_3_opens_whole_and_gives_the_numbers_that_it_gave():
    content = (DATA / "design_v3.json").read_bytes()
    setup, plan = formats.from_file(content), pw.load(content)
    assert formats.from_link((DATA / "link_v3.txt").read_text()) == setup
    assert holds(json.loads(formats.to_file(setup))["setup"], json.loads(content)["setup"])
    sizes = [each.sample_size().exact for each in (plan, *plan.pinned.values())]
    assert sizes == pytest.approx([781.654990, 908.466194, 1123.796738], rel=1e-5)
    assert plan.monitor().table.decision.tolist() == ["dropped", "reject"]


def test_a_calendar_of_version_2_keeps_its_trigger():
    old = json.loads((DATA / "design_v3.json").read_bytes()) | {"version": 2}
    for plan in old["setup"]["plan"], old["setup"]["monitoring"]["plan"]:
        del plan["calendar"]["relay"]
    setup = formats.from_file(json.dumps(old).encode())
    assert not setup.plan.calendar.relay
    assert setup.monitoring.plan == setup.plan


def test_steps_run_in_order_from_the_files_version_on_every_plan(monkeypatch):
    def step(change):
        def migrate(setup):
            for plan in migrations.plans(setup):
                plan["alpha"] = change(plan["alpha"])

        return migrate

    steps = [*migrations.STEPS, step(lambda a: a * 2), step(lambda a: a + 0.1)]
    monkeypatch.setattr(migrations, "STEPS", steps)
    setup = formats.from_file(FILE)
    assert (setup.plan.alpha, setup.pinned[0].plan.alpha) == pytest.approx((0.125, 0.15))
    assert formats.from_link(LINK) == formats.from_file(formats.to_file(setup)) == setup


@given(strategies.strata())
def test_round_trips_are_exact(strata):
    setup = Setup(plan_of(strata))
    assert formats.from_file(formats.to_file(setup)) == setup
    assert formats.from_link(formats.to_link(setup)) == setup


@pytest.mark.parametrize("name", PRESETS)
def test_presets_are_valid(name):
    assert formats.from_file(formats.to_file(Setup(PRESETS[name]))).plan == PRESETS[name]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_a_windows_editor(encoding):
    assert formats.from_file(FILE.decode().encode(encoding)) == formats.from_file(FILE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FILE[:200], "damaged"),
        (b"", "damaged"),
        (b"[" * 100_000, "damaged"),
        (b'{"a": 1}', "no format"),
        (FILE.replace(b'"version": 1', b'"version": 4, "new": 1'), "version 4.*Update"),
        (FILE.replace(b'"alpha"', b'"alhpa"'), "unknown field `alhpa`"),
        (FILE.replace(b'"alpha": 0.0125', b'"alpha": 0.7'), "α is 0.7"),
        (FILE.replace(b'"alpha": 0.0125', b'"alpha": "x"'), r"plan\.alpha"),
        (FILE.replace(b'"df": 40.0', b'"df": -1'), "df is -1"),
        (FILE.decode().encode("cp1252", "replace"), "not UTF-8"),
        (b" " * (21 << 20), "larger than 20 MB"),
    ],
    ids=range(11),
)
def test_bad_files(content, message):
    with pytest.raises(pw.InputError, match=message):
        formats.from_file(content)


@pytest.mark.parametrize(
    ("token", "message"),
    [
        (LINK[:-9], "cut short"),
        ("", "damaged"),
        ("größe", "damaged"),
        ("A" * 100_000, "too large"),
        (base64.urlsafe_b64encode(zlib.compress(b" " * 30_000_000)).decode(), "too large"),
    ],
    ids=range(5),
)
def test_bad_links(token, message):
    with pytest.raises(pw.InputError, match=message):
        formats.from_link(token)


@pytest.mark.slow
def test_a_large_design_has_a_file_but_no_link():
    keys = every_stratum("ABCDEFGHIJKL")
    setup = Setup(plan_of(dict(zip(keys, np.random.default_rng(0).random(4095), strict=True))))
    assert formats.to_link(setup) is None
    assert formats.from_file(formats.to_file(setup)) == setup
