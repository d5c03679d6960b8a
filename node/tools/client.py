"""Talks to a running node's API. It uses no proxy and follows no redirect: a node is asked directly."""

import http.client
import json
import re
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

from node.base.errors import Refused, UserError
from node.base.wording import printable

PORT = 8080
USUAL_PORTS = (PORT, 80)  # the default, and the one that xLights needs
_PLACE = re.compile(r"(?:http://)?(?:\[([\w:.%-]+)\]|([\w.-]*))(?::(\d{1,5}))?/?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Client:
    host: str = "127.0.0.1"
    port: int = PORT
    access_code: str | None = field(default=None, repr=False)
    timeout_s: float = 5.0
    most_mib: int = 16  # of an answer

    @classmethod
    def at(cls, place: str) -> "Client":
        """`place` is HOST[:PORT], or the address of the node's web UI."""
        match = _PLACE.fullmatch(place.strip())
        if not match or not 0 < (port := int(match[3] or PORT)) < 65536:
            raise UserError(f"{place!r} is no address. Write it like 10.0.0.5 or stage-left.local:8080.")
        return cls(match[1] or match[2] or cls.host, port)

    @classmethod
    def find(cls, place: str) -> "Client":
        """As `at`, but with no port given it asks each usual one whether a node is there."""
        client = cls.at(place)
        if not re.search(r":\d+/?$", place.strip()):
            port = next((each for each in USUAL_PORTS if replace(client, port=each)._is_node()), None)
            if not port:
                ports = " or ".join(map(str, USUAL_PORTS))
                remedy = "Check that the node is running, and its address. Name any other web.port as HOST:PORT."
                raise UserError(f"No node answers at {client.host}, on port {ports}. {remedy}")
            client = replace(client, port=port)
        return client

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def request(self, method: str, path: str, body: object = None) -> Any:
        """The node's JSON answer. Raises Refused for one that says no, and UserError if there is none."""
        try:
            return json.loads(self.content(method, path, None if body is None else json.dumps(body).encode()))
        except (ValueError, RecursionError):
            raise self.stranger() from None

    def content(
        self, method: str, path: str, body: bytes | BinaryIO | None = None, headers: dict[str, str] | None = None
    ) -> bytes:
        """As `request`, for bodies and answers of any kind."""
        headers = ({"Content-Type": "application/json"} if body is not None else {}) | (headers or {})
        if self.access_code:  # a header can carry nothing else
            headers["Authorization"] = f"Bearer {re.sub('[^ -~]', '?', self.access_code)}"
        try:
            status, content = self._exchange(method, path, body, headers)
            if status != 200:
                answer = json.loads(content)
                raise Refused(*(printable(str(answer[key]))[:2000] for key in ("code", "message", "remedy")))
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            remedy = "Check that the node is running, and its address and web.port."
            raise UserError(f"No node answers at {self}: {cause}. {remedy}") from None
        except (http.client.HTTPException, ValueError, LookupError, TypeError, RecursionError):
            raise self.stranger() from None
        return content

    def stranger(self) -> UserError:
        return UserError(f"What answers at {self} is no pixelnode. Check the address and web.port.")

    def _is_node(self) -> bool:
        with suppress(UserError, LookupError, TypeError):
            return isinstance(self.request("GET", "/api/v1/status")["findings"], list)
        return False

    def _exchange(
        self, method: str, path: str, body: bytes | BinaryIO | None, headers: dict[str, str]
    ) -> tuple[int, bytes]:
        with closing(http.client.HTTPConnection(self.host, self.port, self.timeout_s, blocksize=1 << 16)) as connection:
            connection.connect()
            # A node refuses a DNS name that it does not know, to keep web sites out, but never an address.
            peer = replace(self, host=connection.sock.getpeername()[0])
            with suppress(BrokenPipeError, ConnectionResetError):  # a node that refuses a long file has said why
                connection.request(method, path, body, headers | {"Host": str(peer)})
            deadline_s, answer = time.monotonic() + 2 * self.timeout_s, bytearray()
            with connection.getresponse() as response:
                while part := response.read1(1 << 16):
                    answer += part
                    if len(answer) > self.most_mib << 20:
                        raise UserError(f"The answer from {self} is over {self.most_mib} MiB. Check the address.")
                    if time.monotonic() > deadline_s:
                        raise TimeoutError("timed out")
                return response.status, bytes(answer)
