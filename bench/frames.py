"""1024 pixels on five chips: no frame lost or torn at 30 fps, and 95% of the wire's limit from a faster sender."""

from bench.stream import drive

CHIPS = ("gds3828", "3838", "gs8208", "yx1903d", "gds5908")
PIXELS = 1024


def run():
    for chip in CHIPS:
        steady = drive(chip, PIXELS, fps=30, seconds=5)
        flooded = drive(chip, PIXELS, fps=100, seconds=3)
        limit_fps = 1 / flooded.transfer_s
        row = {
            "Chip": f"`{chip}`",
            "Sent at 30 fps": len(steady.sent),
            "Lost": steady.lost,
            "Torn": steady.torn,
            "Shown from 100 fps": f"{flooded.fps:.1f} fps",
            "Wire's limit": f"{limit_fps:.1f} fps",
            "Torn at 100 fps": flooded.torn,
        }
        yield row, steady.lost == steady.torn == flooded.torn == 0 and flooded.fps >= 0.95 * limit_fps
