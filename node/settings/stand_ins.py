"""Short stand-ins for captured levels while the settings' text is edited, as tomlkit reads a character at a time."""

import re
from typing import Any

_MARK = "\ue001"  # a private-use character, which no one types
_LEVELS = "[A-Za-z0-9+/=]{64,}+"


class StandIns:
    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def into_text(self, text: str) -> str:
        return re.sub(f"""(?<=levels = ["']){_LEVELS}(?=["'])""", lambda found: self._for(found[0]), text)

    def into_document(self, value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {each: self.into_document(item, each) for each, item in value.items()}
        if isinstance(value, list):
            return [self.into_document(item) for item in value]
        is_levels = key == "levels" and isinstance(value, str) and re.fullmatch(_LEVELS, value)
        return self._for(value) if is_levels else value

    def taken_out(self, text: str) -> str:
        """In single quotes, which tomllib reads in one step."""
        levels = {f"{_MARK}{number}": f"'{each}'" for each, number in self._numbers.items()}
        return re.sub(f"""["']({_MARK}[0-9]+)["']""", lambda found: levels.get(found[1], found[0]), text)

    def _for(self, levels: str) -> str:
        return f"{_MARK}{self._numbers.setdefault(levels, len(self._numbers))}"
