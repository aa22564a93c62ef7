"""What each protocol asks of a test. docs/load-tests.md says against which sources each provision was checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from shm.checks import Step
from shm.language import Phrase
from shm.project.load_tests import DesignLoad, LoadTest
from shm.project.members import Beam
from shm.project.project import Project

HOUR = 3600.0
ZERO_WITHIN = HOUR
RETEST_AFTER = 72 * HOUR
RESIDUAL_SHARE = 1 / 4
GREATEST_DEVIATION = 0.25
GREATEST_PERMANENCY_RATIO = 0.5
RETEST_SPAN_SHARE = 180


def _aci318_14(load: DesignLoad) -> dict[str, float]:
    dead = load.dead + load.superimposed
    return {
        "1.15D + 1.5L + 0.4R": 1.15 * dead + 1.5 * load.live + 0.4 * load.roof,
        "1.15D + 0.9L + 1.5R": 1.15 * dead + 0.9 * load.live + 1.5 * load.roof,
        "1.3D": 1.3 * dead,
    }


def _aci318_19(load: DesignLoad) -> dict[str, float]:
    dead = load.dead + 1.1 * load.superimposed
    return {
        "1.0Dw + 1.1Ds + 1.6L + 0.5R": dead + 1.6 * load.live + 0.5 * load.roof,
        "1.0Dw + 1.1Ds + 1.0L + 1.6R": dead + load.live + 1.6 * load.roof,
        "1.3 (Dw + Ds)": 1.3 * (load.dead + load.superimposed),
    }


def _aci437r_03(load: DesignLoad) -> dict[str, float]:
    return {"0.85 (1.4D + 1.7L)": 0.85 * (1.4 * (load.dead + load.superimposed) + 1.7 * (load.live + load.roof))}


@dataclass(frozen=True)
class Protocol:
    """Times are seconds. Only the monotonic protocols have load `combinations`."""

    combinations: Callable[[DesignLoad], dict[str, float]] | None = None
    increments: int = 0
    hold: float = 0.0
    recovery: float = 0.0
    retest_share: float = 1 / 5
    clauses: Mapping[str, str] = field(default_factory=dict)


_TOPICS = ("load", "increments", "hold", "zero", "readings", "recovery", "inspection", "deflection", "residual")
_CLAUSES_14 = "27.4.2.2 27.4.3.1 27.4.3.3 27.4.4.2 27.4.4.3 27.4.4.4 27.4.5.1 27.4.5.5 27.4.5.5 27.4.5.6 27.4.5.7"
_CLAUSES_19 = "27.4.6.2 27.5.1.1 27.5.1.3 27.5.2.2 27.5.2.3 27.5.2.4 27.5.3.1 27.5.3.6 27.5.3.5 27.5.3.7 27.5.3.8"


def _monotonic(combinations: Callable[[DesignLoad], dict[str, float]], clauses: str = "") -> Protocol:
    numbers = dict(zip((*_TOPICS, "wait", "retest"), clauses.split(), strict=False))
    return Protocol(combinations, 4, 24 * HOUR, 24 * HOUR, clauses=numbers)


PROTOCOLS = {
    "SNI 2847:2019": _monotonic(_aci318_14, _CLAUSES_14),
    "ACI 318-14": _monotonic(_aci318_14, _CLAUSES_14),
    "ACI 318-19": _monotonic(_aci318_19, _CLAUSES_19),
    "ACI 437R-03": _monotonic(_aci437r_03),
    "ACI 437.2": Protocol(recovery=24 * HOUR, retest_share=1 / 10),
    "custom": Protocol(),
    "to-failure": Protocol(),
}


def protocol_of(test: LoadTest) -> Protocol:
    if test.protocol != "custom":
        return PROTOCOLS[test.protocol]
    increments = test.criteria.increments if test.criteria else 1
    return Protocol(None, increments, test.holds.peak or 0.0, test.holds.recovery or 0.0)


def clause(test: LoadTest, topic: str) -> str:
    if test.protocol == "custom":
        return Phrase("the engineer's criteria")
    return f"{test.protocol} {protocol_of(test).clauses.get(topic, '')}".strip()


def required_load(test: LoadTest) -> tuple[float | None, tuple[Step, ...]]:
    """The load to put on, in kN, and its working. An engineer's `test_load` can raise a standard's, never lower it."""
    combinations, stated = protocol_of(test).combinations, test.test_load and test.test_load / 1e3
    if combinations is None:
        return stated or (max(test.stage_loads) / 1e3 if test.stages and test.protocol != "to-failure" else None), ()
    if test.design_load is None or test.area is None:
        return stated, ()
    totals = combinations(test.design_load)
    in_place = test.design_load.dead + test.design_load.superimposed - test.design_load.absent
    required = (max(totals.values()) - in_place) * test.area / 1e3
    working = (
        *(Step(f"T{n}", total * 1e3, "kPa", formula) for n, (formula, total) in enumerate(totals.items(), 1)),
        Step("D0", in_place * 1e3, "kPa", Phrase("dead load in place")),
        Step("A", test.area / 1e6, "m²", Phrase("loaded area")),
        Step("P", required, "kN", "(max T - D0) A"),
    )
    return max(required, stated or 0.0), working


def span_of(project: Project, test: LoadTest, member_id: str) -> float | None:
    """lt: the clear span, or twice a cantilever's. Beams that are laid out in plan share the shortest."""
    member = project.members[member_id]
    if not isinstance(member, Beam):
        return member.length
    tested = [project.members[name] for name in test.members]
    beams = [member, *(each for each in tested if member.plan and isinstance(each, Beam) and each.plan)]
    spans = [(each.clear_span or each.span or 0) * (2 if each.supports == "cantilever" else 1) for each in beams]
    return min(spans) or None
