"""The one way in which a page changes anything, and the way in which it hands out a file."""

import uuid
from collections.abc import Callable

import streamlit as st

from dashboard.live import is_in_panel
from dashboard.markup import draw, notice, plain
from dashboard.problems import errors_shown, explain
from dashboard.session import current_site, may_operate, say, visitor
from shm.site.site import Site

# Streamlit can make a file on a click, but then shows no error's cause, and live panels may sweep the file away.
_PRESS = """<script>{
    const press = (tries) => {
        const button = document.querySelector(".st-key-PLACE button:enabled");
        if (!button && tries) setTimeout(press, 100, tries - 1);
        if (button && !button.dataset.pressed) { button.dataset.pressed = "yes"; button.click(); }
    };
    press(100);
}</script>"""


def act(change: Callable[[Site, str], object], done: str, form: str | None = None) -> None:
    """Calls `change(site, author)` for an operator, then draws the page anew and says `done`.

    It returns only after a failure, which it has shown. Success empties the widgets keyed by `fresh(form)`.
    """
    act_without_structure(lambda author: change(current_site(), author), done, form)


def act_without_structure(change: Callable[[str], object], done: str, form: str | None = None) -> None:
    """As `act`, for a change that needs only the author."""
    account = visitor()
    if account is None or account.role != "operator":
        _refuse(say("Only an operator can change this."))
        return
    try:
        change(account.name)
    except Exception as error:
        _refuse(explain(error))
        return
    if form:
        st.session_state[f"sent/{form}"] = st.session_state.get(f"sent/{form}", 0) + 1
    st.session_state["done"] = done
    st.rerun()


def fresh(form: str) -> str:
    """A key that changes when `act` has succeeded for `form`. So a failure keeps what was typed."""
    return f"{form}/{st.session_state.get(f'sent/{form}', 0)}"


def submitted(label: str) -> bool:
    """A form's button, which only an operator can press."""
    return st.form_submit_button(label, type="primary", disabled=not may_operate())


def tell_what_was_done() -> None:
    if done := st.session_state.pop("done", ""):
        st.toast(plain(done), icon=":material/check_circle:")


def offer_file(label: str, make: Callable[[Site], bytes], file_name: str, key: str) -> None:
    """A button that makes the file and saves it. A second stays, for a browser that refuses. Not for a live panel."""
    if st.button(label, key=key, icon=":material/description:"):
        with errors_shown():
            with st.spinner(say("Making the file"), show_time=True):
                content = make(current_site())
            save = plain(say("Download {file}", file=file_name))
            place = f"file-{uuid.uuid4().hex}"
            with st.container(key=place, width="content", gap=None):
                st.download_button(save, content, file_name, on_click="ignore", icon=":material/download:")
                st.html(_PRESS.replace("PLACE", place), unsafe_allow_javascript=True)


def _refuse(words: str) -> None:
    # The next refresh of a live panel would wipe the message before it is read.
    if is_in_panel():
        st.toast(plain(words), icon=":material/error:", duration="infinite")
    else:
        draw(notice(words, "bad"))
