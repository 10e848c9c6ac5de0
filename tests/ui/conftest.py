import html
import re
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from pwer_core.plans import formats
from pwer_core.plans.setup import Setup

APP = Path(__file__).parents[2] / "app.py"


class App:
    """The app under Streamlit's test runner; any exception on a page fails the test."""

    def __init__(self, page, plan=None, **state):
        self.at = AppTest.from_file(str(APP), default_timeout=120)
        self.state = state
        self.at.switch_page(f"pages/{page}.py")
        if plan is not None:
            self.at.query_params["design"] = formats.to_link(Setup(plan))
        self.run()

    def run(self):
        # The runner forgets which tab or expander is open.
        for key, value in self.state.items():
            self.at.session_state[key] = value
        self.at.run()
        assert not self.at.exception
        return self

    def go(self, page):
        self.at.switch_page(f"pages/{page}.py")
        return self.run()

    def set(self, kind, label, value):
        (widget,) = (each for each in self.at.get(kind) if each.label == label)
        widget.set_value(value)
        return self.run()

    def slide(self, field, value):
        """Move α or the power, as their component in the browser asks for it."""
        number = self.at.session_state["levels_progress"].done + 1
        request = {"id": number, "kind": "slide", "field": field, "value": value}
        self.at.session_state["levels"] = {"queue": [request]}
        return self.run()

    def type(self, label, value):
        return self.set("text_input", label, value)

    def click(self, label):
        return self.set("button", label, True)

    def numbers(self, pattern):
        found = re.search(pattern, self.text)
        assert found, self.text
        return [float(number) for number in found.groups()]

    @property
    def plan(self):
        return self.at.session_state["store"].setup.plan

    @property
    def text(self):
        bodies = [re.sub(r"<[^>]*>", " ", each.proto.body) for each in self.at.get("html")[1:]]
        kinds = ("markdown", "caption", "info", "warning", "error", "success", "code")
        bodies += [each.value for kind in kinds for each in self.at.get(kind)]
        return " ".join(
            html.unescape(" ".join(bodies)).replace("\\", "").replace("\u2060", "").split()
        )


@pytest.fixture
def app():
    return App
