"""Reviews a show in a process of its own, so that however large it is, the node keeps its time and its memory."""

import asyncio
import os
import pickle
import resource
import sys
from collections.abc import Mapping
from contextlib import suppress

from node.base.errors import Refused, UserError
from node.tools.xlights.review_model import Choices

MAX_MEMORY_BYTES = 256 << 20
_REFUSED = 3  # the exit status, with the cause on stdout
_TOO_LARGE = "The show is too large for the node to read. Use `pixelnode import xlights` on a PC."


async def reviewed(files: Mapping[str, bytes], text: str, choices: Choices) -> bytes:
    """A Review, as JSON. If this is cancelled, the process ends."""
    pipe = asyncio.subprocess.PIPE
    try:
        process = await asyncio.create_subprocess_exec(sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe)
    except OSError as error:
        raise Refused("busy", f"The node cannot begin to read the show: {error.strerror}.", "Try again.") from None
    try:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
        answer, _ = await process.communicate(pickle.dumps((files, text, choices)))
    finally:
        with suppress(ProcessLookupError):
            process.kill()
    if process.returncode == 0:
        return answer
    if process.returncode == _REFUSED:
        raise Refused("bad_upload", answer.decode(), "Nothing has changed.")
    raise Refused("bad_upload", "The node could not read the show.", "Please report it, with the node's log.")


def _main() -> int:
    from node.tools.xlights.folder.review import review

    resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        answer, status = review(*pickle.load(sys.stdin.buffer)).model_dump_json(), 0
    except MemoryError:
        answer, status = _TOO_LARGE, _REFUSED
    except UserError as error:
        answer, status = str(error), _REFUSED
    sys.stdout.buffer.write(answer.encode(errors="replace"))
    return status


if __name__ == "__main__":
    sys.exit(_main())
