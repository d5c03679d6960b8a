"""The plug-in of this release's docs/plugins.md, with more of the names that the page lists."""

from contextlib import contextmanager

from outputs.plugin import Callback, Driver, Fault, Finding, Refusal, solve


class FileDriver(Driver):
    keys = frozenset({"device", "options"})

    def __init__(self, wiring):
        super().__init__(wiring)
        if not wiring.device:
            raise Refusal("device", "It is missing.", "Name the file to write.")
        clock_hz = solve(wiring.chip, wiring.pixels, [3_200_000]).clock_hz
        message = f"{wiring.chip.name} ({wiring.chip.order}) would take {clock_hz:.0f} Hz, with {dict(wiring.options)}."
        self.warnings = [Finding("only_a_file", message, "Use another driver for real pixels.")]

    @contextmanager
    def open(self):
        try:
            file = open(self.wiring.device, "ab", buffering=0)  # noqa: PTH123, SIM115
        except IsADirectoryError:
            raise Fault("folder", "It is a folder.", "Name a file.") from None
        with file:
            yield Callback(file.write)
