"""One Home Assistant of the footprint benchmark. It prints its figures as JSON.

LoadFlex is imported late, so that the memory of its modules can be told apart.
"""

import argparse
import asyncio
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial
import gc
import json
import logging
from pathlib import Path
import sqlite3
from statistics import median
import sys
import time
from typing import TYPE_CHECKING, Any, Final

from homeassistant import bootstrap, config_entries, loader
from homeassistant.core import HomeAssistant, State
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.helpers import entity_registry as er, recorder
from homeassistant.helpers.importlib import async_import_module
from homeassistant.setup import async_setup_component
import psutil  # type: ignore[import-untyped]

from .footprint_loop import APPARATUS, BlockingCalls, Loop, Stopwatch

if TYPE_CHECKING:
    from .footprint_home import Household

START: Final = datetime(2027, 3, 1, 16, 1, tzinfo=UTC)
PLACE: Final = {
    "time_zone": "Europe/Berlin",
    "latitude": 52.5,
    "longitude": 15.0,
    "country": "DE",
    "currency": "EUR",
}
PLATFORMS: Final = (
    *("binary_sensor", "button", "calendar", "event", "number"),
    *("select", "sensor", "switch", "time"),
)
COMPONENTS: Final = (
    *("homeassistant", "recorder", "frontend", "energy"),
    *("climate", "light", "water_heater", "weather", *PLATFORMS),
)
READINGS: Final = 40
_LEAST_WATTS: Final = 50
_SLICE: Final = 900
_BACKLOG: Final = 200
_GRID: Final = "sensor.simulated_grid_power"


class Trial:
    """A home that is measured, with LoadFlex or without."""

    household: Household

    def __init__(self, hass: HomeAssistant) -> None:
        self.hass = hass
        self.watch = Stopwatch()
        self.figures: dict[str, Any] = {}

    async def async_boot(self) -> None:
        """Start the core, with all that LoadFlex builds on."""
        hass = self.hass
        config = {"recorder": {"commit_interval": 30}}
        loader.async_setup(hass)
        hass.config.skip_pip = True
        hass.config_entries = config_entries.ConfigEntries(hass, config)
        await loader.async_get_custom_components(hass)
        await bootstrap.async_load_base_functionality(hass)
        await async_process_ha_core_config(hass, PLACE)
        recorder.async_initialize_recorder(hass)
        for domain in COMPONENTS:
            if not await async_setup_component(hass, domain, config):
                raise RuntimeError(f"{domain} did not load")

    async def async_import(self) -> None:
        """Import LoadFlex as Home Assistant does."""
        before = _megabytes()
        integration = await loader.async_get_integration(self.hass, "loadflex")
        await integration.async_get_component()
        await integration.async_get_platforms([*PLATFORMS, "config_flow"])
        self.figures["imports_mb"] = _megabytes() - before

    async def async_time(self, name: str, work: Callable[[], Awaitable[Any]]) -> None:
        """Time some work, and all callbacks until the plans that follow are made."""
        self.watch.reset()
        began, cpu = time.perf_counter(), time.thread_time()
        await asyncio.ensure_future(work())
        took = {"wall": time.perf_counter() - began, "cpu": time.thread_time() - cpu}
        await asyncio.sleep(5)
        self.figures[name] = took | self.callbacks()

    def callbacks(self) -> dict[str, Any]:
        """Return what the stopwatch has seen."""
        watch = self.watch
        return {
            "callbacks": watch.count,
            "over": len(watch.over),
            "longest": dict(Counter(watch.longest).most_common(12)),
            "total": sum(watch.total.values()),
        }

    async def async_readings(self, name: str, share: float) -> None:
        """Have each power sensor go up and down by a share, once a second."""
        hass, costs = self.hass, defaultdict(list)
        sensors = {_GRID: "grid meter"}
        for key, twin in self.household.home.twins.items():
            found = er.async_get(hass).async_get_entity_id(
                "sensor", "simulated_home", f"{key}_power"
            )
            sensors[str(found)] = twin.kind
        usual = [state for each in sensors if (state := hass.states.get(each))]
        # Within one slice, as the next brings a new price and a new plan.
        await asyncio.sleep(_SLICE - time.time() % _SLICE + 60)
        before = await self.async_rows()
        for second in range(1, READINGS + 1):
            await asyncio.sleep(1)
            for state in usual:
                watts = float(state.state)
                watts += second % 2 * max(abs(watts), _LEAST_WATTS) * share
                cost = await self._async_read(state, round(watts, 1))
                costs[sensors[state.entity_id]].append(cost)
        self.figures[name] = {key: median(each) for key, each in costs.items()}
        self.figures[f"{name}_rows"] = await self.async_rows() - before

    async def _async_read(self, state: State, watts: float) -> float:
        """Return the loop's time for a reading, with the callbacks that it causes."""
        self.watch.reset()
        began = time.thread_time()
        self.hass.states.async_set(state.entity_id, str(watts), state.attributes)
        took = time.thread_time() - began
        await asyncio.sleep(0)
        await asyncio.sleep(0)
        return took + sum(self.watch.total.values())

    async def async_use(self, entry_id: str) -> None:
        """Ask for the plan and the offers, throw the master switch, and unload."""
        hass = self.hass
        switch = er.async_get(hass).async_get_entity_id(
            "switch", "loadflex", f"{entry_id}_enabled"
        )
        for action in ("get_plan", "get_offers", "get_flexibility"):
            ask = partial(hass.services.async_call, blocking=True, return_response=True)
            await self.async_time(action, partial(ask, "loadflex", action))
        for action in ("turn_off", "turn_on"):
            call = partial(hass.services.async_call, "switch", action, blocking=True)
            await self.async_time(action, partial(call, {"entity_id": switch}))
        entries = hass.config_entries
        await self.async_time("unload", partial(entries.async_unload, entry_id))
        await self.async_time("set_up_again", partial(entries.async_setup, entry_id))

    async def async_rows(self) -> Counter[str]:
        """Return the recorder's rows for LoadFlex's entities, by the entities' key."""
        instance = recorder.get_instance(self.hass)
        await instance.async_block_till_done()
        rows = await self.hass.async_add_executor_job(self._count_rows)
        counts: Counter[str] = Counter()
        for entity_id, count in rows:
            entry = er.async_get(self.hass).async_get(entity_id)
            if entry and entry.platform == "loadflex":
                counts[str(entry.translation_key)] += count
        return counts

    def _count_rows(self) -> list[tuple[str, int]]:
        path = self.hass.config.path("home-assistant_v2.db")
        with closing(sqlite3.connect(path)) as database:
            return database.execute(
                "SELECT states_meta.entity_id, count(*) FROM states "
                "JOIN states_meta USING (metadata_id) GROUP BY metadata_id"
            ).fetchall()

    async def async_evening(self, hours: float) -> None:
        """Live with a reading from every sensor each ten seconds."""
        self.watch.reset()
        before = await self.async_rows()
        self.household.start_machines()
        await self.household.async_live(timedelta(hours=hours), timedelta(seconds=10))
        self.figures["living"] = self.callbacks()
        self.figures["living_rows"] = await self.async_rows() - before

    async def async_days(self, days: int) -> None:
        """Live with a reading each minute, and note the memory after each day."""
        self.figures["days"] = samples = []
        for day in range(days):
            await self.household.async_live(timedelta(days=1), timedelta(minutes=1))
            samples.append({"mb": _megabytes(), "blocks": sys.getallocatedblocks()})
            print(f"day {day + 1}: {samples[-1]}", file=sys.stderr)  # noqa: T201


def _megabytes() -> float:
    gc.collect()
    return float(psutil.Process().memory_info().rss / 1e6)


async def _async_measure(loop: Loop, options: argparse.Namespace) -> dict[str, Any]:
    hass = HomeAssistant(str(options.config))
    trial, blocking = Trial(hass), BlockingCalls()
    try:
        await trial.async_boot()
        await trial.async_import()
        homes = await async_import_module(hass, f"{__package__}.footprint_home")
        trial.household = await homes.async_add_household(hass, options.devices)
        install = await homes.async_installer(trial.household)
        await hass.async_start()
        await hass.async_block_till_done()
        instance = recorder.get_instance(hass)
        await instance.async_recorder_ready.wait()
        loop.may_skip = lambda: instance.backlog < _BACKLOG
        await asyncio.sleep(60)
        if options.loadflex:
            await trial.async_time("set_up", install)
        if options.days:
            await trial.async_days(options.days)
        else:
            if options.loadflex:
                await homes.async_open_cards(hass)
            await trial.async_evening(options.hours)
            trial.figures["mb"] = _megabytes()
            await trial.async_readings("wavering", 0.002)
            await trial.async_readings("moving", 0.05)
        for entry in hass.config_entries.async_entries("loadflex"):
            entities = er.async_entries_for_config_entry(
                er.async_get(hass), entry.entry_id
            )
            trial.figures["entities"] = len(entities)
            await trial.async_use(entry.entry_id)
    finally:
        loop.may_skip = lambda: False
        await hass.async_stop(force=True)
    return trial.figures | {
        "blocking": blocking.found,
        "collection": trial.watch.longest_collection,
    }


def main() -> None:
    """Measure one home."""
    parser = argparse.ArgumentParser()
    parser.add_argument("config", type=Path)
    parser.add_argument("--devices", type=int, required=True)
    parser.add_argument("--hours", type=float, default=0)
    parser.add_argument("--days", type=int, default=0)
    parser.add_argument("--loadflex", action="store_true")
    logging.basicConfig(level=logging.WARNING)
    logging.getLogger("homeassistant.loader").setLevel(logging.ERROR)
    loop = Loop(START)
    task = loop.create_task(_async_measure(loop, parser.parse_args()), name=APPARATUS)
    print(json.dumps(loop.run_until_complete(task)))  # noqa: T201


if __name__ == "__main__":
    main()
