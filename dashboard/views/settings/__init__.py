"""Who is told, who may come in, and copies for safe keeping. It shows even before there is a structure."""

import streamlit as st

from dashboard.markup import draw, notice
from dashboard.session import may_operate, say
from dashboard.structures import structure_ids
from dashboard.views.settings import accounts, backup, notifications, phone


def show() -> None:
    if not may_operate():
        draw(notice(say("Only an operator can see the settings.")))
        return
    parts = {
        "notifications": (say("Notifications"), notifications.show),
        "phone": (say("Phone"), phone.show),
        "accounts": (say("Accounts"), accounts.show),
        "backup": (say("Backup"), backup.show),
    }
    if not structure_ids():
        parts = {name: parts[name] for name in ("backup", "phone", "accounts")}
    part = st.pills(
        say("Settings"),
        parts,
        default=st.query_params["part"] if st.query_params.get("part") in parts else next(iter(parts)),
        required=True,
        format_func=lambda name: parts[name][0],
        key=f"settings-part/{len(parts)}",
        label_visibility="collapsed",
        persist_state="session",
        wrap=True,
    )
    parts[part][1]()
