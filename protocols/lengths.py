"""A length field that disagrees with its datagram is the sender's slip, as UDP never cuts a datagram."""


def level_count(stated: int, present: int) -> int:
    """How many of the `present` bytes after a header are levels."""
    is_swapped = stated.to_bytes(2, "little") == present.to_bytes(2)
    lacks_high_byte = stated == present - 256 < 256
    # Else the rest is padding: some senders always send their whole buffer.
    is_slip = stated > present or (is_swapped and stated) or lacks_high_byte or (stated == 0 and present > 2)
    return present if is_slip else stated
