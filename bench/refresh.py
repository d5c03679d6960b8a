"""The GDS5908 with timing = "fastest": within 8% of its datasheet's refresh table."""

from bench.stream import drive

DATASHEET_HZ = {500: 100, 1000: 50, 2000: 25}


def run():
    for pixels, datasheet_hz in DATASHEET_HZ.items():
        result = drive("gds5908", pixels, fps=2 * datasheet_hz, seconds=3, timing="fastest")
        share = result.fps / datasheet_hz
        row = {
            "Pixels": pixels,
            "Datasheet": f"{datasheet_hz} Hz",
            "Shown": f"{result.fps:.1f} Hz",
            "Share": f"{share:.1%}",
            "Torn": result.torn,
        }
        yield row, share >= 0.92 and result.torn == 0
