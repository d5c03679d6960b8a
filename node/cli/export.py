"""`pixelnode export`. Each target is a module with `configure` and `run`, like a command."""

import argparse
from importlib import import_module

# The target's name, its module and its summary.
_TARGETS = [
    ("xlights", "node.cli.export_xlights", "write the controller definition that lets xLights upload"),
    ("qlcplus", "node.cli.export_qlcplus", "write a QLC+ workspace that is patched to the node"),
]


def configure(parser: argparse.ArgumentParser) -> None:
    targets = parser.add_subparsers(title="targets", metavar="TARGET", required=True)
    for name, module_name, summary in _TARGETS:
        target = targets.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module = import_module(module_name)
        module.configure(target)
        target.set_defaults(export=module.run)


def run(arguments: argparse.Namespace) -> int:
    exit_status: int = arguments.export(arguments)
    return exit_status
