"""Text in fields of a fixed size."""


def cut(text: str, most_bytes: int) -> bytes:
    """Ending on a whole character."""
    return text.encode(errors="replace")[:most_bytes].decode(errors="ignore").encode()
