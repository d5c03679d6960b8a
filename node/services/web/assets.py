"""The web UI's files. They are read once, so nothing that a request says ever reaches the file system."""

import zlib
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

_FOLDER = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Asset:
    content: bytes
    media_type: str

    def response(self, request: web.Request) -> web.Response:
        headers = {"ETag": f'"{zlib.crc32(self.content):08x}"'}
        if request.headers.get("If-None-Match") == headers["ETag"]:
            return web.Response(status=304, headers=headers)
        return web.Response(body=self.content, content_type=self.media_type, headers=headers)


def read_assets() -> dict[str, Asset]:
    """By the path of their URL."""
    assets = {
        f"/static/{each.relative_to(_FOLDER)}": Asset(each.read_bytes(), _TYPES[each.suffix])
        for each in _FOLDER.rglob("*")
        if each.suffix in _TYPES
    }
    return (
        assets
        | {"/": assets["/static/index.html"]}
        | dict.fromkeys(("/staff", "/staff/"), assets["/static/staff.html"])
    )
