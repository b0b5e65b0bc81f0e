"""The dialogs that mend repair issues."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
import probatio

from .const import DOMAIN
from .engine.devices.job_state import Resumption
from .runners import DeviceRunner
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
    for entry in hass.config_entries.async_loaded_entries(DOMAIN):
        runners: dict[str, DeviceRunner[Any]] = entry.runtime_data.runners
        return runners
    return {}


async def async_create_fix_flow(
    _hass: HomeAssistant, issue_id: str, data: dict[str, str] | None
) -> RepairsFlow:
    """Return an issue's dialog."""
    if data and issue_id.startswith("forgets_programme."):
        return ForgetsProgrammeFlow(data["subject"])
    return SetAsideFlow()
