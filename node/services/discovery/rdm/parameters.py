"""What a device answers to each GET, and does on each SET."""

import struct
import unicodedata
from collections.abc import Awaitable, Callable, Sequence
from typing import NamedTuple

from node.app.rdm.commands import RdmCommands
from node.app.rdm.devices import Device
from node.app.snapshot import Snapshot
from node.base.product import PRODUCT, VERSION
from protocols.rdm import MAX_TEXT, Nack, Request

Answer = bytes | Nack

_SOFTWARE = int.from_bytes(map(int, VERSION.split(".")[:3]))
_RDM_VERSION, _MODEL, _FIXED_FIXTURE = 0x0100, 1, 0x0101
_HIGHEST, _ALL_SENSORS = 0x7FFF, b"\xff"


class Asked(NamedTuple):
    devices: Sequence[Device]  # several only for a broadcast SET
    data: bytes
    sender: str
    snapshot: Snapshot
    commands: RdmCommands

    @property
    def device(self) -> Device:
        return self.devices[0]


class Sensor(NamedTuple):
    name: str
    kind: tuple[int, int, int]  # type, unit and prefix
    present: Callable[[Asked], float]
    normal: Callable[[Device], float]  # the highest that is


_SENSORS = (
    Sensor(
        "Current (estimate)",
        (2, 5, 2),  # hundredths of an ampere, which reach 327 A
        lambda asked: 100 * asked.snapshot.outputs[asked.device.index].current_a,
        lambda device: 100 * (device.output.settings.max_current_a or _HIGHEST),
    ),
    Sensor(
        "Frame rate",
        (3, 8, 0),
        lambda asked: asked.snapshot.outputs[asked.device.index].counts.fps,
        lambda device: device.output.max_fps + 1,  # a second's count may hold one more
    ),
)


def _text(text: str) -> bytes:
    """RDM has only ASCII, so "Bühne" becomes "Buhne"."""
    letters = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return "".join(letters).encode("ascii", "replace")[:MAX_TEXT]


def _device_info(asked: Asked) -> Answer:
    product, device = (_RDM_VERSION, _MODEL, _FIXED_FIXTURE, _SOFTWARE), asked.device
    return struct.pack(">HHHIHBBHHB", *product, device.footprint, 1, 1, device.address, 0, len(_SENSORS))


def _personality(asked: Asked) -> Answer:
    if asked.data != b"\1":
        return Nack.DATA_OUT_OF_RANGE
    output = asked.device.output
    return struct.pack(">BH", 1, asked.device.footprint) + _text(f"{output.pixels} px, {output.channel_count} channels")


def _sensor_definition(asked: Asked) -> Answer:
    if (number := asked.data[0]) >= len(_SENSORS):
        return Nack.DATA_OUT_OF_RANGE
    sensor = _SENSORS[number]
    normal = min(round(sensor.normal(asked.device)), _HIGHEST)
    return struct.pack(">4B4hx", number, *sensor.kind, 0, _HIGHEST, 0, normal) + _text(sensor.name)


def _sensor_value(asked: Asked) -> Answer:
    if (number := asked.data[0]) >= len(_SENSORS):
        return Nack.DATA_OUT_OF_RANGE
    return struct.pack(">Bh6x", number, min(round(_SENSORS[number].present(asked)), _HIGHEST))


def _is_identifying(asked: Asked) -> Answer:
    test = asked.snapshot.test
    return bytes([bool(test and test.pattern == "identify" and asked.device.output.name in test.outputs)])


async def _set_label(asked: Asked) -> Answer:
    label = asked.data.partition(b"\0")[0].decode("latin-1")
    if not (label.isascii() and label.isprintable()):
        return Nack.DATA_OUT_OF_RANGE
    await asked.commands.set_label(asked.devices, label, asked.sender)
    return b""


async def _set_personality(asked: Asked) -> Answer:
    return b"" if asked.data == b"\1" else Nack.DATA_OUT_OF_RANGE


async def _set_address(asked: Asked) -> Answer:
    if not 1 <= (address := int.from_bytes(asked.data)) <= asked.device.last_address:
        return Nack.DATA_OUT_OF_RANGE
    await asked.commands.set_address(asked.devices, address, asked.sender)
    return b""


async def _reset_sensor(asked: Asked) -> Answer:
    """They record nothing that could be reset."""
    return _ALL_SENSORS + bytes(8) if asked.data == _ALL_SENSORS else _sensor_value(asked)


async def _identify(asked: Asked) -> Answer:
    if asked.data[0] > 1:
        return Nack.DATA_OUT_OF_RANGE
    await asked.commands.identify(asked.devices, bool(asked.data[0]), asked.sender)
    return b""


class Parameter(NamedTuple):
    get: Callable[[Asked], Answer]
    set: Callable[[Asked], Awaitable[Answer]] | None = None
    set_lengths: Sequence[int] = (1,)
    get_length: int = 0


_OPTIONAL = {
    0x0080: Parameter(lambda asked: _text(f"{asked.device.output.chip.name} pixels")),  # DEVICE_MODEL_DESCRIPTION
    0x0081: Parameter(lambda _: _text(PRODUCT)),  # MANUFACTURER_LABEL
    0x0082: Parameter(lambda asked: _text(asked.device.label), _set_label, range(MAX_TEXT + 1)),  # DEVICE_LABEL
    0x00E0: Parameter(lambda _: b"\1\1", _set_personality),  # DMX_PERSONALITY
    0x00E1: Parameter(_personality, get_length=1),  # DMX_PERSONALITY_DESCRIPTION
    0x0200: Parameter(_sensor_definition, get_length=1),
    0x0201: Parameter(_sensor_value, _reset_sensor, get_length=1),
}
_PARAMETERS = _OPTIONAL | {
    0x0050: Parameter(lambda _: b"".join(pid.to_bytes(2) for pid in _OPTIONAL)),  # SUPPORTED_PARAMETERS
    0x0060: Parameter(_device_info),
    0x00C0: Parameter(lambda _: _text(VERSION)),  # SOFTWARE_VERSION_LABEL
    0x00F0: Parameter(lambda asked: asked.device.address.to_bytes(2), _set_address, (2,)),  # DMX_START_ADDRESS
    0x1000: Parameter(_is_identifying, _identify),  # IDENTIFY_DEVICE
}


async def answer(request: Request, asked: Asked) -> Answer:
    """Raises UserError for a SET that the node refuses."""
    if request.sub_device:
        return Nack.SUB_DEVICE_OUT_OF_RANGE
    if not (parameter := _PARAMETERS.get(request.pid)):
        return Nack.UNKNOWN_PID
    if not request.is_set:
        return parameter.get(asked) if len(asked.data) == parameter.get_length else Nack.FORMAT_ERROR
    if not parameter.set:
        return Nack.UNSUPPORTED_COMMAND_CLASS
    return await parameter.set(asked) if len(asked.data) in parameter.set_lengths else Nack.FORMAT_ERROR
