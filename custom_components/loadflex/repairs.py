"""The dialogs that fix repair issues."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
import probatio

from .coordinator import loaded_home
from .engine.devices.appliance.job_state import Resumption
from .feeds.meter import MeterFeed
from .meter_signs import async_turn_round
from .runners import DeviceRunner
from .settings import UNMETERED_GENERATION
from .text import markdown_text


class ForgetsProgrammeFlow(RepairsFlow):
    """Lets the owner decide about a machine that did not carry on after a cut."""

    def __init__(self, subentry_id: str) -> None:
        self._subentry_id = subentry_id

    async def async_step_init(self, _input: object = None) -> RepairsFlowResult:
        """Offer the choices."""
        if (runner := self._runner()) is None:
            return self.async_abort(reason="device_gone")
        return self.async_show_menu(
            step_id="init",
            menu_options=["remind", "retry"],
            description_placeholders={
                "name": runner.name,
                "quoted_name": markdown_text(runner.name),
            },
        )

    async def async_step_remind(self, _input: object = None) -> RepairsFlowResult:
        """Go on holding it, with a reminder to press Start."""
        return self._decide(Resumption.REMIND)

    async def async_step_retry(self, _input: object = None) -> RepairsFlowResult:
        """Try it again at its next start."""
        return self._decide(Resumption.UNTESTED)

    def _runner(self) -> DeviceRunner[Any] | None:
        return _runners(self.hass).get(self._subentry_id)

    def _decide(self, resumption: Resumption) -> RepairsFlowResult:
        if (runner := self._runner()) is None:
            return self.async_abort(reason="device_gone")
        with runner.acting():
            runner.device.state.resumption = resumption
        return self.async_create_entry(data={})


class WrongSignFlow(RepairsFlow):
    """Lets the owner invert a power sensor that counts the wrong way."""

    async def async_step_init(self, _input: object = None) -> RepairsFlowResult:
        """Offer the choices."""
        if (meter := self._meter()) is None:
            return self.async_abort(reason="no_longer_wrong")
        sensors = sorted({each.sensor for each in meter.signs.wrong})
        return self.async_show_menu(
            step_id="init",
            menu_options=["flip", "unmetered"],
            description_placeholders={"source": ", ".join(sensors)},
        )

    async def async_step_flip(self, _input: object = None) -> RepairsFlowResult:
        """Count it the other way round."""
        if (meter := self._meter()) is None:
            return self.async_abort(reason="no_longer_wrong")
        async_turn_round(self.hass, meter.host.config_entry, meter.signs.wrong)
        return self.async_create_entry(data={})

    async def async_step_unmetered(self, _input: object = None) -> RepairsFlowResult:
        """Keep the sign, and expect export that no sensor explains."""
        if (meter := self._meter()) is None:
            return self.async_abort(reason="no_longer_wrong")
        entries, entry = self.hass.config_entries, meter.host.config_entry
        data = {**entry.data, UNMETERED_GENERATION: True}
        if not entries.async_update_entry(entry, data=data):
            entries.async_schedule_reload(entry.entry_id)  # to forget the verdict
        return self.async_create_entry(data={})

    def _meter(self) -> MeterFeed | None:
        meter = home.feed(MeterFeed) if (home := loaded_home(self.hass)) else None
        return meter if meter and meter.signs.wrong else None


class SetAsideFlow(RepairsFlow):
    """Tells of a file that was set aside, and whose it was. Its name is the issue's."""

    async def async_step_init(self, _input: object = None) -> RepairsFlowResult:
        """Name the device, since its file's name means nothing to a person."""
        step_id, placeholders = "confirm", {"file": self.issue_id}
        for subentry_id, runner in _runners(self.hass).items():
            if subentry_id in self.issue_id.split("."):
                step_id = "device"
                placeholders["quoted_name"] = markdown_text(runner.name)
        return self.async_show_form(
            step_id=step_id,
            data_schema=probatio.Schema({}),
            description_placeholders=placeholders,
        )

    async def async_step_confirm(self, user_input: object = None) -> RepairsFlowResult:
        """Take the issue away once it has been read."""
        if user_input is None:
            return await self.async_step_init()
        return self.async_create_entry(data={})

    async_step_device = async_step_confirm


def _runners(hass: HomeAssistant) -> dict[str, DeviceRunner[Any]]:
    return home.runners if (home := loaded_home(hass)) else {}


async def async_create_fix_flow(
    _hass: HomeAssistant, issue_id: str, data: dict[str, str] | None
) -> RepairsFlow:
    """Return an issue's dialog."""
    if data and issue_id.startswith("forgets_programme."):
        return ForgetsProgrammeFlow(data["subject"])
    if issue_id.startswith("wrong_sign."):
        return WrongSignFlow()
    return SetAsideFlow()
