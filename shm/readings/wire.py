"""Readings on MQTT: topics, receipts, and messages in a device's JSON or the collector's compact form."""

import json
import struct
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

import zstandard

from shm.errors import InputError
from shm.readings import codec
from shm.readings.block import Block, Times, without_markers
from shm.readings.device_json import check_size, json_object, read_rows
from shm.times import EARLIEST, LATEST

MAX_MESSAGE_BYTES = 4_000_000
MAX_NAME_LENGTH = 256
_COMPACT = b"SHM\x01"

MessageId = str | int | None


@dataclass(frozen=True)
class Message:
    id: MessageId
    block: Block
    seen: int | None = None  # When a collector read the rows, by its own clock. It tells their order.
    second_pass: Times | None = None  # The times if the hour that daylight saving repeats has come round again.


class BadMessageError(InputError):
    """A message that can never be stored."""

    def __init__(self, message_id: MessageId, reason: str) -> None:
        super().__init__(reason)
        self.id = message_id


def topic(project_id: str, logger_id: str, leaf: str) -> str:
    """`leaf` is readings, receipt or status."""
    return f"shm/v1/{project_id}/{logger_id}/{leaf}"


def receipt(message_id: MessageId, refusal: str | None = None) -> bytes:
    answer = {"id": message_id, "stored": refusal is None}
    return json.dumps(answer if refusal is None else answer | {"reason": refusal}).encode()


def encode(message: Message) -> bytes:
    block = message.block
    parts = [codec.pack_times(block.time), *map(codec.pack_values, block.values.values())]
    header = {
        "id": message.id,
        "seen": message.seen,
        "rows": len(block),
        "units": {name: block.units.get(name, "") for name in block.values},
        "sizes": [len(part) for part in parts],
    }
    head = json.dumps(header, separators=(",", ":")).encode()
    return b"".join([_COMPACT, struct.pack("<I", len(head)), head, *parts])


def decode(payload: bytes, zone: tzinfo, arrived: int | None = None) -> Message:
    """The message's rows, in its own order. `zone` is for times with no offset, and `arrived` for a row with none."""
    if len(payload) > MAX_MESSAGE_BYTES:
        reason = f"A message may have {MAX_MESSAGE_BYTES // 10**6} MB. Send the rows in several."
        raise BadMessageError(_id_of_oversized(payload), reason)
    compact = payload.startswith(_COMPACT)
    body = 8 + int.from_bytes(payload[4:8], "little")
    message_id = None
    try:
        document = json_object(payload[8:body] if compact else payload)
        message_id = _id_in(document)
        if compact:
            seen = document.get("seen")
            message = Message(message_id, _compact_block(document, payload, body), seen if type(seen) is int else None)
        else:
            block, second_pass = read_rows(document, zone, arrived)
            message = Message(message_id, block, second_pass=second_pass)
        _check_names(message.block)
    except InputError as error:
        raise BadMessageError(message_id, str(error)) from None
    values = {name: without_markers(column) for name, column in message.block.values.items()}
    return replace(message, block=replace(message.block, values=values))


def _id_in(document: dict[str, Any]) -> MessageId:
    found = document.get("id")
    if not isinstance(found, str | int | None) or len(str(found)) > MAX_NAME_LENGTH:
        raise InputError(f'An "id" is a whole number, or text of up to {MAX_NAME_LENGTH} characters.')
    return found


def _id_of_oversized(payload: bytes) -> MessageId:
    """The id, if it comes first, so that the sender still learns why its message was refused."""
    try:
        found = json.loads(payload[: payload.index(b",", 0, 2 * MAX_NAME_LENGTH)] + b"}").get("id")
    except (ValueError, RecursionError):
        return None
    return found if isinstance(found, str | int) else None


def _compact_block(header: dict[str, Any], payload: bytes, offset: int) -> Block:
    try:
        rows, units = header["rows"], header["units"]
        check_size(rows, len(units))
        parts = []
        for size in header["sizes"]:
            parts.append(payload[offset : offset + size])
            offset += size
        time = codec.unpack_times(parts[0], rows)
        values = {name: codec.unpack_values(part, rows) for name, part in zip(units, parts[1:], strict=True)}
        if rows <= 0 or not EARLIEST < time.min() <= time.max() < LATEST:
            raise ValueError("no rows, or times out of range")
        return Block(time, values, dict(units))
    except (LookupError, TypeError, ValueError, OverflowError, struct.error, zstandard.ZstdError) as error:
        raise InputError(f"The compact message is damaged: {error}") from None


def _check_names(block: Block) -> None:
    for text in (*block.values, *block.units.values()):
        if not isinstance(text, str) or len(text) > MAX_NAME_LENGTH or text.encode(errors="replace").decode() != text:
            raise InputError(f"Channel names and units must be Unicode text of up to {MAX_NAME_LENGTH} characters.")
