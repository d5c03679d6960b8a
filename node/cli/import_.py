"""`pixelnode import xlights`."""

import argparse
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from node.base.errors import UserError
from node.base.files import file_stems
from node.base.wording import printable
from node.cli.saving import lines_of
from node.cli.text import table
from node.settings import file, store
from node.settings.consequences import consequences
from node.settings.document import Document, restored
from node.settings.encoding import UTF_8
from node.settings.plan import compile_text
from node.settings.problems import BadSettings, quoted
from node.tools.xlights.folder.layout import Layout, read_layout
from node.tools.xlights.folder.networks import Controller
from node.tools.xlights.folder.ports import LeftOut
from node.tools.xlights.folder.settings import Base, Imported, settings_for


def configure(parser: argparse.ArgumentParser) -> None:
    summary = "write a settings file for each controller of an xLights show"
    programs = parser.add_subparsers(title="programs", metavar="PROGRAM", required=True)
    add = programs.add_parser("xlights", help=summary, description=summary, allow_abbrev=False).add_argument
    add("folder", type=Path, metavar="SHOW_FOLDER", help="the folder with xlights_networks.xml")
    add("--controller", metavar="NAME", help="only this controller")
    add("--onto", type=Path, metavar="FILE", help="start from this node's settings, and keep its hardware and comments")
    add("--to", type=Path, default=Path(), metavar="PATH", help="a folder, or one .toml file (default: this folder)")
    add("--force", action="store_true", help="replace files that exist, keeping each as FILE.previous")


def run(arguments: argparse.Namespace) -> int:
    layout = read_layout(arguments.folder)
    controllers = _chosen(layout, arguments.controller)
    paths = _paths(list(layout.wirings), arguments.to)
    if arguments.onto or _is_file_name(arguments.to):
        controllers = [_only(layout, controllers)]
    base, encoding = None, UTF_8
    if arguments.onto:
        saved = file.read_with_warning(arguments.onto)
        base, encoding = Base(saved.text, compile_text(saved.text, str(arguments.onto))), saved.encoding
    results = {each: _import(layout, each, base) for each in controllers}
    for controller, result in results.items():
        if result.text and (old := base or _replaced(paths[controller])):
            _compare(result, old)
    texts = {paths[each]: result.text for each, result in results.items() if result.text}
    _write(texts, encoding, arguments.force)
    for controller, result in results.items():
        _report(controller, result, paths[controller])
    homeless = [each for each in layout.homeless if each.is_fault or not arguments.controller]
    _report_left_out(homeless, "of no known controller")
    if arguments.onto and texts and not any(path.samefile(arguments.onto) for path in texts):
        print(f"{arguments.onto} is as it was. To change it, add: --to {arguments.onto} --force")
    if not texts:
        raise UserError("Nothing was written, as no model is placed. Put models on ports in xLights, and save.")
    left_out = [*homeless, *(each for result in results.values() for each in result.left_out)]
    if any(each.is_fault for each in left_out):
        raise UserError("The settings lack what is not placed. Put that right in xLights, save, and import again.")
    return 0


def _chosen(layout: Layout, name: str | None) -> list[Controller]:
    if name is None:
        return list(layout.wirings)
    found = [each for each in layout.wirings if each.name == name]
    found = found or [each for each in layout.wirings if each.name.casefold() == name.strip().casefold()]
    if not found:
        raise UserError(f"The show has no controller {quoted(name)}. Choose from {_names(layout.wirings)}.")
    return found


def _only(layout: Layout, controllers: Sequence[Controller]) -> Controller:
    used = [each for each in controllers if each.protocol and layout.wirings[each].chains] or controllers
    if len(used) > 1:
        raise UserError(f"One settings file is for one controller. Choose with --controller from {_names(used)}.")
    return used[0]


def _names(controllers: Iterable[Controller]) -> str:
    return printable(", ".join(quoted(each.name) for each in controllers))


def _import(layout: Layout, controller: Controller, base: Base | None) -> Imported:
    try:
        return settings_for(controller, layout.wirings[controller], base)
    except BadSettings as bad:
        reasons = [LeftOut(controller.name, f"Its settings would not work: {each}") for each in bad.problems]
        return Imported([*layout.wirings[controller].left_out, *reasons])


def _replaced(path: Path) -> Base | None:
    """The settings that are in the way, if they are any."""
    with suppress(UserError):
        text = file.read(path).text
        return Base(text, compile_text(text))
    return None


def _compare(result: Imported, old: Base) -> None:
    """As a restore does, it keeps how the node is reached. This machine's devices may not be the node's."""
    result.text = restored(old.text, result.text)
    found = consequences(old.plan, compile_text(result.text), result.text)
    warnings = [each for each in found.warnings if each.code not in ("device_absent", "patch_overlap")]
    result.changes = list(lines_of(found.model_copy(update={"warnings": warnings})))


def _is_file_name(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _paths(controllers: Sequence[Controller], to: Path) -> dict[Controller, Path]:
    """They do not depend on which one is chosen."""
    stems = file_stems((each.name for each in controllers), "controller")
    return {
        each: to if _is_file_name(to) else to / f"{stem}.toml" for each, stem in zip(controllers, stems, strict=True)
    }


def _write(texts: dict[Path, str], encoding: str, force: bool) -> None:
    try:
        if not force and (there := [str(path) for path in texts if path.exists() or path.is_symlink()]):
            remedy = "Name another place with --to, or add --force; --onto FILE keeps a file's hardware settings."
            raise UserError(f"Nothing was written, as it would replace {', '.join(there)}. {remedy}")
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            store.save(path, text, None, encoding)
    except OSError as error:
        raise UserError(f"Cannot write {error.filename}: {error.strerror}. Name a folder of yours with --to.") from None


def _report(controller: Controller, result: Imported, path: Path) -> None:
    name = printable(quoted(controller.name))
    if not controller.protocol:
        kind = printable(quoted(controller.kind or controller.element.text("Type")))
        print(f"Controller {name}: skipped, as it is sent no DDP, E1.31 or Art-Net, but {kind}.\n")
    elif not result.text:
        print(f"Controller {name}: no file, as no model is placed on its ports.\n")
    else:
        print(f"Controller {name}: wrote {path}, for {result.input}.")
        rows: list[tuple[object, ...]] = [
            (port, output["name"], string["name"], string["pixels"], _start(string))
            for port, output in result.outputs.items()
            for string in output["strings"]
        ]
        rows += (
            (f"serial {port}", output["name"], f"{output['slots']} slots", "", _start(output))
            for port, output in result.dmx_outputs.items()
        )
        print(textwrap.indent(table(("port", "output", "string", "pixels", "start channel"), rows), "  "), end="\n\n")
    if result.changes:
        print("Compared with the settings before:", *(f"  - {each}" for each in result.changes), "", sep="\n")
    if result.text and result.to_do:
        print(f"Still to do in {path}:", *(f"  - {printable(each)}" for each in result.to_do), "", sep="\n")
    _report_left_out(result.left_out, f"of {name}")


def _start(string: Document) -> object:
    if "start_channel" in string:
        return string["start_channel"]
    return f"{string.get('address', 1)} of universe {string.get('sacn_universe', string.get('artnet_universe'))}"


def _report_left_out(left_out: Sequence[LeftOut], whose: str) -> None:
    for is_fault, title, stream in ((False, "Skipped", sys.stdout), (True, "Not placed", sys.stderr)):
        lines = dict.fromkeys(f"  {quoted(each.name)}: {each.reason}" for each in left_out if each.is_fault == is_fault)
        if lines:
            sys.stdout.flush()  # so that the two streams keep their order in one log
            print(f"{title}, {whose}:", *map(printable, lines), "", sep="\n", file=stream)
