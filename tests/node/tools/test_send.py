"""`pixelnode send` on loopback. Headers are read by offset, so that no mistake is shared with our own parsers."""

import errno
import json
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from node.cli import main
from node.engine.patterns import PATTERNS
from node.tools.send.sender import frame_times
from node.tools.send.streams import ArtnetStream, DdpStream, SacnStream

ONE_FRAME = "--fps 1 --seconds 0.05"
RAINBOW = PATTERNS["rainbow"](1024, 0)
TERMINATED = 0x40


def listen(address, port=0):
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.bind((address, port))
    receiver.settimeout(20)
    return receiver


def number(field):
    return int.from_bytes(field, "big")


@pytest.fixture
def node():
    with listen("127.0.0.1") as receiver:
        yield receiver


@pytest.fixture
def command(node):
    port = str(node.getsockname()[1])
    return lambda options, host="127.0.0.1": ["send", host, "--port", port, *options.split()]


@pytest.fixture
def send(node, command, capsys):
    """Run the command, and return exactly the datagrams that it says it sent."""

    def run(options):
        assert main(command(f"--json {options}")) == 0
        packets = [node.recv(2048) for _ in range(json.loads(capsys.readouterr().out)["packets"])]
        assert_silent(node)
        return packets

    return run


def assert_silent(node):
    node.setblocking(False)
    with pytest.raises(BlockingIOError):
        node.recv(2048)


def test_by_default_a_rainbow_fills_sacn_universes_1_to_7_and_terminates_three_times(send):
    packets = send(ONE_FRAME)
    assert [(number(p[113:115]), p[111], p[112]) for p in packets] == [
        (universe, sequence, TERMINATED if sequence else 0) for sequence in range(4) for universe in range(1, 8)
    ]
    assert [p[126:] for p in packets[:7]] == [RAINBOW[n : n + 510] for n in range(0, 3072, 510)]
    assert {(p[4:13], p[44:108].rstrip(b"\0"), p[108], p[109:111], p[125]) for p in packets} == {
        (b"ASC-E1.17", b"pixelnode send", 100, b"\0\0", 0)
    }
    assert len({p[22:38] for p in packets}) == 1


def test_sacn_takes_universe_packing_priority_and_level(send):
    options = "--first-universe 63998 --channels-per-universe 512 --priority 0 --level 50 --pattern RED --pixels 171"
    first, second = send(f"{ONE_FRAME} {options}")[:2]
    assert [(number(p[113:115]), p[108]) for p in (first, second)] == [(63998, 0), (63999, 0)]
    assert first[126:] + second[126:] == b"\x80\0\0" * 171


def test_artnet_starts_at_universe_0(send):
    packets = send(f"{ONE_FRAME} --protocol Art-Net")
    assert [p[:18] for p in packets] == [
        b"Art-Net\0\x00\x50\x00\x0e" + bytes((1, 0, universe, 0)) + size.to_bytes(2, "big")
        for universe, size in enumerate([510] * 6 + [12])
    ]
    assert b"".join(p[18:] for p in packets) == RAINBOW


def test_artnet_pads_an_odd_length_in_its_last_universe(send):
    (packet,) = send(f"{ONE_FRAME} --protocol ARTNET --first-universe 32767 --pixels 1 --pattern blue")
    assert packet[14:] == b"\xff\x7f\x00\x04\x00\x00\xff\x00"


@pytest.mark.parametrize(
    ("options", "blocks"),
    [
        ("", [(0x40, 1, 0, 1440), (0x40, 2, 1440, 1440), (0x41, 3, 2880, 192)]),
        ("--first-channel 301 --pixels 960", [(0x40, 1, 300, 1440), (0x41, 2, 1740, 1440)]),
    ],
)
def test_ddp_pushes_on_its_last_packet_only(send, options, blocks):
    packets = send(f"{ONE_FRAME} --protocol ddp {options}")
    assert [(p[0], p[1], number(p[4:8]), number(p[8:10])) for p in packets] == blocks
    assert b"".join(p[10:] for p in packets) == RAINBOW[: sum(block[3] for block in blocks)]


def test_the_pattern_moves_from_frame_to_frame(send):
    lit = [p[10:].index(255) // 3 for p in send("--protocol ddp --pattern walk --pixels 40 --seconds 1")]
    # A busy machine may leave frames out, but never repeats or reorders one.
    assert len(lit) > 1 and lit == sorted(set(lit)) and lit[0] == 0 and lit[-1] < 30


def test_multicast_sends_each_universe_to_its_own_group_and_nothing_to_the_host(node, command):
    port = node.getsockname()[1]
    with listen("239.255.0.255", port) as first, listen("239.255.1.0", port) as second:
        for member in (first, second):
            request = socket.inet_aton(member.getsockname()[0]) + socket.inet_aton("127.0.0.1")
            member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        assert main(command(f"{ONE_FRAME} --multicast --first-universe 255 --pixels 200")) == 0
        assert [number(first.recv(2048)[113:115]) for _ in range(4)] == [255] * 4
        assert [number(second.recv(2048)[113:115]) for _ in range(4)] == [256] * 4
    assert_silent(node)


def test_it_says_what_it_sends_and_what_it_sent(node, command, capsys):
    assert main(command(ONE_FRAME)) == 0
    assert capsys.readouterr().out.splitlines() == [
        f"Sending rainbow to 127.0.0.1: sACN universes 1 to 7, port {node.getsockname()[1]}, "
        "1024 pixels at 1 fps for 0.05 s. Ctrl-C stops it.",
        "Sent 1 frame in 28 packets.",
    ]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_early_still_terminates_the_sacn_stream(node, command, stop):
    program = [sys.executable, "-c", "import sys, node.cli; sys.exit(node.cli.main(sys.argv[1:]))"]
    arguments = command("--pixels 1 --fps 2 --seconds 30 --json")
    with subprocess.Popen(program + arguments, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE) as process:
        packets = [node.recv(2048)]
        process.send_signal(stop)
        report = json.loads(process.communicate(timeout=40)[0])
    packets += [node.recv(2048) for _ in range(report["packets"] - 1)]
    assert (process.returncode, report["interrupted"]) == (0, True)
    assert [p[112] for p in packets] == [0] * report["frames"] + [TERMINATED] * 3
    assert [p[111] for p in packets] == list(range(len(packets)))


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_a_refused_port_is_reported_even_for_a_single_packet(node, command, capsys, protocol):
    node.connect(node.getsockname())  # keeps the port ours, but refuses every other sender
    assert main(command(f"--protocol {protocol} --pixels 1 --fps 1 --seconds 0.3")) == 1
    assert f"Nothing listens on UDP port {node.getsockname()[1]} at 127.0.0.1. Start" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (errno.ENETUNREACH, "no network that reaches 127.0.0.1. Check the cable"),
        (errno.EHOSTUNREACH, "Nothing answers at 127.0.0.1. Check the node's address"),
        (errno.EPERM, "Cannot send to 127.0.0.1: the reason. Check"),
    ],
)
def test_a_network_fault_names_its_remedy(command, capsys, monkeypatch, code, message):
    def fail(*_):
        raise OSError(code, "the reason")

    monkeypatch.setattr(socket.socket, "connect", fail)
    assert main(command(ONE_FRAME)) == 1
    assert message in capsys.readouterr().err


def test_an_unknown_name_is_reported(command, capsys, monkeypatch):
    def fail(*_):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "getaddrinfo", fail)  # the real one would ask a name server
    assert main(command(ONE_FRAME, "truss.invalid")) == 1
    assert "Cannot find the host 'truss.invalid'. Give" in capsys.readouterr().err


@pytest.mark.parametrize("host", ["", "127.1", "127.0.0.01", "a..b"])
def test_a_mistyped_address_is_not_guessed_at(node, command, capsys, host):
    assert main(command(ONE_FRAME, host)) == 1
    assert f"Cannot find the host {host!r}" in capsys.readouterr().err
    assert_silent(node)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--first-universe 0", "universes 0 to 6, but sACN has only 1 to 63999"),
        ("--first-universe 63994", "universes 63994 to 64000, but sACN has only 1 to 63999"),
        ("--protocol artnet --first-universe 32762", "Art-Net has only 0 to 32767"),
        ("--channels-per-universe 2", "1536 universes, and the limit is 1024"),
        ("--protocol artnet --multicast", "Art-Net has no --multicast. Leave it out, or use --protocol sacn."),
        ("--protocol ddp --priority 0", "DDP has no --priority"),
        ("--first-channel 4", "sACN has no --first-channel. Leave it out, or use --protocol ddp."),
    ],
)
def test_options_that_do_not_fit_the_protocol_send_nothing(node, command, capsys, options, message):
    assert main(command(options)) == 1
    assert message in capsys.readouterr().err
    assert_silent(node)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--pixels 0", "a whole number from 1 to 65536"),
        ("--pixels 1.5", "a whole number from 1 to 65536"),
        ("--fps nan", "a number from 1 to 1000"),
        ("--seconds inf", "a number from 0.01 to 86400"),
        ("--level 101", "from 0 to 100"),
        ("--priority 201", "from 0 to 200"),
        ("--channels-per-universe 513", "from 1 to 512"),
        ("--port 65536", "from 1 to 65535"),
        ("--pattern plaid", "ruler"),
    ],
)
def test_a_value_out_of_range_is_answered_with_the_range(command, capsys, options, message):
    with pytest.raises(SystemExit, match="2"):
        main(command(options))
    assert message in capsys.readouterr().err.splitlines()[-1]


def test_there_is_no_default_host(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["send"])
    assert "required: HOST" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("stream", "offset", "expected"),
    [
        (SacnStream(1, 510, 100), 111, [frame % 256 for frame in range(300) for _ in range(3)]),
        (ArtnetStream(0, 510), 12, [frame % 255 + 1 for frame in range(300) for _ in range(3)]),
        (DdpStream(1), 1, [packet % 15 + 1 for packet in range(600)]),
    ],
)
def test_sequence_numbers_wrap_as_each_protocol_says(stream, offset, expected):
    assert [datagram[offset] for _ in range(300) for datagram, _ in stream.packets(bytes(1500))] == expected


class LateClock:
    """Wakes 2 ms late from every sleep."""

    now = 0.0

    def __call__(self):
        return self.now

    async def sleep(self, seconds):
        self.now += seconds + 0.002


async def test_late_wake_ups_do_not_add_up():
    clock = LateClock()
    sent = [clock.now async for _ in frame_times(30, 60, clock, clock.sleep)]
    assert sent == pytest.approx([frame / 30 for frame in range(1800)], abs=0.0021)
    assert clock.now == pytest.approx(60.002)


async def test_a_stall_causes_no_burst_and_no_late_end():
    clock, sent = LateClock(), []
    async for elapsed_s in frame_times(10, 1, clock, clock.sleep):
        sent.append(elapsed_s)
        clock.now += 0.52 if elapsed_s == 0.1 else 0
    assert sent == [0, 0.1, 0.6, 0.7, 0.8, 0.9]
    assert clock.now == pytest.approx(1.002)
