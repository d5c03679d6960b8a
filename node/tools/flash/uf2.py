"""Finds and checks a UF2 file. A Pico ignores one that is cut or for another chip, and says nothing."""

import struct
from pathlib import Path

from node.base.errors import UserError

BUNDLED = (
    Path(__file__).parents[3] / "dist/pixelnode-bridge.uf2",  # a checkout's own build suits its code best
    Path("/usr/share/pixelnode/pixelnode-bridge.uf2"),
)
MAX_BYTES = 32 << 20  # fills the largest flash chip that an RP2040 takes
_BLOCK = struct.Struct("<8I476xI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_HAS_FAMILY, _RP2040 = 0x2000, 0xE48BFF56


def bundled() -> Path:
    if found := next(filter(Path.is_file, BUNDLED), None):
        return found
    raise UserError(
        f"This installation has no firmware: the Debian package keeps it in {BUNDLED[-1]}. "
        "Name a release's file, as in pixelnode flash pixelnode-bridge.uf2; or run make firmware in a checkout."
    )


def read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Name a .uf2 file, or none for our own.") from None
    if flaw := flaw_of(content):
        raise UserError(f"{path} {flaw}. Nothing was flashed. Use a whole .uf2 file that was built for the RP2040.")
    return content


def flaw_of(content: bytes) -> str | None:
    if not content.startswith(b"UF2\n"):
        return "is no UF2 file"
    if len(content) > MAX_BYTES:
        return f"is larger than {MAX_BYTES >> 20} MiB"
    if len(content) % _BLOCK.size:
        return "is cut short"
    numbers, totals = set(), set()
    for first, second, flags, _, _, number, total, family, last in _BLOCK.iter_unpack(content):
        if (first, second, last) != _MAGIC or number >= total:
            return "is damaged"
        if flags & _HAS_FAMILY and family == _RP2040:  # a file may hold firmware for several chips
            numbers.add(number)
            totals.add(total)
    if not numbers:
        return "is for another chip, such as the Pico 2's"
    return None if totals == {len(numbers)} else "is cut short"


def payload(content: bytes) -> bytes:
    """What goes into flash: an RP2040's blocks carry 256 bytes each."""
    return b"".join(content[at + 32 : at + 288] for at in range(0, len(content), _BLOCK.size))
