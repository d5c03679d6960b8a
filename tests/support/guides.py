"""What the guides tell their reader to type."""

import re
from pathlib import Path

GUIDES = Path(__file__).parents[2] / "docs/guides"


def commands(name):
    text = re.sub(r"```.*?```", "", (GUIDES / f"{name}.md").read_text(), flags=re.DOTALL)
    return re.findall(r"^    (\S.*)", text, re.MULTILINE)


def settings(name):
    return "".join(re.findall(r"```toml\n(.*?)```", (GUIDES / f"{name}.md").read_text(), re.DOTALL))
