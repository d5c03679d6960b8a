"""What a form needs beyond the schema: which keys each chip and each driver takes, and what their defaults are."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from node.settings.labels import GROUPS, SECTIONS
from node.settings.model import Settings
from node.settings.output_model import DRIVER_KEYS, ORDERS, RAW_KEYS, OutputSettings
from node.settings.plan.lines import known_chips
from node.settings.plan.raw import SHARED_KEYS
from node.settings.problems import Problems
from outputs import drivers
from outputs._native import Bridge
from outputs.chip import Chip, Kind
from outputs.findings import Refusal

_USUAL_CHIPS = ("ws2812b", "ws2811", "ws2815", "sk6812rgbw")
_FIRMWARE_ORDERS = {"adalight": "RGB", "tpm2": "RGB", "awa": "the firmware's"}  # these reorder colours themselves


class Connection(NamedTuple):
    """A driver, with one of its protocols if it has any."""

    title: str
    driver: str
    example: str = ""  # of its device
    protocol: str | None = None
    lanes: int = 1


_CONNECTIONS = (
    Connection("Pico with pixelnode's firmware", "serial", "/dev/ttyACM0", "pixelnode", Bridge.LANES),
    Connection("SPI", "spi", "/dev/spidev0.0"),
    Connection("Header pins of a Raspberry Pi 5", "pio", "/dev/pio0"),
    Connection("FTDI adapter", "ftdi", "ftdi:///1"),
    Connection("Pixelblaze Output Expander", "serial", "/dev/ttyUSB0", "pixelblaze", 8),
    Connection("HyperSerial", "serial", "/dev/ttyACM0", "awa"),
    Connection("Adalight", "serial", "/dev/ttyUSB0", "adalight"),
    Connection("TPM2", "serial", "/dev/ttyUSB0", "tpm2"),
    Connection("DMX: Enttec USB Pro or DMXking", "dmx", "/dev/ttyUSB0", "usbpro", 2),
    Connection("DMX: Open DMX or a UART", "dmx", "/dev/ttyUSB0", "uart"),
    Connection("No hardware (preview only)", "virtual"),
)


def form_of(settings: Settings) -> dict[str, Any]:
    """It imports every driver, so it belongs in a thread."""
    return {
        "groups": [
            {"heading": heading, "keys": {key: label._asdict() for key, label in labels.items()}}
            for heading, labels in GROUPS.items()
        ],
        "sections": {key: label._asdict() for key, label in SECTIONS.items()},
        "chips": [_chip(chip) for chip in known_chips(settings, Problems()).values()],
        "connections": list(_connections()),
    }


def _chip(chip: Chip) -> dict[str, Any]:
    command, clocking = chip.current_command, chip.clocking
    takes = {
        **dict.fromkeys(("current_ma", "dim_by_current", "current_channels"), command is not None),
        **dict.fromkeys(("timing", "inverted"), not clocking),
        "lit_ma": not command,
        "mode": chip.modes,
        "backup": chip.backup_pin,
        "clock_hz": clocking,
        "fine_dimming": clocking and clocking.has_brightness,
        "derive_white": chip.colours > 3,
    }
    by_colour = list((chip.lit_ma_by_colour or ())[: chip.colours])
    inputs = ("rgb", "rgbw", "rgbww")[: chip.colours - 2]
    return {
        "name": chip.name,
        "kind": chip.kind,
        "is_usual": chip.name in _USUAL_CHIPS,
        "lacks": [key for key, is_taken in takes.items() if not is_taken],
        "choices": {
            "colour_order": [each for each in ORDERS if len(each) == chip.colours],
            "input": [*inputs, *(f"{each}16" for each in inputs)],
            "mode": list(chip.modes or ()),
        },
        "defaults": {
            "colour_order": chip.order,
            "gamma": 1.0 if chip.own_gamma else 2.2,
            "white_balance": 100,
            "input": inputs[-1],
            "derive_white": False,
            "supply_v": chip.supply_v,
            "lit_ma": by_colour if len(set(by_colour)) > 1 else chip.lit_ma,
            "current_ma": chip.lit_ma,
            "idle_ma": chip.idle_ma,
            "mode": next(iter(chip.modes or ()), None),
            "clock_hz": clocking and clocking.clock_hz,
        },
    }


def _connections() -> Iterator[dict[str, Any]]:
    from outputs.drivers.serial.firmwares import FIRMWARES

    ours = {each.driver for each in _CONNECTIONS}
    for each in (*_CONNECTIONS, *(Connection(name, name) for name in drivers.installed() if name not in ours)):
        try:
            driver = drivers.load(each.driver)
        except Refusal:  # the list of devices says why
            continue
        lacks, firmware = set(DRIVER_KEYS) - driver.keys, FIRMWARES.get(each.protocol or "")
        if each.protocol and each.lanes == 1:
            lacks.add("lane")
        if each.protocol in ("pixelnode", "pixelblaze"):
            lacks.add("baud")
        if Kind.RAW not in driver.kinds:
            lacks.update(RAW_KEYS)
        elif len(driver.kinds) == 1:
            lacks.update(OutputSettings.model_fields.keys() - {*SHARED_KEYS, *RAW_KEYS})
        protocols = [other.protocol for other in _CONNECTIONS if other.driver == each.driver and other.protocol]
        defaults = {
            "baud": firmware and firmware.baud,
            "device": driver.default_device or None,
            "lane": 1,
            "colour_order": _FIRMWARE_ORDERS.get(each.protocol or ""),
            "slots": 512,
        }
        yield each._asdict() | {
            "kinds": sorted(driver.kinds),
            "lacks": sorted(lacks),
            "choices": {"protocol": protocols},
            "defaults": defaults,
        }
