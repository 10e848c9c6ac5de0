"""A script that reproduces an analysis from its files."""

import json
from collections.abc import Sequence

import pwer_core as pw
from pwer_core.plans import Plan, SavedAnalysis, Setup, to_file
from pwer_ui.documents.scripts.design import PRINT_IN_UTF8, assign


def analysis_script(plan: Plan, analysis: SavedAnalysis, files: Sequence[str]) -> str:
    """The design file, written out, and the call that runs its analysis."""
    single = ", single_look=True" * (plan.looks.interim() is not None)
    return _script(
        "Run it beside the data, or name the data on the command line.",
        Setup(plan, analysis=analysis),
        assign("files", list(files)),
        f"result = pw.load(design).analyze(*(sys.argv[1:] or files){single})",
        'print(result, result.account.to_string(), sep="\\n\\n")',
    )


def monitoring_script(setup: Setup) -> str:
    """The design file with its looks, and the call that gives the verdict after the last."""
    usage, call = "It holds unblinded results.", "plan.monitor()"
    last = setup.monitoring.looks[-1] if setup.monitoring else None
    if last and not last.departed and (last.choices or (last.source and setup.analysis)):
        usage += " Name the last look's data on the command line to test them anew."
        call = f"plan.analyze(*sys.argv[1:], look=len(plan.history)) if sys.argv[1:] else {call}"
    return _script(
        usage,
        setup,
        "plan = pw.load(design)",
        f"result = {call}",
        'print(result, result.path.to_string(), sep="\\n\\n")',
    )


def _script(usage: str, setup: Setup, *calls: str) -> str:
    lines = [
        f'"""Reproduces an analysis of the PWER calculator {pw.__version__}.',
        "",
        usage,
        '"""',
        "",
        "import sys",
        "",
        "import pwer_core as pw",
        "",
        assign("design", json.loads(to_file(setup))),
        "",
        PRINT_IN_UTF8,
        *calls,
    ]
    return "\n".join(lines) + "\n"
