"""Simulated homes that speak the protocol over connections of their own."""

from dataclasses import replace
from itertools import accumulate
from random import Random
import selectors
import socket
import ssl

from paho.mqtt import client as mqtt

from custom_components.loadflex.engine.community.messages import (
    CallReply,
    Calls,
    Earnings,
    FirmMatrix,
    Presence,
    Replies,
    Report,
    Schedules,
    State,
)
from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.engine.model.offer import Offer, OfferSlice
from custom_components.loadflex.engine.model.schedule import (
    Schedule,
    Source,
    energy_steps,
)
from custom_components.loadflex.engine.model.slices import (
    HOUR,
    SLICE,
    SLICE_HOURS,
    slice_start,
)
from custom_components.loadflex.engine.model.validation import validated

from .command import TOPICS

SLICES = 96


class SimulatedHome:
    """A base load, perhaps solar power, a wash to place, and a pump that can pause."""

    def __init__(self, name, start, latest_start):
        random = Random(name)
        self.name, self.start = name, start
        self.base_kw = round(random.uniform(0.2, 0.6), 2)
        if random.random() < 0.2:
            self.base_kw -= 3
        self.pump_kw = round(random.uniform(0.3, 0.9), 1)
        wash = [round(random.uniform(0.1, 0.4), 2) for _ in range(2)]
        self.schedule = Schedule(start + SLICE, energy_steps(wash), Source.DEVICE)
        self.offer = Offer(
            id="wash",
            device_id="",
            created_at=start,
            earliest_start=start + SLICE,
            latest_start=latest_start,
            respond_by=latest_start,
            slices=tuple(OfferSlice(each, each) for each in wash),
            min_total_kwh=sum(wash),
            max_total_kwh=sum(wash),
            baseline=self.schedule,
        )
        self.assignment = None
        self.calls = {}
        self.earned = None

    def hear(self, now, kind, payload):
        if kind is Kind.SCHEDULES and now < self.schedule.start:
            for each in Schedules.decode(payload).assignments:
                if each.id != self.assignment:
                    # It raises, and so fails the test, unless the offer allows it.
                    self.schedule = validated(self.offer, each.schedule, now)
                    self.assignment = each.id
        elif kind is Kind.CALLS:
            for each in Calls.decode(payload).calls:
                if each.id not in self.calls and now <= each.reply_by:
                    free_kw = self.pump_kw - self.shed_kw(each.start)
                    power_kw = min(each.power_kw, free_kw)
                    self.calls[each.id] = replace(each, power_kw=power_kw)
        elif kind is Kind.EARNINGS:
            self.earned = Earnings.decode(payload).total

    def shed_kw(self, at):
        calls = self.calls.values()
        return sum(each.power_kw for each in calls if each.start <= at < each.end)

    def energy_kwh(self, at):
        power_kw = self.base_kw + self.pump_kw - self.shed_kw(at)
        (wash_kwh,) = self.schedule.energy_by_slice(at, 1)
        return round(power_kw * SLICE_HOURS + wash_kwh, 3)

    def messages(self, now):
        first, waits = slice_start(now), now < self.schedule.start
        starts = [first + index * SLICE for index in range(SLICES)]
        wash = [0.0] * SLICES if waits else self.schedule.energy_by_slice(first, SLICES)
        free_kw = [self.pump_kw - self.shed_kw(at) for at in starts]
        up = tuple(tuple(accumulate(free_kw[1 + n :][:4], min)) for n in range(8))
        finished = range((first - self.start) // SLICE)
        return {
            Kind.STATE: State(
                start=first,
                base_kw=(self.base_kw,) * SLICES,
                plan_kw=tuple(
                    kw + kwh / SLICE_HOURS
                    for kw, kwh in zip(free_kw, wash, strict=True)
                ),
                matrix=FirmMatrix(first + SLICE, up, ((0.0,) * 4,) * 8),
                offers=(self.offer,) if waits else (),
            ),
            Kind.REPLIES: Replies(
                calls=tuple(
                    CallReply(
                        each.id,
                        each.power_kw,
                        each.power_kw * ((each.end - each.start) / HOUR)
                        if now >= each.end
                        else None,
                    )
                    for each in self.calls.values()
                )
            ),
            Kind.REPORT: Report(
                self.start,
                tuple(self.energy_kwh(self.start + each * SLICE) for each in finished),
            ),
            Kind.PRESENCE: Presence(online=True),
        }


class Crowd:
    """The connections of many homes. They have no threads and no timers."""

    def __init__(self, broker, homes):
        self.broker, self.homes = broker, homes
        self._tls = ssl.create_default_context(cadata=broker.certificate)
        self._selector = selectors.DefaultSelector()
        self._clients = {}
        self._told = {}
        self._unconfirmed = {}
        self._now = self._slice = None

    def tick(self, now):
        """Connect those that are not, and let all tell what a new slice has changed."""
        self._now, is_new = now, slice_start(now) != self._slice
        self._slice = slice_start(now)
        for home in self.homes:
            if home not in self._clients:
                try:
                    self._connect(home)
                except OSError:
                    return
                self._tell(home)
            elif is_new:
                self._tell(home)

    def pump(self, timeout=0):
        """Read what has arrived, and return whether anything had or is awaited."""
        ready = self._selector.select(timeout)
        for key, _ in ready:
            client = self._clients[key.data]
            while client.loop_read() == mqtt.MQTT_ERR_SUCCESS:
                if not client.socket().pending():
                    client.loop_write()
                    break
        return bool(ready) or any(self._unconfirmed.values())

    def close(self):
        for client in list(self._clients.values()):
            client.disconnect()
        self._selector.close()

    def _connect(self, home):
        client = mqtt.Client(
            mqtt.CallbackAPIVersion.VERSION2, userdata=home, protocol=mqtt.MQTTv5
        )
        client.username_pw_set(home.name, self.broker.passwords[home.name])
        client.tls_set_context(self._tls)
        gone = Presence(online=False).encode()
        client.will_set(TOPICS.of(Kind.PRESENCE, home.name), gone, 1, retain=True)
        client.connect(self.broker.host, self.broker.port, keepalive=3600)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.on_message = self._on_message
        client.on_publish = self._on_publish
        client.on_socket_close = self._on_close
        self._selector.register(client.socket(), selectors.EVENT_READ, home)
        self._clients[home], self._told[home], self._unconfirmed[home] = client, {}, 0
        client.subscribe([(each, 1) for each in TOPICS.for_member(home.name)])

    def _tell(self, home):
        for kind, message in home.messages(self._now).items():
            if home in self._clients and self._told[home].get(kind) != message:
                self._told[home][kind] = message
                self._unconfirmed[home] += 1
                topic = TOPICS.of(kind, home.name)
                self._clients[home].publish(topic, message.encode(), 1, retain=True)

    def _on_message(self, _client, home, message):
        kind = TOPICS.address(message.topic).kind
        if message.payload:
            home.hear(self._now, kind, message.payload)
        if kind is Kind.CALLS:
            self._tell(home)

    def _on_publish(self, _client, home, _mid, reason, _properties):
        assert not reason.is_failure
        self._unconfirmed[home] -= 1

    def _on_close(self, _client, home, sock):
        self._selector.unregister(sock)
        del self._clients[home], self._unconfirmed[home]
