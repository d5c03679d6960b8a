"""The `serial` driver: a microcontroller on a serial port makes the pulses."""

from outputs.drivers.serial.driver import SerialDriver

__all__ = ["SerialDriver"]
