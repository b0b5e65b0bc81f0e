"""Entities' past states, from the recorder."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from operator import attrgetter

from homeassistant.components.recorder import history
from homeassistant.components.recorder.core import Recorder
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers.recorder import get_instance

from ..engine.model.slices import HOUR

# A plug that reports every second fills this much with some 20,000 rows.
_CHUNK = 6 * HOUR


async def async_recorder(hass: HomeAssistant) -> Recorder | None:
    """Return the recorder once its database is ready, or None if there is none."""
    if "recorder" not in hass.config.components:
        return None
    recorder = get_instance(hass)
    return recorder if await recorder.async_db_ready else None


async def async_replay(
    hass: HomeAssistant,
    entity_ids: Sequence[str],
    start: datetime,
    end: datetime,
    take: Callable[[datetime, State], None],
) -> bool:
    """Pass on recorded states in order, off the event loop. Return whether any were."""
    if (recorder := await async_recorder(hass)) is None:
        return False
    count, first = 0, start
    while first < end:
        last = min(first + _CHUNK, end)
        count += await recorder.async_add_executor_job(
            partial(
                _replay, hass, entity_ids, first, last, take, opening=first == start
            )
        )
        first = last
    return count > 0


def _replay(  # noqa: PLR0913
    hass: HomeAssistant,
    entity_ids: Sequence[str],
    first: datetime,
    last: datetime,
    take: Callable[[datetime, State], None],
    *,
    opening: bool,
) -> int:
    # Both ends of the query are open, and a state on a seam must not be lost.
    found = history.get_significant_states(
        hass,
        first - datetime.resolution,
        last,
        list(entity_ids),
        include_start_time_state=opening,
        significant_changes_only=False,
    )
    states = [
        each for rows in found.values() for each in rows if isinstance(each, State)
    ]
    for state in sorted(states, key=attrgetter("last_updated")):
        # The recorder's own states lack some of a state's attributes.
        whole = State(
            state.entity_id, state.state, state.attributes, validate_entity_id=False
        )
        take(state.last_updated, whole)
    return len(states)
