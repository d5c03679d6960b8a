"""The `pixelnode` command. Each subcommand is a module with `configure` and `run`, imported only when chosen."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword

from node.base.errors import UserError
from node.base.product import VERSION

COMMANDS = {
    "run": "run the node",
    "status": "ask a running node what it is doing, and what is wrong",
    "code": "show the access code of this machine's node, or make a new one",
    "fleet": "list all nodes on the network; identify one; back them up, and restore one",
    "check": "check a settings file and print its plan",
    "doctor": "examine this machine: devices, permissions, clocks, ports and multicast",
    "setup": "prepare this board, or an SD card, for pixels: SPI, a steady clock and groups",
    "flash": "put the bridge firmware on a Raspberry Pi Pico",
    "chips": "list the chips",
    "sequence": "describe an FSEQ file, and check that all of it can be played",
    "import": "turn a lighting program's show into settings",
    "export": "write a file that sets up a lighting program for this node",
    "test": "show test patterns on a settings file's outputs",
    "send": "send a test pattern to a node",
    "replay": "play a packet capture to a node",
    "discover": "list the Art-Net and DDP nodes on the network",
    "linktest": "measure the USB link to a pixelnode bridge",
    "analyse": "judge a logic analyser's capture of a data line",
}


def parser_for(chosen: str) -> argparse.ArgumentParser:
    """It lists all commands, and knows the arguments of the chosen one."""
    parser = argparse.ArgumentParser(prog="pixelnode", description="Art-Net, sACN and DDP in, LED pixels out.")
    parser.add_argument("--version", action="version", version=f"pixelnode {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break with the next flag.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"node.cli.{name}{'_' * iskeyword(name)}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    arguments = parser_for(words[0] if words else "").parse_args(words or ["--help"])
    try:
        exit_status: int = arguments.run(arguments)
        if sys.stdout:
            sys.stdout.flush()
    except UserError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or what is left to print would fail again at the exit
        if isinstance(error, BrokenPipeError):  # as in `pixelnode chips | head`
            return 141
        print(f"pixelnode {words[0]} could not go on: {error}. Mend that, and try again.", file=sys.stderr)
        return 1
    return exit_status
