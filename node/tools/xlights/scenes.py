"""Keeps scenes working while xLights renames, moves and removes the strings that they name."""

from collections.abc import Iterator

from node.settings.document import Document
from node.settings.plan import Plan
from node.settings.problems import quoted
from node.settings.scene_model import Look
from node.settings.show_model import folded

_MOST_NAMED = 5


def keep_scenes(document: Document, before: Plan) -> list[str]:
    """Edits the scenes of `document`, whose outputs were those of `before`. Returns a line for each that changed."""
    successors, notes = _Successors(document, before), list[str]()
    for scene in document.get("scenes", ()):
        changed: dict[str, list[str]] = {}
        emptied = [look for look in (scene, *scene.get("looks", ())) if not _follow(look, successors, changed)]
        fates = [
            f"{quoted(old)} is now {' and '.join(map(quoted, new))}" if new else f"{quoted(old)} is gone"
            for old, new in changed.items()
        ]
        if fates:
            more = f", and {len(fates) - _MOST_NAMED} more have changed" if fates[_MOST_NAMED:] else ""
            dark = " It has no string left, so its level is now 0. Edit it." if _drop(emptied, scene) else ""
            notes.append(f"In scene {quoted(scene['name'])}, {', '.join(fates[:_MOST_NAMED])}{more}.{dark}")
    return notes


def _follow(look: Document, successors: "_Successors", changed: dict[str, list[str]]) -> bool:
    """Whether it is still on any string."""
    written = look.get("strings", [])
    names = list(map(str, written if isinstance(written, list) else [written]))
    lost = {name: successors.of(name) for name in names if not successors.knows(name)}
    if lost:
        changed |= lost
        look["strings"] = list(dict.fromkeys(each for name in names for each in lost.get(name, [name])))
    return not lost or bool(look["strings"])


def _drop(emptied: list[Document], scene: Document) -> bool:
    """A look that names no string would be on all of them. Returns whether the scene has none left."""
    if not emptied:
        return False
    looks = [each for each in scene.pop("looks", ()) if each not in emptied]
    has_own = any(key in scene for key in ("effect", "colours", "palette", "levels"))
    if looks:
        scene["looks"] = looks
        for key in Look.model_fields if emptied[0] is scene else ():
            scene.pop(key, None)
    elif emptied[0] is scene or not has_own:  # it stays, as a playlist or a button may name it
        scene |= emptied[0] | {"level": 0}
        del scene["strings"]
        return True
    return False


class _Successors:
    def __init__(self, document: Document, before: Plan) -> None:
        self._before = before
        self._outputs = [(str(each["name"]), each.get("strings") or [each]) for each in document["outputs"]]
        self._old = [(output.path[1], place) for output in before.outputs for place in range(len(output.strings))]
        self._known = set(map(folded, self._names()))
        self._strings = {folded(str(each["name"])) for _, strings in self._outputs for each in strings}

    def knows(self, name: str) -> bool:
        return folded(name) in self._known

    def of(self, name: str) -> list[str]:
        """For each string that it meant: the one of its name on another port, or else a new one in its place."""
        names, found = self._before.string_names, list[str]()
        for number in names.find(name):
            index, place = self._old[number]
            output, strings = self._outputs[int(index)]
            if folded(own := names.strings[number].settings.name) in self._strings:
                found.append(own)
            elif place < len(strings) and not names.find(new := str(strings[place]["name"])):
                found.append(new if "/" not in name else f"{output}/{new}")
        return found

    def _names(self) -> Iterator[str]:
        for output, strings in self._outputs:
            yield output
            for place, each in enumerate(strings, 1):
                yield from (str(each["name"]), f"{output}/{each['name']}", f"{output}/#{place}")
                yield str(each.get("prop", ""))
