"""A sigrok session (.sr): a zip of `version`, `metadata` and the raw samples, whole or in numbered chunks."""

import configparser
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from node.base.errors import Refused
from node.tools.analyse.source import PIECE_BYTES, Source, damaged, needed_rate_hz, rate_hz
from node.tools.analyse.tally import Rules
from outputs._native import LogicReader

MOST_BYTES = 16 << 30
_MOST_METADATA_BYTES = 1 << 16
_EXPORT = "Export the capture as VCD or CSV."


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, RuntimeError, ValueError, OverflowError, zlib.error, configparser.Error):
        raise damaged("it does not unpack as a sigrok session") from None


def open_session(file: BinaryIO, given_hz: float | None) -> Source:
    with _unzipping():
        archive = ZipFile(file)
        device = _device(archive)
    unit = device.get("unitsize", "1")
    if not re.fullmatch("[1-8]", unit):
        raise Refused("too_large", "Its samples are not of 1 to 8 bytes.", "Capture 64 channels or fewer.")
    unit_bytes, rate = int(unit), needed_rate_hz(given_hz or rate_hz(device.get("samplerate", "")))
    # A channel that was switched off keeps its bit, and has no name.
    bits = [bit for bit in range(8 * unit_bytes) if f"probe{bit + 1}" in device]

    def reader(rules: Rules, watched: Sequence[int]) -> LogicReader:
        return LogicReader.samples(rules, unit_bytes, sum(1 << bits[each] for each in watched), 1e9 / rate)

    pieces = _pieces(archive, _chunks(archive, device.get("capturefile", "logic-1")), unit_bytes)
    return Source("sigrok", [device[f"probe{bit + 1}"] for bit in bits], rate, 0, reader, pieces)


def _device(archive: ZipFile) -> Mapping[str, str]:
    if not {"version", "metadata"} <= set(archive.namelist()):
        cause = "It is a zip, but no sigrok session."
        raise Refused("not_a_capture", cause, "Unpack it; if it is Logic's .sal or DSView's .dsl, export it as CSV.")
    # The library inflates the other methods with no bound on memory.
    if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in archive.infolist()):
        raise damaged("it is not packed as sigrok packs it")
    with archive.open("version") as version, archive.open("metadata") as metadata:
        number, text = version.read(8).strip(), metadata.read(_MOST_METADATA_BYTES)
    if number not in (b"1", b"2"):
        raise Refused("not_a_capture", "It is a sigrok session of neither version 1 nor 2.", _EXPORT)
    sections = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
    sections.read_string(text.decode(errors="replace"))
    return {key: value.replace("\\s", " ") for key, value in sections.items("device 1")}


def _chunks(archive: ZipFile, stem: str) -> list[str]:
    found = {name for name in archive.namelist() if name.rpartition("-")[0] == stem}
    names = [stem] if stem in archive.namelist() else [f"{stem}-{number + 1}" for number in range(len(found))]
    if missing := set(names) - found - {stem}:
        raise damaged(f"its part {min(missing)} is missing")
    if (size := sum(archive.getinfo(name).file_size for name in names)) > MOST_BYTES:
        cause = f"It unpacks to {size / 2**30:,.1f} GiB of samples, and the limit is {MOST_BYTES >> 30} GiB."
        raise Refused("too_large", cause, "Capture for a shorter time: a second is enough.")
    return names


def _pieces(archive: ZipFile, names: Sequence[str], unit_bytes: int) -> Iterator[bytes]:
    rest = b""
    with _unzipping():
        for name in names:
            with archive.open(name) as chunk:
                while read := chunk.read(PIECE_BYTES):
                    piece = rest + read
                    whole = len(piece) - len(piece) % unit_bytes
                    rest = piece[whole:]
                    yield piece[:whole]
    if rest:
        raise damaged("it ends inside a sample")
