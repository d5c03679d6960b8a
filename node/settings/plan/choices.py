"""What staff, buttons and a console's scene channel may choose from, and the checks of those settings."""

from collections.abc import Iterable, Iterator, Sequence

from node.settings.button_model import ButtonSettings
from node.settings.model import Settings
from node.settings.plan.show import SEQUENCE_ENDINGS
from node.settings.plan.whole import Plan
from node.settings.problems import KeyPath, Problems, did_you_mean, quoted
from node.settings.show_model import folded
from outputs.board.models import HEADER_PINS, pins_of

_KEYS_OF = {"play": ("play", "lifts_blackout"), "step": ("scenes", "lifts_blackout"), "hold": ("play",), "blackout": ()}


def tiles(settings: Settings) -> list[str]:
    """As the scenes and playlists spell their own names."""
    names, chosen = _names(settings), settings.staff.tiles
    return list(names.values() if chosen is None else dict.fromkeys(names[folded(each)] for each in chosen))


def scenes_or_all(listed: Sequence[str], settings: Settings) -> Sequence[str]:
    names = _names(settings)
    return [names.get(folded(each), each) for each in listed] or [each.name for each in settings.scenes]


def header_pins_in_use(plan: Plan) -> dict[int, str]:
    """The GPIOs of a Raspberry Pi's header that outputs need, each with the output's name."""
    lines = ((output.name, driver.wiring) for output in plan.outputs for driver in output.drivers)
    return {gpio: name for name, each in lines for gpio in (*pins_of(each.device or ""), each.gpio) if gpio is not None}


def check_choices(plan: Plan, problems: Problems) -> None:
    settings, channel = plan.settings, plan.settings.scene_channel
    names = _names(settings)
    for path, name in _named(settings):
        if name and folded(name) not in names and not problems.is_full:
            guess = did_you_mean(name, names.values()) or "Add it, or take it out here."
            guess += " For a sequence, add its ending, .fseq." * (path[-1] == "play")
            problems.add(path, f"No scene or playlist is called {quoted(name)}.", guess)
    if (channel.scenes or channel.address) and not channel.is_given:
        problems.add(("scene_channel",), "It names no channel.", "Give it a sacn_universe or an artnet_universe.")
    in_use, first_use = header_pins_in_use(plan) if settings.buttons else {}, dict[object, int]()
    for index, button in enumerate(settings.buttons):
        if button:
            where = ("buttons", index, "gpio")
            if (first := first_use.setdefault((button.chip, button.gpio), index)) != index:
                problems.add(where, f"Button {first + 1} has this pin too.", "Give each its own.")
            elif not button.chip and button.gpio in in_use:
                problems.add(where, f"Output {in_use[button.gpio]} needs GPIO {button.gpio}.", "Use another pin.")
            elif not button.chip and button.gpio >= len(HEADER_PINS):
                remedy = "Write the GPIO's number, not the header pin's. On another board, name the chip."
                problems.add(where, f"A Raspberry Pi's header has GPIO 0 to {len(HEADER_PINS) - 1}.", remedy)
            _check_action(button, settings, ("buttons", index), problems)


def _names(settings: Settings) -> dict[str, str]:
    scenes = [each.name for each in settings.scenes if each]
    return {folded(name): name for name in scenes + [each.name for each in settings.playlists if each]}


def _named(settings: Settings) -> Iterator[tuple[KeyPath, str]]:
    lists: dict[KeyPath, Iterable[str]] = {
        ("staff", "tiles"): settings.staff.tiles or (),
        ("scene_channel", "scenes"): settings.scene_channel.scenes,
    }
    for index, button in enumerate(settings.buttons):
        if button:
            lists["buttons", index, "scenes"] = button.scenes
            if button.action == "play" and button.play and not button.play.lower().endswith(SEQUENCE_ENDINGS):
                yield ("buttons", index, "play"), button.play
    yield from (((*path, place), name) for path, names in lists.items() for place, name in enumerate(names))


def _check_action(button: ButtonSettings, settings: Settings, path: KeyPath, problems: Problems) -> None:
    if any(each.path == (*path, "action") for each in problems):  # it is not known which was meant
        return
    scenes, keys = {folded(each.name): each.name for each in settings.scenes if each}, _KEYS_OF[button.action]
    for key in ("play", "scenes", "lifts_blackout"):
        if getattr(button, key) and key not in keys:
            cause = f"The action {button.action} has no use for this."
            problems.add((*path, key), cause, "Remove it, or change the action.")
    if "play" in keys and not button.play:
        problems.add((*path, "play"), "The button names nothing to play.", "Name a scene, or choose another action.")
    elif button.action == "hold" and button.play and folded(button.play) not in scenes:
        remedy = did_you_mean(button.play, scenes.values()) or "Only a scene can be held."
        problems.add((*path, "play"), f"No scene is called {quoted(button.play)}.", remedy)
    elif button.action == "step" and not (button.scenes or scenes):
        problems.add((*path, "scenes"), "There are no scenes to step through.", "Add some, or list playlists here.")
