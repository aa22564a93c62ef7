"""Whether the places of sensors and test loads suit their members."""

from collections.abc import Mapping

from shm.project.base import KeyProblem
from shm.project.load_arrangements import Bags, Jack, Water
from shm.project.load_tests import LoadTest
from shm.project.member_loads import Placed
from shm.project.members import Member
from shm.project.sensors import Sensor
from shm.project.slabs import Slab


def check_places(members: Mapping[str, Member], sensors: Mapping[str, Sensor], tests: Mapping[str, LoadTest]) -> None:
    for name, sensor in sensors.items():
        if member := members.get(sensor.member or ""):
            _check(f"sensors.{name}.position", sensor, member)
    for name, test in tests.items():
        loading, member = test.loading, members.get(test.members[0])
        if member and isinstance(loading, Jack):
            _check(f"tests.{name}.loading.position", loading, member)
        is_along = isinstance(loading, Bags | Water) and (loading.position is not None or loading.length)
        if is_along and isinstance(member, Slab):
            raise KeyProblem(f"tests.{name}.loading", 'On a slab, give a "patch" in place of "position" and "length".')


def _check(key: str, placed: Placed, member: Member) -> None:
    if not isinstance(member, Slab):
        if placed.point:
            raise KeyProblem(key, f"On a {member.kind}, give one distance from its start.")
    elif placed.position is not None:
        raise KeyProblem(key, 'On a slab, give x and y from its corner, like ["2 m", "2.5 m"].')
    elif placed.point and not member.holds(placed.point):
        raise KeyProblem(key, "This lies outside the slab. Measure from the slab's own corner.")
