"""The pages. Each is a module of `dashboard.views` with a function `show()`."""

from importlib import import_module

import streamlit as st
from streamlit.navigation.page import Page

from dashboard.session import address, translated
from shm.language import Phrase

# By module: the title and the icon. The first page is the one that opens.
PAGES = {
    "overview": (Phrase("Overview"), "dashboard"),
    "load_test": (Phrase("Load test"), "weight"),
    "history": (Phrase("History"), "show_chart"),
    "alarms": (Phrase("Alarms"), "notifications"),
    "design": (Phrase("Design"), "architecture"),
    "setup": (Phrase("Set-up"), "tune"),
    "settings": (Phrase("Settings"), "settings"),
}


def page(name: str) -> Page:
    def show() -> None:
        import_module(f"dashboard.views.{name}").show()

    title, icon = PAGES[name]
    is_first = name == next(iter(PAGES))
    return st.Page(
        show, title=translated(title), icon=f":material/{icon}:", url_path=name.replace("_", "-"), default=is_first
    )


def link_to(name: str, words: str | None = None, **query: str) -> None:
    st.page_link(page(name), label=words, query_params=address() | query)
