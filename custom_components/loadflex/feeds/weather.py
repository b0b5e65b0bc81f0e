"""The outdoor temperature and the sunshine ahead."""

from datetime import datetime
from typing import Any, Final

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import Event, EventStateChangedData, State, callback

from ..engine.model.forecasts import (
    by_slice,
    differs,
    interpolated,
    outdoor_ahead,
    slices_ahead,
)
from ..engine.model.series import Series
from ..engine.model.slices import DAY, EPOCH, HOUR, SLICE, slice_start
from ..settings import WEATHER_ENTITY
from ..sources.history import async_replay
from ..sources.weather import (
    WeatherForecast,
    async_read_forecast,
    forecast_kinds,
    sunshine,
    weather_from,
)
from .base import Feed, FeedHost

_ASK_EVERY: Final = HOUR
_LONGEST_WAIT: Final = 2 * HOUR
_SILENT: Final = DAY / 2
_DEGREES: Final = 0.3
_KW_PER_M2: Final = 0.03


class WeatherFeed(Feed):
    """Fills in `home.outdoor` and `home.sun` from a weather entity or a sensor."""

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._entity: str = self.settings.get(WEATHER_ENTITY) or ""
        self._forecast = WeatherForecast()
        self._readings: dict[datetime, float] = {}
        self._recalled = False
        self._ask_at = EPOCH
        self._failures = 0

    @callback
    def async_start(self) -> None:
        """Notice when the entity appears or comes back."""
        super().async_start()
        if self._entity:
            self._follow(self._entity, self._changed)

    async def async_refresh(self, now: datetime) -> None:
        """Take a reading, and ask for the forecast if that is due."""
        if not self._entity:
            return
        if not self._recalled:
            await self._async_recall(now)
        state = self.hass.states.get(self._entity)
        offers = bool(state and _is_there(state) and forecast_kinds(state))
        if state and offers and now >= self._ask_at:
            await self._async_ask(state, now)

        state = self.hass.states.get(self._entity)
        reading = None
        if state and now - state.last_reported < _SILENT:
            reading = weather_from(self.hass, now, state).outdoor
        if reading is not None:
            self._readings[slice_start(now)] = reading
        self._readings = {
            at: each for at, each in self._readings.items() if at >= now - DAY - HOUR
        }
        if self._failures if offers else reading is None:
            self._fails(self._entity, "weather_failed")
        else:
            self._works(self._entity)
        await self._async_publish(now, reading)

    def diagnostics(self) -> dict[str, Any]:
        """Return how much is known."""
        return {
            "forecast_points": len(self._forecast.temperatures),
            "readings": len(self._readings),
            "failures": self._failures,
        }

    @callback
    def _changed(self, event: Event[EventStateChangedData]) -> None:
        old, new = event.data["old_state"], event.data["new_state"]
        if _is_there(new) and not (_is_there(old) and self.host.home.outdoor):
            self.async_spawn(self.async_refresh)

    async def _async_ask(self, state: State, now: datetime) -> None:
        if forecast := await async_read_forecast(self.hass, state, now):
            self._forecast, self._failures, wait = forecast, 0, _ASK_EVERY
        else:
            wait = min(SLICE * 2 ** min(self._failures, 8), _LONGEST_WAIT)
            self._failures += 1
        self._ask_at = slice_start(now) + wait

    async def _async_recall(self, now: datetime) -> None:
        """Read the last day from the recorder, to know the shape of a day at once."""
        self._recalled = True
        states: dict[datetime, State] = {}

        def take(at: datetime, state: State) -> None:
            states[slice_start(at)] = state

        await async_replay(self.hass, [self._entity], now - DAY - SLICE, now, take)
        for at, state in states.items():
            if (reading := weather_from(self.hass, at, state).outdoor) is not None:
                self._readings[at] = reading

    async def _async_publish(self, now: datetime, reading: float | None) -> None:
        points = sorted(self._readings.items())
        # The last reading holds for its own slice.
        past = interpolated(points + [(at + SLICE, each) for at, each in points[-1:]])
        outdoor, sun = await self.hass.async_add_executor_job(
            self._ahead, now, reading, past
        )
        home = self.host.home
        changed = differs(home.outdoor, outdoor, _DEGREES) or differs(
            home.sun, sun, _KW_PER_M2
        )
        home.outdoor, home.sun = outdoor, sun
        if changed:
            self.host.async_request_plan()

    def _ahead(
        self, now: datetime, reading: float | None, past: Series
    ) -> tuple[Series, Series]:
        temperatures, clouds = self._forecast
        near = [each for each in clouds if now - DAY < each[0] < now + 4 * DAY]
        if near and near[0][0] > now:
            near.insert(0, (now, near[0][1]))
        cover = interpolated(near)
        sun = (
            sunshine(self.hass, start + SLICE / 2, cover.value_at(start))
            for start in slices_ahead(now)
        )
        return outdoor_ahead(now, reading, temperatures, past), by_slice(now, sun)


def _is_there(state: State | None) -> bool:
    return state is not None and state.state != STATE_UNAVAILABLE
