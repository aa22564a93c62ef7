"""The service loads on a member, unfactored."""

from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from shm.errors import InputError
from shm.language import Phrase
from shm.project.base import KeyProblem, Table
from shm.project.quantities import Distance, Force, Length, LineLoad, Pressure, SignedLength, quantity
from shm.units import parse_quantity

MOST_LOADS = 50


def _share(written: object) -> object:
    return written if isinstance(written, int | float) else parse_quantity(str(written), "1", "50 %")


def one_or_more(written: object) -> object:
    return written if isinstance(written, list) else [written]


Point = tuple[SignedLength, SignedLength]
Share = Annotated[float, BeforeValidator(_share), Field(ge=0, le=1)]
SignedMoment = Annotated[float, quantity("N mm", "65 kNm")]


class Placed(Table):
    """Its key `position` is a distance along a beam or column, or an [x, y] on a slab."""

    place: Annotated[list[Distance], BeforeValidator(one_or_more), Field(alias="position", max_length=2)] = Field(
        default_factory=list
    )

    @property
    def position(self) -> float | None:
        return self.place[0] if len(self.place) == 1 else None

    @property
    def point(self) -> Point | None:
        return (self.place[0], self.place[1]) if len(self.place) == 2 else None


class _Concentrated(Table):
    dead: Force = 0.0
    live: Force = 0.0


class PointOnBeam(_Concentrated):
    position: Distance


class PointOnSlab(_Concentrated):
    position: Point


class _Wall(Table):
    height: Length
    weight: Pressure  # For each unit of its face.

    @property
    def line_load(self) -> float:
        return self.height * self.weight


class WallOnBeam(_Wall):
    """By default along the whole span."""

    start: Distance = 0.0
    end: Length | None = None

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise KeyProblem("end", Phrase("The wall's end is not beyond its start. Swap them."))
        return self


class WallOnSlab(_Wall):
    start: Point
    end: Point


class _Loads(Table):
    sustained_live: Share | None = None  # The share of the live load that stays.


class BeamLoads(_Loads):
    """`dead` and `live` are uniform. Factored actions from one's own analysis replace those that follow from them."""

    dead: LineLoad | None = None
    live: LineLoad | None = None
    tributary_width: Length | None = None  # With it, `dead` and `live` may be written as area loads.
    points: Annotated[list[PointOnBeam], Field(max_length=MOST_LOADS)] = Field(default_factory=list)
    walls: Annotated[list[WallOnBeam], Field(max_length=MOST_LOADS)] = Field(default_factory=list)
    add_self_weight: bool = True
    factored_moment: Annotated[list[SignedMoment], BeforeValidator(one_or_more)] = Field(default_factory=list)
    factored_shear: Annotated[float, quantity("N", "20 kN")] | None = None

    @property
    def states_live(self) -> bool:
        return self.live is not None or any(point.live for point in self.points)

    @model_validator(mode="before")
    @classmethod
    def _area_loads_become_line_loads(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        pressures = {}
        for key in ("dead", "live"):
            with suppress(InputError):
                pressures[key] = parse_quantity(str(table.get(key)), "MPa")
        try:
            width = parse_quantity(str(table.get("tributary_width")), "mm") if pressures else 0.0
        except InputError:
            message = Phrase('An area load needs the width of floor that the beam carries, like "3 m".')
            raise KeyProblem("tributary_width", message) from None
        return table | {key: f"{pressure * abs(width):.9f} N/mm" for key, pressure in pressures.items()}


class ColumnLoads(_Loads):
    dead: Force = 0.0
    live: Force = 0.0
    factored_moment: SignedMoment | None = None  # The greater of those at its two ends.


class SlabLoads(_Loads):
    dead: Pressure = 0.0
    live: Pressure | None = None
    points: Annotated[list[PointOnSlab], Field(max_length=MOST_LOADS)] = Field(default_factory=list)
    walls: Annotated[list[WallOnSlab], Field(max_length=MOST_LOADS)] = Field(default_factory=list)
    add_self_weight: bool = True

    @property
    def states_live(self) -> bool:
        return self.live is not None
