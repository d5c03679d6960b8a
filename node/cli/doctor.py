"""`pixelnode doctor`."""

import argparse
import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from node.app.state import KEPT_FILE, SERVICE_FOLDER, default_folder
from node.base.errors import UserError
from node.base.wording import counted, printable
from node.cli.text import table
from node.settings import file
from node.tools.doctor import examine
from node.tools.doctor.visit import Visit

_LABELS = {"ok": "ok", "note": "note", "problem": "PROBLEM"}


def configure(parser: argparse.ArgumentParser) -> None:
    about = "a settings file (default: the one that the node uses, else every device and the standard ports)"
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help=about)
    parser.add_argument("--json", action="store_true", help="print the devices and the checks as JSON")


def run(arguments: argparse.Namespace) -> int:
    visit = Visit(arguments.file or _saved_file())
    verdicts = examine(visit)
    problems = sum(verdict.level == "problem" for _, verdict in verdicts)
    if arguments.json:
        checks = [{"check": name, "level": level, **asdict(finding)} for name, (level, finding) in verdicts]
        devices = [each._asdict() for each in visit.devices]
        print(json.dumps({"ok": not problems, "devices": devices, "checks": checks}, indent=2))
    else:
        print(table(("Driver", "Device", "What it is"), visit.devices) if visit.devices else "No devices were found.")
        print()
        for _, (level, finding) in verdicts:
            print(f"{_LABELS[level]:9}{printable(finding.message)}")
            if finding.remedy:
                print(f"{'':9}{printable(finding.remedy)}")
        if not problems:
            more = "" if visit.file else " To have your outputs examined too, name your settings file."
            print(f"\nNo problem was found.{more}")
        print(end="", flush=True)  # before the count, which goes to stderr
    if problems:
        raise UserError(f"{counted(problems, 'problem')} must be put right.")
    return 0


def _saved_file() -> Path | None:
    """The one that `run` takes, once it says more than the default; or else the package's."""
    for path in (default_folder() / KEPT_FILE, SERVICE_FOLDER / KEPT_FILE):
        with suppress(OSError):
            if path.read_bytes() != file.DEFAULT.encode():
                return path
    return None
