"""A closed network, as at a venue: hosts on one switch, with no default route and no way out. Needs root.

The switch and each host are network namespaces, so nothing here touches this machine's own interfaces.
"""

import contextlib
import ctypes
import os
import secrets
import socket
import subprocess
from dataclasses import dataclass
from pathlib import Path

from tests.support.waiting import wait_for

_CLONE_NEWNET = 0x40000000
_libc = ctypes.CDLL(None, use_errno=True)


def _enter(namespace_file):
    if _libc.setns(namespace_file.fileno(), _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), f"setns: {os.strerror(ctypes.get_errno())}")


def _ip(words):
    done = subprocess.run(["ip", *words.split()], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"ip {words}: {done.stderr.strip()} (a venue needs root and iproute2)")
    return done.stdout


@dataclass(frozen=True)
class Host:
    """One machine, with `address`/24 on its eth0."""

    namespace: str
    address: str
    venue: "Venue | None" = None

    def command(self, *words):
        """The command line that runs `words` on this host, under the same process id."""
        return ["ip", "netns", "exec", self.namespace, *map(str, words)]

    def run(self, *words, timeout_s=60):
        """Run a command on this host to its end, and return its output."""
        done = subprocess.run(self.command(*words), capture_output=True, text=True, timeout=timeout_s)
        assert done.returncode == 0, f"{words} ended with status {done.returncode}: {done.stderr}"
        return done.stdout

    @contextlib.contextmanager
    def inside(self):
        """Move this thread to the host. A socket made meanwhile stays there for life."""
        with Path("/proc/thread-self/ns/net").open() as home, Path("/run/netns", self.namespace).open() as there:
            _enter(there)
            try:
                yield
            finally:
                _enter(home)

    def udp_socket(self):
        """A socket on this host that can also broadcast and multicast."""
        with self.inside():
            sender = socket.socket(type=socket.SOCK_DGRAM)
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(self.address))
        return sender


class Venue(contextlib.ExitStack):
    """The network 10.77.0.0/24, which lasts for a `with` block."""

    def __enter__(self):
        self._prefix = f"pixelnode-{secrets.token_hex(4)}"
        self._hosts = 0
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            self._switch = self._namespace("switch")
            # Like an unmanaged switch, it floods multicast.
            _ip(f"-n {self._switch} link add switch up type bridge mcast_snooping 0")
            on_failure.pop_all()
        return self

    def _namespace(self, name):
        namespace = f"{self._prefix}-{name}"
        _ip(f"netns add {namespace}")
        self.callback(_ip, f"netns delete {namespace}")
        return namespace

    def add_host(self):
        """Plug in the next host: 10.77.0.1, then 10.77.0.2, and so on."""
        self._hosts += 1
        host, port = Host(self._namespace(self._hosts), f"10.77.0.{self._hosts}", self), f"port{self._hosts}"
        _ip(f"-n {self._switch} link add {port} up master switch type veth peer name eth0 netns {host.namespace}")
        _ip(f"-n {host.namespace} address add {host.address}/24 broadcast + dev eth0")
        _ip(f"-n {host.namespace} link set lo up")
        _ip(f"-n {host.namespace} link set eth0 up")
        # The kernel may take a second to notice a carrier, and drops packets until it has.
        wait_for(lambda: "state forwarding" in _ip(f"-n {self._switch} -details link show {port}"), "the switch port")
        wait_for(lambda: "state UP" in _ip(f"-n {host.namespace} link show eth0"), "the link")
        return host
