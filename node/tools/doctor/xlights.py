"""Whether xLights can reach the node, which it does only on port 80."""

import socket
from collections.abc import Iterator

from node.base.errors import UserError
from node.base.sockets import LOW_PORT_REMEDY, bound
from node.tools.doctor.listeners import listeners
from node.tools.doctor.visit import Verdict, Visit, note, ok
from node.tools.xlights.responder import HTTP_PORT
from outputs.findings import Finding


def port_80(visit: Visit) -> Iterator[Verdict]:
    """Only a note: pixels need no web port, and a proxy or Docker may be passing port 80 on."""
    if visit.web_port == HTTP_PORT:
        yield ok(f"The web server is set to port {HTTP_PORT}, where xLights looks for it.")
        return
    message = (
        f"xLights cannot upload to this node: it looks only on port {HTTP_PORT}, and web.port is {visit.web_port}."
    )
    yield note(Finding("xlights_port", message, f"If you use xLights, set web.port = {HTTP_PORT}.{_obstacle()}"))


def _obstacle() -> str:
    if holders := listeners("tcp", HTTP_PORT):
        return f" First stop {holders[0]}, which has that port."
    try:
        bound(socket.SOCK_STREAM, HTTP_PORT, "lo", "the web server").close()
    except UserError:
        return f" This user may not open that port yet. {LOW_PORT_REMEDY.format(port=HTTP_PORT)}"
    return ""
