"""National Instruments' TDMS, through npTDMS."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import tzinfo
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from shm.errors import InputError, suggest
from shm.formats.names import name_channels
from shm.formats.recording import Channel, NoTableError, Notes, Recording, TimeKind, choose_start, refuse_too_many
from shm.formats.series import Group, Series, evenly, interleaved
from shm.formats.text.cells import Cell, Markers
from shm.formats.times.columns import find_timing
from shm.formats.times.row_times import scaled
from shm.formats.times.sample import Sample
from shm.language import Phrase
from shm.project.reading import ReadSettings
from shm.readings.block import MAX_CHANNELS, Block, Mask, Times, Values
from shm.times import LATEST

log_manager.set_level(logging.ERROR)  # What matters is told in the recording's warnings.


class Tdms(Recording):
    def __init__(self, path: Path, settings: ReadSettings, zone: tzinfo, notes: Notes) -> None:
        self._path, self._settings, self._zone = path, settings, zone
        with self._opened() as file:
            groups, kind, is_dated = self._groups(file, notes)
            if file.file_status.incomplete_final_segment:
                notes.add(
                    Phrase("The file ends in the middle of its last segment. The readings up to there were read.")
                )
        channels = [series.channel for group in groups for series in group.members]
        super().__init__("NI TDMS", kind, channels, is_dated, notes)

    def _blocks(self) -> Iterator[Block]:
        with self._opened() as file:
            groups = self._groups(file, Notes())[0]
            for block, share in interleaved(groups, Markers(self._settings.no_reading), self.notes):
                self.progress = share
                yield block

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        with self._path.open("rb") as stream:
            try:
                yield TdmsFile.open(stream)
            except InputError:
                raise
            except Exception as error:  # npTDMS has no class of its own for a damaged file.
                raise InputError(
                    Phrase("It is a TDMS file that is damaged ({cause}). Copy it again.", cause=str(error)[:100])
                ) from None

    def _groups(self, file: Any, notes: Notes) -> tuple[list[Group], TimeKind, bool]:
        tables = {group.name: [channel for channel in group.channels() if len(channel)] for group in file.groups()}
        if (wanted := self._settings.sheet) is not None:
            if wanted not in tables:
                raise InputError(
                    Phrase('It has no group "{wanted}". {mend}', wanted=wanted, mend=suggest(wanted, tables))
                )
            tables = {wanted: tables[wanted]}
        everything = [channel for table in tables.values() for channel in table]
        refuse_too_many(len(everything), 2 * MAX_CHANNELS)
        if any(len(channel) > 8 * self._path.stat().st_size for channel in everything):
            raise ValueError("it claims more values than it can hold")
        names = _names(everything)
        timed = [entry for table in tables.values() for entry in self._timed(table, names, notes) if entry[0].members]
        if not timed:
            raise NoTableError(Phrase("It holds no readings."))
        kinds = [kind for _, kind in timed]
        stated = next((group.start for group, kind in timed if kind == "absolute"), None)
        start = choose_start(stated, self._settings.start, self._zone, notes)
        if "absolute" in kinds and len(set(kinds)) > 1:
            notes.add(Phrase("Some channels state no start, and were taken to start with the others."))
        groups = [group if kind == "absolute" else replace(group, start=start or 0) for group, kind in timed]
        return groups, min(kinds, key=["absolute", "elapsed", "none"].index), start is not None

    def _timed(self, table: list[Any], names: dict[str, Channel], notes: Notes) -> list[tuple[Group, TimeKind]]:
        """A group's channels by their times: those of a time channel as long as they are, or of their waveform."""
        numeric = [channel for channel in table if channel.dtype.kind in "fiub"]
        series = {
            channel.path: Series(names[channel.path], len(channel), partial(_read, channel)) for channel in numeric
        }
        timed: list[tuple[Group, TimeKind]] = []
        if clock := self._clock(table, numeric, names, notes):
            channel, group, kind = clock
            series.pop(channel.path, None)
            members = [series.pop(path) for path in list(series) if series[path].length <= len(channel)]
            timed.append((replace(group, members=members), kind))
        waveforms: dict[tuple[int | None, float, float], list[Series]] = {}
        for channel in numeric:
            if channel.path in series:
                waveforms.setdefault(_waveform(channel.properties), []).append(series[channel.path])
        for (start, offset, interval), members in waveforms.items():
            kind = "none" if not interval else "elapsed" if start is None else "absolute"
            timed.append((Group(members, evenly(interval or 1.0, offset), start or 0), kind))
        return timed

    def _clock(
        self, table: list[Any], numeric: list[Any], names: dict[str, Channel], notes: Notes
    ) -> tuple[Any, Group, TimeKind] | None:
        wanted = self._settings.time_column
        for channel in table:
            if channel.dtype.kind == "M" and wanted in (None, channel.name):
                first = int(_instants(channel.read_data(0, 1))[0][0])
                return channel, Group([], partial(_stamps, channel, first), first, is_elapsed=False), "absolute"
        samples = []
        for index, channel in enumerate(numeric):
            cells = [f"{number:.17e}" for number in _read(channel, 0, 5)]
            samples.append(Sample(index, names[channel.path], cells, [Cell.NUMBER] * len(cells)))
        timing = find_timing(samples, self._settings, notes)
        if len(timing.parts) != 1 or timing.clock not in ("elapsed", "utc"):
            return None
        part, channel = timing.parts[0], numeric[timing.parts[0].column]
        first = 0 if timing.clock == "elapsed" else int(scaled(_read(channel, 0, 1), part)[0][0])
        part = replace(part, origin=part.origin - first)
        group = Group([], lambda row, count: scaled(_read(channel, row, count), part), first, timing.clock == "elapsed")
        return channel, group, "elapsed" if timing.clock == "elapsed" else "absolute"


def _names(channels: list[Any]) -> dict[str, Channel]:
    shared = Counter(channel.name for channel in channels)
    headings = [f"{each.group_name}/{each.name}" if shared[each.name] > 1 else each.name for each in channels]
    units = [
        str(each.properties.get("unit_string") or each.properties.get("NI_UnitDescription") or "") for each in channels
    ]
    return dict(zip((channel.path for channel in channels), name_channels(headings, units), strict=True))


def _read(channel: Any, first: int, count: int) -> Values:
    with np.errstate(all="ignore"):
        return np.asarray(channel.read_data(first, count), np.float64)


def _instants(stamps: Any) -> tuple[Times, Mask]:
    """LabVIEW's time zero, in 1904, means that there is no time."""
    microseconds = np.asarray(stamps, "datetime64[us]").astype(np.int64)
    is_valid = (microseconds > 0) & (microseconds < LATEST // 1000)
    return np.where(is_valid, microseconds, 0) * 1000, is_valid


def _stamps(channel: Any, start: int, first: int, count: int) -> tuple[Times, Mask]:
    time, is_valid = _instants(channel.read_data(first, count))
    return time - start, is_valid


def _waveform(properties: dict[str, Any]) -> tuple[int | None, float, float]:
    """Start, offset and interval; the interval is 0 where there is none."""
    began = properties.get("wf_start_time")
    start = int(_instants([began])[0][0]) if isinstance(began, np.datetime64) else 0
    return start or None, float(properties.get("wf_start_offset", 0)), float(properties.get("wf_increment", 0))
