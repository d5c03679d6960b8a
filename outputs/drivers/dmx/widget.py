"""Asks an Enttec USB Pro, or a widget like it, what it is."""

import errno
import os
import select
import time
from typing import NamedTuple

from outputs._native import SerialLink

_START, _END, _LONGEST = 0x7E, 0xE7, 600
_PARAMETERS, _SERIAL_NUMBER, _MANUFACTURER, _DEVICE = 3, 10, 77, 78
_ONE_PORT, _TWO_PORTS = bytes([6]), bytes([100, 101])
_ULTRA_DMX_PRO = (0x6A6B).to_bytes(2, "little"), (2).to_bytes(2, "little")  # DMXking's
_PATIENCE_S = 0.5
_OPTIONAL_S = 0.2  # for a question that a widget need not answer


class Identity(NamedTuple):
    ports: bytes  # the label that sends to each
    rate_hz: int  # that its line is set to; 0 for the fastest, or if it does not say


def identify(link: SerialLink, fd: int) -> Identity | None:
    """None if no widget answers."""

    def ask(label: int, patience_s: float = _OPTIONAL_S, data: bytes = b"") -> bytes | None:
        link.write(bytes([_START, label, len(data), 0, *data, _END]))
        return _answer(fd, label, time.monotonic() + patience_s)

    if ask(_SERIAL_NUMBER, _PATIENCE_S) is None:
        link.write(bytes(_LONGEST + 1))  # ends a message that was cut, and means nothing between messages
        if ask(_SERIAL_NUMBER, _PATIENCE_S) is None:
            return None
    maker, model = _ULTRA_DMX_PRO
    has_two = (ask(_MANUFACTURER) or b"").startswith(maker) and (ask(_DEVICE) or b"").startswith(model)
    parameters = ask(_PARAMETERS, data=bytes(2)) or b""
    return Identity(_TWO_PORTS if has_two else _ONE_PORT, int.from_bytes(parameters[4:5]))


def message_in(heard: bytes, label: int) -> bytes | None:
    """The data of the first whole message with that label, whatever comes before it."""
    at = -1
    while (at := heard.find(bytes([_START, label]), at + 1)) >= 0:
        end = at + 4 + int.from_bytes(heard[at + 2 : at + 4], "little")
        if heard[end : end + 1] == bytes([_END]):
            return heard[at + 4 : end]
    return None


def _answer(fd: int, label: int, deadline_s: float) -> bytes | None:
    """Every answer has data, so a port that only echoes gives none."""
    poller, heard = select.poll(), b""
    poller.register(fd, select.POLLIN)
    while (left_s := deadline_s - time.monotonic()) > 0 and poller.poll(1000 * left_s):
        if not (more := os.read(fd, 4096)):
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        heard = heard[-_LONGEST - 4 :] + more
        if data := message_in(heard, label):
            return data
    return None
