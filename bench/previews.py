"""1024 pixels at 30 fps lose no frame to ten open previews and a stalled client, nor to capture downloads."""

import asyncio
import contextlib
import multiprocessing
import socket
import time
from collections import Counter

import aiohttp

from bench.process import cpu_ns
from bench.stream import Run, play, shown_on, two_hosts
from tests.support.process import Node
from tests.support.strip import Strip

CHIP = "3838"  # the slowest, so the least time to spare
PIXELS, FPS, SECONDS = 1024, 30, 15
PREVIEWS = 10
LEAST_PICTURES_PER_S = 10  # of 15: previews that starve would prove nothing
HANDSHAKE = (
    "GET /api/v1/preview/live HTTP/1.1\r\nHost: {}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: cGl4ZWxub2RlIGJlbmNoIQ==\r\n\r\n"
)


def stalled(address):
    """A phone that opened a preview and went to sleep."""
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
    client.connect((address, 8080))
    client.sendall(HANDSHAKE.format(address).encode())
    assert client.recv(12) == b"HTTP/1.1 101"
    return client


def is_cut_off(client):
    """Whether the node has hung up. If not, reading wakes the stream, and it outlasts this."""
    client.settimeout(2)
    deadline_s = time.monotonic() + 2
    with contextlib.suppress(TimeoutError):
        while time.monotonic() < deadline_s:
            if not client.recv(1 << 16):
                return True
    return False


async def browse(address, download, pipe):
    """Says when all are connected. When told to stop, it answers with what each got."""
    got = Counter()

    async def watch(number, channel):
        async for _ in channel:
            got[number] += 1

    async def poll(path, first_s):
        await asyncio.sleep(first_s)
        while True:
            async with session.get(path) as response:
                await response.read()
            got[path] += 1
            await asyncio.sleep(1)

    async with aiohttp.ClientSession(f"http://{address}:8080/api/v1/", raise_for_status=True) as session:
        jobs = [watch(number, await session.ws_connect("preview/live")) for number in range(PREVIEWS)]
        jobs += [poll("status", number / PREVIEWS) for number in range(PREVIEWS)]
        jobs += [poll("capture.pcap", 0)] if download else []
        with stalled(address) as sleeper:
            async with asyncio.TaskGroup() as group:
                tasks = [group.create_task(job) for job in jobs]
                pipe.send("ready")
                await asyncio.to_thread(pipe.poll, 4 * SECONDS)
                for task in tasks:
                    task.cancel()
            got["cut off"] = is_cut_off(sleeper)
            pipe.send(got)


def _browse_from(host, *arguments):
    with host.inside():
        asyncio.run(browse(*arguments))


@contextlib.contextmanager
def browsers(host, download):
    """In a process of their own, so that they never hold up the console. The counts are filled in at the end."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=_browse_from, args=(host, host.address, download, theirs))
    process.start()
    theirs.close()
    try:
        got = Counter()
        ours.recv()
        yield got
        ours.send("stop")
        got.update(ours.recv())
    finally:
        process.terminate()
        process.join()


def measure(watched, download):
    with two_hosts() as (folder, host, console):
        # Or the kernel would take in a whole run's previews, and the node would never feel the stall.
        host.run("sh", "-c", "echo 4096 16384 65536 > /proc/sys/net/ipv4/tcp_wmem")
        strip = Strip(folder, CHIP, PIXELS)
        with Node(strip.settings(), folder, host=host) as node:
            strip.wait_for(strip.black)
            with browsers(host, download) if watched else contextlib.nullcontext(Counter()) as got:
                time.sleep(0.1)  # the first frame should find the wire free
                before_ns = cpu_ns(node)
                sent = play(console, PIXELS, FPS, SECONDS)
                used_ns = cpu_ns(node) - before_ns
                time.sleep(0.1)  # the last may still be waiting for it
        return Run(sent, shown_on(strip), transfer_s=0), used_ns / len(sent) / 1000, got


def run():
    for title, watched, download in (
        ("None", False, False),
        ("Ten previews, one stalled", True, False),
        ("Those, and a capture each second", True, True),
    ):
        result, cpu_us, got = measure(watched, download)
        pictures_per_s = min(got[number] for number in range(PREVIEWS)) / SECONDS
        row = {
            "Browsers": title,
            "Sent": len(result.sent),
            "Lost": result.lost,
            "Torn": result.torn,
            "CPU a frame": f"{cpu_us:.0f} µs",
            "Slowest preview": f"{pictures_per_s:.1f} a second" if watched else "",
            "Stalled client": ("cut off" if got["cut off"] else "kept") if watched else "",
            "Statuses": got["status"],
            "Captures": got["capture.pcap"],
        }
        yield row, result.lost == result.torn == 0 and (not watched or pictures_per_s >= LEAST_PICTURES_PER_S)
