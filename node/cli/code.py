"""`pixelnode code`."""

import argparse
import os
import sys
from pathlib import Path

from node.app.state import (
    CODE_VARIABLE,
    SERVICE_FOLDER,
    STATE_FILE,
    code_in,
    default_folder,
    read_state,
    replace_code,
    shared_code,
)
from node.base.errors import UserError
from node.base.wording import printable

# The second is that of docker/compose.yaml, as its host sees it.
_INSTALLED = (SERVICE_FOLDER, Path("/var/lib/docker/volumes/docker_data/_data"))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--new", action="store_true", help="replace the code; a running node takes the new one at once")
    about = "the node's state folder (default: your own, or that of the systemd or Docker set-up)"
    parser.add_argument("--state", type=Path, metavar="FOLDER", help=about)


def run(arguments: argparse.Namespace) -> int:
    path = (arguments.state or _find_folder()) / STATE_FILE
    try:
        stored = read_state(path)
        if stored.get("code_is_shared"):
            print(_shared(arguments.new))
        elif arguments.new:
            print(replace_code(path))
            print("The old code no longer works. Browsers that remember it will ask for this one.", file=sys.stderr)
        elif code := code_in(stored):
            print(printable(code))
        else:
            raise ValueError
    except (FileNotFoundError, NotADirectoryError):
        raise UserError(f"There is no {path}. Start the node once, or name its state folder with --state.") from None
    except PermissionError:
        raise UserError(f"You may not {'change' if arguments.new else 'read'} {path}. Run this with sudo.") from None
    except OSError as error:
        raise UserError(f"Cannot use {path}: {error.strerror}. The code has not changed.") from None
    except ValueError:
        raise UserError(f"{path} is damaged. Restart the node, which then makes a new code.") from None
    return 0


def _find_folder() -> Path:
    if os.environ.get("STATE_DIRECTORY"):  # as in the container
        return default_folder()
    found = [each for each in dict.fromkeys((default_folder(), *_INSTALLED)) if _may_hold_state(each)]
    if found[1:]:
        choices = " or ".join(f"--state {each}" for each in found)
        raise UserError(f"More than one node has run on this machine. Say which, with {choices}.")
    return found[0] if found else default_folder()


def _may_hold_state(folder: Path) -> bool:
    return os.path.lexists(folder / STATE_FILE) or (os.path.lexists(folder) and not os.access(folder, os.X_OK))


def _shared(wants_new: bool) -> str:
    if (code := shared_code()) and not wants_new:
        return printable(code)
    where = "It is set in /etc/default/pixelnode under systemd, and in docker/.env under Docker."
    raise UserError(f"This node takes its code from {CODE_VARIABLE}. {where} To change it, edit that and restart.")
