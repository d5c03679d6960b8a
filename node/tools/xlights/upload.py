"""Reads what Upload Output posts. Keys that we do not know are passed over, as a later xLights may add some."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from node.base.errors import Refused
from node.settings.kinds import Between, Invalid, Switch, Word
from node.settings.model import MAX_OUTPUTS, MAX_UNIVERSES
from node.settings.output_model import MAX_STRINGS, Order, Percent, PixelsOrZero
from node.settings.problems import quoted
from node.settings.reading import read_value
from node.tools.xlights.feed import Feed, SentUniverse
from node.tools.xlights.responder import MODES
from node.tools.xlights.strings import SERIAL_PORTS, PortString, fit_name
from protocols import UNIVERSES


def _whole(lowest: int, highest: int) -> object:
    return Annotated[int, Between(lowest, highest)]


_CHANNEL = _whole(1, 2**32)
_UNIVERSES = {protocol: _whole(numbers[0], numbers[-1]) for protocol, numbers in UNIVERSES.items()}


@dataclass(frozen=True)
class Upload:
    feed: Feed
    ports: list[list[PortString]]
    serial_ports: Mapping[int, range] = field(default_factory=dict)  # by number, the controller's channels from 0


def refusal(cause: str, remedy: str) -> Refused:
    return Refused("bad_upload", cause, remedy)


def read_upload(posted: object) -> Upload:
    system = _table(_table(posted, "The upload").get("system"), "Its system")
    assert isinstance(posted, dict)
    mode = _value(system, "operating_mode", Annotated[str, Word(tuple(MODES.values()))], "The controller's protocol")
    protocol = next(ours for ours, theirs in MODES.items() if theirs == mode)
    # Each protocol leaves the other's keys as they were.
    first = _value(system, "start_channel", _CHANNEL, "The controller's start channel", 1) if mode == "ddp" else 1
    universes = [] if mode == "ddp" else _universes(_list(posted.get("inputs"), "inputs", MAX_UNIVERSES), protocol)
    ports = _list(posted.get("outputs"), "ports", MAX_OUTPUTS + SERIAL_PORTS)
    serial = {number: _slots(each, number, first) for number, each in enumerate(ports[MAX_OUTPUTS:], 1)}
    # Only Keep Channel Numbers tells where the controller lies in the show. Without it, each starts at 1.
    upload = Upload(
        Feed(protocol, first, universes, first if first > 1 else None),
        [_port(each, number, first) for number, each in enumerate(ports[:MAX_OUTPUTS], 1)],
        {number: channels for number, channels in serial.items() if channels},
    )
    if not (any(upload.ports) or upload.serial_ports):
        cause = "No model is on any of the node's ports."
        raise refusal(cause, "In xLights, press Visualise and drag each model onto its port, from port 1.")
    return upload


def _universes(entries: list[Any], protocol: str) -> list[SentUniverse]:
    universes: list[SentUniverse] = []
    for entry in (_table(each, "An input") for each in entries):
        first = _value(entry, "start_universe", _UNIVERSES[protocol], "The start universe")
        count = _value(entry, "number_of_universes", _whole(1, MAX_UNIVERSES), "The universe count")
        size = _value(entry, "channels_per_universe", _whole(1, 512), "The channels per universe")
        follows = universes[-1].channels.stop + 1 if universes else 1
        start = _value(entry, "start_channel", _CHANNEL, "A universe's start channel", follows) - 1
        if len(universes) + count > MAX_UNIVERSES:
            raise refusal(f"It has over {MAX_UNIVERSES} universes.", "Use fewer, or DDP.")
        if start + 1 < follows:
            raise refusal(f"Universe {first} begins inside the one before.", "Check the controller's universes.")
        universes += (SentUniverse(first + n, range(start + n * size, start + (n + 1) * size)) for n in range(count))
    if not universes or len({each.number for each in universes}) < len(universes):
        raise refusal("It lists no universe, or one twice.", "Check the controller's universes.")
    return universes


def _port(posted: object, number: int, first_channel: int) -> list[PortString]:
    port = _table({} if posted is None else posted, f"Port {number}")
    if _value(port, "disabled", Switch, f"Port {number}, disabled", False):
        return []
    strings = _list(port.get("virtual_strings", []), f"strings on port {number}", MAX_STRINGS)
    read = (_string(_table(each, f"A string on port {number}"), number, first_channel) for each in strings)
    return [each for each in read if each]


def _slots(posted: object, number: int, first_channel: int) -> range:
    """A serial port comes as one string, with its channels as the count."""
    what = f"Serial port {number}"
    strings = _list(_table(posted or {}, what).get("virtual_strings", []), f"strings on serial port {number}", 1)
    if not (strings and (count := _value(_table(strings[0], what), "ec", _whole(0, 512), f"{what}, channel count"))):
        return range(0)
    start = _value(strings[0], "sc", _whole(first_channel, 2**32), f"{what}, start channel") - first_channel
    return range(start, start + count)


def _string(posted: dict[str, Any], port: int, first_channel: int) -> PortString | None:
    written = posted.get("n")
    name = fit_name(written if isinstance(written, str) else "")

    def value(key: str, kind: object, what: str, *default: object) -> Any:
        return _value(posted, key, kind, f"{quoted(name)} on port {port}, {what}", *default)

    if not (nodes := value("ec", PixelsOrZero, "pixel count")):
        return None
    if isinstance(kind := posted.get("st"), str) and kind.lower() == "p2ac":
        raise refusal(f"{quoted(name)} on port {port} has one channel a light.", "Give it an RGB or RGBW String Type.")
    gamma_tenths = value("g", _whole(1, 50), "gamma in tenths", None)
    return PortString(
        name,
        value("sc", _whole(first_channel, 2**32), "start channel") - first_channel + 1,
        nodes,
        colour_order=value("st", Order, "colour order", None),
        gamma=gamma_tenths and gamma_tenths / 10,
        brightness=value("b", Percent, "brightness", 100),
        reverse=value("r", Switch, "direction", False),
        grouping=value("gc", PixelsOrZero, "group count", 1) or 1,
        leading_nulls=value("sn", PixelsOrZero, "start nulls", 0),
        trailing_nulls=value("en", PixelsOrZero, "end nulls", 0),
    )


def _value(table: dict[str, Any], key: str, kind: object, what: str, *default: object) -> Any:
    if default and table.get(key) is None:
        return default[0]
    try:
        return read_value(kind, table.get(key))
    except Invalid as invalid:
        raise refusal(f"{what}: {invalid.args[0]}", f"Correct it in xLights. {invalid.args[1]}") from None


def _table(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise refusal(f"{what} is not as xLights sends it.", "In xLights, set Vendor and Model to pixelnode.")
    return value


def _list(value: object, what: str, most: int) -> list[Any]:
    if not isinstance(value, list):
        raise refusal(f"It has no list of {what}.", "In xLights, set Vendor and Model to pixelnode.")
    if len(value) > most:
        raise refusal(f"It has {len(value)} {what}.", f"Keep to {most}.")
    return value
