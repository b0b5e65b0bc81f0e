"""A generator that burns fuel."""

from datetime import datetime
from typing import override

from ..descriptions import minutes, price
from ..engine.devices.loads.generator import Generator, GeneratorState
from .load import LoadRunner


class GeneratorRunner(LoadRunner[Generator]):
    """Starts and stops a generator."""

    default_kw = 3.0
    device_type = Generator
    state_type = GeneratorState
    entities = (
        price("fuel_cost"),
        minutes("min_run_time", 1, 12 * 60),
        minutes("min_rest_time", 1, 24 * 60),
    )

    @override
    def _new_state(self) -> GeneratorState:
        return GeneratorState()

    @override
    def _catch_up(self, now: datetime) -> None:
        # Someone may be working on one that stopped out of sight.
        if any(each.in_doubt for each in self.controls):
            self._read_controls(now, by_person=True)
