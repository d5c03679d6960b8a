"""From a file's bytes, however an editor saved them, to text."""

import math
import re
from dataclasses import dataclass

from charset_normalizer import from_bytes

from outputs.findings import Finding

UTF_8, WINDOWS_1252 = "UTF-8", "Windows-1252"


@dataclass(frozen=True)
class Decoded:
    text: str
    # What to write it back in. A guess stays, so that a wrong one alters no byte and its finding outlasts a restart.
    encoding: str = UTF_8

    def findings(self, file: object) -> list[Finding]:
        if self.encoding == UTF_8:
            return []
        message = f"{file} is not Unicode, so it was read as {self.encoding}. Letters such as ü may be wrong."
        return [Finding("not_unicode", message, "Check its names, and save it as UTF-8.")]


def decode(saved: bytes) -> Decoded:
    """With any line ending."""
    # Settings are no prose, so neither messy text nor a comment may count against a reading that is Unicode.
    readings = from_bytes(
        saved, cp_isolation=["utf_8", "utf_16", "cp1252"], threshold=math.inf, preemptive_behaviour=False
    )
    if not readings:
        raise UnicodeError("It is not text in UTF-8, UTF-16 or Windows-1252.")
    reading = min(readings, key=lambda each: not _is_unicode(each.could_be_from_charset))
    text = re.sub("\r+\n?", "\n", str(reading)).rstrip("\x1a\0")
    return Decoded(text, UTF_8 if _is_unicode(reading.could_be_from_charset) else WINDOWS_1252)


def _is_unicode(encodings: list[str]) -> bool:
    return encodings != ["cp1252"]
