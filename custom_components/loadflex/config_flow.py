"""Sets up the home: its prices, its sensors and its first devices."""

from collections.abc import Sequence
from typing import Any, Final, override

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.core import callback
from probatio import Optional, Schema

from . import settings as keys
from .const import DOMAIN
from .flows import FLOWS, LINK_FLOWS
from .flows.candidates import Candidate, find_candidates, sharing_a_sensor
from .flows.home import summary
from .flows.home.checks import (
    POWER_KEYS,
    Fault,
    async_price_fault,
    export_doubt,
    sensor_faults,
    sign_fault,
)
from .flows.home.forms import (
    Form,
    phones_form,
    prices_form,
    sensors_form,
    without_blanks,
)
from .flows.home.prefill import async_suggest_settings
from .flows.reauth import ReauthSteps
from .flows.selectors import checklist_selector, flag_fields
from .notifications.phones import async_phones
from .sources.energy import EnergyDashboard, async_energy_dashboard
from .sources.solar import async_forecast_entries
from .storage.migrations import ENTRY_STEPS

GO_BACK: Final = "go_back"
DEVICES: Final = "devices"
_PRICE_KEYS: Final = {keys.PRICE_ENTITY, keys.FIXED_PRICE, keys.TARIFF}


class LoadFlexConfigFlow(ReauthSteps, domain=DOMAIN):
    """The home's dialog. Nothing is saved before its last step."""

    VERSION = len(ENTRY_STEPS) + 1

    _dashboard: EnergyDashboard

    def __init__(self) -> None:
        self._saved: dict[str, Any] = {}
        self._settings: dict[str, Any] = {}
        self._candidates: list[Candidate] = []
        self._price_note = ""
        self._doubt: Fault | None = None

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return {**FLOWS, **LINK_FLOWS}

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        if self.cur_step is None:
            await summary.async_load_text(self.hass)
            self._dashboard = await async_energy_dashboard(self.hass)
            self._settings = await async_suggest_settings(self.hass, self._dashboard)
            wanted = self._dashboard.price_entity
            if wanted and keys.PRICE_ENTITY not in self._settings:
                self._price_note = summary.unused_price_note(self.hass, wanted)
        return await self._async_ask_prices(user_input)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go through the same steps, with the saved settings filled in."""
        if self.cur_step is None:
            await summary.async_load_text(self.hass)
            self._saved = dict(self._get_reconfigure_entry().data)
            self._settings = dict(self._saved)
        return await self._async_ask_prices(user_input)

    async def _async_ask_prices(
        self, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        form, fault = prices_form(self.hass), None
        if user_input is not None:
            self._settings = form.apply(self._settings, user_input)
            fault = form.range_fault(
                self._settings, await summary.async_price_labels(self.hass)
            ) or await async_price_fault(self.hass, self._settings, self._saved)
            if fault is None and _PRICE_KEYS & self._settings.keys():
                return await self.async_step_price()
            if fault is None:
                return await self.async_step_sensors()
        step_id = "reconfigure" if self._reconfiguring else "user"
        return self._show(step_id, form, fault, last_step=False)

    async def async_step_price(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the price for now, so that a wrong unit is seen at once."""
        if user_input is None:
            return self.async_show_form(
                step_id="price",
                data_schema=Schema(flag_fields(GO_BACK)),
                description_placeholders=await summary.async_price_summary(
                    self.hass, self._settings
                ),
                last_step=False,
            )
        if user_input[GO_BACK]:
            return await self._async_ask_prices(None)
        return await self.async_step_sensors()

    async def async_step_sensors(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the power sensors and the forecasts."""
        form, fault = sensors_form(await self._async_forecasts()), None
        if user_input is not None:
            self._settings = form.apply(self._settings, user_input)
            fault = self._sensor_fault()
            if fault is None:
                return await self.async_step_phones()
        last_step = self._reconfiguring and not async_phones(self.hass)
        return self._show("sensors", form, fault, last_step=last_step)

    def _sensor_fault(self) -> Fault | None:
        hass, settings = self.hass, self._settings
        batteries = (
            self._get_reconfigure_entry().get_subentries_of_type("battery")
            if self._reconfiguring
            else []
        )
        fault = next(sensor_faults(hass, settings, self._saved), None)
        if fault := fault or sign_fault(settings, batteries):
            return fault
        # Warn once. Submitting the same answer again overrules the warning.
        before, self._doubt = self._doubt, export_doubt(hass, settings, self._saved)
        return None if self._doubt == before else self._doubt

    async def async_step_phones(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask which phones to notify, if there are any, and forget removed ones."""
        labels = await summary.async_distinct_phones(self.hass)
        answers = self._settings if user_input is None else user_input
        chosen = [each for each in answers.get(keys.PHONES, []) if each in labels]
        self._settings = without_blanks(self._settings | {keys.PHONES: chosen})
        if labels and user_input is None:
            form = phones_form(labels)
            return self._show("phones", form, None, last_step=self._reconfiguring)
        if self._reconfiguring:
            return self.async_update_and_abort(
                self._get_reconfigure_entry(), data=self._settings
            )
        meters = {x for key in POWER_KEYS for x in self._settings.get(key, [])}
        self._candidates = find_candidates(self.hass, self._dashboard, meters)
        return await self.async_step_devices()

    async def async_step_devices(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer the devices that were found. The user must tick each one."""
        ready = [each for each in self._candidates if each.kind]
        ticked = (user_input or {}).get(DEVICES, [])
        chosen = [each for each in ready if each.entity_id in ticked]
        shared = sharing_a_sensor(chosen)
        if not ready or (user_input is not None and not shared):
            return self._create(chosen)
        picker = checklist_selector(await summary.async_labels(self.hass, ready))
        return self.async_show_form(
            step_id="devices",
            data_schema=self.add_suggested_values_to_schema(
                Schema({Optional(DEVICES): picker}), user_input
            ),
            errors={DEVICES: "sensor_shared"} if shared else None,
            description_placeholders={
                "notes": self._afterwards,
                "entity_id": shared or "",
            },
            last_step=True,
        )

    @property
    def _reconfiguring(self) -> bool:
        return self.source == SOURCE_RECONFIGURE

    @property
    def _afterwards(self) -> str:
        names = [each.name for each in self._candidates if not each.kind]
        return summary.afterwards_note(self.hass, list(dict.fromkeys(names)))

    async def _async_forecasts(self) -> list[ConfigEntry]:
        """Return the solar forecasts to choose from, and forget the removed ones."""
        key = keys.SOLAR_FORECAST_ENTRIES
        entries = map(
            self.hass.config_entries.async_get_entry, self._settings.get(key, [])
        )
        # One that is chosen stays on offer while its integration is down.
        chosen = {each.entry_id: each for each in entries if each}
        self._settings = without_blanks(self._settings | {key: list(chosen)})
        offered = await async_forecast_entries(self.hass)
        return list(({each.entry_id: each for each in offered} | chosen).values())

    def _show(
        self, step_id: str, form: Form, fault: Fault | None, *, last_step: bool
    ) -> ConfigFlowResult:
        errors, placeholders = {}, {"notes": self._price_note}
        if fault:
            # A field in a section cannot show an error, but the section's head can.
            errors[form.section_of(fault.setting) or fault.setting] = fault.message
            placeholders |= fault.placeholders
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                form.schema(fault.setting if fault else None),
                form.values(self._settings),
            ),
            errors=errors,
            description_placeholders=placeholders,
            last_step=last_step,
        )

    def _create(self, devices: Sequence[Candidate]) -> ConfigFlowResult:
        return self.async_create_entry(
            title="LoadFlex",
            data=self._settings,
            description_placeholders={"notes": self._afterwards},
            subentries=[each.as_subentry() for each in devices],
        )
