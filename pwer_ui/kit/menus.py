"""Widgets for choices about a file. They keep their values for as long as the file is held."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from pwer_ui.content import text
from pwer_ui.kit import widgets

T = TypeVar("T")


@dataclass(frozen=True)
class Menus:
    """Every widget takes its first value from `defaults`, under `path` and its own key.

    A widget's `usual` value serves where `defaults` has none. The labels of those that are needed
    and empty, or wrong, collect in `missing`, each followed by its `owner`.
    """

    prefix: str
    defaults: Mapping[str, Any]
    path: str = ""
    missing: list[str] = field(default_factory=list, compare=False)
    owner: str = ""

    def of(self, owner: str) -> "Menus":
        """The same menus, where labels alone would not tell whose they are."""
        return replace(self, owner=f" for {text.markdown(owner)}")

    def need(self, label: str, value: T, needed: bool = True) -> T:
        """Note the label if there is no value."""
        if needed and value in (None, "", ()):
            self.missing.append(label + self.owner)
        return value

    def under(self, step: str) -> "Menus":
        """The menus of one part of the form."""
        return replace(self, path=f"{self.path}{step}/")

    def about(self, subject: object) -> "Menus":
        """The same menus, with values of their own for each subject."""
        return replace(self, prefix=f"{self.prefix}{subject}/")

    def after(self, key: str, chosen: object) -> "Menus":
        """The menus that depend on the one at `key`. Their defaults go with its default."""
        fitting = self.default(key, chosen) == chosen
        return self.about(chosen) if fitting else self.about(chosen).without_defaults()

    def without_defaults(self) -> "Menus":
        """The same menus, starting from their usual values."""
        return replace(self, defaults={})

    def set(self, key: str, value: Any) -> None:
        """Give a widget another value; for a callback."""
        st.session_state[self._kept(key)["key"]] = value

    def default(self, key: str, usual: Any = None) -> Any:
        """A widget's first value."""
        return self.defaults.get(self.path + key, usual)

    def value(self, key: str) -> Any:
        """A widget's value, before it is drawn."""
        return st.session_state.get(self.prefix + self.path + key, self.default(key))

    def menu(
        self, label: str, key: str, options: Sequence[Any], usual: Any = None, **more: Any
    ) -> Any:
        """One of `options`, or None."""
        default = self.default(key, usual)
        index = options.index(default) if default in options else None
        more = {"placeholder": "Choose", **self._kept(key), **more}
        return self.need(label, st.selectbox(label, options, index, **more))

    def one_of(self, label: str, key: str, options: Sequence[str], usual: Any = None) -> str:
        """A row of buttons."""
        names, default = {each: each.capitalize() for each in options}, self.default(key, usual)
        return widgets.one_of(
            label, names, self._kept(key)["key"], default if default in options else usual
        )

    def count(
        self,
        label: str,
        key: str,
        usual: int | None,
        span: range,
        *,
        needed: bool = False,
        **more: Any,
    ) -> Any:
        """A whole number in `span`. It may be left empty if `usual` is None."""
        more = {"width": 140, **self._kept(key), **more}
        default = self.default(key, usual)
        # A range would be searched from end to end for anything but a whole number.
        first = default if isinstance(default, int) and default in span else usual
        return self.need(label, st.number_input(label, span[0], span[-1], first, **more), needed)

    def tick(self, label: str, key: str, usual: bool = False, **more: Any) -> bool:
        """A checkbox."""
        return st.checkbox(label, self.default(key, usual), **self._kept(key), **more)

    def words(self, label: str, key: str, usual: str = "", **more: Any) -> str:
        """A text."""
        return st.text_input(label, self.default(key, usual), **self._kept(key), **more) or ""

    def number(
        self, label: str, key: str, usual: str = "", *, needed: bool = False, **more: Any
    ) -> float | None:
        """A number; None while it is empty or wrong."""
        found = widgets.typed(label, self._kept(key)["key"], self.default(key, usual), **more)
        return self.need(label, found, needed or bool((self.value(key) or "").strip()))

    def some(self, label: str, key: str, options: Sequence[str], **more: Any) -> tuple[str, ...]:
        """Any of `options`. A default that is not among them stays, and is refused by name."""
        return self.several(label, key, options, accept_new_options=False, **more)

    def several(self, label: str, key: str, offered: Sequence[str], **more: Any) -> tuple[str, ...]:
        """Texts, picked from those offered or typed."""
        default = list(self.default(key, ()))
        options = list(dict.fromkeys([*offered, *default]))
        more = {"accept_new_options": True, **self._kept(key), **more}
        return tuple(st.multiselect(text.markdown(label), options, default, **more))

    def _kept(self, key: str) -> dict[str, Any]:
        return {"key": self.prefix + self.path + key, "persist_state": "session"}
