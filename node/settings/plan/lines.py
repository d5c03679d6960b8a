"""From settings to data lines: each output's chip, and a driver for its main line and any backup line."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from node.settings.model import Settings
from node.settings.output_model import DRIVER_KEYS, OutputSettings
from node.settings.problems import KeyPath, Problems, unknown
from outputs import drivers
from outputs.board.models import pins_of
from outputs.chip import Chip, Kind, Window
from outputs.chips import CHIPS, RAW_CHANNELS
from outputs.driver import Driver, Wiring
from outputs.findings import Refusal

_LONGEST_LOW_NS = 5000  # where a datasheet gives no bound: the shortest pause that resets a known chip
_LIT_MA = (20.0,) * 5  # where the settings give none


@dataclass(frozen=True)
class Line:
    path: KeyPath
    driver: str
    wiring: Wiring

    @cached_property
    def place(self) -> object:
        """Its device, the same under any of its names."""
        with suppress(Refusal):  # which making its driver reports
            return self.wiring.device and drivers.load(self.driver).place(self.wiring.device)
        return None


def known_chips(settings: Settings, problems: Problems) -> dict[str, Chip]:
    """Ours and the file's. The file's win, so that a chip added in a later release changes no one's settings."""
    own: dict[str, Chip] = {}
    for index, chip in enumerate(settings.chips):
        if not chip:
            continue
        name = chip.name.lower()
        if name in own:
            problems.add(("chips", index, "name"), "Another chip has this name.", "Give each its own.")
        if chip.zero_high_ns[1] >= chip.one_high_ns[0]:
            problems.add(("chips", index, "one_high_ns"), "It overlaps zero_high_ns.", "A 1 is the longer pulse.")
            continue
        lows = [Window(*low or (1, _LONGEST_LOW_NS)) for low in (chip.zero_low_ns, chip.one_low_ns)]
        lit_ma = chip.lit_ma or _LIT_MA
        own[name] = Chip(
            *(name, chip.order, Window(*chip.zero_high_ns), Window(*chip.one_high_ns), lows[0], lows[1]),
            *(
                Window(*chip.period_ns),
                1000 * chip.reset_us,
                chip.supply_v,
                max(lit_ma[: len(chip.order)]),
                chip.idle_ma,
            ),
            lit_ma_by_colour=lit_ma,
            bits=int(chip.bits),
            idle_high=chip.idle_high,
            backup_pin=chip.backup_pin,
            backup_leads=chip.backup_leads,
            series_leds=chip.series_leds,
            own_gamma=chip.own_gamma,
            reacts_to_silence=chip.reacts_to_silence,
            modes={"normal": chip.header} if chip.header else None,
        )
    return CHIPS | own


def lines_of(
    output: OutputSettings, pixels: int, chips: Mapping[str, Chip], path: KeyPath, problems: Problems
) -> list[Line]:
    """The main line, then any backup line; none if the chip is not known. `pixels` counts null pixels too."""
    if output.chip is None:
        problems.add((*path, "chip"), "It is missing.", "Add it. `pixelnode chips` lists the chips.")
        return []
    if not (chip := chips.get(output.chip.lower())):
        if not any(problem.path[:1] == ("chips",) for problem in problems):  # else it may be the one at fault
            problems.add((*path, "chip"), *unknown(output.chip, chips))
        return []
    chip = replace(chip, idle_high=chip.idle_high != output.inverted)
    keys = {key: getattr(output, key) for key in DRIVER_KEYS}
    lines = [_line(path, output.driver, Wiring(chip, pixels, output.timing == "fastest", **keys))]
    if (backup := output.backup) and not chip.backup_pin:
        problems.add((*path, "backup"), f"The {chip.name} has no backup pin.", "Remove the table.")
    elif backup:
        driver = backup.driver or output.driver
        is_alike = driver == output.driver and backup.protocol in (None, output.protocol)
        keys = keys if is_alike else dict.fromkeys(keys)
        keys |= {key: getattr(backup, key) for key in DRIVER_KEYS if getattr(backup, key) is not None}
        lines.append(_line((*path, "backup"), driver, replace(lines[0].wiring, pixels=pixels + 1, **keys)))
        if chip.backup_leads and lines[0].place and lines[0].place == lines[1].place:
            lines[0] = replace(lines[0], wiring=replace(lines[0].wiring, delay_bytes=chip.pixel_bytes))
    return lines


def _line(path: KeyPath, driver: str, wiring: Wiring) -> Line:
    with suppress(Refusal):  # which making its driver reports
        wiring = replace(wiring, device=wiring.device or drivers.load(driver).default_device or None)
    return Line(path, driver, wiring)


def _check_pin(line: Line, every_line: list[Line]) -> None:
    for other in every_line if (gpio := line.wiring.gpio) is not None else ():
        if gpio in pins_of(other.wiring.device or ""):
            raise Refusal("gpio", f"The output on {other.wiring.device} needs GPIO {gpio}.", "Use another pin.")


def raw_line(output: OutputSettings, slots: int, path: KeyPath) -> Line:
    return _line(path, output.driver, Wiring(RAW_CHANNELS, slots, **{key: getattr(output, key) for key in DRIVER_KEYS}))


def _check_kind(line: Line, driver_class: type[Driver]) -> None:
    chip = line.wiring.chip
    if chip.kind in driver_class.kinds:
        return
    if chip.kind is Kind.CLOCKED:
        cause = f"The {chip.name} needs a clock line, and the {line.driver} driver has none."
        raise Refusal("driver", cause, 'Use driver = "spi" or "ftdi".')
    takes = " or ".join(sorted(driver_class.kinds))
    cause = f"The {chip.name} is {chip.kind}, and the {line.driver} driver takes only {takes} outputs."
    raise Refusal("driver", cause, "Choose another driver.")


def make_driver(line: Line, every_line: list[Line], spare: list[Driver], problems: Problems) -> Driver | None:
    if not line.driver:  # it is missing, and the settings have said so
        return None
    sharing = [each for each in every_line if line.place and each.place == line.place]
    try:
        driver_class = drivers.load(line.driver)
        _check_kind(line, driver_class)
        _check_pin(line, every_line)
        for key in DRIVER_KEYS:
            if getattr(line.wiring, key) is not None and key not in driver_class.keys:
                problems.add((*line.path, key), f"The {line.driver} driver does not take it.", "Remove it.")
        if line.wiring.clock_hz and "clock_hz" in driver_class.keys and not line.wiring.chip.clocking:
            raise Refusal("clock_hz", f"The {line.wiring.chip.name} has no clock pin.", "Remove it.")
        wiring = replace(line.wiring, neighbours=tuple(each.wiring for each in sharing if each is not line))
        kept = (each for each in spare if each.name == line.driver and each.wiring == wiring)
        driver = next(kept, None) or driver_class.create(wiring)
        driver.name = line.driver
        if sharing and sharing[0] is not line and not (driver.shares_device and sharing[0].driver == line.driver):
            other = sharing[0].wiring.device
            which = "this device too" if other == wiring.device else f"{other}, which is the same pin"
            raise Refusal("device", f"Another data line has {which}.", "Give each its own.")
    except Refusal as refusal:
        # A backup line has no chip or pixel count of its own.
        path = line.path if refusal.key in ("driver", *DRIVER_KEYS) else line.path[:2]
        problems.add((*path, refusal.key), refusal.cause, refusal.remedy)
    except Exception as error:  # a plug-in's mistake
        problems.add((*line.path, "driver"), f"The {line.driver} driver failed: {error!r}.", "Tell its author.")
    else:
        return driver
    return None
