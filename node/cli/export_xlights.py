"""`pixelnode export xlights`: the controller definition, without which xLights offers no upload."""

import argparse
from pathlib import Path

from node.base.errors import UserError
from node.base.files import write_whole
from node.base.wording import printable
from node.tools.xlights.definition import DEFINITION

_WHERE = """\
xLights reads it from the controllers folder of its own installation, beside the other .xcontroller files:
  Windows  C:\\Program Files\\xLights\\controllers
  macOS    xLights.app/Contents/Resources/controllers
  Linux    /usr/share/xLights/controllers (in an AppImage, unpack it first with --appimage-extract)
Once it is there, restart xLights. An update of xLights may remove it."""


def configure(parser: argparse.ArgumentParser) -> None:
    about = f"a folder or a file (default: {DEFINITION.name} in this folder)"
    parser.add_argument("--to", type=Path, default=Path(), metavar="PATH", help=about)


def run(arguments: argparse.Namespace) -> int:
    path, content = arguments.to, DEFINITION.read_bytes()
    try:
        if path.is_dir():
            path /= DEFINITION.name
        elif path.suffix.lower() != DEFINITION.suffix:
            raise UserError(f"There is no folder {path}. Name one, or a file that ends in {DEFINITION.suffix}.")
        if not path.exists():
            write_whole(path, content)
        elif path.stat().st_size != len(content) or path.read_bytes() != content:
            raise UserError(f"{path} exists, and differs. Remove it first, or name another place with --to.")
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}. Write it elsewhere, and copy it there.") from None
    print(f"The definition is in {printable(str(path))}.\n{_WHERE}")
    return 0
