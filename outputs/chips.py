"""The chips that the node knows. docs/chips.md says which bounds the datasheets leave open."""

from dataclasses import replace

from outputs.chip import Chip, CurrentCommand, Window

_MODES = {
    "normal": bytes.fromhex("FFFFFF 000000"),
    "din": bytes.fromhex("FFFFFA 000005"),
    "fdin": bytes.fromhex("FFFFF5 00000A"),
    "test": bytes.fromhex("FFFFF0 00000F"),
}
_GDS5908 = Chip(
        "gds5908",
        "RGB",
        zero_high_ns=Window(200, 280),
        one_high_ns=Window(400, 560),
        zero_low_ns=Window(550, 25_000),
        one_low_ns=Window(270, 25_000),
        period_ns=Window(830, 2500),
        reset_ns=80_000,
        supply_v=5,
        lit_ma=8,
        idle_ma=0.8,
        own_gamma=True,
        reacts_to_silence=True,
        backup_pin=True,
        modes=_MODES,
        current_command=CurrentCommand(lowest_ma=2, highest_ma=25, top_code=127, rated_ma=(30, 20, 20)),
    )
_WORLDSEMI = Chip("worldsemi", "GRB", zero_high_ns=Window(220, 380), one_high_ns=Window(580, 1000), zero_low_ns=Window(580, 1000), one_low_ns=Window(580, 1000), period_ns=Window(1250), reset_ns=300_000, supply_v=5, lit_ma=20, idle_ma=1,)
_SK6812 = Chip("sk6812", "GRB", zero_high_ns=Window(200, 400), one_high_ns=Window(600, 1000), zero_low_ns=Window(800, 20_000), one_low_ns=Window(200, 20_000), period_ns=Window(1200), reset_ns=80_000, supply_v=5, lit_ma=20, idle_ma=1,)
_UCS8903 = Chip("ucs8903", "RGB", zero_high_ns=Window(360, 440), one_high_ns=Window(650, 950), zero_low_ns=Window(800, 10_000), one_low_ns=Window(400, 10_000), period_ns=Window(1200), reset_ns=80_000, supply_v=5, lit_ma=20, idle_ma=1, bits=16,)
_TM1914 = Chip("tm1914", "RGB", zero_high_ns=Window(310, 410), one_high_ns=Window(650, 1000), zero_low_ns=Window(840, 50_000), one_low_ns=Window(250, 50_000), period_ns=Window(1250, 2500), reset_ns=200_000, supply_v=5, lit_ma=18, idle_ma=1, idle_high=True, reacts_to_silence=True, backup_pin=True, modes={mode: _MODES[mode] for mode in ("normal", "din", "fdin")},)

_CHIPS = (
    Chip(
        "gds3828",
        "RGB",
        zero_high_ns=Window(250, 350),
        one_high_ns=Window(850, 950),
        zero_low_ns=Window(850, 20_000),
        one_low_ns=Window(250, 20_000),
        period_ns=Window(1200),
        reset_ns=200_000,
        supply_v=5,
        lit_ma=12,
        idle_ma=0.25,
    ),
    Chip(
        "3838",
        "GRB",
        zero_high_ns=Window(200, 470),
        one_high_ns=Window(580, 1000),
        zero_low_ns=Window(700, 10_000),
        one_low_ns=Window(200, 10_000),
        period_ns=Window(1200),
        reset_ns=80_000,
        supply_v=5,
        lit_ma=12,
        idle_ma=0.5,
    ),
    Chip(
        "gs8208",
        "RGB",
        zero_high_ns=Window(250, 375),
        one_high_ns=Window(850, 1025),
        zero_low_ns=Window(750, 10_000),
        one_low_ns=Window(250, 10_000),
        period_ns=Window(1000, 2500),
        reset_ns=300_000,
        supply_v=12,
        lit_ma=18,
        idle_ma=2.5,
        series_leds=True,
        own_gamma=True,
        reacts_to_silence=True,
        backup_pin=True,
    ),
    Chip(
        "yx1903d",
        "RGB",
        zero_high_ns=Window(200, 400),
        one_high_ns=Window(800, 1000),
        zero_low_ns=Window(800, 1000),
        one_low_ns=Window(200, 400),
        period_ns=Window(1000, 1400),
        reset_ns=80_000,
        supply_v=5,
        lit_ma=17,
        idle_ma=2,
        longest_chain=1024,
        backup_pin=True,
    ),
    _GDS5908,
    # Between revisions a WS2812B's 1 is 580–1000, 650–950 or 750–1600 ns high: this window suits them all.
    replace(_WORLDSEMI, name="ws2812b", zero_high_ns=Window(250, 380), one_high_ns=Window(750, 950), one_low_ns=Window(300, 5000), zero_low_ns=Window(750, 1000), period_ns=Window(1200)),
    replace(_WORLDSEMI, name="ws2811", order="RGB", lit_ma=18.5),
    replace(_WORLDSEMI, name="ws2813", backup_pin=True),
    replace(_WORLDSEMI, name="ws2814", order="RGBW", lit_ma=16.5, backup_pin=True),
    replace(_WORLDSEMI, name="ws2815", one_high_ns=Window(580, 840), zero_low_ns=Window(900, 5000), one_low_ns=Window(600, 5000), supply_v=12, lit_ma=15, idle_ma=2.5, series_leds=True, backup_pin=True),
    _SK6812,
    replace(_SK6812, name="sk6812rgbw", order="GRBW", one_high_ns=Window(600, 750), one_low_ns=Window(450, 20_000), lit_ma=20),
    replace(_SK6812, name="sm16703", order="RGB", one_high_ns=Window(800, 1000), reset_ns=200_000, lit_ma=17),
    _UCS8903,
    replace(_UCS8903, name="ucs8904", order="RGBW", one_high_ns=Window(750, 950), zero_low_ns=Window(850, 10_000), period_ns=Window(1250)),
    replace(_TM1914, name="tm1814", order="WRGB", period_ns=Window(1250, 2500), modes=None, backup_pin=False, lit_ma=19.5, current_command=CurrentCommand(6.5, 38, 63, rated_ma=(38,) * 4, complemented=True)),
    _TM1914,
    replace(_GDS5908, name="tm1908", own_gamma=False, current_command=CurrentCommand(2, 25, 127, rated_ma=(25,) * 3)),
)
CHIPS = {chip.name: chip for chip in _CHIPS}
