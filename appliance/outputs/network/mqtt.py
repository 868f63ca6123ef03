"""Publishes each scan to a broker, and says there whether the station is running."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from appliance.context import Context
from appliance.core.scan import Scan
from appliance.outputs.network.credentials import Credentials
from appliance.outputs.network.forwarder import Backoff, Forwarder
from appliance.outputs.network.home_assistant import discovery
from appliance.outputs.network.label import label
from appliance.outputs.network.link import Bell, DeliveryError, SkippedError
from appliance.outputs.network.mqtt_session import TOO_LARGE, Session
from appliance.outputs.network.options import MqttOptions
from appliance.outputs.output import Output

log = logging.getLogger(__name__)

_ONLINE, _OFFLINE = "online", "offline"
# The reasons by which a broker blames the message itself.
_WRONG_SCAN = TOO_LARGE, "Payload format invalid"


def open_mqtt(
    options: MqttOptions,
    context: Context,
    backoff: Backoff | None = None,
    clock: Callable[[], float] = time.monotonic,
) -> Output:
    """Raises SettingsError for a file that cannot be used."""
    link = _Broker(options, context.station, clock)
    return Forwarder("mqtt", str(options.address), link, context, backoff)


class _Broker:
    """The link that publishes scans to an MQTT broker.

    One scan is in flight at a time, so that none can overtake one that is refused.

    Mosquitto acknowledges a message before it has saved it, and forgets it if it is killed in
    between. So a scan is settled only once the broker has answered again, `resend_seconds` later.
    """

    def __init__(self, options: MqttOptions, station: str, clock: Callable[[], float]) -> None:
        self._options, self._clock = options, clock
        base = f"{options.topic_prefix}/{label(station)}"
        self._scans, self._status = f"{base}/scan", f"{base}/status"
        self._discovery = discovery(station, options.discovery_prefix, self._scans, self._status)
        credentials = Credentials("mqtt", options)
        password, client_id = credentials.secret("password_file"), f"scanstation-{label(station)}"
        self._new_session = partial(
            Session, options, client_id, password, credentials.tls(), (self._status, _OFFLINE)
        )
        if password:
            credentials.warn_if_exposed()
        self._session: Session | None = None
        self._unsettled: deque[tuple[int, float]] = deque()  # ids, and when each may settle
        self._refused: set[str] = set()

    def connect(self) -> None:
        if self._session is not None:
            return
        self._session = self._new_session()
        with self._in_session() as session:
            session.connect()
            if self._options.home_assistant:
                births = f"{self._options.discovery_prefix}/status"
                self._tell_refusal(births, session.subscribe(births))
            self._announce(session)

    def send(self, scan: Scan) -> None:
        asked = self._clock()
        with self._in_session() as session:
            refusal = session.publish(self._scans, scan.as_json())
        self._settle(asked)
        if refusal:
            failure = SkippedError if refusal in _WRONG_SCAN else DeliveryError
            raise failure(f"the broker refused scan {scan.id} on {self._scans} ({refusal})")
        if self._options.resend_seconds:
            self._unsettled.append((scan.id, self._clock() + self._options.resend_seconds))

    def rest(self, bell: Bell, seconds: float) -> None:
        if self._session is None:
            bell.wait(seconds)
            return
        with self._in_session() as session:
            session.idle(bell, seconds)
            if session.heard == _ONLINE.encode():  # Home Assistant has started.
                self._announce(session)
            if self._unsettled and self._unsettled[0][1] <= (asked := self._clock()):
                # A broker that has lost power just falls silent. A live one answers this, and
                # changes nothing.
                session.unsubscribe(self._scans)
                self._settle(asked)

    def first_unsettled(self) -> int | None:
        try:
            return self._unsettled[0][0]
        except IndexError:
            return None

    def take_back(self) -> Sequence[int]:
        if self._session is not None:
            return ()
        doubtful, self._unsettled = self._unsettled, deque()
        return [scan_id for scan_id, _ in doubtful]

    def close(self) -> None:
        if self._session is None:
            return
        with suppress(DeliveryError), self._in_session() as session:
            session.publish(self._status, _OFFLINE, retain=True)
            self._unsettled = deque()  # Or each restart would repeat the last scans.
            session.leave()
        self._drop()

    def _announce(self, session: Session) -> None:
        session.heard = None
        messages = self._discovery if self._options.home_assistant else {}
        for topic, payload in (messages | {self._status: _ONLINE}).items():
            self._tell_refusal(topic, session.publish(topic, payload, retain=True))

    def _tell_refusal(self, topic: str, refusal: str | None) -> None:
        """Scans go on without these topics."""
        if refusal and topic not in self._refused:
            self._refused.add(topic)
            log.warning("mqtt: the broker refused the topic %s (%s)", topic, refusal)

    def _settle(self, alive_at: float) -> None:
        while self._unsettled and self._unsettled[0][1] <= alive_at:
            self._unsettled.popleft()

    @contextmanager
    def _in_session(self) -> Iterator[Session]:
        assert self._session is not None
        try:
            yield self._session
        except DeliveryError:
            self._drop()
            raise

    def _drop(self) -> None:
        session, self._session = self._session, None
        if session is not None:
            session.close()
