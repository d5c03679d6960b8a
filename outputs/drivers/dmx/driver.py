"""What the settings of a DMX output allow, and how its port is opened."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Self

from outputs._native import DmxUart, DmxWidget, SerialLink, Transport
from outputs.chip import Kind
from outputs.driver import Driver, Wiring
from outputs.drivers.dmx.widget import identify
from outputs.drivers.serial import port
from outputs.findings import Fault, Finding, Refusal

_LINE_BAUD = 250_000
_WIDGET_BAUD = 115_200  # a widget ignores it
_USB_BAUD = 2_000_000  # about how fast a widget takes a message
_USUAL_RATE_HZ = 40
_MOST_PORTS = 2


class DmxDriver(Driver):
    """It stands for either protocol, and `create` chooses."""

    keys = frozenset({"device", "protocol", "lane"})
    kinds = frozenset({Kind.RAW})

    @classmethod
    def create(cls, wiring: Wiring) -> Driver:
        if not (form := {"usbpro": WidgetDriver, "uart": UartDriver}.get(wiring.protocol or "")):
            remedy = (
                'Set protocol = "usbpro" for an Enttec USB Pro or a DMXking, '
                'or "uart" for an Open DMX or the board\'s own UART.'
            )
            raise Refusal("protocol", "A DMX output must say what it is plugged into.", remedy)
        return form(wiring)

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._path, self._lane = port.check_settings(wiring.device, None), wiring.lane or 1

    def explain(self, error: OSError) -> Finding:
        return self._reworded(port.explain(self._path, error))

    def examine(self) -> list[Finding]:
        return list(map(self._reworded, port.examine(self._path)))

    def _reworded(self, found: Finding) -> Finding:
        remedy = {
            "device_missing": (
                "Plug the DMX interface in, or switch the board's UART on. `pixelnode doctor` lists the ports; "
                "a name in /dev/serial/by-id never changes. A container needs /dev, as in docker/compose.yaml."
            ),
            "device_busy": f"Close it (sudo fuser -v {self._path} names it): olad, QLC+, a login or ModemManager.",
            "device_stalled": "Unplug it and plug it in again. The node keeps trying.",
        }
        return Finding(found.code, found.message, remedy.get(found.code, found.remedy))


class WidgetDriver(DmxDriver):
    """One port of an Enttec USB Pro, or of a widget like it."""

    shares_device = True

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        if self._lane > _MOST_PORTS:
            raise Refusal("lane", "A DMX widget has two ports at most.", "Use 1 for port A, and 2 for port B.")
        port.check_neighbours(wiring, _MOST_PORTS)

    @property
    def frame_s(self) -> float:
        return DmxWidget.FRAME_S

    @property
    def link(self) -> str:
        return f"DMX512 through a USB Pro widget{f', port {self._lane}' * bool(self.wiring.lane)}"

    @contextmanager
    def open(self) -> Iterator[Transport]:
        with (
            port.open_port(self._path, _WIDGET_BAUD, dtr=True, rts=False) as opened,
            closing(SerialLink(opened.fileno(), _USB_BAUD)) as link,
        ):
            if not (identity := identify(link, opened.fileno())):
                remedy = 'Check that it is the widget\'s port. For an Open DMX, set protocol = "uart".'
                raise Fault("dmx_no_widget", f"{self._path} does not answer as a USB Pro widget does.", remedy)
            self.warnings = []
            if 0 < identity.rate_hz < _USUAL_RATE_HZ:
                message = f"The widget is set to send only {identity.rate_hz} frames a second."
                self.warnings = [Finding("dmx_slow_widget", message, "Raise its rate with its maker's program.")]
            yield DmxWidget(link, identity.ports)

    def set_lanes(self, transport: Transport, lanes: Sequence[Self]) -> None:
        """A port that the widget lacks does not stop the other one."""
        assert isinstance(transport, DmxWidget)
        cause = f"The widget on {self._path} has no second port that the node can use, so lane 2 sends nothing."
        lacks = Fault("dmx_no_port", cause, "Give each universe its own widget, or use a DMXking ultraDMX Pro.")
        lacking = [each for each in lanes if each._lane > len(transport.ports)]
        if len(lacking) == len(lanes):
            raise lacks
        for each in lacking:
            each.warnings = [lacks.finding]
        transport.set_lanes([each._lane - 1 for each in lanes])


class UartDriver(DmxDriver):
    """An Open DMX, or a UART with an RS-485 driver."""

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        if self._lane != 1:
            raise Refusal("lane", "A UART carries one universe.", "Remove it.")

    @property
    def frame_s(self) -> float:
        return DmxUart.FRAME_S

    @property
    def link(self) -> str:
        return "DMX512 from a UART, at 250,000 baud"

    @contextmanager
    def open(self) -> Iterator[Transport]:
        try:
            # An Open DMX drives the line only while RTS is off.
            opened = port.open_port(self._path, _LINE_BAUD, dtr=False, rts=False, stop_bits=2)
        except Fault as wrong_baud:
            remedy = "Use another adapter, or on a Pi the full UART: /dev/ttyAMA0, with dtoverlay=disable-bt."
            raise Fault("serial_baud", wrong_baud.finding.message, remedy) from None
        with opened, closing(SerialLink(opened.fileno(), _LINE_BAUD)) as link:
            yield DmxUart(link)
