"""After data is removed: getting its menus out of the browser's messages too.

The server keeps a browser's last message, which has the value of every widget that the browser
knows, such as a column's name. So the browser is asked again until it knows no old widget.
"""

from itertools import count

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pwer_ui.server import housekeeping

_UNDER_WAY = "data_removed"
_SECONDS_BETWEEN_ASKS = 0.3
_MOST_ASKS = 200


def begin() -> None:
    """Data has just been dropped from this session."""
    housekeeping.collect_soon()
    st.session_state[_UNDER_WAY] = True


def follow_up() -> None:
    """Call on every page. It draws nothing."""
    asks = count()

    @st.fragment(run_every=_SECONDS_BETWEEN_ASKS)
    def ask() -> None:
        if (asked := next(asks)) and (asked >= _MOST_ASKS or not _old_widgets_came()):
            st.session_state.pop(_UNDER_WAY, None)
            housekeeping.collect_soon()  # the runs since the removal have had such messages too
            st.rerun()

    if _UNDER_WAY in st.session_state:
        ask()


def _old_widgets_came() -> bool:
    """`privacy` drops a widget's record with the widget, so an old one's value has none."""
    context = get_script_run_ctx()
    assert context is not None
    came = context.session_state._state._new_widget_state  # noqa: SLF001
    return not came.states.keys() <= came.widget_metadata.keys()
