"""One connection to a broker, worked by the caller's thread, one question at a time."""

import math
import select
import socket
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from appliance.core.errors import needing
from appliance.outputs.network.link import Bell, DeliveryError, explain
from appliance.outputs.network.options import MqttOptions

with needing("mqtt", "MQTT"):
    from paho.mqtt.client import Client, MQTTMessage, MQTTv5, MQTTv311
    from paho.mqtt.enums import CallbackAPIVersion
    from paho.mqtt.packettypes import PacketTypes
    from paho.mqtt.properties import Properties
    from paho.mqtt.reasoncodes import ReasonCode

# Seconds. A broker that hears nothing for one and a half times as long publishes the will.
_KEEPALIVE = 30
# Seconds between turns of paho's own timers, which keep the connection alive.
_TURN_EVERY = 1.0
# Bytes in a packet that a broker of version 5 may send. All that is wanted is the word "online".
_LARGEST_PACKET = 65_536
# Bytes of a published packet besides its topic and payload, if it has from 128 to 16,383 in all.
_PUBLISH_OVERHEAD = 8
TOO_LARGE = "Packet too large"
_CHECK_CREDENTIALS = "check mqtt.username and mqtt.password_file"
_CURES = {
    "Bad user name or password": _CHECK_CREDENTIALS,
    "Not authorized": _CHECK_CREDENTIALS,
    "Unsupported protocol version": "change mqtt.version",
}
_TAKEN_OVER = "Session taken over"
# The id under which the answer to CONNECT is filed. No packet has it.
_CONNECT = 0


class Session:
    """One connection to an MQTT broker.

    After a DeliveryError it is of no more use.

    paho would reconnect and send again by itself, but the history is the queue here.
    """

    def __init__(
        self,
        options: MqttOptions,
        client_id: str,
        password: str,
        tls: ssl.SSLContext | None,
        will: tuple[str, str],
    ) -> None:
        """`will` is what the broker is to publish and retain if the station vanishes."""
        self.heard: bytes | None = None  # the last message on a subscription, unless retained
        self._options = options
        self._answers: dict[int, ReasonCode | None] = {}
        self._welcomed = False
        self._most_bytes: float = math.inf
        self._farewell: ReasonCode | None = None
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            client_id,
            protocol=MQTTv5 if options.version == "5" else MQTTv311,
            reconnect_on_failure=False,
        )
        client.connect_timeout = options.timeout_seconds
        client.will_set(*will, qos=1, retain=True)
        if options.username:
            client.username_pw_set(options.username, password or None)
        if tls:
            client.tls_set_context(tls)
        self._listen()

    def connect(self) -> None:
        address, limits = self._options.address, None
        if self._options.version == "5":
            limits = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            limits.MaximumPacketSize = _LARGEST_PACKET
        with self._explained():
            self._client.connect(address.host, address.port, _KEEPALIVE, properties=limits)
            self._socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        if refusal := self._ask(lambda: _CONNECT):
            cure = f": {_CURES[refusal]}" if refusal in _CURES else ""
            raise DeliveryError(f"the broker refused the connection ({refusal}){cure}")
        self._welcomed = True

    def publish(self, topic: str, payload: str, *, retain: bool = False) -> str | None:
        """At QoS 1. Gives the broker's reason if it refuses."""
        if len(f"{topic}{payload}".encode()) + _PUBLISH_OVERHEAD > self._most_bytes:
            return TOO_LARGE  # The broker would only hang up.
        return self._ask(lambda: self._client.publish(topic, payload, qos=1, retain=retain).mid)

    def subscribe(self, topic: str) -> str | None:
        return self._ask(lambda: self._client.subscribe(topic)[1])

    def unsubscribe(self, topic: str) -> None:
        self._ask(lambda: self._client.unsubscribe(topic)[1])

    def idle(self, bell: Bell, seconds: float) -> None:
        """Until the bell rings or the broker speaks, or for less."""
        with self._explained():
            if not self._has_buffered():
                bell.wait(min(seconds, _TURN_EVERY), self._socket().fileno())
            self._turn()
            self._socket()

    def leave(self) -> None:
        """The broker then forgets the will."""
        with self._explained():
            self._client.disconnect()

    def close(self) -> None:
        # These refer back to us, and each attempt would stay in memory until a full collection.
        self._client.on_connect = self._client.on_message = self._client.on_disconnect = None
        if (connection := self._client.socket()) is not None:
            connection.close()

    def _listen(self) -> None:
        client, file = self._client, self._answers.__setitem__
        client.on_connect = lambda _, __, flags, reason, limits: self._on_connect(reason, limits)
        client.on_publish = lambda _, __, packet, reason, properties: file(packet, reason)
        client.on_subscribe = lambda _, __, packet, reasons, properties: file(packet, reasons[0])
        client.on_unsubscribe = lambda _, __, packet, reasons, properties: file(packet, None)
        client.on_message = lambda _, __, message: self._on_message(message)
        client.on_disconnect = self._on_disconnect

    def _on_connect(self, reason: ReasonCode, limits: Properties | None) -> None:
        self._answers[_CONNECT] = reason
        self._most_bytes = getattr(limits, "MaximumPacketSize", math.inf)

    def _on_message(self, message: MQTTMessage) -> None:
        if not message.retain:
            self.heard = bytes(message.payload)

    def _on_disconnect(self, _: Client, __: Any, flags: Any, reason: ReasonCode, ___: Any) -> None:
        if flags.is_disconnect_packet_from_server and reason.is_failure:
            self._farewell = reason

    def _ask(self, question: Callable[[], int | None]) -> str | None:
        """Send a packet, and wait for the answer to its id. Gives the reason for a refusal."""
        deadline = time.monotonic() + self._options.timeout_seconds
        with self._explained():
            packet = question()
            while packet not in self._answers:
                self._await_socket(deadline)
                self._turn()
        answer = self._answers.pop(packet)
        return str(answer) if answer is not None and answer.is_failure else None

    def _await_socket(self, deadline: float) -> None:
        poll = select.poll()
        poll.register(self._socket(), select.POLLIN | select.POLLOUT * self._client.want_write())
        if (left := deadline - time.monotonic()) <= 0:
            raise TimeoutError
        if not self._has_buffered():
            poll.poll(1000 * min(left, _TURN_EVERY))

    def _has_buffered(self) -> bool:
        """What TLS has already taken from the socket would not wake a poll."""
        connection = self._socket()
        return isinstance(connection, ssl.SSLSocket) and connection.pending() > 0

    def _turn(self) -> None:
        self._client.loop_read()
        self._client.loop_write()
        self._client.loop_misc()

    def _socket(self) -> Any:
        """paho drops the socket on any failure."""
        if (connection := self._client.socket()) is not None:
            return connection
        if self._farewell is not None:
            cure = ": has another station this name?" if self._farewell == _TAKEN_OVER else ""
            raise DeliveryError(f"the broker ended the connection ({self._farewell}){cure}")
        if self._welcomed:  # Mosquitto 2.0.11 gives no reason when it lets a namesake in.
            raise DeliveryError(
                "the connection was lost: the broker or the network is down, or another station"
                " has this name"
            )
        raise ConnectionResetError

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DeliveryError:
            raise
        except OSError as error:
            raise explain(error, self._options.timeout_seconds) from error
        except Exception as error:  # paho's parsers raise whatever a bad packet runs them into.
            raise DeliveryError("its reply is not MQTT") from error
