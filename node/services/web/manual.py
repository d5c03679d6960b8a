"""The manual as web pages, since a venue has no internet. A page's address is its path in docs/, so its links work."""

import asyncio
import re
from html import escape
from pathlib import Path
from string import Template

from node.services.web.assets import Asset

_FOLDER = Path(__file__).with_name("docs")  # in a checkout, a link to docs/
_FRAME = Path(__file__).with_name("manual.html")
_PICTURES = {".png": "image/png", ".svg": "image/svg+xml"}


class Manual:
    """Nothing is read until someone asks, and only listed files are opened."""

    def __init__(self) -> None:
        self._files: dict[str, Path] = {}
        self._assets: dict[str, Asset] = {}
        self._making = asyncio.Lock()  # one page at a time, so that readers cannot crowd out the frames

    async def asset(self, path: str) -> Asset | None:
        async with self._making:
            self._files = self._files or await asyncio.to_thread(_listed)
            if path in self._files and path not in self._assets:
                self._assets[path] = await asyncio.to_thread(_made, self._files[path])
            return self._assets.get(path)


def _listed() -> dict[str, Path]:
    files = {f"/{each.relative_to(_FOLDER)}": each for each in _FOLDER.rglob("*") if each.suffix in (".md", *_PICTURES)}
    return files | {"/": _FOLDER / "README.md"}


def _made(file: Path) -> Asset:
    if file.suffix in _PICTURES:
        return Asset(file.read_bytes(), _PICTURES[file.suffix])
    return Asset(page(file.read_text("utf-8")).encode(), "text/html")


def page(markdown: str) -> str:
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark").enable("table")
    tokens = parser.parse(markdown)
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            token.attrSet("id", _anchor(tokens[index + 1].content))
        elif token.type == "table_open":
            token.attrSet("tabindex", "0")  # it may scroll sideways, by keyboard too
    body = parser.renderer.render(tokens, parser.options, {}).replace("<pre>", '<pre tabindex="0">')
    title = markdown.partition("\n")[0].removeprefix("# ").replace("`", "")
    return Template(_FRAME.read_text("utf-8")).substitute(title=escape(title), body=body)


def _anchor(heading: str) -> str:
    """As the sites that show a repository's Markdown make it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
