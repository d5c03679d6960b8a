"""The node as xLights' upload driver reads it. A key that is missing, or of another type, may crash xLights."""

from collections.abc import Iterator
from itertools import accumulate, groupby

from node.base.product import PRODUCT, VERSION
from node.settings.model import MAX_OUTPUTS
from node.settings.plan import Plan
from node.settings.plan.addresses import Place, Universe
from node.settings.plan.strings import StringPlan
from node.tools.xlights.strings import SERIAL_PORTS

HTTP_PORT = 80  # xLights knows no other
MODES = {"ddp": "ddp", "sacn": "e1.31", "artnet": "artnet"}  # its word for each of our protocols
_DRIVER_LEVEL = "v1.4.1-0"  # below this, xLights will not upload grouping


def state() -> dict[str, object]:
    system = {
        **dict.fromkeys(("controller_model_name", "controller_model", "controller_line"), PRODUCT),
        "firmware_version": f"{VERSION} (api {_DRIVER_LEVEL})",
        "number_of_local_outputs": MAX_OUTPUTS,  # or xLights would silently leave out models on ports that we lack
        "number_of_long_range_pixel_ports": 0,
        "number_of_long_range_dmx_ports": SERIAL_PORTS,
        "has_efuses": False,
    }
    return {"system": system}


def config(plan: Plan) -> dict[str, object]:
    """By the first protocol that is on and reaches the most outputs. An output that it misses lists no strings."""
    inputs = plan.settings.inputs
    enabled = (each for each in MODES if getattr(inputs, each).enabled)
    protocol = max(enabled, key=lambda each: sum(output.is_reached_by(each) for output in plan.outputs))
    first_channel = inputs.ddp.first_channel if protocol == "ddp" else 1
    numbered = plan.space.numbered["artnet" if protocol == "artnet" else "sacn"]
    universes = {number: plan.space.universes[index] for number, index in numbered.items()}
    # xLights counts a controller's channels through its universes, one after the other.
    starts = dict(
        zip(universes.values(), accumulate((each.size for each in universes.values()), initial=1), strict=False)
    )

    def start_channel(place: Place) -> int:
        if protocol == "ddp" and place.channels:
            return first_channel + place.channels.start
        universe, slots = next(place.parts())
        return starts[universe] + slots.start

    ports = [
        [_string(each, start_channel(each.place)) for each in output.strings] if output.is_reached_by(protocol) else []
        for output in plan.outputs
        if not output.is_raw
    ]
    return {
        "system": {"friendly_name": plan.name, "operating_mode": MODES[protocol], "start_channel": first_channel},
        "inputs": list(_inputs(universes, starts)),
        "outputs": [{"long_range_port_index": None, "disabled": False, "virtual_strings": each} for each in ports],
    }


def _inputs(universes: dict[int, Universe], starts: dict[Universe, int]) -> Iterator[dict[str, int]]:
    """One for each run of consecutive universes of one size."""
    for (_, size), run in groupby(enumerate(universes), lambda each: (each[1] - each[0], universes[each[1]].size)):
        numbers = [number for _, number in run]
        yield {
            "start_universe": numbers[0],
            "number_of_universes": len(numbers),
            "channels_per_universe": size,
            "start_channel": starts[universes[numbers[0]]],
        }


def _string(string: StringPlan, start_channel: int) -> dict[str, object]:
    settings = string.settings
    optional = {
        "st": settings.colour_order and settings.colour_order.lower(),
        "r": settings.reverse,
        "sn": settings.leading_nulls,
        "en": settings.trailing_nulls,
        "gc": settings.grouping > 1 and settings.grouping,
    }
    return {
        "n": settings.name,
        "sc": start_channel,
        "ec": string.place.count // string.pixel_channels,
        "b": settings.brightness,
        "g": round(10 * string.gammas[0]),
        **{key: value for key, value in optional.items() if value},
    }
