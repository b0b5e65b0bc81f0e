"""`loadflex/subscribe_flexibility`: the matrix and the activations."""

from typing import Any, Final, NamedTuple, override

from homeassistant.core import CALLBACK_TYPE

from ..coordinator import LoadFlexCoordinator
from ..feeds.flexibility import FlexibilityFeed
from ..responses import activation_response, matrix_response
from ..rights import FLEXIBILITY, Rights
from .channel import Channel

STARTS: Final = 48
DURATIONS: Final = 8
_OF_AN_ACTIVATION: Final = (
    "direction",
    "start",
    "end",
    "state",
    "power_kw",
    "measured_kw",
)


class _Content(NamedTuple):
    home: LoadFlexCoordinator
    matrix: dict[str, Any]


class FlexibilityChannel(Channel[_Content]):
    """Works the matrix out after each plan. An activation's progress costs nothing."""

    rest_seconds = 10

    @override
    def _listen(self, home: LoadFlexCoordinator) -> list[CALLBACK_TYPE]:
        return [home.feed(FlexibilityFeed).async_add_listener(self._send_soon)]

    @override
    async def _async_work_out(self, home: LoadFlexCoordinator) -> _Content:
        feed = home.feed(FlexibilityFeed)
        matrix = await feed.async_matrix(STARTS, DURATIONS, home.runners)
        return _Content(home, matrix_response(matrix))

    @override
    async def _async_event(
        self, content: _Content | None, rights: Rights
    ) -> dict[str, Any]:
        if content is None or not rights.may_read(content.home.device_id, *FLEXIBILITY):
            return {"flexibility": None}
        reports = map(
            activation_response, content.home.feed(FlexibilityFeed).activations
        )
        activations = [{key: x[key] for key in _OF_AN_ACTIVATION} for x in reports]
        return {"flexibility": content.matrix | {"activations": activations}}
