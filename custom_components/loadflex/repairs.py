"""The dialogs that mend repair issues."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant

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
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            runners: dict[str, DeviceRunner[Any]] = entry.runtime_data.runners
            return runners.get(self._subentry_id)
        return None

    def _decide(self, resumption: Resumption) -> RepairsFlowResult:
        if (runner := self._runner()) is None:
            return self.async_abort(reason="device_gone")
        with runner.acting():
            runner.device.state.resumption = resumption
        return self.async_create_entry(data={})


async def async_create_fix_flow(
    _hass: HomeAssistant, _issue_id: str, data: dict[str, str]
) -> RepairsFlow:
    """Return the dialog of the one kind of issue that has any."""
    return ForgetsProgrammeFlow(data["subject"])
