"""A logger's settings to its source."""

from datetime import tzinfo

from edge.sources.base import Position, Source
from shm.errors import InputError
from shm.language import Phrase
from shm.project.loggers import Logger

UNCOLLECTED = ("mqtt", "manual")


def open_source(settings: Logger, zone: tzinfo, position: Position) -> Source:
    """Each source is imported only here, so that a collector loads no more than it uses."""
    match settings.source:
        case "file":
            from edge.sources.file import FileSource

            return FileSource(settings, zone, position)
        case "folder":
            from edge.sources.folder import FolderSource

            return FolderSource(settings, zone, position)
        case "serial" | "tcp":
            from edge.sources.lines import LineSource

            return LineSource(settings)
        case "modbus-rtu" | "modbus-tcp":
            from edge.sources.modbus import ModbusSource

            return ModbusSource(settings)
        case "replay":
            from edge.sources.replay import ReplaySource

            return ReplaySource(settings, zone, position)
        case "simulator":
            from edge.sources.simulator import SimulatorSource

            return SimulatorSource(settings, zone, position)
        case "mqtt" | "manual":
            raise InputError(
                Phrase("This logger sends its readings itself or is read by eye, so there is nothing to collect.")
            )
