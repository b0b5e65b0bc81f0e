"""What goes wrong, and how often."""

from datetime import UTC, datetime
from math import exp, inf, log, nan

from homeassistant.exceptions import ServiceValidationError
import voluptuous as vol

from .world import DAY, HOUR, MINUTE, SLICE, next_slice

RADIO_FAULTS = (
    "command lost",
    "command late",
    "command fails",
    "command hangs",
    "control unavailable",
    "command shown late",
    "command answered twice",
)
NOTICED_WITHIN = 6 * MINUTE
CLOCK_STEPS = (90, 20 * MINUTE, 3 * HOUR, 9 * HOUR, 3 * DAY, 400 * DAY)


class Mischief:
    """Strikes at random moments, until the end."""

    def __init__(self, episode, random):
        self.world, self.host, self.random = episode.world, episode.host, random
        self.prices, self.mains = episode.prices, episode.mains
        self.devices, self.end = self.mains.devices, episode.end
        self._set_at = {}
        """What a person has set, and when: None stands for the master switch."""

    def begin(self):
        each = len(self.devices)
        for strike, per_day in (
            (self.kill, 0.3),
            (self.ambush, 1.2),
            (self.stop, 0.3),
            (self.reload, 0.2),
            (self.slow_disk, 0.5),
            (self.step_clock, 0.6),
            (self.break_prices, 0.6),
            (self.break_planner, 1.5),
            (self.break_radio, 1.0 * each),
            (self.replay, 1.0 * each),
            (self.break_sensor, 0.8 * each),
            (self.meddle, 0.4 * each),
            (self.run_now, 0.15 * each),
            (self.change_mode, 0.15 * each),
            (self.master_switch, 0.3),
            (self.harass, 0.6 * each),
            (self.ask_of_home, 2),
        ):
            # Some homes are spared a fault, since it would excuse what others cause.
            if rate := per_day * self.random.choice((0, 1, 2)):
                self._await(strike, rate / DAY)

    def _await(self, strike, rate):
        def due():
            if self.world.now < self.end:
                strike()
                self._await(strike, rate)

        self.world.after(self.random.expovariate(rate), due)

    def _between(self, least, most):
        """Return a time of which each order of magnitude is as likely."""
        seconds = exp(self.random.uniform(log(least), log(most)))
        return min(seconds, max(self.end - self.world.now, 0) + 5 * MINUTE)

    def kill(self):
        self.host.kill(self._between(20, 6 * HOUR))

    def ambush(self):
        self.host.ambush(self._between(20, 3 * HOUR), self.random.randint(1, 24))

    def stop(self):
        self.host.spawn(self.host.stop, self._between(20, 6 * HOUR))

    def reload(self):
        async def reload():
            world = self.world
            world.strike("reloaded")
            world.up_since = inf
            await world.hass.config_entries.async_reload(self.host.entry.entry_id)
            world.up_since = world.upset_at = world.now

        self.host.spawn(reload)

    def load_late(self):
        """Have some devices' integrations load after LoadFlex, in the next start."""
        world, share = self.world, self.random.choice((0, 0, 0.3, 1))
        for thing in self.devices if self.host.installed else ():
            if world.now < self.end and self.random.random() < share:
                seconds = self._between(1, 3 * MINUTE)
                world.strike("device loads late", f"{thing.name} {seconds:.0f} s")
                for control in thing.controls:
                    if not control.trouble:
                        control.break_down("control unavailable", seconds, 0)
                for sensor in thing.sensors:
                    if world.now > sensor.fault_until + SLICE:
                        sensor.suffer("sensor gone", None, seconds)

    def slow_disk(self):
        self.world.strike("disk slow")
        self.host.slow_disk_until = self.world.now + self._between(HOUR, 6 * HOUR)

    def step_clock(self):
        if self.world.skew:
            return
        step = self.random.choice(CLOCK_STEPS) * self.random.choice((-1, 1))
        self._step(step)
        self.world.after(self._between(2 * MINUTE, 8 * HOUR), self._step, -step)

    def _step(self, seconds):
        world = self.world
        world.skew += seconds
        world.stepped_at = world.now + NOTICED_WITHIN
        world.strike(
            f"clock set {'back' if seconds < 0 else 'forward'}", f"{seconds} s"
        )

    def break_prices(self):
        self.prices.break_down(self.random, self._between(HOUR, 2 * DAY))

    def break_planner(self):
        self.host.planner.break_down(self._between(HOUR, 12 * HOUR))

    def break_radio(self):
        control = self.random.choice(self.random.choice(self.devices).controls)
        if not control.trouble:
            fault = self.random.choice(RADIO_FAULTS)
            delay = self._between(3, 4 * MINUTE) if fault.endswith("late") else 0
            control.break_down(fault, self._between(10 * MINUTE, 6 * HOUR), delay)

    def replay(self):
        control = self.random.choice(self.random.choice(self.devices).controls)
        control.replay(self._between(1, 4 * MINUTE))

    def break_sensor(self):
        sensor = self.random.choice(self.random.choice(self.world.things).sensors)
        if self.world.now > sensor.fault_until + SLICE:
            sensor.break_down(self.random, self._between(30, 8 * HOUR))

    def meddle(self):
        self.random.choice(self.devices).meddle()

    def run_now(self):
        async def press(thing):
            self.world.strike("person presses Run now", thing.name)
            thing.ran_now()
            await self._try(
                "button.press", entity_id=self.host.entity_id(thing, "run_now")
            )

        self.host.spawn(press, self.random.choice(self.devices))

    def change_mode(self):
        thing = self.random.choice(self.devices)
        mode = self.random.choice((*thing.modes[::3], "observe", "observe"))
        self.host.spawn(self._set_mode, thing, mode)
        if mode == "observe":
            back = (self.host.spawn, self._set_mode, thing, thing.mode)
            self.world.after(self._between(MINUTE, 6 * HOUR), *back)

    async def _set_mode(self, thing, mode):
        if self.host.installed:
            self.world.strike("person changes a mode", f"{thing.name} {mode}")
            thing.mode = mode
            thing.mode_set_at = self._set_at[thing] = self.world.now
            await self.host.set(thing, "mode", mode)

    def master_switch(self):
        self.host.spawn(self._enable, False)
        self.world.after(self._between(MINUTE, 3 * HOUR), self._enable_again)

    def _enable_again(self):
        if self.host.installed and not self.host.spawn(self._enable, True):
            self.world.after(SLICE, self._enable_again)

    async def _enable(self, enabled):
        world = self.world
        if self.host.installed:
            world.strike("person throws the master switch", str(enabled))
            world.enabled = enabled
            world.upset_at = self._set_at[None] = world.now
            await self.host.set(None, "enabled", enabled)

    async def repeat_settings(self, died_at):
        """Set again what was set so shortly before a kill that it may not be stored."""
        for thing, at in list(self._set_at.items()):
            if at > died_at - MINUTE:
                await (
                    self._set_mode(thing, thing.mode)
                    if thing
                    else self._enable(self.world.enabled)
                )

    def harass(self):
        """Send one device schedule upon schedule, each pressing on from the last."""
        thing, random = self.random.choice(self.devices), self.random
        gap, shape = self._between(2 * MINUTE, 40 * MINUTE), self._shape(thing)
        for index in range(random.randint(1, 8)):
            values = shape if random.random() < 0.7 else self._shape(thing)
            self.world.after(
                index * gap, self.host.spawn, self._schedule, thing, values
            )

    def _shape(self, thing):
        random, full = self.random, thing.rated_kw / 4
        count = random.choice((1, 1, 2, 2, 4, 8, 40, 400))
        if thing.kind == "thermostatic" and random.random() < 0.4:
            offset = random.choice((-30, -5, -1, 1, 5, 30, nan))
            return {"temperature": [thing.setpoint + offset] * count}
        energies = random.choice(
            (
                [0],
                [0],
                [0],
                [full],
                [full],
                [-full],
                [0, full],
                [full / 10],
                [1e9],
                [nan],
                [],
            )
        )
        if thing.kind == "appliance" and random.random() < 0.8:
            energies = []
        return {"energy_kwh": (energies * count)[:count]} if energies else {}

    async def _schedule(self, thing, values):
        if not self.host.installed:
            return
        random, now = self.random, self.world.clock()
        target = {"device_id": self.host.device_id(thing)}
        start = random.choice(
            (
                now,
                now,
                now + 7,
                next_slice(now),
                next_slice(now),
                now - HOUR,
                now + 400 * DAY,
                now + random.uniform(0, 12 * HOUR),
            )
        )
        data = target | {"start": _iso(start)}
        try:
            offers = (await self.host.call("get_offers", **target))["offers"]
        except ServiceValidationError:
            return  # it is being reloaded
        action = random.choice(("device",) * 4 + ("offer",) * 4 + ("reject", "cancel"))
        if action == "cancel":
            await self._try("cancel_schedule", **target)
        elif offers and action == "reject":
            await self._try("reject_offer", offer_id=offers[0]["id"])
        else:
            if offers and action == "offer":
                latest = datetime.fromisoformat(offers[0]["latest_start"]).timestamp()
                data = {
                    "offer_id": offers[0]["id"],
                    "start": _iso(latest + random.choice((0, 0, 0, 1, HOUR))),
                }
            taken = await self._try("set_schedule", **data, **values)
            self.world.strike(
                f"hostile schedule {'taken' if taken else 'refused'}",
                f"{thing.name} {data['start']} {str(values)[:80]}",
            )

    def ask_of_home(self):
        random, now = self.random, self.world.clock()
        lasts = {"minutes": random.choice((1, 30, 120, 600))}
        action, data = random.choice(
            (
                (
                    "set_power_limit",
                    {"limit_kw": random.choice((0, 4.2)), "duration": lasts},
                ),
                (
                    "activate_flexibility",
                    {
                        "direction": random.choice(("up", "down")),
                        "start": _iso(next_slice(now)),
                        "duration": lasts,
                    },
                ),
                (
                    "set_cost_profile",
                    {
                        "start": _iso(now),
                        "steps": [
                            {
                                "level": random.randint(0, 7),
                                "minutes": random.randint(1, 200),
                            }
                            for _ in range(12)
                        ],
                    },
                ),
            )
        )

        async def ask():
            if action != "set_cost_profile":
                until = self.world.now + lasts["minutes"] * MINUTE + 2 * SLICE
                self.world.limited_until = max(self.world.limited_until, until)
            if await self._try(action, **data):
                self.world.strike(
                    "hostile limit, event or cost profile",
                    f"{action} {str(data)[:100]}",
                )

        self.host.spawn(ask)

    async def _try(self, action, **data):
        """Return whether an action is taken. Anything but a refusal is an error."""
        try:
            await self.host.call(action, **data)
        except ServiceValidationError, vol.Invalid:
            return False
        return True


def _iso(instant):
    return datetime.fromtimestamp(instant, UTC).isoformat()
