"""What comes without a code causes no failure, fills no log and wipes no event."""

import logging
import socket
import struct

import pytest

from node.app.events import MAX_EVENTS, Events
from node.app.uploads import MAX_KEPT, Uploads

RELAYED = b"PUT /api/v1/fleet/identify"  # the one route that reads a body for any code
ANY_CODE = b"Authorization: Bearer x"
UPGRADE = b"Connection: upgrade", b"Upgrade: websocket", b"Sec-WebSocket-Version: 13"
KEY = b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA=="
ODD_TARGETS = [
    *(b"/static/" + each for each in (b"a" * 256, b"a/" * 3000, b"%00", b"\0", b"\xff", b"%ff", b"../server.py", b"")),
    *(b"*", b"//", b"http://[", b"http://a:99999/", b"http://a:b/", b"http://\xff/", b"http://xn--a/", b"//[/"),
    b"/api/v1/qlcplus.qxw?for_version=%ff%00",
]
ODD_HEADERS = [
    *(b"Range: bytes=" + each for each in (b"9-1", b"-0", b"9" * 5000 + b"-", b"\xff")),
    *(name + b": \xff" for name in (b"Accept", b"Accept-Encoding", b"Expect", b"Origin", b"Cookie", b"If-None-Match")),
    b"If-Modified-Since: Mon, 01 Jan 99999999999999999999 00:00:00 GMT",
    b"If-Range: Mon, 01 Jan 99999999999999999999 00:00:00 GMT",
    b"Authorization: Bearer \xff",
    b"Content-Length: " + b"9" * 5000,
    b"Accept: \0",
]


def head(line, *headers, host=b"127.0.0.1"):
    return b"\r\n".join((line + b" HTTP/1.1", b"Host: " + host, *headers, b"", b""))


def with_body(line, body, *headers):
    return head(line, b"Content-Length: %d" % len(body), *headers) + body


def first_status(rig, request):
    with socket.create_connection(("127.0.0.1", rig.ports.web), 30) as connection:
        connection.sendall(request)
        with connection.makefile("rb") as answer:
            return int(answer.readline().split()[1])


def junk():
    yield from (head(b"GET " + each) for each in ODD_TARGETS)
    yield from (head(b"CONNECT " + each) for each in (b"a:99999", b"[", b"a:1"))
    for line in (b"GET /", b"GET /static/main.js", b"GET /api/v1/status", b"GET /nothing", b"PUT /api/v1/lock"):
        yield from (head(line, each) for each in ODD_HEADERS)
        yield from (head(line, host=each) for each in (b"", b"[", b"\xff", b"a:b:c"))
    for more in ([b"Sec-WebSocket-Key: \xff"], [KEY, b"Sec-WebSocket-Protocol: chat"], []):
        yield head(b"GET /api/v1/preview/live", *UPGRADE, *more)
    yield head(b"GET /api/v1/preview/live", b"Upgrade: \xff")
    for body in (b"\0", b"\xff", b"[" * 10_000, b"9" * 5000, b'{"on": true, "address": "\\ud800"}', b'{"\\u0000": 1}'):
        yield with_body(RELAYED, body, ANY_CODE)
    yield with_body(RELAYED, b"{}", ANY_CODE, b"Content-Encoding: gzip")
    yield head(RELAYED, ANY_CODE, b"Transfer-Encoding: chunked") + b"zz\r\n"
    yield b"\x16\x03\x01\0\0\r\n\r\n"


def test_junk_gets_no_500_and_leaves_no_line_in_the_log(rig):
    failed = [each[:200] for each in junk() if first_status(rig, each) >= 500]
    for line in (b"GET /api/v1/qlcplus.qxw", b"GET /api/v1/capture.pcap", b"GET /api/v1/fleet", b"GET /") * 10:
        with socket.create_connection(("127.0.0.1", rig.ports.web)) as connection:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))  # ends with a reset
            connection.sendall(head(line))
    assert rig.node.status()
    rig.node.stop()
    after_start = rig.node.log().partition("access code is")[2].splitlines()[1:]
    assert (failed, [each for each in after_start if not each.endswith("Stopped.")]) == ([], [])


@pytest.mark.parametrize("expect", [[], [b"Expect: 100-continue"]])
def test_a_body_announced_as_too_large_is_refused_before_any_of_it_comes(rig, expect):
    code = f"Authorization: Bearer {rig.node.access_code}".encode()
    for line in (b"PUT /api/v1/config.toml", RELAYED):
        assert first_status(rig, head(line, code, b"Content-Length: 10000000000", *expect)) == 413


def test_a_body_that_fits_is_asked_for_and_one_of_no_stated_size_is_limited(rig):
    assert first_status(rig, head(RELAYED, ANY_CODE, b"Content-Length: 2", b"Expect: 100-continue")) == 100
    assert rig.node.request("PUT", "/api/v1/config.toml", iter([b"#" * (2**20 + 1)]))[0] == 413


def test_the_body_that_any_code_may_send_is_small(rig):
    status, answer, _ = rig.node.request("PUT", "/api/v1/fleet/identify", dict.fromkeys(range(1000), 1), code="x")
    assert (status, answer["message"]) == (400, "The body is over 1024 bytes.")


def test_a_browser_fetches_a_file_again_only_if_it_has_changed(rig):
    etag = rig.node.request("GET", "/static/main.js")[2]["ETag"]
    assert rig.node.request("GET", "/static/main.js", If_None_Match=etag)[0] == 304
    assert rig.node.request("GET", "/static/views.js", If_None_Match=etag)[0] == 200


def test_a_day_of_refused_uploads_wipes_no_other_event_and_hides_no_accepted_upload(caplog):
    caplog.set_level(logging.INFO, "pixelnode")
    events, uploads = Events(), Uploads()
    with events.recording():
        logging.getLogger("pixelnode").error("Output a: it is unplugged.")
        uploads.note("10.0.0.2", True, "3 strings.", [], 0)
        for now in range(0, 86_400, 30):
            uploads.note("10.0.0.66", False, f"Junk {now}.", [], now)
        kept = list(uploads.outcomes)
        uploads.note("10.0.0.2", True, "4 strings.", [], now)
    messages = [each.message for each in events.recent()]
    assert (len(messages), messages[0]) == (MAX_EVENTS, "Output a: it is unplugged.")
    assert messages[-1].endswith("4 strings.")
    assert (len(kept), kept[0].message, kept[-1].message) == (MAX_KEPT, f"Junk {now}.", "3 strings.")
