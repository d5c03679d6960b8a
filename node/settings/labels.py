"""What the web UI calls the keys of an output and its strings, and the headings that they stand under.

A key with no help here has its description. One that is not named at all is shown under a last heading.
"""

from typing import NamedTuple


class Label(NamedTuple):
    label: str
    help: str | None = None
    only_if: tuple[str, tuple[str, ...]] | None = None  # another key, and its values that give this one a use
    is_own: bool = False  # a copy does not get it, and it is not set on several at once
    usual: str | None = None  # its default, where that is no value


_FOLLOWS = "after the row above"
_FADES = ("on_loss", ("fade",))

GROUPS = {
    "": {
        "name": Label("Name", "", is_own=True),
        "chip": Label("Chip", ""),
        "pixels": Label("Pixels", ""),
        "slots": Label("Slots", "How many DMX channels it sends on. The rest are sent as 0."),
        "colour_order": Label("Colour order", ""),
        "brightness": Label("Brightness (%)", ""),
    },
    "Address": {
        "sacn_universe": Label(
            "First sACN universe",
            "Fixes where it starts. Fill in only one of: sACN universe, Art-Net universe, first channel.",
            is_own=True,
            usual=_FOLLOWS,
        ),
        "artnet_universe": Label("First Art-Net universe", "Art-Net counts from 0.", is_own=True, usual=_FOLLOWS),
        "start_channel": Label(
            "First channel", "Counted from 1 through all universes, as in xLights and DDP.", is_own=True, usual=_FOLLOWS
        ),
        "address": Label("DMX address", "Its first channel in its first universe.", is_own=True),
        "channels_per_universe": Label(
            "Channels per universe", "Must match the sender. Usually 510 for RGB, and 512 for RGBW."
        ),
        "input": Label("Channels of a pixel", "What the sender sends. rgb takes 3 channels, and rgb16 takes 6."),
        "show_channel": Label(
            "Channel in sequences", "Where it starts in an FSEQ file.", is_own=True, usual="follows its address"
        ),
        "rdm_label": Label("RDM label", "What consoles call it.", is_own=True),
    },
    "Pixel order": {
        "reverse": Label("Reverse", "Pixel 1 is at the far end."),
        "zigzag": Label("Zigzag", "For a matrix wired back and forth: the pixels in each row."),
        "grouping": Label("Group size", "With 3, every three pixels act as one."),
        "leading_nulls": Label("Null pixels before", "They stay dark, and take no channels."),
        "trailing_nulls": Label("Null pixels after", ""),
    },
    "Shape in the preview": {
        "prop": Label("Prop", "The shape that these pixels belong to.", is_own=True),
        "prop_start": Label(
            "First pixel in the prop", "For a prop on several outputs.", is_own=True, usual="the next one"
        ),
    },
    "Colour and dimming": {
        "gamma": Label("Gamma", "Higher is darker at low levels."),
        "white_balance": Label("White balance (%)", ""),
        "derive_white": Label("White from RGB", "Lights the white LEDs when the sender sends only RGB."),
        "dither": Label("Dithering", "Smoother low fades. Needs 160 pixels or fewer."),
        "fine_dimming": Label("Fine dimming", "Smoother low fades. May flicker on camera."),
    },
    "Power": {
        "max_current_a": Label("Current limit (A)", "The node dims the output to stay below it."),
        "supply": Label(
            "Power supply", "Outputs on one supply share its limit. Add it under Power supplies first.", usual="none"
        ),
        "supply_v": Label("Voltage (V)", ""),
        "lit_ma": Label("Current of a lit colour (mA)", "Only used to estimate the current."),
        "idle_ma": Label("Current of a dark pixel (mA)", "Only used to estimate the current."),
        "current_ma": Label("LED current (mA)", "The node sends it to the chips."),
        "dim_by_current": Label("Dim by current", "Dims by lowering the LED current, which keeps fades smooth."),
        "current_channels": Label("Channels that set the LED current", is_own=True),
    },
    "When the signal stops": {
        "on_loss": Label("With no signal", "Hold the last picture, black out, or fade out."),
        "loss_delay_s": Label("Wait first (s)", "", ("on_loss", ("blackout", "fade"))),
        "fade_s": Label("Fade time (s)", "", _FADES),
        "fade_slots": Label("Slots that fade", "The dimmer channels. Leave out pan and tilt.", _FADES),
        "on_blackout": Label("In a blackout", "Send zeros, or hold the levels."),
    },
    "Data line": {
        "timing": Label("Timing", "Fastest gives more frames a second. If pixels flicker, use safest."),
        "inverted": Label("Inverted", "Yes if your level shifter inverts the signal."),
        "mode": Label("Input mode", "Which of its data pins the chip listens to."),
        "clock_hz": Label("Clock (Hz)", "Lower it for long cables."),
        "baud": Label("Baud rate", "It must match the board's firmware."),
        "source_clock_hz": Label(
            "SPI source clock (Hz)", "Set it only if a warning from the node asks for it.", usual="detected"
        ),
        "options": Label("Plug-in's options"),
        "backup": Label("Backup line", is_own=True),
    },
    "Port, typed by hand": {
        "driver": Label("Driver", "The kind of port."),
        "device": Label("Device", "Such as /dev/spidev0.0. It need not be plugged in."),
        "protocol": Label("Protocol", "It must match the board's firmware."),
        "lane": Label("Lane", "Which of the board's outputs.", is_own=True),
        "gpio": Label("GPIO", "The GPIO's number, not the header pin's.", is_own=True),
    },
}

# Of the file's other tables. Those that are not named here have pages of their own.
SECTIONS = {
    "inputs": Label("Inputs", "sACN, Art-Net and DDP"),
    "supplies": Label("Power supplies"),
    "node": Label("Node", "Name and network interface"),
    "dimmer": Label("Master dimmer", "Level and channel"),
    "xlights": Label("xLights", "Discover and Upload Output"),
    "web": Label("Web UI", "TCP port and host names"),
    "chips": Label("Chips of your own"),
}
