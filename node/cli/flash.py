"""`pixelnode flash`."""

import argparse
from pathlib import Path

from node.tools.flash import pico, uf2
from outputs.drivers.serial.bridge_firmware import PRODUCT


def configure(parser: argparse.ArgumentParser) -> None:
    about = "a .uf2 file (default: the bridge firmware that came with pixelnode)"
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help=about)
    parser.add_argument("--device", metavar="DRIVE", help="which Pico, if there are several; such as /dev/sda1")


def run(arguments: argparse.Namespace) -> int:
    path = arguments.file or uf2.bundled()
    firmware = uf2.read(path)
    found = pico.find(arguments.device)
    print(f"Writing {path} to the Pico at {found.partition}.", flush=True)
    pico.write(found, firmware)
    port = pico.restarted(found, as_bridge=PRODUCT.encode() in uf2.payload(firmware))
    print(f"Done. The Pico is now a {PRODUCT}, at {port}." if port else "Done. The Pico has restarted.")
    return 0
