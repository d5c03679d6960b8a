"""`uf2.py ELF UF2`: packs the firmware as the file that a Pico's boot drive takes."""

import struct
import sys
from pathlib import Path

_FLASH = 0x10000000
_PAGE = 256
_LOADED = 1
_HAS_FAMILY, _RP2040 = 0x2000, 0xE48BFF56


def flash_image(elf: bytes) -> bytes:
    (table_at,), (entry_bytes, entries) = struct.unpack_from("<I", elf, 28), struct.unpack_from("<HH", elf, 42)
    image = bytearray()
    for entry in range(entries):
        kind, offset, _, address, size = struct.unpack_from("<5I", elf, table_at + entry * entry_bytes)
        if kind == _LOADED and size:
            start = address - _FLASH
            image = image.ljust(start + size, b"\0")
            image[start : start + size] = elf[offset : offset + size]
    return bytes(image)


def uf2(image: bytes) -> bytes:
    starts = range(0, len(image), _PAGE)
    return b"".join(
        struct.pack(
            "<8I476sI",
            *(0x0A324655, 0x9E5D5157, _HAS_FAMILY, _FLASH + start, _PAGE, block, len(starts), _RP2040),
            *(image[start : start + _PAGE], 0x0AB16F30),
        )
        for block, start in enumerate(starts)
    )


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    target.write_bytes(uf2(flash_image(source.read_bytes())))
