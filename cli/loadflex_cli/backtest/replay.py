"""The closed loop: it steps from one event to the next, and plans when it is due."""

from collections.abc import Callable, Container
from datetime import datetime, time
from statistics import fmean
from typing import Final

from custom_components.loadflex.engine.guard.guard import Guard
from custom_components.loadflex.engine.home import Home, HomeState
from custom_components.loadflex.engine.model.daily import local_instant
from custom_components.loadflex.engine.model.meter import Meter
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE, SLICE_HOURS

from .homes import rigs_of
from .knowledge import PUBLISHED_AT, Forecasts, Foresight
from .outcome import Control, Outcome
from .rigs.base import Site
from .rigs.battery import BatteryRig
from .scenario import Scenario

_KNOWLEDGE: Final = {Control.WITH: Forecasts, Control.FORESIGHT: Foresight}


def replay(
    scenario: Scenario, control: Control, on_day: Callable[[], None] = lambda: None
) -> Outcome:
    """Live through a scenario, and call back after each day."""
    return _Replay(scenario, control).run(on_day)


class _Replay:
    def __init__(self, scenario: Scenario, control: Control) -> None:
        self._scenario = scenario
        self._outcome = Outcome()
        self._site = Site(scenario, self._outcome, control is not Control.WITHOUT)
        self._rigs = rigs_of(self._site)
        self._loads = [x for x in self._rigs if not isinstance(x, BatteryRig)]
        self._batteries = [x for x in self._rigs if isinstance(x, BatteryRig)]
        self._outcome.power_kw = {rig.key: [] for rig in self._rigs}
        self._home = Home(HomeState(), {rig.key: rig.device for rig in self._rigs})
        self._home.state.prices.set_bill(scenario.start, scenario.bill)
        self._meter = self._home.meter = Meter(scenario.zone)
        self._guard = Guard(self._home)
        knowledge = _KNOWLEDGE.get(control)
        self._knowledge = knowledge(scenario) if knowledge else None

    def run(self, on_day: Callable[[], None]) -> Outcome:
        scenario, outcome = self._scenario, self._outcome
        now = scenario.start
        stored_kwh = self._stored_kwh
        self._site.wants_plan = True
        for day in scenario.days:
            midnight = local_instant(day + DAY, time.min, scenario.zone)
            published = local_instant(day, PUBLISHED_AT, scenario.zone)
            cost = -outcome.wear
            while now < midnight:
                if not (now - published) % scenario.replan_every:
                    self._site.wants_plan = True
                cost += self._live_slice(now)
                now += SLICE
            outcome.daily_cost.append(cost + outcome.wear)
            on_day()
        # Ending with an empty battery or a cold house is no saving.
        price = fmean(scenario.billed_prices[-(DAY // SLICE) :])
        outcome.daily_cost[-1] += (stored_kwh - self._stored_kwh) * price
        for rig in self._rigs:
            rig.finish(now)
        if self._knowledge:
            # Asking books what is still open.
            self._home.ask(now)
            outcome.booked = {x.key: x.device.state.savings for x in self._rigs}
        return outcome

    @property
    def _stored_kwh(self) -> float:
        return sum(rig.stored_kwh for rig in self._rigs)

    def _live_slice(self, now: datetime) -> float:
        """Live through a slice, and return its bill."""
        scenario, outcome, rigs = self._scenario, self._outcome, self._rigs
        index, end = scenario.index(now), now + SLICE
        solar_kw = scenario.actual.solar_kw[index]
        unmanaged_kw = scenario.load_kw[index] - solar_kw
        imported = exported = 0.0
        while now < end:
            self._act(now, unmanaged_kw, sunny=solar_kw > 0)
            step = min(end, *[rig.due for rig in rigs]) - now
            hours = step / HOUR
            energy = unmanaged_kw * hours
            for rig in rigs:
                drawn = rig.advance(step, hours) if rig.busy else rig.power_kw * hours
                rig.slice_kwh += drawn
                energy += drawn
            if energy > 0:
                imported += energy
            else:
                exported -= energy
            now += step
        for rig in rigs:
            outcome.power_kw[rig.key].append(rig.slice_kwh / SLICE_HOURS)
            rig.slice_kwh = 0.0
        outcome.import_kwh += imported
        outcome.export_kwh += exported
        price = scenario.billed_prices[index]
        return imported * price - exported * (scenario.bill.export_price or 0.0)

    def _act(self, now: datetime, unmanaged_kw: float, *, sunny: bool) -> None:
        """Let everything happen that is due at an instant."""
        self._settle(now, unmanaged_kw, ())
        if not self._knowledge:
            return
        home = self._home
        if self._site.wants_plan:
            self._site.wants_plan = False
            self._knowledge.tell(now, home)
            home.plan(now)
            self._outcome.plans += 1
            if home.answers and home.answers.plan.failure:
                self._outcome.failed_plans += 1
            self._settle(now, unmanaged_kw, home.devices)
        # No home here has a power limit, so the guard has only spare sun to act on.
        if (sunny or self._guard.wake_at) and (nudged := self._guard.step(now)):
            self._settle(now, unmanaged_kw, nudged)

    def _settle(self, now: datetime, grid_kw: float, told: Container[str]) -> None:
        """Let the rigs act that are due or were told something, and read the meter."""
        for rig in self._loads:
            if rig.due <= now or rig.key in told:
                rig.act(now)
            grid_kw += rig.power_kw
        for battery in self._batteries:
            if (
                battery.follow_home(grid_kw)
                or battery.due <= now
                or battery.key in told
            ):
                battery.act(now)
            grid_kw += battery.power_kw
        if self._knowledge and grid_kw != self._home.grid_kw:
            self._meter.read(now, grid_kw)
            self._home.grid_kw = grid_kw
