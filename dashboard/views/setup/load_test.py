"""A load test: its protocol, how it is loaded, and its stages."""

import re
from typing import get_args

import streamlit as st

from dashboard.actions import fresh
from dashboard.markup import draw, notice
from dashboard.navigation import link_to
from dashboard.session import current_site, may_operate, own_key, say
from dashboard.views.setup.fields import (
    LONGEST_NAME,
    Fields,
    check_new_name,
    choose_or_new,
    heading,
    optional,
    remove_button,
    row,
    save_button,
    select,
    with_unit,
)
from dashboard.views.setup.member import two_lengths
from shm.design.members.kinds import member_of
from shm.errors import InputError
from shm.language import Phrase
from shm.project.load_tests import ProtocolName
from shm.project.project import Project
from shm.site.editing import Draft
from shm.site.site import Site

_STAGE_UNITS = {"bags": "", "water": "mm"}


def show() -> None:
    site = current_site()
    project, draft = site.project, Draft(site)
    if not project.members:
        draw(notice(say("A load test needs a beam. Describe one in step 2.")))
        return
    chosen = choose_or_new(say("Load test"), project.tests, say("A new test"), "test")
    form = f"test/{chosen}"
    with row():
        suggested = f"test-{len(project.tests) + 1}"
        name = chosen or st.text_input(say("Name"), suggested, LONGEST_NAME, own_key(fresh(form))).strip()
        test = Fields(draft, ("tests", name if chosen or name not in project.tests else ""), form)
        protocol, kind = _protocol_and_loading(project, test)
    with st.form(own_key(form), enter_to_submit=False):
        members = test.written("members") or list(project.members)[:1]
        members = st.multiselect(
            say("Members under test"), project.members, members, key=test.key("members"), disabled=not may_operate()
        )
        test.set("members", members)
        _loading(project, test, kind)
        _acceptance(test, protocol)

        def complete(site: Site) -> None:
            if not chosen:
                check_new_name(name, project.tests)
            if not members:
                raise InputError(Phrase("Choose the members under test."))

        save_button(draft, form, complete)
    if chosen:
        link_to("load_test", say("Go to the load test"), test=chosen)
        remove_button("tests", chosen)


def _protocol_and_loading(project: Project, test: Fields) -> tuple[str, str | None]:
    """Outside the form, since they decide which fields it has."""
    protocols = {name: name for name in get_args(ProtocolName)} | {
        "custom": say("Own criteria"),
        "to-failure": say("To failure"),
    }
    test.set("protocol", test.written("protocol") or project.code)
    test.choice("protocol", say("Protocol"), protocols, project.code)
    kinds: dict[str | None, str] = {
        "bags": say("Sandbags"),
        "water": say("Water"),
        "jack": say("A jack at one point"),
        "four-point": say("Two equal point loads"),
    }
    shown = test.written("loading", "kind") if test.written() else "bags"
    kind = select(say("Loaded by"), {**kinds, shown: kinds.get(shown, shown or "–")}, shown, test.key("loading"))
    if kind != test.written("loading", "kind"):
        area = test.written("loading", "area")
        test.set("loading", {"kind": kind} | ({"area": area} if area and kind != "axial" else {}))
    return test.get("protocol"), kind


def _loading(project: Project, test: Fields, kind: str | None) -> None:
    heading(say("Loading"))
    loading = test.under("loading")
    with row():
        if kind == "bags":
            loading.text("bag", say("Weight of a bag"), "kg", "20")
        if kind == "four-point":
            loading.text("shear_span", say("From support to load"), "mm", "1000")
        if kind not in (None, "axial"):
            loading.text("area", say("Loaded area"), "m2", "15")
        if kind in ("bags", "water") and any(member_of(project, name).in_plan() for name in project.members):
            two_lengths(loading.under("patch"), "start", (say("Or a patch from x"), say("and y")), "0")
            two_lengths(loading.under("patch"), "end", (say("to x"), say("and to y")), "4000")
        if loads := [name for name, sensor in project.sensors.items() if sensor.kind == "load"]:
            default = loads[0] if not test.written() else None
            test.set("load", test.written("load") or default)
            test.choice("load", say("Load sensor"), optional(loads), default)
    unit = _STAGE_UNITS.get(kind or "", "kN")
    shown = "; ".join(str(change) for change in test.written("stages") or ())
    typed = st.text_input(
        say("Put on (+) or taken off (−) at each stage [{unit}]", unit=unit or say("bags")),
        shown,
        key=test.key("stages"),
        placeholder=say("e.g. 30; 30; 30; 30; -120. If empty, the stages follow from the protocol."),
        disabled=not may_operate(),
    )
    if typed != shown:
        test.set("stages", _stages(typed, unit) or None)


def _stages(typed: str, unit: str) -> list[int | str]:
    # A comma between two digits may be a decimal mark, which the project file's own rules then judge.
    parts = re.split(r";|,(?!\d)|\s+(?=[-+]?\d)", typed.replace("−", "-"))
    changes = [with_unit(part.strip(), unit) for part in parts if part.strip()]
    return [int(change) if re.fullmatch(r"[-+]?\d{1,9}", change) else change for change in changes]


def _acceptance(test: Fields, protocol: str) -> None:
    if protocol != "custom":
        test.set("criteria", None)
    if protocol == "to-failure":
        return
    heading(say("Acceptance"), say("The test load follows from the design loads, unless you state it."))
    with row():
        test.under("design_load").text("dead", say("Dead load"), "kPa", "3.4", say("All that is already in place."))
        test.under("design_load").text("live", say("Live load"), "kPa", "2.4")
        test.text("test_load", say("Test load"), "kN")
        test.under("holds").text("stage", say("Hold at each stage"), "min", "2")
        if protocol == "custom":
            test.under("criteria").text("deflection", say("Greatest deflection"), "mm", "12")
            test.under("criteria").text("residual", say("Greatest residual"), "mm", "3")
