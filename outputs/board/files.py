"""The board's own files: /sys, /proc, /dev and /boot."""

from pathlib import Path

ROOT = Path("/")


def path(name: str) -> Path:
    return ROOT / name.lstrip("/")


def read(name: str) -> bytes | None:
    try:
        return path(name).read_bytes()
    except OSError:
        return None


def text(name: str) -> str:
    return (read(name) or b"").decode("utf-8-sig", errors="replace")
