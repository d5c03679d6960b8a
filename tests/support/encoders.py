"""An encoder for a waveform alone, with no settings."""

from outputs._native import Encoder
from outputs.pipeline import Framing, Layout, Run, Trim


def build_encoder(waveform, pixels, *, order=None, gamma=1.0, brightness=1.0):
    """For a straight chain whose input has the chip's own colours. `brightness` runs from 0 to 1."""
    chip = waveform.chip
    run = Run(
        range(0, chip.colours * pixels, chip.colours), [gamma] * chip.colours, order or chip.order, [brightness] * 5
    )
    layout = Layout(chip.colours * pixels, [run])
    return Encoder(Framing.of(chip, waveform, pixels=pixels), Trim(chip.header()), layout, layout)
