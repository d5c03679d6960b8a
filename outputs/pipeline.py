"""Compiles an output's colour settings and waveform into the Rust encoder."""

from outputs._encoder import Encoder
from outputs.solver import Waveform


def build_encoder(
    waveform: Waveform,
    pixels: int,
    *,
    header: bytes | None = None,
    order: str | None = None,
    gamma: float = 1.0,
    brightness: float = 1.0,
) -> Encoder:
    """The header and the colour order default to the chip's. `brightness` runs from 0 to 1."""
    return Encoder(
        (waveform.width, waveform.zero_high, waveform.one_high),
        waveform.idle_bytes,
        waveform.chip.header() if header is None else header,
        pixels,
        ["RGB".index(colour) for colour in order or waveform.chip.order],
        [round(255 * brightness * (level / 255) ** gamma) for level in range(256)],
    )
