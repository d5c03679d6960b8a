"""`pixelnode sequence`."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from node.base.errors import Refused
from node.base.ranges import merged
from node.base.wording import counted, minutes, printable, span
from node.sources.shows.sequence_file import SequenceFile

_MOST_RANGES = 16  # in the text; JSON has them all


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an .fseq or .eseq file")
    parser.add_argument("--json", action="store_true", help="print its description, and any error, as JSON")


def run(arguments: argparse.Namespace) -> int:
    described: dict[str, Any] = {}
    try:
        with SequenceFile(arguments.file, str(arguments.file)) as sequence:
            described = _described(sequence)
            if not arguments.json:
                print(*map(printable, _lines(described)), sep="\n", flush=True)
            sequence.check()
    except Refused as refused:
        if arguments.json:
            errors = [{"cause": refused.message, "remedy": refused.remedy}]
            print(json.dumps(described | {"ok": False, "errors": errors}, indent=2))
        raise
    print(json.dumps(described | {"ok": True}, indent=2) if arguments.json else "All of it can be played.")
    return 0


def _described(sequence: SequenceFile) -> dict[str, Any]:
    header = sequence.header
    held = merged(header.ranges)
    return {
        "version": header.version,
        "compression": header.compression,
        "blocks": 0 if header.compression == "none" else len(header.blocks),
        "bytes": sequence.size,
        "channels": sum(map(len, held)),
        "sparse": header.is_sparse,
        "ranges": [(each.start + 1, each.stop) for each in held],
        "frames": header.frames,
        "step_ms": header.step_ms,
        "seconds": header.frames * header.step_ms / 1000,
        "media": header.media,
        "producer": header.producer,
        "id": str(header.id) if header.id else None,  # too long for a JavaScript number
        "has_commands": header.has_commands,
    }


def _lines(file: dict[str, Any]) -> Iterator[str]:
    kind = "ESEQ" if file["version"] == "ESEQ" else f"FSEQ {file['version']}"
    packing = f"{file['compression']} in {counted(file['blocks'], 'block')}" if file["blocks"] else "not compressed"
    yield f"Format    {kind}, {'sparse, ' * file['sparse']}{packing}, {file['bytes']:,} bytes"
    ranges = ", ".join(span(*each) for each in file["ranges"][:_MOST_RANGES])
    yield f"Channels  {file['channels']:,}: {ranges}{' and more' * (len(file['ranges']) > _MOST_RANGES)}"
    yield f"Length    {minutes(file['seconds'])}, {counted(file['frames'], 'frame')} of {file['step_ms']} ms"
    if file["media"]:
        yield f"Audio     {file['media']}"
    if file["producer"]:
        yield f"Made by   {file['producer']}"
    if file["has_commands"]:
        yield "It has FPP's commands or effects in it, which pixelnode does not run."
