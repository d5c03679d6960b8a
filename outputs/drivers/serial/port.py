"""A serial port: opening it, finding it, and saying why it fails."""

import errno
import fcntl
import os
import stat
import struct
import termios
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from outputs.driver import UNPLUGGED, Wiring
from outputs.drivers.access import denied
from outputs.findings import Fault, Finding, Refusal

if TYPE_CHECKING:
    from serial import Serial

_BOOTLOADER_BAUD = 1200
_BAUD_TOLERANCE = 0.05  # beyond it, a UART's tenth bit is read in its neighbour's place
_TCGETS2, _TERMIOS2 = 0x802C542A, struct.Struct("40xI")  # the last field is the speed that the adapter really took
_STABLE_NAMES = Path("/dev/serial/by-id")


def check_neighbours(wiring: Wiring, lanes: int) -> None:
    for other in wiring.neighbours:
        if other.protocol != wiring.protocol:
            cause = "Another output has this device, with another protocol."
            raise Refusal("protocol", cause, "Give both the same protocol, or each its own device.")
        if (other.lane or 1) == (wiring.lane or 1):
            cause = f"Another output has lane {wiring.lane or 1} of this device too."
            raise Refusal("lane", cause, f"Give each its own lane, from 1 to {lanes}.")


def check_settings(device: str | None, baud: int | None) -> str:
    """Refuses what no port can do, and returns the device's path."""
    if not device:
        remedy = 'Add device = "/dev/serial/by-id/…"; `pixelnode doctor` lists the ports.'
        raise Refusal("device", "A serial output needs a device.", remedy)
    if not device.startswith("/") or "\0" in device:
        raise Refusal("device", f"{device!r} is no full path.", 'Write it like "/dev/ttyACM0".')
    if baud == _BOOTLOADER_BAUD:
        cause = "1200 baud sends a Pico, Leonardo or SAMD board into its bootloader."
        raise Refusal("baud", cause, "Use the speed that the firmware was built for.")
    return device


def open_port(path: str, baud: int, *, dtr: bool, rts: bool, stop_bits: int = 1) -> "Serial":
    """Raw, non-blocking and locked against other users. The caller closes it. Raises Fault or OSError.

    The lock lasts as long as any copy of the descriptor. A port with no DTR and RTS, such as a pty, is fine.
    """
    import serial

    check_settings(path, baud)
    port = serial.Serial(baudrate=baud, stopbits=stop_bits, timeout=0, exclusive=True)
    port.port, port.dtr, port.rts = path, dtr, rts
    try:
        port.open()
    except ValueError as error:
        raise _wrong_baud(path, baud) from error
    except (serial.SerialException, termios.error) as error:
        # pyserial words the system's error anew, and mostly drops its number.
        original = error.__context__ if isinstance(error, serial.SerialException) else error
        code = original.args[0] if original and isinstance(original.args[0], int) else errno.EIO
        raise OSError(code, os.strerror(code)) from error
    with ExitStack() as on_failure:
        on_failure.callback(port.close)
        (real_baud,) = _TERMIOS2.unpack(fcntl.ioctl(port.fileno(), _TCGETS2, bytes(_TERMIOS2.size)))
        if abs(real_baud - baud) > _BAUD_TOLERANCE * baud:
            raise _wrong_baud(path, baud)
        on_failure.pop_all()
    return port


def _wrong_baud(path: str, baud: int) -> Fault:
    remedy = "Lower baud, here and in the firmware, or use another adapter: a CP2102 stops at 1,000,000."
    return Fault("serial_baud", f"{path} cannot run at {baud:,} baud.", remedy)


def explain(path: str, error: OSError) -> Finding:
    """For an error from `open_port`, or from reading or writing. A stall is ETIMEDOUT."""
    match errno.ETIMEDOUT if isinstance(error, TimeoutError) else error.errno:
        case errno.ENOENT:
            remedy = (
                "Plug the board in, with a cable that carries data. `pixelnode doctor` lists the ports; "
                "a name in /dev/serial/by-id never changes. A container needs /dev, as in docker/compose.yaml."
            )
            return Finding("device_missing", f"{path} does not exist.", remedy)
        case errno.EACCES | errno.EPERM:
            return denied(path)
        case errno.EBUSY | errno.EAGAIN:
            remedy = f"Close it (sudo fuser -v {path} names it): another node, a serial monitor or ModemManager."
            return Finding("device_busy", f"Another program has {path} open.", remedy)
        case errno.ENOTTY | errno.EISDIR | errno.ENOTDIR:
            return Finding("wrong_device", f"{path} is no serial port.", "`pixelnode doctor` lists the ports.")
        case errno.ETIMEDOUT:
            remedy = "Reset the board, and check that its firmware speaks this protocol. The node keeps trying."
            return Finding("device_stalled", f"{path} has stopped taking data.", remedy)
        case code if code in (errno.EIO, *UNPLUGGED):
            remedy = "Check its USB cable and its power. The node keeps trying."
            return Finding("device_lost", f"{path} was unplugged, or does not respond.", remedy)
    remedy = "Check its connection. The node keeps trying."
    return Finding("device_failed", f"{path} failed: {error.strerror or error}.", remedy)


def examine(path: str) -> list[Finding]:
    """Never opens the port: that alone resets many boards."""
    try:
        if not stat.S_ISCHR(Path(path).stat().st_mode):
            raise OSError(errno.ENOTTY, path)
        if not os.access(path, os.R_OK | os.W_OK):
            raise OSError(errno.EACCES, path)
    except OSError as error:
        return [explain(path, error)]
    return []


def list_ports() -> dict[str, str]:
    """Each port with what it is, under the name that survives replugging where it has one."""
    from serial.tools.list_ports import comports

    stable = {str(link.resolve()): str(link) for link in _STABLE_NAMES.glob("*")}
    ports = {}
    for port in sorted(comports()):
        what = "serial port"
        if port.vid is not None:
            name = " ".join(filter(None, (port.manufacturer, port.product))) or what
            what = f"{name} (USB {port.vid:04x}:{port.pid:04x}, {port.name})"
        ports[stable.get(port.device, port.device)] = what
    return ports
