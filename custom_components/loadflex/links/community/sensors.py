"""What the community asks for, and what the home has earned by it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Final

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass

from ...engine.community.member import Member, Steering
from ...engine.community.member.calls import Progress
from ...runners import DeviceRunner
from ...text import local_iso
from ..sensors import link_sensor

SENSORS: Final = (
    link_sensor(
        "steering", "state", device_class=SensorDeviceClass.ENUM, options=list(Steering)
    ),
    link_sensor(
        "last_request",
        "outcome",
        device_class=SensorDeviceClass.ENUM,
        options=["accepted", "refused"],
    ),
    link_sensor(
        "activation",
        "state",
        device_class=SensorDeviceClass.ENUM,
        options=list(Progress),
    ),
    link_sensor(
        "earned",
        "total",
        device_class=SensorDeviceClass.MONETARY,
        state_class=SensorStateClass.TOTAL,
        money_unit="{}",
        suggested_display_precision=2,
    ),
)


def values_of(
    member: Member,
    shared: Mapping[str, DeviceRunner[Any]],
    now: datetime,
    currency: str,
) -> dict[str, dict[str, Any]]:
    """Return the state and the attributes of each sensor that has any."""
    state = member.state
    values: dict[str, dict[str, Any]] = {
        "steering": {
            "state": member.steering(now).value,
            "left_alone": [x.name for x in shared.values() if x.device.hands_off],
        },
    }
    if earnings := state.earnings:
        values["earned"] = (
            {"total": earnings.total}
            if earnings.currency == currency
            else {"amount": earnings.total, "currency": earnings.currency}
        )
    if answer := state.offers.last:
        runner = shared.get(answer.key or "")
        values["last_request"] = {
            "outcome": "refused" if answer.refusal else "accepted",
            "device": runner.name if runner else None,
            "start": local_iso(answer.start),
            "end": local_iso(answer.end),
            "energy_kwh": answer.energy_kwh,
        } | ({"reason": answer.refusal} if answer.refusal else {})
    if duty := state.last_duty:
        values["activation"] = {
            "state": duty.progress and duty.progress.value,
            "direction": duty.call.direction.value,
            "start": local_iso(duty.call.start),
            "end": local_iso(duty.call.end),
            "asked_kw": duty.call.power_kw,
            "promised_kw": duty.promised_kw,
            "delivered_kwh": duty.delivered_kwh,
        }
    return values
