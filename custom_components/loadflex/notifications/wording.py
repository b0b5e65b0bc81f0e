"""The words of a notice, in the home's language."""

from typing import Final

from homeassistant.core import HomeAssistant, callback

from ..text import clock_text, translated
from .notices import Notice, Topic

NOT_ALLOWED: Final = "phone_not_allowed_title", "phone_not_allowed_message"
_TEXTS: Final = {
    Topic.HELD: ("phone_held_title", "phone_held_message"),
    Topic.NEEDS_START: ("needs_start_title", "needs_start_message"),
    Topic.NOT_CHARGING: ("not_charging_title", "not_charging_message"),
    Topic.NO_POWER: ("phone_no_power_title", "phone_no_power_message"),
    Topic.LATE_RUN: ("phone_late_title", "phone_late_run_message"),
    Topic.LATE_CHARGE: ("phone_late_title", "phone_late_charge_message"),
    Topic.LATE_RUNTIME: ("phone_late_title", "phone_late_runtime_message"),
    Topic.OFF_PAST_LIMIT: ("off_past_limit_title", "off_past_limit_message"),
}


@callback
def worded(
    hass: HomeAssistant, notice: Notice, name: str, texts: tuple[str, str] | None = None
) -> tuple[str, str]:
    """Return a title and a message: the notice's own, or others about it."""
    time = clock_text(hass, notice.time) if notice.time else "…"
    title, message = texts or _TEXTS[notice.topic]
    return (
        translated(hass, title, name=name, time=time),
        translated(hass, message, name=name, time=time),
    )
