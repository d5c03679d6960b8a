"""`driver = "pio"`: a pin of a Raspberry Pi 5's header, through its PIO block. See docs/reference/pio.md."""

from outputs.drivers.pio.driver import PioDriver

__all__ = ["PioDriver"]
