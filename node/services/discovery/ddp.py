"""The node as DDP senders see it. Both subjects are read-only."""

import json

from node.base.product import PRODUCT, VERSION
from node.services.discovery.identity import Identity
from node.settings.plan import Plan
from protocols import ddp


def reply(query: ddp.Query, plan: Plan, identity: Identity) -> bytes:
    if query.offset or query.subject not in (ddp.STATUS, ddp.CONFIG):
        return ddp.build_reply(query.subject, b"")
    body = {"status": _status(plan, identity)} if query.subject == ddp.STATUS else {"config": _config(identity)}
    return ddp.build_reply(query.subject, json.dumps(body, separators=(",", ":")).encode())


def _status(plan: Plan, identity: Identity) -> dict[str, object]:
    product = {"man": PRODUCT, "mod": PRODUCT, "ver": VERSION}
    return {**product, "name": plan.name, "mac": identity.mac.hex(":"), "push": True, "ntp": False}


def _config(identity: Identity) -> dict[str, object]:
    """No `ports`: whatever they hold, xLights adds them up to 0 channels. Without them it starts with 512."""
    return {"ip": str(identity.address.ip), "nm": str(identity.address.netmask)}
