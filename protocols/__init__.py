"""Art-Net, sACN and DDP: bytes in, typed packets out, and back. No socket, no clock."""

from protocols import artnet, ddp, sacn

PORTS = {"sacn": sacn.PORT, "artnet": artnet.PORT, "ddp": ddp.PORT}
UNIVERSES = {"sacn": range(1, sacn.MAX_UNIVERSE + 1), "artnet": range(artnet.MAX_UNIVERSE + 1)}
