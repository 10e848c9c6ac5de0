import re
from pathlib import Path

import pytest

import pwer_core as pw
from pwer_core.analysis.example import synthetic_sepsis_trial
from pwer_core.limits import DEFAULTS

ROOT = Path(__file__).parents[1]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def run_examples(name):
    exec("\n".join(re.findall(r"```python\n(.*?)```", read(name), re.DOTALL)), {"pw": pw})


@pytest.mark.slow
def test_the_readme_example_prints_what_it_says(capsys):
    run_examples("README.md")
    printed = [float(number) for number in re.findall(r"\d[\d.]+", capsys.readouterr().out)]
    claims = re.findall(r"\d[\d.]+", " ".join(re.findall(r"print.*# (.*)", read("README.md"))))
    assert len(claims) == 4
    assert {float(claim) for claim in claims} <= {round(number, 4) for number in printed}


@pytest.mark.parametrize(
    ("row", "method"), [("In one step", "common"), ("Stepping down", "step-down")]
)
def test_the_readme_compares_the_sizes_that_are_computed(row, method):
    design, effects = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3}), {"A": 0.3, "B": 0.3}
    ours, family = (
        pw.sample_size(design, effects, c, method=method).total for c in ("PWER-P", "FWER")
    )
    assert f"| {row} | {ours} | {family} |" in read("README.md")


@pytest.mark.slow
def test_the_api_examples_run_and_cover_every_function(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    synthetic_sepsis_trial().to_csv("trial.csv", index=False)
    run_examples("docs/api.md")
    assert [n for n in pw.__all__ if n.islower() and f"pw.{n}(" not in read("docs/api.md")] == []


def test_the_documented_limits_are_the_defaults():
    for name, value in DEFAULTS.items():
        assert f"| `PWER_{name}` | {value:,} |" in read("docs/formats.md")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
