"""Why there is no connection to the broker, and what to do about it."""

import socket
import ssl

from aiomqtt import MqttCodeError, MqttError

from node.services.mqtt.link import Setup
from outputs.findings import Fault

_OLD_PROTOCOL, _BAD_LOGIN, _NOT_AUTHORISED = 0x84, 0x86, 0x87  # MQTT 5, 3.2.2.2
_BAD_DATES, _OTHER_NAME = (9, 10), (62, 64)  # OpenSSL's X509_V_ERR codes
_SET_PASSWORD = "set the password by PUT /api/v1/mqtt/password or PIXELNODE_MQTT_PASSWORD"


def not_connected(error: MqttError, setup: Setup) -> Fault:
    broker, cause = f"The MQTT broker at {setup.broker}", error.__context__
    if isinstance(error, MqttCodeError):
        return _refused(error, broker, setup)
    if isinstance(cause, ssl.SSLCertVerificationError):
        remedy = "Set mqtt.ca_file to the certificate of the CA that signed it."
        if cause.verify_code in _BAD_DATES:
            remedy = "Check the node's clock, and renew the certificate if it has run out."
        elif cause.verify_code in _OTHER_NAME:
            remedy = "Set mqtt.host to the name that is in the certificate."
        message = f"{broker} has a certificate that is not trusted: {cause.verify_message.rstrip('.')}."
        return Fault("mqtt_certificate", message, remedy)
    if isinstance(cause, socket.gaierror):
        message = f"The name of the MQTT broker, {setup.broker.host}, is not found."
        return Fault("mqtt_unreachable", message, "Correct mqtt.host, or write the broker's address there.")
    if isinstance(cause, OSError) and not isinstance(cause, ssl.SSLError | ConnectionResetError | TimeoutError):
        remedy = "Start the broker, or correct mqtt.host and mqtt.port. The node keeps trying."
        return Fault("mqtt_unreachable", f"{broker} cannot be reached: {cause.strerror}.", remedy)
    remedy = "Check that it is on, and that mqtt.host, mqtt.port and mqtt.tls are as it expects. The node keeps trying."
    return Fault("mqtt_unreachable", f"{broker} does not answer.", remedy)


def _refused(error: MqttCodeError, broker: str, setup: Setup) -> Fault:
    code = getattr(error.rc, "value", error.rc)
    if code == _OLD_PROTOCOL:
        return Fault("mqtt_refused", f"{broker} does not speak MQTT 5.", "Use one that does, such as Mosquitto 2.")
    if code not in (_BAD_LOGIN, _NOT_AUTHORISED):
        return Fault("mqtt_refused", f"{broker} refuses the node: {error.rc}.", "See the broker's log.")
    if not setup.username:
        return Fault("mqtt_login", f"{broker} wants a login.", f"Set mqtt.username, and {_SET_PASSWORD}.")
    message = f"{broker} refuses the user {setup.username} with {'this' if setup.password else 'no'} password."
    return Fault("mqtt_login", message, f"Check mqtt.username, and {_SET_PASSWORD}.")


def lost(setup: Setup) -> Fault:
    remedy = (
        "The node keeps trying. If this goes on while the broker runs, another node may have this one's ID, as from a "
        f"copied SD card: delete mqtt-{setup.id}.json from the state folder of one, and restart it."
    )
    return Fault("mqtt_lost", f"The connection to the MQTT broker at {setup.broker} was lost.", remedy)


def bad_ca_file(error: OSError, setup: Setup) -> Fault:
    cause = "It holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
    remedy = "Set mqtt.ca_file to a PEM file that the node may read."
    return Fault("mqtt_certificate", f"Cannot use {setup.ca_file}: {cause}.", remedy)


def not_subscribed(setup: Setup) -> Fault:
    message = f"The MQTT broker at {setup.broker} does not let the node take commands."
    return Fault("mqtt_refused", message, f"Let its user read and write {setup.prefix}/#.")
