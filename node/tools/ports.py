"""The machine's devices as someone who wires it sees them: their pins, what uses them, and those that are off."""

import errno
import re
from collections.abc import Iterator
from contextlib import suppress

from node.base.answer import Answer
from node.settings.plan import Plan
from node.settings.plan.choices import header_pins_in_use
from node.settings.plan.output import line_names
from outputs import drivers
from outputs.board.models import HEADER_PINS, PI_5, Board, pins_of, this_board
from outputs.board.pins import other_use
from outputs.drivers.pio import advice as pio_advice
from outputs.drivers.spi import advice as spi_advice
from outputs.drivers.spi.controller import detect
from outputs.findings import Refusal
from outputs.inventory import Device, list_devices

MAX_DEVICES = 128
_SPI_DATA, _SPI_CLOCK = 2, 3  # of a bus's four GPIOs
_PI_5_BUSES = (0, 1, 3, 5)  # those with DMA that can be on together


class Pin(Answer, frozen=True):
    gpio: int
    pin: int  # of the 40-pin header
    output: str | None  # the running output that needs it
    button: bool
    other_use: str | None  # such as a bus that is switched on


class User(Answer, frozen=True):
    output: str
    lane: int | None
    gpio: int | None


class Port(Answer, frozen=True):
    driver: str
    device: str
    description: str
    title: str
    names: list[str]  # every `device` that is known to mean the same way out
    protocol: str | None  # where USB tells what the board speaks
    is_likely: bool  # whether it is fit for pixels, as far as can be told
    gpios: list[int]  # what it takes of the header as soon as it is used
    data_pin: int | None
    clock_pin: int | None
    used_by: list[User]


class Off(Answer, frozen=True):
    driver: str
    device: str
    title: str
    data_pin: int | None
    remedy: str


class Trouble(Answer, frozen=True):
    message: str
    remedy: str


class Ports(Answer, frozen=True):
    board: str | None
    header: list[Pin]  # empty but on a Raspberry Pi
    devices: list[Port]
    off: list[Off]
    findings: list[Trouble]


def ports(plan: Plan) -> Ports:
    """Reads /sys and asks USB, so it belongs in a thread."""
    board, (devices, broken) = this_board(), list_devices()
    has_header = bool(board and board.name.startswith("Raspberry Pi"))
    devices = devices[:MAX_DEVICES]
    lines = [
        (_place(driver.name, wiring.device), wiring.device, User(output=name, lane=wiring.lane, gpio=wiring.gpio))
        for output in plan.outputs
        for name, driver in zip(line_names(output.name), output.drivers, strict=False)
        if (wiring := driver.wiring).device
    ]
    places = {each.device: _place(each.driver, each.device) for each in devices}
    named = places | {device: place for place, device, _ in lines}

    def described(device: Device) -> Port:
        place = places[device.device]
        is_bridge = device.driver == "serial" and "pixelnode" in device.description.lower()
        data_pin = _spi_pin(device.device, _SPI_DATA) if has_header else None
        return Port(
            **device._asdict(),
            title="Pico" if is_bridge else _title(device),
            names=[name for name, each in named.items() if each == place],
            protocol="pixelnode" if is_bridge else None,
            is_likely=is_bridge
            or (_is_likely(device) and not (device.driver == "spi" and has_header and not data_pin)),
            gpios=list(pins_of(device.device)) if has_header else [],
            data_pin=data_pin,
            clock_pin=_spi_pin(device.device, _SPI_CLOCK) if has_header else None,
            used_by=[user for each, _, user in lines if each == place],
        )

    return Ports(
        board=board.name if board else None,
        header=list(_header(plan)) if has_header else [],
        devices=list(map(described, devices)),
        off=list(_off(board, devices, has_header)) if board else [],
        findings=[Trouble(message=each.message, remedy=each.remedy) for each in broken],
    )


def _place(driver: str, device: str) -> object:
    with suppress(Refusal):
        return drivers.load(driver).place(device)
    return device


def _spi_bus(device: str) -> str | None:
    found = re.fullmatch(r"/dev/spidev(\d+)\.\d+", device)
    return found[1] if found else None


def _spi_pin(device: str, which: int) -> int | None:
    gpios = pins_of(device)
    return HEADER_PINS[gpios[which]] if gpios and _spi_bus(device) else None


def _title(device: Device) -> str:
    if bus := _spi_bus(device.device):
        return f"SPI {bus}"
    if device.driver == "pio":
        return "Header pins"
    name = device.description.partition(" (USB")[0]
    return device.device.rpartition("/")[2] if name == "serial port" else name


def _is_likely(device: Device) -> bool:
    if device.driver == "spi":
        controller = detect(device.device)
        return not (controller.unusable or controller.lacks_dma)
    return device.driver != "serial"


def _header(plan: Plan) -> Iterator[Pin]:
    outputs, buttons = header_pins_in_use(plan), {each.gpio for each in plan.settings.buttons if not each.chip}
    for gpio, pin in enumerate(HEADER_PINS):
        use = other_use(gpio)
        yield Pin(gpio=gpio, pin=pin, output=outputs.get(gpio), button=gpio in buttons, other_use=use and use.name)


def _off(board: Board, devices: list[Device], has_header: bool) -> Iterator[Off]:
    missing = pio_advice.explain("/dev/pio0", OSError(errno.ENOENT, ""), 0)
    if board is PI_5 and missing and not any(each.driver == "pio" for each in devices):
        yield Off(driver="pio", device="/dev/pio0", title="Header pins", data_pin=None, remedy=missing.remedy)
    buses = {_spi_bus(each.device) for each in devices} - {None}
    for bus in _PI_5_BUSES if board is PI_5 else (0,) if has_header or not buses else ():
        if str(bus) not in buses:
            device = f"/dev/spidev{bus}.0"
            data_pin, remedy = _spi_pin(device, _SPI_DATA) if has_header else None, spi_advice.missing(device).remedy
            yield Off(driver="spi", device=device, title=f"SPI {bus}", data_pin=data_pin, remedy=remedy)
