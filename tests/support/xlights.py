"""A stand-in for xLights: Discover, controller definitions and Upload Output. It shares no code with the node."""

import json
import re
import select
import time
from dataclasses import dataclass, field
from xml.etree import ElementTree

from tests.support.requests import art_poll, ddp_query

_GAMMAS = (10, 20, 23, 25, 28, 30)
_FLAGS = {
    "st": "ColourOrder",
    "b": "Brightness",
    "g": "Gamma",
    "r": "Direction",
    "sn": "NullPixels",
    "en": "EndNullPixels",
    "gc": "Grouping",
}


def ping_discover():
    return b"FPPD\x04" + (200).to_bytes(2, "little") + bytes([2, 1, 0xC0]).ljust(200, b"\0")


def read_ping(packet):
    def text(start, stop):
        assert 0 in packet[start:stop]
        return packet[start:stop].partition(b"\0")[0].decode()

    assert packet[:5] == b"FPPD\x04" and len(packet) == 7 + int.from_bytes(packet[5:7], "little") == 301
    ip = ".".join(map(str, packet[15:19]))
    return {"type": packet[9], "ip": ip, "name": text(19, 84), "model": text(125, 166), "ranges": text(166, 287)}


def discover(udp, address, ports, node):
    """The controllers by address. The first answer names one, and later ones add to it."""
    ddp_queries = [(ddp_query(subject), ports.ddp) for subject in (251, 250)]
    with node.held():
        for query, port in (*ddp_queries, (art_poll(), ports.artnet), (ping_discover(), ports.ping)):
            udp.sendto(query, (address, port))
    found, deadline_s = {}, time.monotonic() + 30
    # xLights listens for a second. A busy test machine may take longer.
    while not found or not all({"type", "vendor", "channels"} <= each.keys() for each in found.values()):
        assert select.select([udp], [], [], max(0, deadline_s - time.monotonic()))[0], found
        packet, (ip, _) = udp.recvfrom(1500)
        if packet.startswith(b"FPPD"):
            ping = read_ping(packet)
            found.setdefault(ping["ip"], {"name": ping["name"]}).update(type=ping["type"], ranges=ping["ranges"])
        elif packet.startswith(b"Art-Net"):
            found.setdefault(ip, {"name": packet[26:44].partition(b"\0")[0].decode()})
        elif packet[3] == 251 and not packet[0] & 0x02:
            status = json.loads(packet[10 : packet.index(0, 10)])["status"]
            found.setdefault(ip, {"name": f"DDP_{ip}"}).update(vendor=status["man"], model=status["mod"])
        elif packet[3] == 250 and not packet[0] & 0x02:
            config = json.loads(packet[10 : packet.index(0, 10)])["config"]
            # xLights means to add up the ports, but loops over an empty list in their place.
            found.setdefault(ip, {"name": f"DDP_{ip}"}).update(channels=0 if "ports" in config else 512)
    return found


def variant_of(definition, vendor, model):
    root = ElementTree.parse(definition).getroot()
    assert (root.tag, root.get("Name")) == ("Vendor", vendor)
    [variant] = root.findall(f"Controller[@Name='{model}']/Variant")
    return variant


@dataclass
class Controller:
    """`ports` has each port's strings, in the upload's keys, with gamma and brightness as the user typed them."""

    ports: dict
    mode: str = "ddp"
    start_channel: int = 1
    universes: list = field(default_factory=list)  # (number, size) pairs
    pixel_protocols: dict = field(default_factory=dict)  # by port, where it is not ws2811
    serial_ports: dict = field(default_factory=dict)  # by port, its start channel and its channels

    def upload(self, request, variant):
        """Returns the status and the answer of the last request, which xLights would not look at."""
        system = request("GET", "/api/state")[1]["system"]
        for key in ("controller_model_name", "controller_model", "controller_line", "firmware_version"):
            assert type(system[key]) is str
        for key in ("local_outputs", "long_range_pixel_ports", "long_range_dmx_ports"):
            assert type(system[f"number_of_{key}"]) is int
        assert type(request("GET", "/api/config")[1]["system"]["operating_mode"]) is str
        self._check(variant, system)
        config = request("GET", "/api/config")[1]
        config["system"] |= {"friendly_name": "From xLights", "auto_chain_all_outputs": False}
        config["system"]["operating_mode"] = self.mode
        if self.mode == "ddp":
            config["system"]["start_channel"] = self.start_channel
        else:
            config["inputs"] = self._inputs()
        config["outputs"] = [self._port(port) for port in range(1, system["number_of_local_outputs"] + 1)]
        for port in range(1, system["number_of_long_range_dmx_ports"] + 1):
            start, count = self.serial_ports.get(port, (0, 0))
            config["outputs"].append(
                {"long_range_port_index": port - 1, "virtual_strings": [{"sc": start, "ec": count}]}
            )
        return request("POST", "/api/config", config, code=None, Content_Type="application/json")[:2]

    def _check(self, variant, system):
        assert variant.findtext("ConfigDriver") == "Experience" and variant.find("SupportsUpload") is not None
        assert self.mode.replace(".", "") in [each.text for each in variant.iterfind("InputProtocols/Protocol")]
        assert max(self.ports, default=0) <= int(variant.findtext("MaxPixelPort"))
        assert max(self.serial_ports, default=0) <= int(variant.findtext("MaxSerialPort"))
        used = {self.pixel_protocols.get(port, "ws2811") for port in self.ports}
        assert used <= {each.text for each in variant.iterfind("PixelProtocols/Protocol")}
        may_mix = variant.find("SupportsMultipleSimultaneousOutputProtocols") is not None
        assert may_mix or len(used) <= 1, "xLights uploads only one pixel protocol to this controller"
        keys = {key for strings in self.ports.values() for string in strings for key in string}
        assert all(variant.find(f"SupportsPixelPort{_FLAGS[key]}") is not None for key in keys & _FLAGS.keys())
        if "gc" in keys:
            version = re.search(r"v(\d+)\.(\d+)\.(\d+)-\d+", system["firmware_version"]).groups()
            assert tuple(map(int, version)) >= (1, 4, 1) and not system["controller_model"].endswith("_2022")

    def _inputs(self):
        keys = ("start_universe", "number_of_universes", "channels_per_universe", "start_channel")
        sizes = [size for _, size in self.universes]
        if len(set(sizes)) == 1:
            rows = [(self.universes[0][0], len(sizes), sizes[0], 1)]
        else:
            rows = [(number, 1, size, 1 + sum(sizes[:at])) for at, (number, size) in enumerate(self.universes)]
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def _port(self, port):
        if port not in self.ports:
            return {"long_range_port_index": None, "virtual_strings": [{"sc": 0, "ec": 0}]}
        strings = []
        for string in self.ports[port]:
            brightness, gamma = string.get("b", 100), 10 * string.get("g", 1)
            step = 5 if brightness < 30 else 10
            rounded = {"b": step * round(brightness / step), "g": min(_GAMMAS, key=lambda each: abs(each - gamma))}
            strings.append(string | rounded)
        return {"long_range_port_index": None, "disabled": False, "virtual_strings": strings}


def fpp_connect_form(name, content):
    """The body that FPP Connect posts to a Genius controller, and its type. The name is not escaped."""
    boundary = "-" * 24 + "d74496d66958873e"
    disposition = f'Content-Disposition: form-data; name="avatar"; filename="{name}"'
    head = f"--{boundary}\r\n{disposition}\r\nContent-Type: application/octet-stream\r\n\r\n"
    return head.encode() + content + f"\r\n--{boundary}--\r\n".encode(), f"multipart/form-data; boundary={boundary}"
