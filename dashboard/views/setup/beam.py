"""A simple beam: its span, section, bars, bonded FRP and loads. Keys that the form lacks stay as they are."""

import streamlit as st

from dashboard.actions import fresh
from dashboard.session import current_site, own_key, say
from dashboard.views.setup.fields import (
    LONGEST_NAME,
    Fields,
    check_new_name,
    choose_or_new,
    heading,
    remove_button,
    row,
    save_button,
)
from dashboard.views.setup.member import assign_sensors, frp_material, material_of, sensors_on, shared_hint
from shm.site.editing import Draft
from shm.site.site import Site


def show() -> None:
    site = current_site()
    project, draft = site.project, Draft(site)
    beams = [name for name, member in project.members.items() if member.kind == "beam"]
    chosen = choose_or_new(say("Beam"), beams, say("A new beam"), "beam")
    form = f"beam/{chosen}"
    with st.form(own_key(form), enter_to_submit=False):
        heading(say("Span"), say("The span is enough to monitor a beam. Type another unit wherever you prefer it."))
        with row():
            suggested = f"B{len(project.members) + 1}"
            name = chosen or st.text_input(say("Name"), suggested, LONGEST_NAME, own_key(fresh(form))).strip()
            beam = Fields(draft, ("members", name if chosen or name not in project.members else ""), form)
            beam.set("kind", "beam")
            _span(beam)
        sensors = sensors_on(project, chosen, beam, say("Sensors on this beam"))
        materials = [_section(beam, name), _bars(beam, name), _frp(beam, name)]
        _loads(beam)

        def complete(site: Site) -> None:
            if not chosen:
                check_new_name(name, project.members)
            for material, kind in zip(materials, ("concrete", "steel", "frp"), strict=True):
                _link(beam, material, kind)
            assign_sensors(project, draft, name, sensors)

        save_button(draft, form, complete)
    if chosen:
        remove_button("members", chosen)


def _span(beam: Fields) -> None:
    beam.text("span", say("Span"), "mm", "6000")
    beam.text("clear_span", say("Clear span"), "mm", "5700", say("Between the faces of the supports."))
    supports = {
        "simple": say("Simply supported"),
        "continuous": say("Continuous"),
        "fixed": say("Fixed at both ends"),
        "propped": say("Fixed at one end"),
        "cantilever": say("Cantilever"),
    }
    beam.choice("supports", say("Supports"), supports, "simple")
    beam.text("allowable_deflection", say("Allowable deflection"), "mm", "L/360")


def _section(beam: Fields, name: str) -> Fields:
    heading(say("Section"), say("A load test needs the height. Predictions need the concrete and the bars too."))
    section, concrete = beam.under("section"), material_of(beam, beam.written("section", "concrete"), name, "concrete")
    with row():
        if section.written("shape") == "circle":
            section.text("diameter", say("Diameter"), "mm")
        else:
            section.text("width", say("Width"), "mm", "250")
            section.text("height", say("Height"), "mm", "400", say("With the slab."))
            section.text("flange_thickness", say("Slab thickness"), "mm", hint=say("Only if cast with the beam."))
            section.text("flange_width", say("Flange width"), "mm", hint=say("If empty, the code's effective width."))
        concrete.text("strength", say("Concrete strength"), "MPa", "25, K275", shared_hint(concrete))
    return concrete


def _bars(beam: Fields, name: str) -> Fields:
    heading(say("Bars"))
    bars, stirrups = beam.under("bars", 0), beam.under("stirrups")
    steel = material_of(beam, bars.written("material"), name, "steel")
    with row():
        bars.count("count", say("Number of bars"))
        bars.text("diameter", say("Bar diameter"), "mm", "16")
        bars.text("depth", say("Depth of the bars"), "mm", "350", say("From the top to the centre of the bars."))
        if steel.written("kind") != "frp":
            steel.text("yield_strength", say("Yield strength"), "MPa", "420", shared_hint(steel))
        stirrups.text("diameter", say("Stirrup diameter"), "mm", "8")
        stirrups.text("spacing", say("Stirrup spacing"), "mm", "150")
    return steel


def _frp(beam: Fields, name: str) -> Fields:
    sheet = beam.under("bonded_frp")
    frp = material_of(beam, sheet.written("material"), name, "frp")
    with st.expander(say("FRP bonded to the soffit"), expanded=bool(sheet.written())), row():
        frp_material(frp)
        sheet.count("plies", say("Plies"))
        sheet.text("width", say("Width of the FRP"), "mm", "200")
    return frp


def _loads(beam: Fields) -> None:
    with st.expander(say("Service loads, for the design checks"), expanded=bool(beam.written("loads"))), row():
        beam.under("loads").text("dead", say("Dead load"), "kN/m", "5", say("Without the beam's own weight."))
        beam.under("loads").text("live", say("Live load"), "kN/m", "6")
        hint = say("With it, the loads may be typed in kPa.")
        beam.under("loads").text("tributary_width", say("Tributary width"), "mm", "3000", hint)


def _link(beam: Fields, material: Fields, kind: str) -> None:
    """Gives the parts that were described their material, and a section its shape."""
    parts = {
        "concrete": [beam.under("section")],
        "steel": [beam.under("bars", 0), beam.under("stirrups")],
        "frp": [beam.under("bonded_frp")],
    }[kind]
    key = "concrete" if kind == "concrete" else "material"
    for part in parts:
        if set(part.get() or ()) <= {key, "shape"} and part.get() != part.written():
            beam.draft.set(part.table, None)
        elif part.get() and not part.get(key) and (material.get() or kind != "concrete"):
            part.set(key, material.table[-1])
            material.set("kind", material.get("kind") or kind)
    if material.get() and not material.get("kind"):
        material.set("kind", kind)
    section = beam.under("section")
    if kind == "concrete" and section.get() and section.get("shape") != "circle":
        flanged = "ell" if section.get("shape") == "ell" else "tee"
        section.set("shape", flanged if section.get("flange_thickness") else "rectangle")
