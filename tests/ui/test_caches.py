"""Nothing that a visitor has entered stays in a module of either package."""

import gc
import importlib
import inspect
import pkgutil
import sys
from logging import Logger
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np
import pytest
from msgspec.structs import replace

import pwer_core
import pwer_ui
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.server.turns import _Turn as Turn  # has the time of the last run

pytestmark = pytest.mark.slow


def is_ours(name):
    return str(name).startswith(("pwer_core", "pwer_ui"))


def held():
    """All that the modules reach, by identity, without going through another library's code."""
    found, layer = {}, [vars(module) for name, module in sys.modules.items() if is_ours(name)]
    while layer:
        fresh = {id(each): each for each in layer if id(each) not in found}
        found |= fresh
        layer = []
        for each in fresh.values():
            if isinstance(each, ModuleType | CodeType | Logger | Turn) or each is vars(
                sys.modules["builtins"]
            ):
                continue
            if isinstance(each, type | FunctionType) and not is_ours(each.__module__):
                continue
            layer += gc.get_referents(each) + (list(each) if type(each) is dict else [])
    return found


def values():
    kept = held().values()
    arrays = {each.tobytes() for each in kept if type(each) is np.ndarray}
    return arrays | {each for each in kept if type(each) in (str, float, np.float64)}


def test_a_cache_for_all_visitors_takes_only_counts_and_the_apps_own_files():
    for package in (pwer_core, pwer_ui):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    caches = [each for each in held().values() if hasattr(type(each), "cache_info")]
    taking_more = {
        f"{each.__module__}.{each.__name__}"
        for each in caches
        for parameter in inspect.signature(each).parameters.values()
        if is_ours(each.__module__) and parameter.annotation not in (int, Path)
    }
    assert taking_more == {"pwer_ui.content.assets.read"}


def test_a_second_visitor_adds_nothing_to_what_the_modules_hold(app):
    def visit(name, shift):
        plan = plan_of({name: 0.5 + shift, "B": 0.2, f"{name}&B": 0.3 - shift})
        populations = tuple(replace(each, hazard_ratio=0.5 + shift) for each in plan.populations)
        plan = replace(
            plan,
            alpha=0.025 + shift / 10,
            looks=Schedule(fractions=(0.5 + shift, 1.0)),
            sizing=Sizing("time to event"),
            populations=populations,
        )
        for page in ("design", "sample_size"):
            assert name in app(page, plan).text
        app("analyze", replace(plan, looks=Schedule())).click("Try a synthetic sepsis trial")

    visit("Quokka", 0.001)
    before = values()
    visit("Wombat", 0.002)
    added = values() - before
    assert not added
