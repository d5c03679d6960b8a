"""One connection to the broker, from login to goodbye."""

import asyncio
import logging
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from time import monotonic

from aiomqtt import Client, Message, MqttError, ProtocolVersion, Will
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from node.app.app import App
from node.services.mqtt import faults
from node.services.mqtt.inbox import DEAF_S, Inbox
from node.services.mqtt.link import Link, Setup, end
from node.services.mqtt.publisher import Publisher

MAX_PACKET_BYTES = 2048  # the broker keeps larger ones to itself
_ANSWER_S, _KEEPALIVE_S, _GOODBYE_S = 5, 10, 0.4
_log = logging.getLogger("pixelnode")
logging.getLogger("mqtt").setLevel(logging.CRITICAL)  # aiomqtt's: our findings say it, and at a bounded rate


async def run_session(app: App, link: Link, setup: Setup) -> None:
    """Returns when another setup is wanted. Raises Fault."""
    inbox = Inbox(app, link, setup)
    try:
        async with _connected(setup, inbox) as client:
            await _subscribe(client, inbox, setup)
            if link.log_lines.take(1, monotonic()):
                _log.info("Connected to the MQTT broker at %s. Topics begin with %s/.", setup.broker, setup.prefix)
            link.is_connected, link.fault = True, None
            publisher = Publisher(app, link, setup, lambda topic, text: client.publish(topic, text, retain=True))
            # No message is queued, so the first of these only tells that the connection is lost.
            jobs = anext(client.messages), publisher.run(), inbox.obey(), _sit_out_floods(client, inbox, setup)
            tasks = list(map(asyncio.create_task, jobs))
            try:
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            finally:
                await end(tasks, again_s=0.05)
    except MqttError:
        raise faults.lost(setup) from None
    finally:
        link.is_connected = False


@asynccontextmanager
async def _connected(setup: Setup, inbox: Inbox) -> AsyncIterator[Client]:
    class Straight(asyncio.Queue[Message]):
        """A full queue would lose the last command, which is the one that counts."""

        def put_nowait(self, message: Message) -> None:
            inbox.take(message.topic.value, message.payload, message.retain, monotonic())

    limits, availability = Properties(PacketTypes.CONNECT), f"{setup.prefix}/availability"  # type: ignore[no-untyped-call]
    limits.MaximumPacketSize = MAX_PACKET_BYTES
    client = Client(
        setup.broker.host,
        setup.broker.port,
        username=setup.username,
        password=setup.password,
        identifier=f"pixelnode{setup.id}",
        queue_type=Straight,
        protocol=ProtocolVersion.V5,
        will=Will(availability, "offline", retain=True),
        timeout=_ANSWER_S,
        keepalive=_KEEPALIVE_S,
        properties=limits,
        tls_context=await asyncio.to_thread(_tls, setup) if setup.broker.tls else None,
    )
    try:
        await client.__aenter__()
    except MqttError as error:
        client._client.disconnect()  # aiomqtt leaves the socket open, and a slow broker might yet accept it
        raise faults.not_connected(error, setup) from None
    try:
        yield client
    finally:
        with suppress(MqttError):
            await client.publish(availability, "offline", retain=True, timeout=_GOODBYE_S)
        client.timeout = _GOODBYE_S
        with suppress(MqttError):
            await client.__aexit__(None, None, None)


def _tls(setup: Setup) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=setup.ca_file)
    except OSError as error:
        raise faults.bad_ca_file(error, setup) from None
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT  # Python 3.13 sets it, and then refuses most home-made CAs
    return context


async def _subscribe(client: Client, inbox: Inbox, setup: Setup) -> None:
    """A command that was retained earlier is not sent, and one that is retained now comes marked."""
    options = SubscribeOptions(retainAsPublished=True, retainHandling=SubscribeOptions.RETAIN_DO_NOT_SEND)
    answer, *_ = await client.subscribe([(topic, options) for topic in inbox.topics])
    if isinstance(answer, ReasonCode) and answer.is_failure:
        raise faults.not_subscribed(setup)


async def _sit_out_floods(client: Client, inbox: Inbox, setup: Setup) -> None:
    """Even to drop a message costs time, so the broker is asked to send none."""
    while True:
        await inbox.flooded.wait()
        await client.unsubscribe(inbox.topics, timeout=6 * _ANSWER_S)  # the answer comes behind the flood
        await asyncio.sleep(DEAF_S)
        inbox.flooded.clear()
        await _subscribe(client, inbox, setup)
