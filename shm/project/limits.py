"""A sensor's `limits`. They apply to the magnitude, so each is positive."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from shm.errors import InputError
from shm.language import Phrase
from shm.project.base import KeyProblem, Table
from shm.project.quantities import Seconds, quantity
from shm.units import parse_quantity


class Levels(Table):
    warning: Annotated[float, Field(gt=0)] | None = None
    alarm: Annotated[float, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _warning_comes_first(self) -> Self:
        if self.warning and self.alarm and self.warning > self.alarm:
            raise KeyProblem("warning", Phrase("The warning level is above the alarm level. Swap them."))
        return self


class RateLevels(Levels):
    """In the sensor's unit per hour."""

    over: Annotated[Seconds, Field(ge=0.001)] = 3600.0


class CorrectedLevels(Levels):
    """On `value - per_degree * (temperature - reference)`."""

    per_degree: float
    reference: Annotated[float, quantity("°C", "27 °C")]


class Limits(Levels):
    """`warning` and `alarm` are on the value itself, in the sensor's unit. Stresses are in MPa."""

    cumulative: Levels | None = None
    stress: Levels | None = None
    sustained_stress: Levels | None = None
    rate: RateLevels | None = None
    corrected: CorrectedLevels | None = None
    hysteresis: Annotated[float, quantity("1", "10 %"), Field(ge=0, lt=1)] = 0.1  # A share of the limit.
    delay: Seconds = 0.0


def limits_in_numbers(written: Any, unit: str) -> Any:
    """The `limits` table with its quantities converted, since only the sensor knows their unit."""
    if not isinstance(written, dict):
        return written
    limits = _converted(written, unit, "limits")
    units = {"cumulative": unit, "stress": "MPa", "sustained_stress": "MPa", "rate": f"{unit}/h", "corrected": unit}
    for key, level_unit in units.items():
        if isinstance(limits.get(key), dict):
            limits[key] = _converted(limits[key], level_unit, f"limits.{key}")
    return limits


def in_unit(written: object, unit: str, key: str) -> float:
    try:
        return parse_quantity(str(written), unit)
    except InputError as error:
        raise KeyProblem(key, error.words) from None


def _converted(table: dict[str, Any], unit: str, path: str) -> dict[str, Any]:
    keys = [key for key in ("warning", "alarm", "per_degree") if key in table]
    return table | {key: in_unit(table[key], unit, f"{path}.{key}") for key in keys}
