"""`ftdi`, on an FT232H. The node's pyusb backend reaches the bus in the test's process through a socket."""

import contextlib
import socketserver
import tempfile
import threading
from multiprocessing.connection import Connection

from tests.support.devices import Harness
from tests.support.usb_bus import Bus


class _Calls(socketserver.BaseRequestHandler):
    def handle(self):
        with Connection(self.request.detach()) as link, contextlib.suppress(EOFError, OSError):
            while True:
                request = link.recv()
                try:
                    answer = self.server.bus.call(*request)
                except Exception as error:
                    answer = error
                link.send(answer)


class Ftdi(Harness):
    def __init__(self, folder):
        super().__init__(folder)
        self._short_folder = tempfile.TemporaryDirectory()  # a socket's path has 108 bytes at most
        path = f"{self._short_folder.name}/usb"
        self._server = socketserver.ThreadingUnixStreamServer(path, _Calls)
        self._server.bus = Bus()
        self._adapter = adapter = self._server.bus.add("ft232h", "FT1")
        self.plug, self.unplug = adapter.plug, adapter.unplug
        self.stall, self.resume = adapter.flowing.clear, adapter.flowing.set
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        self.run_at_start(f"from tests.support.usb_bus import connect; connect({path!r})")

    def keys(self):
        return {"driver": "ftdi", "device": "FT1"}

    def frames(self):
        return [burst.latched(self.chip).rgb for burst in self._adapter.channels[0].bursts]

    def close(self):
        self.resume()
        self._server.shutdown()
        self._server.server_close()
        self._short_folder.cleanup()


HARNESSES = {"ftdi": Ftdi}
