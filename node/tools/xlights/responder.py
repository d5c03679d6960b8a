"""The node as xLights' upload driver reads it. A key that is missing, or of another type, may crash xLights."""

from node.base.product import PRODUCT, VERSION
from node.settings.model import MAX_OUTPUTS
from node.settings.plan import Plan
from node.settings.plan.strings import StringPlan

HTTP_PORT = 80  # xLights knows no other
MODES = {"ddp": "ddp", "sacn": "e1.31", "artnet": "artnet"}  # its word for each of our protocols
_DRIVER_LEVEL = "v1.4.1-0"  # below this, xLights will not upload grouping


def state() -> dict[str, object]:
    system = {
        **dict.fromkeys(("controller_model_name", "controller_model", "controller_line"), PRODUCT),
        "firmware_version": f"{VERSION} (api {_DRIVER_LEVEL})",
        "number_of_local_outputs": MAX_OUTPUTS,  # or xLights would silently leave out models on ports that we lack
        "number_of_long_range_pixel_ports": 0,
        "number_of_long_range_dmx_ports": 0,
        "has_efuses": False,
    }
    return {"system": system}


def config(plan: Plan) -> dict[str, object]:
    """In the numbering of the first protocol that is switched on."""
    inputs = plan.settings.inputs
    protocol = next(each for each in MODES if getattr(inputs, each).enabled)
    first_channel = inputs.ddp.first_channel if protocol == "ddp" else 1
    universes = {
        "start_universe": (inputs.artnet if protocol == "artnet" else inputs.sacn).first_universe,
        "number_of_universes": -(-plan.channels[-1].stop // inputs.channels_per_universe) if plan.channels else 0,
        "channels_per_universe": inputs.channels_per_universe,
        "start_channel": 1,
    }
    ports = [[_string(each, first_channel) for each in output.strings] for output in plan.outputs]
    return {
        "system": {"friendly_name": plan.name, "operating_mode": MODES[protocol], "start_channel": first_channel},
        "inputs": [universes],
        "outputs": [{"long_range_port_index": None, "disabled": False, "virtual_strings": each} for each in ports],
    }


def _string(string: StringPlan, first_channel: int) -> dict[str, object]:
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
        "sc": first_channel + string.place.run.start,
        "ec": string.place.count // string.pixel_channels,
        "b": settings.brightness,
        "g": round(10 * string.gammas[0]),
        **{key: value for key, value in optional.items() if value},
    }
