"""The routes of the shows folder's files."""

import asyncio
import os
from typing import BinaryIO
from urllib.parse import quote

from aiohttp import web

from node.app.show_files import Deleted
from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web import bodies
from node.services.web.routes import Call, route
from node.sources.shows.file_names import AUDIO, SEQUENCE, Kind, name_of
from node.sources.shows.folder import Folder, opened
from node.sources.shows.library import Files

_FILE = "application/octet-stream"
MAX_DOWNLOADS = 4
_downloading = asyncio.Semaphore(MAX_DOWNLOADS)


class Checksum(Answer, frozen=True):
    sha256: str


@route("GET", "/api/v1/sequences", gives=Files)
async def list_files(call: Call) -> Files:
    """The sequences and audio files, the room for more, and which channels of a show this node plays."""
    return await call.snapshot().library.files()


@route("GET", "/api/v1/checksums/{name}", gives=Checksum)
async def get_checksum(call: Call) -> Checksum:
    """The checksum of a sequence or an audio file."""
    return Checksum(sha256=await call.snapshot().library.sha256(call.name))


@route("GET", "/api/v1/sequences/{name}", gives=_FILE)
async def get_sequence(call: Call) -> object:
    """The file itself."""
    return await _download(call, SEQUENCE)


@route("PUT", "/api/v1/sequences/{name}", takes=_FILE, gives=Files, streams=True)
async def put_sequence(call: Call) -> Files:
    """Checks the whole file, and then adds it or replaces the old one. Answers with the list of files."""
    return await _store(call, SEQUENCE)


@route("DELETE", "/api/v1/sequences/{name}", gives=Deleted)
async def delete_sequence(call: Call) -> Deleted:
    """Answers with the list of files, and a warning if a playlist, the schedule or shows.idle names this one."""
    return await call.commands.files.remove(SEQUENCE, call.name, call.sender)


@route("GET", "/api/v1/audio/{name}", gives=_FILE)
async def get_audio_file(call: Call) -> object:
    """The file itself."""
    return await _download(call, AUDIO)


@route("PUT", "/api/v1/audio/{name}", takes=_FILE, gives=Files, streams=True)
async def put_audio_file(call: Call) -> Files:
    """Adds the file, or replaces the old one. Answers with the list of files."""
    return await _store(call, AUDIO)


@route("DELETE", "/api/v1/audio/{name}", gives=Deleted)
async def delete_audio_file(call: Call) -> Deleted:
    """Answers with the list of files, and a warning if this one went with a sequence."""
    return await call.commands.files.remove(AUDIO, call.name, call.sender)


async def _store(call: Call, kind: Kind) -> Files:
    request = call.request
    return await call.commands.files.store(kind, call.name, request.content_length, bodies.pieces(request), call.sender)


async def _download(call: Call, kind: Kind) -> web.StreamResponse:
    def open_file() -> tuple[BinaryIO, str, int]:
        file = opened(path := Folder(folder).find(kind, call.name))
        return file, name_of(path), os.fstat(file.fileno()).st_size

    if _downloading.locked():
        raise Refused("busy", f"{MAX_DOWNLOADS} files are being downloaded already.", "Try again when one is done.")
    folder, request = call.snapshot().library.folder, call.request
    async with _downloading:
        file, name, size = await asyncio.to_thread(open_file)
        saved_as = f"attachment; filename*=UTF-8''{quote(name)}"
        answer = web.StreamResponse(headers={"Content-Type": _FILE, "Content-Disposition": saved_as})
        answer.content_length = left = size
        try:
            await answer.prepare(request)
            while left and request.method != "HEAD":
                if not (piece := await asyncio.to_thread(file.read, min(left, bodies.PIECE_BYTES))):
                    raise EOFError
                await asyncio.wait_for(answer.write(piece), bodies.STALL_S)
                left -= len(piece)
        except (OSError, EOFError):  # a time-out is one too; a broken connection tells that the file is not whole
            if request.transport:
                request.transport.abort()
        finally:
            await asyncio.to_thread(file.close)  # which frees a file that was deleted meanwhile
    return answer
