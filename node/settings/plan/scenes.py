"""The checks of scenes, and a scene compiled for a plan's strings."""

from collections.abc import Iterable, Iterator, Sequence

from node.base.ranges import gaps, merged
from node.settings.colours import Levels, levels_of
from node.settings.plan.show import SEQUENCE_ENDINGS
from node.settings.plan.whole import Plan
from node.settings.problems import KeyPath, Problems, did_you_mean, quoted
from node.settings.scene_model import Look, SceneSettings, unpacked
from node.settings.show_model import ShowSettings, folded
from outputs._native import Renderer

_MOST_LISTED = 12
_MOST_COMPARED = 2000  # names, for a guess: each takes some microseconds


def check_scenes(plan: Plan, problems: Problems) -> None:
    settings = plan.settings
    taken = {folded(each.name): f"Playlist {at}" for at, each in enumerate(settings.playlists, 1) if each}
    for index, scene in enumerate(settings.scenes):
        if scene:
            path, own = ("scenes", index), f"Scene {index + 1}"
            if (first := taken.setdefault(folded(scene.name), own)) != own:
                problems.add((*path, "name"), f"{first} has this name too.", "Give each its own name.")
            _check(scene, plan, path, problems)
    names = {folded(each.name) for each in settings.scenes if each}
    for index, playlist in enumerate(settings.playlists):
        for key in ("lead_in", "items", "lead_out") if playlist else ():
            for place, item in enumerate(getattr(playlist, key)):
                if item and not item.seconds and folded(item.play or "") in names:
                    remedy = f"Give it a length, as in {{ play = {quoted(item.play)}, seconds = 60 }}."
                    problems.add(("playlists", index, key, place), f"{item.play} is a scene, which has no end.", remedy)


def check_scene(scene: SceneSettings, plan: Plan) -> Problems:
    """For one that need not be in the settings. Each problem's path begins at the scene's own keys."""
    _check(scene, plan, (), problems := Problems())
    return problems


def _check(scene: SceneSettings, plan: Plan, path: KeyPath, problems: Problems) -> None:
    if scene.name.lower().endswith(SEQUENCE_ENDINGS):
        problems.add((*path, "name"), "This is the name of a sequence.", "Leave out its ending.")
    if scene.has_own_look:
        _check_look(scene, plan, path, problems)
    else:
        for key in _changed(scene, Look.model_fields):
            remedy = "Set it on each of its looks, or give the scene an effect."
            problems.add((*path, key), "The scene has no look of its own for this to change.", remedy)
    for index, look in enumerate(scene.looks):
        if look:
            _check_look(look, plan, (*path, "looks", index), problems)


def _changed(look: Look, keys: Iterable[str]) -> list[str]:
    return [key for key in keys if getattr(look, key) != Look.model_fields[key].default]


def _check_look(look: Look, plan: Plan, path: KeyPath, problems: Problems) -> None:
    if look.colours and look.palette:
        problems.add((*path, "palette"), "The look has colours too.", "Remove one of them.")
    for key in _changed(look, ("effect", "colours", "palette")) if look.levels else ():
        problems.add((*path, key), "The look has captured levels too.", "Remove one of them.")
    if len(plan.outputs) < len(plan.settings.outputs):  # the strings of an output with a mistake are not known
        return
    if look.is_dmx and not look.strings:
        problems.add((*path, "strings"), "DMX levels must name their output.", "Add its name.")
    names = plan.string_names
    for index, name in enumerate(look.strings):
        if (found := names.find(name)) and all(names.strings[each].is_raw != look.is_dmx for each in found):
            kind = "pixels, which take no DMX levels" if look.is_dmx else "DMX slots, which take only captured levels"
            remedy = "Take it out of this look, or set it from a console and capture the scene."
            problems.add((*path, "strings", index), f"{quoted(name)} has {kind}.", remedy)
        if not names.find(name) and not problems.is_full:
            guess = did_you_mean(name, (names.full if "/" in name else names.plain)[:_MOST_COMPARED])
            listed = ", ".join(names.plain[:_MOST_LISTED]) + " and more" * (len(names.plain) > _MOST_LISTED)
            remedy = f"{guess or ''} Choose from {listed}, or take it out of this scene.".strip()
            problems.add((*path, "strings", index), f"No string or output is called {quoted(name)}.", remedy)


def renderer_of(scene: SceneSettings, plan: Plan) -> Renderer:
    """A name that the plan has no string for is passed over."""
    looks, strings = scene.all_looks, plan.string_names.strings
    chosen = _chosen(looks, plan)
    drawn = {index: row for row, index in enumerate(set(chosen) - {None})}
    contents, mirrored = list[tuple[int | tuple[bytes, str], float] | None](), set[object]()
    for string, index in zip(strings, chosen, strict=True):
        if string.is_raw:
            continue
        if index is None or string.place in mirrored:
            contents.append(None)
        else:
            mirrored.add(string.place)
            contents.append(content_of(looks[index], drawn[index], string.place.count // string.pixel_channels))
    rows = [look_row(looks[index], plan.settings.shows) for index in drawn if index is not None]
    return Renderer(plan.canvas, rows, contents)


def dmx_levels(scene: SceneSettings, plan: Plan) -> Iterator[tuple[range, bytes]]:
    """Its captured levels for the DMX outputs, each with its positions."""
    looks = scene.all_looks
    for string, index in zip(plan.string_names.strings, _chosen(looks, plan), strict=True):
        if string.is_raw and index is not None:
            levels = unpacked(looks[index].levels or "", string.place.count).ljust(string.place.count, b"\0")
            for positions in plan.space.positions(string.place):
                yield positions, levels[: len(positions)]
                levels = levels[len(positions) :]


def uncovered(scene: SceneSettings, plan: Plan, darkens_other_strings: bool = False) -> list[range]:
    """The positions of the channel space that none of its looks is on. It never darkens a DMX output."""
    covered = (
        each
        for string, look in zip(plan.string_names.strings, _chosen(scene.all_looks, plan), strict=True)
        if look is not None or (darkens_other_strings and not string.is_raw)
        for each in plan.space.positions(string.place)
    )
    return list(gaps([range(plan.space.size)], merged(covered)))


def look_row(look: Look, shows: ShowSettings) -> tuple[str, list[list[Levels]], float, float, str | None]:
    whites = (), (shows.white_k,), (shows.warm_white_k, shows.cold_white_k)
    colours = [[levels_of(each, *whites_k) for each in look.shown_colours] for whites_k in whites]
    return look.effect, colours, look.speed, look.size, look.direction


def content_of(look: Look, row: int, pixels: int) -> tuple[int | tuple[bytes, str], float]:
    """Captured levels are inflated only as far as the string can show them."""
    return (unpacked(look.levels, 10 * pixels), look.input) if look.levels else row, look.level / 100


def _chosen(looks: Sequence[Look], plan: Plan) -> list[int | None]:
    """For each string, the last look that covers it. Only DMX levels cover a DMX output, and they cover no other."""
    names = plan.string_names
    over_all = max((index for index, look in enumerate(looks) if not look.strings and not look.is_dmx), default=None)
    chosen = [None if string.is_raw else over_all for string in names.strings]
    last = {
        name: index
        for index, look in enumerate(looks)
        if look.is_dmx or index >= (over_all or 0)
        for name in look.strings
    }
    for name, index in sorted(last.items(), key=lambda each: each[1]):
        for number in names.find(name):
            if names.strings[number].is_raw == looks[index].is_dmx:
                chosen[number] = index
    return chosen
