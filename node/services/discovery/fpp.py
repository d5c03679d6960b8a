"""FPP's ping, by which FPP lists the node and xLights' Discover learns its name."""

from node.app.app import App
from node.base.product import PRODUCT, VERSION
from node.services.discovery.identity import Identity, facing
from node.services.discovery.outbox import Outbox
from node.settings.plan import Plan
from node.sources.network.senders import Peer
from protocols import fpp

_MODES = {"follow": fpp.Mode.REMOTE, "lead": fpp.Mode.LEADER}


def announcement(plan: Plan, identity: Identity) -> bytes:
    settings = plan.settings
    if settings.xlights.fpp_connect:
        # With no range, FPP Connect takes the one that xLights has for this address. A guess would be another node's.
        system_type, mode = fpp.GENIUS, fpp.Mode.PLAYER
        channels = plan.show.channels if _is_placed(plan) else []
    else:
        system_type, mode, first_offset = fpp.OTHER_SYSTEM, fpp.Mode.BRIDGE, settings.inputs.ddp.first_channel - 1
        channels = [range(first_offset, first_offset + plan.channels[-1].stop)] if plan.channels else []
    mode = _MODES.get(settings.shows.multisync, mode)
    system = fpp.Announcement(plan.name, identity.address.ip, PRODUCT, VERSION, channels, system_type, mode)
    return fpp.build_announcement(system)


def _is_placed(plan: Plan) -> bool:
    of_strings = (each.settings.show_channel for output in plan.outputs for each in output.strings)
    of_outputs = (output.settings.show_channel for output in plan.outputs)
    return any((plan.settings.shows.first_channel, *of_outputs, *of_strings))


class Pings:
    def __init__(self, app: App) -> None:
        self._app = app
        self._ration = Outbox()  # its own, as one Discover sends several pings and must have its polls answered too
        self._told: set[object] = set()

    def announce(self) -> None:
        """On each network that does not know the node as it is now. A running FPP asks only when it starts."""
        snapshot, told = self._app.snapshot(), set[object]()
        xlights = snapshot.plan.settings.xlights
        for interface in (each for each in snapshot.interfaces if each.running and xlights.answer_ping):
            for address in interface.addresses:
                ping = announcement(snapshot.plan, Identity(address, b""))
                told.add(news := (interface.index, interface.breaks, xlights.ping_port, ping))
                # As FPP does, since a switch may pass only one of the two.
                for to in (fpp.GROUP, str(address.network.broadcast_address)) if news not in self._told else ():
                    self._app.send("fpp", ping, (to, xlights.ping_port, interface.index))
        self._told = told

    def request(self, datagram: object, peer: Peer, now: float) -> None:
        """Answers at once, ahead of the outbox: xLights names a controller after the first answer from its address."""
        address, port, interface = peer
        if not (isinstance(datagram, bytes) and fpp.is_discover(datagram) and address != "0.0.0.0"):
            return
        snapshot = self._app.snapshot()
        if not snapshot.plan.settings.xlights.answer_ping:  # the port is open for MultiSync
            return
        ports = dict.fromkeys((snapshot.plan.settings.xlights.ping_port, port))  # FPP listens on one, xLights on both
        if self._ration.admits(address, len(ports), False, now) and (identity := facing(peer, snapshot.interfaces)):
            for each in ports:
                self._app.send("fpp", announcement(snapshot.plan, identity), (address, each, interface))
