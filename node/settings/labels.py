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


_FOLLOWS = "follows on"
_FADES = ("on_loss", ("fade",))

GROUPS = {
    "": {
        "name": Label("Name", "", is_own=True),
        "chip": Label("Chip", ""),
        "pixels": Label("Pixels", ""),
        "slots": Label("Slots", "The rest are sent as 0."),
        "colour_order": Label("Colour order", ""),
        "brightness": Label("Brightness (%)", ""),
    },
    "Address": {
        "sacn_universe": Label(
            "First sACN universe",
            "Give one of these three, or none to follow the one before.",
            is_own=True,
            usual=_FOLLOWS,
        ),
        "artnet_universe": Label("First Art-Net universe", "Art-Net counts from 0.", is_own=True, usual=_FOLLOWS),
        "start_channel": Label(
            "First channel", "Counted through all universes, as DDP does.", is_own=True, usual=_FOLLOWS
        ),
        "address": Label("Address", "Its first channel in that universe.", is_own=True),
        "channels_per_universe": Label("Channels per universe", "510 for RGB, and 512 for RGBW."),
        "input": Label("Channels of a pixel", "What the sender sends. With 16, a colour takes two channels."),
        "show_channel": Label(
            "Channel in sequences", "Where it starts in an FSEQ file.", is_own=True, usual="from its channel"
        ),
        "rdm_label": Label("RDM label", "What consoles call it.", is_own=True),
    },
    "Pixel order": {
        "reverse": Label("Reverse", "The first channels go to the far end."),
        "zigzag": Label("Zigzag", "Pixels in a row, where every second row runs back."),
        "grouping": Label("Group size", "So many pixels act as one."),
        "leading_nulls": Label("Null pixels before", "They stay dark, and take no channels."),
        "trailing_nulls": Label("Null pixels after", ""),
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
        "supply": Label("Power supply", "One that it shares. Add it under Power supplies.", usual="none"),
        "supply_v": Label("Voltage (V)", ""),
        "lit_ma": Label("Current of a lit colour (mA)", "For the estimate."),
        "idle_ma": Label("Current of a dark pixel (mA)", "For the estimate."),
        "current_ma": Label("LED current (mA)", "The node sends it to the chips."),
        "dim_by_current": Label("Dim by current", "Lowers that current first, which keeps all 256 levels."),
        "current_channels": Label("Channels that set the LED current", is_own=True),
    },
    "When the signal stops": {
        "on_loss": Label("With no signal", ""),
        "loss_delay_s": Label("Wait first (s)", "", ("on_loss", ("blackout", "fade"))),
        "fade_s": Label("Fade time (s)", "", _FADES),
        "fade_slots": Label("Slots that fade", "The dimmers. Leave out pan and tilt.", _FADES),
        "on_blackout": Label("In a blackout", "Send zeros, or hold the levels."),
    },
    "Data line": {
        "timing": Label("Timing", "Fastest gives more frames a second, and less margin."),
        "inverted": Label("Inverted", "An inverter sits before the first pixel."),
        "mode": Label("Input mode", "Which of its data pins the chip listens to."),
        "clock_hz": Label("Clock (Hz)", "Lower it for long cables."),
        "baud": Label("Baud rate", "It must match the board's firmware."),
        "source_clock_hz": Label("SPI source clock (Hz)", "Only if a finding asks for it.", usual="detected"),
        "options": Label("Plug-in's options"),
        "backup": Label("Backup line", is_own=True),
    },
    "Port, typed by hand": {
        "driver": Label("Driver", ""),
        "device": Label("Device", "Such as /dev/spidev0.0. It need not be plugged in."),
        "protocol": Label("Protocol", "What the board speaks."),
        "lane": Label("Lane", "Which of the board's outputs.", is_own=True),
        "gpio": Label("GPIO", "The GPIO's number, not the header pin's.", is_own=True),
    },
}

# Of the file's other tables. Those that are not named here have pages of their own.
SECTIONS = {
    "inputs": Label("Inputs", "sACN, Art-Net, DDP, and their first universes"),
    "supplies": Label("Power supplies"),
    "node": Label("Node", "Name and network interface"),
    "dimmer": Label("Master dimmer", "Its level, and a channel that sets it"),
    "xlights": Label("xLights", "Discover and Upload Output"),
    "web": Label("Web UI", "TCP port and host names"),
    "chips": Label("Chips of your own"),
}
