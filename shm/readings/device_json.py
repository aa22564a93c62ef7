"""The JSON that devices send, from the full form with lists down to `{"ch1": 1.2}`."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, tzinfo
from typing import Any

import numpy as np

from shm.errors import InputError
from shm.language import Phrase
from shm.readings.block import MAX_CHANNELS, Block, Times, Values
from shm.readings.markers import is_marker
from shm.times import DAY, EARLIEST, LATEST, SECOND, from_datetime, parse_time
from shm.units import find_unit, split_quantity

MAX_MESSAGE_VALUES = 1_000_000
_EXAMPLE = '{"CH1": 0.12} or {"id": "42", "time": ["2026-01-05T08:00:00Z"], "values": {"CH1": [0.12]}}'
_TIME_KEYS = ("time", "timestamp", "ts")
_UNITS_OF_TIME = (SECOND, SECOND // 10**3, SECOND // 10**6, 1)
_NEXT_UNIT_FROM = 10**11 * SECOND  # This is the year 5138, and in the next smaller unit 1973.
_UNIX_TIME = re.compile(r"\d{9,19}(\.\d+)?|\d{1,7}", re.ASCII)  # Eight digits are a date.
_CLOCK_TEXT = re.compile(r"[-+\d:/., TZ]*", re.ASCII)  # A clock chip with no battery gives "2165-165-165 165:165:85".
# What printf and Arduino write for a value that is none. Quoted text is matched too, to pass over it.
_BARE_WORD = re.compile(rb'("(?:[^"\\]++|\\.)*+"?)|[-+]?\b(?:nan|inf|infinity|ovf)\b', re.IGNORECASE | re.DOTALL)
_DEEPEST_TABLE = 4
_LONGEST_NUMBER = 64


def json_object(text: bytes) -> dict[str, Any]:
    for mend in (bytes, _mended):
        with suppress(ValueError, RecursionError):
            if isinstance(document := json.loads(mend(text)), dict):
                return document
            if isinstance(document, list) and document and all(isinstance(row, dict) for row in document):
                return document[0] if len(document) == 1 else _as_columns(document)
    raise InputError(f"The message is not a JSON object. Send one like {_EXAMPLE}")


def read_rows(document: dict[str, Any], zone: tzinfo, arrived: int | None) -> tuple[Block, Times | None]:
    """The rows and, if any lie in the hour that daylight saving repeats, their times in its second pass."""
    stamp, cells = _stamp_and_cells(document)
    stamps, units = _listed(stamp), document.get("units", {})
    if not isinstance(units, dict):
        raise InputError('"units" must name a unit for each channel, like {"CH1": "mm"}.')
    check_size(len(stamps), len(cells))
    columns, stated = _columns(cells, len(stamps))
    if stamps == [None]:
        if arrived is None:
            raise InputError('The message has no "time", and nobody knows when it was sent.')
        time, second_pass = np.array([arrived]), None
    elif arrived is not None and _is_of_a_broken_clock(stamp, zone):
        time, second_pass = np.array([arrived % (365 * DAY)]), None  # As from a clock that was never set.
    else:
        time, second_pass = _times(stamps, zone)
    return Block(time, columns, {name: units.get(name, stated.get(name, "")) for name in columns}), second_pass


def check_size(rows: int, channels: int) -> None:
    if channels > MAX_CHANNELS or rows * max(channels, 1) > MAX_MESSAGE_VALUES:
        raise InputError(f"A message may have {MAX_CHANNELS} channels and {MAX_MESSAGE_VALUES} values. Send several.")


def _mended(text: bytes) -> bytes:
    """Firmware in C sends its string's closing NUL with whatever follows it in the buffer, and "°" in Latin-1."""
    text = _BARE_WORD.sub(lambda match: match[1] or b"null", text.partition(b"\0")[0])
    try:
        return text.decode().encode()
    except UnicodeDecodeError:
        return text.decode("latin-1").encode()


def _stamp_and_cells(document: dict[str, Any]) -> tuple[Any, dict[str, list[Any]]]:
    time_key = next((key for key in document if key.casefold() in _TIME_KEYS), None)
    plain = {key: value for key, value in document.items() if key not in ("id", "units", time_key)}
    stamp, table = document[time_key] if time_key else None, document.get("values", plain)
    if not isinstance(table, dict) or not table:
        raise InputError(f"The message must name each channel with its values, as in {_EXAMPLE}")
    cells = dict(_channels(table))
    # Beside single numbers a list cannot be rows: `{"a": 1, "gps": [7, 110]}` has the channel "gps.0".
    if not isinstance(stamp, list) and any(len(cell) == 1 and _reading(cell[0]) for cell in cells.values()):
        check_size(1, sum(map(len, cells.values())))
        for name in [name for name, cell in cells.items() if len(cell) != 1]:
            cells |= {f"{name}.{index}": [each] for index, each in enumerate(cells.pop(name))}
    return stamp, cells


def _as_columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """A list of one-row messages, as one message."""
    check_size(len(rows), 1)
    stamps, tables = zip(*map(_stamp_and_cells, rows), strict=True)
    names = dict.fromkeys(name for table in tables for name in table)
    check_size(len(rows), len(names))
    values = {name: [cell for table in tables for cell in table.get(name, [None])] for name in names}
    units = rows[0].get("units", {})
    if any(row.get("units", units) != units for row in rows):
        raise InputError(Phrase("The rows of one message must have the same units."))
    return {"id": rows[-1].get("id"), "time": list(stamps), "values": values, "units": units}


def _is_of_a_broken_clock(stamp: Any, zone: tzinfo) -> bool:
    """Whether one row's time is written as a clock would, but is no time. Its reading counts all the same."""
    if type(stamp) is int or (isinstance(stamp, str) and (_CLOCK_TEXT.fullmatch(stamp) or is_marker(stamp))):
        try:
            _instants(stamp, zone)
        except InputError:
            return True
    return False


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _channels(table: dict[str, Any], prefix: str = "", depth: int = 1) -> Iterator[tuple[str, list[Any]]]:
    """`{"ADS1115": {"A0": 5}}` has the channel "ADS1115.A0"."""
    for name, value in table.items():
        if isinstance(value, dict) and depth < _DEEPEST_TABLE:
            yield from _channels(value, f"{prefix}{name}.", depth + 1)
        else:
            yield prefix + name, _listed(value)


def _columns(cells: dict[str, list[Any]], rows: int) -> tuple[dict[str, Values], dict[str, str]]:
    """The channels that hold readings, and the units that were written beside their numbers."""
    columns, units = {}, {}
    for name, column in cells.items():
        if {type(cell) for cell in column} <= {int, float, type(None)}:
            numbers = column
        elif any(found := [_reading(cell) for cell in column]):
            units[name] = next((each[1] for each in found if each and each[1]), "")
            numbers = [each[0] if each and each[1] in ("", units[name]) else None for each in found]
        else:
            continue
        if len(numbers) != rows:
            raise InputError(f'Channel "{name[:60]}" must have one value for each of the {rows} times.')
        try:
            columns[name] = np.array(numbers, np.float64)
        except OverflowError:
            raise InputError(f'Channel "{name[:60]}" holds a number that is too large.') from None
    if not columns:
        raise InputError(f"The message holds no numbers. Send null for no reading, or a value as in {_EXAMPLE}")
    return columns, units


def _reading(cell: Any) -> tuple[float, str] | None:
    """The number and its unit. None for what is neither a reading nor a mark for "no reading"."""
    if cell is None or type(cell) in (int, float):
        return math.nan if cell is None else cell, ""
    if not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER:
        return None
    if not cell.strip() or is_marker(cell.strip()):
        return math.nan, ""
    with suppress(InputError):
        number, unit = split_quantity(cell)
        if not unit or find_unit(unit):
            return number, unit
    return None


def _times(stamps: list[Any], zone: tzinfo) -> tuple[Times, Times | None]:
    passes = np.array([_instants(stamp, zone) for stamp in stamps], np.int64).reshape(-1, 2)
    first, second = passes[:, 0].copy(), passes[:, 1].copy()
    repeats = second > first
    if not repeats.any():
        return first, None
    # Within a message, the second pass begins where the time steps back.
    is_second = repeats & np.logical_or.accumulate(repeats & (np.diff(first, prepend=first[0]) < 0))
    return np.where(is_second, second, first), np.where(repeats, second, first)


def _instants(stamp: Any, zone: tzinfo) -> tuple[int, int]:
    """When a clock first shows this time, and when it shows it again."""
    if isinstance(stamp, str) and _UNIX_TIME.fullmatch(stamp):
        stamp = float(stamp)
    if isinstance(stamp, str):
        instant = parse_time(stamp, zone)
        return instant, from_datetime(datetime.fromisoformat(stamp.strip()).replace(fold=1), zone)
    if type(stamp) in (int, float):
        unit = next((each for each in _UNITS_OF_TIME if abs(stamp) * each < _NEXT_UNIT_FROM), 1)
        if EARLIEST < stamp * unit < LATEST:
            instant = stamp * unit if type(stamp) is int else round(stamp * (unit / 1000)) * 1000
            return instant, instant
    raise InputError(f'"time" must be in ISO 8601, or in Unix seconds or milliseconds, as in {_EXAMPLE}')
